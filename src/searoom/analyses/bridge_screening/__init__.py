"""Method II for many bridges, from one pass over the AIS."""
