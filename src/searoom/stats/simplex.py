"""The simplex search of Nelder and Mead (1965) on many problems at once, so that a bootstrap is one vectorised fit."""

from collections.abc import Callable

import numpy as np

from searoom.stats.distributions import Array

_MOST_STEPS_PER_PARAMETER = 300


def minimise(cost: Callable[[Array, Array], Array], start: Array, step: float, tolerance: float) -> Array:
    """`start` has a row for each problem; `cost(points, rows)` gives each point's cost for the problem in that row."""
    problems, size = start.shape

    def checked(points: Array, rows: Array) -> Array:
        return np.nan_to_num(cost(points, rows), nan=np.inf, posinf=np.inf, neginf=np.inf) if len(rows) else np.empty(0)

    active = np.arange(problems)
    corners = start[:, None, :] + np.vstack([np.zeros(size), step * np.eye(size)])
    costs = np.stack([checked(corners[:, corner], active) for corner in range(size + 1)], axis=1)
    for _ in range(_MOST_STEPS_PER_PARAMETER * size):
        order = np.argsort(costs[active], axis=1, kind="stable")
        corners[active], costs[active] = corners[active[:, None], order], costs[active[:, None], order]
        active = active[costs[active, -1] > costs[active, 0] + tolerance]
        if not len(active):
            break
        centre = corners[active, :-1].mean(axis=1)
        away = centre - corners[active, -1]
        point = centre + away
        value = checked(point, active)
        best, poor, worst = (costs[active, corner] for corner in (0, -2, -1))
        reach = np.select([value < best, value < poor, value < worst], [2.0, 1.0, 0.5], -0.5)
        again = np.flatnonzero(reach != 1)
        second = centre[again] + reach[again, None] * away[again]
        second_value = checked(second, active[again])
        better = second_value < np.minimum(value, worst)[again]
        point[again[better]], value[again[better]] = second[better], second_value[better]
        shrink = np.zeros(len(active), dtype=bool)
        shrink[again] = ~better & (reach[again] < 1)
        corners[active[~shrink], -1], costs[active[~shrink], -1] = point[~shrink], value[~shrink]
        stuck = active[shrink]
        for corner in range(1, size + 1):
            corners[stuck, corner] = (corners[stuck, corner] + corners[stuck, 0]) / 2
            costs[stuck, corner] = checked(corners[stuck, corner], stuck)
    return corners[np.arange(problems), costs.argmin(axis=1)]
