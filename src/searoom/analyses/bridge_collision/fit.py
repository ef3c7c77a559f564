"""Transits, lanes and speeds from AIS. It never reads the piers, so an edit to them leaves it standing."""

from searoom.shared.vessels.traffic_fit import fit_traffic as fit

__all__ = ["fit"]
