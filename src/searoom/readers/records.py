"""The rows of an agency's file, where a faulty row is rejected and counted rather than an error."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from searoom.errors import InputError
from searoom.readers import cells, headers
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.grid import Grid


def known_headers(*groups: Sequence[str]) -> Callable[[str], bool]:
    keys = {headers.key(name) for group in groups for name in group}
    return lambda cell: headers.key(cell) in keys


def counts(values: pd.Series) -> dict[str, int]:
    """How often each value occurs, commonest first, for a file's facts."""
    tally = values.astype("str").fillna("empty").value_counts()
    return {str(value): int(count) for value, count in sorted(tally.items(), key=lambda item: (-item[1], item[0]))}


def span(values: pd.Series, scale: float = 1) -> list[Any] | None:
    """The least and the greatest value, for a file's facts."""
    if values.isna().all():
        return None
    return [int(value) if values.dtype.kind == "i" else tidy(value * scale) for value in (values.min(), values.max())]


def tidy(value: Any) -> float | None:
    """A number for a file's facts, without the noise that a change of unit leaves."""
    return None if pd.isna(value) else float(f"{value:.12g}")


class Records:
    def __init__(self, grid: Grid, name: str, wanted: Mapping[str, str] | None = None) -> None:
        """`wanted` tells an unread column that should have been read: see `headers.lookalikes`."""
        self.grid, self.reading, self.wanted = grid, grid.reading, dict(wanted or {})
        self.reading.format = f"{name}, {grid.json.format}" if grid.json else name
        self.kept = pd.Series(True, grid.cells.index)

    def reject(self, rows: pd.Series, reason: str, *, routine: bool = False) -> None:
        """A row is counted under the first reason that it meets."""
        rows = rows.reindex(self.kept.index, fill_value=False).fillna(False).astype(bool) & self.kept
        self.reading.reject(reason, rows.index[rows], routine=routine)
        self.kept &= ~rows

    def values(
        self, position: int | None, column: Column, unit: str | None = None, *, vital: bool = True, whole: bool = False
    ) -> pd.Series:
        """A column of cells in `unit`. A faulty cell costs its row if it is `vital`, and else is left out."""
        if position is None:
            return cells.absent(column, self.kept.index)
        unit = unit or column.unit or "1"
        self.grid.use(position, column.name, unit)
        values, faults = cells.convert(self.grid, position, column, unit, usual="point", whole=whole)
        for faulty, problem in faults:
            reason = f"{self.grid.headers[position]} {problem}"
            if vital:
                self.reject(faulty, reason)
            elif (lines := faulty.index[faulty & self.kept]).size:
                self.grid.warn(f"{reason} in {lines.size:,} of the rows (first on line {lines[0]}), and was left out")
            values = values.mask(faulty)
        return values

    def text(self, *names: str, meaning: str = "") -> pd.Series:
        return self.values(self.grid.find(*names), Column(meaning or names[0].lower(), "", type="text", required=False))

    def measured(self, column: Column) -> tuple[int, str] | None:
        """The position and unit of a column whose header carries its unit, as in a user's table."""
        names = [name if headers.gives(name, column) else "" for name in self.grid.names]
        matching = headers.match_headers(names, [column])
        if any(names) and matching.errors:
            raise self.grid.error(matching.errors[0])
        return matching.found.get(column.name)

    def drop_repeats(self, keys: pd.Series | pd.DataFrame, reason: str) -> None:
        """Keep the last of the rows that are the same in `keys`."""
        self.reject(keys[self.kept].duplicated(keep="last"), reason, routine=True)

    def finish(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows that were kept."""
        self.reading.rows_kept = int(self.kept.sum())
        if not self.reading.rows_kept:
            reason = max(self.reading.rejected, key=self.reading.rejected.__getitem__)
            raise self.grid.error(f"no row is usable: {reason}", self.reading.sample_lines[reason][0])
        self.grid.account(self.wanted)
        return frame[self.kept].reset_index(drop=True)


def stacked(datasets: list[Dataset], table: str) -> pd.DataFrame:
    """One table of each file, one below the other, indexed by the file's place in the list."""
    frames = {place: dataset.tables[table] for place, dataset in enumerate(datasets) if table in dataset.tables}
    return pd.concat(frames).droplevel(1)


def drop_superseded(
    frame: pd.DataFrame, keys: list[Any], reading: Reading, compare: Sequence[str] = ()
) -> pd.DataFrame:
    """Of a `stacked` table, the rows that no later file gives again. A change in `compare` earns a warning."""
    place = pd.Series(frame.index)
    groups = [(frame[key] if isinstance(key, str) else key).reset_index(drop=True) for key in keys]
    superseded = (place < place.groupby(groups, dropna=False).transform("max")).to_numpy()
    if compare and superseded.any():
        values = [frame[name].reset_index(drop=True) for name in compare]
        repeated = place < place.groupby(groups + values, dropna=False).transform("max")
        if revised := int((superseded & ~repeated).sum()):
            reading.warnings.append(f"The files disagree in {revised:,} of their rows. The file listed later was used.")
    count_superseded(reading, int(superseded.sum()))
    return frame[~superseded]


def count_superseded(reading: Reading, count: int) -> None:
    reading.reject("given again by a later file", count=count, routine=True)
    reading.rows_kept -= count


def require_all_pages(datasets: list[Dataset]) -> None:
    if Reading.lacks_pages([dataset.reading for dataset in datasets]):
        raise InputError(
            "the source is incomplete: a file of JSON says that the service has more, but the next page is not among "
            "the source's files. List every page, or ask the service for more rows at once"
        )


def total_reading(datasets: list[Dataset]) -> Reading:
    return Reading.total([dataset.reading for dataset in datasets])
