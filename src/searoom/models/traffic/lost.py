"""Transits that the AIS suggests and does not show."""

from dataclasses import dataclass

import numpy as np

from searoom.geo.boxes import inside
from searoom.geo.gate import Gate
from searoom.models.constants import KNOT
from searoom.models.traffic.crossings import Crossings, angle_at, nearer_end, on_left, straight
from searoom.models.traffic.following import Tracks
from searoom.models.traffic.speeds import motion
from searoom.models.traffic.tracks import LONGEST_LEG, LONGEST_SILENCE, SAME_PLACE

# A track is carried to the gate from no further than this (m), and at no less than this speed.
_FURTHEST_CARRIED = 1000.0
_LEAST_SPEED = 3 * KNOT


@dataclass(frozen=True)
class Lost:
    # Tracks that end, or start, just short of the gate, as carried straight on to it. The leg is the last, or first.
    short: Crossings
    # The other silences whose ends lie either side of the gate.
    gaps: Crossings
    # How many impossible legs cross it.
    jumps: int


def _carried(tracks: Tracks, gate: Gate, leg: np.ndarray, sense: int, period: tuple[float, float]) -> Crossings:
    """The tracks that meet the gate if run on from the end of `leg` (sense +1), or back from its start (-1)."""
    fixes, tip = tracks.fixes, leg + (sense > 0)
    near = inside(gate.box(1.1 * _FURTHEST_CARRIED), fixes.lon[tip], fixes.lat[tip])
    leg, tip = leg[near], tip[near]
    speed, as_reported, step = motion(tracks, gate, leg)
    moving = (speed >= _LEAST_SPEED) & ~(fixes.sog[tip] < _LEAST_SPEED) & (step != 0)
    leg, tip, speed, as_reported, step = (values[moving] for values in (leg, tip, speed, as_reported, step))

    place = gate.place(fixes.lon[tip], fixes.lat[tip])
    distance, y = gate.line.met_by(place, sense * step / np.abs(step))
    time = fixes.time[tip] + sense * distance / speed
    direction = np.where((step * gate.line.tangent(y).conjugate()).imag > 0, 1, -1)
    # A track that ends on the line may have crossed it already.
    still_to_cross = on_left(gate.line.coordinates(place)[1]) != (sense * direction > 0)
    meets = (distance <= _FURTHEST_CARRIED) & gate.holds(y) & still_to_cross & (time >= period[0]) & (time <= period[1])
    found = Crossings(leg, time, distance / speed, direction, y, speed, as_reported, angle_at(gate, y, step))
    return found.take(meets)


def lost(tracks: Tracks, gate: Gate, nearby: np.ndarray, period: tuple[float, float]) -> Lost:
    """`nearby` are the gate's `legs_near`, and `period` holds the times of the record's first and last fix."""
    fixes = tracks.fixes
    ending = _carried(tracks, gate, tracks.last_legs, 1, period)
    starting = _carried(tracks, gate, tracks.first_legs, -1, period)

    def silences(leg: np.ndarray) -> np.ndarray:
        return leg[tracks.silent[leg] & (fixes.time[leg + 1] - fixes.time[leg] <= LONGEST_SILENCE)]

    # A track that stops short and starts again beyond the gate made one transit.
    before = starting.leg - 1
    again = np.isin(starting.leg * starting.direction, (ending.leg + 2) * ending.direction)
    again[again] = np.isin(before[again], silences(before[again]))
    short = Crossings(*map(np.concatenate, zip(ending, starting.take(~again), strict=True)))

    leg = np.setdiff1d(silences(nearby), np.append(ending.leg + 1, before))
    leg = leg[(fixes.distance(leg, leg + 1) >= SAME_PLACE) & (nearer_end(fixes, gate, leg) <= LONGEST_LEG)]
    gaps = straight(fixes, gate, leg, leg + 1)

    jumps = tracks.jumps[fixes.distance(*tracks.jumps.T) <= LONGEST_LEG]
    jumps = jumps[inside(gate.box(LONGEST_LEG), fixes.lon[jumps[:, 0]], fixes.lat[jumps[:, 0]])]
    return Lost(short, gaps.take(gate.holds(gaps.y)), int(gate.holds(straight(fixes, gate, *jumps.T).y).sum()))
