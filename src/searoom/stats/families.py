"""The parametric families."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.stats.parameters import COUNTING
from searoom.stats.pearson3 import chance_below, exceeded_with
from searoom.stats.univariate import LARGEST_SCORE, Array, Distribution, normal_grid, weighted_moments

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
    "gumbel": lambda z, location, scale: location - scale * np.log(_unit_exponential(-np.minimum(z, LARGEST_SCORE))),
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
            mean, sd = weighted_moments(self.from_normal(scores), weights)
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

    def _score(self, x: ArrayLike) -> Array:
        return (self._log10(x) - np.log10(self.parameters["geometric_mean"])) / self.parameters["log10_sd"]

    def _quantile(self, p: ArrayLike, side: int) -> Array:
        """With the chance p above it, or for a side of -1 below it: the mirror image has the opposite skew."""
        factor = side * exceeded_with(np.clip(p, 1e-15, 1 - 1e-15), side * self.parameters["skew"])
        return self.parameters["geometric_mean"] * 10 ** (factor * self.parameters["log10_sd"])

    def cdf(self, x: ArrayLike) -> Array:
        return chance_below(self._score(x), self.parameters["skew"])

    def sf(self, x: ArrayLike) -> Array:
        return chance_below(-self._score(x), -self.parameters["skew"])

    def ppf(self, p: ArrayLike) -> Array:
        return self._quantile(p, -1)

    def isf(self, p: ArrayLike) -> Array:
        return self._quantile(p, 1)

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
