"""NOAA CO-OPS currents, observed or predicted: the data API's CSV and JSON, or a table of one's own."""

from pathlib import Path

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers import coops, dates, headers, records
from searoom.readers.base import SHORT_RECORD, Column, Dataset, Reading
from searoom.readers.grid import Grid, read_grid
from searoom.readers.options import CurrentOptions
from searoom.readers.records import Records

_SPEED = Column("speed", "", "m/s", aliases=("current_speed", "velocity_major", "velocity"))
_DIRECTION = Column("direction", "", "deg", aliases=("dir", "current_direction"))
_WANTED = {"direction": r"\b(dir\w*|set|heading|bearing)\b", "bin": r"\b(bin|depth|cell)\b"}
# No tidal race reaches this, so a faster current is in another unit than the one given.
_FASTEST_M_S = 12.0
# From one spring tide to the next.
_TIDAL_CYCLE = pd.Timedelta(days=14.77)
_TIDAL_DAY = pd.Timedelta(hours=24.8412)


def _knows(cell: str) -> bool:
    return headers.key(cell) in ("date", "datetime", "time", "bin") or headers.knows([_SPEED, _DIRECTION], cell)


def _position(grid: Grid, column: Column) -> int | None:
    return next((at for at, name in enumerate(grid.names) if headers.gives(name, column)), None)


def read(path: Path, options: CurrentOptions) -> Dataset:
    grid = read_grid(path, options, _knows)
    if grid.find("Gust", "g") is not None:
        raise grid.error("has gusts, so it is a record of wind and not of currents")
    if grid.find("v") is None:
        coops.spell_out(grid, {"s": "Speed", "d": "Direction", "b": "Bin"})
    rows = Records(grid, "NOAA CO-OPS currents", _WANTED)
    if (position := _position(grid, _SPEED)) is None:
        raise grid.lacking("is not a file of currents: no column is 'Speed' or 'Velocity_Major'")
    frame = pd.DataFrame({"time": coops.times(rows)})
    frame["bin"] = _bin(rows, options.bin)
    unit = _unit(grid, position, options.unit)
    signed = "velocity" in headers.key(grid.names[position]) or grid.find("Event", "Type") is not None
    speed = rows.values(position, Column("speed", "", "m/s", blank=True, ge=None if signed else 0), unit)
    rows.reject(speed.isna(), "no speed is given", routine=True)
    if speed[rows.kept].abs().median() > _FASTEST_M_S / 3:
        raise grid.error(
            f"the median speed is over {_FASTEST_M_S / 3:g} m/s, so the unit cannot be {unit}. Is it cm/s?"
        )
    rows.reject(speed.abs() > _FASTEST_M_S, f"the speed is over {_FASTEST_M_S:g} m/s")
    frame["speed_m_s"], frame["direction_deg"] = speed.abs(), _direction(rows, speed)
    if rows.text("Event", "Type").str.lower().isin(["slack"]).any():
        grid.warn("it holds only the times of slack and of greatest flow, whose mean is not the mean current")
    rows.drop_repeats(frame["time"], "the same time again")
    rows.reading.facts |= {"unit": unit, "stated_axis_deg": options.axis}
    dataset = _described(rows.finish(frame), rows.reading)
    if dataset.reading.facts["axis_deg"] is None or dataset.main["direction_deg"].isna().all():
        grid.idle("axis", reason="the file has no directions")
    if dataset.main["time"].max() - dataset.main["time"].min() < _TIDAL_CYCLE:
        grid.warn(SHORT_RECORD)
    return dataset


def _bin(rows: Records, wanted: int | None) -> pd.Series:
    bins = rows.values(rows.grid.find("Bin"), Column("bin", "", type="integer", required=False))
    found = ", ".join(map(str, sorted(bins.dropna().unique())[:20]))
    if wanted is not None:
        if not (bins == wanted).any():
            raise rows.grid.error(f"the source's `bin` is {wanted}, but the file has {found or 'no bins'}")
        rows.reject((bins != wanted).fillna(True), "another bin", routine=True)
    elif bins.nunique() > 1:
        raise rows.grid.error(f"the file holds several depth bins ({found}). Give the source's `bin`")
    return bins


def _unit(grid: Grid, position: int, given: str | None) -> str:
    """Predictions in JSON state theirs beside the records, as "meters, cm/s"."""
    beside = str(grid.json.envelope.get("units", "")).rpartition(",")[2].strip() if grid.json else ""
    ending = headers.stated_unit(grid.names[position].lower()) or beside
    stated = ending and units.header_unit(ending.replace("/sec", "/s"), "m/s")
    if ending and not stated:
        raise grid.error(f"'{ending}' is not a unit of speed", None, position)
    if stated and given and not np.isclose(units.factor(stated, given), 1):
        raise grid.error(f"the file's speeds are in {stated}, but the source's `unit` is {given}")
    if not (unit := stated or given):
        raise grid.error(
            "the file states no unit of speed. Give the source `unit: cm/s` if it was requested in metric units, or "
            "`unit: kn` if in english ones"
        )
    return unit


def _direction(rows: Records, speed: pd.Series) -> pd.Series:
    """Where the water goes. A prediction has a signed speed, which is positive on the flood."""

    def bearing(position: int | None, name: str) -> pd.Series:
        return rows.values(position, Column(name, "", "deg", required=False, ge=0, le=360), vital=False)

    if (position := _position(rows.grid, _DIRECTION)) is not None:
        return (bearing(position, "direction") + 180 * (speed < 0)) % 360
    flood, ebb = (bearing(rows.grid.find(f"mean{way}Dir"), "direction") for way in ("Flood", "Ebb"))
    return flood.where(speed >= 0, ebb)


def _main_axis(speed: pd.Series, direction: pd.Series) -> float | None:
    """The bearing, from 0 to 180 degrees, along which the mean square of the current is greatest."""
    doubled = np.radians(2 * direction)
    if doubled.isna().all():
        return None
    return float(
        np.degrees(np.arctan2((speed**2 * np.sin(doubled)).sum(), (speed**2 * np.cos(doubled)).sum())) / 2 % 180
    )


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    frame = frame.sort_values("time", ignore_index=True)
    speed, axis = frame["speed_m_s"], reading.facts["stated_axis_deg"]
    axis = _main_axis(speed, frame["direction_deg"]) if axis is None else axis
    off_axis = np.radians(frame["direction_deg"] - (axis or 0))
    frame["along_m_s"], frame["across_m_s"] = (speed * np.cos(off_axis)).abs(), (speed * np.sin(off_axis)).abs()
    reading.period = dates.period(frame["time"])
    reading.facts |= {"rows": len(frame), "axis_deg": records.tidy(axis), "max_speed_m_s": records.tidy(speed.max())}
    reading.facts |= {f"mean_{n}_m_s": records.tidy(frame[f"{n}_m_s"].mean()) for n in ("speed", "along", "across")}
    return Dataset({"currents": frame, "tidal_days": _daily_means(frame)}, reading)


def _daily_means(frame: pd.DataFrame) -> pd.DataFrame:
    """A day that lacks a tenth of the usual number of values may lack a flood or an ebb, and is left out."""
    start = frame["time"].iloc[0]
    days = frame.groupby(start + (frame["time"] - start) // _TIDAL_DAY * _TIDAL_DAY)
    means, sizes = days[["speed_m_s", "along_m_s", "across_m_s"]].mean(), days.size()
    return means[sizes >= 0.9 * sizes.median()].reset_index()


def combine(datasets: list[Dataset]) -> Dataset:
    """Files of one station and bin. A time that several give is taken from the last."""
    if len(datasets) == 1:
        return datasets[0]
    reading, frame = records.total_reading(datasets), records.stacked(datasets, "currents")
    if frame["bin"].nunique() > 1:
        raise InputError("the files of currents are of different depth bins. Make each a source of its own")
    reading.facts = {name: datasets[-1].reading.facts[name] for name in ("unit", "stated_axis_deg")}
    return _described(records.drop_superseded(frame, ["time"], reading, ["speed_m_s"]), reading)
