"""NOAA CO-OPS water levels: the data API's CSV and JSON, and the station page's export."""

from pathlib import Path

import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers import coops, dates, headers, records
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.grid import Grid, read_grid
from searoom.readers.options import WaterLevelOptions
from searoom.readers.records import Records

_LEVELS = {
    "verified": Column("verified", "", "m"),
    "preliminary": Column("preliminary", "", "m"),
    "level": Column("water_level", "", "m", aliases=("level", "highest")),
    "predicted": Column("predicted", "", "m", aliases=("prediction", "predictions")),
}
_CELL = Column("level", "", "1", blank=True)


def _knows(cell: str) -> bool:
    return headers.key(cell) in ("date", "datetime") or headers.knows(list(_LEVELS.values()), cell)


def read(path: Path, options: WaterLevelOptions) -> Dataset:
    grid = read_grid(path, options, _knows)
    rows = Records(grid, "NOAA CO-OPS")
    predictions = grid.json is not None and grid.json.holder == "predictions"
    coops.spell_out(grid, {"v": "Predicted" if predictions else "Water Level", "q": "Quality"})
    if grid.json and not predictions and {"v", "f"} <= set(grid.headers) and not {"s", "q", "ty"} & set(grid.headers):
        grid.warn("CO-OPS gives temperatures and pressures under the same keys. Check that these are water levels")
    positions = {
        name: position
        for name, column in _LEVELS.items()
        for position, header in enumerate(grid.names)
        if headers.gives(header, column)
    }
    if not positions:
        hint = ". Read currents as a source of kind `currents`" if grid.find("Bin", "b") is not None else ""
        raise grid.lacking(
            f"is not a CO-OPS water level file: no column is 'Water Level', 'Verified' or 'Predicted'{hint}"
        )
    frame = pd.DataFrame({"time": coops.times(rows)})
    unit = _unit(grid, list(positions.values()), options.unit)
    scale, ending = (units.factor(unit, "m"), "_m") if unit else (1, "")
    values = {name: rows.values(positions.get(name), _CELL, vital=name != "predicted") * scale for name in _LEVELS}
    for name, position in positions.items():
        grid.use(position, name if name == "level" else f"{name} level", unit)
    frame["level" + ending] = level = values["verified"].fillna(values["level"]).fillna(values["preliminary"])
    frame["predicted" + ending] = values["predicted"]
    marked = rows.text("Quality").str.lower() == "p"
    frame["preliminary"] = level.notna() & (marked | (values["verified"].isna() & values["preliminary"].notna()))
    rows.drop_repeats(frame["time"], "the same time again")
    rows.reading.facts |= {"unit": unit, "datum": options.datum}
    if level.isna().all():
        grid.warn("the file has no observed levels")
    return _described(rows.finish(frame), rows.reading)


def _unit(grid: Grid, positions: list[int], given: str | None) -> str | None:
    stated = {}
    for position in positions:
        if ending := headers.stated_unit(grid.names[position].lower()):
            if (unit := units.header_unit(ending, "m")) is None:
                raise grid.error(f"'{ending}' is not a unit of length", None, position)
            stated[units.factor(unit, "m")] = unit
    if given:
        stated.setdefault(units.factor(given, "m"), given)
    if len(stated) > 1:
        raise grid.error(f"the headers and the source's `unit` must agree, but give {' and '.join(stated.values())}")
    if not stated:
        grid.warn("the file states no unit, so its levels have none. Give the source `unit: ft` or `unit: m`")
    return next(iter(stated.values()), None)


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    """The levels among the facts are in the unit of the file, so that they can be checked against it."""
    frame = frame.sort_values("time", ignore_index=True)
    level = frame["level_m"] * units.factor("m", reading.facts["unit"]) if "level_m" in frame else frame["level"]
    reading.period = dates.period(frame["time"])
    reading.facts |= {
        "rows": len(frame),
        "level_missing": int(level.isna().sum()),
        "preliminary": int(frame["preliminary"].sum()),
        "min_level": records.tidy(level.min()),
        "max_level": records.tidy(level.max()),
        "max_at": dates.iso_text(frame["time"][level.idxmax()]) if level.notna().any() else None,
    }
    return Dataset({"levels": frame}, reading)


def combine(datasets: list[Dataset]) -> Dataset:
    """Files of one station and datum. A time that several give is taken from the last that has a level for it."""
    if len(datasets) == 1:
        return datasets[0]
    reading, frame = records.total_reading(datasets), records.stacked(datasets, "levels")
    if "level" in frame and "level_m" in frame:
        raise InputError("some of the water level files state no unit. Give the source `unit: ft` or `unit: m`")
    level = "level" if "level" in frame else "level_m"
    frame.index = frame.index + len(datasets) * frame[level].notna().to_numpy()
    reading.facts = {name: datasets[-1].reading.facts[name] for name in ("unit", "datum")}
    return _described(records.drop_superseded(frame, ["time"], reading, [level]), reading)
