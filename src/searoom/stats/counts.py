"""Rates and shares from counts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.errors import InputError


@dataclass(frozen=True)
class Rate:
    value: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class DispersionTest:
    statistic: float
    degrees_of_freedom: int
    # Small when the counts scatter more than a Poisson's would.
    p_value: float


def poisson_rate(count: float, exposure: float, confidence: float = 0.95) -> Rate:
    """Events per unit of exposure, with the exact limits of Garwood (1936)."""
    tail = (1 - confidence) / 2
    lower = special.gammaincinv(count, tail) if count else 0.0
    return Rate(count / exposure, (float(lower / exposure), float(special.gammaincinv(count + 1, 1 - tail) / exposure)))


def weighted_count_interval(weights: ArrayLike, confidence: float = 0.95) -> tuple[float, float]:
    """Limits for a sum over Poisson events of unequal weights: the gamma interval of Fay and Feuer (1997).

    With equal weights they are Garwood's.
    """
    weights, tail = np.asarray(weights, dtype=float), (1 - confidence) / 2
    if not (largest := weights.max(initial=0)):
        return 0.0, 0.0
    total, variance = weights.sum() / largest, np.sum((weights / largest) ** 2)

    def quantile(mean: float, variance: float, probability: float) -> float:
        return float(largest * variance / mean * special.gammaincinv(mean**2 / variance, probability))

    return quantile(total, variance, tail), quantile(total + 1, variance + 1, 1 - tail)


def binomial_interval(hits: int, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """The exact limits of Clopper and Pearson (1934). With no hits, the one-sided bound: about 3/trials at 95 %."""
    if hits in (0, trials):
        bound = float(-np.expm1(np.log1p(-confidence) / trials))
        return (1 - bound, 1.0) if hits else (0.0, bound)
    tail = (1 - confidence) / 2
    lower, upper = special.betaincinv([hits, hits + 1], [trials - hits + 1, trials - hits], [tail, 1 - tail])
    return float(lower), float(upper)


def dispersion_test(counts: ArrayLike) -> DispersionTest:
    """Fisher's index of dispersion, for counts over equal periods."""
    counts = np.asarray(counts, dtype=float)
    if len(counts) < 2 or not counts.any():
        raise InputError("the dispersion test needs two periods or more, and at least one event")
    statistic = float(((counts - counts.mean()) ** 2).sum() / counts.mean())
    return DispersionTest(statistic, len(counts) - 1, float(special.chdtrc(len(counts) - 1, statistic)))
