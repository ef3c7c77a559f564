"""Grids, and distributions as masses at points. Unlike samples, masses keep their accuracy far into the tails."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from searoom.stats.distributions import Array, Distribution, normal_grid

Masses = tuple[Array, Array]


def is_fixed(variable: Distribution) -> bool:
    return variable.support[0] == variable.support[1]


def nodes(variable: Distribution, count: int) -> Masses:
    scores, weights = (np.zeros(1), np.ones(1)) if is_fixed(variable) else normal_grid(count)
    return variable.from_normal(scores), weights


def product(first: Distribution, second: Distribution) -> Masses:
    """Of two independent variables."""
    count = 20_001 if is_fixed(first) or is_fixed(second) else 321
    (left, left_weights), (right, right_weights) = nodes(first, count), nodes(second, count)
    return np.outer(left, right).ravel(), np.outer(left_weights, right_weights).ravel()


def binned(places: ArrayLike, weights: ArrayLike, size: int) -> Array:
    """Masses at 0, 1, ..., size − 1. Each weight is shared between the two nearest, which keeps the mean."""
    places, weights = (each.ravel() for each in np.broadcast_arrays(np.clip(places, 0, size - 1), weights))
    below = np.minimum(places.astype(np.intp), size - 2)
    upper = weights * (places - below)
    return np.bincount(below, weights - upper, size) + np.bincount(below + 1, upper, size)


def weighted_quantile(values: Array, weights: Array, shares: ArrayLike) -> Array:
    order = np.argsort(values, kind="stable")
    cumulative = np.cumsum(weights[order])
    return values[order][np.searchsorted(cumulative[:-1], np.multiply(shares, cumulative[-1]))]


def grid_lookup(axes: tuple[Array, ...], values: Array, *points: ArrayLike) -> Array:
    """Linear interpolation, level beyond each axis's ends. An axis may have one value."""
    within = np.broadcast_arrays(*(np.clip(at, axis[0], axis[-1]) for axis, at in zip(axes, points, strict=True)))
    varied = [index for index, axis in enumerate(axes) if len(axis) > 1]
    values = values.reshape([len(axes[index]) for index in varied] + list(values.shape[len(axes) :]))
    if not varied:
        return np.broadcast_to(values, within[0].shape + values.shape).copy()
    places = np.stack([within[index].ravel() for index in varied], axis=-1)
    found = RegularGridInterpolator([axes[index] for index in varied], values)(places)
    return found.reshape(within[0].shape + found.shape[1:])
