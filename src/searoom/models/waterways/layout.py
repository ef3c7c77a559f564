"""Drawn lines as waypoints and legs, and the traffic that each leg accounts for. A place is east + i·north."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from searoom.geo.sweep import along_and_across

# A ship follows a leg if its course is within 30° of it.
ALIGNED = math.cos(math.radians(30))
# The shares of a leg's length at which transits are counted. The middle one gives its traffic.
STATIONS = (0.25, 0.5, 0.75)
# Transits are also noted out to this multiple of the gate's width, to tell whether it is wide enough.
_BEYOND = 1.5


def as_lines(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    places = np.column_stack([starts, ends])
    return shapely.linestrings(np.stack([places.real, places.imag], axis=-1))


def crossings(starts: np.ndarray, ends: np.ndarray) -> list[tuple[int, int, complex]]:
    """Each pair of legs that cross between their ends, and where."""
    lines = as_lines(starts, ends)
    found = [(int(a), int(b)) for a, b in shapely.STRtree(lines).query(lines, "crosses").T if a < b]
    return [(a, b, complex(*(lines[a] & lines[b]).coords[0])) for a, b in sorted(found)]


def joined(lines: Sequence[np.ndarray], tolerance: float) -> tuple[np.ndarray, list[tuple[int, int, int]]]:
    """The waypoints, and each leg's first waypoint, last waypoint and line.

    Vertices within `tolerance` are one waypoint. A leg is split where another crosses it or ends on it.
    """
    places: list[complex] = []

    def waypoint(place: complex) -> int:
        apart = np.abs(np.array(places) - place)
        if len(apart) and apart.min() <= tolerance:
            return int(apart.argmin())
        places.append(place)
        return len(places) - 1

    drawn = [(a, b, n) for n, line in enumerate(lines) for a, b in pairwise(map(waypoint, line)) if a != b]
    if not drawn:
        return np.array(places), []
    stops = [{a, b} for a, b, _ in drawn]
    for one, other, place in crossings(*np.array(places)[np.array(drawn)[:, :2].T]):
        stops[one].add(junction := waypoint(place))
        stops[other].add(junction)
    at, legs = np.array(places), dict[frozenset[int], tuple[int, int, int]]()
    for (first, last, line), own in zip(drawn, stops, strict=True):
        span = at[last] - at[first]
        x, z = along_and_across(at - at[first], span / abs(span))
        between = {*np.flatnonzero((x > 0) & (x < abs(span)) & (np.abs(z) <= tolerance)).tolist(), *own} - {first, last}
        for a, b in pairwise([first, *sorted(between, key=x.__getitem__), last]):
            legs.setdefault(frozenset((a, b)), (a, b, line))
    return at, list(legs.values())


class Corridors(NamedTuple):
    start: np.ndarray
    end: np.ndarray
    width: np.ndarray

    def _frame(self, leg: int, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The share of the leg's length that lies astern, and the metres to starboard."""
        span = self.end[leg] - self.start[leg]
        x, z = along_and_across(place - self.start[leg], span / abs(span))
        return x / abs(span), z

    def _follows(self, leg: int, step: np.ndarray) -> np.ndarray:
        span = self.end[leg] - self.start[leg]
        return np.abs((step * np.conj(span)).real) >= ALIGNED * np.abs(step) * abs(span)

    def followed(self, place: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The nearest leg whose corridor holds each place and whose course the ship follows, or -1."""
        nearest, best = np.full(len(place), -1), np.full(len(place), np.inf)
        for leg, width in enumerate(self.width):
            x, z = self._frame(leg, place)
            nearer = (x >= 0) & (x <= 1) & (np.abs(z) <= width / 2) & (np.abs(z) < best) & self._follows(leg, step)
            nearest[nearer], best[nearer] = leg, np.abs(z[nearer])
        return nearest

    def transits(self, start: np.ndarray, end: np.ndarray) -> dict[str, np.ndarray]:
        """Where steps of tracks cross the legs' gates. A ship counts for one leg only where corridors overlap."""
        found = []
        for leg, width in enumerate(self.width):
            (x0, z0), (x1, z1) = self._frame(leg, start), self._frame(leg, end)
            follows = self._follows(leg, end - start)
            for station, at in enumerate(STATIONS):
                step = np.flatnonzero(follows & ((x0 < at) != (x1 < at)))
                part, back = (at - x0[step]) / (x1[step] - x0[step]), x1[step] < x0[step]
                z = z0[step] + part * (z1[step] - z0[step])
                rows = [step, part, 2 * leg + back, np.full(len(step), station), np.where(back, -z, z)]
                found.append(np.array(rows)[:, np.abs(z) <= _BEYOND * width / 2])
        step, part, flow, station_of, offset = np.hstack(found)
        step, flow = step.astype(int), flow.astype(int)
        nearest = self.followed(start[step] + part * (end - start)[step], (end - start)[step])
        kept = (nearest == flow // 2) | (nearest < 0)
        columns = {"step": step, "part": part, "flow": flow, "station": station_of.astype(int), "offset": offset}
        return {name: values[kept] for name, values in (columns | {"within": nearest >= 0}).items()}
