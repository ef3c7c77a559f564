"""Lanes, and the path of each, from where vessels cross a gate."""

from typing import Any

import numpy as np

from searoom.arrays import Array

# AIS positions are no better than this, in metres.
_LEAST_BANDWIDTH = 15.0
_VALLEY = 0.25
_FEWEST_IN_LANE = 5


def lane_borders(positions: Array) -> Array:
    """Where the smoothed density of crossings falls below a quarter of the peaks on both sides."""
    return np.array(_borders(np.sort(positions), max(_FEWEST_IN_LANE, len(positions) // 100)))


def _borders(ordered: Array, fewest: int) -> list[float]:
    """Cuts at the deepest valley, then smooths each side afresh: far lanes inflate the bandwidth of the whole."""
    if len(ordered) < 2 * fewest:
        return []
    quartiles = ordered[[len(ordered) // 4, 3 * len(ordered) // 4]]
    # Silverman's rule.
    bandwidth = max(0.9 * min(ordered.std(), np.ptp(quartiles) / 1.34) * len(ordered) ** -0.2, _LEAST_BANDWIDTH)
    step = bandwidth / 3
    counts = np.bincount(((ordered - ordered[0]) / step).astype(int))
    density = np.convolve(counts, np.exp(-0.5 * (np.arange(-12, 13) / 3) ** 2))[12:-12]
    peaks = np.minimum(np.maximum.accumulate(density), np.maximum.accumulate(density[::-1])[::-1])
    before = counts.cumsum()
    depth = np.where((before >= fewest) & (len(ordered) - before >= fewest), density / peaks, 1.0)
    if depth.min() >= _VALLEY:
        return []
    left, right = np.split(ordered, [before[depth.argmin()]])
    return [*_borders(left, fewest), float(left[-1] + right[0]) / 2, *_borders(right, fewest)]


def mean_within(positions: Array, *keys: Any) -> Array:
    """For each crossing, the mean position of all that share its keys, which are small whole numbers."""
    group = np.zeros(len(positions), dtype=int)
    for key in keys:
        key = np.asarray(key, dtype=int) - np.min(key, initial=0)
        group = group * (key.max(initial=0) + 1) + key
    return np.bincount(group, positions)[group] / np.bincount(group)[group]
