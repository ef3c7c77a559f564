"""User equilibrium (Beckmann et al. 1956) by bi-conjugate Frank-Wolfe (Mitradjieva and Lindberg 2013)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from searoom.arrays import Array
from searoom.models.roads.graph import Graph

MOST_ITERATIONS = 2000


@dataclass(frozen=True)
class Delays:
    """t(x) = t₀(1 + b(x/capacity)^power) on each link (Bureau of Public Roads 1964). A capacity of 0 closes it."""

    free_time: Array
    capacity: Array
    b: Any = 0.15
    power: Any = 4.0

    def times(self, flows: Array) -> Array:
        return self.free_time * (1 + self.b * (flows / self.capacity) ** self.power)

    def slopes(self, flows: Array) -> Array:
        load = np.maximum(flows / self.capacity, 1e-12)
        return self.free_time * self.b * self.power * load ** (self.power - 1) / self.capacity

    def objective(self, flows: Array) -> float:
        """The sum of the integrals of t."""
        return float(flows @ (self.free_time + (self.times(flows) - self.free_time) / (self.power + 1)))


@dataclass(frozen=True)
class Equilibrium:
    flows: Array
    # ∞ on a closed link, and for a trip that has no path.
    times: Array
    trip_times: Array
    total_time: float
    objective: float
    gap: float


def solve(graph: Graph, delays: Delays, trips: Array, gap: float = 1e-4) -> Equilibrium:
    """Until 1 − Σ trips × quickest time / Σ flow × time is below `gap`. Trips with no path are left out of both."""
    barrier = np.where(delays.capacity > 0, 0, np.inf)
    delays = replace(delays, capacity=np.where(delays.capacity > 0, delays.capacity, 1))
    flows, _ = graph.load(delays.free_time + barrier, trips)
    targets: list[Array] = []
    for iteration in range(MOST_ITERATIONS + 1):
        times = delays.times(flows)
        loaded, trip_times = graph.load(times + barrier, trips)
        total = float(flows @ times)
        reached = 1 - float(loaded @ times) / total if total else 0.0
        if reached < gap or iteration == MOST_ITERATIONS:
            break
        target = _conjugate(flows, loaded, targets, delays.slopes(flows), times)
        step = _step(delays, flows, target - flows)
        flows = np.maximum(flows + step * (target - flows), 0)
        targets = [target, *targets[:1]] if step < 1 else []
    return Equilibrium(flows, times + barrier, trip_times, total, delays.objective(flows), reached)


def _conjugate(flows: Array, loaded: Array, targets: list[Array], slopes: Array, times: Array) -> Array:
    """A mix of the new loading and earlier targets whose direction is conjugate to theirs, if one is feasible."""
    for count in range(len(targets), 0, -1):
        earlier = np.array(targets[:count]) - flows
        weights = np.linalg.lstsq(earlier * slopes @ earlier.T, -(earlier * slopes) @ (loaded - flows))[0]
        if weights.min() >= 0 and weights.sum() < 1e4:
            target = (loaded + weights @ targets[:count]) / (1 + weights.sum())
            if (target - flows) @ times < 0:
                return target
    return loaded


def _step(delays: Delays, flows: Array, direction: Array) -> float:
    def slope(step: float) -> float:
        return float(direction @ delays.times(np.maximum(flows + step * direction, 0)))

    return 1.0 if slope(1) <= 0 else float(brentq(slope, 0, 1, xtol=1e-12))
