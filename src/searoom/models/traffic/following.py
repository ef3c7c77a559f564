"""From fixes to tracks, and from tracks to vessels. One MMSI may be several vessels, and some fixes are false."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import dist, inf

import numpy as np

from searoom.models.traffic.copies import copies
from searoom.models.traffic.tracks import (
    LONGEST_LEG,
    LONGEST_SILENCE,
    SAME_PLACE,
    STAMP_LAG,
    TOP_SPEED,
    Cleaning,
    Fixes,
    legs,
    reach,
    starts,
    whole_runs,
)

# Metres, more than any distance: what puts a candidate behind all others.
_LAST_RESORT = 1e8
# Seconds: the resolution of a stored time.
_INSTANT = 1e-3


@dataclass(frozen=True)
class Tracks:
    """The fixes that survive cleaning, by vessel and then by time. `rows`, `repeats` and `copies` index those given."""

    fixes: Fixes
    rows: np.ndarray
    repeats: np.ndarray
    copies: np.ndarray
    # For each fix, numbers that never fall.
    track: np.ndarray
    vessel: np.ndarray
    # For each leg: part of a track, or else a silence between two tracks of one vessel.
    joined: np.ndarray
    silent: np.ndarray
    # For each leg: some file left out fixes of this time as far from the study.
    away: np.ndarray
    # Rows of two fixes: successive reports of one MMSI that are out of each other's reach.
    jumps: np.ndarray

    @cached_property
    def goes_on(self) -> np.ndarray:
        """For each fix, whether its track has another. The last is false, so -1 may index it."""
        return np.append(self.joined, False)

    @cached_property
    def first_legs(self) -> np.ndarray:
        return np.flatnonzero(self.goes_on & ~np.roll(self.goes_on, 1))

    @cached_property
    def last_legs(self) -> np.ndarray:
        return np.flatnonzero(self.goes_on & ~np.roll(self.goes_on, -1))


@dataclass(slots=True)
class _End:
    """The last fix so far of a track or a vessel."""

    number: int
    time: float
    point: tuple[float, float, float]
    sog: float
    # `_LAST_RESORT` while it has only one fix.
    handicap: float


def _nearest(ends: list[_End], time: float, point: tuple[float, float, float], sog: float, cap: float) -> _End | None:
    """The nearest end within reach; one of a single fix only if there is no other."""
    best, least = None, inf
    for end in ends:
        length, seconds = dist(point, end.point), time - end.time + STAMP_LAG
        if length + end.handicap < least and (
            length <= cap * seconds
            or (length <= TOP_SPEED * seconds and length <= reach(time - end.time, sog, end.sog, cap))
        ):
            best, least = end, length + end.handicap
    return best


def _follow(fixes: Fixes, rows: np.ndarray, rules: Cleaning) -> list[int]:
    """The track of each of `rows`, as its first row; -1 for a fix whose track already has its time."""
    times, sogs, points, numbers = (
        fixes.time[rows].tolist(),
        fixes.sog[rows].tolist(),
        fixes.points(rows),
        rows.tolist(),
    )
    new_mmsi, track = starts(fixes.mmsi[rows]).tolist(), [-1] * len(rows)
    ends: list[_End] = []
    for first, stop in pairwise([*np.flatnonzero(starts(fixes.mmsi[rows], fixes.time[rows])).tolist(), len(rows)]):
        time = times[first]
        ends = [] if new_mmsi[first] else [end for end in ends if time - end.time <= rules.max_gap]
        instant = [first]
        if stop > first + 1:
            # The fix that best continues a track chooses first, so the order of the rows decides nothing.
            apart = [(min([dist(points[i], end.point) for end in ends], default=0), i) for i in range(first, stop)]
            instant = [index for _, index in sorted(apart)]
        for index in instant:
            point, sog = points[index], sogs[index]
            if (end := _nearest(ends, time, point, sog, rules.max_speed)) is None:
                ends.append(_End(numbers[index], time, point, sog, _LAST_RESORT))
                track[index] = numbers[index]
            elif end.time < time:
                end.time, end.point, end.sog, end.handicap = time, point, sog, 0.0
                track[index] = end.number
    return track


def _link(fixes: Fixes, first: np.ndarray, last: np.ndarray, cap: float) -> list[int]:
    """The vessel of each track, as its first row: the nearest that fell silent within reach, recently if any did."""
    times, sogs, points = fixes.time[first].tolist(), fixes.sog[first].tolist(), fixes.points(first)
    # A vessel whose next fixes were left out at ingestion was still being heard.
    heard_until = np.maximum(fixes.time[last], fixes.away_until[last] - _INSTANT).tolist()
    handicaps = (_LAST_RESORT * ((first == last) & np.isinf(fixes.away_until[last]))).tolist()
    closings = map(
        _End, first.tolist(), fixes.time[last].tolist(), fixes.points(last), fixes.sog[last].tolist(), handicaps
    )
    vessel: list[int] = []
    ends: dict[int, _End] = {}
    heard: dict[int, float] = {}
    for index, (new_mmsi, closing) in enumerate(zip(starts(fixes.mmsi[first]).tolist(), closings, strict=True)):
        time, point, sog, ends = times[index], points[index], sogs[index], {} if new_mmsi else ends
        silent = [end for end in ends.values() if heard[end.number] < time]
        recent = [end for end in silent if time - heard[end.number] <= LONGEST_SILENCE]
        if earlier := _nearest(recent, time, point, sog, cap) or _nearest(silent, time, point, sog, cap):
            closing.number, closing.handicap = earlier.number, 0.0
        ends[closing.number], heard[closing.number] = closing, heard_until[index]
        vessel.append(closing.number)
    return vessel


def _first_rows(first: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(np.where(first, np.arange(len(first)), 0))


def _inherit_absences(fixes: Fixes, kept: np.ndarray) -> Fixes:
    """An absence that begins at a dropped fix passes to the kept fix before it, if that is in the same place."""
    lost = np.flatnonzero(~kept & np.isfinite(fixes.away_until))
    heir = _first_rows(kept)[lost]
    same = (fixes.mmsi[heir] == fixes.mmsi[lost]) & (fixes.distance(heir, lost) <= SAME_PLACE)
    lost, heir, until = lost[same], heir[same], fixes.away_until.copy()
    # A late copy's clock cannot say when the absence ended.
    np.maximum.at(until, heir, np.where(fixes.time[heir] == fixes.time[lost], until[lost], fixes.time[heir] + _INSTANT))
    return fixes._replace(away_until=until)


def _carried_absences(vessel: np.ndarray, away_until: np.ndarray) -> np.ndarray:
    """For each fix, the latest end of any absence of its vessel that has begun, whichever file records it."""
    marked = np.flatnonzero(np.isfinite(away_until))
    if not len(marked):
        return away_until
    # In order of vessel and then of end, so that a running maximum of the rank never leaks to the next vessel.
    ranked = marked[np.lexsort((away_until[marked], vessel[marked]))]
    rank = np.full(len(vessel), -1)
    rank[ranked] = np.arange(len(ranked))
    rank = np.maximum.accumulate(rank)
    source = ranked[rank]
    return np.where((rank >= 0) & (vessel[source] == vessel), away_until[source], -np.inf)


def _after(leg_mask: np.ndarray, count: int, first: bool = False) -> np.ndarray:
    """A mask of legs as one of the `count` fixes at which they end."""
    return np.append(first, leg_mask)[:count]


def clean(given: Fixes, rules: Cleaning) -> Tracks:
    """Drop repeats and copies, and follow each vessel. Fixes of one MMSI and time must come in order of position."""
    distinct = starts(given.mmsi, given.time, given.lon, given.lat)
    copy = copies(given) & distinct
    given = _inherit_absences(given, distinct & ~copy)
    rows = np.flatnonzero(distinct & ~copy)
    fixes, count = given.take(rows), len(rows)

    # No track outlasts a silence of its MMSI, so only the spells with an impossible leg need following fix by fix.
    leg = legs(fixes, rules.max_speed)
    new_spell = _after(~leg.same_mmsi | (leg.duration > rules.max_gap), count, True)
    doubtful = _after(leg.too_fast | (leg.same_mmsi & (leg.duration == 0)), count)
    track, tangled = _first_rows(new_spell), np.flatnonzero(whole_runs(new_spell, doubtful))
    track[tangled] = _follow(fixes, tangled, rules)
    new_mmsi = starts(fixes.mmsi)
    several = whole_runs(new_mmsi, doubtful)

    order = np.flatnonzero(track >= 0)
    order = order[np.argsort(track[order], kind="stable")]
    opens = starts(track[order])
    first, last = order[opens], order[np.roll(opens, -1)]
    vessel, linked = _first_rows(new_mmsi)[first], several[first]
    vessel[linked] = _link(fixes, first[linked], last[linked], rules.max_speed)
    vessel = vessel[np.cumsum(opens) - 1]
    by_vessel = np.argsort(vessel, kind="stable")
    order, vessel = order[by_vessel], vessel[by_vessel]

    position = np.full(count, -1)
    position[order] = np.arange(len(order))
    jumps = position[np.flatnonzero(leg.too_fast)[:, None] + [0, 1]]
    kept, same_track = fixes.take(order), np.diff(track[order]) == 0
    joined = same_track & (kept.distance(slice(-1), slice(1, None)) <= LONGEST_LEG)
    until = _carried_absences(vessel, kept.away_until)[:-1]
    # The two ends of an absence have fixes next to them that were left out, so no silence begins or ends there.
    silent = (np.diff(vessel) == 0) & ~joined & np.isinf(kept.away_until[:-1]) & (until != kept.time[1:])
    return Tracks(
        fixes=kept,
        rows=rows[order],
        repeats=np.union1d(np.flatnonzero(~distinct), rows[track < 0]),
        copies=np.flatnonzero(copy),
        track=np.cumsum(_after(~joined, len(order), True)) - 1,
        vessel=vessel,
        joined=joined,
        silent=silent,
        away=np.isfinite(kept.away_until[:-1]) | (until >= kept.time[1:]),
        jumps=jumps[(jumps >= 0).all(axis=1)],
    )
