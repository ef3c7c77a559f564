"""Areas with a least depth, from a grid of depths or from soundings. A place is east + i·north, in metres."""

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from scipy.interpolate import LinearNDInterpolator

# Metres. No ship draws more than the first; the others matter only for anchoring.
_DEEPEST_DRAUGHT, _DEEP_LEVELS = 25.0, (30.0, 40.0, 50.0, 60.0, 80.0, 100.0, 125.0, 150.0, 175.0)
_MOST_NODES = 700


def depth_areas(places: np.ndarray, depths: np.ndarray, interval: float) -> tuple[np.ndarray, np.ndarray]:
    """Nested polygons, and the least depth of each. As on a chart, a band takes the depth of its shallower edge."""
    levels = np.append(np.arange(0, _DEEPEST_DRAUGHT + interval / 2, interval), _DEEP_LEVELS)
    contours = contour_generator(places.real, places.imag, np.ma.masked_invalid(depths), fill_type=FillType.OuterOffset)
    least, most = np.nanmin(depths), np.nanmax(depths)
    shapes, labels = [], []
    for shallower, level in zip([-np.inf, *levels], levels, strict=False):
        if level <= least or shallower > most:
            continue
        # Just short of the level, so that a flat bed at exactly that depth belongs to the next band.
        for points, offsets in zip(*contours.filled(least - 1, level - 1e-6), strict=True):
            shell, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
            shapes.append(shapely.Polygon(shell, holes))
            labels.append(max(shallower, least))
    return np.array(shapes, dtype=object), np.array(labels, dtype=float)


def gridded(places: np.ndarray, depths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Soundings, interpolated linearly within their convex hull. Each node is no deeper than its nearest soundings."""
    corner, size = complex(places.real.min(), places.imag.min()), complex(np.ptp(places.real), np.ptp(places.imag))
    step = max(np.sqrt(size.real * size.imag / len(places)) / 4, max(size.real, size.imag) / _MOST_NODES)
    columns, rows = (np.arange(np.ceil(side / step) + 1) for side in (size.real, size.imag))
    nodes = corner + step * (columns + 1j * rows[:, None])
    values = LinearNDInterpolator(np.column_stack([places.real, places.imag]), depths)(nodes.real, nodes.imag)
    nearest = np.round((places - corner) / step)
    np.fmin.at(values, (nearest.imag.astype(int), nearest.real.astype(int)), depths)
    return nodes, values
