"""From a catalog of earthquakes to a Gutenberg-Richter law: declustering, completeness, and the fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq
from scipy.special import softmax

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.geo.sphere import distances

LN10 = float(np.log(10))
# Twice the gain in log-likelihood that shows a change of rate at an unknown time, at about 1 % (Andrews 1993).
_CHANGE = 12.0


@dataclass(frozen=True)
class Recurrence:
    b_value: float
    b_error: float
    # Per year, above the lower edge of the first bin.
    rate: float


def window(magnitude: ArrayLike) -> tuple[Array, Array]:
    """The radius in km and the time in days of Gardner and Knopoff (1974), by the usual curve fit."""
    magnitude = np.asarray(magnitude, float)
    days = np.where(magnitude < 6.5, 0.5409 * magnitude - 0.547, 0.032 * magnitude + 2.7389)
    return 10 ** (0.1238 * magnitude + 0.983), 10**days


def mainshocks(days: Array, places: Array, magnitudes: Array) -> NDArray[np.bool_]:
    """From the largest down, each event that is left removes the unvisited ones in its window. `days` is sorted."""
    radius, span = window(magnitudes)
    first, last = np.searchsorted(days, days - span), np.searchsorted(days, days + span, "right")
    main, pending = np.zeros(len(days), bool), np.ones(len(days), bool)
    for event in np.argsort(-magnitudes, kind="stable"):
        if pending[event]:
            near = slice(first[event], last[event])
            pending[near] &= distances(places[near], places[event]) > radius[event]
            main[event], pending[event] = True, False
    return main


def bin_numbers(magnitudes: ArrayLike, first_centre: float, width: float) -> NDArray[np.intp]:
    """A magnitude on an edge belongs to the bin above."""
    return np.floor((np.asarray(magnitudes) - first_centre) / width + 0.5 + 1e-6).astype(np.intp)


def completeness_guess(magnitudes: Array, width: float) -> float:
    """The fullest bin plus 0.2 (Woessner and Wiemer 2005), as a bin centre."""
    bins, counts = np.unique(bin_numbers(magnitudes, 0, width), return_counts=True)
    return round(float(bins[counts.argmax()] + np.ceil(0.2 / width - 1e-6)) * width, 6)


def complete_from(times: Array, start: float, end: float) -> float:
    """The time from which the cumulative count is straight (Stepp 1972): the last significant rise in the rate."""
    while len(times := np.sort(times[(times >= start) & (times < end)])) >= 5:
        count, before = len(times), np.arange(len(times))
        share = np.clip((times - start) / (end - start), 1e-12, 1 - 1e-12)
        gain = 2 * (
            before * np.log(np.maximum(before, 1) / (count * share))
            + (count - before) * np.log((count - before) / (count * (1 - share)))
        )
        # A burst at the very end is no change in the network.
        gain[(before >= count * share) | (count - before < 5) | (share > 0.95)] = 0
        if gain.max() < _CHANGE:
            break
        start = float(times[gain.argmax()])
    return start


def aki(magnitudes: Array, complete_above: float, width: float, years: float) -> Recurrence:
    """Aki (1965) and Utsu (1966), or Tinti and Mulargia (1987) for coarse bins; the error is Shi and Bolt's (1982)."""
    excess = magnitudes.mean() - complete_above
    if excess < 1e-9:
        raise InputError("all the complete events are in one magnitude bin, so they give no b-value")
    b_value = (1 / (excess + width / 2) if width <= 0.1 else np.log1p(width / excess) / width) / LN10
    error = LN10 * b_value**2 * magnitudes.std(ddof=1) / np.sqrt(len(magnitudes))
    return Recurrence(float(b_value), float(error), len(magnitudes) / years)


def weichert(centres: ArrayLike, counts: ArrayLike, years: ArrayLike, b_value: float | None = None) -> Recurrence:
    """Weichert (1980), for bins with unequal complete periods. Keep the empty bins. Given `b_value`, only the rate."""
    centres, counts, years = (np.asarray(values, float) for values in (centres, counts, years))
    total, error = counts.sum(), 0.0

    def weights(beta: float) -> Array:
        return softmax(np.log(years) - beta * centres)

    if b_value is None:
        if np.count_nonzero(counts) < 2:
            raise InputError("all the complete events are in one magnitude bin, so they give no b-value")
        b_value = brentq(lambda beta: (weights(beta) - counts / total) @ centres, -200, 200, xtol=1e-12) / LN10
        shares = weights(b_value * LN10)
        error = 1 / np.sqrt(total * (shares @ (centres - shares @ centres) ** 2)) / LN10
    return Recurrence(float(b_value), float(error), float(total / (softmax(-b_value * LN10 * centres) @ years)))
