"""Loss and recovery of a bridge under a mainshock and its aftershock."""
