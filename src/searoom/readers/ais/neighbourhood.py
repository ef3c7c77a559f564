"""Which records an extract keeps, and the account of them all. No rule of cleaning is used here.

A vessel that comes within REACH of the area is kept whole. Of any other, thinning (models/traffic/thinning.py) can
want only its first and last fix, and the fixes about a silence that leaves time for a visit. These are kept, with the
reports from which they may take their particulars, and the legs that decide whether they may.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from searoom.geo.boxes import Box, short_distance
from searoom.geo.cells import COARSE_CELL, cells, least_distance
from searoom.readers.ais.reports import FIX, NO_POSITION, REPEAT, STATIC, Records
from searoom.readers.ais.spool import in_order
from searoom.stats.runs import ends, starts, whole_runs

# Each errs on the safe side of the limit that thinning uses, as a test checks: metres, metres a second and seconds.
REACH, FASTEST, LAG = 100e3, 31.0, 10.0
SLOWEST_JUMP, SHORTEST_GAP = 10.0, 1800.0
_HOUR = 3_600_000


@dataclass
class Sifted:
    """Of some whole vessels."""

    # With the column `resumes`: true for a fix if the vessel's fix before it is left out.
    records: Records
    vessels: int
    # The lines of the fixes that repeat another, and of those left out.
    repeats: np.ndarray
    left_out: np.ndarray
    # Rows of (hour since 1970, vessels, vessels new that day, first ms, last ms).
    activity: np.ndarray
    # The centres of the cells with a fix, as longitude + latitude * 1j.
    cells: np.ndarray
    bounds: Box | None


def _repeated(lon: np.ndarray, lat: np.ndarray, new_instant: np.ndarray) -> np.ndarray:
    """The fixes with an earlier one's MMSI, time and position. Elsewhere it may be another vessel."""
    tied = np.flatnonzero(~(new_instant & np.roll(new_instant, -1)))
    keys = np.cumsum(new_instant[tied]), lon[tied], lat[tied]
    order = np.lexsort(keys[::-1])
    return tied[order][~starts(*(key[order] for key in keys))]


def sum_activity(rows: np.ndarray) -> np.ndarray:
    """One row for each hour."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    first = np.flatnonzero(starts(rows[:, 0]))
    reducers = (np.minimum, np.add, np.add, np.minimum, np.maximum)
    return np.column_stack([reducer.reduceat(rows[:, i], first) for i, reducer in enumerate(reducers)])


def _activity(mmsi: np.ndarray, time: np.ndarray) -> np.ndarray:
    hour = time // _HOUR
    first = np.flatnonzero(starts(mmsi, hour))
    last = np.append(first[1:], len(hour))[: len(first)] - 1
    new = starts(mmsi[first], hour[first] // 24)
    return sum_activity(np.column_stack([hour[first], np.ones_like(first), new, time[first], time[last]]))


def _wanted(first: np.ndarray, time: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Of the fixes. `first` is true for each vessel's first."""
    same = ~first[1:]
    visits = ends(same & (distance[:-1] + distance[1:] <= FASTEST / 1000 * (np.diff(time) + 1000 * LAG)))
    return ends(same & (visits[:-1] | visits[1:])) | first | np.roll(first, -1)


def _with_donors(records: Records, keep: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Of whole vessels: `keep`, the reports nearest to those that tell what they lack, and every jump and silence."""
    more, unplaced = keep.copy(), np.isin(records["role"], (NO_POSITION, STATIC))
    for bit in range(8):
        tells = (known >> bit) & 1 == 1
        lacking = np.flatnonzero(keep & ~tells)
        for donors in (np.flatnonzero(tells), np.flatnonzero(tells & unplaced)):
            following = np.searchsorted(donors, lacking)
            more[donors[following[following < len(donors)]]] = True
            more[donors[following[following > 0] - 1]] = True
    rows = np.flatnonzero(records["role"] == FIX)
    if len(rows):
        lon, lat, seconds = records["lon"][rows], records["lat"][rows], np.diff(records["time"][rows]) / 1000
        jumps = short_distance(lon[:-1], lat[:-1], lon[1:], lat[1:]) > SLOWEST_JUMP * (seconds + LAG)
        more[rows[ends(jumps | (seconds >= SHORTEST_GAP))]] = True
    return more


def sift(records: Records, known: np.ndarray, area: Sequence[Box]) -> Sifted:
    """Sort some whole vessels, and choose among their records. With no `area`, all are kept.

    `known` has for each profile a bit for each particular that it gives.
    """
    order, mmsi, time = in_order(records)
    role, new_vessel = records["role"].take(order), starts(mmsi)
    rows, fixes, vessels = np.arange(len(order)), order, int(new_vessel.sum())
    if (role != FIX).any():
        rows, vessels = np.flatnonzero(role == FIX), int(starts(mmsi[role != STATIC]).sum())
        fixes, mmsi, time = order[rows], mmsi[rows], time[rows]
    lon, lat = records["lon"].take(fixes), records["lat"].take(fixes)
    repeated = _repeated(lon, lat, starts(mmsi, time))
    records["role"][fixes[repeated]], repeats = REPEAT, records["line"][fixes[repeated]]
    if len(repeated):
        rows, fixes, mmsi, time, lon, lat = (np.delete(each, repeated) for each in (rows, fixes, mmsi, time, lon, lat))
    cell, cell_lon, cell_lat = cells(lon, lat, COARSE_CELL)

    keep = np.full(len(order), not area)
    if area and len(rows):
        distance = least_distance(area, cell_lon, cell_lat, COARSE_CELL).take(cell)
        keep[rows[distance <= REACH]] = True
        keep = whole_runs(new_vessel, keep)
        told = known.take(records["profile"]).take(order)
        varied = np.flatnonzero(whole_runs(new_vessel, starts(told) & ~new_vessel) & ~keep)
        keep[rows[_wanted(starts(mmsi), time, distance)]] = True
        if len(varied):
            some = {name: records[name].take(order[varied]) for name in ("role", "time", "lon", "lat")}
            keep[varied] = _with_donors(some, keep[varied], told[varied])
    missing, resumes = ~keep.take(rows), np.zeros(len(order), np.uint8)
    resumes[rows[1:][missing[:-1] & ~missing[1:]]] = True
    kept = order[keep]
    return Sifted(
        {name: values.take(kept) for name, values in records.items()} | {"resumes": resumes[keep]},
        vessels,
        repeats,
        records["line"].take(fixes[missing]),
        _activity(mmsi, time),
        cell_lon + 1j * cell_lat,
        (lon.min(), lat.min(), lon.max(), lat.max()) if len(rows) else None,
    )
