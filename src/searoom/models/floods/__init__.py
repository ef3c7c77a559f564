"""Flood frequency, open-channel flow and scour."""
