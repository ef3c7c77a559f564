"""A lognormal variable that is given by its mean and its coefficient of variation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def log_sd(cov: Any) -> Any:
    """The standard deviation of its logarithm."""
    return np.sqrt(np.log1p(np.square(cov)))


def scatter_factor(cov: Any, scores: Any) -> NDArray[np.float64]:
    """Its ratio to its mean, at standard normal scores."""
    sigma = log_sd(cov)
    return np.exp(sigma * scores - sigma**2 / 2)
