"""What analyses ask of ingested AIS. `folders` are those of a source's files, in any order of time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from searoom.errors import InputError
from searoom.geo.boxes import METRES_PER_DEGREE, Box, distance_to_boxes, inside, widen
from searoom.geo.gate import Gate
from searoom.models.constants import KNOT
from searoom.models.traffic.coverage import Activity, Coverage, judge
from searoom.models.traffic.crossings import Crossings, cross
from searoom.models.traffic.thinning import NEAR
from searoom.models.traffic.tracks import Cleaning, Fixes, Tracks, clean, starts
from searoom.readers.ais import store
from searoom.readers.ais.workers import sorted_batches

_PARTICULARS = ["vessel_type", "length_m", "beam_m", "draught_m", "imo", "name"]
SAMPLE_TRACKS = 300
_SAMPLE_SECONDS, _SAMPLE_FIXES = 900, 40


@dataclass(frozen=True)
class Passages:
    """The traffic at one gate. Unknown numbers are NaN."""

    # time, mmsi, direction (+1 towards positive s), y_m, speed_m_s (of the crossing leg), sog_m_s (as reported),
    # angle_deg (from the gate's normal), lon_deg, lat_deg, vessel_type, length_m, beam_m, draught_m, imo, name.
    transits: pd.DataFrame
    # The same, and duration_s, for each gap in a track whose ends lie either side of the gate.
    gaps: pd.DataFrame
    # What each step of cleaning met within 2 km of the gate, under a label fit for a report.
    counts: dict[str, int]
    # track, mmsi, time, lon_deg, lat_deg: the way through the gate of a sample of the transits.
    tracks: pd.DataFrame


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


def _whole_vessels(folders: Sequence[Path], columns: list[str]) -> Iterator[pa.Table]:
    """At least one table. Where files have the same vessel and time, the first file's row comes first."""
    columns = ["mmsi", "time", "lon_deg", "lat_deg", "away_until", *columns]
    files = [folder / store.FIXES for folder in folders]
    with sorted_batches(files, "mmsi, time, file_index", ", ".join(columns)) as batches:
        held = None
        for batch in batches:
            table = pa.Table.from_batches([batch])
            held = table if held is None else pa.concat_tables([held, table])
            mmsi = held["mmsi"].to_numpy()
            if cut := int(np.searchsorted(mmsi, mmsi[-1])):
                yield held.slice(0, cut).combine_chunks()
                held = held.slice(cut)
        yield store.SCHEMA.empty_table().select(columns) if held is None else held.combine_chunks()


def _fixes(table: pa.Table) -> Fixes:
    def seconds(name: str) -> np.ndarray:
        milliseconds = table[name].cast(pa.timestamp("ms", "UTC")).cast(pa.int64()).to_numpy()
        return np.nan_to_num(milliseconds / 1000, nan=-np.inf)

    lon, lat = table["lon_deg"].to_numpy(), table["lat_deg"].to_numpy()
    return Fixes(table["mmsi"].to_numpy(), seconds("time"), lon, lat, seconds("away_until"))


def _times(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.rint(seconds * 1000).astype("datetime64[ms]"), tz="UTC")


def _complete(table: pa.Table) -> pa.Table:
    """Take the particulars that a file lacks from the vessel's rows in the others. Draught is a voyage's own."""
    mmsi, index = table["mmsi"].to_numpy(), np.arange(len(table))
    for name in _PARTICULARS:
        if name != "draught_m" and table[name].null_count:
            known = pc.is_valid(table[name]).to_numpy()
            before = np.maximum.accumulate(np.where(known, index, 0))
            after = np.minimum.accumulate(np.where(known, index, len(table) - 1)[::-1])[::-1]
            source = np.where(
                known[before] & (mmsi[before] == mmsi), before, np.where(mmsi[after] == mmsi, after, index)
            )
            table = table.set_column(table.schema.get_field_index(name), name, table[name].take(source))
    return table


def _describe(found: Crossings, gate: Gate, tracks: Tracks, table: pa.Table) -> pa.Table:
    before, after = tracks.rows[found.leg], tracks.rows[found.leg + 1]
    first, second = (table.select(["sog_kn", *_PARTICULARS]).take(rows) for rows in (before, after))
    sog, next_sog = first["sog_kn"].to_numpy(), second["sog_kn"].to_numpy()
    lon, lat = gate.position(found.y)
    return pa.table(
        {
            "time": found.time,
            "mmsi": tracks.fixes.vessel[found.leg].astype(np.int64),
            "direction": found.direction,
            "y_m": found.y,
            "speed_m_s": found.speed,
            "sog_m_s": (np.fmin(sog, next_sog) + np.fmax(sog, next_sog)) / 2 * KNOT,
            "angle_deg": found.angle,
            "lon_deg": lon,
            "lat_deg": lat,
            **{name: pc.coalesce(first[name], second[name]) for name in _PARTICULARS},
            "duration_s": found.duration,
        }
    )


def _frame(tables: list[pa.Table], without: tuple[str, ...] = ()) -> pd.DataFrame:
    table = pa.concat_tables(tables).sort_by([("time", "ascending"), ("mmsi", "ascending")])
    columns = {name: table[name].to_numpy() for name in table.column_names if name not in without}
    columns |= {name: columns[name].astype(float) for name in ("vessel_type", "imo")}
    return pd.DataFrame(columns | {"time": _times(columns["time"]), "name": pd.array(columns["name"], "str")})


def _lots(mmsi: np.ndarray, time: np.ndarray) -> np.ndarray:
    """A number for each transit that is as good as random, and depends on nothing else in the data."""
    return pd.util.hash_array(mmsi.astype(np.int64) << 32 | time.astype(np.int64))


def _ways(found: Crossings, tracks: Tracks, near: np.ndarray, lots: np.ndarray) -> dict[str, np.ndarray]:
    """The fixes of each crossing leg, and those of the same track that lead to it and from it near the gate."""
    fixes, steps = tracks.fixes, np.arange(1, _SAMPLE_FIXES)
    leg, last = found.leg[:, None], len(tracks.joined) - 1

    def reached(rows: np.ndarray, by_leg: np.ndarray) -> np.ndarray:
        possible, rows = (by_leg >= 0) & (by_leg <= last), np.clip(rows, 0, last + 1)
        soon = np.abs(fixes.time[rows] - found.time[:, None]) <= _SAMPLE_SECONDS
        return np.logical_and.accumulate(possible & tracks.joined[np.clip(by_leg, 0, last)] & near[rows] & soon, axis=1)

    back, on = reached(leg - steps, leg - steps), reached(leg + 1 + steps, leg + steps)
    which, step = np.nonzero(np.hstack([back[:, ::-1], np.ones((len(leg), 2), bool), on]))
    way = fixes.take(found.leg[which] + step - len(steps))
    return {"lot": lots[which], "mmsi": way.vessel, "time": way.time, "lon_deg": way.lon, "lat_deg": way.lat}


@dataclass
class _Tally:
    """One gate's traffic so far."""

    gate: Gate
    transits: list[pa.Table] = field(default_factory=list)
    gaps: list[pa.Table] = field(default_factory=list)
    ways: list[dict[str, np.ndarray]] = field(default_factory=list)
    lowest_lots: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint64))
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, table: pa.Table, given: Fixes, tracks: Tracks, cleaning: Cleaning) -> None:
        traffic = cross(tracks, self.gate, cleaning.dead_band)
        for found, tables in ((traffic.transits, self.transits), (traffic.gaps, self.gaps)):
            if len(found.leg) or not tables:
                tables.append(_describe(found, self.gate, tracks, table))
        near = inside(self.gate.box(NEAR), given.lon, given.lat)
        near[near] = distance_to_boxes([self.gate.box()], given.lon[near], given.lat[near]) <= NEAR
        near_kept = near[tracks.rows]
        # A spike is thrown far from where the vessel is, so it is near if the fix before it is.
        near_spikes = near[tracks.spikes] | near_kept[np.searchsorted(tracks.rows, tracks.spikes) - 1]
        self.counts.update(
            {
                "Fixes within 2 km of the gate": int(near.sum()),
                "Fixes dropped as repeats of another file's": int(near[tracks.repeats].sum()),
                "Fixes dropped as spikes": int(near_spikes.sum()),
                "Tracks split at a gap": int(np.sum(tracks.gap & near_kept[:-1])),
                "Tracks split at a jump": int(np.sum(tracks.jump & near_kept[:-1])),
                "Gaps that straddle the gate": len(traffic.gaps.leg),
                "Jumps that straddle the gate": len(traffic.jumps.leg),
                "Crossings within the dead band": traffic.jitter,
                "Crossings up to 500 m beyond the gate's ends": traffic.beyond_ends,
                "Transits": len(traffic.transits.leg),
            }
        )
        lots = _lots(tracks.fixes.vessel[traffic.transits.leg], traffic.transits.time)
        self.lowest_lots = np.union1d(self.lowest_lots, lots)[:SAMPLE_TRACKS]
        drawn = np.isin(lots, self.lowest_lots)
        self.ways.append(_ways(traffic.transits.take(drawn), tracks, near_kept, lots[drawn]))

    def passages(self) -> Passages:
        ways = {name: np.concatenate([way[name] for way in self.ways]) for name in self.ways[0]}
        drawn = np.isin(lots := ways.pop("lot"), self.lowest_lots)
        sample = {"track": np.cumsum(starts(lots[drawn])) - 1} | {name: values[drawn] for name, values in ways.items()}
        tracks = pd.DataFrame(sample | {"time": _times(sample["time"])})
        return Passages(_frame(self.transits, ("duration_s",)), _frame(self.gaps), dict(self.counts), tracks)


def transits(folders: Sequence[Path], gates: Sequence[Gate], cleaning: Cleaning | None = None) -> list[Passages]:
    """The traffic at each gate, in one pass, with tracks joined across files. The gates must be among the needs."""
    cleaning, tallies = cleaning or Cleaning(), [_Tally(gate) for gate in gates]
    for table in _whole_vessels(folders, ["sog_kn", *_PARTICULARS]):
        given, complete = _fixes(table), _complete(table)
        tracks = clean(given, cleaning)
        for tally in tallies:
            tally.add(complete, given, tracks, cleaning)
    return [tally.passages() for tally in tallies]


def tracks(folders: Sequence[Path], area: Box, cleaning: Cleaning | None = None) -> Iterator[pd.DataFrame]:
    """The cleaned fixes within an area that is among the needs, in order of time, a chunk at a time.

    The columns are track, mmsi, time, lon_deg, lat_deg, sog_m_s, cog_deg, heading_deg, status, and the particulars as
    in a transit. A track ends at a gap, at a jump, and where the vessel leaves the area.
    """
    motion = ["sog_kn", "cog_deg", "heading_deg", "status"]
    schema = pa.schema([("track", pa.int64()), *(column for column in store.SCHEMA if column.name in
        ["mmsi", "time", "lon_deg", "lat_deg", *motion, *_PARTICULARS])])  # fmt: skip
    with TemporaryDirectory(prefix="searoom-") as scratch:
        path, count = Path(scratch) / "tracks.parquet", 0
        with path.open("wb") as file, pq.ParquetWriter(file, schema) as writer:
            for table in _whole_vessels(folders, [*motion, *_PARTICULARS]):
                cleaned = clean(_fixes(table), cleaning or Cleaning())
                within = inside(area, cleaned.fixes.lon, cleaned.fixes.lat)
                if within.any():
                    track = count + np.cumsum(~np.append(False, cleaned.joined & within[:-1])[within]) - 1
                    count = track[-1] + 1
                    part = _complete(table).take(cleaned.rows[within]).append_column("track", pa.array(track))
                    writer.write_table(part.select(schema.names).cast(schema))
        with sorted_batches([path], "time, mmsi") as batches:
            for batch in batches:
                frame = batch.to_pandas().astype(dict.fromkeys(store.CODES, float) | {"mmsi": np.int64})
                frame = frame.assign(time=frame["time"].dt.tz_convert("UTC"), sog_kn=frame["sog_kn"] * KNOT)
                yield frame.rename(columns={"sog_kn": "sog_m_s"})
