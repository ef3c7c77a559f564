"""One welded detail, given what it shares with the others (Dong 2016, eqs. 13.1 to 13.8).

Its fate rests on two numbers: the normal score of its initial crack, and ℓ = ln(C·ν_0·(ε_Y·ε_S·A)^m·Γ(1 + m/B)),
the logarithm of what drives a year's growth. Both are integrated on a grid, so nothing here is sampled.
"""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import toeplitz

from searoom.models.hulls.cracks import CrackGrowth, Detection
from searoom.models.hulls.quadrature import Masses, binned
from searoom.stats.distributions import Array, Distribution

_SCORE_STEP = 0.15
SCORES = np.arange(-42, 43) * _SCORE_STEP
_STEPS_PER_SD, _HALF = 24, 180
_CELLS = 2 * _HALF + 1
_PARIS_STRIDE = 2
# A failed detail is as plain to see as a crack of this many mm.
FAILED_SIZE = 1000.0


def _bell(variance: float, half: int) -> Array:
    """Normal masses at whole steps from −half to half, with that variance even where it is less than a step."""
    steps = np.arange(-half, half + 1)
    if variance < 0.5:
        return np.where(steps == 0, 1 - max(variance, 0), (np.abs(steps) == 1) * max(variance, 0) / 2)
    masses = np.exp(-np.minimum(steps**2 / (2 * variance), 200))
    return masses / masses.sum()


def _moves(masses: Array, size: int) -> Array:
    """The matrix that carries a mass at each step (rows) to every step, by masses centred on no move."""
    half = len(masses) // 2
    padded = np.pad(masses, size)
    return toeplitz(padded[size + half :: -1][:size], padded[size + half :][:size])


@dataclass(frozen=True, eq=False)
class Scatter:
    """How the details of one type vary."""

    initial: Distribution
    # Standard deviations of the normal terms of ℓ: ln C, m·ln A, m·ln ε_S and m·ln ε_Y.
    sds: Array
    # The rest of ℓ, about its mean, which no two details share.
    rest: Masses
    # Between details: of the initial crack's normal score, then of those four terms.
    correlations: Array

    @cached_property
    def alone(self) -> "Scatter":
        return replace(self, correlations=np.zeros(5))

    @cached_property
    def sd(self) -> float:
        return math.sqrt(self.sds @ self.sds + self.rest[1] @ self.rest[0] ** 2)

    @property
    def step(self) -> float:
        return max(self.sd, 0.05) / _STEPS_PER_SD

    @cached_property
    def sizes(self) -> Array:
        return np.maximum(self.initial.from_normal(SCORES), 1e-9)

    @property
    def loadings(self) -> Array:
        """What each common score adds to ℓ."""
        return np.sqrt(self.correlations[1:]) * self.sds

    # Sharing a mass between two steps adds a sixth of a step squared to the variance, which these take back.
    @cached_property
    def score_moves(self) -> Array:
        shared = self.correlations[0]
        moves = _moves(_bell((1 - shared) / _SCORE_STEP**2 - (shared > 0) / 6, len(SCORES)), len(SCORES))
        return moves / moves.sum(axis=1, keepdims=True)

    def _own(self, terms: slice, sharings: int, with_rest: bool) -> Array:
        variance = (1 - self.correlations[1:][terms]) @ self.sds[terms] ** 2 / self.step**2
        masses = _bell(variance - (sharings + self.loadings[terms].any()) / 6, _HALF)
        if with_rest:
            masses = np.convolve(masses, binned(self.rest[0] / self.step + _HALF, self.rest[1], _CELLS), "same")
        return _moves(masses, _CELLS)

    @cached_property
    def moves(self) -> Array:
        """By the detail's own part of ℓ. It is shared between steps here, and twice in a Weld."""
        return self._own(slice(4), 3, True)

    @cached_property
    def paris_moves(self) -> Array:
        return self._own(slice(1), 2, False)

    @cached_property
    def stress_moves(self) -> Array:
        """By its own part of all that a repair leaves unchanged."""
        return self._own(slice(1, 4), 1, True)


@dataclass(frozen=True)
class Finding:
    age: float
    detection: Detection
    found: bool
    repaired: bool = False
    # A measured depth, and the standard deviation of its error.
    size: float | None = None
    sizing_sd: float = 1.0

    def likelihood(self, size: Array, critical: float) -> Array:
        failed = size >= critical
        detected = self.detection(np.where(failed, max(FAILED_SIZE, critical), size))
        if not self.found or self.size is None:
            return detected if self.found else 1 - detected
        if self.size >= critical:
            return detected * failed
        return detected * ~failed * np.exp(-0.5 * ((np.minimum(size, critical) - self.size) / self.sizing_sd) ** 2)


@dataclass(frozen=True)
class Detail:
    """Details that compare equal share their arithmetic. Findings are in order of age."""

    scatter: Scatter
    growth: CrackGrowth
    # The mean of ℓ.
    centre: float
    critical: float
    findings: tuple[Finding, ...] = ()

    @property
    def lives(self) -> list[tuple[float, tuple[Finding, ...]]]:
        """The start and the findings of the first weld, and of each that replaced it."""
        ends = [index + 1 for index, finding in enumerate(self.findings) if finding.repaired]
        spans = itertools.pairwise([0, *ends, len(self.findings)])
        return [(self.findings[first - 1].age if first else 0.0, self.findings[first:last]) for first, last in spans]

    def place(self, sizes: ArrayLike, years: ArrayLike) -> Array:
        """For each initial crack (rows), the ℓ that grows it to those sizes in those years, in steps of the grid."""
        resistance = self.growth.resistance(self.scatter.sizes[:, None], sizes)
        with np.errstate(divide="ignore", invalid="ignore"):
            needed = np.where(resistance > 0, np.log(resistance) - np.log(years), -np.inf)
        return np.clip((needed - self.centre) / self.scatter.step + _HALF, 0, _CELLS - 1)


class Weld:
    """The likelihood of the findings in one life of a detail.

    A crack runs from unseen to failed within a sliver of ℓ, so each row of the grid is cut again wherever the
    crack at an inspection passes one of a ladder of sizes.
    """

    def __init__(self, detail: Detail, start: float, findings: tuple[Finding, ...]) -> None:
        self.detail, self.start = detail, start
        scatter, rows = detail.scatter, len(SCORES)
        cuts = [np.broadcast_to(np.arange(float(_CELLS)), (rows, _CELLS))]
        for finding in findings:
            sizes = np.geomspace(detail.critical / 300, detail.critical, 48)
            if finding.size is not None:
                sizes = np.append(sizes, np.maximum(finding.size + finding.sizing_sd * np.linspace(-5, 5, 31), 1e-9))
            cuts.append(detail.place(sizes, finding.age - start))
        self.edges = np.sort(np.hstack(cuts), axis=1)
        middles = (self.edges[:, 1:] + self.edges[:, :-1]) / 2
        self.weights = np.diff(self.edges)
        yearly = np.exp(detail.centre + (middles - _HALF) * scatter.step)
        for finding in findings:
            size = detail.growth.size(scatter.sizes[:, None], yearly * (finding.age - start))
            self.weights *= finding.likelihood(size, detail.critical)
        self._places = middles + _CELLS * np.arange(rows)[:, None]

    def likelihood(self, failed_by: float | None = None) -> Array:
        """On the grid: the chance of the findings, and with `failed_by` of failure by that age too."""
        weights = self.weights
        if failed_by is not None:
            least = self.detail.place(self.detail.critical, max(failed_by - self.start, 0.0))
            weights = weights * np.clip((self.edges[:, 1:] - least) / np.maximum(np.diff(self.edges), 1e-12), 0, 1)
        return binned(self._places, weights, len(SCORES) * _CELLS).reshape(len(SCORES), _CELLS)

    def failure(self, masses: Array, ages: Array) -> Array:
        """The chance of failure by each age, from masses on the grid that take no account of these findings."""
        posterior = self.weights * np.interp(self._places, np.arange(masses.size), masses.ravel())
        beyond = np.pad(np.cumsum(posterior[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
        rows = _CELLS * np.arange(len(SCORES))[:, None]
        least = self.detail.place(self.detail.critical, np.maximum(ages - self.start, 0.0))
        failed = np.interp(least + rows, (self.edges + rows).ravel(), beyond.ravel()).sum(axis=0)
        return np.minimum(failed / beyond[:, 0].sum(), 1.0)


class _Stencil:
    """Linear interpolation in a table at fixed places, and its transpose."""

    def __init__(self, shape: tuple[int, ...], *places: Array) -> None:
        self.shape = shape
        self.index: NDArray[np.intp] = np.zeros((1, len(places[0])), np.intp)
        self.shares = np.ones(self.index.shape)
        for size, place in zip(shape, places, strict=True):
            place = np.clip(place, 0, size - 1)
            below = np.minimum(place.astype(np.intp), size - 2)
            lower, upper = self.index * size + below, self.shares * (place - below)
            self.index, self.shares = np.vstack([lower, lower + 1]), np.vstack([self.shares - upper, upper])

    def read(self, table: Array) -> Array:
        return np.einsum("ij,ij->j", np.take(table, self.index), self.shares)

    def spread(self, weights: Array) -> Array:
        return np.bincount(self.index.ravel(), (self.shares * weights).ravel(), math.prod(self.shape)).reshape(
            self.shape
        )


class Common:
    """Common normal scores (a row for each correlated variable) as one type of detail feels them."""

    def __init__(self, scatter: Scatter, scores: Array) -> None:
        self._score = math.sqrt(scatter.correlations[0]) * scores[0] / _SCORE_STEP + len(SCORES) // 2
        terms = scatter.loadings[:, None] * scores[1:] / scatter.step
        self._paris, self._stress = terms[0], terms[1:].sum(axis=0) + _HALF
        reach = math.ceil(6 * scatter.loadings[0] / scatter.step / _PARIS_STRIDE) + 1
        self.shifts = np.arange(-reach, reach + 1) * _PARIS_STRIDE

    @cached_property
    def whole(self) -> _Stencil:
        return _Stencil((len(SCORES), _CELLS), self._score, self._paris + self._stress)

    @cached_property
    def split(self) -> _Stencil:
        """With the common part of ln C apart, since a repair draws a new C."""
        shift = (self._paris - self.shifts[0]) / _PARIS_STRIDE
        return _Stencil((len(SCORES), len(self.shifts), _CELLS), self._score, shift, self._stress)


class History:
    """A detail through all its repairs. Each brings a new initial crack and C, and keeps the stresses."""

    def __init__(self, detail: Detail) -> None:
        self.scatter = detail.scatter
        self.welds = [Weld(detail, *life) for life in detail.lives]
        self._fresh = self.scatter.alone.score_moves[len(SCORES) // 2]

    def first_weld(self, failed_by: float | None = None) -> Array:
        """The likelihood of the first weld's findings, for `Common.whole` to read."""
        return self.scatter.score_moves @ self.welds[0].likelihood(failed_by) @ self.scatter.moves.T

    def _replacement(self, weld: Weld, failed_by: float | None = None) -> Array:
        """The likelihood of a later weld's findings, by the part of ℓ that a repair keeps."""
        return self.scatter.alone.paris_moves @ (self._fresh @ weld.likelihood(failed_by))

    def _before_last(self, common: Common) -> Array:
        """The same for all welds but the last, also by the common parts of the first one's crack and C."""
        first = self.scatter.score_moves @ self.welds[0].likelihood() @ self.scatter.paris_moves.T
        shifted = first[:, np.clip(common.shifts[:, None] + np.arange(_CELLS), 0, _CELLS - 1)]
        return shifted * np.prod([self._replacement(weld) for weld in self.welds[1:-1]], axis=0)

    def likelihood(self, common: Common, failed_by: float | None = None) -> Array:
        """Given each set of common scores: the chance of the findings, and with `failed_by` of failure too."""
        if len(self.welds) == 1:
            return common.whole.read(self.first_weld(failed_by))
        table = self._before_last(common) * self._replacement(self.welds[-1], failed_by)
        return common.split.read(table.reshape(-1, _CELLS) @ self.scatter.stress_moves.T)

    def failure(self, common: Common, weights: Array, ages: Array) -> Array:
        """The chance that the present weld fails by each age. `weights` hold all evidence but this detail's own."""
        scatter = self.scatter
        if len(self.welds) == 1:
            masses = scatter.score_moves.T @ common.whole.spread(weights) @ scatter.moves
        else:
            kept = common.split.spread(weights).reshape(-1, _CELLS) @ scatter.stress_moves
            kept = np.einsum("ij,ij->j", kept, self._before_last(common).reshape(-1, _CELLS))
            masses = np.outer(self._fresh, kept @ scatter.alone.paris_moves)
        return self.welds[-1].failure(masses, ages)


def failure_alone(detail: Detail, ages: ArrayLike) -> Array:
    """The chance of failure by each age, given this detail's findings and no other's."""
    detail = replace(detail, scatter=detail.scatter.alone)
    return History(detail).failure(Common(detail.scatter, np.zeros((5, 1))), np.ones(1), np.atleast_1d(ages))


def evidence_alone(detail: Detail) -> float:
    """The chance of this detail's findings, where none has a measured size."""
    detail = replace(detail, scatter=detail.scatter.alone)
    return float(History(detail).likelihood(Common(detail.scatter, np.zeros((5, 1))))[0])
