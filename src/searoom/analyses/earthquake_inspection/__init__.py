"""The order in which to inspect bridges after an earthquake."""
