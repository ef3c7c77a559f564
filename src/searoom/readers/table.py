"""A user's own table: CSV, TSV or a worksheet. No row is ever dropped for a fault."""

import math
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from searoom.errors import InputError, InputErrors, suggest
from searoom.readers import cells, dates, delimited, headers, numbers
from searoom.readers.base import Column, Dataset, Table
from searoom.readers.grid import TOO_MANY, Grid, read_grid
from searoom.readers.options import GridOptions, TableOptions

_ERRORS_PER_FAULT = 10
_TOTAL = re.compile(r"(?i)(?:grand )?(?:totals?|sum):?")
_NOTE = re.compile(r"(?i)(?:notes?|sources?|total|generated|exported|printed|end of)\b.*|\*.*|.*\S\s+\S+\s+\S+\s+\S.*")


def read(path: Path, options: TableOptions) -> Dataset:
    """Every column under its own header, as numbers or times where all its cells are."""
    grid = _read_grid(path, options, ())
    if grid.broken:
        raise InputErrors(_row_errors(grid))
    ignored = set(map(headers.key, options.ignore))
    columns: dict[str, pd.Series] = {}
    for position, name in enumerate(grid.names):
        shadowed = grid.headers[position] and not name
        if shadowed or headers.key(name) in ignored or (not name and (grid.cells[position] == "").all()):
            continue
        name = name or f"column {position + 1}"
        if name in columns:
            grid.warn(f"two columns are headed '{name}'; the later one is called '{name} {position + 1}'")
            name = f"{name} {position + 1}"
        columns[name] = _inferred(grid, position)
        if (kind := columns[name].dtype.kind) != "M":
            grid.use(position, *(("number", headers.stated_unit(name)) if kind in "if" else ("text", None)))
    grid.account()
    frame = pd.DataFrame(columns, index=grid.cells.index)
    grid.reading.facts |= {"rows": len(frame), "columns": frame.shape[1], "headers": list(frame)}
    _note_period(grid, frame)
    return Dataset({"table": frame}, grid.reading)


def read_columns(path: Path, options: GridOptions, columns: Sequence[Column]) -> Table:
    """The wanted columns, checked and converted. Every fault of the file is reported at once.

    An integer or boolean column that may have blanks is of pandas' nullable type, and otherwise of NumPy's.
    """
    return columns_of(_read_grid(path, options, columns), columns)


def columns_of(grid: Grid, columns: Sequence[Column]) -> Table:
    matching = headers.match_headers(grid.names, columns, getattr(grid.options, "ignore", ()))
    errors = [grid.error(message) for message in matching.errors] + _row_errors(grid)
    for doubt in matching.doubts:
        grid.warn(doubt)
    values, tolerated = {}, {}
    for column in columns:
        if column.name not in matching.found:
            values[column.name] = cells.absent(column, grid.cells.index)
            continue
        position, unit = matching.found[column.name]
        try:
            values[column.name], faults = cells.convert(grid, position, column, unit)
        except InputError as error:
            errors.append(error)
            continue
        grid.use(position, column.name, grid.used[position][1] if column.type == "time" else unit)
        for faulty, problem in faults:
            if column.tolerant:
                for line in faulty.index[faulty]:
                    (tolerated[line],) = _cell_errors(grid, position, column, faulty & (faulty.index == line), problem)
                values[column.name] = values[column.name].mask(faulty)
            else:
                errors += _cell_errors(grid, position, column, faulty, problem)
    if errors:
        raise errors[0] if len(errors) == 1 else InputErrors(sorted(errors, key=lambda error: error.line or 0))
    plain = {"integer": "int64", "boolean": "bool"}
    types = {c.name: plain[c.type] for c in columns if c.type in plain and c.required and not c.blank}
    frame = pd.DataFrame(values, index=grid.cells.index).astype(types)
    grid.account()
    grid.reading.facts |= {"rows": len(frame), "unused_columns": matching.unused}
    _note_period(grid, frame)
    written = {name: grid.headers[position] for name, (position, _) in matching.found.items()}
    return Table(frame, grid.path, written, grid.reading, tolerated)


def _read_grid(path: Path, options: GridOptions, columns: Sequence[Column]) -> Grid:
    grid = read_grid(path, options, partial(headers.knows, columns), pad=True)
    if not options.header_line and all(delimited.holds_values([header]) for header in grid.headers):
        raise grid.error("the table has no header: its first row holds only numbers. Add a row of column names")
    if not grid.json:
        _set_notes_aside(grid)
        _set_total_aside(grid)
    grid.reading.rows_kept = len(grid.cells)
    grid.reading.facts["header_line"] = grid.header_line
    return grid


def _set_notes_aside(grid: Grid) -> None:
    """A footnote is a sentence alone on its row, below the table and parted from it by an empty row."""
    alone = (grid.cells.iloc[:, 1:] == "").all(axis="columns")
    if alone.all():
        return
    last = alone.index[~alone][-1]
    notes = grid.cells.loc[last + 1 :, 0]
    if len(notes) and notes.index[0] > last + 1 and _NOTE.fullmatch(notes.iloc[0][:200]):
        grid.reading.reject("a note below the table", notes.index, routine=True)
        grid.cells = grid.cells.loc[:last]


def _set_total_aside(grid: Grid) -> None:
    """A last row called Total is left out only if it does hold the sum of a column."""
    if len(grid.cells) < 2 or not any(_TOTAL.fullmatch(cell) for cell in grid.cells.iloc[-1]):
        return
    line = grid.cells.index[-1]
    columns = (
        numbers.parse_numbers(grid.cells[position], mark) for position in grid.cells for mark in ("point", "comma")
    )
    if any(values[line] and math.isclose(values[line], values.iloc[:-1].sum(), rel_tol=1e-3) for values in columns):
        grid.reading.reject("the total of the rows above", [line], routine=True)
        grid.cells = grid.cells.iloc[:-1]
    else:
        grid.warn(f"line {line} looks like a total, but was read as a row like any other")


def _note_period(grid: Grid, frame: pd.DataFrame) -> None:
    times = frame.select_dtypes("datetimetz")
    if times.shape[1]:
        grid.reading.period = dates.period(times.iloc[:, 0])


def _row_errors(grid: Grid) -> list[InputError]:
    advice = {TOO_MANY: ". Give every column a header, and quote any cell that holds the delimiter"}
    return [
        grid.error(f"in this row, {fault}" if fault != TOO_MANY else f"the row has {fault}{advice[fault]}", line)
        for line, fault in grid.broken[:_ERRORS_PER_FAULT]
    ]


def _cell_errors(grid: Grid, position: int, column: Column, faulty: pd.Series, problem: str) -> list[InputError]:
    written = grid.cells[position][faulty]
    errors = []
    for line, cell in written.head(_ERRORS_PER_FAULT).items():
        message = f"'{cell[:60]}' {problem}"
        if problem == cells.BLANK:
            message = f"a value is needed, but the cell {f'holds only {cell!r}' if cell else problem}"
        elif problem == cells.NOT_A_CHOICE:
            message += f". {suggest(cell, column.choices)}"
        errors.append(grid.error(message, line, position))
    if rest := len(written) - len(errors):
        errors.append(
            grid.error(f"{rest:,} more from here on: the cell {problem}", written.index[len(errors)], position)
        )
    return errors


def _inferred(grid: Grid, position: int) -> pd.Series:
    written = grid.cells[position]
    missing = numbers.is_missing(written)
    filled = written[~missing]
    # Leading zeros and long runs of digits mark a code, which a number would change.
    if not filled.str.fullmatch("0[0-9]+|[0-9]{16,}").any() and (numeric := numbers.looks_numeric(filled)).any():
        if numeric.all() and (values := grid.numbers(position))[~missing].notna().all():
            if headers.stated_unit(grid.names[position]) not in ("%", "percent", "pct"):
                values = values.mask(written.str.endswith("%"), values / 100)
            return values.astype("int64") if (values == values.round()).all() and values.abs().max() < 2**53 else values
        if numeric.mean() > 0.5:
            line = (numeric.index[~numeric] if not numeric.all() else values.index[values.isna() & ~missing])[0]
            grid.warn(
                f"the column '{grid.headers[position]}' was read as text, for '{written[line][:40]}' on line {line}"
            )
    elif len(filled) and all(map(dates.looks_like_time, filled.head(20))):
        times = grid.times(position)
        if times[~missing].notna().all():
            return times
    return written.mask(written == "") if len(filled) else pd.Series(float("nan"), written.index)
