"""A gate, piers and dolphins that were drawn in Google Earth or a GIS.

One layer may hold them all: a line is a gate, and a point or an outline is a pier unless it is named as a dolphin.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom import units
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.geo.boxes import short_distance
from searoom.geo.projection import LocalProjection
from searoom.readers.attributes import attribute_table, feature_names
from searoom.readers.base import Column, Table
from searoom.subjects.vessels.columns import DOLPHINS, PIERS

_DOLPHIN = re.compile(r"(?i)\bdolphin")
# A circle fills 0.785 of the square around it.
_ROUND_FILL, _ROUND_SHAPE = 0.85, 1.15
_FARTHEST_DOLPHIN = 1000.0


def _features(source: str, inputs: Inputs) -> Any:
    features = inputs.dataset(source).main
    return features.set_axis(features.index + 1)


def lines(source: str, inputs: Inputs) -> list[tuple[str, list[list[float]]]]:
    """The name and the points of each line. One that is in pieces has no points."""
    features = _features(source, inputs)
    features = features[shapely.get_dimensions(features.geometry.array) == 1]
    merged = shapely.line_merge(features.geometry.array, directed=True)
    return [
        (name, shapely.get_coordinates(shape).tolist() if shape.geom_type == "LineString" else [])
        for name, shape in zip(feature_names(features, ("bridge", "name", "id")), merged, strict=True)
    ]


def line(source: str, name: str | None, inputs: Inputs) -> list[list[float]]:
    found = lines(source, inputs)
    names = [own or "(no name)" for own, _ in found]
    if not found:
        raise InputError(f"the layer '{source}' has no line. Draw the gate as a path from bank to bank")
    if name is not None and name not in names:
        raise InputError(f"the layer '{source}' has no line '{name}'. {suggest(name, names)}")
    if len(found) > 1:
        found = [each for each in found if (each[0] == name if name else "gate" in each[0].casefold())]
    if len(found) != 1:
        raise InputError(f"the layer '{source}' has several lines ({', '.join(names[:10])}). Give the gate's `name`")
    if not found[0][1]:
        raise InputError(f"the line in the layer '{source}' is in pieces that do not join")
    return found[0][1]


def _footprint(shape: Any) -> dict[str, float]:
    """The middle of a point or an outline; and an outline's width and length, and the bearing of its long axis."""
    middle = {"lon": shape.centroid.x, "lat": shape.centroid.y}
    if not shape.area:
        return middle
    projection = LocalProjection(**middle)
    outline = shapely.transform(shape, lambda points: np.column_stack(projection.to_metres(*points.T))).convex_hull
    corners = shapely.get_coordinates(shapely.oriented_envelope(outline)) @ [1, 1j]
    short, long = sorted(np.diff(corners[:3]), key=abs)
    if abs(long) < _ROUND_SHAPE * abs(short) and outline.area < _ROUND_FILL * abs(long * short):
        return middle | {"width": abs(long), "diameter": abs(long)}
    # A dolphin shields with its least width.
    sides = {"width": abs(short), "length": abs(long), "diameter": abs(short)}
    return middle | sides | {"bearing": math.atan2(long.real, long.imag)}


def _shapes(source: str, inputs: Inputs) -> tuple[Any, np.ndarray]:
    """The points and outlines, and which of them are marked as dolphins."""
    features = _features(source, inputs)
    features = features[shapely.get_dimensions(features.geometry.array) != 1]
    words = [feature_names(features, (name,)) for name in ("name", "id", "type", "kind", "element")]
    return features, np.array([any(map(_DOLPHIN.search, row)) for row in zip(*words, strict=True)], bool)


def _table(source: str, features: Any, columns: Sequence[Column], inputs: Inputs, named_by: Sequence[str]) -> Table:
    """What the attributes leave blank comes from the shapes, and a position always does."""
    drawn = ("id", "pier", "offset", "lon", "lat", "width", "diameter")
    relaxed = [replace(column, required=False, unique=False) if column.name in drawn else column for column in columns]
    files = inputs.sources[source]
    wanted = [column for column in relaxed if column.name not in ("id", "offset", "lon", "lat")]
    table = attribute_table(features, wanted, Path(files.labels[0]), files.options)
    shapes = pd.DataFrame(map(_footprint, features.geometry), features.index)
    for name in (column.name for column in columns if column.name in shapes):
        table.frame[name] = table.frame[name].fillna(shapes[name]) if name in table.frame else shapes[name]
    names = [
        name or str(number) for number, name in zip(features.index, feature_names(features, named_by), strict=True)
    ]
    table.frame = table.frame.assign(id=names, offset=np.nan, bearing=shapes.get("bearing", np.nan))
    size = next(column for column in columns if column.name in ("width", "diameter"))
    if (unsized := table.frame[size.name].isna()).any():
        header = units.column_name(size.name, "m")
        raise table.error(
            f"'{table.frame['id'][unsized.idxmax()]}' is a point with no {size.name}. Draw its outline, or give it an "
            f"attribute {header}, or write '{size.name}: 12 m' in its description"
        )
    return table


def pier_table(source: str, inputs: Inputs, columns: Sequence[Column] = PIERS) -> Table:
    if inputs.kind(source) == "table":
        return inputs.table(source, columns)
    features, dolphin = _shapes(source, inputs)
    if dolphin.all():
        raise InputError("the layer has no point or outline of a pier", file=inputs.sources[source].labels[0])
    return _table(source, features[~dolphin], columns, inputs, ("pier", "name", "id"))


def dolphin_table(
    source: str, piers: Table, shared: bool, inputs: Inputs, columns: Sequence[Column] = DOLPHINS
) -> Table:
    """A drawn dolphin shields the nearest pier, unless it names one. `shared` says that the layer has the piers too."""
    if inputs.kind(source) == "table":
        return inputs.table(source, columns)
    features, marked = _shapes(source, inputs)
    features = features[marked] if shared or marked.any() else features
    if features.empty:
        message = "the layer has no dolphin. Beside piers, a dolphin needs the word 'dolphin' in its name or type"
        raise InputError(message, file=inputs.sources[source].labels[0])
    table = _table(source, features, columns, inputs, ("name", "id"))
    standing = piers.frame[piers.frame["clearance"].isna()]
    for number, row in table.frame[table.frame["pier"].isna()].iterrows():
        distance = short_distance(row["lon"], row["lat"], standing["lon"], standing["lat"])
        if not distance.min() <= _FARTHEST_DOLPHIN:
            raise table.error(f"no pier with coordinates is near '{row['id']}'. Give it the attribute `pier`")
        table.frame.loc[number, "pier"] = standing["id"][distance.idxmin()]
    return table


def unused_dolphins(source: str, inputs: Inputs) -> int:
    return 0 if inputs.kind(source) == "table" else int(_shapes(source, inputs)[1].sum())
