"""The distribution of a set of values."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from searoom.stats.univariate import Array, Distribution, weighted_moments


class Empirical(Distribution):
    """The given values and no others. With one value it is a constant."""

    family = "empirical"
    discrete = True

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        self.values, position = np.unique(np.asarray(values, dtype=float), return_inverse=True)
        totals = np.bincount(position, weights)
        self.values, totals = self.values[totals > 0], totals[totals > 0]
        self.weights = totals / totals.sum()
        self._cumulative = np.concatenate([[0.0], np.cumsum(totals) / np.cumsum(totals)[-1]])

    def logpdf(self, x: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.cdf(x) - self._cumulative[np.searchsorted(self.values, np.asarray(x), "left")])

    def cdf(self, x: ArrayLike) -> Array:
        return self._cumulative[np.searchsorted(self.values, np.asarray(x), "right")]

    def sf(self, x: ArrayLike) -> Array:
        return 1 - self.cdf(x)

    def ppf(self, p: ArrayLike) -> Array:
        return self.values[np.searchsorted(self._cumulative[1:-1], np.asarray(p), "left")]

    def isf(self, p: ArrayLike) -> Array:
        return self.ppf(1 - np.asarray(p))

    def truncated(self, lower: float = -math.inf, upper: float = math.inf) -> Distribution:
        inside = (self.values >= lower) & (self.values <= upper)
        if inside.all() or not inside.any():
            return super().truncated(lower, upper)
        return Empirical(self.values[inside], self.weights[inside])

    @property
    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @cached_property
    def moments(self) -> tuple[float, float]:
        return weighted_moments(self.values, self.weights)

    def stored(self) -> dict[str, Any]:
        return {"family": self.family, "parameters": {"values": self.values.tolist(), "weights": self.weights.tolist()}}
