"""Corrosion, and the demand by age and scour depth."""

from searoom.subjects.bridges.demands import fit_structure as fit

__all__ = ["fit"]
