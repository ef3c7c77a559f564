"""The mean of many independent draws."""

import numpy as np
from numpy.typing import ArrayLike


def mean_and_error(values: ArrayLike) -> tuple[float, float]:
    """The standard error takes the variance about the mean over n, so that of a share p is √(p(1 − p)/n)."""
    values = np.asarray(values)
    return float(values.mean()), float(values.std() / np.sqrt(len(values)))
