"""How likely a vessel is to reach an obstacle that lies on its course, or down its drift (after Friis-Hansen 2008)."""

from typing import Any

import numpy as np

from searoom.models.constants import KNOT, YEAR

# What a tethered tug takes off a drifting tanker's speed (van Dorp et al. 2008), m/s².
TETHER_DECELERATION = 0.44 * KNOT / 60
# IWRAP's chance that a course towards a structure is not corrected, and its blackouts in a year at sea.
_CAUSATION, _BLACKOUT_RATE = 1.55e-4, 1.0


def passing_weight(distance: Any, scale: float) -> Any:
    """A normal kernel, so that summed weights go with the density of passing distances near zero."""
    return np.exp(-((distance / scale) ** 2) / 2)


def powered_in_drift_hours(check_interval: float) -> float:
    """The hours adrift that bring as many allisions as one hour on a course for the structure."""
    return _CAUSATION / check_interval * YEAR / _BLACKOUT_RATE


def unnoticed(time: Any, check_interval: float) -> Any:
    """The chance that nobody checks the position in time."""
    return np.exp(-time / check_interval)


def unrepaired(time: Any, repair_time: float) -> Any:
    """The chance that a breakdown lasts this long: a Weibull whose mean is about `repair_time`."""
    return np.exp(-1.05 * (time / repair_time) ** 0.9)


def drift_impact_speed(speed: Any, time: Any, tethered: Any) -> Any:
    """Zero or less means that the tug has stopped the ship."""
    return speed - tethered * TETHER_DECELERATION * time


def heading(bearing: Any) -> Any:
    """The unit vector east + i·north of a bearing, in radians clockwise from north."""
    return np.sin(bearing) + 1j * np.cos(bearing)
