"""A column of cells as the values that an analysis wants, and what is wrong with each cell that is not one."""

import operator
import re
from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers import dates, numbers
from searoom.readers.base import Column
from searoom.readers.grid import Grid
from searoom.readers.headers import key

BLANK = "is blank"
NOT_A_CHOICE = "is not one of the choices"

_TRUTHS = dict.fromkeys(("true", "yes", "y", "t", "1", "x"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0"), False
)
_EXPECTED = {"number": "a number", "integer": "a number", "time": "a date or time", "boolean": "yes or no"}
_EMPTY_TYPES = {"number": "float64", "integer": "Int64", "text": "str", "time": dates.TIME, "boolean": "boolean"}

# The cells that have a fault, and the fault as it would follow "the cell".
Fault = tuple[pd.Series, str]


def absent(column: Column, index: pd.Index) -> pd.Series:
    return pd.Series(None, index, dtype=_EMPTY_TYPES[column.type])


def convert(
    grid: Grid, position: int, column: Column, unit: str = "1", *, usual: str | None = None, whole: bool = False
) -> tuple[pd.Series, list[Fault]]:
    """The values in the column's unit, of cells in `unit`. `usual` and `whole` are those of `Grid.numbers`."""
    if column.type in ("number", "integer") and unit != "1":
        _drop_repeated_unit(grid, position, unit)
    cells = grid.cells[position]
    blank = cells == "" if column.type == "text" else numbers.is_missing(cells)
    faults: list[Fault] = [(blank, BLANK)] if column.required and not column.blank else []
    if column.type == "text":
        values = cells.mask(blank)
        if column.choices:
            by_key = {key(choice): choice for choice in column.choices}
            exact = set(column.choices)
            values = cells.map(lambda cell: cell if cell in exact else by_key.get(key(cell))).astype("str").mask(blank)
            faults.append((values.isna() & ~blank, NOT_A_CHOICE))
    else:
        if column.type == "time":
            values = grid.times(position)
        elif column.type == "boolean":
            values = cells.str.lower().map(_TRUTHS).astype("boolean")
        else:
            values = _in_unit(grid.numbers(position, usual=usual, whole=whole), cells, unit, column.unit or "1")
            faults += _range_faults(values, column)
        faults.append((values.isna() & ~blank, f"is not {_EXPECTED[column.type]}"))
    if column.type == "integer":
        fractional = ((values - values.round()).abs() > 1e-9) | (values.abs() > 2**53)
        faults.append((fractional, "is not a whole number"))
        values = values.mask(fractional).round().astype("Int64")
    if column.unique:
        faults.append((values.duplicated() & values.notna(), "repeats an earlier row's"))
    return values, [fault for fault in faults if fault[0].any()]


def _drop_repeated_unit(grid: Grid, position: int, unit: str) -> None:
    """`12 m` under `width_m` is 12. Any other unit stays, and makes the cell faulty."""
    cells = grid.cells[position]
    lettered = cells[cells.str.contains("[0-9] ?[A-Za-z°][A-Za-z/0-9]*$")]
    for ending in lettered.str.replace("^[^A-Za-z°]*", "", regex=True).unique()[:20]:
        with suppress(InputError):
            if units.factor(ending, unit) == 1:
                cells = cells.str.replace(f"([0-9]) ?{re.escape(ending)}$", r"\1", regex=True)
    grid.cells[position] = cells


def _in_unit(values: pd.Series, cells: pd.Series, unit: str, wanted: str) -> pd.Series:
    """A cell's own percent or dollar sign counts only where the column is such a thing."""
    converted = values * units.factor(unit, wanted)
    if (percent := cells.str.endswith("%")).any():
        scale = units.factor("percent", wanted) if units.compatible(wanted, "1") else float("nan")
        if not units.compatible(wanted, "1") and units.compatible(wanted, "1/yr"):
            scale = units.factor(unit if "percent" in unit or "pct" in unit else f"percent*{unit}", wanted)
        converted = converted.mask(percent, values * scale)
    return converted if "USD" in wanted or wanted == "1" else converted.mask(cells.str.contains("$", regex=False))


def _range_faults(values: pd.Series, column: Column) -> Iterator[Fault]:
    unit = "" if column.unit in (None, "1") else f" {column.unit}"
    for bound, broken, words in (
        (column.ge, operator.lt, "at least"),
        (column.gt, operator.le, "greater than"),
        (column.le, operator.gt, "at most"),
    ):
        if bound is not None:
            yield broken(values, bound), f"must be {words} {bound:g}{unit}"
