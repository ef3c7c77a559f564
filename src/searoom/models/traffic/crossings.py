"""Where tracks cross a gate."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from searoom.geo.boxes import distance_to_boxes, inside, legs_touching
from searoom.geo.gate import Gate
from searoom.geo.runs import expand
from searoom.models.traffic.following import Tracks
from searoom.models.traffic.speeds import motion
from searoom.models.traffic.thinning import MARGIN
from searoom.models.traffic.tracks import SAME_PLACE, UNDER_WAY, WIDEST_DEAD_BAND, Fixes, starts

# A fix is late if, this many seconds after a transit or fewer, it leads back against the reported course.
_LATE_WITHIN = 300.0
_CONTRARY = np.radians(120)
_JUST_BEYOND = 500.0


class Crossings(NamedTuple):
    """Legs that meet the gate's line. `angle` (degrees) is from the gate's normal, positive towards its end."""

    leg: np.ndarray
    time: np.ndarray
    duration: np.ndarray
    direction: np.ndarray
    y: np.ndarray
    speed: np.ndarray
    as_reported: np.ndarray
    angle: np.ndarray

    def take(self, rows: np.ndarray) -> "Crossings":
        return Crossings(*(values[rows] for values in self))


@dataclass(frozen=True)
class GateTraffic:
    transits: Crossings
    # Crossings of the gate that were no transit, by the rule that says so.
    jitter: int
    standing: int
    late: int
    # Changes of side just beyond its ends.
    beyond_ends: int


def on_left(s: np.ndarray) -> np.ndarray:
    """A fix on the line is on its right, and rounding must not decide otherwise."""
    return s > 1e-6


def angle_at(gate: Gate, y: np.ndarray, step: np.ndarray) -> np.ndarray:
    local = step * gate.line.tangent(y).conjugate()
    return np.degrees(np.arctan2(local.real, np.abs(local.imag)))


def straight(fixes: Fixes, gate: Gate, first: np.ndarray, last: np.ndarray) -> Crossings:
    """Of the straight ways from `first` to `last`, those that change side, at the speed that each implies."""
    start, end = (gate.place(fixes.lon[rows], fixes.lat[rows]) for rows in (first, last))
    (start_y, start_s), (end_y, end_s) = gate.line.coordinates(start), gate.line.coordinates(end)
    at = on_left(start_s) != on_left(end_s)
    step, time, duration = (end - start)[at], fixes.time[first[at]], (fixes.time[last] - fixes.time[first])[at]
    share, y = gate.line.met_by(start[at], step)
    # Rounding may put the meeting just outside a leg that has an end on the line.
    missed, at_end = share > 1, np.abs(end_s[at]) < np.abs(start_s[at])
    share, y = np.where(missed, at_end, share), np.where(missed, np.where(at_end, end_y[at], start_y[at]), y)
    with np.errstate(divide="ignore"):  # The two fixes of a jump may share an instant.
        speed = np.abs(step) / duration
    direction, measured = np.where(on_left(end_s[at]), 1, -1), np.zeros(len(y), bool)
    return Crossings(
        first[at], time + share * duration, duration, direction, y, speed, measured, angle_at(gate, y, step)
    )


def legs_near(tracks: Tracks, gate: Gate) -> np.ndarray:
    """The legs and silences that may come within the widest dead band, without those that only span fixes left out."""
    fixes = tracks.fixes
    leg = legs_touching(gate.box(WIDEST_DEAD_BAND), fixes.lon, fixes.lat)
    leg = leg[tracks.joined[leg] | tracks.silent[leg]]
    real = ~tracks.away[leg]
    # An absence is another vessel's, or a wrong clock's, if the vessel is seen by the gate meanwhile.
    real[~real] = nearer_end(fixes, gate, leg[~real]) <= MARGIN
    return leg[real]


def nearer_end(fixes: Fixes, gate: Gate, leg: np.ndarray) -> np.ndarray:
    """Metres from the gate's box to the nearer end of each leg."""
    return np.minimum(*(distance_to_boxes([gate.box()], fixes.lon[rows], fixes.lat[rows]) for rows in (leg, leg + 1)))


def _standing(tracks: Tracks, gate: Gate, first: np.ndarray, last: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """Which passages, from `first` to `last`, are those of a vessel that is not going anywhere."""
    fixes, joined = tracks.fixes, tracks.goes_on
    passage, rows = expand(first, last + 1 - first)
    fastest = np.fmax.reduceat(fixes.sog[rows], np.flatnonzero(starts(passage)))
    standing = (fixes.distance(first, last) < SAME_PLACE) | (fastest < UNDER_WAY)
    # A speed may be stuck at 0. The track then shows a vessel that came to the gate and went on.
    at = np.flatnonzero(standing & joined[first - 1] & joined[last])
    ends = np.array([[first[at] - 1, last[at]], [first[at], last[at] + 1]])
    s, time = gate.coordinates(fixes.lon[ends], fixes.lat[ends])[1], fixes.time[ends]
    standing[at] = ~((s[1] - s[0]) * direction[at] >= UNDER_WAY * (time[1] - time[0])).all(axis=0)
    return standing


def _late(tracks: Tracks, gate: Gate, changes: Crossings, counts: np.ndarray) -> np.ndarray:
    """Which changes of side come of a late fix, or only undo one that did. `counts` marks the transits so far."""
    fixes, ends = tracks.fixes, np.array([changes.leg, changes.leg + 1])
    start, end = gate.place(fixes.lon[ends], fixes.lat[ends])
    course = 1j * np.exp(-1j * np.radians(fixes.cog[ends]))
    off_course = np.abs(np.angle(course * (end - start).conjugate()))
    contrary = ((off_course > _CONTRARY) & (fixes.sog[ends] >= UNDER_WAY)).all(axis=0)
    track, late = tracks.track[changes.leg], np.zeros(len(counts), bool)
    current, last_transit, kept_side = -1, -np.inf, 0
    for index in np.flatnonzero(np.isin(track, track[contrary])):
        if track[index] != current:
            current, last_transit, kept_side = track[index], -np.inf, 0
        if changes.direction[index] == kept_side:
            late[index], kept_side = True, 0
        elif contrary[index] and changes.time[index] - last_transit <= _LATE_WITHIN:
            late[index], kept_side = True, -changes.direction[index]
        else:
            last_transit, kept_side = changes.time[index] if counts[index] else last_transit, 0
    return late


def cross(tracks: Tracks, gate: Gate, nearby: np.ndarray, dead_band: float) -> GateTraffic:
    """Find the transits of a gate, among its `legs_near`.

    A vessel is on a side once it is `dead_band` from the line or well clear of the gate, and at the first and last fix
    of a track. Its passage runs from its last fix on one side to its first on the other, and is placed at its last
    crossing of the line.
    """
    fixes, nearby = tracks.fixes, nearby[tracks.joined[nearby]]
    rows = np.union1d(nearby, nearby + 1)
    lon, lat = fixes.lon[rows], fixes.lat[rows]
    s = gate.coordinates(lon, lat)[1]
    left, goes_on = on_left(s), np.zeros(len(rows), bool)
    goes_on[np.searchsorted(rows, nearby)] = True
    crossing = rows[:-1][goes_on[:-1] & (left[1:] != left[:-1])]
    found = straight(fixes, gate, crossing, crossing + 1)

    opens = ~np.roll(goes_on, 1)
    settled = np.flatnonzero(
        (np.abs(s) >= dead_band) | opens | ~goes_on | ~inside(gate.box(WIDEST_DEAD_BAND), lon, lat)
    )
    changed = np.flatnonzero((left[settled[1:]] != left[settled[:-1]]) & ~opens[settled[1:]])
    first, last = rows[settled[changed]], rows[settled[changed + 1]]
    changes = found.take(np.searchsorted(found.leg, last) - 1)

    on_gate, standing = gate.holds(changes.y), _standing(tracks, gate, first, last, changes.direction)
    late = _late(tracks, gate, changes, on_gate & ~standing)
    transits = changes.take(on_gate & ~standing & ~late)
    speed, as_reported, _ = motion(tracks, gate, transits.leg)
    just_beyond = ~on_gate & (np.abs(changes.y - np.clip(changes.y, *gate.span)) <= _JUST_BEYOND)
    return GateTraffic(
        transits=transits._replace(speed=speed, as_reported=as_reported),
        jitter=int(gate.holds(found.y).sum() - on_gate.sum()),
        standing=int(np.sum(on_gate & standing & ~late)),
        late=int(np.sum(on_gate & late)),
        beyond_ends=int(np.sum(just_beyond & ~standing & ~late)),
    )
