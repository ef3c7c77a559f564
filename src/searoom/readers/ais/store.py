"""The tables of an ingested file, and how a group of vessels becomes its part of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from searoom.geo.boxes import Box, box_between
from searoom.models.constants import KNOT
from searoom.models.traffic.thinning import cells, thin
from searoom.models.traffic.tracks import LEAST_SPEED_CAP, Cleaning, Fixes, Legs, legs, starts, whole_runs
from searoom.readers.ais.arrays import to_arrow
from searoom.readers.ais.particulars import DRAUGHT_HOLDS, donors
from searoom.readers.ais.reports import FAR_AWAY, FIX, PARTICULARS, REPEATED, STATIC, Rejections
from searoom.readers.ais.spool import in_order, take
from searoom.readers.base import Needs

FIXES, ACTIVITY, EXTENT = "fixes.parquet", "activity.parquet", "extent.parquet"
FORMAT = {"searoom_ais_format": "2"}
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
    "cargo": "cargo",
}
CODES = ("status", "vessel_type", "imo", "cargo")
SCHEMA = pa.schema(
    [("mmsi", pa.int32()), ("time", _TIME), ("lon_deg", pa.float64()), ("lat_deg", pa.float64())]
    + [(column, pa.int32() if column in CODES else pa.float64()) for column in MEASURES.values() if column != "cargo"]
    + [("name", pa.string()), ("cargo", pa.int32()), ("line", pa.int64()), ("away_until", _TIME)],
    metadata=FORMAT,
)
_HOUR = 3_600_000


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
    return {"heading"} if needs.gates and not needs.areas else set()


def _complete(kept: np.ndarray, rows: np.ndarray, records: np.ndarray, fix_rows: np.ndarray, leg: Legs) -> None:
    """Give `kept`, the copies of `rows`, the particulars they lack: from the vessel's last report, or else its next.

    Reports that no silence or jump parts from the fix come first. An MMSI with a jump may be two vessels, so beyond
    those it takes only from reports without a position, and the rest is left until its tracks are known.
    """
    mmsi, time = np.ascontiguousarray(records["mmsi"]), records["time"]
    new_mmsi, jumps = starts(mmsi), np.zeros(len(records), bool)
    jumps[fix_rows[1:][leg.too_fast]] = True
    breaks = new_mmsi | jumps
    breaks[fix_rows[1:][leg.same_mmsi & (leg.duration > Cleaning.max_gap)]] = True
    stretch = np.cumsum(breaks, dtype=np.int64)
    groupings = [stretch, np.where(whole_runs(new_mmsi, jumps), -stretch, mmsi)]
    unplaced = np.flatnonzero(records["role"] != FIX)
    for field in (*PARTICULARS, "name"):
        if not len(lacking := np.flatnonzero(~(kept[field] >= 0))):
            continue
        values, holds = records[field], 1000 * DRAUGHT_HOLDS if field == "draught" else np.inf
        source = donors(rows[lacking], np.flatnonzero(values >= 0), groupings, time, holds)
        still = source == rows[lacking]
        source[still] = donors(source[still], unplaced[values[unplaced] >= 0], [mmsi], time, holds)
        kept[field][lacking] = values[source]


def _rounded(values: np.ndarray) -> np.ndarray:
    """Without the noise of single precision, which some files have too."""
    return values.astype(float).round(2)


def _table(kept: np.ndarray, skips: np.ndarray, names: pa.Array) -> pa.Table:
    columns = {
        "mmsi": to_arrow(kept["mmsi"]),
        "time": to_arrow(kept["time"], _TIME),
        "lon_deg": to_arrow(kept["lon"]),
        "lat_deg": to_arrow(kept["lat"]),
        "name": names.take(to_arrow(kept["name"], valid=kept["name"] >= 0)),
        "line": to_arrow(kept["line"]),
        "away_until": to_arrow(np.roll(kept["time"], -1), _TIME, skips),
    }
    for field, column in MEASURES.items():
        known = ~np.isnan(kept[field])
        values = _rounded(np.where(known, kept[field], 0))
        columns[column] = to_arrow(values.astype(np.int32) if field in CODES else values, valid=known)
    return pa.Table.from_arrays([columns[name] for name in SCHEMA.names], schema=SCHEMA)


def _repeated(records: np.ndarray, rows: np.ndarray, new_instant: np.ndarray) -> np.ndarray:
    """True for each of `rows` with an earlier one's MMSI, time and position. Elsewhere it may be another vessel."""
    repeated, tied = np.zeros(len(rows), bool), np.flatnonzero(~(new_instant & np.roll(new_instant, -1)))
    keys = np.cumsum(new_instant[tied]), records["lon"][rows[tied]], records["lat"][rows[tied]]
    order = np.lexsort(keys[::-1])
    repeated[tied[order]] = ~starts(*(key[order] for key in keys))
    return repeated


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
    repeated = _repeated(records, rows, starts(mmsi[rows], time[rows]))
    repeats, rows = line[rows[repeated]], rows[~repeated]
    mmsi, time, lon, lat = mmsi[rows], time[rows], records["lon"][rows], records["lat"][rows]
    sog, cog = (_rounded(records[field][rows]) for field in ("sog", "cog"))
    fixes = Fixes(mmsi, time / 1000, lon, lat, sog * KNOT, cog, np.broadcast_to(-np.inf, len(rows)))
    leg = legs(fixes, LEAST_SPEED_CAP * (1 - 1e-6))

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
        _complete(copies, rows[chosen], records, rows, leg)
        kept.append(Kept(_table(copies, skips, names), rejections))
    bounds = (lon.min(), lat.min(), lon.max(), lat.max()) if len(rows) else None
    return Group(vessels, kept, _activity(mmsi, time), np.column_stack(cells(lon, lat, EXTENT_CELL)[1:]), bounds)
