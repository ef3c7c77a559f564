"""The exact probability of the top event of a fault tree."""
