"""The border of an area source, and the grid of points inside it."""

from typing import Any

import numpy as np
import shapely

from searoom.analyses.seismic_hazard.settings import POSITION, Depths
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo import sphere

_POINTS, _MOST_POINTS, _DEPTH_SLICES = 10_000, 2_000_000, 10


def read_border(given: Any, path: str, inputs: Inputs) -> list[list[float]]:
    if isinstance(given, str) and inputs.kind(given) == "table":
        given = inputs.table(given, POSITION).frame[["lon", "lat"]]
    elif isinstance(given, str):
        parts = shapely.get_parts(inputs.dataset(given).main.geometry.array)
        if len(parts) != 1 or parts[0].geom_type != "Polygon" or parts[0].interiors:
            raise InputError(f"the layer '{given}' must hold one polygon, without holes", setting=path)
        given = shapely.get_coordinates(parts[0])
    border = np.asarray(given, float)
    if len(border) < 3 or not sphere.polygon(border).is_valid:
        raise InputError("the border crosses itself or encloses nothing. List its corners in order", setting=path)
    return border.tolist()


def spacing_of(settings: Depths, border: Any, path: str) -> float:
    area = sphere.area(border)
    spacing = settings.spacing or float(np.sqrt(area / _POINTS))
    if area / spacing**2 > _MOST_POINTS:
        raise InputError(f"that gives {area / spacing**2:,.0f} points; the most is {_MOST_POINTS:,}", setting=path)
    return spacing


def depths_of(settings: Depths) -> list[float]:
    if settings.top is None or settings.bottom is None:
        return list(settings.depths or [10.0])
    return (settings.top + (settings.bottom - settings.top) * (np.arange(_DEPTH_SLICES) + 0.5) / _DEPTH_SLICES).tolist()
