"""Groundings and allisions of one flow: on its course, after a missed turn, and adrift (Friis-Hansen 2008)."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import shapely

from searoom.geo.sweep import Edges, Sweep, along_and_across
from searoom.models.manoeuvring.causes import blackouts, unnoticed
from searoom.models.waterways.lanes import Part
from searoom.models.waterways.network import Flow, Network

# Rays across each part of a lane under power, and the most corners of hazards at which they are divided further.
_POWERED_RAYS, _MOST_CORNERS = 1200, 3000
# Lines of drift across a leg, starts along each in each part of the lane, and the standard deviations they span.
_DRIFT_LINES, _DRIFT_STARTS, _DRIFT_TAIL = 400, 24, 4.5
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass
class Chart:
    """Polygons. `level` is a depth area's least depth, minus infinity for land, or a structure's clearance."""

    shapes: np.ndarray
    structure: np.ndarray
    level: np.ndarray
    _edges: dict[float, Edges] = field(default_factory=dict)

    def edges(self, margin: float) -> Edges:
        if margin not in self._edges:
            self._edges[margin] = Edges.of(shapely.buffer(self.shapes, margin, quad_segs=4) if margin else self.shapes)
        return self._edges[margin]

    def stopping(self, draught: float, air_draught: float) -> bytes:
        """Which polygons are hazards, in a form that can be a key."""
        return (self.level <= np.where(self.structure, air_draught, draught)).tobytes()


@dataclass(frozen=True)
class Rules:
    causation: Mapping[str, float]
    check_interval: float
    # Blackouts a year at sea, for a type of ship.
    blackout_rate: Callable[[str], float]
    drift_speed: float
    # The share of drift by the bearing that it comes from, in degrees.
    rose: Mapping[float, float]
    # The probability of no repair yet, after so many seconds.
    unrepaired: Callable[[np.ndarray], np.ndarray]
    anchor_probability: float
    # In draughts, and in ship lengths.
    anchor_depth: float
    anchor_distance: float
    # Equally likely heights of the water above the chart's datum.
    water_levels: tuple[float, ...] = (0.0,)
    widen: bool = False


class Strikes(NamedTuple):
    """For the rays of one class that meet a hazard: which, where, and the accidents a year."""

    cause: str
    ship: int
    hazard: np.ndarray
    place: np.ndarray
    frequency: np.ndarray
    # Accidents a year from beyond the outermost transit seen, and transits a year that start within a hazard.
    unseen: float = 0.0
    aground: float = 0.0


def _margins(flow: Flow, rules: Rules) -> dict[float, np.ndarray]:
    """The classes that share each widening of the hazards."""
    margins = np.round(flow.ships.beam) / 2 * rules.widen
    sailing = flow.ships.transits > 0
    return {float(margin): np.flatnonzero(sailing & (margins == margin)) for margin in np.unique(margins[sailing])}


def _factors(cause: str, flow: Flow, chart: Chart, rules: Rules) -> np.ndarray:
    """P_c over the leg's reduction, for each polygon."""
    allision, grounding = (
        rules.causation[name] / flow.reductions.get(name, 1) for name in (f"allision_{cause}", f"grounding_{cause}")
    )
    return np.where(chart.structure, allision, grounding)


def _divided(edges: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """With a division at each corner, so that no narrow pile falls between two rays."""
    corners = np.unique(corners[(corners > edges.min()) & (corners < edges.max())])
    return np.union1d(edges, corners[:: len(corners) // _MOST_CORNERS + 1])


def _met(sweep: Sweep, line: np.ndarray, start: np.ndarray, chosen: bytes) -> tuple[np.ndarray, ...]:
    return sweep.first_met(np.frombuffer(chosen, bool), line, start)


def powered(network: Network, number: int, chart: Chart, rules: Rules) -> Iterator[Strikes]:
    flow, origin, span = network.flows[number], network.ends(number)[0], network.span(number)
    ships, length, heading, turning = flow.ships, abs(span), span / abs(span), network.turning_share(number)
    across = np.concatenate([np.linspace(*part.reach(), _POWERED_RAYS + 1) for part in flow.lane])
    across = np.clip(across, -flow.powered_width / 2, flow.powered_width / 2)
    for margin, classes in _margins(flow, rules).items():
        edges = chart.edges(margin)
        x, z = along_and_across(edges.start - origin, heading)
        bounds = _divided(_divided(across, z[(x > 0) & (x < length + flow.extension)]), z[chart.structure[edges.owner]])
        offsets, mass = (bounds[1:] + bounds[:-1]) / 2, np.sum([part.masses(bounds) for part in flow.lane], axis=0)
        sweep, line = Sweep(edges, origin, heading, offsets), np.arange(len(offsets))
        unseen = (offsets < flow.seen[0]) | (offsets > flow.seen[1])
        for cause, start, reach in (("direct", 0.0, length), ("missed_turn", length, flow.extension)):
            met, factors = (
                cache(partial(_met, sweep, line, np.full(len(line), start))),
                _factors(cause, flow, chart, rules),
            )
            for ship, level in ((ship, level) for ship in classes for level in rules.water_levels):
                distance, hazard, inside = met(chart.stopping(ships.draught[ship] - level, ships.air_draught[ship]))
                hit, transits = distance <= reach, ships.transits[ship] / len(rules.water_levels)
                frequency = transits / ships.reduction[ship] * mass[hit] * factors[hazard[hit]]
                place = origin + heading * (start + distance[hit] - 1j * offsets[hit])
                if cause == "direct":
                    doubts = frequency[unseen[hit]].sum(), transits * mass[inside].sum()
                    yield Strikes(cause, ship, hazard[hit], place, frequency, *doubts)
                else:
                    interval = flow.check_interval or rules.check_interval
                    frequency *= turning * unnoticed(distance[hit], ships.speed[ship], interval)
                    yield Strikes(cause, ship, hazard[hit], place, frequency)


def _starts(part: Part, length: float, drift: complex, bounds: np.ndarray) -> tuple[np.ndarray, ...]:
    """Blackouts within one part of a lane: the line of each, its distance along that, and its share of the flow.

    `drift` is the heading of the lines as seen from the leg, and `bounds` are the edges of the strips around them.
    """
    offsets = (bounds[1:] + bounds[:-1]) / 2
    foot, low, high = -1j * drift * offsets, np.full(len(offsets), -np.inf), np.full(len(offsets), np.inf)
    for at, rate, ends in ((foot.real, drift.real, (0, length)), (-foot.imag, -drift.imag, part.reach(_DRIFT_TAIL))):
        one, other = ((end - at) / (rate or 1e-12) for end in ends)
        low, high = np.maximum(low, np.minimum(one, other)), np.minimum(high, np.maximum(one, other))
    line = np.flatnonzero(high > low)
    step = (high - low)[line, None] / _DRIFT_STARTS
    # Staggered from line to line, so that the errors at the edge of a hazard cancel.
    start = low[line, None] + step * (np.arange(_DRIFT_STARTS) + (0.5 + line[:, None] * _GOLDEN) % 1)
    share = part.density(-(foot[line, None] + drift * start).imag) * step * np.diff(bounds)[line, None]
    return np.repeat(line, _DRIFT_STARTS), start.ravel(), share.ravel() * part.weight / share.sum()


def adrift(network: Network, number: int, chart: Chart, rules: Rules) -> Iterator[Strikes]:
    flow, origin, span = network.flows[number], network.ends(number)[0], network.span(number)
    ships, length, factors = flow.ships, abs(span), _factors("drift", flow, chart, rules)
    lane = [part for part in flow.lane if part.weight]
    for bearing, probability in ((bearing, share) for bearing, share in rules.rose.items() if share):
        heading = -1j * np.exp(-1j * math.radians(bearing))
        drift = heading * length / span
        corners = [np.add.outer([0, length], -1j * np.array(part.reach(_DRIFT_TAIL))) for part in lane]
        reaches = [along_and_across(each, drift)[1] for each in corners]
        # Parts of much the same reach, as where the drift is across the leg, share their lines.
        whole = np.linspace(np.min(reaches), np.max(reaches), _DRIFT_LINES + 1)
        narrow = [np.linspace(z.min(), z.max(), _DRIFT_LINES // 4) for z in reaches if np.ptp(z) < np.ptp(whole) / 3]
        for margin, classes in _margins(flow, rules).items():
            edges = chart.edges(margin)
            piles = along_and_across(edges.start[chart.structure[edges.owner]] - origin, heading)[1]
            bounds = _divided(np.concatenate([whole, *narrow]), piles)
            offsets = (bounds[1:] + bounds[:-1]) / 2
            starts = [_starts(part, length, drift, bounds) for part in lane]
            line, start, share = map(np.concatenate, zip(*starts, strict=True))
            sweep = Sweep(edges, origin, heading, offsets)
            charted = Sweep(chart.edges(0), origin, heading, offsets) if margin else sweep
            met, shoaling = (cache(partial(_met, each, line, start)) for each in (sweep, charted))
            for ship, level in ((ship, level) for ship in classes for level in rules.water_levels):
                distance, hazard, _ = met(chart.stopping(ships.draught[ship] - level, ships.air_draught[ship]))
                if not len(hit := np.flatnonzero(np.isfinite(distance))):
                    continue
                distance, hazard = distance[hit], hazard[hit]
                to_ground, _, over = shoaling(chart.stopping(rules.anchor_depth * ships.draught[ship] - level, -np.inf))
                anchors = (
                    distance - np.where(over[hit], 0, to_ground[hit]) >= rules.anchor_distance * ships.length[ship]
                )
                events = blackouts(
                    ships.transits[ship], rules.blackout_rate(ships.ship_type[ship]), length, ships.speed[ship]
                )
                arrives = rules.unrepaired(distance / rules.drift_speed) * (1 - rules.anchor_probability * anchors)
                frequency = events * probability / len(rules.water_levels) * share[hit] * arrives * factors[hazard]
                place = origin + heading * (start[hit] + distance - 1j * offsets[line[hit]])
                yield Strikes("drift", ship, hazard, place, frequency)
