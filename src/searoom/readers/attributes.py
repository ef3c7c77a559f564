"""The attributes of a layer's features as a table of wanted columns.

Google Earth offers only a name and a description, so lines such as "width: 12 m" in a description are attributes too.
"""

import html
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers import headers
from searoom.readers.base import Column, Reading, Table
from searoom.readers.grid import Grid
from searoom.readers.options import LayerOptions
from searoom.readers.table import columns_of

# What KML and GIS programs add by themselves.
_BOOKKEEPING = {
    *("name", "id", "description", "timestamp", "begin", "end", "altitudemode", "tessellate", "extrude", "visibility"),
    *("draworder", "icon", "snippet", "fid", "objectid", "shapelength", "shapeleng", "shapearea", "geometry"),
}
_BREAK, _TAG = re.compile(r"(?i)<(?:br|/p|/div|/li|/tr)\b[^>]*>|[\n;]"), re.compile(r"<[^>]*>")
_ENTRY = re.compile(r"\s*([^:=]{1,60}?)\s*[:=]\s*(.*?)\s*")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([A-Za-z%°].*)")


def _text(value: Any) -> str:
    return "" if pd.isna(value) else str(value).strip()


def feature_names(features: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    """For each feature, the first of these attributes that it has."""
    present = [column for key in keys for column in features if headers.key(column) == key]
    return [next(filter(None, map(_text, row)), "") for row in features[present].to_numpy(object)]


def _described(text: str, columns: Sequence[Column]) -> dict[str, str]:
    """A unit moves from the value to the header, where a table has it. Prose is passed over."""
    found = {}
    for part in _BREAK.split(text):
        if not (entry := _ENTRY.fullmatch(html.unescape(_TAG.sub("", part)))):
            continue
        name, value = entry.groups()
        named = (each for each in columns if headers.key(name) in map(headers.key, (each.name, *each.aliases)))
        if (column := next(named, None)) and column.unit and (amount := _WITH_UNIT.fullmatch(value)):
            name, value = f"{column.name} ({amount[2]})", amount[1]
        found[name] = value
    return found


def _in_one_unit(cells: dict[str, pd.Series], columns: Sequence[Column]) -> dict[str, pd.Series]:
    """Features that give one quantity in different units share a column."""
    for column in (column for column in columns if column.unit):
        own = {name: name[len(column.name) + 2 : -1] for name in cells if name.startswith(f"{column.name} (")}
        if len(own) > 1:
            merged = pd.Series("", cells[next(iter(own))].index)
            for name, unit in own.items():
                for number, cell in cells.pop(name).items():
                    if cell:
                        merged[number] = repr(units.parse_quantity(f"{cell} {unit}", column.unit or "1"))
            cells[units.column_name(column.name, column.unit or "1")] = merged
    return cells


def attribute_table(features: pd.DataFrame, columns: Sequence[Column], path: Path, options: Mapping[str, Any]) -> Table:
    """Its rows keep the index of `features`, which errors give as the line."""
    own = [name for name in features if headers.key(name) not in _BOOKKEEPING]
    cells = {name: features[name].map(_text).astype(object) for name in own}
    typed = [name for name in own if pd.api.types.is_numeric_dtype(features[name])]
    for number, text in zip(features.index, feature_names(features, ("description",)), strict=True):
        for name, value in _described(text, columns).items():
            cells.setdefault(name, pd.Series("", features.index, object))[number] = value
    try:
        cells = _in_one_unit({name: values for name, values in cells.items() if (values != "").any()}, columns)
    except InputError as error:
        raise InputError(f"in a description, {error.message}", file=path) from None
    names = list(cells)
    frame = pd.DataFrame(dict(enumerate(cells.values())), features.index).astype("str")
    numbers = {position: list(features.index) for position, name in enumerate(names) if name in typed}
    grid = Grid(path, LayerOptions(**options), Reading("layer"), 0, names, names, frame, ",", numbers)
    return columns_of(grid, columns)
