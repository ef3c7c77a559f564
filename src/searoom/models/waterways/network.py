"""Legs, the flows on them, and the routes between them. A place is east + i·north, in metres."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from searoom.models.waterways.lanes import Lane

ON_LEGS, AT_WAYPOINTS = ("head_on", "overtaking"), ("crossing", "merging", "bend")
COLLISIONS = (*ON_LEGS, *AT_WAYPOINTS)
CAUSES = ("direct", "missed_turn", "drift")
GROUNDINGS, ALLISIONS = (tuple(f"{kind}_{cause}" for cause in CAUSES) for kind in ("grounding", "allision"))
ACCIDENTS = (*COLLISIONS, *GROUNDINGS, *ALLISIONS)
# A ship's length over its beam and over its draught, where these are not known; and the width of a class (m).
LENGTH_OVER_BEAM, LENGTH_OVER_DRAUGHT, LENGTH_BAND = 6.5, 17.0, 25.0
# Degrees. A route that turns by less goes straight on.
_STRAIGHT = 3.0


class Ships(NamedTuple):
    """An entry for each class, in SI units and transits a year. `reduction` divides its causation factors."""

    ship_type: np.ndarray
    transits: np.ndarray
    speed: np.ndarray
    length: np.ndarray
    beam: np.ndarray
    draught: np.ndarray
    air_draught: np.ndarray
    reduction: np.ndarray


@dataclass(frozen=True)
class Waypoint:
    name: str
    place: complex
    # Divisors of the causation factors, by accident.
    reductions: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Flow:
    """One leg, sailed one way, between two waypoints given by number."""

    leg: str
    start: int
    end: int
    ships: Ships
    lane: Lane
    # How far a ship that misses the turn is followed.
    extension: float = 0.0
    reductions: Mapping[str, float] = field(default_factory=dict)
    check_interval: float | None = None
    # Under power, only ships within half of this width count.
    powered_width: float = math.inf
    # The outermost transits to port and to starboard, for a lane that was fitted.
    seen: tuple[float, float] = (-math.inf, math.inf)

    @property
    def transits(self) -> float:
        return float(self.ships.transits.sum())


@dataclass(frozen=True)
class Network:
    """Flows 2n and 2n + 1 are the two ways of leg n."""

    waypoints: tuple[Waypoint, ...]
    flows: tuple[Flow, ...]
    # By arriving and leaving flow: the share of the arriving ships.
    routes: Mapping[tuple[int, int], float]

    def ends(self, flow: int) -> tuple[complex, complex]:
        return self.waypoints[self.flows[flow].start].place, self.waypoints[self.flows[flow].end].place

    def span(self, flow: int) -> complex:
        start, end = self.ends(flow)
        return end - start

    def angle(self, one: int, other: int) -> float:
        """Between the courses of two flows, from 0 to 180 degrees. Rounded, so that a drawn 10° is 10°."""
        return round(abs(math.degrees(cmath.phase(self.span(other) / self.span(one)))), 6)

    def turning_share(self, flow: int) -> float:
        """k: the share of a flow's ships that do not go straight on to another leg."""
        routes = self.routes.items()
        return max(0.0, 1 - sum(share for (a, b), share in routes if a == flow and self.angle(a, b) < _STRAIGHT))
