"""Transits, lanes and speeds from AIS. With a gate of its own it never reads the piers, so their edits leave it."""

from searoom.subjects.vessels.traffic_fit import fit_traffic as fit

__all__ = ["fit"]
