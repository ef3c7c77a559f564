"""A line of straight pieces in a plane, and coordinates along and across it. Points are complex numbers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Polyline:
    """y runs along it from its first vertex, and s is the distance to its left. Its end pieces run on as lines."""

    vertices: tuple[complex, ...] = (0j, 1 + 0j)

    @cached_property
    def _corners(self) -> np.ndarray:
        return np.array(self.vertices, complex)

    @cached_property
    def stations(self) -> np.ndarray:
        """y of each vertex."""
        return np.append(0.0, np.abs(np.diff(self._corners)).cumsum())

    @cached_property
    def tangents(self) -> np.ndarray:
        """The unit vector along each piece."""
        steps = np.diff(self._corners)
        return steps / np.abs(steps)

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    def piece(self, y: Any) -> Any:
        return np.searchsorted(self.stations[1:-1], y, side="right")

    def tangent(self, y: Any) -> Any:
        return self.tangents[self.piece(y)]

    def point(self, y: Any, s: Any = 0.0) -> Any:
        piece = self.piece(y)
        return self._corners[piece] + (y - self.stations[piece] + 1j * s) * self.tangents[piece]

    def coordinates(self, point: Any) -> tuple[np.ndarray, np.ndarray]:
        """y and s of each point, from the nearest place on the line."""
        point, last = np.asarray(point, complex), len(self.tangents) - 1
        y, s = np.full(point.shape, np.nan), np.full(point.shape, np.inf)
        for piece, tangent in enumerate(self.tangents):
            local = (point - self._corners[piece]) * tangent.conjugate()
            length = self.stations[piece + 1] - self.stations[piece]
            along = np.clip(local.real, 0 if piece else -np.inf, length if piece < last else np.inf)
            distance = np.copysign(np.abs(local - along), local.imag)
            nearer = np.abs(distance) < np.abs(s)
            y, s = np.where(nearer, self.stations[piece] + along, y), np.where(nearer, distance, s)
        return y, s

    def met_by(self, start: Any, step: Any) -> tuple[np.ndarray, np.ndarray]:
        """The least multiple of `step`, from 0, that takes `start` onto the line, and y there. Else inf and NaN."""
        start, step = np.broadcast_arrays(np.asarray(start, complex), np.asarray(step, complex))
        multiple, y, last = np.full(start.shape, np.inf), np.full(start.shape, np.nan), len(self.tangents) - 1
        for piece, tangent in enumerate(self.tangents):
            local, heading = (start - self._corners[piece]) * tangent.conjugate(), step * tangent.conjugate()
            with np.errstate(divide="ignore", invalid="ignore"):
                steps = -local.imag / heading.imag
                at = self.stations[piece] + local.real + steps * heading.real
            low = self.stations[piece] - 1e-6 if piece else -np.inf
            high = self.stations[piece + 1] + 1e-6 if piece < last else np.inf
            sooner = (steps >= 0) & (steps < multiple) & (at >= low) & (at <= high)
            multiple, y = np.where(sooner, steps, multiple), np.where(sooner, at, y)
        return multiple, y


def through(points: Any) -> Polyline | None:
    """A line through scattered points, from the end nearer the first. None if they all coincide.

    Points that stand abreast of the line, as the piers of twin bridges do, are replaced by their middle.
    """
    points = np.asarray(points, complex)
    centred = points - points.mean()
    if np.abs(centred).max() < 0.5:
        return None
    local = centred * np.exp(-0.5j * np.angle(np.sum(centred**2)))
    if local[0].real > (local.real.min() + local.real.max()) / 2:
        local = -local
    order = np.argsort(local.real, kind="stable")
    steps = np.diff(local[order])
    group = np.append(0, np.cumsum(steps.real > np.maximum(np.abs(steps.imag), 0.5)))
    if not group[-1]:
        return Polyline((complex(points[order[0]]), complex(points[order[-1]])))
    return Polyline(tuple(complex(points[order][group == each].mean()) for each in range(group[-1] + 1)))
