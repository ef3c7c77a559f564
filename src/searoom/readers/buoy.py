"""NDBC standard meteorological files: historical of every year, monthly and real-time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers import dates, records
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.delimited import Row
from searoom.readers.grid import Grid, grid_of_rows, read_grid, read_text_unless_workbook
from searoom.readers.options import BuoyOptions
from searoom.readers.records import Records
from searoom.readers.text import numbered_lines


@dataclass(frozen=True)
class Measurement:
    headers: tuple[str, ...]
    # The file's usual unit, and the unit of the clean column.
    written: str
    unit: str
    # The marks of a missing value differ by column: 99 is a real direction, and 999 a real pressure.
    missing: tuple[int, ...]
    least: float | None = 0
    greatest: float | None = None


_MEASUREMENTS = {
    "wind_direction": Measurement(("WDIR", "WD", "DIR"), "deg", "deg", (999,), 0, 360),
    "wind_speed": Measurement(("WSPD", "SPD"), "m/s", "m/s", (99, 999)),
    "gust_speed": Measurement(("GST", "GSP"), "m/s", "m/s", (99, 999)),
    "wave_height": Measurement(("WVHT",), "m", "m", (99, 999)),
    "peak_period": Measurement(("DPD",), "s", "s", (99, 999)),
    "mean_period": Measurement(("APD",), "s", "s", (99, 999)),
    "wave_direction": Measurement(("MWD",), "deg", "deg", (999,), 0, 360),
    "pressure": Measurement(("PRES", "BAR", "BARO"), "hPa", "Pa", (9999,)),
    "air_temperature": Measurement(("ATMP",), "degC", "K", (99, 999), None),
    "water_temperature": Measurement(("WTMP",), "degC", "K", (99, 999), None),
    "dew_point": Measurement(("DEWP",), "degC", "K", (99, 999), None),
    "visibility": Measurement(("VIS",), "nmi", "m", (99,)),
    "tide": Measurement(("TIDE",), "ft", "m", (99,), None),
}
_KNOWN = records.known_headers(("YY", "YYYY", "DD", "hh"), *(entry.headers for entry in _MEASUREMENTS.values()))
_SPACED_HEADER = re.compile(r"(?i)\s*#?\s*YY(?:YY)?[ \xa0]+MM\s+DD\s+hh\b")


def _spaced_rows(text: str, path: Path, headers: list[str], below: int) -> Iterator[Row]:
    for number, line in numbered_lines(text, path):
        if number > below and (cells := line.split()):
            # The tide column was added in the course of 2000, so that year's first rows lack it.
            lacks_tide = headers[-1].upper() == "TIDE" and len(cells) == len(headers) - 1
            yield number, [*cells, ""] if lacks_tide else cells


def _open(path: Path, options: BuoyOptions) -> Grid:
    warnings: list[str] = []
    text = read_text_unless_workbook(path, options, warnings)
    for number, line in numbered_lines((text or "")[:10_000], path):
        if text and _SPACED_HEADER.match(line):
            headers = line.split()
            headers = headers[1:] if headers[0] == "#" else headers
            rows = _spaced_rows(text, path, headers, number)
            return grid_of_rows(path, options, Reading("", warnings=warnings), headers, rows, number)
    return read_grid(path, options, _KNOWN, text=text, warnings=warnings)


def read(path: Path, options: BuoyOptions) -> Dataset:
    grid = _open(path, options)
    positions = {name: grid.find(*entry.headers) for name, entry in _MEASUREMENTS.items()}
    clock = [name.strip("# ").upper() for name in grid.names[:5]]
    if clock[1:4] != ["MM", "DD", "HH"] or all(position is None for position in positions.values()):
        raise grid.lacking("is not an NDBC meteorological file, whose header begins '#YY MM DD hh mm WDIR WSPD'")
    unit_rows = grid.cells[0].str.lower().str.fullmatch("#? ?yr")
    stated = grid.cells[unit_rows].iloc[0] if unit_rows.any() else {}
    grid.cells = grid.cells[~unit_rows].replace({"MM": "", "mm": ""})
    grid.reading.rows_read -= int(unit_rows.sum())
    if not grid.reading.rows_read:
        raise grid.error("there are no rows below the header")
    rows = Records(grid, "NDBC standard meteorological")
    frame = pd.DataFrame({"time": _times(rows, has_minutes=clock[4] in ("MM", "MN"))})
    for name, entry in _MEASUREMENTS.items():
        values = _measured(rows, positions[name], entry, stated.get(positions[name]) or entry.written)
        frame[units.column_name(name, entry.unit)] = values
        grid.use(positions[name], name, stated.get(positions[name]) or entry.written)
    rows.drop_repeats(frame["time"], "the same time again")
    frame = rows.finish(frame)
    rows.reading.facts["newest_first"] = bool(frame["time"].iloc[0] > frame["time"].iloc[-1])
    return _described(frame, rows.reading)


def _times(rows: Records, has_minutes: bool) -> pd.Series:
    limits = {"year": 2200, "month": 12, "day": 31, "hour": 23} | ({"minute": 59} if has_minutes else {})
    parts = pd.DataFrame(
        {
            name: rows.values(position, Column(name, "", type="integer", ge=0, le=limit)).fillna(0).astype("int64")
            for position, (name, limit) in enumerate(limits.items())
        }
    )
    # Files before 1999 give two digits of the year.
    parts["year"] += 1900 * (parts["year"] < 100) + 100 * (parts["year"] < 70)
    times = pd.to_datetime(parts, utc=True, errors="coerce").astype(dates.TIME)
    rows.reject(times.isna(), "there is no such date")
    return times


def _measured(rows: Records, position: int | None, entry: Measurement, written: str) -> pd.Series:
    grid = rows.grid
    if position is not None:
        grid.cells[position] = grid.cells[position].mask(grid.numbers(position, usual="point").isin(entry.missing), "")
    column = Column(entry.headers[0], "", "1", required=False, ge=entry.least, le=entry.greatest)
    values, folded = rows.values(position, column, vital=False), written.lower()
    if folded in ("degc", "degf"):
        return (values if folded == "degc" else (values - 32) / 1.8) + 273.15
    if folded in ("hpa", "mb"):
        return values * 100
    try:
        unit = units.header_unit("deg" if folded == "degt" else written, entry.unit)
    except InputError:
        unit = None
    if unit is None:
        raise grid.error(f"'{written}' is not a unit that converts to {entry.unit}", None, position)
    return values * units.factor(unit, entry.unit)


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    frame = frame.sort_values("time", ignore_index=True)
    waves, wind = frame["wave_height_m"], frame["wind_speed_m_s"]
    reading.period = dates.period(frame["time"])
    reading.facts |= {
        "rows": len(frame),
        "valid_wave_heights": int(waves.count()),
        "max_wave_height_m": records.tidy(waves.max()),
        "mean_wave_height_m": records.tidy(waves.mean()),
        "valid_wind_speeds": int(wind.count()),
        "max_wind_speed_m_s": records.tidy(wind.max()),
    }
    return Dataset({"observations": frame}, reading)


def combine(datasets: list[Dataset]) -> Dataset:
    """Files of one station. A time that several give is taken from the last."""
    if len(datasets) == 1:
        return datasets[0]
    reading, frame = records.total_reading(datasets), records.stacked(datasets, "observations")
    return _described(records.drop_superseded(frame, ["time"], reading, ["wave_height_m", "wind_speed_m_s"]), reading)
