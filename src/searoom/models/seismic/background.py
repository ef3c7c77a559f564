"""Earthquakes away from mapped faults, from the yearly rates of M 5 or more in cells of 0.1°."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from searoom.arrays import Array, Flags
from searoom.geo import sphere
from searoom.geo.sphere import RADIUS
from searoom.models.seismic.magnitudes import Magnitudes
from searoom.models.seismic.sources import Geometry

CELL_DEG, B_VALUE, MAX_MAGNITUDE = 0.1, 0.81, 7.6
_CENTRES, _SHARES = Magnitudes("truncated-exponential", 5, MAX_MAGNITUDE, B_VALUE).bins(0.1)
_RAKES = (0.0, -90.0, 90.0)
# Sites often lie on a cell's centre, so its rate is spread over 4 × 4 points.
_OFFSETS = CELL_DEG * (np.indices((4, 4)).reshape(2, -1) - 1.5) / 4
# In km: the depth of a rupture's top below the magnitude _LARGE and from it up, and the depth of its bottom.
_LARGE, _SMALL_TOP, _LARGE_TOP, _BOTTOM = 6.5, 5.0, 1.0, 14.0
# Rings about a site, equal in ln(1 + R/_CORE), into which the points are gathered.
_RING, _CORE = 0.06, 8.0


@dataclass(frozen=True)
class Background:
    """Vertical point ruptures: half strike slip, and half normal or reverse.

    Its magnitudes are listed once for each of the three styles. A rupture is a column (x, y, z, magnitude, rake).
    """

    name: str
    lon: Array
    lat: Array
    cell_rates: Array
    reverse: Flags
    # In km. Only the cells that are this near a site count there.
    reach: float

    @cached_property
    def _centres(self) -> Array:
        return sphere.vectors(self.lon, self.lat)

    @cached_property
    def _by_style(self) -> Array:
        return self.cell_rates / 2 * np.array([np.ones(len(self.reverse)), ~self.reverse, self.reverse])

    @property
    def magnitudes(self) -> list[float]:
        return np.tile(_CENTRES, len(_RAKES)).tolist()

    @property
    def rates(self) -> list[float]:
        return np.outer(self._by_style.sum(axis=1), _SHARES).ravel().tolist()

    def cells(self, kept: Any) -> "Background":
        arrays = {name: getattr(self, name)[kept] for name in ("lon", "lat", "cell_rates", "reverse")}
        return replace(self, **arrays)

    def around(self, sites: Array) -> "Background":
        return self.cells(np.isfinite(KDTree(sites).query(self._centres, distance_upper_bound=self.reach / RADIUS)[0]))

    def nearest(self, sites: Array) -> Array:
        return RADIUS * KDTree(self._centres).query(sites)[0]

    def ruptures(self, index: int) -> tuple[Array, Array]:
        """For sampling: one of each cell's points, and another at the next magnitude."""
        style, size = divmod(index, len(_CENTRES))
        east, north = _OFFSETS[:, (np.arange(len(self.lon)) + 7 * index) % _OFFSETS.shape[1]]
        points = sphere.vectors(self.lon + east, self.lat + north).T
        labels = np.broadcast_to([[_CENTRES[size]], [_RAKES[style]]], (2, len(self.lon)))
        return np.vstack([points, labels]), _SHARES[size] * self._by_style[style]

    def geometry(self, ruptures: Array, sites: Array, needs: Sequence[str]) -> Geometry:
        return _geometry(sphere.distances(sites, ruptures[:3].T), *ruptures[3:, 0])

    @property
    def terms(self) -> int:
        return int(_ring(self.reach)) * len(self.magnitudes)

    @cached_property
    def _points(self) -> Array:
        return sphere.vectors(self.lon[:, None] + _OFFSETS[0], self.lat[:, None] + _OFFSETS[1])

    def summands(self, sites: Array, needs: Sequence[str]) -> Iterator[tuple[float, Geometry, Array]]:
        """Points at nearly the same distance from a site make one term, at their mean distance."""
        count, split = int(_ring(self.reach + 20)) + 1, _OFFSETS.shape[1]
        weights, moments = np.zeros((len(_RAKES), len(sites), count)), np.zeros((len(sites), count))
        for row, site in enumerate(sites):
            near = np.flatnonzero(self._centres @ site >= np.cos(self.reach / RADIUS))
            distance = sphere.distances(self._points[near].reshape(-1, 3), site)
            rings, shares = _ring(distance), self._by_style[:, near].repeat(split, 1)
            weights[:, row] = [np.bincount(rings, each / split, count) for each in shares]
            moments[row] = np.bincount(rings, shares[0] / split * distance, count)
        used = weights[0].any(axis=0)
        distance = (moments / np.where(weights[0] > 0, weights[0], 1))[:, used]
        for style, rake in enumerate(_RAKES):
            if weights[style].any():
                for magnitude, share in zip(_CENTRES, _SHARES, strict=True):
                    yield magnitude, _geometry(distance, magnitude, rake), share * weights[style][:, used]


def _ring(distance: Any) -> Any:
    return (np.log1p(distance / _CORE) / _RING).astype(np.intp)


def _geometry(epicentral: Array, magnitude: float, rake: float) -> Geometry:
    top = _SMALL_TOP if magnitude < _LARGE else _LARGE_TOP
    return Geometry(rake, 90.0, top, _BOTTOM - top, np.hypot(epicentral, top), epicentral, -1.0)
