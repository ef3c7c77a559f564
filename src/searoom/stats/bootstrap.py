"""Tests and intervals for a fit, by a parametric bootstrap that refits every resample."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.stats import goodness
from searoom.stats.counts import poisson_rate
from searoom.stats.distributions import UNBOUNDED, Array, NormalMixture, Truncated
from searoom.stats.estimators import Parameters
from searoom.stats.fitting import LIKELIHOOD, Fit, mixture_parameters
from searoom.stats.mixture import narrowest_sd, refine

# Larger samples are resampled at these sizes and the scatter rescaled (Bickel, Götze and van Zwet 1997).
_LARGEST_CLOSED, _LARGEST_SEARCHED = 2000, 300
_AT_ONCE = 500
_LEVELS = (0.025, 0.975)
# The location, and the spread of the same quantity (or of its logarithm) as a parameter and its power.
_PIVOTS = {
    "normal": ("mean", "sd", 1),
    "lognormal": ("median", "log_sd", 1),
    "gumbel": ("location", "scale", 1),
    "gev": ("location", "scale", 1),
    "weibull": ("scale", "shape", -1),
    "log-pearson3": ("geometric_mean", "log10_sd", 1),
}


@dataclass(frozen=True)
class FitTest:
    statistic: float
    p_value: float
    degrees_of_freedom: int | None = None


@dataclass(frozen=True)
class Assessment:
    # By the keys of goodness.TESTS. Chi-square is absent when there are too few values for it.
    tests: dict[str, FitTest]
    # 95 % intervals and standard errors, by parameter.
    intervals: dict[str, tuple[float, float]]
    standard_errors: dict[str, float]
    # For chances of exceedance, rows of the lower and upper 95 % limits of the values exceeded with those chances.
    level_intervals: Callable[[ArrayLike], Array]
    rounding_step: float = 0.0


@dataclass(frozen=True)
class _Resampled:
    statistics: Array
    # Plausible parameters, as columns, and for each set of them the values exceeded with given chances.
    draws: Parameters
    levels: Callable[[Array], Array]


def assess(fit: Fit, rng: np.random.Generator, resamples: int = 499) -> Assessment:
    if fit.family == "empirical":
        return Assessment({}, {}, {}, lambda chances: _order_limits(fit.values, np.asarray(chances)))
    n, mixture = len(fit.values), fit.family == "normal-mixture"
    size = min(
        n, 2 * _LARGEST_SEARCHED if mixture else _LARGEST_SEARCHED if fit.estimator.searches else _LARGEST_CLOSED
    )
    step = 0.0 if fit.distribution.discrete else goodness.rounding_step(fit.values)
    with np.errstate(all="ignore"):
        if fit.distribution.discrete:
            steps, ends = goodness.count_steps(fit.distribution), goodness.count_classes(fit.distribution, size)
            classes = len(ends) + 1
            observed = goodness.count_statistics(fit.values[None], fit.distribution, steps, ends)
            resampled = _resample(fit, rng, resamples, size, lambda x, d: goodness.count_statistics(x, d, steps, ends))
        else:
            classes = goodness.class_count(size)
            ranks = goodness.unrounded_ranks(fit.values, fit.distribution, step)
            observed = goodness.continuous_statistics(ranks[None], classes)
            resample = _resample_mixture if mixture else _resample
            resampled = resample(
                fit, rng, resamples, size, lambda x, d: goodness.continuous_statistics(d.cdf(x), classes)
            )
    tests = p_values_of(observed[:, 0], resampled.statistics, n, classes - 1 - fit.parameter_count)
    intervals = {name: percentile_interval(draws) for name, draws in resampled.draws.items()}
    if fit.family == "poisson" and fit.estimator.window == UNBOUNDED:
        intervals["mean"] = poisson_rate(float(fit.values.sum()), n).interval
    errors = {name: float(np.nanstd(draws, ddof=1)) for name, draws in resampled.draws.items()}

    def level_intervals(chances: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return np.nanquantile(resampled.levels(np.asarray(chances, dtype=float)), _LEVELS, axis=0, method="weibull")

    return Assessment(tests, intervals, errors, level_intervals, step)


def percentile_interval(draws: Array) -> tuple[float, float]:
    lower, upper = np.nanquantile(draws, _LEVELS, method="weibull")
    return float(lower), float(upper)


def p_values_of(observed: Array, resampled: Array, n: int, freedom: int) -> dict[str, FitTest]:
    usable = resampled[:, np.isfinite(resampled).all(axis=0)]
    p_values = (1 + (usable >= observed[:, None] - 1e-9).sum(axis=1)) / (1 + usable.shape[1])
    tests = {
        "kolmogorov_smirnov": FitTest(float(observed[0] / math.sqrt(n)), float(p_values[0])),
        "anderson_darling": FitTest(float(observed[1]), float(p_values[1])),
    }
    return tests | ({"chi_square": FitTest(float(observed[2]), float(p_values[2]), freedom)} if freedom > 0 else {})


def _resample(
    fit: Fit, rng: np.random.Generator, resamples: int, size: int, measure: Callable[..., Array]
) -> _Resampled:
    estimator, statistics, estimates = fit.estimator, [], []
    for start in range(0, resamples, _AT_ONCE):
        x = np.sort(_draw(fit, rng, (min(_AT_ONCE, resamples - start), size)), axis=1)
        estimates.append(estimator.estimate(x, near=fit.parameters))
        statistics.append(measure(x, estimator.distribution(estimates[-1])))
    refits = {name: np.concatenate([estimate[name] for estimate in estimates]) for name in fit.parameters}
    draws = _plausible(fit, refits, size)
    return _Resampled(np.concatenate(statistics, axis=1), draws, estimator.distribution(draws).isf)


def _draw(fit: Fit, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    """numpy's own generators, for the families whose quantiles are slow to compute."""
    given = fit.parameters
    if fit.estimator.window == UNBOUNDED:
        if fit.family == "gamma":
            return rng.gamma(given["shape"], given["scale"], shape)
        if fit.family in ("poisson", "negative-binomial"):
            dispersion = given.get("dispersion")
            rates = given["mean"] * (rng.gamma(1 / dispersion, dispersion, shape) if dispersion else np.ones(shape))
            return rng.poisson(rates).astype(float)
    return fit.distribution.sample(rng, shape)


def _plausible(fit: Fit, refits: Parameters, size: int) -> Parameters:
    """Parameters that lie as far from the estimate as it may lie from the truth.

    The refits are mirrored about the estimate, and a location's error is counted in its own refit's spread. For a
    location-scale family, or one in the logarithm, that gives exact intervals. A truncated fit's errors are far from
    symmetric, and a dispersion may sit at zero, so those keep the plain percentiles.
    """
    estimator, shrink = fit.estimator, math.sqrt(size / len(fit.values))
    if (fit.family, estimator.method) == ("uniform", LIKELIHOOD):
        shrink **= 2
    errors = {
        name: shrink * (np.log(refits[name] / value) if estimator.is_positive(name) else refits[name] - value)
        for name, value in fit.parameters.items()
    }
    if estimator.window == UNBOUNDED and not fit.distribution.discrete:
        errors = {name: error if name == "mode" else -error for name, error in errors.items()}
        if fit.family in _PIVOTS:
            location, spread, power = _PIVOTS[fit.family]
            errors[location] *= np.exp(power * errors[spread])
    return {
        name: value * np.exp(errors[name]) if estimator.is_positive(name) else value + errors[name]
        for name, value in fit.parameters.items()
    }


def _resample_mixture(
    fit: Fit, rng: np.random.Generator, resamples: int, size: int, measure: Callable[..., Array]
) -> _Resampled:
    whole = fit.distribution.parent if isinstance(fit.distribution, Truncated) else fit.distribution
    assert isinstance(whole, NormalMixture)
    window, min_sd, shrink = fit.estimator.window, narrowest_sd(fit.values), math.sqrt(size / len(fit.values))
    statistics, mixtures = [], []
    for _ in range(resamples):
        x = whole.sample(rng, size)
        if (outside := (x < window[0]) | (x > window[1])).any():
            x[outside] = fit.distribution.sample(rng, int(outside.sum()))
        refit = refine(x, np.ones(size), whole, min_sd, window, 150)
        statistics.append(measure(np.sort(x)[None], refit.truncated(*window)))
        pairs = ((getattr(whole, name), getattr(refit, name)) for name in ("weights", "means", "sds"))
        weights, means, sds = (old + shrink * (new - old) for old, new in pairs)
        mixtures.append(NormalMixture(weights, means, sds))
    rows = [mixture_parameters(mixture) for mixture in mixtures]
    draws = {name: np.array([row[name] for row in rows]) for name in fit.parameters}

    def levels(chances: Array) -> Array:
        return np.array([mixture.truncated(*window).isf(chances) for mixture in mixtures])

    return _Resampled(np.concatenate(statistics, axis=1), draws, levels)


def _order_limits(x: Array, chances: Array) -> Array:
    """Limits from order statistics, which assume no family. A limit beyond the sample is NaN."""
    below = special.bdtr(np.arange(len(x) + 1)[:, None], len(x), 1 - chances)
    padded = np.concatenate([[np.nan], x, [np.nan]])
    return np.array([padded[(below <= _LEVELS[0]).sum(axis=0)], padded[(below < _LEVELS[1]).sum(axis=0) + 1]])
