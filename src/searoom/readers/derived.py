"""Columns that a source scales, or makes from several."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from searoom import units
from searoom.readers import dates, headers, numbers

if TYPE_CHECKING:
    from searoom.readers.grid import Grid

TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")


def derive(grid: "Grid") -> None:
    """Apply the source's `scale`, and then the lists in its `columns`. Errors lack the file's name."""
    for own, factor in grid.options.scale.items():
        position = headers.locate(grid.headers, own, "scale")
        grid.scales[position] = factor
        if position in grid.cells:
            _store(grid, position, grid.numbers(position) * factor, grid.cells[position])
    for name, parts in grid.options.columns.items():
        if isinstance(parts, list):
            positions = [headers.locate(grid.headers, part, "columns") for part in parts]
            (join_time if _is_time(grid, name, positions[0]) else _add)(grid, name, positions)


def _store(grid: "Grid", position: int, values: pd.Series, otherwise: pd.Series) -> None:
    """A cell that is not a number stays as it is written, so that its fault can be told."""
    grid.cells[position] = values.map("{:.15g}".format).astype("str").where(values.notna(), otherwise)
    grid.typed[position] = list(values.index[values.notna()])


def _is_time(grid: "Grid", name: str, first: int) -> bool:
    words = set(headers.words(name).split())
    if words & {"time", "date", "datetime", "timestamp"}:
        return bool(words & {"utc", "gmt", "local"}) or not headers.stated_unit(name)
    return headers.key(grid.headers[first]) in ("year", "yr", "yyyy", "date")


def _new_column(grid: "Grid", name: str, positions: Sequence[int]) -> int:
    grid.headers.append(" + ".join(grid.headers[position] for position in positions))
    grid.names.append(name)
    grid.parts[len(grid.names) - 1] = list(positions)
    for position in positions:
        grid.names[position] = ""
    return len(grid.names) - 1


def _add(grid: "Grid", name: str, positions: Sequence[int]) -> None:
    stated = [headers.stated_unit(grid.headers[position]) for position in positions]
    unit = headers.stated_unit(name) or next(filter(None, stated), None)
    total, faulty = pd.Series(0.0, grid.cells.index), pd.Series("", grid.cells.index, "str")
    for position, own in zip(positions, stated, strict=True):
        values, cells = grid.numbers(position), grid.cells[position]
        total += values * (units.factor(_as_unit(own), _as_unit(unit)) if own and unit and own != unit else 1)
        faulty = faulty.mask(values.isna() & ~numbers.is_missing(cells), cells)
    full = name if headers.stated_unit(name) or not unit else f"{name} ({unit})"
    _store(grid, _new_column(grid, full, positions), total, faulty)


def _as_unit(ending: str) -> str:
    return units.split_header(f"x ({ending})")[1] or ending


def join_time(grid: "Grid", name: str, positions: Sequence[int]) -> int:
    """A new column of times, from a date and a time of day, or from as many of TIME_PARTS as are given, in order."""
    cells = [grid.cells[position] for position in positions]
    if len(cells) > len(TIME_PARTS):
        raise grid.error(f"the source's `columns` makes '{name}' of more parts than {', '.join(TIME_PARTS)}")
    dated = any(map(dates.looks_like_time, cells[0].head(20)))
    if dated and len(cells) == 2 and cells[1].str.contains(":").any():
        text = dates.with_clock(cells[0], cells[1])
    else:
        text = _from_parts(grid, positions[dated:], cells[0] if dated else None)
    zones = [word for at in positions for word in re.findall("[a-z]+", grid.headers[at].lower()) if _is_zone(word)]
    position = _new_column(grid, f"{name} ({' '.join(zones)})" if zones else name, positions)
    grid.cells[position] = text.astype("str")
    return position


def _is_zone(word: str) -> bool:
    return word in dates.ZONE_HOURS or word in ("local", "lst", "ldt")


def _from_parts(grid: "Grid", positions: Sequence[int], date: pd.Series | None) -> pd.Series:
    """Old catalogs leave what is unknown blank or 0. It counts as the start of the year, month or day."""
    names = TIME_PARTS if date is None else TIME_PARTS[3:]
    given = dict(zip(names, positions, strict=False))
    text, faulty, rough = {}, pd.Series(False, grid.cells.index), pd.Series(False, grid.cells.index)
    for part in names:
        values = pd.Series(float("nan"), grid.cells.index)
        if part in given:
            values = grid.numbers(given[part], usual="point")
            faulty |= values.isna() & ((part == "year") | ~numbers.is_missing(grid.cells[given[part]]))
            faulty |= (values < 0) | ((values % 1 > 0) & (part != "second"))
        if part in ("month", "day"):
            rough |= (part in given) & (values.fillna(0) == 0)
            values = values.mask(values.fillna(0) == 0, 1)
        text[part] = values.fillna(0).map({"year": "{:04.0f}", "second": "{:09.6f}"}.get(part, "{:02.0f}").format)
    if count := int((rough & ~faulty).sum()):
        grid.warn(f"the month or the day is unknown in {count:,} of the rows, and was taken as the first")
    if date is None:
        date = (text["year"] + "-" + text["month"] + "-" + text["day"]).astype("str")
    return dates.with_clock(date, text["hour"] + ":" + text["minute"] + ":" + text["second"]).mask(faulty, "not a time")
