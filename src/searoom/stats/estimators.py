"""Estimators that need no search. Each takes sorted samples as rows, and gives each parameter as a column.

The L-moment relations are those of Hosking (1990). Beta samples are on 0 to 1; Pareto samples are excesses over 0.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from searoom.stats import parameters as forms
from searoom.stats.distributions import Array

Parameters = dict[str, Array]
_LOG2 = math.log(2)
# At this a negative binomial is a Poisson to within rounding.
LEAST_DISPERSION = 1e-8


def _mean(x: Array) -> Array:
    return x.mean(axis=-1, keepdims=True)


def moments(x: Array) -> tuple[Array, Array, Array]:
    """Mean, standard deviation and skewness, with the usual corrections for the sample's size."""
    n, mean, sd = x.shape[-1], _mean(x), x.std(axis=-1, ddof=1, keepdims=True)
    scores = (x - mean) / sd
    return mean, sd, _mean(scores * scores * scores) * n**2 / ((n - 1) * (n - 2))


def l_moments(x: Array, ranks: Array | None = None, weights: Array | None = None) -> tuple[Array, Array, Array]:
    """L-location, L-scale and L-skewness: of a sample, or of quantiles x at probabilities `ranks` with `weights`."""
    if ranks is None or weights is None:
        n, below = x.shape[-1], np.arange(x.shape[-1])
        first, second, weights = below / (n - 1), below * (below - 1) / ((n - 1) * (n - 2)), np.full(n, 1 / n)
    else:
        first, second = ranks, ranks**2
    l1, l2, l3 = ((x * weights * part).sum(-1, keepdims=True) for part in (1, 2 * first - 1, 6 * (second - first) + 1))
    return l1, l2, l3 / l2


def _solve(function: Callable[[Array], Array], target: Array, low: float, high: float) -> Array:
    """Where a monotonic function meets the target, by bisection; the nearer end if it never does."""
    rising = function(np.array(high)) > function(np.array(low))
    left, right = np.full(target.shape, low), np.full(target.shape, high)
    for _ in range(50):
        middle = (left + right) / 2
        short = (function(middle) < target) == rising
        left, right = np.where(short, middle, left), np.where(short, right, middle)
    return right


def _off_zero(shape: Array) -> Array:
    """The GEV's formulas are 0/0 at a shape of zero."""
    return np.where(np.abs(shape) < 1e-4, 1e-4, shape)


def _gev_by_moments(mean: Array, sd: Array, skew: Array) -> Parameters:
    def skewness(shape: Array) -> Array:
        g1, g2, g3 = (special.gamma(1 - order * _off_zero(shape)) for order in (1, 2, 3))
        return np.sign(_off_zero(shape)) * (g3 - 3 * g1 * g2 + 2 * g1**3) / (g2 - g1**2) ** 1.5

    shape = _off_zero(_solve(skewness, skew, -3.0, 0.333))
    g1, g2 = special.gamma(1 - shape), special.gamma(1 - 2 * shape)
    scale = sd * np.abs(shape) / np.sqrt(g2 - g1**2)
    return {"location": mean - scale * (g1 - 1) / shape, "scale": scale, "shape": shape}


def _gev_by_l_moments(l1: Array, l2: Array, t3: Array) -> Parameters:
    shape = _off_zero(_solve(lambda s: 2 * (3 ** _off_zero(s) - 1) / (2 ** _off_zero(s) - 1) - 3, t3, -5.0, 0.99))
    scale = l2 * shape / ((2**shape - 1) * special.gamma(1 - shape))
    return {"location": l1 - scale * (special.gamma(1 - shape) - 1) / shape, "scale": scale, "shape": shape}


def _gamma_l_ratio(shape: Array) -> Array:
    return special.poch(shape, 0.5) / (math.sqrt(math.pi) * shape)


def _gamma_by_l_moments(l1: Array, l2: Array, t3: Array) -> Parameters:
    shape = np.exp(_solve(lambda log: _gamma_l_ratio(np.exp(log)), l2 / l1, -10.0, 30.0))
    return {"shape": shape, "scale": l1 / shape}


def _pearson_by_l_moments(l1: Array, l2: Array, t3: Array) -> Parameters:
    skew = _solve(lambda skew: 6 * special.betainc(4 / skew**2, 8 / skew**2, 1 / 3) - 3, np.abs(t3), 1e-3, 30.0)
    shape = 4 / skew**2
    sd = l2 / (_gamma_l_ratio(shape) * np.sqrt(shape))
    return {"geometric_mean": 10**l1, "log10_sd": sd, "skew": np.sign(t3) * skew}


def _weibull_by_moments(mean: Array, sd: Array, skew: Array) -> Parameters:
    pairs = [forms.weibull_from_moments(*pair) for pair in zip(mean.ravel(), sd.ravel(), strict=True)]
    return {key: np.array([[pair[key]] for pair in pairs]) for key in ("shape", "scale")}


def _weibull_by_l_moments(l1: Array, l2: Array, t3: Array) -> Parameters:
    shape = -_LOG2 / np.log1p(-l2 / l1)
    return {"shape": shape, "scale": l1 / special.gamma(1 + 1 / shape)}


def _lognormal(mean: Array, log_sd: Array) -> Parameters:
    return {"median": mean * np.exp(-(log_sd**2) / 2), "log_sd": log_sd}


def _pareto(mean: Array, shape: Array) -> Parameters:
    return {"scale": mean * (1 - shape), "shape": shape}


def _gumbel_by_likelihood(x: Array) -> Parameters:
    least = x.min(axis=-1, keepdims=True)
    excess = x - least
    scale = forms.gumbel_from_moments(0.0, x.std(axis=-1, keepdims=True))["scale"]
    for _ in range(100):
        weights = np.exp(-excess / scale)
        first, second = (_mean(weights * power) / _mean(weights) for power in (excess, excess * excess))
        step = (scale - _mean(excess) + first) / (1 + (second - first**2) / scale**2)
        scale = np.maximum(scale - step, scale / 2)
        if not (np.abs(step) > 1e-10 * scale).any():
            break
    return {"location": least - scale * np.log(_mean(np.exp(-excess / scale))), "scale": scale}


def _weibull_by_likelihood(x: Array) -> Parameters:
    gumbel = _gumbel_by_likelihood(-np.log(x))
    return {"shape": 1 / gumbel["scale"], "scale": np.exp(-gumbel["location"])}


def _gamma_by_likelihood(x: Array) -> Parameters:
    gap = -_mean(np.log(x / _mean(x)))
    shape = np.exp(_solve(lambda log: log - special.digamma(np.exp(log)), gap, -10.0, 30.0))
    return {"shape": shape, "scale": _mean(x) / shape}


_Match = Callable[[Array, Array, Array], Parameters]
_BY_MEAN: dict[str, _Match] = {
    "exponential": lambda mean, _, __: {"mean": mean},
    "poisson": lambda mean, _, __: {"mean": mean},
    "rayleigh": lambda mean, _, __: {"scale": mean * math.sqrt(2 / math.pi)},
}
BY_MOMENTS: dict[str, _Match] = _BY_MEAN | {
    "normal": lambda mean, sd, _: {"mean": mean, "sd": sd},
    "lognormal": lambda mean, sd, _: _lognormal(mean, np.sqrt(np.log1p((sd / mean) ** 2))),
    "gamma": lambda mean, sd, _: forms.gamma_from_moments(mean, sd),
    "weibull": _weibull_by_moments,
    "gumbel": lambda mean, sd, _: forms.gumbel_from_moments(mean, sd),
    "gev": _gev_by_moments,
    "generalized-pareto": lambda mean, sd, _: _pareto(mean, (1 - (mean / sd) ** 2) / 2),
    "beta": lambda mean, sd, _: forms.beta_from_moments(mean, sd),
    "uniform": lambda mean, sd, _: forms.uniform_from_moments(mean, sd),
    # Of the logarithms, as is usual for floods.
    "log-pearson3": lambda mean, sd, skew: {"geometric_mean": 10**mean, "log10_sd": sd, "skew": skew},
    "negative-binomial": lambda mean, sd, _: {
        "mean": mean,
        "dispersion": np.maximum((sd**2 - mean) / mean**2, LEAST_DISPERSION),
    },
}
BY_L_MOMENTS: dict[str, _Match] = _BY_MEAN | {
    "normal": lambda l1, l2, _: {"mean": l1, "sd": l2 * math.sqrt(math.pi)},
    "lognormal": lambda l1, l2, _: _lognormal(l1, 2 * special.erfinv(l2 / l1)),
    "gamma": _gamma_by_l_moments,
    "weibull": _weibull_by_l_moments,
    "gumbel": lambda l1, l2, _: {"location": l1 - forms.EULER * l2 / _LOG2, "scale": l2 / _LOG2},
    "gev": _gev_by_l_moments,
    "generalized-pareto": lambda l1, l2, _: _pareto(l1, 2 - l1 / l2),
    "uniform": lambda l1, l2, _: {"min": l1 - 3 * l2, "max": l1 + 3 * l2},
    "log-pearson3": _pearson_by_l_moments,
}
BY_LIKELIHOOD: dict[str, Callable[[Array], Parameters]] = {
    "normal": lambda x: {"mean": _mean(x), "sd": x.std(axis=-1, keepdims=True)},
    "lognormal": lambda x: {"median": np.exp(_mean(np.log(x))), "log_sd": np.log(x).std(axis=-1, keepdims=True)},
    "exponential": lambda x: {"mean": _mean(x)},
    "poisson": lambda x: {"mean": _mean(x)},
    "rayleigh": lambda x: {"scale": np.sqrt(_mean(x * x) / 2)},
    "uniform": lambda x: {"min": x[..., :1], "max": x[..., -1:]},
    "gamma": _gamma_by_likelihood,
    "gumbel": _gumbel_by_likelihood,
    "weibull": _weibull_by_likelihood,
}
