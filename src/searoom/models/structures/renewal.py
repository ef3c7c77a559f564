"""The size and rate of a fault's characteristic earthquake (Dong 2016, eqs. 4.1 to 4.6). SI, times in years."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from searoom.arrays import Array

MAGNITUDE_SD = 0.12
MAGNITUDE_CUT = 0.24


def characteristic_magnitude(area: float) -> float:
    """From the area that ruptures (Hanks and Bakun 2002)."""
    km2 = area / 1e6
    return float(3.98 + np.log10(km2) if km2 <= 468 else 3.09 + 4 / 3 * np.log10(km2))


def median_recurrence(length: float, slip_rate: float) -> float:
    """t_m: the slip of one rupture, 2.8e-5 of its length, over the slip of a year."""
    return 2.8e-5 * length / slip_rate


def long_run_rate(median: float, dispersion: float) -> float:
    """ν_0, one over the mean interval."""
    return float(np.exp(-(dispersion**2) / 2) / median)


def effective_rate(median: float, dispersion: float, elapsed: ArrayLike, horizon: ArrayLike) -> Array:
    """ν_eff: the Poisson rate with the same chance of a rupture in the horizon as lognormal renewal gives."""

    def log_survival(time: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return log_ndtr(-np.log(np.divide(time, median)) / dispersion)

    return (log_survival(elapsed) - log_survival(np.add(elapsed, horizon))) / np.asarray(horizon)
