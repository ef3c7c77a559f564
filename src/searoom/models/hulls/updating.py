"""Many correlated details, updated by the findings on any of them.

A variable's normal score is √ρ·z_common + √(1 − ρ)·z_own. Given the common scores the details are independent, so
only those few are sampled, from a density that is first moved to where the findings put them.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.models.hulls.detail import Common, Detail, History, Scatter, failure_alone
from searoom.stats.distributions import Array
from searoom.stats.sampling import normal_points

_PILOT_SAMPLES, _MOST_PILOTS = 2048, 12
_LEAST_LIKELIHOOD = 1e-250
# Counts of failures beyond this are lumped together.
MOST_COUNTED = 8


def effective_size(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())


def _directions(details: Iterable[Detail]) -> Array:
    """Orthonormal columns that span every direction of the five common scores that any detail feels."""
    rows = [np.append(0.0, detail.scatter.loadings) for detail in details]
    rows += [np.eye(5)[1] * 0.1 for detail in details if len(detail.lives) > 1]
    _, sizes, directions = np.linalg.svd(np.unique(rows, axis=0), full_matrices=False)
    return np.column_stack([*directions[sizes > 1e-9], np.eye(5)[0]])


def _mixture(parts: Sequence[tuple[Array, Array, int]], rng: np.random.Generator) -> tuple[Array, Array]:
    """Points from normals given as (mean, Cholesky factor, count), and the log-weights that make them standard."""
    points = np.hstack([mean[:, None] + root @ normal_points("sobol", len(mean), n, rng) for mean, root, n in parts])
    densities = [
        math.log(n / np.linalg.det(root)) - (np.linalg.solve(root, points - mean[:, None]) ** 2).sum(axis=0) / 2
        for mean, root, n in parts
    ]
    return points, -(points**2).sum(axis=0) / 2 - special.logsumexp(densities, axis=0)


def _locate(log_likelihood: Callable[[Array], Array], dimensions: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The mean and Cholesky factor of the posterior, roughly. Weights are tempered while few points carry them."""
    mean: Array = np.zeros(dimensions)
    root: Array = np.eye(dimensions)
    for _ in range(_MOST_PILOTS):
        points, logs = _mixture([(mean, 1.3 * root, _PILOT_SAMPLES)], rng)
        logs, power = logs + log_likelihood(points), 1.0
        while effective_size(weights := special.softmax(power * logs)) < _PILOT_SAMPLES / 16:
            power *= 0.7
        mean = points @ weights
        spread = np.atleast_2d(np.cov(points, aweights=weights))
        root = np.linalg.cholesky(spread + 1e-8 * np.eye(dimensions))
        if power == 1:
            break
    return mean, root


class Updated:
    def __init__(self, details: Sequence[Detail], samples: int, rng: np.random.Generator) -> None:
        self._inspected = Counter(detail for detail in details if detail.findings)
        basis = _directions(list(dict.fromkeys(details)))
        scatters, dimensions = list(dict.fromkeys(detail.scatter for detail in details)), basis.shape[1]
        # The first welds' findings are enough to place the samples; the weights then use them all.
        tables = {detail: History(detail).first_weld() for detail in self._inspected}

        def commons(points: Array) -> dict[Scatter, Common]:
            return {scatter: Common(scatter, basis @ points) for scatter in scatters}

        def rough(points: Array) -> Array:
            at, logs = commons(points), np.zeros(points.shape[1])
            for detail, count in self._inspected.items():
                logs += count * np.log(at[detail.scatter].whole.read(tables[detail]) + _LEAST_LIKELIHOOD)
            return logs

        mean, root = _locate(rough, dimensions, rng)
        # Small probabilities come from far out along the first direction, so half the points reach there.
        far = root * np.append(2.5, np.full(dimensions - 1, 1.5))
        points, logs = _mixture([(mean, 1.2 * root, samples // 2), (mean, far, samples // 2)], rng)
        self._common, self._likelihood = commons(points), {}
        for detail, count in self._inspected.items():
            common, table = self._common[detail.scatter], tables.pop(detail)
            chance = History(detail).likelihood(common) if len(detail.lives) > 1 else common.whole.read(table)
            self._likelihood[detail] = chance + _LEAST_LIKELIHOOD
            logs += count * np.log(self._likelihood[detail])
        self.weights = special.softmax(logs)

    @property
    def effective_samples(self) -> float:
        return effective_size(self.weights)

    def failure(self, detail: Detail, ages: ArrayLike) -> Array:
        """The chance that one of the details fails by each age, given every finding."""
        if self._inspected.total() == bool(detail.findings) or not detail.scatter.correlations.any():
            return failure_alone(detail, ages)
        others = self.weights / self._likelihood.get(detail, 1.0)
        return History(detail).failure(self._common[detail.scatter], others / others.max(), np.atleast_1d(ages))

    def given_common(self, detail: Detail, ages: Iterable[float]) -> Array:
        """That chance by age (rows), for each sample of the common scores."""
        history, common = History(detail), self._common[detail.scatter]
        failed = np.array([history.likelihood(common, age) for age in ages])
        return np.minimum(failed / self._likelihood.get(detail, 1.0), 1.0)


class Row:
    """Details side by side, added in order, each with its chances of failure given the common scores."""

    def __init__(self, shape: tuple[int, ...], adjacent: Iterable[int]) -> None:
        def start(states: int) -> Array:
            return np.concatenate([np.ones((1, *shape)), np.zeros((states, *shape))])

        # By the length of the present run of failures; the last state is that the run was reached.
        self._runs = {length: start(length) for length in adjacent}
        # By the number failed; the last state is MOST_COUNTED or more.
        self.counts = start(MOST_COUNTED)
        self.expected = np.zeros(shape)

    def add(self, chance: Array) -> None:
        self.expected += chance
        moved = self.counts[:-1] * chance
        self.counts[:-1] -= moved
        self.counts[1:] += moved
        for states in self._runs.values():
            moved, ended = states[:-1] * chance, states[:-1].sum(axis=0) * (1 - chance)
            states[0], states[1:-1] = ended, moved[:-1]
            states[-1] += moved[-1]

    def run_of(self, length: int) -> Array:
        """The chance that so many neighbours have all failed (Dong 2016, eq. 13.15)."""
        return self._runs[length][-1]


@dataclass(frozen=True)
class RatingScale:
    """The consequence rating of a repair cost (Dong 2016, eq. 13.11). A curvature of 0 is a straight line."""

    ratings: tuple[float, float]
    costs: tuple[float, float]
    curvature: float = 0.0
    clipped: bool = False

    def __call__(self, cost: ArrayLike) -> Array:
        share = (np.asarray(cost) - self.costs[0]) / (self.costs[1] - self.costs[0])
        share = np.clip(share, 0, 1) if self.clipped else share
        bent = share * special.exprel(self.curvature * share) / special.exprel(self.curvature)
        return self.ratings[0] + (self.ratings[1] - self.ratings[0]) * bent


def group_ranking(counts: Array, expected: float, rating: Callable[[float], float]) -> float:
    """Σ P(k fail)·Rt(k repairs), with no rating where none fails (Dong 2016, eq. 13.14)."""
    exact = np.arange(MOST_COUNTED)
    lumped = max((expected - counts[:-1] @ exact) / counts[-1], MOST_COUNTED) if counts[-1] > 1e-12 else MOST_COUNTED
    return float(counts[1:] @ [rating(count) for count in (*exact[1:], lumped)])


def yearly_chance(failed: Array, a_year_before: Array) -> Array:
    """The chance of failure within a year, of a detail that has lasted until its start."""
    return np.where(a_year_before < 1, (failed - a_year_before) / np.maximum(1 - a_year_before, 1e-300), 1.0)


def first_reaching(ages: Array, values: Array, threshold: float) -> float:
    """The first age at which a curve reaches the threshold; NaN if it never does."""
    reached = np.flatnonzero(values >= threshold)
    if not reached.size:
        return math.nan
    piece = slice(max(reached[0] - 1, 0), reached[0] + 1)
    return float(np.interp(threshold, values[piece], ages[piece]))
