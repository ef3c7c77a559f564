"""Collision candidates between streams of traffic (Dong 2016, eqs. 10.3 to 10.5; Pedersen 1995)."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import k1, ndtr

from searoom.models.constants import YEAR

# Degrees. Nearer to parallel than this the crossing formula diverges.
LEAST_CROSSING_ANGLE = 10.0


class Stream(NamedTuple):
    """Transits a year, speed (m/s), length and breadth (m). On a reach the speed's sign is the direction."""

    transits: Any
    speed: Any
    length: Any
    breadth: Any
    # The centre and standard deviation of its lane (m); NaN where it spreads evenly over the width.
    offset: Any = np.nan
    spread: Any = np.nan


def meetings(first: Stream, second: Stream, length: float) -> Any:
    """P_T: how often in a year a ship of one stream passes one of the other on the reach."""
    return length * first.transits * second.transits * np.abs(1 / first.speed - 1 / second.speed) / YEAR


def overlap(first: Stream, second: Stream, width: float) -> Any:
    """P_G: the chance that two ships that pass are on a collision course."""
    half, apart = (first.breadth + second.breadth) / 2, np.abs(first.offset - second.offset)
    spread = np.hypot(first.spread, second.spread)
    in_lanes = ndtr((half - apart) / spread) - ndtr((-half - apart) / spread)
    return np.where(np.isnan(in_lanes), np.minimum(2 * half / width, 1), in_lanes)


def danger_time(first: Stream, second: Stream, angle_deg: Any) -> Any:
    """Δt, in seconds. The brackets are absolute values, which the printed formula omits."""
    sine, cosine, v1, v2 = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg)), first.speed, second.speed
    sideways = (second.breadth * np.abs(v2 - v1 * cosine) + first.breadth * np.abs(v1 - v2 * cosine)) / sine
    return (sideways + first.length * v2 + second.length * v1) / (v1 * v2)


def crossing_candidates(first: Stream, second: Stream, angle_deg: Any) -> Any:
    """P_G of a crossing, per year."""
    return -first.transits * np.expm1(-second.transits * danger_time(first, second, angle_deg) / YEAR)


def area_distribution(area: Any, mean_length: float, mean_depth: float) -> Any:
    """The chance that a hole of independent exponential length and depth is no larger than `area`."""
    z = 2 * np.sqrt(area / (mean_length * mean_depth))
    return 1 - z * k1(z)
