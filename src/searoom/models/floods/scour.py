"""Scour at a pier: HEC-18 (Arneson and others 2012) for sand, Briaud and others (1999) for cohesive beds. SI."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.constants import GRAVITY

NOSE_FACTORS = {"circular": 1.0, "round": 1.0, "square": 1.1, "sharp": 0.9}
TRANSPORT_EXPONENTS = {"bed": 0.59, "mixed": 0.64, "suspended": 0.69}
_ALIGNED = np.radians(5.0) + 1e-9
_VISCOSITY = 1e-6


def froude_number(depth: ArrayLike, velocity: ArrayLike) -> Array:
    return np.asarray(velocity) / np.sqrt(GRAVITY * np.asarray(depth))


def pier_factors(nose: str, width: float, length: float, angle: float) -> tuple[float, float]:
    """K1 for the nose, and K2 for the angle of the flow."""
    if nose == "circular":
        return 1.0, 1.0
    skewed = (np.cos(angle) + min(length / width, 12) * np.sin(angle)) ** 0.65
    return NOSE_FACTORS[nose] if angle <= _ALIGNED else 1.0, float(skewed)


def sand_scour(
    depth: ArrayLike, velocity: ArrayLike, width: float, nose: str, length: float, angle: float, bed_factor: float
) -> Array:
    """The CSU equation, with its bound for circular piers and for round-nosed ones aligned with the flow."""
    froude, (k1, k2) = froude_number(depth, velocity), pier_factors(nose, width, length, angle)
    scour = 2.0 * k1 * k2 * bed_factor * width**0.65 * np.asarray(depth) ** 0.35 * froude**0.43
    if nose == "circular" or (nose == "round" and angle <= _ALIGNED):
        return np.minimum(scour, np.where(froude <= 0.8, 2.4, 3.0) * width)
    return scour


def cohesive_scour(velocity: ArrayLike, width: float) -> Array:
    """z_max, which a flow reaches if it lasts."""
    return 0.18e-3 * (np.asarray(velocity) * width / _VISCOSITY) ** 0.635


def scour_after(duration: float, initial_rate: float, greatest: ArrayLike) -> Array:
    return 1 / (1 / (initial_rate * duration) + 1 / np.asarray(greatest, float))


def contraction_scour(
    flow: ArrayLike, depth: ArrayLike, velocity: ArrayLike, opening: float, grain_size: float, exponent: float
) -> Array:
    """Laursen's equations, clear-water or live-bed, with the whole flow passing through the opening."""
    flow, depth, velocity = (np.asarray(value, float) for value in (flow, depth, velocity))
    clear_water = (0.025 * flow**2 / ((1.25 * grain_size) ** (2 / 3) * opening**2)) ** (3 / 7)
    live_bed = depth * (flow / (depth * velocity) / opening) ** exponent
    critical = 6.19 * depth ** (1 / 6) * grain_size ** (1 / 3)
    return np.maximum(np.where(velocity < critical, clear_water, live_bed) - depth, 0.0)
