"""Reports that arrive again under a later time stamp, from a second feed or a wrong clock."""

from math import dist

import numpy as np

from searoom.geo.cells import numbered
from searoom.models.traffic.tracks import SAME_PLACE, UNDER_WAY, Fixes, starts, whole_runs

# Seconds: more than any time zone's offset, and less than a timetable's day.
LONGEST_LAG = 15 * 3600.0


def places(mmsi: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """A number for each MMSI and position, counted as they are met. Rarely, two share one."""
    key = mmsi.astype(np.uint64)
    for degrees in (lon, lat):
        key *= np.uint64(0x9E3779B97F4A7C15)
        key ^= (key >> np.uint64(32)) ^ degrees.view(np.uint64)
    return numbered(key)[0]


def echoes(fixes: Fixes) -> np.ndarray:
    """True for a fix with the position, speed and course of one of its MMSI's shortly before."""
    echo = np.zeros(len(fixes.time), bool)
    if not len(echo):
        return echo
    place = places(fixes.mmsi, fixes.lon, fixes.lat)
    rows = np.flatnonzero(np.bincount(place)[place] > 1)
    place = place[rows]
    # One feed may lack the speed or the course. Then the position decides.
    motion = [
        np.where(np.bincount(place, np.isnan(values))[place] > 0, 0, values)
        for values in (fixes.sog[rows], fixes.cog[rows])
    ]
    order = np.lexsort((*motion, place))
    rows = rows[order]
    time = fixes.time[rows]
    original = starts(fixes.mmsi[rows], fixes.lon[rows], fixes.lat[rows], *(values[order] for values in motion))
    original[1:] |= np.diff(time) > LONGEST_LAG
    echo[rows] = ~original
    # Under way the lag runs from the original, or a copy would pass tomorrow's voyage off as a copy too.
    pending = ~(fixes.sog[rows] < UNDER_WAY)
    while pending.any():
        rows, time, original = rows[pending], time[pending], original[pending]
        late = time - time[original][np.cumsum(original) - 1] > LONGEST_LAG
        original, pending = late & ~np.roll(late, 1), late
        echo[rows[original]] = False
    return echo


def _stale(fixes: Fixes, rows: np.ndarray, echo: np.ndarray) -> list[int]:
    """The echoes among `rows` that are not in the same place as the last different position kept."""
    stale: list[int] = []
    last = before = None
    each = zip(rows.tolist(), starts(fixes.mmsi[rows]).tolist(), echo.tolist(), fixes.points(rows), strict=True)
    for row, new_mmsi, is_echo, point in each:
        if new_mmsi:
            last = before = None
        different = before if point == last else last
        if is_echo and different and dist(point, different) > SAME_PLACE:
            stale.append(row)
        else:
            before, last = different, point
    return stale


def copies(fixes: Fixes) -> np.ndarray:
    """True for each echo that must go. Those of a vessel at rest stay, while it is still where it was."""
    echo = echoes(fixes)
    copy = echo & (fixes.sog >= UNDER_WAY)
    if not (echo & ~copy).any():
        return copy
    rows = np.flatnonzero(~copy)
    echo, new_mmsi = echo[rows], starts(fixes.mmsi[rows])
    moved = starts(fixes.mmsi[rows], fixes.lon[rows], fixes.lat[rows])
    at = np.flatnonzero(moved)
    arrived = ~new_mmsi[at] & (fixes.distance(rows[at - 1], rows[at]) > SAME_PLACE)
    # Until an echo is dropped, the last different position is simply the one before. Few MMSIs drop any.
    doubtful = whole_runs(new_mmsi, echo & arrived[np.cumsum(moved) - 1])
    # Two different positions that are sure to be kept hide all that came before them.
    doubtful[:-2] &= echo[:-2] | echo[1:-1] | echo[2:] | ~moved[2:]
    copy[_stale(fixes, rows[doubtful], echo[doubtful])] = True
    return copy
