"""Axes across and along the traffic's mean course, in which the lanes run square to the row of piers."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from searoom.arrays import Integers
from searoom.geo.polyline import Polyline
from searoom.models.vessels import geometry
from searoom.models.vessels.elements import Crossing, Paths, Pier


@dataclass(frozen=True)
class Axes:
    """With paths square to a straight gate through the piers, they are the gate's own y and s."""

    line: Polyline
    origin: complex
    across: complex

    @classmethod
    def of(cls, crossing: Crossing) -> "Axes":
        """The mean path keeps its position, and the pier nearest to it lies on the first axis."""
        line, weights = crossing.waterway.line, crossing.fleet.transits + 1e-300
        across, middle = (
            geometry.mean_across(crossing.paths, weights),
            float(np.average(crossing.fleet.path, weights=weights)),
        )
        start = complex(line.point(middle))
        piers = np.array([line.point(pier.position, pier.aside) - start for pier in crossing.piers]) * np.conj(across)
        return cls(line, start + across * complex(-middle, piers[np.abs(piers.real).argmin()].imag), across)

    def local(self, point: Any) -> Any:
        return (point - self.origin) * np.conj(self.across)

    def in_plane(self, points: np.ndarray) -> np.ndarray:
        """Of rows of (position, distance ahead)."""
        return self.origin + (points[:, 0] + 1j * points[:, 1]) * self.across

    def position(self, y: float, s: float = 0.0) -> float:
        """Of a point that is given along the gate. Rounded, so that a square crossing keeps its positions exactly."""
        return round(float(self.local(self.line.point(y, s)).real), 9)

    def square_on(self, pier: Pier) -> Pier:
        width = round(float(geometry.shown_width(Paths(self.line, self.origin, self.across), pier)), 9)
        return replace(pier, position=self.position(pier.position, pier.aside), aside=0.0, width=width)

    def carrying(self, crossing: Crossing, rows: Integers) -> tuple[float, float]:
        """The shift and the scale that carry these classes' positions on the gate along their course to the piers."""
        if not len(rows):
            return 0.0, 1.0
        own = replace(crossing, fleet=crossing.fleet.take(rows))
        weights = own.fleet.transits + 1e-300
        middle = float(np.average(own.fleet.path, weights=weights))
        lean = math.tan(np.angle(geometry.mean_across(own.paths, weights) * np.conj(self.across)))
        start, step = self.local(self.line.point(middle)), self.line.tangent(middle) * np.conj(self.across)
        scale = float(step.real + step.imag * lean)
        return float(start.real + start.imag * lean) - scale * middle, scale
