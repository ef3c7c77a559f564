"""The chance that a limit state g(X) is at or below zero."""
