"""Any vector layer, in WGS 84: a file in a GIS format, or a table with positions or well-known text."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from searoom.errors import InputError
from searoom.geo.boxes import wrap
from searoom.readers import headers, records, table
from searoom.readers.base import Dataset, Reading
from searoom.readers.options import LayerOptions, TableOptions
from searoom.readers.vector import Features, read_features

WGS84 = "EPSG:4326"

_LON, _LAT = ("lon", "londeg", "longitude", "longitudedeg", "long", "lng"), ("lat", "latdeg", "latitude", "latitudedeg")
# A step in longitude longer than this goes the short way round, across the antimeridian.
_JUMP = 270


def read(path: Path, options: LayerOptions) -> Dataset:
    features = open_features(path, options)
    if not any(geometry is not None for geometry in features.geometries):
        raise InputError("has no geometry. A table needs columns lon and lat, x and y, or wkt", file=path)
    frame = in_wgs84(features, path, options)
    features.reading.facts |= {"features": len(frame), **geometry_facts(frame), "attributes": list(features.attributes)}
    return Dataset({"layer": frame.reset_index(drop=True)}, features.reading)


def open_features(path: Path, options: LayerOptions) -> Features:
    """Indexed by line in a table, and otherwise by each feature's number, from 1."""
    features = read_features(path, options)
    if features is None:
        return _from_table(path, options)
    if not features.geometries:
        raise InputError("has no features", file=path)
    attributes = features.attributes
    attributes.index = pd.RangeIndex(1, len(attributes) + 1)
    features.reading.rows_read = features.reading.rows_kept = len(attributes)
    features.reading.idle(path, options, ["sheet", "delimiter", "header_line"], "the file is not a table")
    try:
        _choose_attributes(features, path, options)
    except InputError as error:
        raise InputError(error.message, file=path) from None
    return features


def _choose_attributes(features: Features, path: Path, options: LayerOptions) -> None:
    """Apply the source's `scale`, `columns` and `ignore`."""
    attributes, written = features.attributes, list(features.attributes)

    def numbers(own: str, option: str) -> pd.Series:
        values = attributes[written[headers.locate(written, own, option)]]
        if not pd.api.types.is_numeric_dtype(values):
            raise InputError(f"the source's `{option}` names '{own}', which does not hold numbers")
        return values.astype(float)

    for own, factor in options.scale.items():
        scaled = numbers(own, "scale") * factor
        attributes[scaled.name] = scaled
    sums = {name: own for name, own in options.columns.items() if isinstance(own, list)}
    added = {name: sum(numbers(part, "columns") for part in parts) for name, parts in sums.items()}
    ignored = set(map(headers.key, options.ignore))
    if ignored - set(map(headers.key, written)):
        features.reading.idle(path, options, ["ignore"], "it names an attribute that the layer lacks")
    names = ["" if headers.key(name) in ignored else name for name in headers.renamed(written, options.columns)]
    sources = [*zip(written, names, strict=True), *((" + ".join(parts), name) for name, parts in sums.items())]
    for own, name in sources:
        if name:
            features.reading.use(own, "attribute" if name == own else name)
    features.reading.leave_rest(written)
    features.attributes = attributes.set_axis(names, axis="columns").drop(columns="", errors="ignore").assign(**added)


def _from_table(path: Path, options: LayerOptions) -> Features:
    dataset = table.read(path, TableOptions(**options.model_dump(include=set(TableOptions.model_fields))))
    frame, reading = dataset.main, dataset.reading
    reading.facts = {}
    reading.idle(path, options, ["layer"], "the file is a table")
    by_key = {headers.key(name): name for name in frame}
    lon, lat, wkt = (next((by_key[k] for k in keys if k in by_key), None) for keys in (_LON, _LAT, ("wkt", "geometry")))
    if wkt:
        written = frame.pop(wkt).astype("str").to_numpy(object, na_value=None)
        return Features(frame, list(shapely.from_wkt(written, on_invalid="ignore")), WGS84, reading)
    x, y = (lon, lat) if lon and lat else (by_key.get("x"), by_key.get("y"))
    if not x or not y:
        return Features(frame, [None] * len(frame), None, reading)
    points = shapely.points(frame[[x, y]].apply(pd.to_numeric, errors="coerce").to_numpy(float))
    return Features(frame, list(points), WGS84 if lon and lat else None, reading)


def in_wgs84(features: Features, path: Path, options: LayerOptions) -> gpd.GeoDataFrame:
    """The features that have a usable geometry, in two dimensions, cut where they cross the antimeridian."""
    stated = options.crs or features.crs
    if not stated:
        raise InputError("states no coordinate system. Give the source's `crs`, such as EPSG:4326", file=path)
    reading, index = features.reading, features.attributes.index
    try:
        crs = CRS.from_user_input(stated)
        flat = shapely.force_2d(np.array([*features.geometries, None], dtype=object)[:-1])
        geometry = gpd.GeoSeries(flat, index, crs).to_crs(WGS84)
    except ProjError:
        raise InputError(
            f"the coordinate system '{stated[:60]}' is unknown. Give the source's `crs`", file=path
        ) from None
    points, owners = shapely.get_coordinates(geometry.array, return_index=True)
    off_earth = np.isin(np.arange(len(index)), owners[~(abs(points) <= [360, 90]).all(axis=1)])
    empty = shapely.is_missing(geometry.array) | shapely.is_empty(geometry.array)
    if off_earth.any() and (off_earth | empty).all():
        raise InputError(
            f"its coordinates are not positions in {crs.name}. Give the source's `crs`, or swap latitude and longitude",
            file=path,
        )
    reject(reading, index[empty], "the geometry is missing or broken")
    reject(reading, index[off_earth], "the position is not on the Earth")
    usable = ~empty & ~off_earth
    if not usable.any():
        raise InputError("no feature has a geometry", file=path)
    geometry = geometry[usable]
    west, _, east, _ = shapely.bounds(geometry.array).T
    for place in np.flatnonzero((east - west > _JUMP) | (east > 180) | (west < -180)):
        geometry.iloc[place] = _cut_at_antimeridian(geometry.iloc[place])
    reading.facts["crs"] = crs.name
    attributes = features.attributes[usable].rename(columns={"geometry": "geometry_attribute"})
    return gpd.GeoDataFrame(attributes, geometry=geometry)


def reject(reading: Reading, numbers: pd.Index, reason: str) -> None:
    reading.reject(reason, numbers)
    reading.rows_kept -= len(numbers)


def _unwrapped(points: np.ndarray, closed: bool) -> np.ndarray:
    steps = np.diff(points[:, 0], prepend=points[0, 0])
    # A polygon's edge from -180 to 180 is meant: it spans the world.
    jumps = (abs(steps) > _JUMP) & ~(closed & (abs(steps) > 359.999))
    return np.column_stack([points[:, 0] - 360 * np.cumsum(np.sign(steps) * jumps), points[:, 1]])


def _line_pieces(points: np.ndarray) -> list[Any]:
    """Cut by hand, because an intersection may change the order and direction of a fault's trace."""
    pieces: list[tuple[int, list[np.ndarray]]] = []
    for start, end in pairwise(points):
        low, high = sorted((start[0], end[0]))
        meridian = 180 + 360 * np.floor((high - 180) / 360)
        legs = [(start, end)]
        if low < meridian < high:
            cut = np.array([meridian, start[1] + (end[1] - start[1]) * (meridian - start[0]) / (end[0] - start[0])])
            legs = [(start, cut), (cut, end)]
        for one, other in legs:
            turn = round((one[0] + other[0]) / 720)
            if not pieces or pieces[-1][0] != turn:
                pieces.append((turn, [one]))
            pieces[-1][1].append(other)
    return [shapely.LineString(np.array(piece) - [360 * turn, 0]) for turn, piece in pieces]


def _polygon_pieces(polygon: Any) -> list[Any]:
    shell, *holes = (_unwrapped(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(polygon))
    if shell[0, 0] != shell[-1, 0]:
        # The ring goes round a pole.
        pole = np.copysign(90, shell[:, 1].mean())
        shell = np.vstack([shell, [shell[-1, 0], pole], [shell[0, 0], pole]])
    holes = [hole - [360 * round((hole[0, 0] - shell[:, 0].mean()) / 360), 0] for hole in holes]
    whole = shapely.make_valid(shapely.Polygon(shell, holes))
    shifted = (shapely.affinity.translate(whole, shift) for shift in (360, 0, -360))
    parts = (part for each in shifted for part in shapely.get_parts(each & shapely.box(-180, -90, 180, 90)))
    return [part for part in parts if part.area]


def _cut_at_antimeridian(geometry: Any) -> Any:
    if geometry.geom_type == "GeometryCollection":
        return shapely.GeometryCollection([_cut_at_antimeridian(part) for part in geometry.geoms if not part.is_empty])
    parts = [part for part in shapely.get_parts(geometry) if not part.is_empty]
    if "Point" in geometry.geom_type:
        return shapely.transform(geometry, lambda points: np.column_stack([wrap(points[:, 0]), points[:, 1]]))
    if "Polygon" in geometry.geom_type:
        return shapely.MultiPolygon([piece for part in parts for piece in _polygon_pieces(part)])
    lines = (_unwrapped(shapely.get_coordinates(part), closed=False) for part in parts)
    return shapely.MultiLineString([piece for points in lines for piece in _line_pieces(points)])


def geometry_facts(frame: gpd.GeoDataFrame) -> dict[str, Any]:
    west, south, east, north = (round(float(value), 6) for value in frame.total_bounds)
    return {"geometry": records.counts(frame.geom_type), "lon": [west, east], "lat": [south, north]}
