"""Where a report takes the type, size and name that it lacks."""

from collections.abc import Sequence

import numpy as np

# Seconds. Draught changes from voyage to voyage; the other particulars do not.
DRAUGHT_HOLDS = 86_400.0


def donors(
    rows: np.ndarray, known: np.ndarray, groupings: Sequence[np.ndarray], time: np.ndarray, holds: float = np.inf
) -> np.ndarray:
    """For each of `rows`, the last of the `known` rows in its group, or else the next; itself if there is none.

    The groupings are tried in order, and each gives every row a number. A donor is at most `holds` away in time.
    """
    found = rows.copy()
    if not len(known) or not len(rows):
        return found
    following = np.searchsorted(known, rows, side="right")
    sources = known[np.minimum(following, len(known) - 1)], known[np.maximum(following - 1, 0)]
    for group in reversed(groupings):
        for source in sources:
            fits = (group[source] == group[rows]) & (np.abs(time[source] - time[rows]) <= holds)
            found[fits] = source[fits]
    return found
