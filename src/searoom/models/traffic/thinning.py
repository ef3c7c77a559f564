"""Which of a file's fixes a study can depend on, whatever its cleaning rules and whatever its other files hold.

A leg is kept if it has an end near one of the study's boxes, if the vessel had time to visit one between its ends (so
another file may show that it did), or if it is fast enough to belong to a spike within reach of one. A vessel's first
and last fixes are kept to join the file to others. Every other leg is slow and far away: it cannot cross a gate, and
neither of its ends can be a spike, so cleaning what is left gives the same tracks near the boxes.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from searoom.geo.boxes import METRES_PER_DEGREE, Box, distance_to_boxes
from searoom.models.constants import KNOT
from searoom.models.traffic.tracks import LEAST_SPEED_CAP, LONGEST_LEG, Fixes, Legs, starts

NEAR = 2000.0
_TOP_SPEED = 50 * KNOT
_COARSE_CELL, _FINE_CELL = 0.1, 0.004


def cells(lon: np.ndarray, lat: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The index of each point's cell of `size` degrees, and the longitude and latitude of those cells' centres."""
    width = int(360 / size) + 2
    numbers = ((lat + 90) / size).astype(np.int64) * width + ((lon + 180) / size).astype(np.int64)
    # Hashing is several times quicker than the sort in np.unique.
    encoded = pa.Array.from_buffers(pa.int64(), len(numbers), [None, pa.py_buffer(numbers)]).dictionary_encode()
    row, column = np.divmod(np.from_dlpack(encoded.dictionary), width)
    return np.from_dlpack(encoded.indices), (column + 0.5) * size - 180, np.minimum((row + 0.5) * size - 90, 90)


def _least_distance(boxes: Sequence[Box], lon: np.ndarray, lat: np.ndarray, size: float) -> np.ndarray:
    """A lower bound, worked out once for each cell so that many boxes cost little more than one."""
    cell, cell_lon, cell_lat = cells(lon, lat, size)
    return np.maximum(distance_to_boxes(boxes, cell_lon, cell_lat) - 0.75 * size * METRES_PER_DEGREE, 0)[cell]


def _ends(leg_mask: np.ndarray) -> np.ndarray:
    return np.append(leg_mask, False) | np.append(False, leg_mask)


def thin(fixes: Fixes, leg: Legs, boxes: Sequence[Box]) -> tuple[np.ndarray, np.ndarray]:
    """The rows to keep of whole vessels without repeats, and for each whether the fix after it is left out."""
    distance = _least_distance(boxes, fixes.lon, fixes.lat, _COARSE_CELL)
    close = np.flatnonzero(distance < 3 * NEAR)
    distance[close] = _least_distance(boxes, fixes.lon[close], fixes.lat[close], _FINE_CELL)
    before, after = distance[:-1], distance[1:]
    visit = (np.minimum(before, after) <= NEAR) | (before + after <= _TOP_SPEED * (leg.duration + 1))
    outermost = starts(fixes.vessel) | np.append(~leg.real, True)

    fast = leg.faster_than(LEAST_SPEED_CAP * (1 - 1e-6))
    in_run = np.flatnonzero(_ends(fast))
    run = np.cumsum(~np.append(False, fast)[in_run])
    matters = np.bincount(run, (distance[in_run] <= LONGEST_LEG) | outermost[in_run]) > 0

    keep = _ends(leg.real & visit) | outermost
    keep[in_run[matters[run]]] = True
    rows = np.flatnonzero(keep)
    return rows, np.diff(rows, append=len(keep)) > 1
