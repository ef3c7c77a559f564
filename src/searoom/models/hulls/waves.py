"""Wave spectra, and how a moving ship meets the waves."""

import math
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from searoom.models.constants import GRAVITY
from searoom.stats.distributions import Array

PeriodKind = Literal["peak", "mean", "zero-crossing"]
# T_p/T_1 of the two-parameter spectrum.
PEAK_OVER_MEAN = (0.8 * 0.44) ** -0.25
# Frequencies as multiples of the peak's, over which a spectrum's whole moments are taken.
_RELATIVE = np.geomspace(0.3, 300, 6001)


def _shape(relative: Array, enhancement: float) -> Array:
    x = relative / PEAK_OVER_MEAN
    width = np.where(relative <= 1, 0.07, 0.09)
    peak = enhancement ** np.exp(-((relative - 1) ** 2) / (2 * width**2))
    return 0.11 * x**-5 * np.exp(-0.44 * x**-4) * peak / PEAK_OVER_MEAN


@cache
def _shape_moment(order: int, enhancement: float) -> float:
    return float(np.trapezoid(_RELATIVE**order * _shape(_RELATIVE, enhancement), _RELATIVE))


def spectrum(frequency: ArrayLike, height: ArrayLike, period: ArrayLike, enhancement: float = 1.0) -> Array:
    """S(ω) in m²·s/rad, for a significant height and a peak period (Dong 2016, eq. 11.6).

    A peak enhancement γ above 1 gives the JONSWAP spectrum, rescaled to the same height.
    """
    peak = 2 * math.pi / np.asarray(period, float)
    scale = _shape_moment(0, 1.0) / _shape_moment(0, enhancement)
    return np.square(height) / peak * scale * _shape(np.asarray(frequency) / peak, enhancement)


def peak_period(period: ArrayLike, kind: PeriodKind, enhancement: float = 1.0) -> Array:
    """T_p from T_p, T_1 or T_z."""

    def frequency(order: int, enhancement: float) -> float:
        return (_shape_moment(order, enhancement) / _shape_moment(0, enhancement)) ** (1 / order)

    # The T_1 of eq. 11.6 is nominal, 0.2 % below 2π·m_0/m_1, and is kept so.
    mean = PEAK_OVER_MEAN * frequency(1, enhancement) / frequency(1, 1.0)
    return np.asarray(period, float) * {"peak": 1.0, "mean": mean, "zero-crossing": frequency(2, enhancement)}[kind]


def energy_share(low: float, high: float, period: ArrayLike, enhancement: float = 1.0) -> Array:
    """The share of a sea's energy between two frequencies."""
    below = np.cumsum(_shape(_RELATIVE, enhancement) * _RELATIVE)
    peak = 2 * math.pi / np.asarray(period, float)
    return (np.interp(high / peak, _RELATIVE, below) - np.interp(low / peak, _RELATIVE, below)) / below[-1]


def folded(degrees: ArrayLike) -> Array:
    """An angle's size, 0 to 180°, whichever side it lies on."""
    return np.abs((np.asarray(degrees, float) + 180) % 360 - 180)


def heading(course: ArrayLike, waves_from: ArrayLike) -> Array:
    """θ in degrees: 0 in following seas and 180 in head seas."""
    return 180 - folded(np.subtract(waves_from, course))


def encounter_frequency(frequency: ArrayLike, speed: ArrayLike, heading: ArrayLike) -> Array:
    """ω_e (Dong 2016, eq. 11.7)."""
    frequency = np.asarray(frequency, float)
    return np.abs(frequency - frequency**2 * np.asarray(speed) * np.cos(np.radians(heading)) / GRAVITY)
