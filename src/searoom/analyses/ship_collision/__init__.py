"""The analysis ship-collision."""
