"""Floating debris against piers, and lost fishing gear."""
