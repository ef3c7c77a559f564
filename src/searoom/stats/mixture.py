"""Normal mixtures by expectation-maximisation (Dempster, Laird and Rubin 1977), from fixed starts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.errors import InputError
from searoom.stats.distributions import UNBOUNDED, Array, NormalMixture

_MOST_POINTS = 600
_FEWEST_PER_COMPONENT = 5


@dataclass(frozen=True)
class MixtureFit:
    distribution: NormalMixture
    log_likelihood: float
    parameter_count: int
    bic: float


def fit_mixture(
    values: ArrayLike,
    *,
    max_components: int = 4,
    uniform: tuple[float, float] | None = None,
    min_sd: float | None = None,
) -> MixtureFit:
    """The mixture with the lowest BIC; see `mixture_candidates`."""
    candidates = mixture_candidates(values, max_components=max_components, uniform=uniform, min_sd=min_sd)
    return min(candidates, key=lambda candidate: candidate.bic)


def mixture_candidates(
    values: ArrayLike,
    *,
    max_components: int = 4,
    uniform: tuple[float, float] | None = None,
    min_sd: float | None = None,
    window: tuple[float, float] = UNBOUNDED,
) -> list[MixtureFit]:
    """The best fit with 1, 2, ... normal components, sorted by mean; with `uniform`, also each with that part added.

    No component is narrower than `min_sd`, since the likelihood grows without bound as one shrinks onto a value.
    If values could be seen only within `window`, the mixtures given are those before truncation to it.
    """
    x = np.sort(np.asarray(values, dtype=float))
    if len(x) < 2 or x[0] == x[-1] or not np.isfinite(x).all():
        raise InputError("a mixture needs at least two different values, all finite")
    min_sd = narrowest_sd(x) if min_sd is None else min_sd
    points, counts = _condensed(x)
    candidates = []
    for flat in (None, uniform) if uniform else (None,):
        best = None
        for size in range(1, max(1, min(max_components, len(x) // _FEWEST_PER_COMPONENT)) + 1):
            starts = [
                refine(points, counts, start, min_sd, window, 25) for start in _starts(x, size, flat, best, min_sd)
            ]
            leader = max(starts, key=lambda start: np.sum(counts * start.truncated(*window).logpdf(points)))
            best = refine(points, counts, leader, min_sd, window)
            if size > 1 and best.weights.min() * len(x) < _FEWEST_PER_COMPONENT - 1:
                continue
            log_likelihood, count = float(best.truncated(*window).logpdf(x).sum()), 3 * size - (flat is None)
            candidates.append(MixtureFit(best, log_likelihood, count, count * math.log(len(x)) - 2 * log_likelihood))
    return candidates


def narrowest_sd(x: Array) -> float:
    """Wide enough that no component can sit on one step of rounded data."""
    distinct = np.unique(x)
    quartiles = np.quantile(x, [0.25, 0.75])
    step = float(np.median(np.diff(distinct))) if len(distinct) < 0.9 * len(x) else 0.0
    return min(max(0.01 * float(np.diff(quartiles)[0] or x.std()), 0.75 * step), float(x.std()))


def _condensed(x: Array) -> tuple[Array, Array]:
    """The means and sizes of narrow groups of sorted values, so that a step costs the same for any sample."""
    if len(x) <= _MOST_POINTS:
        return x, np.ones(len(x))
    by_width = np.searchsorted(x, np.linspace(x[0], x[-1], _MOST_POINTS, endpoint=False))
    by_rank = np.linspace(0, len(x), _MOST_POINTS, endpoint=False).astype(int)
    firsts = np.union1d(by_width, by_rank)
    counts = np.diff(firsts, append=len(x))
    return np.add.reduceat(x, firsts) / counts, counts.astype(float)


def _starts(
    x: Array, size: int, uniform: tuple[float, float] | None, smaller: NormalMixture | None, min_sd: float
) -> Iterator[NormalMixture]:
    def start(weights: Array, means: Array, sds: Array) -> NormalMixture:
        return NormalMixture(
            weights / weights.sum() * (0.95 if uniform else 1), means, np.maximum(sds, min_sd), uniform
        )

    groups = np.array_split(x, size)
    yield start(
        np.ones(size), np.array([group.mean() for group in groups]), np.array([group.std() for group in groups])
    )
    if smaller is None:
        yield start(np.ones(1), np.median(x, keepdims=True), np.diff(np.quantile(x, [0.4, 0.6])))
        return
    weights, means, sds = smaller.weights, smaller.means, smaller.sds
    for index in range(size - 1):
        for shift, widths in ((0.8, (0.6, 0.6)), (0.0, (0.5, 1.5))):
            yield start(
                np.append(np.delete(weights, index), [weights[index] / 2] * 2),
                np.append(np.delete(means, index), means[index] + sds[index] * np.array([-shift, shift])),
                np.append(np.delete(sds, index), sds[index] * np.array(widths)),
            )
    counts, edges = np.histogram(x, 40)
    expected = len(x) * np.diff(smaller.cdf(edges))
    worst = np.argmax((counts - expected) / np.sqrt(expected + 1))
    centre, width = edges[worst : worst + 2].mean(), edges[1] - edges[0]
    yield start(np.append(weights, 0.05), np.append(means, centre), np.append(sds, width))


def refine(
    x: Array, counts: Array, start: NormalMixture, min_sd: float, window: tuple[float, float], steps: int = 600
) -> NormalMixture:
    """Climb from `start` to the nearest maximum of the likelihood of values x, seen `counts` times each."""
    weights, means, sds, total = start.weights, start.means, start.sds, counts.sum()
    low, high = start.uniform or (0.0, 1.0)
    flat = ((x >= low) & (x <= high)) / (high - low) if start.uniform else 0.0
    last = -math.inf
    for _ in range(steps):
        parts = np.exp(-0.5 * ((x - means[:, None]) / sds[:, None]) ** 2)
        parts = parts * (weights / (sds * math.sqrt(2 * math.pi)))[:, None] + 1e-300
        density = parts.sum(0) + max(0.0, 1 - weights.sum()) * flat
        shares = parts * (counts / density)
        offsets = x - means[:, None]
        sums = np.array([shares.sum(1), (shares * offsets).sum(1), (shares * offsets**2).sum(1)])
        log_likelihood = (counts * np.log(density)).sum()
        if window != UNBOUNDED:
            unseen = weights * _outside(means, sds, window)
            seen = 1 - unseen[0].sum()
            sums += unseen * total / seen
            log_likelihood -= total * math.log(seen)
        sizes, shift = sums[0], sums[1] / sums[0]
        weights, means = sizes / (total if start.uniform else sizes.sum()), means + shift
        sds = np.sqrt(np.maximum(sums[2] / sizes - shift**2, min_sd**2))
        if log_likelihood - last < 1e-4:
            break
        last = log_likelihood
    order = np.argsort(means)
    return NormalMixture(weights[order], means[order], sds[order], start.uniform)


def _outside(means: Array, sds: Array, window: tuple[float, float]) -> Array:
    """Each component's probability outside the window, and its first two moments there about its mean."""
    low, high = (np.clip((end - means) / sds, -30, 30) for end in window)
    at_low, at_high = (np.exp(-(end**2) / 2) / math.sqrt(2 * math.pi) for end in (low, high))
    mass = special.ndtr(low) + special.ndtr(-high)
    return np.array([mass, sds * (at_high - at_low), sds**2 * (mass + high * at_high - low * at_low)])
