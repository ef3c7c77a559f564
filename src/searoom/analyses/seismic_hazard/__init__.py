"""How often the ground shakes, and which faults do it."""
