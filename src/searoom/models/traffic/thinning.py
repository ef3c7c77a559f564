"""Which of a file's fixes a study can depend on, whatever its cleaning rules.

An MMSI is *plain* in a file if none of its legs is too fast for the lowest speed cap, no two of its fixes share a
time, and none of its copies is far from the fix before it. Any rules then make one vessel of it, whose
legs are those of the file, and a copy can only repeat the place where the vessel still is. Every rule at a gate reads
only a leg that meets it, or the fixes within a minute of a point at most 1 km from it, and one more fix on each side.
So it is enough to keep:

- both ends of each leg that has an end within the margin of a box, which is 1 km and a minute at the top speed;
- both ends of each leg that leaves time to visit a box at that speed, as any leg or silence across a gate does;
- every fix at the same position as one of those, so that a copy is never kept without its original;
- one more fix on each side, and the MMSI's first and last, which join the file to others.

Where fixes are left out, the one before them is marked, so that no leg or silence is imagined in their place.
Nothing is argued about an MMSI that is not plain: it is kept whole if it comes within the longest leg of a box.
"""

from collections.abc import Sequence

import numpy as np

from searoom.geo.boxes import Box
from searoom.geo.cells import COARSE_CELL, cells, least_distance
from searoom.models.traffic.copies import echoes, places
from searoom.models.traffic.tracks import LONGEST_LEG, SAME_PLACE, STAMP_LAG, TOP_SPEED, Fixes, Legs
from searoom.stats.runs import ends, starts, whole_runs

MARGIN = 3000.0
_FINE_CELL = 0.004


def _least_distance(boxes: Sequence[Box], lon: np.ndarray, lat: np.ndarray, size: float) -> np.ndarray:
    """A lower bound, worked out once for each cell so that many boxes cost little more than one."""
    cell, cell_lon, cell_lat = cells(lon, lat, size)
    return least_distance(boxes, cell_lon, cell_lat, size)[cell]


def thin(fixes: Fixes, leg: Legs, boxes: Sequence[Box]) -> tuple[np.ndarray, np.ndarray]:
    """The rows to keep of whole MMSIs, and for each whether the fix after it is left out.

    `leg` is judged at the lowest speed cap.
    """
    distance = _least_distance(boxes, fixes.lon, fixes.lat, COARSE_CELL)
    close = np.flatnonzero(distance < 2 * MARGIN)
    distance[close] = _least_distance(boxes, fixes.lon[close], fixes.lat[close], _FINE_CELL)
    before, after, first = distance[:-1], distance[1:], starts(fixes.mmsi)
    visit = (np.minimum(before, after) <= MARGIN) | (before + after <= TOP_SPEED * (leg.duration + STAMP_LAG))
    keep = ends(leg.same_mmsi & visit)

    if len(rows := np.flatnonzero(whole_runs(first, distance <= LONGEST_LEG))):
        place = places(fixes.mmsi[rows], fixes.lon[rows], fixes.lat[rows])
        wanted = np.zeros(len(rows), bool)
        wanted[place[keep[rows]]] = True
        seen_before = np.append(False, place[1:] <= np.maximum.accumulate(place)[:-1])
        impossible = np.append(False, leg.too_fast | (leg.same_mmsi & (leg.duration == 0)))[rows]
        leaps_back = seen_before & np.append(False, leg.length > SAME_PLACE)[rows]
        suspects = whole_runs(first[rows], leaps_back)
        leaps_back[suspects] &= echoes(fixes.take(rows[suspects]))
        keep[rows] = wanted[place] | whole_runs(first[rows], impossible | leaps_back)

    rows = np.flatnonzero(ends(leg.same_mmsi & (keep[:-1] | keep[1:])) | first | np.roll(first, -1))
    return rows, np.diff(rows, append=len(keep)) > 1
