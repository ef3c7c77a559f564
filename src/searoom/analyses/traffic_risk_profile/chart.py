"""The land, shoals and structures around the waterway, on its grid's plane."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom import units
from searoom.analyses.traffic_risk_profile.settings import Search
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo import shoreline
from searoom.geo.boxes import Box, widen
from searoom.geo.grid import Grid
from searoom.geo.rays import Outlines
from searoom.models.traffic.snapshots import Snapshots

# The size of the least detail that each resolution of the shoreline keeps, m.
_DETAIL = {"f": 40, "h": 200, "i": 1000, "l": 5000, "c": 25000}
# Obstacles are loaded as far as this speed (m/s) goes within the horizon, and as far as vessels are followed.
_FAST, _MIN_REACH = 15.0, 25e3
# Charted land is opened in squares of this side (m) that this many vessels cross, and gaps between them are closed.
_SQUARE, _MIN_VESSELS, _GAP_CLOSED = 100.0, 2, 150.0
# A longer leg (s) may cut across a headland.
LONGEST_SURE_LEG = 200.0
_DRY = -np.inf


@dataclass
class Chart:
    shapes: np.ndarray
    # land, shoal or structure.
    kinds: np.ndarray
    depths: np.ndarray
    bounds: tuple[float, float, float, float]
    # For the maps; empty where the land is the study's own, unchanged.
    credit: str = ""

    @cached_property
    def outlines(self) -> Outlines:
        return Outlines(self.shapes, self.depths, self.bounds)

    @cached_property
    def coast(self) -> Outlines:
        land = self.kinds == "land"
        return self.outlines if land.all() else Outlines(self.shapes[land], self.depths[land], self.bounds)

    @cached_property
    def _areas(self) -> list[tuple[float, Any]]:
        solid = shapely.get_dimensions(self.shapes) == 2
        areas = [
            (depth, shapely.union_all(self.shapes[solid & (self.depths == depth)]))
            for depth in np.unique(self.depths[solid])
        ]
        shapely.prepare([area for _, area in areas])
        return areas

    def aground(self, place: np.ndarray, draught: np.ndarray) -> np.ndarray:
        """Whether each vessel is where the chart says that it cannot be."""
        within = np.zeros(len(place), bool)
        for depth, area in self._areas:
            rows = np.flatnonzero(~within & (depth < draught))
            within[rows] = shapely.contains_xy(area, place.real[rows], place.imag[rows])
        return within


def _parts(shapes: Any) -> tuple[np.ndarray, np.ndarray]:
    """Simple polygons and lines, and the shape that each came from."""
    parts, outer = shapely.get_parts(shapely.make_valid(shapes, method="structure"), return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)
    kept = (shapely.get_dimensions(parts) > 0) & ~shapely.is_empty(parts)
    return parts[kept], outer[inner][kept]


def _depths(layer: pd.DataFrame) -> np.ndarray:
    for column in layer:
        name, unit = ("depth", "m") if column == "DRVAL1" else units.split_header(str(column))
        if name.casefold() == "depth" and unit and units.compatible(unit, "m"):
            depths = pd.to_numeric(layer[column], errors="coerce").to_numpy(float)
            if np.isnan(depths).any():
                raise InputError(
                    f"feature {np.isnan(depths).argmax() + 1} has no number for {column}", setting="obstacles.shoals"
                )
            if (depths < 0).mean() > 0.5:
                raise InputError(
                    f"most of {column} is negative, but a depth counts downwards", setting="obstacles.shoals"
                )
            return depths * units.factor(unit, "m")
    raise InputError("the layer needs an attribute depth_m or depth_ft", setting="obstacles.shoals")


def _layer(key: str, source: str, box: Box, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
    layer = inputs.dataset(source).main
    shapes = np.asarray(layer.geometry.array)
    if (points := shapely.get_dimensions(shapes) == 0).any():
        raise InputError(
            f"feature {points.argmax() + 1} is a point, which no course can meet. Give outlines",
            setting=f"obstacles.{key}",
        )
    west, south, east, north = shoreline.unwrapped(box)
    window = shapely.MultiPolygon([shapely.box(west - turn, south, east - turn, north) for turn in (0, 360)])
    whole, feature = _parts(shapes)
    parts, index = _parts(shapely.intersection(whole, window))
    if not len(parts):
        raise InputError(
            "no feature of the layer lies near the area. Are longitude and latitude swapped?",
            setting=f"obstacles.{key}",
        )
    return parts, (_depths(layer) if key == "shoals" else np.full(len(layer), _DRY))[feature[index]]


def _installed(settings: Search, area: Box, box: Box, notes: Notes) -> tuple[np.ndarray, str]:
    resolution = shoreline.resolution_for(area)
    words = shoreline.RESOLUTIONS[resolution]
    notes.assumptions.append(
        f"Land is the GSHHG shoreline at {words} resolution. It can be some hundreds of metres out, and omits "
        "many rivers and docks."
    )
    if _DETAIL[resolution] > settings.cell / 5:
        finer = "" if resolution == "f" else "install searoom[maps] and keep the area within 2 degrees, "
        notes.warnings.append(
            f"The shoreline at {words} resolution keeps no detail under about {_DETAIL[resolution]:,} m, which is too "
            f"coarse for cells of {settings.cell:,.0f} m. For the groundings to be right, {finer}give "
            "`obstacles.land`, or use larger cells."
        )
    return _parts([shoreline.land(box, resolution)])[0], shoreline.credit(resolution)


def _sailed(land: Any, days: Iterable[tuple[int, Snapshots]], mmsi: Callable[[], np.ndarray], settings: Search) -> Any:
    """The water that the tracks show within the charted land."""
    shapely.prepare(land)
    squares, seen = Grid(0, 0, _SQUARE), np.empty((0, 3), np.int64)
    for _, day in days:
        day = day.take(np.abs(day.velocity) >= settings.tracks.under_way)
        # Back and forth by half a step, since the course is known only near the snapshot.
        places = day.place[:, None] + day.velocity[:, None] * settings.tracks.step * np.linspace(-0.4, 0.4, 5)
        dry = shapely.contains_xy(land, places.real, places.imag)
        crossed = np.column_stack([*squares.cell(places[dry]), mmsi()[day.vessel][np.nonzero(dry)[0]]])
        seen = pd.DataFrame(np.vstack([seen, crossed])).drop_duplicates().groupby([0, 1]).head(_MIN_VESSELS).to_numpy()
    cells, vessels = np.unique(seen[:, :2], axis=0, return_counts=True)
    centres = squares.centre(*cells[vessels >= _MIN_VESSELS].T)
    discs = shapely.buffer(shapely.points(centres.real, centres.imag), 0.75 * _SQUARE + _GAP_CLOSED, quad_segs=3)
    return shapely.union_all(discs).buffer(-_GAP_CLOSED, quad_segs=3).simplify(_SQUARE / 5)


def load_chart(settings: Search, area: Box, grid: Grid, inputs: Inputs, notes: Notes) -> Chart:
    rules, drift = settings.obstacles, settings.drift
    drift_speed = max((entry.speed or drift.speed for entry in settings.drift_rose), default=drift.speed)
    box = widen(area, max(_MIN_REACH, _FAST * settings.powered.horizon, drift_speed * drift.horizon))
    layers: list[tuple[str, np.ndarray, np.ndarray]] = [("land", np.empty(0, object), np.empty(0))]
    credit = ""
    if rules.shoreline or (rules.shoreline is None and rules.land is None):
        land, credit = _installed(settings, area, box, notes)
        layers.append(("land", land, np.full(len(land), _DRY)))
    for key, kind in (("land", "land"), ("shoals", "shoal"), ("structures", "structure")):
        if source := getattr(rules, key):
            layers.append((kind, *_layer(key, source, box, inputs)))
    shapes, index = _parts(grid.to_plane(np.concatenate([shapes for _, shapes, _ in layers])))
    kinds = np.concatenate([np.full(len(shapes), kind) for kind, shapes, _ in layers])
    bounds = grid.to_plane(shapely.box(*shoreline.unwrapped(box))).bounds
    return Chart(shapes, kinds[index], np.concatenate([depths for *_, depths in layers])[index], bounds, credit)


def opened(
    chart: Chart,
    days: Iterable[tuple[int, Snapshots]],
    mmsi: Callable[[], np.ndarray],
    settings: Search,
    notes: Notes,
) -> Chart:
    is_land = (chart.kinds == "land") & (shapely.get_dimensions(chart.shapes) == 2)
    land = shapely.union_all(chart.shapes[is_land])
    left = _parts([land.difference(_sailed(land, days, mmsi, settings))])[0]
    # Specks that are left between tracks are no islands.
    left = left[
        (shapely.area(left) > 10 * _SQUARE**2) | np.isin(shapely.area(left).round(), shapely.area(chart.shapes).round())
    ]
    notes.assumptions.append(
        f"{(land.area - shapely.area(left).sum()) / 1e6:.3g} km² of charted land are taken as water, because at least "
        f"{_MIN_VESSELS} vessels sailed over them. There the shore is drawn at the edge of the traffic."
    )
    credit = (chart.credit or "Shoreline: the study's own layer. Not for navigation.").replace(
        ". Not", ", opened where vessels sail. Not"
    )
    kinds, depths = (
        np.append(chart.kinds[~is_land], ["land"] * len(left)),
        np.append(chart.depths[~is_land], [_DRY] * len(left)),
    )
    return Chart(np.append(chart.shapes[~is_land], left), kinds, depths, chart.bounds, credit)
