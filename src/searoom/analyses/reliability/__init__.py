"""The probability that a limit state of the user's own is reached."""
