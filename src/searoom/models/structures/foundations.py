"""One pile under one column, as scour shortens it (Dong 2016, eqs. 4.13 to 4.18). SI."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.fragility import exceedance

WATER_DENSITY = 1000.0


def vertical_resistance(
    embedment: ArrayLike, width: float, side_friction: float, tip_pressure: float, *, circular: bool = False
) -> Array:
    """R_v, from the embedment that scour leaves. A round pile has π/4 of a square one's perimeter and area."""
    embedment = np.asarray(embedment, float)
    square = 4 * side_friction * width * embedment + tip_pressure * width**2
    return np.where(embedment > 0, square * (np.pi / 4 if circular else 1.0), 0.0)


def rotation_depth(embedment: ArrayLike, load_height: ArrayLike) -> Array:
    """a_r, of a short rigid pile (Prasad and Chari 1999)."""
    length, height = np.maximum(embedment, 0.0), np.asarray(load_height, float)
    root = np.sqrt(5.307 * length**2 + 7.29 * height**2 + 10.54 * height * length)
    return (root - 0.567 * length - 2.7 * height) / 2.1996


def lateral_resistance(
    embedment: ArrayLike,
    load_height: ArrayLike,
    width: float,
    unit_weight: float,
    friction_angle: float,
    interface_angle: float,
    earth_pressure: float,
    front_factor: float,
    side_factor: float,
) -> Array:
    """L_u, in cohesionless soil (Zhang, Silva and Grismala 2005). Both lengths are from the scoured bed."""
    passive = np.tan(np.pi / 4 + friction_angle / 2) ** 2
    soil = front_factor * passive**2 + side_factor * earth_pressure * np.tan(interface_angle)
    depth = rotation_depth(embedment, load_height)
    resistance = 0.3 * soil * unit_weight * depth * width * (2.7 * depth - 1.7 * np.asarray(embedment))
    return np.where(np.asarray(embedment) > 0, np.maximum(resistance, 0.0), 0.0)


def water_load(velocity: ArrayLike, area: ArrayLike, drag_coefficient: float) -> Array:
    return drag_coefficient * WATER_DENSITY * np.square(velocity) / 2 * np.asarray(area)


def failure_probability(resistance: ArrayLike, load: ArrayLike, resistance_cov: float, load_cov: float) -> Array:
    """P(x_u·R ≤ x_l·L), the two factors being lognormal with a mean of 1. Where nothing resists, it is 1."""
    resistance_variance, load_variance = np.log1p(resistance_cov**2), np.log1p(load_cov**2)
    with np.errstate(divide="ignore", invalid="ignore"):
        usage = np.where(np.asarray(resistance) > 0, np.divide(load, resistance), np.inf)
    median = np.exp((load_variance - resistance_variance) / 2)
    return exceedance(usage, [median], np.sqrt(resistance_variance + load_variance))[..., 0]
