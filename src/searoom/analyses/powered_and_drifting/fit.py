"""Transits and lanes from AIS, as for Method II."""

from searoom.shared.vessels.traffic_fit import fit_traffic as fit

__all__ = ["fit"]
