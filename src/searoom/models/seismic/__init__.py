"""Earthquakes: their rates, their shaking, and the damage that they do."""
