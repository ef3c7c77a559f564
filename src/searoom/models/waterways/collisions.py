"""Collision candidates on legs and at waypoints (Pedersen 1995; Friis-Hansen 2008)."""

import cmath
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from searoom.models.constants import YEAR
from searoom.models.traffic import meetings
from searoom.models.waterways.lanes import on_collision_course
from searoom.models.waterways.network import Flow, Network, Ships

Route = tuple[int, int]


class Pairs(NamedTuple):
    """Candidates a year by class of the first flow and class of the second, at a leg or waypoint given by number."""

    accident: str
    place: int
    first: Ships
    second: Ships
    candidates: np.ndarray
    # Of the place.
    reduction: float
    angle: float

    def frequencies(self, causation: Mapping[str, float]) -> np.ndarray:
        by_class = np.sqrt(np.outer(self.first.reduction, self.second.reduction))
        return self.candidates * causation[self.accident] / (self.reduction * by_class)


def _streams(one: Ships, other: Ships, sign: int = 1) -> tuple[meetings.Stream, meetings.Stream]:
    first = meetings.Stream(*(values[:, None] for values in (one.transits, one.speed, one.length, one.beam)))
    return first, meetings.Stream(other.transits, sign * other.speed, other.length, other.beam)


def _on_leg(leg: int, length: float, one: Flow, other: Flow, *, opposed: bool) -> Pairs:
    first, second = _streams(one.ships, other.ships, -1 if opposed else 1)
    overlap = on_collision_course(one.lane, other.lane, (first.breadth + second.breadth) / 2, opposed=opposed)
    candidates, accident = meetings.meetings(first, second, length) * overlap, "head_on" if opposed else "overtaking"
    reduction = (one.reductions.get(accident, 1) * other.reductions.get(accident, 1)) ** 0.5
    once = candidates if opposed else np.triu(candidates, 1)
    return Pairs(accident, leg, one.ships, other.ships, once, reduction, 180.0 * opposed)


def _encounter(network: Network, one: Route, other: Route) -> str | None:
    """Of two routes that arrive at a waypoint on different legs."""
    if one[1] == other[1]:
        return "merging"
    if one == (other[1] ^ 1, other[0] ^ 1):
        return "bend"

    def on_circle(outward: int, *, leaving: bool) -> tuple[float, int, bool]:
        """Clockwise. Ships keep to starboard, so a leg's way in comes just before its way out."""
        return -cmath.phase(network.span(outward)), outward, leaving

    (low, high), ends = (
        sorted([on_circle(arriving ^ 1, leaving=False), on_circle(leaving, leaving=True)])
        for arriving, leaving in (one, other)
    )
    return "crossing" if sum(low < end < high for end in ends) == 1 else None


def pairs(network: Network) -> Iterator[Pairs]:
    flows = network.flows
    for leg, (forward, reverse) in enumerate(zip(flows[::2], flows[1::2], strict=True)):
        length = abs(network.span(2 * leg))
        if forward.transits and reverse.transits:
            yield _on_leg(leg, length, forward, reverse, opposed=True)
        yield from (_on_leg(leg, length, flow, flow, opposed=False) for flow in (forward, reverse) if flow.transits)
    for place, waypoint in enumerate(network.waypoints):
        routes = [route for route, share in network.routes.items() if share and flows[route[0]].end == place]
        for one, other in combinations(routes, 2):
            angle = network.angle(one[0], other[0])
            if abs(angle - 90) > 90 - meetings.LEAST_CROSSING_ANGLE or not (
                accident := _encounter(network, one, other)
            ):
                continue
            ships = flows[one[0]].ships, flows[other[0]].ships
            first, second = _streams(*ships)
            both = network.routes[one] * first.transits * network.routes[other] * second.transits
            candidates = both * meetings.danger_time(first, second, angle) / YEAR
            yield Pairs(accident, place, *ships, candidates, waypoint.reductions.get(accident, 1), angle)
