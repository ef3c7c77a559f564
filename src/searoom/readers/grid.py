"""The cells under a header, from delimited text or a worksheet, and the numbers and times that they hold."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache, cached_property
from itertools import islice
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from searoom.errors import InputError, suggest
from searoom.readers import dates, delimited, derived, json_rows, numbers, workbook
from searoom.readers.base import ONE_PAGE, Reading
from searoom.readers.delimited import Header, Knows, Row
from searoom.readers.headers import is_unit, key, lookalikes, renamed, stated_unit
from searoom.readers.options import GridOptions
from searoom.readers.text import is_json, read_text

OPEN_QUOTE = "a quotation mark is not closed"
TOO_MANY = "more cells than the header has"
TOO_FEW = "fewer cells than the header has"

_BLOCK = 20_000
_EVIDENCE_ROWS = 5_000
_UNIT_CELL = re.compile(r"[(\[][^()\[\]]*[)\]]")
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\ufeff")
_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)


@dataclass
class Grid:
    """Columns are known by position, because headers may be blank or repeat."""

    path: Path
    options: GridOptions
    # Counts the rows read, and those that could not be split into cells.
    reading: Reading
    header_line: int
    # The headers as written, and as the source's `columns` renames them.
    headers: list[str]
    names: list[str]
    # Stripped text, indexed by line.
    cells: pd.DataFrame
    delimiter: str | None = None
    # The lines at which a workbook holds a true number, by column.
    typed: dict[int, list[int]] = field(default_factory=dict)
    # The line and the reason of each row that is left out of `cells` for a fault.
    broken: list[tuple[int, str]] = field(default_factory=list)
    # By column: what it was read as and in which unit, the source's scale, and the columns that it was made from.
    used: dict[int, tuple[str, str | None]] = field(default_factory=dict)
    scales: dict[int, float] = field(default_factory=dict)
    parts: dict[int, list[int]] = field(default_factory=dict)
    # Columns that are left unread on purpose.
    ignored: set[int] = field(default_factory=set)
    # For a file of JSON.
    json: json_rows.Content | None = None

    def use(self, column: int | None, meaning: str, unit: str | None = None) -> None:
        if column is not None:
            self.used[column] = meaning, unit

    def set_aside(self, column: int) -> None:
        self.names[column] = ""
        self.ignored.add(column)

    @property
    def unread(self) -> list[int]:
        taken = {*self.used, *(part for column in self.used for part in self.parts.get(column, ()))}
        return [column for column in range(len(self.headers)) if column not in taken and column not in self.parts]

    def account(self, wanted: Mapping[str, str] | None = None) -> None:
        """List the columns in the reading. A reader that has read all it ever will gives `wanted`: see `lookalikes`."""
        for column, (meaning, unit) in sorted(self.used.items()):
            scale = f" × {self.scales[column]:g}" if column in self.scales else ""
            self.reading.use(self.headers[column] + scale, meaning, unit)
        unread = self.unread
        self.reading.leave_rest(self.headers[column] for column in unread)
        if wanted is None:
            return
        doubtful = (self.headers[column] for column in unread if column not in self.ignored)
        for doubt in lookalikes(doubtful, wanted, {meaning for meaning, _ in self.used.values()}):
            self.warn(doubt)
        if vain := [self.headers[column] for column in self.scales if column in unread]:
            self.idle("scale", reason=f"the column '{vain[0]}' is not read")
        given = {key(header) for header in self.options.named_headers}
        vain_names = [self.names[column] for column in self.parts if column not in self.used]
        vain_names += [self.names[column] for column in unread if key(self.headers[column]) in given]
        if name := next(filter(None, vain_names), None):
            self.idle("columns", reason=f"no column '{name}' is wanted of this file")
        if not {"time", "date"} & {meaning for meaning, _ in self.used.values()}:
            self.idle("timezone", "date_order", reason="no column of dates is read")

    def idle(self, *names: str, reason: str) -> None:
        self.reading.idle(self.path, self.options, names, reason)

    def lacking(self, message: str) -> InputError:
        """The error for a column that is not there."""
        cells = " ".join(self.headers).split()
        if not self.json and 2 * sum(delimited.holds_values([cell]) for cell in cells) > len(cells):
            return self.error(
                f"the file has no header: its first row holds values ({' '.join(cells)[:40]}). Add a row of column "
                "names, and part the cells with commas or tabs"
            )
        return self.error(f"is JSON, but {message}" if self.json else message)

    def error(self, message: str, line: int | None = None, column: int | None = None) -> InputError:
        where = "" if column is None else f"column '{self.headers[column]}': "
        return InputError(where + message, file=self.path, line=line or self.header_line)

    def warn(self, message: str) -> None:
        if (warning := f"{self.path.name}: {message}.") not in self.reading.warnings:
            self.reading.warnings.append(warning)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the file has."""
        for name in names:
            if found := [column for column in self.cells if key(self.names[column]) == key(name)]:
                if not all(self.cells[found[0]].equals(self.cells[other]) for other in found[1:]):
                    raise self.error(f"two columns are headed '{self.headers[found[0]]}'. Remove or rename one")
                return int(found[0])
        return None

    def find_like(self, pattern: str) -> int | None:
        """The first column whose whole name fits the pattern, in any letter case."""
        return next((int(at) for at in self.cells if re.fullmatch(pattern, self.names[at][:80], re.IGNORECASE)), None)

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise self.lacking(f"there is no column '{names[0]}'. {suggest(names[0], filter(None, self.headers))}")
        return column

    def _written(self, column: int) -> pd.Series:
        return self.cells[column].drop(self.typed.get(column, []), errors="ignore")

    @cached_property
    def _evidence(self) -> numbers.Evidence:
        samples = (self._written(column).head(_EVIDENCE_ROWS) for column in self.cells)
        filled = (cells[~numbers.is_missing(cells)] for cells in samples)
        return numbers.Evidence.of(cells for cells in filled if numbers.looks_numeric(cells).mean() > 0.5)

    def _decimal(self, column: int, usual: str | None, whole: bool) -> str:
        if self.options.decimal or self.json:
            return self.options.decimal or "point"
        cells = self._written(column)
        own, doubtful = numbers.Evidence.of([cells]), cells[numbers.ambiguous(cells)]
        if doubtful.empty:
            return own.majority or (own.point and self._evidence.majority) or "point"
        if mark := self._evidence.unanimous:
            return mark
        if own.majority and own.majority == (self._evidence.majority or own.majority):
            return own.majority
        commas = doubtful.str.contains(",")
        if whole and commas.nunique() == 1:
            return "point" if commas.all() else "comma"
        if not self._evidence.comma and self.delimiter != ";":
            if usual:
                return usual
            if not commas.any() and self.delimiter in (",", delimited.ONE_COLUMN):
                return "point"
        cell = doubtful.iloc[0]
        raise self.error(
            f"'{cell}' could mean {cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}. "
            "Give the source `decimal: point` or `decimal: comma`",
            doubtful.index[0],
            column,
        )

    def numbers(self, column: int, *, usual: str | None = None, whole: bool = False) -> pd.Series:
        """Floats, NaN where a cell is not a number.

        Where the file leaves the meaning of 1,234 open, it is taken from the format's `usual` decimal mark, or from
        the knowledge that the column is `whole`. Otherwise that is an error.
        """
        cells = self.cells[column]
        if self.options.decimal != "comma" and (plain := numbers.parse_plain(cells)) is not None:
            return plain
        values = numbers.parse_numbers(cells, self._decimal(column, usual, whole))
        if column in self.typed:
            values = values.mask(cells.index.isin(self.typed[column]), numbers.parse_numbers(cells, "point"))
        return values

    def _zone(self, column: int) -> tzinfo | None:
        words = set(re.findall("[a-z]+", self.names[column].lower()))
        if stated := sorted(words & dates.ZONE_HOURS.keys()):
            return dates.named_zone(stated[0])
        if self.options.timezone:
            zone = ZoneInfo(self.options.timezone)
            if "lst" in words and "ldt" not in words:
                # Local standard time keeps the winter's offset all year.
                return timezone(min(zone.utcoffset(datetime(2020, month, 1)) or timedelta() for month in (1, 7)))
            return zone
        if words & {"local", "lst", "ldt"}:
            raise self.error(
                "the times are local. Give the source's `timezone`, such as America/New_York", None, column
            )
        return None

    def times(self, column: int, clock: int | None = None) -> pd.Series:
        """Times in UTC, NaT where a cell is not one. `clock` is the column of the time of day, if that is apart."""
        cells = self.cells[column]
        if clock is not None:
            cells = dates.with_clock(cells, self.cells[clock])
        zone = self._zone(column if clock is None else clock)
        self.use(column, "date")
        self.use(column if clock is None else clock, "time", str(zone or "UTC"))
        try:
            times = dates.parse_times(cells, self.options.date_order, zone)
        except InputError as error:
            raise self.error(error.message, error.line, column) from None
        for assumption in times.assumptions:
            self.warn(f"in the column '{self.headers[column]}', {assumption}")
        return times.values


def read_grid(
    path: Path,
    options: GridOptions,
    knows: Knows | None = None,
    *,
    text: str | None = None,
    warnings: Iterable[str] = (),
    pad: bool = False,
    known_only: bool = False,
    mend: Callable[[list[str]], list[str]] | None = None,
) -> Grid:
    """The table of a file, or of its `text` if that has been read (with `warnings`).

    `knows` helps to find the header, and with `known_only` chooses the columns to keep. `pad` allows rows that end
    early. `mend` may rejoin the cells of a row that the delimiter split wrongly.
    """
    reading = Reading("", warnings=list(warnings))
    own = {key(header) for header in options.named_headers}
    known = cache(lambda cell: key(cell) in own or bool(knows and knows(cell)))
    rows: Iterator[Row]
    delimiter = None
    if text is None and (text := read_text_unless_workbook(path, options, reading.warnings)) is None:
        reading.facts["sheet"], sheet_rows = workbook.read_sheet(path, options.sheet)
        reading.format, rows = "workbook", iter(sheet_rows)
        header = delimited.find_header(sheet_rows[: delimited.ROWS_SEARCHED], known, options.header_line)
        reading.idle(path, options, ["delimiter", "encoding"], "the file is a workbook")
    elif is_json(text):
        return _json_grid(path, options, reading, text, known if known_only else None)
    else:
        reading.idle(path, options, ["sheet"], "the file is not a workbook")
        given = "\t" if options.delimiter == "tab" else options.delimiter
        delimiter, header = delimited.find_layout(text, path, known, given, options.header_line) or (",", None)
        reading.format = f"{delimited.DELIMITERS.get(delimiter, 'line')}-separated text"
        rows = delimited.split_rows(text, delimiter, path, keep_spaces=mend is not None)
    if header is None:
        raise InputError("the file is empty", file=path)
    grid = Grid(path, options, reading, header.line, [], [], pd.DataFrame(), delimiter)
    below = (row for row in rows if row[0] > header.line)
    if mend:
        below = ((line, cells and mend(cells)) for line, cells in below)
    _fill(grid, header, below, known if known_only else None, pad or delimiter is None)
    if delimiter is None:
        empty = sorted(set(range(header.line + 1, sheet_rows[-1][0])) - {line for line, _ in sheet_rows})
        reading.rows_read += len(empty)
        reading.reject("an empty row", empty, routine=True)
    return grid


def _json_grid(path: Path, options: GridOptions, reading: Reading, text: str, keeps: Knows | None) -> Grid:
    content = json_rows.content(text, path)
    headers, rows = json_rows.table(content.records, path)
    content.records, reading.format = (), content.format
    grid = Grid(path, options, reading, 1, [], [], pd.DataFrame(), delimited.ONE_COLUMN, json=content)
    grid.idle("sheet", "delimiter", "header_line", reason="the file is JSON")
    _fill(grid, Header(1, headers, 0, 0, 0), iter(rows), keeps, pad=False)
    if content.holder in ("features", "items"):
        page: dict[str, Any] = json_rows.page_of(content.envelope, len(rows))
        reading.facts["page"] = page
        if page["more"]:
            grid.warn(ONE_PAGE)
    return grid


def grid_of_rows(
    path: Path, options: GridOptions, reading: Reading, headers: list[str], rows: Iterable[Row], line: int = 1
) -> Grid:
    """For a format that splits its own lines. `line` is that of the header."""
    grid = Grid(path, options, reading, line, [], [], pd.DataFrame(), delimited.ONE_COLUMN)
    grid.idle("sheet", "delimiter", "header_line", reason="the file's format fixes its layout")
    _fill(grid, Header(line, headers, 0, 0, 0), iter(rows), None, pad=False)
    return grid


def read_text_unless_workbook(path: Path, options: GridOptions, warnings: list[str]) -> str | None:
    if path.is_file() and workbook.is_workbook(path):
        return None
    return read_text(path, options.encoding, warnings)


def _fill(grid: Grid, header: Header, rows: Iterator[Row], keeps: Knows | None, pad: bool) -> None:
    grid.headers = [
        " ".join(unicodedata.normalize("NFKC", cell).translate(_INVISIBLE).split())
        for cell in header.cells[: delimited.extent(header.cells)]
    ]
    block = list(islice(rows, _BLOCK))
    if len(block) > 1 and not grid.json and _gives_units(first := block[0][1] or [], block[1][1] or []):
        units = first + [""] * len(grid.headers)
        grid.headers = [_with_unit(name, unit) for name, unit in zip(grid.headers, units, strict=False)]
        block = block[1:]
    try:
        grid.names = renamed(grid.headers, grid.options.columns)
    except InputError as error:
        raise grid.error(error.message) from None
    kept = [column for column, name in enumerate(grid.headers) if not keeps or keeps(name)]
    lines: list[int] = []
    chunks: dict[int, list[pa.Array]] = {column: [] for column in kept}
    while block:
        sound = list(_sound_rows(grid, header, block, pad))
        lines += [line for line, _ in sound]
        for column in kept:
            chunks[column].append(_tidied([row[column] for _, row in sound]))
            if grid.delimiter is None:
                typed = (line for line, row in sound if isinstance(row[column], workbook.Typed))
                grid.typed.setdefault(column, []).extend(typed)
        block = list(islice(rows, _BLOCK))
    if not lines and grid.broken:
        raise grid.error(f"no row is usable: {grid.broken[0][1]}", grid.broken[0][0])
    if not lines:
        raise grid.error(f"there are no rows below the header ({', '.join(grid.headers)[:80]})")
    columns = {column: pd.array(pa.chunked_array(parts, pa.string()), dtype=_TEXT) for column, parts in chunks.items()}
    grid.cells = pd.DataFrame(columns, index=pd.Index(lines, dtype="int64", name="line"))
    for own in grid.options.ignore:
        found = [
            at for at, names in enumerate(zip(grid.headers, grid.names, strict=True)) if key(own) in map(key, names)
        ]
        for column in found:
            grid.set_aside(column)
        if not found:
            grid.idle("ignore", reason=f"no column is headed '{own}'")
    try:
        derived.derive(grid)
    except InputError as error:
        raise grid.error(error.message, error.line) from None


def _tidied(cells: list[str]) -> pa.Array:
    """Text that looks the same is made the same: macOS stores accents apart, and web pages have no-break spaces."""
    if not "".join(cells).isascii():
        cells = [unicodedata.normalize("NFC", cell).translate(_INVISIBLE) for cell in cells]
    return pc.utf8_trim_whitespace(pa.array(cells, pa.string()))


def _gives_units(row: list[str], below: list[str]) -> bool:
    """Whether a row holds the units of the numbers below it. Over text, `m` is more likely a value."""
    filled = [(cell.strip(), under) for cell, under in zip(row, below, strict=False) if cell.strip() not in ("", "-")]
    return bool(filled) and all(
        _UNIT_CELL.fullmatch(cell)
        or (is_unit(cell) and not delimited.holds_values([cell]) and delimited.holds_values([under]))
        for cell, under in filled
    )


def _with_unit(header: str, unit: str) -> str:
    unit = unit.strip("()[] -").replace("$", "USD")
    return (
        header
        if not header or not unit or key(stated_unit(header) or "?").endswith(key(unit) or unit)
        else f"{header} ({unit})"
    )


def _sound_rows(grid: Grid, header: Header, rows: list[Row], pad: bool) -> Iterator[tuple[int, list[str]]]:
    width = len(grid.headers)
    grid.reading.rows_read += len(rows)
    for line, cells in rows:
        if cells is None:
            fault = json_rows.NOT_A_RECORD if grid.json else OPEN_QUOTE
        elif cells == header.cells:
            grid.reading.reject("the header again", [line], routine=True)
            continue
        elif grid.json:
            yield line, cells
            continue
        elif delimited.is_comment(cells) and (len(cells) != len(header.cells) or delimited.extent(cells) == 1):
            grid.reading.reject("a comment", [line], routine=True)
            continue
        elif len(cells) > width and delimited.extent(cells) > width:
            fault = TOO_MANY
        elif len(cells) < width and not pad:
            fault = TOO_FEW
        else:
            if len(cells) < width and grid.delimiter and delimited.extent(cells) > 1:
                grid.warn("some rows have fewer cells than the header, and their last columns were taken as blank")
            yield line, cells + [""] * (width - len(cells))
            continue
        grid.reading.reject(fault, [line])
        grid.broken.append((line, fault))
