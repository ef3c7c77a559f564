"""Reaching a hospital, and waiting there, after an earthquake."""
