"""The analysis traffic-risk-profile."""
