"""The index of entangling lost gear (Brown 2021, chapter 5). It counts gear per unit deployed, not whales."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.stats.distributions import Distribution, normal_grid


def gear_index(presence: ArrayLike, overlap: ArrayLike, loss: ArrayLike, usage: ArrayLike, weight: ArrayLike) -> Array:
    """λ·ψ·γ·β·w of one kind of gear in one year (eqs. 5.2 and 5.8)."""
    return np.multiply(presence, overlap) * np.multiply(loss, usage) * np.asarray(weight)


def stock(added: ArrayLike, removal: ArrayLike) -> Array:
    """P_j = (1 − r_j)·(P_{j−1} + a_j) for each year along the first axis (eq. 5.5)."""
    added, removal = np.broadcast_arrays(np.asarray(added, float), np.asarray(removal, float))
    stocks, held = np.empty(added.shape), np.zeros(added.shape[1:])
    for year in range(len(added)):
        stocks[year] = held = (1 - removal[year]) * (held + added[year])
    return stocks


def plateau(added: float, removal: float) -> float:
    """Where the stock levels off, with the same loss and removal every year."""
    return added * (1 - removal) / removal if removal else np.inf


def surviving_shares(removal: ArrayLike) -> Array:
    """Of each year's loss, the share that is still there after the last year."""
    return np.cumprod(1 - np.asarray(removal, float)[::-1])[::-1]


def loss_moments(factors: Array, means: Array, sds: Array, shared: bool) -> tuple[float, Array]:
    """The mean of Σ c·γ, and each gear's part of its variance. Arrays have a row per year and a column per gear.

    With `shared`, a gear's loss is drawn once for all years.
    """
    spread = factors * sds
    return float(np.sum(factors * means)), spread.sum(axis=0) ** 2 if shared else np.sum(spread**2, axis=0)


def removal_moments(added: float, removal: Distribution, years: int) -> tuple[float, float]:
    """Mean and sd of the stock when the removal is drawn anew each year."""
    kept = 1 - removal.mean
    kept_squared = kept**2 + removal.sd**2
    first = second = 0.0
    for _ in range(years):
        first, second = kept * (first + added), kept_squared * (second + 2 * added * first + added**2)
    return first, float(np.sqrt(max(second - first**2, 0)))


def product_law(factor: float, loss: Distribution, usage: Distribution, at: ArrayLike) -> tuple[Array, Array]:
    """Density and exceedance of factor·γ·β (eqs. 5.19 and 5.22). One of the two must be continuous."""
    outer, inner = (loss, usage) if loss.discrete else (usage, loss)
    scores, weights = normal_grid(1601)
    scale = factor * np.maximum(outer.from_normal(scores), 1e-300)
    ratios = np.minimum(np.asarray(at, float)[..., None] / scale, 2.0)
    return inner.pdf(ratios) / scale @ weights, inner.sf(ratios) @ weights
