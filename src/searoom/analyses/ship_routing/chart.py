"""The waypoints and the legs between them, less those that cross land."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from pyproj import Geod
from scipy.spatial import KDTree

from searoom.analyses.ship_routing.settings import LEGS, WAYPOINTS, Settings
from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo import shoreline, sphere
from searoom.geo.boxes import wrap
from searoom.readers.base import Table
from searoom.subjects.hulls.tables import require_known, require_rows

_EARTH = Geod(ellps="WGS84")
_RADIUS = 1000 * sphere.RADIUS
# A geodesic is drawn and checked in straight pieces of this length, in metres.
_PIECE = 20_000.0
_MAX_LEGS = 200_000


def on_sphere(lon: ArrayLike, lat: ArrayLike) -> Array:
    """Points in space, in metres, for finding neighbours."""
    return _RADIUS * sphere.vectors(lon, lat)


@dataclass(frozen=True)
class Chart:
    # `lon` and `lat` by name, NaN without waypoints.
    nodes: pd.DataFrame
    # The columns of LEGS, with `line` in its file and, given waypoints, the middle's `lon` and `lat` and a `geometry`.
    legs: pd.DataFrame
    table: Table | None
    removed: pd.DataFrame | None = None


def load_chart(settings: Settings, inputs: Inputs, notes: Notes) -> Chart:
    keys = ("legs", "waypoints", "reach", "both_ways", "avoid_land", "obstacles")
    chart = inputs.remember(("chart", *(getattr(settings, key) for key in keys)), lambda: _load(settings, inputs))
    for key in ("origin", "destination"):
        if (name := getattr(settings, key)) not in chart.nodes.index:
            raise InputError(f"'{name}' is not a node. {suggest(name, chart.nodes.index)}", setting=key)
    if chart.removed is not None and len(chart.removed):
        note = f"{len(chart.removed):,} legs cross land or an obstacle, and were removed."
        # Legs that the user drew were meant to be sailed.
        (notes.warnings if chart.table else notes.assumptions).append(f"{note} removed_legs.csv lists them.")
    if settings.waypoints is not None and settings.avoid_land:
        notes.assumptions.append(
            "Land is the GSHHG shoreline at a resolution of about 1 km, without depths or traffic schemes. The route "
            "is not for navigation."
        )
    return chart


def _load(settings: Settings, inputs: Inputs) -> Chart:
    table = require_rows(inputs.table(settings.legs, LEGS)) if settings.legs else None
    if settings.waypoints is not None:
        nodes = require_rows(inputs.table(settings.waypoints, WAYPOINTS)).frame.set_index("waypoint")
    else:
        assert table is not None
        names = pd.unique(table.frame[["from_node", "to_node"]].to_numpy().ravel())
        nodes = pd.DataFrame({"lon": np.nan, "lat": np.nan}, index=names)
    if table is None:
        legs = _within_reach(nodes, settings.reach or 0.0)
    else:
        for column in ("from_node", "to_node"):
            require_known(table, column, nodes.index, "a waypoint")
        if (loops := table.frame["from_node"] == table.frame["to_node"]).any():
            raise table.error("the leg ends where it starts", int(loops.idxmax()))
        legs = table.frame.rename_axis("line").reset_index()
    if settings.both_ways or table is None:
        back = legs.assign(from_node=legs["to_node"], to_node=legs["from_node"])
        back = back.assign(course=(legs["course"] + 180) % 360, heading=(legs["heading"] + 180) % 360)
        legs = pd.concat([legs, back], ignore_index=True)
    chart = Chart(nodes, legs, table)
    return chart if settings.waypoints is None else _clear_of_land(_drawn(chart), settings, inputs)


def _within_reach(nodes: pd.DataFrame, reach: float) -> pd.DataFrame:
    tree, chord = KDTree(on_sphere(nodes["lon"], nodes["lat"])), 2 * _RADIUS * np.sin(min(reach / _RADIUS, np.pi) / 2)
    if not 0 < (count := tree.count_neighbors(tree, chord) - len(nodes)) <= _MAX_LEGS:
        raise InputError(f"gives {count:,} legs, but a network has 1 to {_MAX_LEGS:,}", setting="reach")
    pairs = np.unique(tree.query_pairs(chord, output_type="ndarray"), axis=0)
    legs = pd.DataFrame({"from_node": nodes.index[pairs[:, 0]], "to_node": nodes.index[pairs[:, 1]]})
    return legs.reindex(columns=[column.name for column in LEGS])


def _drawn(chart: Chart) -> Chart:
    legs = chart.legs
    start, end = (chart.nodes.loc[legs[key], ["lon", "lat"]].to_numpy().T for key in ("from_node", "to_node"))
    bearing, _, length = _EARTH.inv(*start, *end)
    middle_lon, middle_lat, back = _EARTH.fwd(start[0], start[1], bearing, length / 2)
    counts = np.ceil(length / _PIECE).astype(int).clip(1) + 1
    leg = np.repeat(np.arange(len(legs)), counts)
    along = (np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg]) / (counts - 1)[leg]
    lon, lat, _ = _EARTH.fwd(start[0, leg], start[1, leg], bearing[leg], along * length[leg])
    # Longitudes run on from the network's middle, unbroken across the antimeridian.
    centre = np.degrees(np.angle(np.exp(1j * np.radians(start[0])).sum()))
    middle_lon = centre + wrap(middle_lon - centre)
    legs = legs.assign(
        length=legs["length"].fillna(pd.Series(length)),
        course=legs["course"].fillna(pd.Series((back + 180) % 360)),
        lon=middle_lon,
        lat=middle_lat,
        geometry=shapely.linestrings(middle_lon[leg] + wrap(lon - middle_lon[leg]), lat, indices=leg),
    )
    return replace(chart, legs=legs)


def _clear_of_land(chart: Chart, settings: Settings, inputs: Inputs) -> Chart:
    lines = chart.legs["geometry"].to_numpy()
    west, south, east, north = shapely.total_bounds(lines)
    barriers = {}
    if settings.obstacles is not None:
        shapes = inputs.dataset(settings.obstacles).main.geometry.to_numpy()
        moved = [shapely.transform(shapes, np.array([turn, 0.0]).__add__) for turn in (-360, 0, 360)]
        barriers["an obstacle"] = np.concatenate(moved)
    if settings.avoid_land:
        barriers["land"] = shapely.get_parts(shoreline.land((west - 0.1, south - 0.1, east + 0.1, north + 0.1), "i"))
    crosses, tree = np.full(len(lines), "", object), shapely.STRtree(lines)
    for name, shapes in barriers.items():
        crosses[tree.query(shapes, "intersects")[1]] = name
    removed = chart.legs[["from_node", "to_node"]].assign(crosses=crosses)[crosses != ""]
    if len(removed) == len(lines):
        raise InputError(
            "every leg crosses land or an obstacle. Are longitude and latitude swapped?", setting="waypoints"
        )
    return replace(chart, legs=chart.legs[crosses == ""].reset_index(drop=True), removed=removed)
