"""Goodness-of-fit statistics, for sorted samples as rows and a distribution whose parameters are columns."""

import numpy as np

from searoom.stats.distributions import Array, Distribution

TESTS = {"kolmogorov_smirnov": "Kolmogorov-Smirnov", "anderson_darling": "Anderson-Darling", "chi_square": "Chi-square"}
_FEWEST_EXPECTED = 5
_TINY = 1e-12


def class_count(size: int) -> int:
    """Classes for the chi-square test: 2 n^0.4, if each then expects five values."""
    return max(1, min(size // _FEWEST_EXPECTED, round(2 * size**0.4)))


def continuous_statistics(ranks: Array, classes: int) -> Array:
    """√n D, A² and χ² as rows, from the distribution function at each sorted value."""
    n = ranks.shape[-1]
    order = np.arange(1, n + 1)
    distance = np.maximum(order / n - ranks, ranks - (order - 1) / n).max(axis=-1)
    inside = np.clip(ranks, _TINY, 1 - _TINY)
    anderson = -n - ((2 * order - 1) * (np.log(inside) + np.log1p(-inside[..., ::-1]))).mean(axis=-1)
    below = _share_up_to(ranks, np.arange(1, classes) / classes)
    return np.array([np.sqrt(n) * distance, anderson, _chi_square(below, np.arange(1, classes) / classes, n)])


def count_classes(distribution: Distribution, size: int) -> Array:
    """The upper ends of all classes but the last, such that each expects five values or more."""
    ends, taken, least = [], 0.0, max(_FEWEST_EXPECTED / size, 0.5 / class_count(size))
    steps = count_steps(distribution)
    for step, below in zip(steps, distribution.cdf(steps), strict=True):
        if below - taken >= least and (1 - below) * size >= _FEWEST_EXPECTED:
            ends.append(step)
            taken = below
    return np.array(ends)


def count_steps(distribution: Distribution) -> Array:
    """The values at which distributions of counts are compared: all likely ones, or 200 if there are more."""
    steps = np.unique(distribution.ppf(np.concatenate([[1e-5, 1e-4], np.linspace(0.001, 0.999, 200), [0.9999]])))
    return np.union1d(steps[0] - 1, steps)


def count_statistics(x: Array, distribution: Distribution, steps: Array, class_ends: Array) -> Array:
    """The same for counts; A² is that of Choulakian, Lockhart and Stephens (1994)."""
    n, expected = x.shape[-1], np.clip(distribution.cdf(steps), _TINY, 1 - _TINY)
    gap = _share_up_to(x, steps) - expected
    anderson = n * (gap**2 * np.diff(expected, prepend=0) / (expected * (1 - expected))).sum(axis=-1)
    chi_square = _chi_square(_share_up_to(x, class_ends), distribution.cdf(class_ends), n)
    return np.array([np.sqrt(n) * np.abs(gap).max(axis=-1), anderson, chi_square])


def _share_up_to(x: Array, ends: Array) -> Array:
    return np.array([np.searchsorted(row, ends, "right") for row in x]) / x.shape[-1]


def _chi_square(seen_below: Array, expected_below: Array, n: int) -> Array:
    seen, expected = (np.diff(below, prepend=0, append=1) for below in (seen_below, expected_below))
    return n * ((seen - expected) ** 2 / np.maximum(expected, _TINY)).sum(axis=-1)


def rounding_step(x: Array) -> float:
    """The step to which sorted values were evidently rounded, or 0."""
    gaps = np.diff(np.unique(x))
    if len(gaps) > 0.95 * len(x) - 2 or len(gaps) < 4:
        return 0.0
    multiples = gaps / gaps.min()
    return float(gaps.min()) if np.abs(multiples - np.round(multiples)).max() < 1e-3 else 0.0


def unrounded_ranks(x: Array, distribution: Distribution, step: float) -> Array:
    """The distribution function at sorted values, with ties spread evenly over the range that rounds to them."""
    if not step:
        return distribution.cdf(x)
    first, last = np.searchsorted(x, x, "left"), np.searchsorted(x, x, "right")
    low, high = distribution.cdf(x - step / 2), distribution.cdf(x + step / 2)
    return low + (high - low) * (np.arange(len(x)) - first + 0.5) / (last - first)
