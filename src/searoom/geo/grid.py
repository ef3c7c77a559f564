"""Square cells on a local plane, and shapes carried to and from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from searoom.geo.projection import LocalProjection

# Degrees. An edge that is straight in longitude and latitude bends on the plane.
_LONGEST_EDGE = 0.01


@dataclass(frozen=True)
class Grid:
    """A place is the complex number east + i·north, in metres from the origin, which is the corner of cell (0, 0)."""

    lon: float
    lat: float
    size: float

    def place(self, lon: Any, lat: Any) -> np.ndarray:
        east, north = LocalProjection(self.lon, self.lat).to_metres(lon, lat)
        return east + 1j * north

    def degrees(self, place: Any) -> tuple[np.ndarray, np.ndarray]:
        """Longitudes run on unbroken across the antimeridian."""
        lon, lat = LocalProjection(self.lon, self.lat).to_degrees(np.real(place), np.imag(place))
        return (lon - self.lon + 180) % 360 - 180 + self.lon, lat

    def cell(self, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.floor(place.real / self.size).astype(np.int32), np.floor(place.imag / self.size).astype(np.int32)

    def centre(self, column: Any, row: Any) -> np.ndarray:
        return self.size * (np.asarray(column) + 0.5 + 1j * (np.asarray(row) + 0.5))

    def corners(self, column: Any, row: Any) -> np.ndarray:
        """By cell and corner: longitude, latitude."""
        offsets = self.size / 2 * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
        return np.stack(self.degrees(self.centre(column, row)[:, None] + offsets), axis=-1)

    def to_plane(self, shapes: Any) -> Any:
        def project(points: np.ndarray) -> np.ndarray:
            place = self.place(*points.T)
            return np.column_stack([place.real, place.imag])

        return shapely.transform(shapely.segmentize(shapes, _LONGEST_EDGE), project)

    def from_plane(self, shapes: Any) -> Any:
        return shapely.transform(shapes, lambda points: np.column_stack(self.degrees(points @ [1, 1j])))
