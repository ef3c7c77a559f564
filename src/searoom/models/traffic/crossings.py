"""Where tracks cross a gate."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from searoom.geo.boxes import inside, legs_touching
from searoom.geo.gate import Gate
from searoom.models.traffic.tracks import LONGEST_LEG, WIDEST_DEAD_BAND, Tracks


class Crossings(NamedTuple):
    """Legs that meet the gate's line. `angle` (degrees) is from the gate's normal, positive towards its end."""

    leg: np.ndarray
    time: np.ndarray
    duration: np.ndarray
    direction: np.ndarray
    y: np.ndarray
    speed: np.ndarray
    angle: np.ndarray

    def take(self, rows: np.ndarray) -> "Crossings":
        return Crossings(*(values[rows] for values in self))


@dataclass(frozen=True)
class GateTraffic:
    transits: Crossings
    # Splits of a track whose two ends lie either side of the gate: each may hide a transit.
    gaps: Crossings
    jumps: Crossings
    # Crossings of the gate that the dead band took for jitter, and crossings of its line just beyond its ends.
    jitter: int
    beyond_ends: int


def cross(tracks: Tracks, gate: Gate, dead_band: float) -> GateTraffic:
    """Find the transits of a gate.

    A vessel is on a side once it is `dead_band` from the line or well clear of the gate, and at the first and last fix
    of a track. Each change of side within a track is one transit, placed at the last crossing of the line before it.
    A fix exactly on the line is on its right.
    """
    fixes, box = tracks.fixes, gate.box(WIDEST_DEAD_BAND)
    nearby = legs_touching(box, fixes.lon, fixes.lat)
    nearby = nearby[tracks.leg_length[nearby] <= LONGEST_LEG]
    rows = np.union1d(nearby, nearby + 1)
    lon, lat, time = fixes.lon[rows], fixes.lat[rows], fixes.time[rows]
    y, s = gate.coordinates(lon, lat)
    left = s > 1e-6  # Rounding must not decide the side of a fix that is on the line.
    is_leg = np.zeros(len(rows), bool)
    is_leg[np.searchsorted(rows, nearby)] = True
    joined = is_leg.copy()
    joined[is_leg] = tracks.joined[nearby]

    at = np.flatnonzero(is_leg[:-1] & (left[1:] != left[:-1]))
    along, across, duration = y[at + 1] - y[at], s[at + 1] - s[at], time[at + 1] - time[at]
    share = np.clip(-s[at] / across, 0, 1)
    with np.errstate(divide="ignore"):  # Two vessels' fixes may share an instant; such a leg is never reported.
        speed = np.hypot(along, across) / duration
    angle = np.degrees(np.arctan2(along, np.abs(across)))
    direction = np.where(left[at + 1], 1, -1)
    found = Crossings(rows[at], time[at] + share * duration, duration, direction, y[at] + share * along, speed, angle)
    on_gate = (found.y >= 0) & (found.y <= gate.length)

    first = ~np.roll(joined, 1)
    settled = np.flatnonzero((np.abs(s) >= dead_band) | first | ~joined | ~inside(box, lon, lat))
    changed = settled[1:][(left[settled[1:]] != left[settled[:-1]]) & ~first[settled[1:]]]
    decisive = np.zeros(len(at), bool)
    decisive[np.searchsorted(at, changed) - 1] = True
    just_beyond = ~on_gate & (np.abs(found.y - gate.length / 2) <= gate.length / 2 + WIDEST_DEAD_BAND / 2)
    return GateTraffic(
        transits=found.take(decisive & on_gate),
        gaps=found.take(on_gate & tracks.gap[found.leg]),
        jumps=found.take(on_gate & tracks.jump[found.leg]),
        jitter=int(np.sum(on_gate & joined[at] & ~decisive)),
        beyond_ends=int(np.sum(decisive & just_beyond)),
    )
