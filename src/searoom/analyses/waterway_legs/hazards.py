"""The land, depth areas and structures around the legs, on their plane."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import QhullError

from searoom.analyses.waterway_legs import layers
from searoom.analyses.waterway_legs.details import Surveyed
from searoom.analyses.waterway_legs.network import FARTHEST, placed
from searoom.analyses.waterway_legs.settings import Settings, Structure
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo import contours, shoreline
from searoom.geo.boxes import Box, widen, wrap
from searoom.geo.grid import Grid
from searoom.models.waterways.strikes import Chart

# Metres around the waypoints within which the user's layers and the shoreline are taken.
_REACH = 30e3
# The installed shoreline gives way where this many tracks crossed a square, and for this many metres around it.
_FEWEST_TRACKS, _BANK = 2, 50.0
_MOST_PILES = 5000
_LAND = -np.inf


@dataclass
class Hazards:
    chart: Chart
    names: np.ndarray
    notes: Notes
    # For the maps, where land is from the installed shoreline.
    credit: str = ""


@dataclass
class _Gatherer:
    settings: Settings
    grid: Grid
    box: Box
    inputs: Inputs
    notes: Notes = field(default_factory=Notes)
    found: list[pd.DataFrame] = field(default_factory=list)

    def add(self, shapes: Any, names: Any, level: Any, *, structure: Any = False) -> None:
        frame = pd.DataFrame(
            {"shape": np.asarray(shapes, object), "name": names, "structure": structure, "level": level}
        )
        frame["shape"] = [shoreline.polygons(shape) for shape in frame["shape"]]
        self.found.append(frame.explode("shape").dropna(subset="shape"))

    def layer(self, key: str) -> tuple[Any, np.ndarray]:
        """The layer, and its shapes within reach, on the plane. Those beyond are empty."""
        layer = self.inputs.dataset(getattr(self.settings, key)).main
        west, south, east, north = shoreline.unwrapped(self.box)
        window = shapely.MultiPolygon([shapely.box(west - turn, south, east - turn, north) for turn in (0, 360)])
        shapes = shapely.intersection(shapely.make_valid(np.asarray(layer.geometry.array)), window)
        if shapely.is_empty(shapes).all():
            raise InputError("no feature lies near the legs. Are longitude and latitude swapped?", setting=key)
        return layer, self.grid.to_plane(shapes)

    def land(self) -> None:
        layer, shapes = self.layer("land")
        _only(layer, (2,), "land", "a polygon")
        self.add(shapes, "Land", _LAND)

    def installed_land(self, resolution: str) -> None:
        land = self.grid.to_plane(shoreline.land(self.box, resolution))
        if land.is_empty:
            return
        text = (
            f"Land is the GSHHG shoreline at {shoreline.RESOLUTIONS[resolution]} resolution, which can be some "
            "hundreds of metres out. Powered groundings are very sensitive to that. Give surveyed polygons of land"
        )
        if surveyed := self.inputs.fitted.find(Surveyed):
            density, squares = self.inputs.fitted.working["density"], surveyed.squares
            sailed = density[density["tracks"] >= _FEWEST_TRACKS]
            centres = self.grid.place(*squares.degrees(squares.centre(sailed["column"], sailed["row"])))
            points, radius = shapely.points(centres.real, centres.imag), 0.75 * squares.size + _BANK
            shapely.prepare(land := shapely.make_valid(land))
            near = points[shapely.dwithin(land, points, radius)]
            land = land.difference(shapely.union_all(shapely.buffer(near, radius, quad_segs=2)).simplify(radius / 5))
            text += "; until then, charted land that ships sailed over is taken as water"
        self.notes.warnings.append(text + ".")
        self.add([land], "Land", _LAND)

    def contoured(self, nodes: np.ndarray, depths: np.ndarray) -> None:
        shapes, levels = contours.depth_areas(nodes, depths, self.settings.contour_interval)
        self.add(shapes, [_depth_name(level) for level in levels], levels)

    def depths(self) -> None:
        source = str(self.settings.depths)
        if self.inputs.kind(source) == "ascii-grid":
            self._grids([dataset.main for dataset in self.inputs.datasets(source)])
        else:
            layer, shapes = self.layer("depths")
            _only(layer, (0, 2), "depths", "a polygon or a sounding")
            depths = layers.lengths(layer, "depth", "depths", ("drval1", "valsou"))
            if np.isnan(depths).any():
                feature = np.isnan(depths).argmax() + 1
                raise InputError(f"feature {feature} has no depth_m, depth_ft or DRVAL1", setting="depths")
            areas = shapely.get_dimensions(layer.geometry.array) == 2
            named = layers.names(layer, "")
            names = [
                _depth_name(d) if name.strip().isdecimal() else name for name, d in zip(named, depths, strict=True)
            ]
            self.add(shapes[areas], np.array(names, object)[areas], depths[areas])
            if areas.all():
                if "contour_interval" in self.settings.model_fields_set:
                    raise InputError(
                        "is for soundings and grids, but `depths` has polygons", setting="contour_interval"
                    )
                self.notes.unused.append("contour_interval")
                return
            self._soundings(shapes[~areas], depths[~areas])
        self.notes.assumptions.append(
            f"Depths are contoured every {self.settings.contour_interval:g} m, and each band takes the depth of its "
            "shallower edge. A shoal between the surveyed points is missed."
        )

    def _grids(self, tiles: list[pd.DataFrame]) -> None:
        near = False
        for cells in tiles:
            shape = cells["row"].max() + 1, cells["column"].max() + 1
            nodes = self.grid.place(cells["lon_deg"], cells["lat_deg"]).reshape(shape)
            depths = np.where(np.abs(nodes) < FARTHEST, cells["depth_m"].to_numpy().reshape(shape), np.nan)
            if np.isfinite(depths).any():
                near = True
                self.contoured(nodes, depths)
        if not near:
            raise InputError("the grid lies nowhere near the legs. Check the source's `crs`", setting="depths")

    def _soundings(self, shapes: np.ndarray, depths: np.ndarray) -> None:
        if np.median(depths) < 0:
            raise InputError("most soundings are negative. Depths are positive downwards", setting="depths")
        points, feature = shapely.get_coordinates(shapes, return_index=True)
        places = points @ [1, 1j]
        try:
            if len(np.unique(places)) < 3:
                raise QhullError
            self.contoured(*contours.gridded(places, depths[feature]))
        except QhullError:
            raise InputError("contours need three soundings that are not in a line", setting="depths") from None

    def structures(self) -> None:
        layer, shapes = self.layer("structures")
        diameters, solid = (
            layers.lengths(layer, "diameter", "structures"),
            shapely.get_dimensions(layer.geometry.array) == 2,
        )
        if (sizeless := ~solid & ~(diameters > 0)).any():
            raise InputError(
                f"feature {sizeless.argmax() + 1} is a point or a line, and needs a diameter_m", setting="structures"
            )
        shapes[~solid] = shapely.buffer(shapes[~solid], diameters[~solid] / 2, quad_segs=4)
        clearances = np.nan_to_num(layers.lengths(layer, "clearance", "structures"))
        self.add(shapes, layers.names(layer, "Structure"), clearances, structure=True)


def _depth_name(level: float) -> str:
    return f"Least depth {level:.3g} m" if level >= 0 else "Land or drying bank"


def _only(layer: Any, dimensions: tuple[int, ...], setting: str, wanted: str) -> None:
    if (other := ~np.isin(shapely.get_dimensions(layer.geometry.array), dimensions)).any():
        raise InputError(f"feature {other.argmax() + 1} is not {wanted}", setting=setting)


def _shapes(structure: Structure, grid: Grid, setting: str) -> Any:
    places = placed(structure.outline or structure.points or [], grid, setting)
    if structure.outline:
        outline = shapely.Polygon(np.column_stack([places.real, places.imag]))
        if not outline.is_valid:
            raise InputError("its edges cross, or it has no area", setting=f"{setting}.outline")
        if structure.spacing is None:
            return [outline]
        middle = complex(*outline.centroid.coords[0])
        if outline.area > _MOST_PILES * structure.spacing**2:
            raise InputError(f"would make over {_MOST_PILES:,} piles", setting=f"{setting}.spacing")
        count = np.abs(places - middle).max() // structure.spacing
        steps = structure.spacing * np.arange(-count, count + 1)
        places = (middle + steps + 1j * steps[:, None]).ravel()
        if not len(places := places[shapely.intersects_xy(outline, places.real, places.imag)]):
            raise InputError("no pile falls within the outline", setting=f"{setting}.spacing")
    return shapely.buffer(shapely.points(places.real, places.imag), (structure.diameter or 0) / 2, quad_segs=4)


def hazards(settings: Settings, waypoints: pd.DataFrame, grid: Grid, inputs: Inputs) -> Hazards:
    lon, lat = grid.lon + wrap(waypoints["lon_deg"].to_numpy() - grid.lon), waypoints["lat_deg"]
    around = float(wrap(lon.min())), lat.min(), float(wrap(lon.max())), lat.max()
    gathered, credit = _Gatherer(settings, grid, widen(around, _REACH), inputs), ""
    gathered.add([], "", 0.0)
    if settings.model and len(areas := inputs.dataset(settings.model).tables["areas"]):
        shapes = grid.to_plane(np.asarray(areas.geometry.array))
        gathered.add(
            shapes, areas["name"].to_numpy(), areas["level_m"].to_numpy(), structure=areas["structure"].to_numpy()
        )
    if settings.shoreline or (settings.shoreline is None and not (settings.model or settings.land)):
        gathered.installed_land(resolution := shoreline.resolution_for(around))
        credit = shoreline.credit(resolution)
    for key in ("land", "depths", "structures"):
        if getattr(settings, key):
            getattr(gathered, key)()
    for name, structure in settings.new_structures.items():
        gathered.add(_shapes(structure, grid, f"new_structures.{name}"), name, structure.clearance, structure=True)
    found = pd.concat(gathered.found, ignore_index=True)
    chart = Chart(found["shape"].to_numpy(object), found["structure"].to_numpy(bool), found["level"].to_numpy(float))
    return Hazards(chart, found["name"].to_numpy(object), gathered.notes, credit)
