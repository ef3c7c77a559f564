"""Faults and areas, their ruptures, and the distances from those to sites. Lengths are in km and angles in degrees.

Sites are unit vectors. Arrays of distances have a row for each site and a column for each rupture.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from searoom.arrays import Array
from searoom.geo import sphere
from searoom.geo.sphere import RADIUS
from searoom.models.seismic.magnitudes import area_of_magnitude, mechanism

# Assumed where a source gives none.
TYPICAL_DIP = {"strike-slip": 90.0, "reverse": 45.0, "normal": 60.0}
_AREA_SLICES = 24
# Rings about a site, equal in ln(1 + R), into which an area's points are gathered.
_RING = 0.01


@dataclass(frozen=True)
class Geometry:
    """What a ground-motion model may ask of a set of ruptures. A distance that it does not need may be None."""

    rake: float
    dip: Any
    top: Any
    width: Any
    # To the rupture, to its surface projection, and across strike from its top edge, positive on the dip side.
    rrup: Any
    rjb: Any
    rx: Any


@dataclass(frozen=True)
class Fault:
    """Planes that dip to the right of each segment of the top edge. A rupture is a column (u1, u2, w1, w2)."""

    name: str
    # Each a list of (lon, lat).
    traces: Sequence[Any]
    dip: float
    rake: float
    top: float
    bottom: float
    magnitudes: Sequence[float] = ()
    rates: Sequence[float] = ()
    # The relation that sizes a rupture; None if every rupture fills the fault.
    scaling: str | None = None
    step: float = 1.0
    aspect: float = 2.0
    # The scatter of log10(area), cut at two of these.
    area_sd: float = 0.0

    @cached_property
    def _segments(self) -> tuple[Array, Array, Array, Array]:
        """Starts, unit vectors along strike and to its right, and the distance along the fault of every joint."""
        points = [sphere.vectors(*np.asarray(trace, float).T) for trace in self.traces]
        starts, ends = np.concatenate([p[:-1] for p in points]), np.concatenate([p[1:] for p in points])
        right = np.cross(ends, starts)
        sine = np.linalg.norm(right, axis=1)
        real = sine > 1e-10
        lengths = RADIUS * np.arctan2(sine, np.sum(starts * ends, axis=1))[real]
        starts, right = starts[real], right[real] / sine[real, None]
        return starts, np.cross(starts, right), right, np.concatenate([[0], lengths.cumsum()])

    @property
    def length(self) -> float:
        return float(self._segments[3][-1])

    @property
    def width(self) -> float:
        return float((self.bottom - self.top) / np.sin(np.radians(self.dip)))

    def frames(self, positions: Array) -> tuple[Array, Array, Array]:
        """At distances along the top edge: the points, and unit vectors along strike and to its right."""
        starts, along, right, joints = self._segments
        index = np.clip(np.searchsorted(joints, positions) - 1, 0, len(starts) - 1)
        angle = ((positions - joints[index]) / RADIUS)[:, None]
        points = starts[index] * np.cos(angle) + along[index] * np.sin(angle)
        return points, np.cross(points, right[index]), right[index]

    def nearest(self, sites: Array) -> Array:
        """The distance from each site to the whole fault's surface projection."""
        return self.geometry(np.array([[0], [self.length], [0], [self.width]]), sites, ("rjb",)).rjb[:, 0]

    def ruptures(self, index: int) -> tuple[Array, Array]:
        """The ruptures of one magnitude, and their yearly rates."""
        area = area_of_magnitude(self.magnitudes[index], self.scaling) if self.scaling else np.inf
        edges = np.linspace(-2, 2, _AREA_SLICES + 1 if self.area_sd else 2)
        shares = np.diff(ndtr(edges)) / np.ptp(ndtr(edges))
        sets = [self._floated(area * 10 ** (self.area_sd * score)) for score in (edges[1:] + edges[:-1]) / 2]
        counts = [places.shape[1] for places in sets]
        return np.concatenate(sets, axis=1), np.repeat(self.rates[index] * shares / counts, counts)

    def _floated(self, area: float) -> Array:
        """At the midpoints of equal cells: positions that include both edges converge far more slowly."""
        width = min(max(np.sqrt(area / self.aspect), area / self.length), self.width)
        length = min(area / width, self.length)

        def offsets(room: float) -> Array:
            count = max(1, int(np.ceil(room / self.step - 1e-9)))
            return room * (np.arange(count) + 0.5) / count

        u, w = (
            a.ravel() for a in np.meshgrid(offsets(self.length - length), offsets(self.width - width), indexing="ij")
        )
        return np.array([u, u + length, w, w + width])

    def geometry(self, ruptures: Array, sites: Array, needs: Sequence[str]) -> Geometry:
        """Distances are the least over the planes that a rupture covers."""
        starts, along, right, joints = self._segments
        sine, cosine = np.sin(np.radians(self.dip)), np.cos(np.radians(self.dip))
        shape = (len(sites), ruptures.shape[1])
        found = {name: np.full(shape, np.inf) for name in needs}
        for index in range(len(starts)):
            covering = (ruptures[0] < joints[index + 1]) & (ruptures[1] > joints[index])
            if not len(columns := np.flatnonzero(covering)):
                continue
            # A slice is much quicker, and ruptures mostly come in order along strike.
            chosen = slice(columns[0], columns[-1] + 1) if np.ptp(columns) + 1 == len(columns) else columns
            u1, u2, w1, w2 = ruptures[:, chosen]
            u = joints[index] + RADIUS * np.arctan2(sites @ along[index], sites @ starts[index])[:, None]
            v = RADIUS * np.arcsin(np.clip(sites @ right[index], -1, 1))[:, None]
            beyond = outside(u, np.maximum(u1, joints[index]), np.minimum(u2, joints[index + 1]))
            squares = {}
            if "rjb" in found:
                squares["rjb"] = beyond + outside(v, w1 * cosine, w2 * cosine)
            if "rrup" in found:
                off_plane = (v * sine + self.top * cosine) ** 2
                squares["rrup"] = beyond + outside(v * cosine - self.top * sine, w1, w2) + off_plane
            if "rx" in found:
                nearer = squares["rrup"] < found["rrup"][:, chosen]
                found["rx"][:, chosen] = np.where(nearer, v - w1 * cosine, found["rx"][:, chosen])
            for name, square in squares.items():
                found[name][:, chosen] = np.minimum(found[name][:, chosen], square, out=square)
        rrup, rjb = (np.sqrt(found[name], out=found[name]) if name in found else None for name in ("rrup", "rjb"))
        top, width = self.top + ruptures[2] * sine, ruptures[3] - ruptures[2]
        return Geometry(self.rake, self.dip, top, width, rrup, rjb, found.get("rx"))

    @cached_property
    def _all_ruptures(self) -> list[tuple[Array, Array]]:
        return [self.ruptures(index) for index in range(len(self.magnitudes))]

    @property
    def terms(self) -> int:
        """The size of a site's hazard sum."""
        return sum(len(rates) for _, rates in self._all_ruptures)

    def summands(self, sites: Array, needs: Sequence[str]) -> Iterator[tuple[float, Geometry, Array]]:
        """Magnitude, geometry and yearly rates of the terms of each site's hazard sum."""
        for magnitude, (ruptures, rates) in zip(self.magnitudes, self._all_ruptures, strict=True):
            yield magnitude, self.geometry(ruptures, sites, needs), rates


def outside(value: Array, low: Array, high: Array) -> Array:
    """The square of the distance from an interval."""
    gap = np.maximum(value, low)
    np.minimum(gap, high, out=gap)
    gap -= value
    gap *= gap
    return gap


@dataclass(frozen=True)
class Area:
    """Point ruptures on an equal-area grid, at equally likely depths. A rupture is a column (x, y, z, depth)."""

    name: str
    border: Sequence[Any]
    spacing: float
    depths: Sequence[float]
    rake: float
    magnitudes: Sequence[float]
    rates: Sequence[float]
    # Each point's share of the rate; None for equal shares.
    shares: Sequence[float] | None = None

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        points = sphere.vectors(*sphere.equal_area_grid(self.border, self.spacing).T)
        return points, np.full(len(points), 1 / len(points)) if self.shares is None else np.asarray(self.shares)

    def nearest(self, sites: Array) -> Array:
        return np.array([sphere.distances(self._points[0], site).min() for site in sites])

    def ruptures(self, index: int) -> tuple[Array, Array]:
        (points, shares), count = self._points, len(self.depths)
        places = np.vstack([np.repeat(points.T, count, axis=1), np.tile(self.depths, len(points))])
        return places, np.repeat(self.rates[index] * shares / count, count)

    def geometry(self, ruptures: Array, sites: Array, needs: Sequence[str]) -> Geometry:
        return self._geometry(sphere.distances(sites, ruptures[:3].T), ruptures[3])

    def _geometry(self, epicentral: Array, depth: Array) -> Geometry:
        dip = TYPICAL_DIP[mechanism(self.rake)]
        return Geometry(self.rake, dip, depth, 0.0, np.sqrt(epicentral**2 + depth**2), epicentral, -1.0)

    @property
    def terms(self) -> int:
        return 600 * len(self.depths) * len(self.magnitudes)

    def summands(self, sites: Array, needs: Sequence[str]) -> Iterator[tuple[float, Geometry, Array]]:
        """Points at nearly the same distance from a site make one term, at their mean distance."""
        points, shares = self._points
        count = int(np.log1p(np.pi * RADIUS) / _RING) + 1
        weights, moments = np.zeros((2, len(sites), count))
        for row, site in enumerate(sites):
            distance = sphere.distances(points, site)
            rings = (np.log1p(distance) / _RING).astype(np.intp)
            weights[row], moments[row] = np.bincount(rings, shares, count), np.bincount(rings, shares * distance, count)
        used = weights.any(axis=0)
        weights, moments = weights[:, used], moments[:, used]
        distance = np.tile(moments / np.where(weights > 0, weights, 1), len(self.depths))
        geometry = self._geometry(distance, np.repeat(self.depths, used.sum()))
        weights = np.tile(weights / len(self.depths), len(self.depths))
        for magnitude, rate in zip(self.magnitudes, self.rates, strict=True):
            yield magnitude, geometry, rate * weights
