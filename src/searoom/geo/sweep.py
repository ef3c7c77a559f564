"""Where parallel lines enter and leave overlapping polygons. A place is east + i·north, in metres."""

from typing import NamedTuple

import numpy as np
import shapely

from searoom.geo.runs import expand

# Metres, and longer than any line: line number × this + the distance along it sorts all crossings at once.
_STRIDE = 2.0**23


def along_and_across(place: np.ndarray, heading: complex) -> tuple[np.ndarray, np.ndarray]:
    """The distances ahead and to starboard, for a heading of unit length."""
    turned = place * np.conj(heading)
    return turned.real, -turned.imag


class Edges(NamedTuple):
    """Of polygons, each with its inside to port."""

    start: np.ndarray
    end: np.ndarray
    owner: np.ndarray

    @classmethod
    def of(cls, shapes: np.ndarray) -> "Edges":
        parts, owner = shapely.get_parts(shapes, return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        outer = np.diff(part, prepend=-1) != 0
        rings = np.where(shapely.is_ccw(rings) == outer, rings, shapely.reverse(rings))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        places, first = points @ [1, 1j], np.flatnonzero(ring[1:] == ring[:-1])
        return cls(places[first], places[first + 1], owner[part[ring[first]]])


class Sweep:
    """Lines on one heading, at rising `offsets` to starboard of `origin`."""

    def __init__(self, edges: Edges, origin: complex, heading: complex, offsets: np.ndarray) -> None:
        (x0, z0), (x1, z1) = (along_and_across(ends - origin, heading) for ends in (edges.start, edges.end))
        first, last = np.searchsorted(offsets, np.minimum(z0, z1)), np.searchsorted(offsets, np.maximum(z0, z1))
        edge, line = expand(first, last - first)
        rise = z1[edge] - z0[edge]
        key = line * _STRIDE + x0[edge] + (x1[edge] - x0[edge]) * (offsets[line] - z0[edge]) / rise
        order = np.argsort(key, kind="stable")
        self._key, self._owner = key[order], edges.owner[edge[order]]
        self._step = np.where(rise[order] > 0, 1, -1)

    def first_met(self, chosen: np.ndarray, line: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, ...]:
        """For rays from `start` along `line`: how far the first chosen polygon is, which, and if they start in one.

        A ray that starts inside one, or meets none, has an infinite distance.
        """
        kept = chosen[self._owner]
        key, owner = np.append(self._key[kept], np.inf), np.append(self._owner[kept], 0)
        # Every line leaves each polygon as often as it enters it, so one running sum serves all lines.
        depth, at = np.append(0, np.cumsum(self._step[kept])), line * _STRIDE + start
        following = np.searchsorted(key, at)
        inside, distance = depth[following] > 0, key[following] - at
        return np.where(inside | (distance > _STRIDE / 2), np.inf, distance), owner[following], inside
