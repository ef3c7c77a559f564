"""Settings, steps and figures that several analyses have in common."""
