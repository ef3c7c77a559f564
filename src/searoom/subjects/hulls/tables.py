"""Checks on a user's tables that go beyond one cell."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.errors import suggest
from searoom.readers.base import Table


def one_of(table: Table, columns: Sequence[str]) -> str:
    given = [column for column in columns if column in table.headers]
    if len(given) != 1:
        raise table.error(f"needs exactly one of these columns, with its unit: {', '.join(columns)}")
    return given[0]


def require(table: Table, columns: Iterable[str], rows: "pd.Series | None" = None, why: str = "") -> None:
    """Optional columns that this study does need, in all rows or in those marked."""
    for column in columns:
        blank = table.frame[column].isna() & (True if rows is None else rows)
        if blank.any() and column not in table.headers:
            raise table.error(f"needs the column `{column}`{why}")
        if blank.any():
            raise table.error(f"a value is needed{why}", int(blank.idxmax()), column)


def require_known(table: Table, column: str, known: Iterable[str], what: str) -> None:
    names, values = list(known), table.frame[column]
    if (unknown := values.notna() & ~values.isin(names)).any():
        line = int(unknown.idxmax())
        raise table.error(f"'{values[line]}' is not {what}. {suggest(values[line], names)}", line, column)


def require_rows(table: Table) -> Table:
    if table.frame.empty:
        raise table.error("has no rows")
    return table


def full_grid(table: Table, axes: Sequence[str], values: Sequence[str]) -> tuple[tuple[Array, ...], Array]:
    """The sorted axes and the values on them, from a table with one row for each combination."""
    frame = require_rows(table).frame
    require(table, [*axes, *values])
    if (repeated := frame.duplicated(list(axes))).any():
        raise table.error(f"an earlier row has the same {' and '.join(axes)}", int(repeated.idxmax()))
    ticks = tuple(np.unique(frame[axis].to_numpy(float)) for axis in axes)
    shape = tuple(map(len, ticks))
    if np.prod(shape, dtype=float) != len(frame):
        counts = " × ".join(f"{size} values of {axis}" for size, axis in zip(shape, axes, strict=True))
        raise table.error(f"needs a row for every combination of {counts}, but has {len(frame):,} rows")
    return ticks, frame.sort_values(list(axes))[list(values)].to_numpy(float).reshape(*shape, len(values))
