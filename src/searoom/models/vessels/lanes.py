"""Lanes, and the path of each, from where vessels cross a gate."""

from typing import Any

import numpy as np

from searoom.models.vessels.elements import Array

# AIS positions are no better than this, in metres.
_LEAST_BANDWIDTH = 15.0
_VALLEY = 0.25
_FEWEST_IN_LANE = 5


def lane_borders(positions: Array) -> Array:
    """Where the smoothed density of crossings falls below a quarter of the peaks on both sides."""
    if len(positions) < 2 * _FEWEST_IN_LANE:
        return np.empty(0)
    ordered = np.sort(positions)
    quartiles = ordered[[len(ordered) // 4, 3 * len(ordered) // 4]]
    # Silverman's rule.
    bandwidth = max(0.9 * min(ordered.std(), np.ptp(quartiles) / 1.34) * len(ordered) ** -0.2, _LEAST_BANDWIDTH)
    step = bandwidth / 3
    counts = np.bincount(((ordered - ordered[0]) / step).astype(int))
    density = np.convolve(counts, np.exp(-0.5 * (np.arange(-12, 13) / 3) ** 2))[12:-12]
    borders, fewest = [], max(_FEWEST_IN_LANE, len(ordered) // 100)
    stretches = [(0, len(counts))]
    while stretches:
        start, end = stretches.pop()
        part, before = density[start:end], counts[start:end].cumsum()
        peaks = np.minimum(np.maximum.accumulate(part), np.maximum.accumulate(part[::-1])[::-1])
        depth = np.where((before >= fewest) & (before[-1] - before >= fewest), part / np.maximum(peaks, 1e-9), 1.0)
        if depth.min() < _VALLEY:
            cut = start + int(depth.argmin()) + 1
            borders.append(ordered[0] + cut * step)
            stretches += [(start, cut), (cut, end)]
    return np.sort(borders)


def mean_within(positions: Array, *keys: Any) -> Array:
    """For each crossing, the mean position of all that share its keys, which are small whole numbers."""
    group = np.zeros(len(positions), dtype=int)
    for key in keys:
        key = np.asarray(key, dtype=int) - np.min(key, initial=0)
        group = group * (key.max(initial=0) + 1) + key
    return np.bincount(group, positions)[group] / np.bincount(group)[group]
