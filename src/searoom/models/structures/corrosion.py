"""Uniform chloride corrosion of reinforcement (Dong 2016, eqs. 2.1 to 2.5). SI, with times in years."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcinv

from searoom.arrays import Array
from searoom.models.constants import YEAR, YEAR_DAYS

# Faraday's law for iron: the radius lost in a year, in mm, at 1 µA/cm².
_MM_A_YEAR_PER_CURRENT = 0.0116
_POROUS_ZONE_MM = 0.015
_POISSON_RATIO = 0.18
_CREEP_COEFFICIENT = 2.35


def initiation_time(cover: ArrayLike, diffusion: ArrayLike, surface: ArrayLike, threshold: ArrayLike) -> Array:
    """T_i, by Fick's second law. It is infinite where the surface chloride is no higher than the threshold."""
    reach = erfcinv(np.minimum(np.divide(threshold, surface), 1.0))
    with np.errstate(divide="ignore"):
        return np.square(cover) / (4 * np.asarray(diffusion) * YEAR * reach**2)


def water_cement_ratio(strength: ArrayLike) -> Array:
    """Bolomey's formula, for a compressive strength above 13.5 MPa."""
    return 27 / (np.asarray(strength, float) / 1e6 + 13.5)


def corrosion_rate(cover: ArrayLike, strength: ArrayLike) -> Array:
    """r_corr in metres a year (Vu and Stewart 2000)."""
    return 0.438e-3 * (1 - water_cement_ratio(strength)) ** -1.64 / (1e3 * np.asarray(cover))


def remaining_area(age: ArrayLike, start: ArrayLike, rate: ArrayLike, diameter: float, sides: int = 1) -> Array:
    """A(t)/A(0). The diameter shrinks by `sides` times the rate: 1 as published, 2 for a loss of radius."""
    lost = sides * np.asarray(rate) * np.maximum(np.subtract(age, start), 0)
    return np.maximum(1 - lost / diameter, 0) ** 2


def cracking_time(cover: ArrayLike, diameter: float, strength: ArrayLike) -> Array:
    """T_cr1, from the start of corrosion to the first crack (El Maaddawy and Soudki 2007)."""
    cover_mm, bar_mm, root = 1e3 * np.asarray(cover), 1e3 * diameter, np.sqrt(np.asarray(strength) / 1e6)
    current = 1e3 * corrosion_rate(cover, strength) / _MM_A_YEAR_PER_CURRENT
    modulus, tensile = 4500 * root / (1 + _CREEP_COEFFICIENT), 0.56 * root
    hole = bar_mm + 2 * _POROUS_ZONE_MM
    flexibility = hole * (1 + _POISSON_RATIO + hole**2 / (2 * cover_mm * (cover_mm + hole)))
    pressure = 2 * cover_mm * tensile / bar_mm + 2 * _POROUS_ZONE_MM * modulus / flexibility
    return 7117.5 * flexibility / (current * modulus) * pressure / YEAR_DAYS


def spalling_age(start: ArrayLike, cracking: ArrayLike) -> Array:
    return np.asarray(start, float) + 10 * np.asarray(cracking)
