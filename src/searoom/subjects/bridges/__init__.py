"""What the analyses of one structure over its life have in common."""
