"""What every layout is parsed into, and the checks that all of them share."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from searoom.readers.base import SAMPLE_LINES, Reading

# What a record tells: a position, a position report without one, or only the vessel's particulars.
# In an extract, a fix that repeats another is a REPEAT.
FIX, NO_POSITION, STATIC, REPEAT = range(4)
MOTION = ("sog", "cog", "heading", "status")
PARTICULARS = ("vessel_type", "length", "beam", "draught", "imo", "cargo")
# What makes up a profile: the fields that stay the same for many reports. Sizes are in metres.
STEADY = ("status", *PARTICULARS, "name")
# Time is in ms since 1970, and sog in knots. Unknown is NaN.
RECORD = {"mmsi": "i4", "time": "i8", "lon": "f8", "lat": "f8", "line": "i8", "role": "u1", "profile": "i4"}
RECORD |= {name: "f4" for name in MOTION if name not in STEADY}
# A column for each of those.
Records = dict[str, np.ndarray]
NO_TIME = np.iinfo(np.int64).min
_EARLIEST, _LATEST = np.array(["1990", "2100"], "datetime64[ms]").astype(np.int64)
# How the MMSIs of search-and-rescue transmitters, man-overboard devices and EPIRBs begin (ITU-R M.585).
_BEACONS = (970, 972, 974)
# An MMSI has nine digits, but a ship whose set is wrongly configured may send any 30 bits, and is still a ship.
# The numbers from here on stand for identifiers that are not MMSIs.
FIRST_ALIAS = 2**30
# In an archive, a line's number holds that of its file above this bit, so that rows keep the archive's order.
LINE_BITS = 40

REPEATED = "repeats an earlier row's MMSI and time"
UNAVAILABLE = "position not available"
NOT_A_VESSEL = "not a vessel (base station, aid to navigation, aircraft or beacon)"
NOT_A_POSITION = "not a position report"
FAR_AWAY = "outside the study's gates and areas"
_ROUTINE = {REPEATED, UNAVAILABLE, NOT_A_VESSEL, NOT_A_POSITION, FAR_AWAY}


@dataclass
class Rejections:
    """Rows by reason, with the lowest line numbers: the same whatever the order in which rows are met."""

    counts: Counter[str] = field(default_factory=Counter)
    lines: dict[str, list[int]] = field(default_factory=dict)

    def add(self, reason: str, lines: Any, count: int | None = None) -> None:
        if len(lines):
            self.counts[reason] += len(lines) if count is None else count
            if len(lines) > 1000:
                lines = np.partition(lines, SAMPLE_LINES)[:SAMPLE_LINES]
            self.lines[reason] = sorted({*self.lines.get(reason, ()), *map(int, lines)})[:SAMPLE_LINES]

    def merge(self, other: "Rejections") -> None:
        for reason, count in other.counts.items():
            self.add(reason, other.lines[reason], count)

    def enter(self, reading: Reading) -> None:
        for reason, count in sorted(self.counts.items()):
            reading.reject(reason, self.lines[reason], count=count, routine=reason in _ROUTINE)


@dataclass
class Batch:
    """Part of a file. `columns` are those of RECORD and STEADY; all but mmsi, time, lon, lat, line are optional."""

    columns: dict[str, np.ndarray]
    rows_read: int
    rejections: Rejections = field(default_factory=Rejections)
    # What the column `name` indexes.
    names: pa.Array | None = None
    # True for a row that a vessel did not send.
    not_vessel: np.ndarray | None = None
    # Added up over the file and reported among its facts: the key is a fact's name, or that and a name within it.
    tallies: Counter[tuple[str, ...]] = field(default_factory=Counter)
    # Cells that were neither blank nor readable, by field. Their rows are kept.
    unreadable: Rejections = field(default_factory=Rejections)
    aliased: bool = False


@dataclass
class Parsing:
    """An open file. Its tasks may run side by side; its facts and warnings are complete once they all have."""

    format: str
    tasks: Iterable[Callable[[], Batch]]
    facts: dict[str, Any] = field(default_factory=dict)
    # Collections that the tasks may add to. Each item continues the sentence "<file>: ".
    warnings: list[Collection[str]] = field(default_factory=list)
    # Holds the columns that were used and left, and the source's keys that had no effect.
    account: Reading = field(default_factory=lambda: Reading(""))
    # The names of an archive's files.
    members: list[str] = field(default_factory=list)
    # Whether this is one file of several in an archive, and so may hold static data alone.
    partial: bool = False
    # The source's keys that this format has no use for.
    unused_options: tuple[str, ...] = ()


def place(line: int, members: list[str]) -> tuple[int, str | None]:
    """The line within its own file, and that file's name if it is among the `members` of an archive."""
    return line % 2**LINE_BITS, members[line >> LINE_BITS] if members else None


def ready(batch: Batch) -> Callable[[], Batch]:
    """The task for a batch that is already parsed."""
    return lambda: batch


def screen(batch: Batch) -> np.ndarray:
    """The rows that tell something of a vessel. All but the fixes are entered in the batch's rejections."""
    columns = batch.columns
    mmsi, time, lon, lat, line = (columns[name] for name in ("mmsi", "time", "lon", "lat", "line"))
    role = columns.setdefault("role", np.full(len(line), FIX, np.uint8))
    pending = np.ones(len(line), bool)

    def reject(reason: str, mask: np.ndarray) -> np.ndarray:
        rows = np.flatnonzero(mask & pending)
        batch.rejections.add(reason, line[rows])
        pending[rows] = False
        return rows

    if batch.not_vessel is not None:
        reject(NOT_A_VESSEL, batch.not_vessel)
    if (high := (mmsi >= 970e6) & (mmsi < 975e6)).any():
        reject(NOT_A_VESSEL, high & np.isin(np.floor(mmsi / 1e6), _BEACONS))
    reject("MMSI missing or impossible", ~((mmsi >= 1) & (mmsi < FIRST_ALIAS * (1 + batch.aliased))))
    reject("time missing or unreadable", time == NO_TIME)
    reject("time before 1990 or after 2099", (time < _EARLIEST) | (time >= _LATEST))
    usable = pending.copy()
    reject(NOT_A_POSITION, role == STATIC)
    role[reject(UNAVAILABLE, (lon == 181) | (lat == 91))] = NO_POSITION
    usable[reject("position missing or unreadable", np.isnan(lon) | np.isnan(lat))] = False
    usable[reject("position beyond ±180° or ±90°", (np.abs(lon) > 180) | (np.abs(lat) > 90))] = False
    return np.flatnonzero(usable)


def as_records(batch: Batch, rows: np.ndarray) -> Records:
    columns = batch.columns
    return {
        name: columns[name].take(rows).astype(kind, copy=False) if name in columns else np.full(len(rows), np.nan, kind)
        for name, kind in RECORD.items()
    }
