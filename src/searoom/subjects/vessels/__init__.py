"""What the analyses of vessels at a bridge have in common. settings.py and columns.py import nothing heavy."""
