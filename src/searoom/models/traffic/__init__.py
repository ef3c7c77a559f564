"""Ship traffic: tracks from position fixes, transits at gates, and the time that the fixes cover."""
