"""Metres around a point."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Proj


@lru_cache(maxsize=256)
def _azimuthal(lon: float, lat: float) -> Proj:
    return Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")


@dataclass(frozen=True)
class LocalProjection:
    """Azimuthal equidistant on WGS 84: true from the centre, and within 0.005 % between points 100 km from it."""

    lon: float
    lat: float

    @property
    def crs(self) -> str:
        return _azimuthal(self.lon, self.lat).srs

    def to_metres(self, lon: ArrayLike, lat: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """East and north of the centre."""
        return self._apply(lon, lat, inverse=False)

    def to_degrees(self, east: ArrayLike, north: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Longitude, from -180 to 180, and latitude."""
        return self._apply(east, north, inverse=True)

    def _apply(self, first: ArrayLike, second: ArrayLike, inverse: bool) -> tuple[np.ndarray, np.ndarray]:
        x, y = np.broadcast_arrays(np.asarray(first, float), np.asarray(second, float))
        # pyproj takes an array of one value for a scalar, which NumPy deprecates.
        a, b = (x.item(), y.item()) if x.size == 1 else (x.ravel(), y.ravel())
        u, v = _azimuthal(self.lon, self.lat)(a, b, inverse=inverse)
        return np.reshape(u, x.shape), np.reshape(v, x.shape)
