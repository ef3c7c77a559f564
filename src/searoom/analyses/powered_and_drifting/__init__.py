"""Collisions with piers, built from their causes."""
