"""What every reader takes and gives. Imports nothing heavy."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from searoom.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

SAMPLE_LINES = 5
ONE_PAGE = "it is one page of a reply in JSON, and the service has more. A study needs the other pages too"
SHORT_RECORD = "it covers less than one cycle of spring and neap tides, and so cannot alone give a yearly mean"


class ReaderOptions(BaseModel):
    """The keys of a source that say how to read it."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    max_rejected: float = Field(
        default=0.2, ge=0, le=1, description="The share of a file's rows that may be faulty before the run stops."
    )


@dataclass
class Reading:
    """The account of one file: rows read = rows kept + rows rejected."""

    format: str
    rows_read: int = 0
    rows_kept: int = 0
    rejected: dict[str, int] = field(default_factory=dict)
    sample_lines: dict[str, list[int]] = field(default_factory=dict)
    # Reasons in `rejected` that are no fault of the file (a base station, outside the study's area).
    routine: list[str] = field(default_factory=list)
    # First and last time, as ISO 8601 text in UTC.
    period: list[str] | None = None
    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The columns that were used: the `header` of each, what it was read `as`, and the `unit` of its cells, if any.
    columns_used: list[dict[str, str | None]] = field(default_factory=list)
    columns_unread: list[str] = field(default_factory=list)
    # The source's keys that had nothing to act on in this file, and why.
    idle_options: dict[str, str] = field(default_factory=dict)

    def use(self, header: str, meaning: str, unit: str | None = None) -> None:
        entry = {"header": header, "as": meaning.replace("_", " "), "unit": None if unit in ("", "1") else unit}
        if entry not in self.columns_used:
            self.columns_used.append(entry)

    def samples(self, reason: str) -> str:
        """Some of the lines that were rejected for a reason, with their file if they are in an archive."""
        lines, member = self.sample_lines.get(reason, ()), self.facts.get("sample_members", {}).get(reason)
        return ", ".join(map(str, lines)) + (f" of {member}" if member else "")

    def leave_rest(self, headers: Iterable[str]) -> None:
        """List as unread those of these headers that were not used."""
        used = {entry["header"] for entry in self.columns_used}
        self.columns_unread = [header for header in dict.fromkeys(headers) if header and header not in used]

    def add_columns(self, other: "Reading") -> None:
        """Of another file, or of another analysis's reading of this one."""
        self.columns_used += [entry for entry in other.columns_used if entry not in self.columns_used]
        self.leave_rest([*self.columns_unread, *other.columns_unread])

    def idle(self, path: Path, options: "ReaderOptions", names: Iterable[str], reason: str) -> None:
        """Note that those of these keys which the source gives had no effect."""
        for name in names:
            if name == "scale" and getattr(options, name, None):
                raise InputError(f"the source's `scale` has no effect: {reason}", file=path)
            if getattr(options, name, None) and name not in self.idle_options:
                self.idle_options[name] = reason
                self.warnings.append(f"{path.name}: the source's `{name}` had no effect: {reason}.")

    @staticmethod
    def lacks_pages(readings: list["Reading"]) -> bool:
        """Whether a page of a service's reply is not followed by the next. Some services do not number theirs."""
        pages = [reading.facts["page"] for reading in readings if "page" in reading.facts]
        starts, ended = {page["first"] for page in pages}, not all(page["more"] for page in pages)
        return any(
            not ended or (page["first"] is not None and page["first"] + page["rows"] not in starts)
            for page in pages
            if page["more"]
        )

    def reject(self, reason: str, lines: Any = (), *, count: int | None = None, routine: bool = False) -> None:
        """Count rows as rejected. `lines` are all their line numbers, or a few of them if `count` is given."""
        count = len(lines) if count is None else int(count)
        if not count:
            return
        self.rejected[reason] = self.rejected.get(reason, 0) + count
        samples = self.sample_lines.setdefault(reason, [])
        samples += [int(line) for line in list(lines[:SAMPLE_LINES])][: SAMPLE_LINES - len(samples)]
        if routine and reason not in self.routine:
            self.routine.append(reason)

    @staticmethod
    def total(readings: list["Reading"]) -> "Reading":
        """The account of several files together. Facts and line numbers belong to one file, and are left out."""
        total = Reading(", ".join(dict.fromkeys(reading.format for reading in readings)))
        for reading in readings:
            total.rows_read += reading.rows_read
            total.rows_kept += reading.rows_kept
            total.warnings += [warning for warning in reading.warnings if warning not in total.warnings]
            total.add_columns(reading)
            for reason, count in reading.rejected.items():
                total.reject(reason, count=count, routine=reason in reading.routine)
        if not Reading.lacks_pages(readings):
            total.warnings = [warning for warning in total.warnings if ONE_PAGE not in warning]
        if not all(any(SHORT_RECORD in warning for warning in reading.warnings) for reading in readings):
            total.warnings = [warning for warning in total.warnings if SHORT_RECORD not in warning]
        if periods := [reading.period for reading in readings if reading.period]:
            total.period = [min(period[0] for period in periods), max(period[1] for period in periods)]
        return total

    def check(self, path: Path, options: ReaderOptions) -> None:
        """Stop if the rows do not add up, or if too many are faulty."""
        if self.rows_read != self.rows_kept + sum(self.rejected.values()):
            raise RuntimeError(f"{path}: rows read, kept and rejected do not add up: {self}")
        faulty = {reason: count for reason, count in self.rejected.items() if reason not in self.routine}
        if sum(faulty.values()) > options.max_rejected * self.rows_read:
            worst = max(faulty, key=faulty.__getitem__)
            raise InputError(
                f"{sum(faulty.values()):,} of {self.rows_read:,} rows were rejected, {faulty[worst]:,} of them for: "
                f"{worst}. That is more than the source's max_rejected ({options.max_rejected:g}) allows",
                file=path,
                line=next(iter(self.sample_lines.get(worst, ())), None),
            )


def column_words(used: dict[str, str | None]) -> str:
    """An entry of `Reading.columns_used`, such as "LOA as length (ft)"."""
    header, meaning = used["header"] or "", used["as"] or ""
    plain = header.casefold().replace("_", " ") == meaning.casefold()
    return (header if plain else f"{header} as {meaning}") + (f" ({used['unit']})" if used["unit"] else "")


@dataclass
class Dataset:
    """Clean tables by name, the main one first, with units in their column names. A GeoDataFrame is in WGS 84."""

    tables: dict[str, "pd.DataFrame"]
    reading: Reading

    @property
    def main(self) -> "pd.DataFrame":
        return next(iter(self.tables.values()))


@dataclass(frozen=True)
class Column:
    """A column that an analysis wants of a user's table. The header carries the unit: `width_m`, `Width (ft)`."""

    name: str
    description: str
    # The unit that the values are converted to; "1" for a pure number, None for the other types.
    unit: str | None = None
    type: Literal["number", "integer", "text", "time", "boolean"] = "number"
    # A column that is not required may be absent or have blank cells: both come back as missing values.
    required: bool = True
    blank: bool = False
    ge: float | None = None
    gt: float | None = None
    le: float | None = None
    choices: tuple[str, ...] = ()
    unique: bool = False
    aliases: tuple[str, ...] = ()
    # A faulty cell stops nothing: it comes back as missing, and is listed in Table.faults.
    tolerant: bool = False


@dataclass
class Table:
    """A user's table with the wanted columns under their plain names, indexed by line number in the file."""

    frame: "pd.DataFrame"
    path: Path
    # Plain name to the header as the user wrote it, for the columns that the file has.
    headers: dict[str, str]
    reading: Reading
    # By line, a fault of each row in a tolerant column.
    faults: dict[int, InputError] = field(default_factory=dict)

    def error(self, message: str, line: int | None = None, column: str | None = None) -> InputError:
        where = f"column '{self.headers.get(column, column)}': " if column else ""
        return InputError(where + message, file=self.path, line=line)


@dataclass(frozen=True)
class Needs:
    """The part of a large source that a study uses; ingestion keeps no more. With neither given, it keeps all."""

    # Start lon, start lat, end lon, end lat.
    gates: tuple[tuple[float, float, float, float], ...] = ()
    # West, south, east, north; west > east crosses the antimeridian.
    areas: tuple[tuple[float, float, float, float], ...] = ()
