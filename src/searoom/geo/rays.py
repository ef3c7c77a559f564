"""The first outline that each of many straight paths meets. Everything is in metres on a plane."""

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from searoom.geo.runs import expand

_CELLS_ACROSS = 800
_NUDGE = 1e-6


class Outlines:
    """Lines and the edges of polygons, filed in a grid. A path leaps open water, and tests the cells it enters.

    An outline stops a path only if its depth is less than the path's draught.
    """

    def __init__(self, shapes: np.ndarray, depths: np.ndarray, bounds: tuple[float, float, float, float]) -> None:
        self.corner, self.size = np.array(bounds[:2]), max(bounds[2] - bounds[0], bounds[3] - bounds[1]) / _CELLS_ACROSS
        edges = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
        lines, owners = shapely.get_parts(shapely.segmentize(edges, self.size), return_index=True)
        points, line = shapely.get_coordinates(lines, return_index=True)
        points, joined = (points - self.corner) / self.size, np.flatnonzero(line[1:] == line[:-1])
        start, end = points[joined], points[joined + 1]
        self.owner = owners[line[joined]]
        self.start, self.span, self.depth = start.T.copy(), (end - start).T.copy(), depths[self.owner]
        # No piece is longer than a cell, so the corners of its box lie in every cell that it touches.
        ends = np.clip(np.floor([start, end]), 0, _CELLS_ACROSS - 1).astype(np.int64)
        cells = ends[:, None, :, 0] * _CELLS_ACROSS + ends[None, :, :, 1]
        cell, self.pieces = np.divmod(np.unique(cells * len(start) + np.arange(len(start))), max(len(start), 1))
        self.counts = np.bincount(cell, minlength=_CELLS_ACROSS**2)
        self.firsts = np.cumsum(self.counts) - self.counts
        empty = (self.counts == 0).reshape(_CELLS_ACROSS, -1)
        self.clearance = (
            distance_transform_edt(empty).ravel() - np.sqrt(2) if len(start) else np.full(empty.size, np.inf)
        )

    def first_met(
        self, start: np.ndarray, heading: np.ndarray, reach: np.ndarray, draught: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The distance and index of the shape met, or infinity and -1. `start` and the unit `heading` are x + iy."""
        x, y = (start.real - self.corner[0]) / self.size, (start.imag - self.corner[1]) / self.size
        dx, dy = (np.where(np.abs(part) < 1e-12, 1e-12, part) for part in (heading.real, heading.imag))
        nearest, met = reach / self.size + 1e-9, np.full(len(x), -1)
        rays, gone = np.arange(len(x)), np.zeros(len(x))
        while len(rays):
            east, north = dx[rays], dy[rays]
            here_x, here_y = x[rays] + gone * east, y[rays] + gone * north
            column, row = np.floor(here_x), np.floor(here_y)
            within = (np.minimum(column, row) >= 0) & (np.maximum(column, row) < _CELLS_ACROSS)
            cell = ((column * _CELLS_ACROSS + row) * within).astype(np.int64)
            which, entry = expand(self.firsts[cell], self.counts[cell] * within)
            ray, piece = rays[which], self.pieces[entry]
            distance = self._crossing(x[ray], y[ray], dx[ray], dy[ray], piece)
            hits = np.flatnonzero((distance < nearest[ray]) & (self.depth[piece] < draught[ray]))
            np.minimum.at(nearest, ray[hits], distance[hits])
            hits = hits[distance[hits] == nearest[ray[hits]]]
            met[ray[hits]] = self.owner[piece[hits]]
            to_edge = np.minimum((column + (east > 0) - here_x) / east, (row + (north > 0) - here_y) / north)
            gone = gone + np.maximum(to_edge + _NUDGE, self.clearance[cell])
            going = within & (gone < nearest[rays])
            rays, gone = rays[going], gone[going]
        return np.where(met >= 0, nearest * self.size, np.inf), met

    def _crossing(self, x: np.ndarray, y: np.ndarray, dx: np.ndarray, dy: np.ndarray, piece: np.ndarray) -> np.ndarray:
        to_x, to_y = self.start[0, piece] - x, self.start[1, piece] - y
        span_x, span_y = self.span[:, piece]
        with np.errstate(divide="ignore", invalid="ignore"):
            turn = dx * span_y - dy * span_x
            distance, along = (to_x * span_y - to_y * span_x) / turn, (to_x * dy - to_y * dx) / turn
        return np.where((distance >= 0) & (along >= -1e-9) & (along <= 1 + 1e-9), distance, np.inf)
