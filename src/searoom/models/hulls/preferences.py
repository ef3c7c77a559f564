"""The utility of a route, and where the choice between routes flips."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exprel

from searoom.arrays import Array
from searoom.models.utility import multi_attribute_utility, utility

_SCAN = 801


@dataclass(frozen=True, eq=False)
class Preferences:
    """Over repair loss, fatigue damage, time and CO2, in that order. The weights sum to 1."""

    weights: Array
    attitude: float
    worst: Array
    # What each attribute stands at before the voyage.
    before: Array

    def shares(self, costs: ArrayLike) -> Array:
        return (np.asarray(costs) + self.before) / self.worst

    def singles(self, costs: ArrayLike) -> Array:
        """u_i, which is 0 beyond the worst value."""
        return utility(np.minimum(self.shares(costs), 1), self.attitude)

    def utility(self, costs: ArrayLike) -> Array:
        return multi_attribute_utility(np.minimum(self.shares(costs), 1), self.attitude, self.weights)

    def slopes(self, costs: ArrayLike) -> Array:
        """How fast utility falls with each cost; beyond a worst value, as fast as it does there."""
        left = 1 - np.minimum(self.shares(costs), 1)
        return self.weights * np.exp(-self.attitude * left) / exprel(-self.attitude) / self.worst

    def with_attitude(self, attitude: float) -> "Preferences":
        return replace(self, attitude=attitude)

    def with_weights(self, fixed: dict[int, float]) -> "Preferences":
        """With some weights set, and the others sharing the rest in their present proportions."""
        weights, free = self.weights.copy(), np.ones(len(self.weights), bool)
        free[list(fixed)] = False
        rest = weights[free] if weights[free].any() else np.ones(free.sum())
        weights[free] = rest / rest.sum() * (1 - sum(fixed.values()))
        weights[list(fixed)] = list(fixed.values())
        return replace(self, weights=weights)


def winners(utilities: Callable[[float], Array], low: float, high: float) -> list[tuple[int, float, float]]:
    """The best route over a range of one parameter, as (route, from, to)."""

    def best(value: float) -> int:
        scores = utilities(value)
        return int(np.argmax(scores >= scores.max() - 1e-13))

    def flips(left: float, first: int, right: float, second: int) -> list[tuple[int, float]]:
        def lead(value: float) -> float:
            return float(np.subtract(*utilities(value)[[first, second]]))

        if not lead(left) > 0 > lead(right):
            return [(second, left if lead(left) <= 0 else right)]
        tie = float(brentq(lead, left, right, xtol=1e-10))
        scores = utilities(tie)
        if scores.max() <= scores[first] + 1e-9:
            return [(second, tie)]
        return flips(left, first, tie, best(tie)) + flips(tie, best(tie), right, second)

    values = np.linspace(low, high, _SCAN).tolist()
    chosen = [best(value) for value in values]
    starts = [(chosen[0], low)]
    for index in np.flatnonzero(np.diff(chosen)):
        starts += flips(values[index], chosen[index], values[index + 1], chosen[index + 1])
    ends = [start for _, start in starts[1:]] + [high]
    return [(route, start, end) for (route, start), end in zip(starts, ends, strict=True) if end > start]
