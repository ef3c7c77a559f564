"""From position fixes to tracks: repeats and spikes are dropped, and tracks are split at gaps and jumps."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from searoom.errors import InputError
from searoom.geo.boxes import short_distance
from searoom.models.constants import KNOT

# Ingestion does not know a study's rules. It keeps enough for any rules within these limits (see thinning.py).
LEAST_SPEED_CAP = 20 * KNOT
WIDEST_DEAD_BAND = 1000.0
LONGEST_LEG = 100e3
# Times are stamped to the second, so two reports may be this much further apart than they seem.
CLOCK_RESOLUTION = 1.0


@dataclass(frozen=True)
class Cleaning:
    """The speed cap (m/s), the longest silence within a track (s), and the dead band on each side of a gate (m)."""

    max_speed: float = 40 * KNOT
    max_gap: float = 1800.0
    dead_band: float = 100.0

    def __post_init__(self) -> None:
        if not self.max_speed >= LEAST_SPEED_CAP * (1 - 1e-9):
            raise InputError("the speed cap must be at least 20 kn: it finds false positions, not fast ships")
        if not self.max_gap > 0:
            raise InputError("the longest gap in a track must be more than zero")
        if not 0 <= self.dead_band <= WIDEST_DEAD_BAND:
            raise InputError(f"the dead band must be between 0 and {WIDEST_DEAD_BAND:g} m")


class Fixes(NamedTuple):
    """Positions sorted by vessel and then by time (s). Leg i runs from fix i to fix i + 1."""

    vessel: np.ndarray
    time: np.ndarray
    lon: np.ndarray
    lat: np.ndarray
    # Where the fixes that came next were left out as far from the study, the time of the next one kept; else -inf.
    away_until: np.ndarray

    def take(self, rows: np.ndarray) -> "Fixes":
        return Fixes(*(values[rows] for values in self))


class Legs(NamedTuple):
    # Both ends are one vessel's, and no fix between them was left out.
    real: np.ndarray
    duration: np.ndarray
    length: np.ndarray

    def faster_than(self, speed: float) -> np.ndarray:
        return self.real & (self.length > speed * (self.duration + CLOCK_RESOLUTION))


@dataclass(frozen=True)
class Tracks:
    """The fixes that survive cleaning. `rows`, `repeats` and `spikes` index the fixes given."""

    fixes: Fixes
    rows: np.ndarray
    repeats: np.ndarray
    spikes: np.ndarray
    # For each leg: part of a track, or else a split for silence or for speed.
    joined: np.ndarray
    gap: np.ndarray
    jump: np.ndarray
    leg_length: np.ndarray


def starts(*keys: np.ndarray) -> np.ndarray:
    """True where any key differs from the row before."""
    first = np.zeros(len(keys[0]), bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def legs(fixes: Fixes) -> Legs:
    vessel, time, lon, lat, away_until = fixes
    real = (vessel[1:] == vessel[:-1]) & (away_until[:-1] <= time[:-1])
    return Legs(real, np.diff(time), short_distance(lon[:-1], lat[:-1], lon[1:], lat[1:]))


def _carry_absences(fixes: Fixes) -> Fixes:
    """An absence that one file records holds too for the fixes that other files have within it."""
    marked = np.flatnonzero(np.isfinite(fixes.away_until))
    if not len(marked):
        return fixes
    # In order of vessel and then of end, so that a running maximum of the rank never leaks to the next vessel.
    ranked = marked[np.lexsort((fixes.away_until[marked], fixes.vessel[marked]))]
    rank = np.full(len(fixes.time), -1)
    rank[ranked] = np.arange(len(ranked))
    rank = np.maximum.accumulate(rank)
    source = ranked[rank]
    holds = (rank >= 0) & (fixes.vessel[source] == fixes.vessel)
    until = np.where(holds, fixes.away_until[source], -np.inf)
    first = starts(fixes.vessel, fixes.time)
    last_of_instant = np.append(np.flatnonzero(first)[1:], len(first)) - 1
    return fixes._replace(away_until=until[last_of_instant[np.cumsum(first) - 1]])


def clean(fixes: Fixes, rules: Cleaning) -> Tracks:
    """Keep the first fix of each instant, drop a fix whose legs are both too fast, and mark where tracks split."""
    fixes = _carry_absences(fixes)
    first = starts(fixes.vessel, fixes.time)
    rows = np.flatnonzero(first)
    fast = legs(fixes.take(rows)).faster_than(rules.max_speed)
    spike = np.zeros(len(rows), bool)
    spike[1:-1] = fast[:-1] & fast[1:]
    kept = fixes.take(rows[~spike])
    leg = legs(kept)
    jump = leg.faster_than(rules.max_speed)
    gap = leg.real & ~jump & ((leg.duration > rules.max_gap) | (leg.length > LONGEST_LEG))
    joined = leg.real & ~jump & ~gap
    return Tracks(kept, rows[~spike], np.flatnonzero(~first), rows[spike], joined, gap, jump, leg.length)
