"""Vessel collision with one bridge, by AASHTO Methods I, II and III."""
