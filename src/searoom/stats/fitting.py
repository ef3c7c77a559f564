"""Fits a family to values by maximum likelihood, moments or L-moments, with or without truncation."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.errors import InputError
from searoom.stats import estimators
from searoom.stats.distributions import (
    UNBOUNDED,
    Array,
    Distribution,
    Empirical,
    NormalMixture,
    Truncated,
    normal_grid,
    parametric,
)
from searoom.stats.estimators import Parameters
from searoom.stats.mixture import mixture_candidates
from searoom.stats.parameters import COUNTING, DIMENSIONED, family_name, title
from searoom.stats.simplex import minimise

FEWEST_VALUES = 5
LIKELIHOOD = "maximum-likelihood"
_ABOVE_ZERO = ("lognormal", "gamma", "weibull", "rayleigh", "log-pearson3")
# Outside these the likelihood has no maximum (Smith 1985), or the family degenerates.
_LIMITS = {
    "gev": ("shape", -1.0, 2.0),
    "generalized-pareto": ("shape", -1.0, 5.0),
    "log-pearson3": ("skew", -2.0, 2.0),
    "negative-binomial": ("dispersion", estimators.LEAST_DISPERSION / 2, 1e4),
}


@dataclass(frozen=True)
class Estimator:
    """A family with all that is fixed in fitting it."""

    family: str
    method: str = LIKELIHOOD
    window: tuple[float, float] = UNBOUNDED
    # The generalized Pareto's location, or the beta's ends.
    fixed: tuple[tuple[str, float], ...] = ()

    def distribution(self, parameters: dict[str, Any]) -> Distribution:
        whole = parametric(self.family, parameters | dict(self.fixed))
        return whole if self.window == UNBOUNDED else Truncated(whole, *self.window)

    def is_positive(self, name: str) -> bool:
        if name == "shape":
            return self.family in ("gamma", "weibull")
        return name not in ("location", "min", "mode", "max", "skew") and (name, self.family) != ("mean", "normal")

    @property
    def searches(self) -> bool:
        closed: dict[str, Any] = {
            LIKELIHOOD: estimators.BY_LIKELIHOOD,
            "moments": estimators.BY_MOMENTS,
            "l-moments": estimators.BY_L_MOMENTS,
        }
        return self.family not in closed[self.method] or self.window != UNBOUNDED

    def estimate(self, x: Array, near: dict[str, float] | None = None) -> Parameters:
        """The parameters of each row of sorted values. `near` is a good start, and asks for less precision."""
        with np.errstate(all="ignore"):
            if not self.searches:
                return self._closed(x, self.method)
            if near is not None:
                return self._search(x, {name: np.full((len(x), 1), value) for name, value in near.items()}, 2e-3)
            # A simplex can collapse early, so it is restarted.
            found = [self._search(x, self._search(x, start, 1e-6), 1e-10) for start in self._starts(x)]
            return min(found, key=lambda parameters: np.nan_to_num(self._cost(x, parameters).sum(), nan=np.inf))

    def _standard(self, x: Array) -> Array:
        fixed = dict(self.fixed)
        if self.family == "beta":
            return (x - fixed["min"]) / (fixed["max"] - fixed["min"])
        return np.log10(x) if self.family == "log-pearson3" else x - fixed.get("location", 0.0)

    def _closed(self, x: Array, method: str) -> Parameters:
        if method == LIKELIHOOD:
            return estimators.BY_LIKELIHOOD[self.family](x)
        if method == "moments":
            return estimators.BY_MOMENTS[self.family](*estimators.moments(self._standard(x)))
        return estimators.BY_L_MOMENTS[self.family](*estimators.l_moments(self._standard(x)))

    def _starts(self, x: Array) -> list[Parameters]:
        if self.family == "triangular":
            low, high = x[:, :1], x[:, -1:]
            ends = {"min": low - (high - low) / 20, "max": high + (high - low) / 20}
            return [ends | {"mode": low + share * (high - low)} for share in (0.02, 0.25, 0.5, 0.75, 0.98)]
        if self.family in estimators.BY_LIKELIHOOD:
            return [self._closed(x, LIKELIHOOD)]
        start = self._closed(x, "l-moments" if self.family in estimators.BY_L_MOMENTS else "moments")
        if self.family == "beta":
            return [{name: np.maximum(value, 0.05) for name, value in start.items()}]
        if self.family == "negative-binomial":
            return [start, start | {"dispersion": np.maximum(start["dispersion"], 0.1 / start["mean"])}]
        # With this shape the support holds every value.
        return [start, start | {_LIMITS[self.family][0]: np.zeros((len(x), 1))}]

    def _cost(self, x: Array, parameters: Parameters) -> Array:
        if self.method != LIKELIHOOD:
            return x.shape[1] * self.mismatch(x, parameters)
        cost = -self.distribution(parameters).logpdf(x).sum(axis=1)
        if self.family not in _LIMITS:
            return cost
        name, low, high = _LIMITS[self.family]
        return np.where((parameters[name][:, 0] > low) & (parameters[name][:, 0] < high), cost, np.inf)

    def mismatch(self, x: Array, parameters: Parameters) -> Array:
        """The squared distance from the sample's moments or L-moments to the distribution's."""
        distribution = self.distribution(parameters)
        if distribution.discrete:
            quantiles = np.arange(min(self.window[1], 5 * x.max() + 20) + 1)
            weights = distribution.pdf(quantiles)
            ranks = weights.cumsum(axis=1) - weights / 2
        else:
            scores, weights = normal_grid(65)
            ranks = special.ndtr(scores)
            quantiles = self._standard(distribution.ppf(ranks))
        if self.method == "moments":
            seen = estimators.moments(self._standard(x))
            mean = (quantiles * weights).sum(1, keepdims=True)
            second, third = (((quantiles - mean) ** power * weights).sum(1, keepdims=True) for power in (2, 3))
            model = mean, np.sqrt(second), third / second**1.5
        else:
            seen, model = estimators.l_moments(self._standard(x)), estimators.l_moments(quantiles, ranks, weights)
        gaps = [(model[0] - seen[0]) / seen[1], model[1] / seen[1] - 1, model[2] - seen[2]]
        return np.sum(np.square(gaps[: len(parameters)]), axis=0)[:, 0]

    def _search(self, x: Array, start: Parameters, tolerance: float) -> Parameters:
        spread = float(x.std())

        def parameters(points: Array, rows: Array) -> Parameters:
            return {
                name: value[rows] * np.exp(step)
                if self.is_positive(name)
                else value[rows] + step * (spread if name in DIMENSIONED else 1.0)
                for (name, value), step in zip(start.items(), points.T[..., None], strict=True)
            }

        def cost(points: Array, rows: Array) -> Array:
            return self._cost(x[rows], parameters(points, rows))

        return parameters(minimise(cost, np.zeros((len(x), len(start))), 0.1, tolerance), np.arange(len(x)))


@dataclass(frozen=True)
class Fit:
    estimator: Estimator
    # Truncated, if the fit was; `parameters` are those of the distribution before truncation.
    distribution: Distribution
    parameters: dict[str, float]
    # The sample, sorted.
    values: Array
    # Minus infinity if moments give a distribution that leaves out a value; NaN for the empirical distribution.
    log_likelihood: float
    parameter_count: int

    @property
    def family(self) -> str:
        return self.estimator.family

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return self.parameter_count * math.log(len(self.values)) - 2 * self.log_likelihood

    @property
    def at_limit(self) -> str | None:
        """The parameter, if any, whose likelihood was still rising at the end of its range."""
        if self.estimator.method != LIKELIHOOD or self.family not in _LIMITS or self.family in COUNTING:
            return None
        name, *ends = _LIMITS[self.family]
        return name if min(abs(self.parameters[name] - end) for end in ends) < 0.01 else None


def mixture_parameters(mixture: NormalMixture) -> dict[str, float]:
    columns = {"weight": mixture.weights, "mean": mixture.means, "sd": mixture.sds}
    return {f"{name}_{at + 1}": float(column[at]) for at in range(len(mixture.sds)) for name, column in columns.items()}


def check_sample(values: Array, *, counts: bool = False, window: tuple[float, float] = UNBOUNDED) -> None:
    """Refuse a sample that no family could be fitted to."""
    fewest = 3 if counts else FEWEST_VALUES
    if not np.isfinite(values).all():
        raise InputError("some values are missing or infinite")
    if len(values) < fewest:
        raise InputError(f"a fit needs at least {fewest} values, and there are {len(values)}")
    if np.ptp(values) <= 1e-12 * np.abs(values).max() and not (counts and values[0] > 0):
        raise InputError(f"all {len(values)} values are {values[0]:g}; a distribution cannot be fitted to a constant")
    _refuse(values, (values < window[0]) | (values > window[1]), "the truncation must hold every value")


def _refuse(values: Array, outside: Array, need: str) -> None:
    if outside.any():
        example = values[outside][0]
        raise InputError(f"{need}; {outside.sum():,} of the {len(values):,} values break this, such as {example:g}")


def _check_support(x: Array, family: str, fixed: dict[str, float]) -> None:
    needs = f"the {title(family)} distribution needs"
    if family in _ABOVE_ZERO:
        _refuse(x, x <= 0, f"{needs} values above 0")
    elif family in COUNTING:
        _refuse(x, (x < 0) | (x != np.round(x)), f"{needs} whole numbers of 0 or more")
    elif family in ("exponential", "generalized-pareto"):
        _refuse(x, x < fixed.get("location", 0), f"{needs} values of {fixed.get('location', 0):g} or more")
    elif family == "beta":
        low, high = fixed.values()
        _refuse(x, (x <= low) | (x >= high), f"{needs} values strictly between its ends, {low:g} and {high:g}")


def fit(
    values: ArrayLike,
    family: str,
    method: str = LIKELIHOOD,
    *,
    truncate: tuple[float, float] = UNBOUNDED,
    threshold: float = 0.0,
    support: tuple[float, float] = (0.0, 1.0),
    max_components: int = 3,
) -> Fit:
    """`threshold` is the location of a generalized Pareto distribution, and `support` the ends of a beta."""
    family, x = family_name(family), np.sort(np.asarray(values, dtype=float))
    check_sample(x, counts=family in COUNTING, window=truncate)
    if method != LIKELIHOOD and (family == "normal-mixture" or (family, method) == ("negative-binomial", "l-moments")):
        raise InputError(f"the {title(family)} distribution cannot be fitted by {method}")
    if family == "empirical":
        return Fit(Estimator(family), Empirical(x), {}, x, math.nan, 0)
    if family == "normal-mixture":
        best = min(mixture_candidates(x, max_components=max_components, window=truncate), key=lambda one: one.bic)
        mixture, estimator = best.distribution, Estimator(family, window=truncate)
        parameters = mixture_parameters(mixture)
        return Fit(estimator, mixture.truncated(*truncate), parameters, x, best.log_likelihood, best.parameter_count)
    fixed = {"generalized-pareto": {"location": threshold}, "beta": {"min": support[0], "max": support[1]}}.get(
        family, {}
    )
    _check_support(x, family, fixed)
    least = 0.0 if family in (*_ABOVE_ZERO, *COUNTING, "exponential") else fixed.get("location", -math.inf)
    # Cutting where the family has no probability, or a uniform anywhere, changes nothing.
    idle = truncate[0] <= fixed.get("min", least) and truncate[1] >= fixed.get("max", math.inf)
    idle |= family == "uniform"
    return _fit_parametric(x, Estimator(family, method, UNBOUNDED if idle else truncate, tuple(fixed.items())))


def _fit_parametric(x: Array, estimator: Estimator) -> Fit:
    name, estimate = title(estimator.family), estimator.estimate(x[None, :])
    parameters = {key: float(value[0, 0]) for key, value in estimate.items()}
    distribution = estimator.distribution(parameters)
    with np.errstate(all="ignore"):
        log_likelihood = float(distribution.logpdf(x).sum())
        if estimator.searches and estimator.method != LIKELIHOOD:
            if not estimator.mismatch(x[None, :], estimate)[0] < 1e-4:
                raise InputError(f"no {name} distribution has the {estimator.method} of these values")
        elif estimator.method == LIKELIHOOD and not math.isfinite(log_likelihood):
            log_likelihood = math.nan
    if math.isnan(log_likelihood) or log_likelihood == math.inf:
        raise InputError(f"the {name} distribution could not be fitted to these values by {estimator.method}")
    return Fit(estimator, distribution, parameters, x, log_likelihood, len(parameters))
