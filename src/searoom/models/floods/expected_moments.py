"""The expected moments algorithm of Bulletin 17C (Cohn, Lane and Baier 1997), for many records at once."""

from dataclasses import dataclass

import numpy as np

from searoom.arrays import Array, Integers
from searoom.stats.pearson3 import interval_moments

# Below this the iteration may diverge.
LEAST_SKEW = -1.41
_MOST_PASSES = 20_000


@dataclass(frozen=True)
class Sample:
    """Logarithms of flows. The last axis of `exact` and of `counts` runs over the records."""

    # The number of exact values, their mean, and the sums of their squares and cubes about it.
    exact: Array
    # The lower and the upper end of each distinct interval, and how many years of each record lie in it.
    intervals: Array
    counts: Integers

    @staticmethod
    def of(logs: Array, intervals: Array, counts: Integers) -> "Sample":
        """`logs` has a column for each record, with NaN in the years that are not exact."""
        number = np.isfinite(logs).sum(axis=0)
        mean = np.nansum(logs, axis=0) / number
        gaps = np.nan_to_num(logs - mean)
        squares = gaps * gaps
        return Sample(np.array([number, mean, squares.sum(axis=0), (squares * gaps).sum(axis=0)]), intervals, counts)

    def records(self, chosen: Integers) -> "Sample":
        return Sample(self.exact[:, chosen], self.intervals, self.counts[:, chosen])


def _next_moments(sample: Sample, moments: Array) -> Array:
    (exact, centre, squares, cubes), (mean, sd, skew), counts = sample.exact, moments, sample.counts
    low, high = (sample.intervals[..., None] - mean) / sd
    first, second, third = (
        sd**power * np.sum(counts * moment, axis=0)
        for power, moment in enumerate(interval_moments(low, high, skew), start=1)
    )
    inexact = counts.sum(axis=0)
    years = exact + inexact
    new_mean = (exact * centre + inexact * mean + first) / years
    own, old = centre - new_mean, mean - new_mean
    # The corrections for bias count only the exact values, and touch only their sums.
    variance = exact / (exact - 1) * (squares + exact * own**2) + second + 2 * old * first + inexact * old**2
    cubed = exact**2 / ((exact - 1) * (exact - 2)) * (cubes + 3 * own * squares + exact * own**3)
    cubed += third + 3 * old * second + 3 * old**2 * first + inexact * old**3
    new_sd = np.sqrt(variance / years)
    return np.array([new_mean, new_sd, np.maximum(cubed / years / new_sd**3, LEAST_SKEW)])


def expected_moments(sample: Sample, tolerance: float, skew: Array | None = None) -> Array:
    """Rows of the mean, the standard deviation and the skew, which is held if given. NaN where they do not settle."""
    exact, centre, squares, _ = sample.exact
    moments = np.array([centre, np.sqrt(squares / (exact - 1)), np.zeros_like(centre) if skew is None else skew])
    moving, free = np.arange(len(centre)), slice(3 if skew is None else 2)
    for _ in range(_MOST_PASSES):
        following = _next_moments(sample.records(moving), moments[:, moving])[free]
        step = np.abs(following - moments[free, moving]).max(axis=0)
        moments[free, moving] = following
        if not len(moving := moving[step > tolerance]):
            break
    moments[:, moving] = np.nan
    return moments
