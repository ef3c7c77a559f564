"""Places on a sphere of radius 6,371 km, which hazard codes share. Distances are in km."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from searoom.arrays import Array

RADIUS = 6371.0
KM_PER_DEGREE = RADIUS * np.pi / 180


def vectors(lon: ArrayLike, lat: ArrayLike) -> Array:
    """Unit vectors, on a new last axis."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def distances(first: Array, second: Array) -> Array:
    """Great-circle distances, with a row for each of `first`. They are good to about 0.1 m."""
    return RADIUS * np.arccos(np.clip(first @ second.T, -1, 1))


def spread_out(places: Array, count: int) -> NDArray[np.intp]:
    """Up to `count` of the places, each the farthest from those before it."""
    chosen, nearest = [0], distances(places, places[0])
    while len(chosen) < count and nearest.max() > 0.01:
        chosen.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, distances(places, places[chosen[-1]]))
    return np.array(chosen)


def polygon(border: ArrayLike) -> shapely.Polygon:
    """From rows of longitude and latitude, unbroken across the antimeridian."""
    lon, lat = np.asarray(border, float).T
    return shapely.Polygon(np.column_stack([np.unwrap(lon, period=360), lat]))


def inside(border: ArrayLike, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.bool_]:
    shape = polygon(border)
    west = shape.bounds[0] - 1e-9
    return shapely.intersects_xy(shape, np.round((np.asarray(lon) - west) % 360 + west, 10), lat)


def between(corners: ArrayLike, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.bool_]:
    """In the box of a south-west and a north-east corner, which may cross the antimeridian."""
    (west, south), (east, north) = np.asarray(corners, float)
    lon, lat = np.asarray(lon, float), np.asarray(lat, float)
    return ((lon - west) % 360 <= (east - west) % 360) & (lat >= south) & (lat <= north)


def area(border: ArrayLike) -> float:
    """In km², by the sinusoidal projection."""
    lon, lat = shapely.get_coordinates(polygon(border).segmentize(0.1)).T
    return shapely.Polygon(np.column_stack([(lon - lon.mean()) * np.cos(np.radians(lat)), lat])).area * KM_PER_DEGREE**2


def equal_area_grid(border: ArrayLike, spacing: float) -> Array:
    """Rows of longitude and latitude: the centres, inside the border, of cells `spacing` km square."""
    shape, step = polygon(border), spacing / KM_PER_DEGREE
    west, south, east, north = shape.bounds

    def centres(half: float) -> Array:
        return step * (np.arange(-np.ceil(half / step), np.ceil(half / step)) + 0.5)

    across, lat = np.meshgrid(centres((east - west) / 2), (south + north) / 2 + centres((north - south) / 2))
    lon = (west + east) / 2 + across / np.cos(np.radians(lat))
    kept = shapely.contains_xy(shape, lon, lat)
    return np.column_stack([lon[kept], lat[kept]]) if kept.any() else shapely.get_coordinates(shape.point_on_surface())
