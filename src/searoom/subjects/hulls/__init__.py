"""What the analyses of ship hulls share."""
