"""Which zones of a hull to inspect, and when."""
