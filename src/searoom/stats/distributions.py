"""Distributions of one variable. Make one with `distribution("lognormal", mean=7, sd=2)`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.errors import InputError
from searoom.stats.parameters import COUNTING, family_name, standard_parameters

Array = np.ndarray
UNBOUNDED = (-math.inf, math.inf)
# Beyond this many standard deviations a normal tail underflows.
_LARGEST_SCORE = 37.0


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
        tail, upper = special.ndtr(-np.minimum(np.abs(z), _LARGEST_SCORE)), z > 0
        values = np.empty_like(z)
        values[upper], values[~upper] = self.isf(tail[upper]), self.ppf(tail[~upper])
        return values

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self.from_normal(rng.standard_normal(size))

    @cached_property
    def moments(self) -> tuple[float, float]:
        scores, weights = normal_grid(40_001 if self.discrete else 2001)
        return _weighted_moments(self.from_normal(scores), weights)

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


def _weighted_moments(values: Array, weights: Array) -> tuple[float, float]:
    mean = float(np.sum(weights * values))
    return mean, math.sqrt(np.sum(weights * (values - mean) ** 2))


# The name in scipy.stats, and its shapes, location and scale. scipy's GEV shape is minus the usual ξ.
_SCIPY: dict[str, tuple[str, Callable[..., tuple[Any, ...]]]] = {
    "normal": ("norm", lambda mean, sd: (mean, sd)),
    "lognormal": ("lognorm", lambda median, log_sd: (log_sd, 0, median)),
    "exponential": ("expon", lambda mean: (0, mean)),
    "gamma": ("gamma", lambda shape, scale: (shape, 0, scale)),
    "weibull": ("weibull_min", lambda shape, scale: (shape, 0, scale)),
    "gumbel": ("gumbel_r", lambda location, scale: (location, scale)),
    "gev": ("genextreme", lambda location, scale, shape: (-shape, location, scale)),
    "generalized-pareto": ("genpareto", lambda scale, shape, location: (shape, location, scale)),
    "rayleigh": ("rayleigh", lambda scale: (0, scale)),
    "beta": ("beta", lambda alpha, beta, min, max: (alpha, beta, min, max - min)),
    "triangular": ("triang", lambda min, mode, max: ((mode - min) / (max - min), min, max - min)),
    "uniform": ("uniform", lambda min, max: (min, max - min)),
    "log-uniform": ("loguniform", lambda min, max: (min, max)),
    "log-pearson3": ("pearson3", lambda geometric_mean, log10_sd, skew: (skew, np.log10(geometric_mean), log10_sd)),
    "poisson": ("poisson", lambda mean: (mean,)),
    "negative-binomial": ("nbinom", lambda mean, dispersion: (1 / dispersion, 1 / (1 + dispersion * mean))),
}


def _lognormal_from_normal(z: Array, median: float, log_sd: float) -> Array:
    values = np.exp(log_sd * z)
    values *= median
    return values


def _unit_exponential(z: Array) -> Array:
    return -special.log_ndtr(-z)


# Sampling spends its time here, so the common families skip the round trip through a probability.
_FROM_NORMAL: dict[str, Callable[..., Array]] = {
    "normal": lambda z, mean, sd: mean + sd * z,
    "lognormal": _lognormal_from_normal,
    "exponential": lambda z, mean: mean * _unit_exponential(z),
    "weibull": lambda z, shape, scale: scale * _unit_exponential(z) ** (1 / shape),
    "rayleigh": lambda z, scale: scale * np.sqrt(2 * _unit_exponential(z)),
    "gumbel": lambda z, location, scale: location - scale * np.log(_unit_exponential(-np.minimum(z, _LARGEST_SCORE))),
    "uniform": lambda z, min, max: min + (max - min) * special.ndtr(z),
}


class Parametric(Distribution):
    """A family of scipy.stats in its standard form. Parameters may be arrays, which broadcast against x."""

    def __init__(self, family: str, parameters: dict[str, Any]) -> None:
        self.family = family
        self.parameters = parameters
        self.discrete = family in COUNTING

    def _scipy(self, method: str, *x: Any) -> Any:
        # Imported late: it takes a second, and sampling the common families does without it.
        from scipy import stats

        name, arguments = _SCIPY[self.family]
        with np.errstate(all="ignore"):
            return getattr(getattr(stats, name), method)(*x, *arguments(**self.parameters))

    def logpdf(self, x: ArrayLike) -> Array:
        return self._scipy("logpmf" if self.discrete else "logpdf", x)

    def cdf(self, x: ArrayLike) -> Array:
        return self._scipy("cdf", x)

    def sf(self, x: ArrayLike) -> Array:
        return self._scipy("sf", x)

    def ppf(self, p: ArrayLike) -> Array:
        return np.maximum(self._scipy("ppf", p), 0) if self.discrete else self._scipy("ppf", p)

    def isf(self, p: ArrayLike) -> Array:
        # scipy's Poisson works from 1 - p, and gives NaN once that rounds to 1.
        return np.maximum(self._scipy("isf", np.maximum(p, 1e-15)), 0) if self.discrete else self._scipy("isf", p)

    def from_normal(self, z: ArrayLike) -> Array:
        if self.family in _FROM_NORMAL:
            return _FROM_NORMAL[self.family](np.asarray(z, dtype=float), **self.parameters)
        return super().from_normal(z)

    @property
    def support(self) -> tuple[float, float]:
        if self.family in ("normal", "gumbel"):
            return -math.inf, math.inf
        if "min" in self.parameters:
            return self.parameters["min"], self.parameters["max"]
        if self.family in _FROM_NORMAL:
            return 0.0, math.inf
        lower, upper = self._scipy("support")
        return float(lower), float(upper)

    @cached_property
    def moments(self) -> tuple[float, float]:
        if self.family in _FROM_NORMAL and self.parameters.get("log_sd", 0) < 1 and self.family != "weibull":
            scores, weights = normal_grid(161)
            mean, sd = _weighted_moments(self.from_normal(scores), weights)
            return self.parameters.get("mean", mean), self.parameters.get("sd", sd)
        # scipy gives NaN for a moment that diverges.
        mean, sd = np.nan_to_num([self._scipy("mean"), self._scipy("std")], nan=math.inf, posinf=math.inf)
        return float(mean), float(sd)

    def stored(self) -> dict[str, Any]:
        return {"family": self.family, "parameters": {key: float(value) for key, value in self.parameters.items()}}


class LogPearson3(Parametric):
    """log10 X is Pearson type III."""

    @staticmethod
    def _log10(x: ArrayLike) -> Array:
        return np.log10(np.maximum(x, 1e-300))

    def logpdf(self, x: ArrayLike) -> Array:
        log10 = self._log10(x)
        return self._scipy("logpdf", log10) - log10 * math.log(10) - math.log(math.log(10))

    def cdf(self, x: ArrayLike) -> Array:
        return self._scipy("cdf", self._log10(x))

    def sf(self, x: ArrayLike) -> Array:
        return self._scipy("sf", self._log10(x))

    def ppf(self, p: ArrayLike) -> Array:
        return 10 ** self._scipy("ppf", np.clip(p, 1e-15, 1 - 1e-15))

    def isf(self, p: ArrayLike) -> Array:
        return self.ppf(1 - np.asarray(p))

    @property
    def support(self) -> tuple[float, float]:
        centre, sd, skew = self.parameters.values()
        if abs(skew) < 0.01 * sd:
            return 0.0, math.inf
        end = centre * 10 ** (-2 * sd / skew)
        return (end, math.inf) if skew > 0 else (0.0, end)

    @cached_property
    def moments(self) -> tuple[float, float]:
        centre, sd, skew = self.parameters.values()

        def raw(order: int) -> float:
            t = order * math.log(10) * sd
            if abs(skew) < 1e-5:
                return math.exp(t**2 / 2)
            return math.exp(-2 * t / skew - 4 / skew**2 * math.log1p(-t * skew / 2)) if t * skew < 2 else math.inf

        return centre * raw(1), centre * math.sqrt(raw(2) - raw(1) ** 2) if math.isfinite(raw(2)) else math.inf


def parametric(family: str, parameters: dict[str, Any]) -> Parametric:
    """From parameters in standard form, unchecked."""
    return (LogPearson3 if family == "log-pearson3" else Parametric)(family, parameters)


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
        return _weighted_moments(self.values, self.weights)

    def stored(self) -> dict[str, Any]:
        return {"family": self.family, "parameters": {"values": self.values.tolist(), "weights": self.weights.tolist()}}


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
        reach = _LARGEST_SCORE * self.sds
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
        mean, between = _weighted_moments(np.append(self.means, (low + high) / 2), weights)
        return mean, math.sqrt(between**2 + np.sum(weights * np.append(self.sds**2, (high - low) ** 2 / 12)))

    def stored(self) -> dict[str, Any]:
        parameters = {"weights": self.weights.tolist(), "means": self.means.tolist(), "sds": self.sds.tolist()}
        return {"family": self.family, "parameters": parameters, "uniform": self.uniform and list(self.uniform)}


def distribution(family: str, **parameters: Any) -> Distribution:
    """A checked distribution, from any form that `parameters.FORMS` lists for its family."""
    family = family_name(family)
    return restore({"family": family, "parameters": standard_parameters(family, parameters)})


def constant(value: float) -> Distribution:
    return Empirical([value])


def restore(stored: dict[str, Any]) -> Distribution:
    if "factor" in stored:
        return Scaled(restore(stored["parent"]), stored["factor"])
    if "range" in stored:
        lower, upper = stored["range"]
        ends = -math.inf if lower is None else lower, math.inf if upper is None else upper
        return Truncated(restore(stored["parent"]), *ends)
    family, parameters = stored["family"], stored["parameters"]
    if family == "empirical":
        return Empirical(**parameters)
    if family == "normal-mixture":
        weights, means, sds = (np.array(parameters[key], dtype=float) for key in ("weights", "means", "sds"))
        return NormalMixture(weights, means, sds, tuple(stored["uniform"]) if stored.get("uniform") else None)
    return parametric(family, dict(parameters))
