"""What analyses ask of ingested AIS. `folders` are those of a source's files, in any order of time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from searoom.errors import InputError
from searoom.geo.boxes import METRES_PER_DEGREE, Box, distance_to_boxes, inside, widen
from searoom.geo.gate import Gate
from searoom.models.constants import KNOT
from searoom.models.traffic.coverage import Activity, Coverage, judge
from searoom.models.traffic.tracks import Cleaning
from searoom.readers.ais import store
from searoom.readers.ais.cleaned import cleaned
from searoom.readers.ais.passages import Passages as Passages
from searoom.readers.ais.passages import Tally
from searoom.readers.ais.sorting import sorted_batches


@dataclass(frozen=True)
class Extent:
    """Where the files have fixes, kept or not: the centres of cells of 0.1 degree."""

    lon: np.ndarray
    lat: np.ndarray

    @property
    def bounds(self) -> Box:
        half = store.EXTENT_CELL / 2
        edges = (self.lon.min() - half, self.lat.min() - half, self.lon.max() + half, self.lat.max() + half)
        west, south, east, north = (round(float(edge), 6) for edge in edges)
        return west, south, east, north

    def _reaches(self, box: Box) -> bool:
        return bool(distance_to_boxes([box], self.lon, self.lat).min() <= store.EXTENT_CELL * METRES_PER_DEGREE)

    def explain(self, gate: Gate) -> str:
        """The likeliest reason why nothing crosses a gate."""
        if self._reaches(gate.box()):
            return "The AIS has vessels within about 15 km of the gate: check that it runs from bank to bank."
        (lon, lat), (west, south, east, north) = gate.start, self.bounds
        where = f"The AIS lies between longitudes {west:g} and {east:g}, and latitudes {south:g} and {north:g}"
        if abs(lon) <= 90 and self._reaches(widen((lat, lon, lat, lon), gate.length)):
            return f"Longitude and latitude look swapped: write [{lat}, {lon}], longitude first. {where}."
        if self._reaches(widen((-lon, lat, -lon, lat), gate.length)):
            return f"The longitude seems to have the wrong sign: west is negative. {where}."
        if self._reaches(widen((lon, -lat, lon, -lat), gate.length)):
            return f"The latitude seems to have the wrong sign: south is negative. {where}."
        return f"{where}, and has no vessel near the gate."


def _small_table(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        return pq.ParquetFile(file).read(use_threads=False).to_pandas()


def _filled(folders: Sequence[Path], name: str) -> list[pd.DataFrame]:
    tables = [table for folder in folders if len(table := _small_table(folder / name))]
    if not tables:
        raise InputError("the AIS has no position of any vessel")
    return tables


def extent(folders: Sequence[Path]) -> Extent:
    cells = pd.concat(_filled(folders, store.EXTENT)).drop_duplicates()
    return Extent(cells["lon_deg"].to_numpy(), cells["lat_deg"].to_numpy())


def coverage(folders: Sequence[Path]) -> Coverage:
    """The period and its outages, judged on all the fixes of the files and not only on those kept."""
    return judge(
        [
            Activity(
                **{name: table[name].to_numpy() for name in ("hour", "vessels", "new_vessels")},
                first=table["first_ms"].min() / 1000,
                last=table["last_ms"].max() / 1000,
            )
            for table in _filled(folders, store.ACTIVITY)
        ]
    )


def _period(folders: Sequence[Path]) -> tuple[float, float]:
    """The times of the first and last fix, kept or not."""
    first, last = np.inf, -np.inf
    for folder in folders:
        with (folder / store.ACTIVITY).open("rb") as file:
            hours = pq.ParquetFile(file).read(["first_ms", "last_ms"], use_threads=False)
        if len(hours):
            first, last = min(first, hours["first_ms"][0].as_py()), max(last, hours["last_ms"][-1].as_py())
    return first / 1000, last / 1000


def transits(folders: Sequence[Path], gates: Sequence[Gate], cleaning: Cleaning | None = None) -> list[Passages]:
    """The traffic at each gate, in one pass, with tracks joined across files. The gates must be among the needs."""
    cleaning, period = cleaning or Cleaning(), _period(folders)
    tallies = [Tally(gate, cleaning.dead_band, period) for gate in gates]
    for part in cleaned(folders, cleaning, ["status"]):
        for tally in tallies:
            tally.add(part)
    return [tally.passages() for tally in tallies]


def tracks(folders: Sequence[Path], area: Box, cleaning: Cleaning | None = None) -> Iterator[pd.DataFrame]:
    """The cleaned fixes within an area that is among the needs, in order of time, a chunk at a time.

    The columns are track, mmsi, time, lon_deg, lat_deg, sog_m_s, cog_deg, heading_deg, status, and the particulars as
    in a transit. A track ends at a gap and where the vessel leaves the area. One MMSI may have several at once.
    """
    columns = [column for column in store.SCHEMA if column.name not in ("line", "away_until")]
    schema = pa.schema([("track", pa.int64()), *columns])
    with TemporaryDirectory(prefix="searoom-") as scratch:
        path, count = Path(scratch) / "tracks.parquet", 0
        with path.open("wb") as file, pq.ParquetWriter(file, schema) as writer:
            for part in cleaned(folders, cleaning or Cleaning(), ["heading_deg", "status"]):
                within = inside(area, part.tracks.fixes.lon, part.tracks.fixes.lat)
                if within.any():
                    track = count + np.cumsum(~np.append(False, part.tracks.joined & within[:-1])[within]) - 1
                    count = track[-1] + 1
                    table = part.describe(np.flatnonzero(within)).append_column("track", pa.array(track))
                    writer.write_table(table.select(schema.names).cast(schema))
        with sorted_batches([path], "time, mmsi, track") as batches:
            for batch in batches:
                frame = batch.to_pandas().astype(dict.fromkeys(store.CODES, float) | {"mmsi": np.int64})
                frame = frame.assign(time=frame["time"].dt.tz_convert("UTC"), sog_kn=frame["sog_kn"] * KNOT)
                yield frame.rename(columns={"sog_kn": "sog_m_s"})
