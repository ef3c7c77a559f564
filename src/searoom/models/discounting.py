"""Present values. Times are in years from now, and rates are per year."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hyp1f1

from searoom.arrays import Array


def discount_factor(years: ArrayLike, rate: ArrayLike) -> Array:
    """1/(1 + r)^t. Negative years move a price forward."""
    return (1 + np.asarray(rate, float)) ** -np.asarray(years, float)


def present_value(yearly: ArrayLike, rate: float) -> Array:
    """Of amounts at the ends of years 1, 2, ..., along the last axis."""
    yearly = np.asarray(yearly, float)
    return np.sum(yearly * discount_factor(np.arange(1, yearly.shape[-1] + 1), rate), axis=-1)


def present_worth_factor(years: int, rate: float, growth: float = 0.0) -> float:
    """K = Σ ((1 + g)/(1 + r))^t over t = 1 to `years`."""
    return float(present_value((1 + growth) ** np.arange(1, years + 1), rate))


def continuous_present_value(coefficients: ArrayLike, years: ArrayLike, rate: float) -> Array:
    """∫ (c₀ + c₁t + c₂t² + ...)·exp(−r·t) dt from 0 to `years` (Dong 2016, eq. 4.30), coefficients on the last axis.

    Kummer's function gives each term without the cancellation that the expanded form has near r = 0.
    """
    coefficients, years = np.asarray(coefficients, float), np.asarray(years, float)[..., None]
    order = np.arange(1, coefficients.shape[-1] + 1)
    return np.sum(coefficients * years**order / order * hyp1f1(order, order + 1, -rate * years), axis=-1)


def cumulative_present_value(times: Array, values: Array, rate: float) -> Array:
    """∫ value·exp(−r·t) dt from the first time up to each, the value being linear between them."""
    spans = np.diff(times)
    lines = np.column_stack([values[:-1], np.diff(values) / spans])
    return np.concatenate([[0.0], np.cumsum(np.exp(-rate * times[:-1]) * continuous_present_value(lines, spans, rate))])
