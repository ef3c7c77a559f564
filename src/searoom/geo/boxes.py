"""Boxes of longitude and latitude, and quick distances on a sphere. All of it works across the antimeridian."""

from collections.abc import Sequence
from typing import Any

import numpy as np

# West, south, east, north; west > east crosses the antimeridian.
Box = tuple[float, float, float, float]

METRES_PER_DEGREE = 6_371_008.8 * np.pi / 180


def wrap(degrees: Any) -> Any:
    """The same longitude, or difference of longitudes, between -180 and 180."""
    return degrees - 360 * np.rint(degrees / 360)


def short_distance(lon: Any, lat: Any, other_lon: Any, other_lat: Any) -> Any:
    """Metres between two points, good to 0.6 % up to some hundreds of kilometres."""
    east, north = wrap(other_lon - lon) * np.cos((lat + other_lat) * (np.pi / 360)), other_lat - lat
    return np.sqrt(east * east + north * north) * METRES_PER_DEGREE


def box_between(lon: float, lat: float, other_lon: float, other_lat: float) -> Box:
    """The box around the short way from one point to another."""
    west, east = (lon, other_lon) if wrap(other_lon - lon) >= 0 else (other_lon, lon)
    return float(wrap(west)), min(lat, other_lat), float(wrap(east)), max(lat, other_lat)


def _middle_and_half_width(west: Any, east: Any) -> tuple[Any, Any]:
    half = (east - west + 360 * (west > east)) / 2
    return west + half, half


def widen(box: Box, margin: float) -> Box:
    """The box with `margin` metres added on every side."""
    rise = margin / METRES_PER_DEGREE
    south, north = max(box[1] - rise, -90.0), min(box[3] + rise, 90.0)
    middle, half = _middle_and_half_width(box[0], box[2])
    half += rise / np.cos(np.radians(max(-south, north)))
    if half >= 180:
        return -180.0, south, 180.0, north
    return float(wrap(middle - half)), south, float(wrap(middle + half)), north


def inside(box: Box, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    west, south, east, north = box
    along = (lon >= west) & (lon <= east) if west <= east else (lon >= west) | (lon <= east)
    return along & (lat >= south) & (lat <= north)


def legs_touching(box: Box, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Each i for which the box around the leg from point i to point i + 1 overlaps `box`."""
    above, below = lat > box[3], lat < box[1]
    legs = np.flatnonzero(~((above[:-1] & above[1:]) | (below[:-1] & below[1:])))
    middle, half = _middle_and_half_width(box[0], box[2])
    half_leg = wrap(lon[legs + 1] - lon[legs]) / 2
    return legs[np.abs(wrap(lon[legs] + half_leg - middle)) <= half + np.abs(half_leg)]


def distance_to_boxes(boxes: Sequence[Box], lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Metres from each point to the nearest box, 0 inside one. Far away it errs on the short side."""
    least = np.full(len(lon), np.inf)
    shrink = np.cos(np.radians(lat))
    for west, south, east, north in boxes:
        middle, half = _middle_and_half_width(west, east)
        across = np.maximum(np.abs(wrap(lon - middle)) - half, 0)
        across *= np.minimum(shrink, np.cos(np.radians(max(-south, north))))
        up = np.maximum(np.maximum(south - lat, lat - north), 0)
        np.minimum(least, across * across + up * up, out=least)
    return np.sqrt(least) * METRES_PER_DEGREE
