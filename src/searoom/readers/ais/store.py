"""The tables of an ingested file, and how a group of vessels becomes its part of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from searoom.geo.boxes import Box, box_between
from searoom.models.traffic.thinning import cells, thin
from searoom.models.traffic.tracks import Fixes, legs, starts
from searoom.readers.ais.arrays import to_arrow
from searoom.readers.ais.reports import FAR_AWAY, FIX, PARTICULARS, REPEATED, STATIC, STEERING, Rejections
from searoom.readers.ais.spool import in_order, take
from searoom.readers.base import Needs

FIXES, ACTIVITY, EXTENT = "fixes.parquet", "activity.parquet", "extent.parquet"
FORMAT = {"searoom_ais_format": "1"}
EXTENT_CELL = 0.1

_TIME = pa.timestamp("ms", "UTC")
# A record's field, and its column.
MEASURES = {
    "sog": "sog_kn",
    "cog": "cog_deg",
    "heading": "heading_deg",
    "status": "status",
    "vessel_type": "vessel_type",
    "length": "length_m",
    "beam": "beam_m",
    "draught": "draught_m",
    "imo": "imo",
}
CODES = ("status", "vessel_type", "imo")
SCHEMA = pa.schema(
    [("mmsi", pa.int32()), ("time", _TIME), ("lon_deg", pa.float64()), ("lat_deg", pa.float64())]
    + [(column, pa.int32() if column in CODES else pa.float64()) for column in MEASURES.values()]
    + [("name", pa.string()), ("line", pa.int64()), ("away_until", _TIME)],
    metadata=FORMAT,
)
_HOUR = 3_600_000
# Draught changes from voyage to voyage; the other particulars do not.
_DRAUGHT_HOLDS = 24 * _HOUR


class Kept(NamedTuple):
    fixes: pa.Table
    rejections: Rejections


@dataclass
class Group:
    """What some whole vessels add to a file's tables."""

    vessels: int
    # For each study's needs.
    kept: list[Kept]
    # Rows of (hour since 1970, vessels, vessels new that day, first ms, last ms).
    activity: np.ndarray
    # Rows of (longitude, latitude) of the cells with a fix.
    cells: np.ndarray
    bounds: Box | None


def unneeded(needs: Needs) -> set[str]:
    return set(STEERING if needs.gates and not needs.areas else ())


def _complete(kept: np.ndarray, rows: np.ndarray, records: np.ndarray) -> None:
    """Give `kept`, the copies of `rows`, the particulars they lack: from the vessel's last report, or else its next."""
    for field in (*PARTICULARS, "name"):
        lacking = np.flatnonzero(~(kept[field] >= 0))
        known = np.flatnonzero(records[field] >= 0) if len(lacking) else lacking
        if not len(known):
            continue
        following = np.searchsorted(known, rows[lacking])
        for source in (known[np.minimum(following, len(known) - 1)], known[np.maximum(following - 1, 0)]):
            holds = records["mmsi"][source] == kept["mmsi"][lacking]
            if field == "draught":
                holds &= np.abs(records["time"][source] - kept["time"][lacking]) <= _DRAUGHT_HOLDS
            kept[field][lacking[holds]] = records[field][source[holds]]


def _table(kept: np.ndarray, skips: np.ndarray, names: pa.Array) -> pa.Table:
    columns = [to_arrow(kept["mmsi"]), to_arrow(kept["time"], _TIME), to_arrow(kept["lon"]), to_arrow(kept["lat"])]
    for field in MEASURES:
        known = ~np.isnan(kept[field])
        # Rounding removes the noise of single precision, which some files have too.
        values = np.where(known, kept[field], 0).astype(float).round(2)
        columns.append(to_arrow(values.astype(np.int32) if field in CODES else values, valid=known))
    columns.append(names.take(to_arrow(kept["name"], valid=kept["name"] >= 0)))
    columns += [to_arrow(kept["line"]), to_arrow(np.roll(kept["time"], -1), _TIME, skips)]
    return pa.Table.from_arrays(columns, schema=SCHEMA)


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


def digest(records: np.ndarray, names: pa.Array, wanted: Sequence[Needs]) -> Group:
    """Sort some whole vessels, and keep what each study needs of them."""
    records = in_order(records)
    role, mmsi, time, line = (np.ascontiguousarray(records[field]) for field in ("role", "mmsi", "time", "line"))
    vessels = int(starts(mmsi[role != STATIC]).sum())
    rows = np.flatnonzero(role == FIX)
    first = starts(mmsi[rows], time[rows])
    repeats, rows = line[rows[~first]], rows[first]
    mmsi, time, lon, lat = mmsi[rows], time[rows], records["lon"][rows], records["lat"][rows]
    fixes = Fixes(mmsi, time / 1000, lon, lat, np.full(len(rows), -np.inf))
    leg = legs(fixes)

    kept = []
    for needs in wanted:
        boxes = [*(box_between(*gate) for gate in needs.gates), *needs.areas]
        chosen, skips = np.arange(len(rows)), np.zeros(len(rows), bool)
        rejections = Rejections()
        rejections.add(REPEATED, repeats)
        if boxes and len(rows):
            chosen, skips = thin(fixes, leg, boxes)
            rejections.add(FAR_AWAY, np.delete(line[rows], chosen))
        copies = take(records, rows[chosen])
        for field in unneeded(needs):
            copies[field] = np.nan
        _complete(copies, rows[chosen], records)
        kept.append(Kept(_table(copies, skips, names), rejections))
    bounds = (lon.min(), lat.min(), lon.max(), lat.max()) if len(rows) else None
    return Group(vessels, kept, _activity(mmsi, time), np.column_stack(cells(lon, lat, EXTENT_CELL)[1:]), bounds)
