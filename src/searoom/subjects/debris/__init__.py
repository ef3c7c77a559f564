"""What the analyses of floating debris share."""
