"""Points gathered into cells of longitude and latitude, so that what is slow is worked out once for each cell."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from searoom.geo.boxes import METRES_PER_DEGREE, Box, distance_to_boxes

COARSE_CELL = 0.1


def numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of each 64-bit key among the distinct keys, and those, in the order in which they are met."""
    # Hashing is several times quicker than the sort in np.unique.
    encoded = pa.Array.from_buffers(pa.int64(), len(keys), [None, pa.py_buffer(keys)]).dictionary_encode()
    return np.from_dlpack(encoded.indices), np.from_dlpack(encoded.dictionary)


def cells(lon: np.ndarray, lat: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The index of each point's cell of `size` degrees, and the longitude and latitude of those cells' centres."""
    width = int(360 / size) + 2
    keys = ((lat + 90) / size).astype(np.int64) * width + ((lon + 180) / size).astype(np.int64)
    # A track stays in one cell for many points.
    first = np.flatnonzero(np.append(True, keys[1:] != keys[:-1])[: len(keys)])
    cell, numbers = numbered(keys[first])
    row, column = np.divmod(numbers, width)
    cell = np.repeat(cell, np.diff(first, append=len(keys)))
    return cell, (column + 0.5) * size - 180, np.minimum((row + 0.5) * size - 90, 90)


def least_distance(boxes: Sequence[Box], lon: np.ndarray, lat: np.ndarray, size: float) -> np.ndarray:
    """Metres. No point of the cell with this centre is nearer to a box."""
    return np.maximum(distance_to_boxes(boxes, lon, lat) - 0.75 * size * METRES_PER_DEGREE, 0)
