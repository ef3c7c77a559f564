"""AASHTO Method III: what each measure removes from the collapse frequency. Not confirmed against the standard."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.models.vessels.elements import Crossing, Dolphin, Fleet, Pier
from searoom.models.vessels.method2 import strikes


@dataclass(frozen=True)
class Measure:
    """A change to some piers. Its defaults change nothing."""

    piers: frozenset[str]
    cost: float
    protected: float = 0.0
    dolphins: tuple[Dolphin, ...] = ()
    fender: float = 0.0
    # Over an island, on which deeper vessels ground.
    depth: float = math.nan
    resistance: float = 0.0
    speed_limit: float = math.inf
    # On N·PA, for all classes or for each: the effect of tugs, pilots or a ban.
    exposure: Any = 1.0

    def applied_to(self, pier: Pier) -> Pier:
        return replace(
            pier,
            protected=1 - (1 - pier.protected) * (1 - self.protected),
            dolphins=pier.dolphins + self.dolphins,
            fender=max(pier.fender, self.fender),
            depth=float(np.fmin(pier.depth, self.depth)),
            resistance=float(np.maximum(pier.resistance, self.resistance)),
        )

    def imposed_on(self, fleet: Fleet) -> Fleet:
        return replace(fleet, speed=np.minimum(fleet.speed, self.speed_limit), transits=fleet.transits * self.exposure)


class Appraisal:
    """Collapse frequencies under any set of measures. Measures interact, so each set is evaluated afresh."""

    def __init__(self, crossing: Crossing, measures: Sequence[Measure]) -> None:
        self.crossing, self.measures = crossing, measures
        self._known: dict[tuple[int, tuple[int, ...]], float] = {}

    def collapses(self, chosen: Sequence[int] = ()) -> Array:
        """By pier, with the measures at these positions built."""
        return np.array([self._at_pier(index, chosen) for index in range(len(self.crossing.piers))])

    def cheapest_within(self, limit: float) -> tuple[int, ...] | None:
        positions = range(len(self.measures))
        sets = (chosen for size in range(len(positions) + 1) for chosen in itertools.combinations(positions, size))
        by_cost = sorted(sets, key=lambda chosen: sum(self.measures[position].cost for position in chosen))
        return next((chosen for chosen in by_cost if self.collapses(chosen).sum() <= limit), None)

    def _at_pier(self, index: int, chosen: Sequence[int]) -> float:
        pier, fleet = self.crossing.piers[index], self.crossing.fleet
        relevant = tuple(position for position in chosen if pier.name in self.measures[position].piers)
        if (index, relevant) not in self._known:
            for position in relevant:
                pier = self.measures[position].applied_to(pier)
                fleet = self.measures[position].imposed_on(fleet)
            self._known[index, relevant] = float(strikes(replace(self.crossing, fleet=fleet), pier).collapses.sum())
        return self._known[index, relevant]
