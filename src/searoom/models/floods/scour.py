"""Scour at a pier: HEC-18 (Arneson and others 2012) for sand, Briaud and others (1999) for cohesive beds. SI."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.constants import GRAVITY

NOSE_FACTORS = {"circular": 1.0, "round": 1.0, "square": 1.1, "sharp": 0.9}
RAFT_FACTORS = {"rectangular": 0.79, "triangular": 0.21}
# Finer beds are cohesive, and the equations for sand would overstate their scour.
FINEST_GRAIN = 0.2e-3
# Measured scour over the CSU equation's, at 769 field piers in sand (USGS's database: Benedict and Caldwell 2014).
FIELD_BIAS, FIELD_COV = 0.55, 0.65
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


def sand_scour(depth: ArrayLike, velocity: ArrayLike, width: ArrayLike, factors: float) -> Array:
    """The CSU equation. `factors` is K1·K2·K3."""
    return (
        2.0 * factors * np.asarray(width) ** 0.65 * np.asarray(depth) ** 0.35 * froude_number(depth, velocity) ** 0.43
    )


def is_rounded_and_aligned(nose: str, angle: float) -> bool:
    return nose == "circular" or (nose == "round" and angle <= _ALIGNED)


def scour_limit(depth: ArrayLike, velocity: ArrayLike, width: ArrayLike) -> Array:
    """A rule of thumb for rounded piers that are aligned with the flow."""
    return np.where(froude_number(depth, velocity) <= 0.8, 2.4, 3.0) * np.asarray(width)


def critical_velocity(depth: ArrayLike, grain_size: float) -> Array:
    return 6.19 * np.asarray(depth) ** (1 / 6) * max(grain_size, FINEST_GRAIN) ** (1 / 3)


def width_with_debris(width: float, depth: ArrayLike, raft_width: float, raft_thickness: float, shape: str) -> Array:
    share = RAFT_FACTORS[shape] * np.minimum(raft_thickness / np.asarray(depth), 1.0)
    return width + share * max(raft_width - width, 0.0)


def wide_pier_factor(depth: ArrayLike, velocity: ArrayLike, width: ArrayLike, grain_size: float) -> Array:
    """Kw, for a wide pier in shallow water. It is never let exceed 1."""
    shallow, froude = np.asarray(depth) / np.asarray(width), froude_number(depth, velocity)
    is_clear = np.asarray(velocity) < critical_velocity(depth, grain_size)
    factor = np.where(is_clear, 2.58 * shallow**0.34 * froude**0.65, shallow**0.13 * froude**0.25)
    applies = (shallow < 0.8) & (np.asarray(width) > 50 * grain_size) & (froude < 1)
    return np.where(applies, np.minimum(factor, 1.0), 1.0)


def cohesive_scour(velocity: ArrayLike, width: ArrayLike) -> Array:
    """Briaud's z_max, which a flow reaches if it lasts."""
    return 0.18e-3 * (np.asarray(velocity) * np.asarray(width) / _VISCOSITY) ** 0.635


def cohesive_scour_hec18(velocity: ArrayLike, width: ArrayLike, factors: float, critical: float) -> Array:
    """The same by HEC-18. `factors` is K1·K2, and `critical` the velocity at which the soil starts to erode."""
    excess = np.maximum(2.6 * np.asarray(velocity) - critical, 0.0) / np.sqrt(GRAVITY)
    return 2.2 * factors * np.asarray(width) ** 0.65 * excess**0.7


def scour_after(duration: float, initial_rate: float, greatest: ArrayLike) -> Array:
    unchecked = initial_rate * duration
    return unchecked * np.asarray(greatest, float) / (unchecked + np.asarray(greatest, float))
