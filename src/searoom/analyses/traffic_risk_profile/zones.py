"""Named parts of the waterway. A cell belongs to the first zone that holds its centre."""

from typing import Any

import numpy as np
import shapely

from searoom.analyses.traffic_risk_profile.settings import Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo.grid import Grid
from searoom.geo.shoreline import unwrapped

ELSEWHERE = "elsewhere"


def load_zones(settings: Settings, grid: Grid, inputs: Inputs) -> dict[str, Any]:
    """On the grid's plane."""
    zones = {}
    for name, zone in settings.zones.items():
        if zone.box:
            zones[name] = shapely.box(*unwrapped(zone.box))
            continue
        corners = np.array(zone.outline)
        zones[name] = shapely.Polygon(np.column_stack([np.unwrap(corners[:, 0], period=360), corners[:, 1]]))
        if not zones[name].is_valid:
            raise InputError(
                "crosses itself: list the corners in order around the zone", setting=f"zones.{name}.outline"
            )
    if settings.zone_layer:
        layer = inputs.dataset(settings.zone_layer).main
        column = next((column for column in layer if str(column).casefold() in ("name", "zone")), None)
        if column is None or layer[column].isna().any() or (shapely.get_dimensions(layer.geometry.array) < 2).any():
            raise InputError("every feature must be a polygon with the attribute `name`", setting="zone_layer")
        for name, parts in layer.geometry.make_valid().groupby(layer[column].astype(str), sort=False):
            if name in zones:
                raise InputError(f"the zone '{name}' is under `zones` too", setting="zone_layer")
            zones[name] = shapely.union_all(parts.array)
    if ELSEWHERE in zones:
        raise InputError(f"the name '{ELSEWHERE}' is kept for what lies in no zone", setting="zones")
    return {name: grid.to_plane(shape) for name, shape in zones.items()}


def zone_of(zones: dict[str, Any], centres: np.ndarray) -> np.ndarray:
    names = np.full(len(centres), ELSEWHERE, object)
    for name, shape in reversed(zones.items()):
        names[shapely.intersects_xy(shape, centres.real, centres.imag)] = name
    return names
