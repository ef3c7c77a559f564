"""Damage to a hull, and the oil that leaves it."""
