"""The publications that reports cite. The table is in a folder of its own, so that only this code depends on it."""
