"""Fishery landings: NOAA's FOSS exports, Alaska's permit fishery table, and any table of landings by gear."""

import re
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers import records
from searoom.readers.base import Column, Dataset
from searoom.readers.grid import read_grid
from searoom.readers.options import LandingsOptions
from searoom.readers.records import Records

_LABELS = {
    "region": ("Region Name", "Region"),
    "state": ("State", "State Name"),
    "species": ("NMFS Name", "AFS Name", "TS AFS Name", "Species", "Species Name", "Common Name"),
    "gear": ("Gear", "Gear Name", "Gear Type", "Gear Description", "Gear Group", "Gear Category"),
    "fishery": ("Fishery",),
    "area": ("Area", "Port", "Port Name"),
    "month": ("Month",),
}
_DETAILS = {"scientific_name": ("Scientific Name",), "source": ("Source",)}
_POUNDS = ("Pounds", "Total Pounds", "Sum Pounds", "Landed Pounds", "Pounds Landed", "Lbs", "Landed Lbs")
_TONNES = ("Metric Tons", "Tonnes", "Sum Metric Tons")
_DOLLARS = ("Dollars", "Total Earnings", "Sum Dollars", "Value USD", "Revenue USD", "Value", "Revenue")
_WEIGHT = Column(
    "weight", "landed weight", "lb", required=False, aliases=("landings", "landed_weight", "landed", "catch")
)
_COLLECTION = Column("collection", "", type="text", choices=("Commercial", "Recreational"))
_KNOWN = records.known_headers(*_LABELS.values(), _POUNDS, _TONNES, _DOLLARS, ("Year", "Collection"))
_WITHHELD_CELL = r"(?i)\*+|conf(?:idential|\.)?|withheld|c|w|\(d\)"
_VESSEL_SIZE = re.compile(r"\s*\b(?:(?:MAX |FIXED )?VL\b|TO \d|\d+' OR).*", re.IGNORECASE)


def read(path: Path, options: LandingsOptions) -> Dataset:
    grid = read_grid(path, options, _KNOWN)
    by_fishery = grid.find("Fishery Description") is not None
    foss = grid.find("Collection") is not None or grid.find("NMFS Name") is not None
    rows = Records(grid, "Alaska CFEC permit fisheries" if by_fishery else "NOAA FOSS" if foss else "landings table")
    frame = pd.DataFrame({name: rows.text(*spellings) for name, spellings in (_LABELS | _DETAILS).items()})
    totals = grid.cells.apply(lambda cells: cells.str.fullmatch(r"(?i)(?:grand |sub-?)?totals?:?"))
    rows.reject(totals.any(axis="columns"), "a total of other rows", routine=True)
    frame.insert(0, "year", rows.values(grid.find("Year"), Column("year", "", type="integer", ge=1800, le=2200)))
    tsn = Column("tsn", "", type="integer", required=False)
    frame["tsn"] = rows.values(grid.find("Tsn"), tsn, vital=False, whole=True)
    frame["description"] = rows.text("Fishery Description")
    if by_fishery:
        frame = frame.assign(**_split_description(frame["description"]), state=frame["state"].fillna("ALASKA"))
    pounds, hidden = _pounds(rows)
    frame["weight_kg"] = pounds * units.factor("lb", "kg")
    frame["value_USD"], _ = _amount(rows, grid.find(*_DOLLARS), Column("value", "", "USD", required=False), "USD")
    marked = rows.text("Confidentiality").str.lower().str.startswith("conf")
    frame["confidential"] = marked | hidden | (pounds.isna() & by_fishery)
    # Some exports put 0 where an amount is hidden.
    for name in ("weight_kg", "value_USD"):
        frame[name] = frame[name].mask(frame["confidential"] & (frame[name] == 0))
    frame["pooled"] = frame["species"].str.upper().str.startswith("WITHHELD FOR CONFIDENTIALITY")
    frame["recreational"] = rows.values(grid.find("Collection"), _COLLECTION) == "Recreational"
    if foss and grid.find("Collection") is None:
        grid.warn("there is no column 'Collection', so every row was taken as commercial")
    frame = rows.finish(frame)
    recreational = frame.pop("recreational")
    tables = {"landings": frame[~recreational], "recreational": frame[recreational]}
    return _described(Dataset(tables, rows.reading))


def _split_description(descriptions: pd.Series) -> dict[str, pd.Series]:
    """From "KING CRAB, POT GEAR VL UNDER 60', NORTON SOUND CDQ, NSEDC". A vessel size may be a part of its own."""
    parts = [[_VESSEL_SIZE.sub("", part).strip() for part in text.split(",")] for text in descriptions.fillna("")]
    columns = {
        "species": [part[0] for part in parts],
        "gear": ["".join(part[1:2]) for part in parts],
        "area": [", ".join(filter(None, part[2:])) for part in parts],
    }
    return {name: pd.Series([v or None for v in values], descriptions.index, "str") for name, values in columns.items()}


def _amount(rows: Records, position: int | None, column: Column, unit: str) -> tuple[pd.Series, pd.Series | bool]:
    """The amounts, and which of them the file marks as withheld."""
    if position is None:
        return rows.values(None, column), False
    cells = rows.grid.cells
    hidden = cells[position].str.fullmatch(_WITHHELD_CELL)
    cells[position] = cells[position].mask(hidden, "")
    return rows.values(position, column, unit, whole=unit in ("lb", "USD")), hidden


def _pounds(rows: Records) -> tuple[pd.Series, pd.Series | bool]:
    grid = rows.grid
    if (position := grid.find(*_POUNDS)) is not None:
        return _amount(rows, position, _WEIGHT, "lb")
    if found := rows.measured(_WEIGHT):
        return _amount(rows, found[0], _WEIGHT, found[1])
    if (position := grid.find(*_TONNES)) is not None:
        return _amount(rows, position, _WEIGHT, "t")
    raise grid.error(
        "there is no column of landed weight: expected 'Pounds', 'Metric Tons' or one such as 'weight_kg'. "
        "Name your own in the source's `columns`, such as {weight_lb: Catch}"
    )


def _described(dataset: Dataset) -> Dataset:
    dataset.tables = {name: table.reset_index(drop=True) for name, table in dataset.tables.items()}
    commercial, every = dataset.main, pd.concat(dataset.tables.values())

    def pounds(rows: pd.DataFrame) -> int:
        return round(rows["weight_kg"].sum() * units.factor("kg", "lb"))

    years = records.span(every["year"])
    facts: dict[str, Any] = {
        "rows": len(every),
        "years": years,
        "commercial_rows": len(commercial),
        "recreational_rows": len(every) - len(commercial),
        "commercial_pounds": pounds(commercial),
        "commercial_dollars": round(commercial["value_USD"].sum()) if commercial["value_USD"].notna().any() else None,
        "pounds_empty": int(every["weight_kg"].isna().sum()),
        "confidential_rows": int(every["confidential"].sum()),
        "pounds_in_withheld_rows": pounds(every[every["pooled"]]),
        "species_names": every["species"].nunique(),
    }
    for name in ("state", "region", "gear"):
        facts[f"{name}s"] = sorted(every[name].dropna().unique())
    dataset.reading.facts |= facts
    dataset.reading.period = years and [f"{years[0]}-01-01T00:00:00Z", f"{years[1]}-12-31T23:59:59Z"]
    return dataset


def _breakdown(frame: pd.DataFrame) -> list[str]:
    return [name for name in ("year", *_LABELS) if frame[name].notna().any()]


def _may_overlap(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    shared = [name for name in ("year", "state", "region") if name in _breakdown(one) and name in _breakdown(other)]
    ones, others = ({tuple(str(v).upper() for v in row) for row in f[shared].to_numpy()} for f in (one, other))
    return bool(ones & others)


def combine(datasets: list[Dataset]) -> Dataset:
    """Exports may overlap. A row that several give is counted once, as the last of them has it."""
    if len(datasets) == 1:
        return datasets[0]
    for (first, one), (second, other) in combinations(enumerate((d.main for d in datasets), 1), 2):
        if _breakdown(one) != _breakdown(other) and _may_overlap(one, other):
            raise InputError(
                f"files {first} and {second} of the landings may hold the same catch, but one is by "
                f"{', '.join(_breakdown(one))} and the other by {', '.join(_breakdown(other))}. "
                "Their sum would count it twice: make them separate sources"
            )
    reading, tables = records.total_reading(datasets), {}
    for name in datasets[0].tables:
        frame = records.stacked(datasets, name)
        keys = ["year", *(frame[label].str.upper() for label in _LABELS)]
        tables[name] = records.drop_superseded(frame, keys, reading, compare=["weight_kg"])
    return _described(Dataset(tables, reading))
