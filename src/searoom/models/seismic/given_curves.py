"""Hazard curves that others have computed. A row of rates is NaN at the levels beyond that curve's own."""

import numpy as np

from searoom.arrays import Array


def resampled(rates: Array, levels: Array, wanted: Array) -> Array:
    """At other levels, by logarithms. Nothing is extrapolated."""
    position = np.interp(np.log(wanted), np.log(levels), np.arange(len(levels)), np.nan, np.nan)
    below, above = (rounded(np.nan_to_num(position)).astype(np.intp) for rounded in (np.floor, np.ceil))
    ln_rates = np.log(rates)
    return np.exp(ln_rates[:, below] + (position - below) * (ln_rates[:, above] - ln_rates[:, below]))


def spans(rates: Array) -> tuple[Array, Array]:
    """The positions of each curve's first and last level."""
    known = np.isfinite(rates)
    return known.argmax(axis=1), rates.shape[1] - 1 - known[:, ::-1].argmax(axis=1)


def closed(rates: Array, levels: Array, wanted: Array) -> Array:
    """At any levels, as if no shaking were weaker than a curve's first level or stronger than its last."""
    first, _ = spans(rates)
    ends = np.where(wanted <= levels[first, None], rates[np.arange(len(rates)), first, None], 0)
    found = resampled(rates, levels, wanted)
    return np.where(np.isnan(found), ends, found)


def intensity_at(rates: Array, levels: Array, target: float) -> Array:
    """NaN where a curve does not span that rate."""
    below = np.minimum(rates.shape[1] - 1 - (rates >= target)[:, ::-1].argmax(axis=1), rates.shape[1] - 2)
    high, low = (rates[np.arange(len(rates)), below + step] for step in (0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where((high >= target) & (low <= target), np.log(high / target) / np.log(high / low), np.nan)
    return levels[below] * (levels[below + 1] / levels[below]) ** share
