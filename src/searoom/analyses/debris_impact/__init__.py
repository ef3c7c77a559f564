"""The load hazard from floating debris."""
