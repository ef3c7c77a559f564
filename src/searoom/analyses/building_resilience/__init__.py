"""Loss and recovery of a building after an earthquake."""
