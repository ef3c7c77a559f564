"""Exact Pareto fronts. Each row is a plan and each column an objective to be made small."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from searoom.arrays import Array

Indices = NDArray[np.intp]
# Of the greatest harm. Equal harms that are summed in another order differ by far less.
_ROUNDING = 1e-12


def front(objectives: ArrayLike) -> Indices:
    """The rows that no other beats, in order of the first objective. Of equal rows, the first is kept."""
    objectives = np.asarray(objectives, float)
    if not len(objectives):
        return np.empty(0, np.intp)
    order = np.lexsort(objectives.T[::-1])
    if objectives.shape[1] <= 2:
        last = objectives[order, -1]
        return order[np.concatenate([[True], last[1:] < np.minimum.accumulate(last)[:-1]])]
    ranked = objectives[order]
    order = order[np.concatenate([[True], np.any(ranked[1:] != ranked[:-1], axis=1)])]
    return order[moocore.is_nondominated(objectives[order])]


def worthwhile(objectives: ArrayLike) -> Indices:
    """The `front` of a cost and a harm, without the rows whose gain over a cheaper one is only rounding."""
    rows = front(objectives)
    harms = np.asarray(objectives, float)[rows, 1]
    return rows[np.diff(harms, prepend=np.inf) < -_ROUNDING * np.abs(harms).max()]


def front_of_sums(
    groups: Sequence[ArrayLike], budget: float = np.inf, most_rows: int = 20_000_000
) -> tuple[Array, Indices]:
    """The front of all plans that take one row of each group and add them up, by dynamic programming.

    Returns each plan's objectives, and its row in each group. `budget` bounds the first objective, which must not be
    negative. Raises MemoryError before a step would hold more than `most_rows` candidates.
    """
    tables = [np.asarray(group, float) for group in groups]
    totals, choices = np.zeros((1, tables[0].shape[1])), np.empty((1, 0), np.intp)
    for table in tables:
        options = front(table)
        if len(totals) * len(options) > most_rows:
            raise MemoryError(f"the exact front needs more than {most_rows:,} candidates at once")
        sums = (totals[:, None] + table[options]).reshape(-1, table.shape[1])
        affordable = np.flatnonzero(sums[:, 0] <= budget)
        kept = affordable[front(sums[affordable])]
        totals, choices = sums[kept], np.column_stack([choices[kept // len(options)], options[kept % len(options)]])
    return totals, choices


def hypervolume(objectives: ArrayLike, reference: ArrayLike) -> float:
    """The volume that the plans dominate, up to the point `reference`."""
    return float(moocore.hypervolume(np.asarray(objectives, float), ref=np.asarray(reference, float)))
