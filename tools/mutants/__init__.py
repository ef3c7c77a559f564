"""Mutation testing of the calculating code; docs/testing.md gives the method."""
