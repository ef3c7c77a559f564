"""The fragility of a column struck by a container."""
