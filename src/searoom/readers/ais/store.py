"""The tables of an ingested file, and how a group of vessels becomes its part of them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from searoom.geo.cells import COARSE_CELL
from searoom.models.constants import KNOT
from searoom.models.traffic.thinning import thin
from searoom.models.traffic.tracks import LEAST_SPEED_CAP, Cleaning, Fixes, Legs, legs
from searoom.readers.ais.arrays import to_arrow
from searoom.readers.ais.extract_file import Vessels
from searoom.readers.ais.particulars import DRAUGHT_HOLDS, donors
from searoom.readers.ais.regions import boxes_of
from searoom.readers.ais.reports import FIX, NO_POSITION, PARTICULARS, STATIC
from searoom.readers.base import Needs
from searoom.stats.runs import starts, whole_runs

FIXES, ACTIVITY, EXTENT = "fixes.parquet", "activity.parquet", "extent.parquet"
FORMAT = {"searoom_ais_format": "2"}
EXTENT_CELL = COARSE_CELL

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
Columns = dict[str, np.ndarray]


class Kept(NamedTuple):
    fixes: pa.Table
    # The lines of the other fixes.
    left_out: np.ndarray


def unneeded(needs: Needs) -> set[str]:
    return {"heading"} if needs.gates and not needs.areas else set()


def _complete(kept: Columns, rows: np.ndarray, records: Columns, fix_rows: np.ndarray, leg: Legs) -> None:
    """Give `kept`, the copies of `rows`, the particulars they lack: from the vessel's last report, or else its next.

    Reports that no silence or jump parts from the fix come first. An MMSI with a jump may be two vessels, so beyond
    those it takes only from reports without a position, and the rest is left until its tracks are known.
    """
    mmsi, time = records["mmsi"], records["time"]
    new_mmsi, jumps = starts(mmsi), np.zeros(len(mmsi), bool)
    jumps[fix_rows[1:][leg.too_fast]] = True
    breaks = new_mmsi | jumps
    breaks[fix_rows[1:][leg.same_mmsi & (leg.duration > Cleaning.max_gap)]] = True
    stretch = np.cumsum(breaks, dtype=np.int64)
    groupings = [stretch, np.where(whole_runs(new_mmsi, jumps), -stretch, mmsi)]
    unplaced = np.flatnonzero((records["role"] == NO_POSITION) | (records["role"] == STATIC))
    for field in (*PARTICULARS, "name"):
        # A vessel that never tells it has none to give.
        if (told := records[field] >= 0).all() or not told.any():
            continue
        lacking = np.flatnonzero((whole_runs(new_mmsi, told) & ~told)[rows])
        if not len(lacking):
            continue
        values, holds = records[field], 1000 * DRAUGHT_HOLDS if field == "draught" else np.inf
        source = donors(rows[lacking], np.flatnonzero(told), groupings, time, holds)
        still = source == rows[lacking]
        source[still] = donors(source[still], unplaced[told[unplaced]], [mmsi], time, holds)
        kept[field][lacking] = values[source]


def _rounded(values: np.ndarray) -> np.ndarray:
    """Without the noise of single precision, which some files have too."""
    return values.astype(float).round(2)


def _table(kept: Columns, skips: np.ndarray, names: pa.Array) -> pa.Table:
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


def choose(vessels: Vessels, needs: Needs) -> Kept:
    """What a study needs of some whole vessels of an extract."""
    records = vessels.columns
    rows = np.flatnonzero(records["role"] == FIX)
    mmsi, time, lon, lat, resumes = (records[field][rows] for field in ("mmsi", "time", "lon", "lat", "resumes"))
    sog, cog = (_rounded(records[field][rows]) for field in ("sog", "cog"))
    fixes = Fixes(mmsi, time / 1000, lon, lat, sog * KNOT, cog, np.broadcast_to(-np.inf, len(rows)))
    # Two fixes make no leg if the extract left out those between them.
    leg, adjacent = legs(fixes, LEAST_SPEED_CAP * (1 - 1e-6)), resumes[1:] == 0
    leg = leg._replace(same_mmsi=leg.same_mmsi & adjacent, too_fast=leg.too_fast & adjacent)

    chosen, skips = np.arange(len(rows)), np.zeros(len(rows), bool)
    if (boxes := boxes_of(needs)) and len(rows):
        chosen, skips = thin(fixes, leg, boxes)
        skips |= np.append(~adjacent, False)[chosen]
    kept = rows[chosen]
    copies = {field: values[kept] for field, values in records.items()}
    for field in unneeded(needs):
        copies[field][:] = np.nan
    if len(kept):
        _complete(copies, kept, records, rows, leg)
    return Kept(_table(copies, skips, vessels.names), np.delete(records["line"][rows], chosen))
