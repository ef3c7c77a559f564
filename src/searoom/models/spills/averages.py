"""Outflow where the point of impact and the rock are not known."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from searoom.models.spills.coefficients import POOLED
from searoom.models.spills.fits import DEEPEST_ROCK, Fit, published
from searoom.models.spills.layouts import Layout
from searoom.models.spills.outflow import STRUCTURE, Options, Rock, Ship, Spill, grounded, struck

POSITIONS, DEPTHS = 100, 20
BLOCK = POSITIONS * DEPTHS
# The inverse powers of the plastic number, whose multiples fill a square evenly.
_STRIDES = np.array([0.7548776662466927, 0.5698402909980532])
_AT_ONCE = 32_000


class Points(NamedTuple):
    """Each block holds every pairing of 100 positions and 20 depths, in an order that spreads any run of them."""

    position: np.ndarray
    depth_quantile: np.ndarray
    # The quantiles of the two residuals, along the last axis. Blocks are independent. None leaves them out.
    draws: np.ndarray | None

    def take(self, rows: Any) -> "Points":
        return Points(self.position[rows], self.depth_quantile[rows], None if self.draws is None else self.draws[rows])

    @property
    def options(self) -> Options:
        return Options() if self.draws is None else Options(self.draws[..., 0], self.draws[..., 1])

    def rock_depth(self, draught: Any) -> np.ndarray:
        """The simulations' distribution of depth, given that the ship touches."""
        return np.minimum(draught, DEEPEST_ROCK) * np.sqrt(self.depth_quantile)


def points(blocks: int = 1, rng: np.random.Generator | None = None) -> Points:
    index = np.arange(blocks * BLOCK)
    position, depth = 61 * index % POSITIONS, (7 * index + index // POSITIONS) % DEPTHS
    draws = None if rng is None else (rng.random((blocks, 2))[index // BLOCK] + index[:, None] * _STRIDES) % 1
    return Points((position + 0.5) / POSITIONS, (depth + 0.5) / DEPTHS, draws)


class Fleet(NamedTuple):
    ships: Ship
    # For each ship: a position in `layouts`, and whether its hull is double.
    layout: np.ndarray
    double: np.ndarray
    layouts: Sequence[Layout]


class Effort(NamedTuple):
    """For each scenario, how many of a block's points are tried, and the first of them."""

    tried: np.ndarray
    first: np.ndarray
    points: Points


def share_effort(weights: np.ndarray, lots: np.ndarray, block: Points, budget: int = 1_000_000) -> Effort:
    """Points in proportion to weight. Few scenarios all get the whole block; among many, the errors cancel."""
    tiers = np.array([10, 20, 100, 400, BLOCK])
    wanted = budget * (weights / max(weights.sum(), 1e-300) + 1 / max(len(weights), 1)) / 2
    count = tiers[np.minimum(np.searchsorted(tiers, wanted), len(tiers) - 1)]
    return Effort(count, (lots % BLOCK).astype(int), block)


def _means(
    accident: str, fleet: Fleet, ship: np.ndarray, effort: Effort, spill: Callable[[Fit, Layout, Any, Points], Spill]
) -> np.ndarray:
    means = np.zeros((len(ship), 4))
    carrying = np.flatnonzero((fleet.ships.oil.sum(axis=1) > 0)[ship])
    groups = ((fleet.layout * 2 + fleet.double)[ship] * (BLOCK + 1) + effort.tried)[carrying]
    for group in np.unique(groups):
        members = carrying[groups == group]
        one, count = ship[members[0]], effort.tried[members[0]]
        fit = published(accident, POOLED["double" if fleet.double[one] else "single"])
        for rows in np.array_split(members, 1 + len(members) * count // _AT_ONCE):
            at = effort.points.take((effort.first[rows, None] + np.arange(count)) % BLOCK)
            means[rows] = spill(fit, fleet.layouts[fleet.layout[one]], rows[:, None], at).expected.mean(axis=1)
    return means


def mean_when_struck(
    fleet: Fleet, ship: Any, speed: Any, other: Any, other_speed: Any, angle_deg: Any, effort: Effort
) -> np.ndarray:
    """The m³ of each oil for each scenario. `ship` and `other` index the fleet; no `other` means a structure."""

    def spill(fit: Fit, layout: Layout, rows: Any, at: Points) -> Spill:
        own, striking = fleet.ships.take(ship[rows]), STRUCTURE if other is None else fleet.ships.take(other[rows])
        motion = speed[rows], striking, other_speed[rows], angle_deg[rows]
        return struck(fit, layout, own, *motion, at.position, at.options)

    return _means("collision", fleet, ship, effort, spill)


def mean_when_grounded(fleet: Fleet, ship: Any, speed: Any, effort: Effort) -> np.ndarray:
    def spill(fit: Fit, layout: Layout, rows: Any, at: Points) -> Spill:
        own = fleet.ships.take(ship[rows])
        return grounded(fit, layout, own, speed[rows], Rock(at.rock_depth(own.draught), at.position), at.options)

    return _means("grounding", fleet, ship, effort, spill)
