"""A line across a waterway, and coordinates along and across it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from searoom.errors import InputError
from searoom.geo.boxes import Box, box_between, widen
from searoom.geo.projection import LocalProjection


@dataclass(frozen=True)
class Gate:
    """From `start` to `end`, each (longitude, latitude). y runs along it from the start, s to its left, in metres."""

    start: tuple[float, float]
    end: tuple[float, float]

    def __post_init__(self) -> None:
        for name in ("start", "end"):
            lon, lat = map(float, getattr(self, name))
            if not (abs(lon) <= 180 and abs(lat) <= 90):
                raise InputError(f"the gate's {name}, [{lon:g}, {lat:g}], is no place: write [longitude, latitude]")
            object.__setattr__(self, name, (lon, lat))
        if self.length < 1e-3:
            raise InputError("the gate starts and ends at the same point")

    @property
    def ends(self) -> tuple[float, float, float, float]:
        return (*self.start, *self.end)

    @property
    def projection(self) -> LocalProjection:
        return LocalProjection(*self.start)

    @cached_property
    def _span(self) -> complex:
        return complex(*map(float, self.projection.to_metres(*self.end)))

    @property
    def length(self) -> float:
        return abs(self._span)

    def coordinates(self, lon: ArrayLike, lat: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """y and s of each point."""
        east, north = self.projection.to_metres(lon, lat)
        turned = (east + 1j * north) * (self.length / self._span)
        return turned.real, turned.imag

    def position(self, y: ArrayLike, s: ArrayLike = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Longitude and latitude of each point."""
        turned = (np.asarray(y, float) + 1j * np.asarray(s, float)) * (self._span / self.length)
        return self.projection.to_degrees(turned.real, turned.imag)

    def box(self, margin: float = 0.0) -> Box:
        """The box around the gate, with `margin` metres on every side."""
        return widen(box_between(*self.ends), margin)

    def bound(self, direction: int) -> str:
        """The compass word for traffic towards positive s (+1) or negative s (-1)."""
        quarter = round(float(np.angle(1j * self._span * direction)) / (np.pi / 2))
        return ("eastbound", "northbound", "westbound", "southbound")[quarter % 4]
