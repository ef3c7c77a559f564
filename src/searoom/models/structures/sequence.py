"""What an aftershock adds to the mainshock's demand (Dong 2016, eqs. 3.7 and 3.8)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The aftershock's intensity over the mainshock's, between which the line is fitted. A weaker one changes nothing.
LEAST_RATIO, GREATEST_RATIO = 0.5, 1.5


def demand_ratio(intensity_ratio: ArrayLike, slope: float, intercept: float) -> NDArray[np.float64]:
    """DR. It is never below 1: the peak of a sequence includes that of its first shock."""
    ratio = np.asarray(intensity_ratio, float)
    return np.where(ratio > LEAST_RATIO, np.maximum(slope * ratio + intercept, 1.0), 1.0)
