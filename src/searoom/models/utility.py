"""Exponential utility of a loss, and its weighted sum over attributes (Dong 2016, eqs. 9.5 to 9.8, 10.17, 11.1).

A loss is given as its share of the range: 0 at the best value and 1 at the worst. A risk attitude ρ above zero is
averse to risk, and one below zero takes it.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exprel

from searoom.arrays import Array

MOST_ATTITUDE = 500.0


def utility(share: ArrayLike, attitude: ArrayLike) -> Array:
    """u = (1 − exp(−ρ(1 − y)))/(1 − exp(−ρ)), which is 1 − y at ρ = 0. Shares beyond 0 to 1 are not clipped."""
    left, attitude = 1 - np.asarray(share, float), np.asarray(attitude, float)
    return left * exprel(-attitude * left) / exprel(-attitude)


def certain_share(expected_utility: ArrayLike, attitude: float) -> Array:
    """The sure loss that is worth `expected_utility`: the certainty equivalent, as a share of the range."""
    expected_utility = np.asarray(expected_utility, float)
    if attitude == 0:
        return 1 - expected_utility
    return 1 + np.log1p(expected_utility * np.expm1(-attitude)) / attitude


def attitude_from_midpoint(share: float) -> float:
    """The ρ at which a loss of `share` has utility 0.5. The share must lie within 0.002 to 0.998."""
    if share == 0.5:
        return 0.0
    return float(brentq(lambda attitude: utility(share, attitude) - 0.5, -MOST_ATTITUDE, MOST_ATTITUDE, xtol=1e-13))


def multi_attribute_utility(shares: ArrayLike, attitudes: ArrayLike, weights: ArrayLike) -> Array:
    """Σ k_i·u_i along the last axis, with the weights scaled to sum to 1."""
    weights = np.asarray(weights, float)
    return np.sum(utility(shares, attitudes) * weights, axis=-1) / np.sum(weights, axis=-1)
