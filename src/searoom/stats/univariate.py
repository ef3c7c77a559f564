"""What every distribution of one variable offers, with its truncation and its change of unit."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.errors import InputError

Array = np.ndarray
UNBOUNDED = (-math.inf, math.inf)
# Beyond this many standard deviations a normal tail underflows.
LARGEST_SCORE = 37.0


def normal_grid(points: int) -> tuple[Array, Array]:
    """Standard normal scores and weights for expectations. The trapezoid rule tolerates kinks; Gauss's does not."""
    scores = np.linspace(-8.0, 8.0, points)
    weights = np.exp(-(scores**2) / 2)
    return scores, weights / weights.sum()


class Distribution(ABC):
    """Every method takes and gives arrays. For a discrete distribution `pdf` is the probability of the value."""

    family: str
    discrete: bool = False

    @abstractmethod
    def logpdf(self, x: ArrayLike) -> Array: ...

    @abstractmethod
    def cdf(self, x: ArrayLike) -> Array: ...

    @abstractmethod
    def sf(self, x: ArrayLike) -> Array:
        """The chance of exceeding x, accurate far into the tail."""

    @abstractmethod
    def ppf(self, p: ArrayLike) -> Array: ...

    @abstractmethod
    def isf(self, p: ArrayLike) -> Array:
        """The value exceeded with chance p."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]: ...

    @abstractmethod
    def stored(self) -> dict[str, Any]:
        """As JSON can hold it; `restore` reverses it."""

    def pdf(self, x: ArrayLike) -> Array:
        return np.exp(self.logpdf(x))

    def from_normal(self, z: ArrayLike) -> Array:
        """The values at the same quantiles as the standard normal scores z."""
        z = np.asarray(z, dtype=float)
        tail, upper = special.ndtr(-np.minimum(np.abs(z), LARGEST_SCORE)), z > 0
        values = np.empty_like(z)
        values[upper], values[~upper] = self.isf(tail[upper]), self.ppf(tail[~upper])
        return values

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self.from_normal(rng.standard_normal(size))

    @cached_property
    def moments(self) -> tuple[float, float]:
        scores, weights = normal_grid(40_001 if self.discrete else 2001)
        return weighted_moments(self.from_normal(scores), weights)

    @property
    def mean(self) -> float:
        return self.moments[0]

    @property
    def sd(self) -> float:
        return self.moments[1]

    @property
    def median(self) -> float:
        return float(self.ppf(0.5))

    def truncated(self, lower: float = -math.inf, upper: float = math.inf) -> "Distribution":
        """Cut to the closed range and renormalised; itself if it already lies within."""
        if lower <= self.support[0] and self.support[1] <= upper:
            return self
        cut = Truncated(self, lower, upper)
        if not cut.mass > 0:
            raise InputError(f"the distribution has no probability between {lower:g} and {upper:g}")
        return cut

    def scaled(self, factor: float) -> "Distribution":
        """The distribution of factor × X, for a factor above 0: a change of unit."""
        return self if factor == 1 else Scaled(self, factor)


def weighted_moments(values: Array, weights: Array) -> tuple[float, float]:
    mean = float(np.sum(weights * values))
    return mean, math.sqrt(np.sum(weights * (values - mean) ** 2))


class Truncated(Distribution):
    def __init__(self, parent: Distribution, lower: float, upper: float) -> None:
        self.parent, self.lower, self.upper = parent, lower, upper
        self.family, self.discrete = parent.family, parent.discrete
        start = np.nextafter(lower, -math.inf) if parent.discrete else lower
        self._below, self._from_lower = parent.cdf(start), parent.sf(start)
        self._above, self._to_upper = parent.sf(upper), parent.cdf(upper)
        # A range far in the upper tail is lost in differences of the cdf.
        self._high = self._below > 0.5
        self.mass = np.where(self._high, self._from_lower - self._above, self._to_upper - self._below)

    def logpdf(self, x: ArrayLike) -> Array:
        inside = np.greater_equal(x, self.lower) & np.less_equal(x, self.upper)
        return np.where(inside, self.parent.logpdf(x) - np.log(self.mass), -np.inf)

    def cdf(self, x: ArrayLike) -> Array:
        part = np.where(self._high, self._from_lower - self.parent.sf(x), self.parent.cdf(x) - self._below)
        return np.clip(part / self.mass, 0, 1)

    def sf(self, x: ArrayLike) -> Array:
        part = np.where(self._above > 0.5, self._to_upper - self.parent.cdf(x), self.parent.sf(x) - self._above)
        return np.clip(part / self.mass, 0, 1)

    def _quantile(self, p: Array, q: Array) -> Array:
        below, above = self._below + p * self.mass, self._above + q * self.mass
        values = np.where(below < above, self.parent.ppf(below), self.parent.isf(above))
        # Only rounding can leave the range.
        return np.clip(values, self.lower, self.upper)

    def ppf(self, p: ArrayLike) -> Array:
        return self._quantile(np.asarray(p), 1 - np.asarray(p))

    def isf(self, p: ArrayLike) -> Array:
        return self._quantile(1 - np.asarray(p), np.asarray(p))

    @property
    def support(self) -> tuple[float, float]:
        return max(self.lower, self.parent.support[0]), min(self.upper, self.parent.support[1])

    @cached_property
    def moments(self) -> tuple[float, float]:
        mean, sd = Distribution.moments.func(self)  # type: ignore[attr-defined]
        if math.isfinite(self.support[1]):
            return mean, sd
        return mean if math.isfinite(self.parent.mean) else math.inf, sd if math.isfinite(self.parent.sd) else math.inf

    def stored(self) -> dict[str, Any]:
        ends = [float(end) if math.isfinite(end) else None for end in (self.lower, self.upper)]
        return {"parent": self.parent.stored(), "range": ends}


class Scaled(Distribution):
    def __init__(self, parent: Distribution, factor: float) -> None:
        self.parent, self.factor = parent, factor
        self.family, self.discrete = parent.family, parent.discrete

    def logpdf(self, x: ArrayLike) -> Array:
        return self.parent.logpdf(np.divide(x, self.factor)) - (0 if self.discrete else math.log(self.factor))

    def cdf(self, x: ArrayLike) -> Array:
        return self.parent.cdf(np.divide(x, self.factor))

    def sf(self, x: ArrayLike) -> Array:
        return self.parent.sf(np.divide(x, self.factor))

    def ppf(self, p: ArrayLike) -> Array:
        return self.factor * self.parent.ppf(p)

    def isf(self, p: ArrayLike) -> Array:
        return self.factor * self.parent.isf(p)

    def from_normal(self, z: ArrayLike) -> Array:
        return self.factor * self.parent.from_normal(z)

    def truncated(self, lower: float = -math.inf, upper: float = math.inf) -> Distribution:
        cut = self.parent.truncated(lower / self.factor, upper / self.factor)
        return self if cut is self.parent else Scaled(cut, self.factor)

    @property
    def support(self) -> tuple[float, float]:
        return self.factor * self.parent.support[0], self.factor * self.parent.support[1]

    @cached_property
    def moments(self) -> tuple[float, float]:
        return self.factor * self.parent.mean, self.factor * self.parent.sd

    def stored(self) -> dict[str, Any]:
        return {"parent": self.parent.stored(), "factor": self.factor}
