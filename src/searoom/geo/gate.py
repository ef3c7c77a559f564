"""A line across a waterway, and coordinates along and across it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from searoom.errors import InputError
from searoom.geo.boxes import Box, widen, wrap
from searoom.geo.polyline import Polyline, through
from searoom.geo.projection import LocalProjection

Point = tuple[float, float]
# Metres. No pier is counted further than three lengths of a large ship from its path.
PIER_GATE_OVERHANG = 1000.0
_LONGEST = 250e3


@dataclass(frozen=True)
class Gate:
    """From `start` through `via` to `end`, each (longitude, latitude).

    y runs along it from the start, and s to its left, in metres. Crossings count up to `overhang` beyond its ends.
    """

    start: Point
    end: Point
    via: tuple[Point, ...] = ()
    overhang: float = 0.0

    def __post_init__(self) -> None:
        points = [(float(lon), float(lat)) for lon, lat in self.points]
        for name, (lon, lat) in zip(["start", *["point"] * len(self.via), "end"], points, strict=True):
            if not (abs(lon) <= 180 and abs(lat) <= 90):
                raise InputError(f"the gate's {name}, [{lon:g}, {lat:g}], is no place: write [longitude, latitude]")
        for name, value in (("start", points[0]), ("end", points[-1]), ("via", tuple(points[1:-1]))):
            object.__setattr__(self, name, value)
        if abs(self.line.vertices[-1]) < 1e-3:
            raise InputError("the gate starts and ends at the same point")
        if np.diff(self.line.stations).min() < 1e-3:
            raise InputError("the gate has the same point twice in a row")
        tangents = self.line.tangents
        if ((tangents[1:] * tangents[:-1].conjugate()).real < -1e-6).any():
            raise InputError("the gate turns back on itself. Give its points in order, from one bank to the other")
        if self.via and self.length > _LONGEST:
            raise InputError("the gate is over 250 km long. Are longitude and latitude swapped in one of its points?")

    @classmethod
    def along(cls, points: Sequence[Sequence[float]], overhang: float = 0.0) -> "Gate":
        """Through two or more points, in order. A point repeated by a double click is dropped."""
        places = [(float(point[0]), float(point[1])) for point in points]
        places = [place for index, place in enumerate(places) if not index or place != places[index - 1]]
        return cls(places[0], places[-1], tuple(places[1:-1]), overhang)

    @classmethod
    def through_piers(cls, lon: ArrayLike, lat: ArrayLike) -> "Gate":
        """It starts at the outermost pier on the side of the first one given."""
        projection = LocalProjection(float(np.ravel(lon)[0]), float(np.ravel(lat)[0]))
        east, north = projection.to_metres(lon, lat)
        if (line := through(east + 1j * north)) is None:
            raise InputError("a gate through the piers needs two piers at different places. Give a `gate`")
        corners = np.array(line.vertices)
        # Rounded to a centimetre, so that the last bits of a projection never make a different gate.
        places = np.column_stack(projection.to_degrees(corners.real, corners.imag)).round(7)
        return cls.along(places.tolist(), PIER_GATE_OVERHANG)

    @property
    def points(self) -> tuple[Point, ...]:
        return (self.start, *self.via, self.end)

    @property
    def projection(self) -> LocalProjection:
        return LocalProjection(*self.start)

    def place(self, lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
        """East + i·north of the start."""
        east, north = self.projection.to_metres(lon, lat)
        return east + 1j * north

    def degrees(self, place: Any) -> tuple[np.ndarray, np.ndarray]:
        """The inverse of `place`."""
        return self.projection.to_degrees(np.real(place), np.imag(place))

    @cached_property
    def line(self) -> Polyline:
        """The gate in the plane of `place`."""
        return Polyline((0j, *self.place(*np.array(self.points[1:]).T).tolist()))

    @property
    def length(self) -> float:
        return self.line.length

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest y at which a crossing counts."""
        return 0.0 - self.overhang, self.length + self.overhang

    def holds(self, y: Any) -> Any:
        return (y >= self.span[0]) & (y <= self.span[1])

    def coordinates(self, lon: ArrayLike, lat: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """y and s of each point."""
        return self.line.coordinates(self.place(lon, lat))

    def position(self, y: ArrayLike, s: ArrayLike = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Longitude and latitude of each point."""
        return self.degrees(self.line.point(np.asarray(y, float), np.asarray(s, float)))

    @cached_property
    def outline(self) -> tuple[Point, ...]:
        """Its points, with the overhang."""
        if not self.overhang:
            return self.points
        first, last = (tuple(map(float, self.position(y))) for y in self.span)
        return ((first[0], first[1]), *self.points, (last[0], last[1]))

    def box(self, margin: float = 0.0) -> Box:
        """The box around the gate, with `margin` metres on every side."""
        lon, lat = np.array(self.outline).T
        east_of_start = wrap(lon - self.start[0])
        west, east = float(lon[east_of_start.argmin()]), float(lon[east_of_start.argmax()])
        box = (west, float(lat.min()), east, float(lat.max()))
        return widen(box, margin) if margin else box

    def bound(self, direction: int) -> str:
        """The compass word for traffic towards positive s (+1) or negative s (-1)."""
        quarter = round(float(np.angle(1j * self.line.vertices[-1] * direction)) / (np.pi / 2))
        return ("eastbound", "northbound", "westbound", "southbound")[quarter % 4]
