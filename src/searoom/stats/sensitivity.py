"""Sobol indices, by the estimators of Saltelli et al. (2010) and Jansen (1999)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from searoom.stats.distributions import Array
from searoom.stats.sampling import Joint, normal_points

_RESAMPLES = 200
_STRATUM_WIDTH = 0.05


@dataclass(frozen=True)
class SobolIndices:
    """One entry for each input, or group of correlated inputs. Intervals are 95 %, as a lower and an upper row."""

    first_order: Array
    total: Array
    first_order_interval: Array
    total_interval: Array


def sobol_design(groups: Sequence[Sequence[int]], size: int, rng: np.random.Generator) -> Array:
    """Normal scores of shape (inputs, groups + 2, size): samples A and B, then A with each group taken from B."""
    dimensions = sum(map(len, groups))
    points = normal_points("sobol", 2 * dimensions, size, rng)
    first, second = points[:dimensions], points[dimensions:]
    mixed = [np.where(np.isin(np.arange(dimensions), group)[:, None], second, first) for group in groups]
    return np.stack([first, second, *mixed], axis=1)


def sobol_from_outputs(outputs: Array, rng: np.random.Generator) -> SobolIndices:
    """From a function's values on `sobol_design`. The bootstrap treats the points as random, so it errs wide."""

    def indices(values: Array) -> Array:
        first, second, mixed = values[0], values[1], values[2:]
        variance = values[:2].var() or np.inf
        # Centring leaves the expectation alone, and removes the noise that a large mean would bring.
        alone = ((second - values[:2].mean()) * (mixed - first)).mean(axis=1)
        return np.array([alone, ((first - mixed) ** 2).mean(axis=1) / 2]) / variance

    size = outputs.shape[1]
    resampled = [indices(outputs[:, rng.integers(size, size=size)]) for _ in range(_RESAMPLES)]
    limits, (first_order, total) = np.quantile(resampled, [0.025, 0.975], axis=0), indices(outputs)
    return SobolIndices(first_order, total, limits[:, 0], limits[:, 1])


def sobol_indices(
    function: Callable[[dict[str, Array]], Array], joint: Joint, size: int, rng: np.random.Generator
) -> SobolIndices:
    """Indices for each of `joint.groups()`, from `size` × (groups + 2) values of a vectorised function."""
    design = sobol_design(joint.groups(), size, rng)
    outputs = [function(joint.from_normal(design[:, part])) for part in range(design.shape[1])]
    return sobol_from_outputs(np.array(outputs), rng)


def explained_share(scores: Array, outputs: Array) -> float:
    """A first-order index from a sample that is already drawn, given the input's normal scores.

    The strata are equal in the score and not in probability, because a heavy tail has its variance in a few samples.
    """
    strata = np.unique(np.floor(scores / _STRATUM_WIDTH), return_inverse=True)[1]
    counts = np.bincount(strata)
    left = outputs - (np.bincount(strata, outputs) / counts)[strata]
    # Each stratum's mean explains a little by chance alone, which costs it a degree of freedom.
    within = np.sum(left**2) / max(len(outputs) - len(counts), 1)
    return max(1 - float(within / outputs.var(ddof=1)), 0.0)
