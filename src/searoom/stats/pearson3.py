"""The standardised Pearson type III distribution, for arrays of skews: its quantiles, and its moments on intervals."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.arrays import Array

# Below this the gamma functions lose their tails, and the cube root of Wilson and Hilferty (1931) is as good as exact.
_NEARLY_NORMAL = 2e-3
_LEAST_SKEW = 1e-30
_NO_PROBABILITY = 1e-280


def _shape(skew: ArrayLike) -> tuple[Array, Array]:
    skew = np.where(np.abs(skew) < _LEAST_SKEW, _LEAST_SKEW, skew)
    return skew, 4 / skew**2


def chance_below(y: ArrayLike, skew: ArrayLike) -> Array:
    skew, shape = _shape(skew)
    skew, shape, u = np.broadcast_arrays(skew, shape, np.maximum(skew * np.asarray(y) / 2, -1))
    chance, rising, falling = np.empty(u.shape), skew >= _NEARLY_NORMAL, skew <= -_NEARLY_NORMAL
    for chosen, tail in ((rising, special.gammainc), (falling, special.gammaincc)):
        chance[chosen] = tail(shape[chosen], shape[chosen] * (1 + u[chosen]))
    near = ~(rising | falling)
    chance[near] = special.ndtr(6 / skew[near] * special.expm1(special.log1p(u[near]) / 3) + skew[near] / 6)
    return chance


def chance_between(low: Array, high: Array, skew: ArrayLike) -> Array:
    # An interval of the upper tail is mirrored, so that its small chance is not a difference from 1.
    side = np.where(low > 0, -1.0, 1.0)
    return side * (chance_below(side * high, side * skew) - chance_below(side * low, side * skew))


def exceeded_with(chance: ArrayLike, skew: ArrayLike) -> Array:
    """The frequency factor K."""
    skew, shape = _shape(skew)
    near = np.abs(skew) < _NEARLY_NORMAL
    x = special.gammainccinv(np.where(near, 1.0, shape), np.where(skew > 0, chance, 1 - np.asarray(chance)))
    root = -special.ndtri(chance) * skew / 6 - skew**2 / 36
    return np.where(near, root * (3 + 3 * root + root**2), x / shape - 1) * 2 / skew


def _edge(y: Array, skew: ArrayLike) -> Array:
    """(1 + G·y/2) times the density, written so that a small skew loses no digits."""
    skew, shape = _shape(skew)
    u = skew * y / 2
    inside = np.isfinite(u) & (u > -1)
    u = np.where(inside, u, 0.0)
    stirling = special.gammaln(shape) - (shape - 0.5) * np.log(shape) + shape - np.log(2 * np.pi) / 2
    stirling = np.where(shape > 1e3, 1 / (12 * shape), stirling)
    curved = np.where(np.abs(u) < 1e-5, u**3 / 3 - u**2 / 2, np.log1p(u) - u)
    return inside * np.exp(shape * curved - stirling) / np.sqrt(2 * np.pi)


def interval_moments(low: Array, high: Array, skew: ArrayLike) -> tuple[Array, Array, Array]:
    """E Y, E Y² and E Y³ given low < Y < high. An interval of no probability gives those of its nearer end."""
    chance = chance_between(low, high, skew)
    possible = chance > _NO_PROBABILITY
    at_low, at_high = (_edge(end, skew) / np.where(possible, chance, 1.0) for end in (low, high))
    a, b = (np.where(np.isfinite(end), end, 0.0) for end in (low, high))
    first = at_low - at_high
    second = a * at_low - b * at_high + 1 + np.asarray(skew) * first / 2
    third = a**2 * at_low - b**2 * at_high + 2 * first + np.asarray(skew) * second
    nearer = np.where(np.abs(low) < np.abs(high), a, b)
    return (
        np.where(possible, first, nearer),
        np.where(possible, second, nearer**2),
        np.where(possible, third, nearer**3),
    )
