"""Collisions, groundings and allisions a year on a network of legs."""
