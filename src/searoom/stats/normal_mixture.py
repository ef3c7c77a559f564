"""A mixture of normal distributions. `mixture` fits one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.stats.univariate import LARGEST_SCORE, Array, Distribution, weighted_moments


@dataclass(eq=False)
class NormalMixture(Distribution):
    """Normal components, and optionally a uniform one that has the rest of the weight."""

    weights: Array
    means: Array
    sds: Array
    uniform: tuple[float, float] | None = None
    family = "normal-mixture"

    @property
    def uniform_weight(self) -> float:
        return max(0.0, 1 - float(self.weights.sum())) if self.uniform else 0.0

    def moved(self, shift: float, scale: float) -> "NormalMixture":
        """Of shift + scale·x, for a positive scale."""
        uniform = self.uniform and (shift + scale * self.uniform[0], shift + scale * self.uniform[1])
        return NormalMixture(self.weights, shift + scale * self.means, scale * self.sds, uniform)

    def _scores(self, x: ArrayLike) -> Array:
        return (np.asarray(x, dtype=float)[..., None] - self.means) / self.sds

    def _uniform_cdf(self, x: ArrayLike) -> Array:
        return np.interp(np.asarray(x), self.uniform or (0, 1), (0, 1))

    def logpdf(self, x: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            parts = np.log(self.weights / (self.sds * math.sqrt(2 * math.pi))) - self._scores(x) ** 2 / 2
            total = np.logaddexp.reduce(parts, axis=-1, initial=-np.inf)
            if not self.uniform:
                return total
            low, high = self.uniform
            inside = np.greater_equal(x, low) & np.less_equal(x, high)
            return np.logaddexp(total, np.log(inside * self.uniform_weight / (high - low)))

    def cdf(self, x: ArrayLike) -> Array:
        return (special.ndtr(self._scores(x)) * self.weights).sum(-1) + self.uniform_weight * self._uniform_cdf(x)

    def sf(self, x: ArrayLike) -> Array:
        normal = (special.ndtr(-self._scores(x)) * self.weights).sum(-1)
        return normal + self.uniform_weight * (1 - self._uniform_cdf(x))

    def _invert(self, rising: Callable[[Array], Array], target: Array) -> Array:
        reach = LARGEST_SCORE * self.sds
        ends = np.concatenate([self.means - reach, self.means + reach, self.uniform or ()])
        low, high = np.full(target.shape, ends.min()), np.full(target.shape, ends.max())
        for _ in range(56):
            middle = (low + high) / 2
            short = rising(middle) < target
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high

    def ppf(self, p: ArrayLike) -> Array:
        return self._invert(self.cdf, np.asarray(p, dtype=float))

    def isf(self, p: ArrayLike) -> Array:
        return self._invert(lambda x: -self.sf(x), -np.asarray(p, dtype=float))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        last = len(self.weights) - (self.uniform is None)
        part = np.minimum(np.searchsorted(np.cumsum(self.weights), rng.random(size)), last)
        values = rng.normal(np.append(self.means, 0)[part], np.append(self.sds, 1)[part])
        return np.where(part == len(self.weights), rng.uniform(*self.uniform, size), values) if self.uniform else values

    @property
    def support(self) -> tuple[float, float]:
        return self.uniform if self.uniform and not len(self.weights) else (-math.inf, math.inf)

    @cached_property
    def moments(self) -> tuple[float, float]:
        low, high = self.uniform or (0.0, 0.0)
        weights = np.append(self.weights, self.uniform_weight)
        mean, between = weighted_moments(np.append(self.means, (low + high) / 2), weights)
        return mean, math.sqrt(between**2 + np.sum(weights * np.append(self.sds**2, (high - low) ** 2 / 12)))

    def stored(self) -> dict[str, Any]:
        parameters = {"weights": self.weights.tolist(), "means": self.means.tolist(), "sds": self.sds.tolist()}
        return {"family": self.family, "parameters": parameters, "uniform": self.uniform and list(self.uniform)}
