"""The corrections to AASHTO's base rate of aberrancy."""

import math
from typing import NamedTuple

from searoom.models.constants import KNOT

TRANSITION_LENGTH = 914.4
_DENSITY = {"low": 1.0, "average": 1.3, "high": 1.6}
_BEND_PER_DEGREE = {"straight": 0.0, "transition": 1 / 90, "bend": 1 / 45}


class Corrections(NamedTuple):
    """R_B, R_C, R_XC and R_D."""

    bend: float
    current: float
    cross_current: float
    density: float

    @property
    def product(self) -> float:
        return math.prod(self)


def region_at(distance_to_bend: float) -> str:
    return "bend" if distance_to_bend <= 0 else "transition" if distance_to_bend <= TRANSITION_LENGTH else "straight"


def corrections(region: str, bend: float, current: float, cross_current: float, density: str) -> Corrections:
    """The standard takes the bend in degrees and the currents in knots; these are rad and m/s."""
    return Corrections(
        1 + _BEND_PER_DEGREE[region] * math.degrees(bend),
        1 + current / KNOT / 10,
        1 + cross_current / KNOT,
        _DENSITY[density],
    )
