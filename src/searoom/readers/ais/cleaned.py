"""The files of a source, joined and cleaned, some whole MMSIs at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from searoom.models.constants import KNOT
from searoom.models.traffic.following import Tracks, clean
from searoom.models.traffic.tracks import Cleaning, Fixes, starts, whole_runs
from searoom.readers.ais import store
from searoom.readers.ais.particulars import DRAUGHT_HOLDS, donors
from searoom.readers.ais.sorting import sorted_batches

PARTICULARS = ["vessel_type", "length_m", "beam_m", "draught_m", "imo", "name", "cargo"]
FIX_COLUMNS = ["mmsi", "time", "lon_deg", "lat_deg", "sog_kn", "cog_deg", "away_until"]


@dataclass(frozen=True)
class Cleaned:
    table: pa.Table
    given: Fixes
    tracks: Tracks

    @cached_property
    def _groupings(self) -> list[np.ndarray]:
        """The track, the vessel, and the MMSI unless two vessels used it at once."""
        tracks, fixes = self.tracks, self.tracks.fixes
        new_mmsi = starts(fixes.mmsi)
        overlaps = ~new_mmsi & (np.diff(fixes.time, prepend=0) <= 0)
        return [tracks.track, tracks.vessel, np.where(whole_runs(new_mmsi, overlaps), -1 - tracks.vessel, fixes.mmsi)]

    @cached_property
    def _known(self) -> dict[str, np.ndarray]:
        """For each particular that only some rows have, the tracks' fixes that do."""
        partial = [name for name in PARTICULARS if 0 < self.table[name].null_count < len(self.table)]
        return {name: np.flatnonzero(pc.is_valid(self.table[name]).to_numpy()[self.tracks.rows]) for name in partial}

    def describe(self, fixes: np.ndarray) -> pa.Table:
        """The rows of some of the tracks' fixes, with the particulars that they lack taken from others."""
        table = self.table.take(self.tracks.rows[fixes])
        for name, known in self._known.items():
            if table[name].null_count:
                holds = DRAUGHT_HOLDS if name == "draught_m" else np.inf
                source = self.tracks.rows[donors(fixes, known, self._groupings, self.tracks.fixes.time, holds)]
                table = table.set_column(table.schema.get_field_index(name), name, self.table[name].take(source))
        return table


def _whole_mmsis(folders: Sequence[Path], columns: list[str]) -> Iterator[pa.Table]:
    """At least one table. Of rows with one time and position, those with a speed come first, in order of file."""
    files, order = (
        [folder / store.FIXES for folder in folders],
        "mmsi, time, lon_deg, lat_deg, sog_kn IS NULL, file_index",
    )
    with sorted_batches(files, order, ", ".join(columns)) as batches:
        held = None
        for batch in batches:
            table = pa.Table.from_batches([batch])
            held = table if held is None else pa.concat_tables([held, table])
            mmsi = held["mmsi"].to_numpy()
            if cut := int(np.searchsorted(mmsi, mmsi[-1])):
                yield held.slice(0, cut).combine_chunks()
                held = held.slice(cut)
        yield store.SCHEMA.empty_table().select(columns) if held is None else held.combine_chunks()


def as_fixes(table: pa.Table) -> Fixes:
    def seconds(name: str) -> np.ndarray:
        milliseconds = table[name].cast(pa.timestamp("ms", "UTC")).cast(pa.int64()).to_numpy()
        return np.nan_to_num(milliseconds / 1000, nan=-np.inf)

    mmsi, lon, lat, sog, cog = (table[name].to_numpy() for name in ("mmsi", "lon_deg", "lat_deg", "sog_kn", "cog_deg"))
    return Fixes(mmsi, seconds("time"), lon, lat, sog * KNOT, cog, seconds("away_until"))


def cleaned(folders: Sequence[Path], cleaning: Cleaning, columns: Sequence[str]) -> Iterator[Cleaned]:
    """At least one part. `columns` are read besides those of a fix and the particulars."""
    for table in _whole_mmsis(folders, [*FIX_COLUMNS, *columns, *PARTICULARS]):
        given = as_fixes(table)
        yield Cleaned(table, given, clean(given, cleaning))
