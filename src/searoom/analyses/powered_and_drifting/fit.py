"""Transits and lanes from AIS, as for Method II."""

from searoom.subjects.vessels.traffic_fit import fit_traffic as fit

__all__ = ["fit"]
