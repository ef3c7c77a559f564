"""Vessel collision with a bridge: AASHTO Methods I, II and III, and the fleet that they need."""
