"""The route of greatest utility, and the Pareto routes.

A large network has too many Pareto routes to list. In steady weather the best is then still found exactly, from
linear bounds on the utility, each of which costs one shortest-path search.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from searoom.models.hulls.network import Network, Route, set_labels
from searoom.models.hulls.preferences import Preferences
from searoom.models.pareto import front
from searoom.stats.distributions import Array

# A route must beat the best so far by this much utility to be worth looking for.
_TOLERANCE = 1e-9
_MOST_TANGENTS = 30
# Shares of an attribute's worst value.
_PLANE_STEPS = (-0.04, -0.01, 0.01, 0.04)
# A shortest-path search is charged as this many steps of label setting.
_STEPS_PER_PATH = 25
_STEPS_PER_ROUTE = 10
_LEAST_PROOF_STEPS = 200_000


@dataclass(frozen=True)
class Found:
    # No other route found beats any of these. Empty if the destination cannot be reached.
    routes: list[Route]
    costs: Array
    whole_front: bool
    best_is_exact: bool


class _Search:
    def __init__(self, network: Network, preferences: Preferences, most_steps: int) -> None:
        self.network, self.preferences = network, preferences
        self.proof_steps = max(most_steps, _LEAST_PROOF_STEPS)
        self.met: dict[Route, Array] = {}
        self.best, self.best_costs = -math.inf, np.zeros(4)
        self.least = network.least[network.origin]
        # The cost at which each attribute reaches its worst value.
        self.full = preferences.worst - preferences.before

    def meet(self, route: Route) -> Array:
        if route not in self.met:
            self.met[route] = costs = self.network.total(route)
            if (score := float(self.preferences.utility(costs))) > self.best:
                self.best, self.best_costs = score, costs
        return self.met[route]

    def shortest(self, weights: Array) -> Array:
        # A trace of every attribute settles ties in favour of a Pareto route.
        weights = weights + 1e-13 * max(float(weights @ self.preferences.worst), 1e-100) / self.preferences.worst
        if self.network.steady:
            return self.meet(self.network.shortest(weights))
        routes, _ = set_labels(self.network, weights, math.inf, by_slot=True, one_each=True, arrived=lambda _: 0.0)
        return self.meet(routes[0]) if routes else self.best_costs

    def list_front(self, steps: float, by_slot: bool = False) -> bool:
        weights = (self.preferences.weights + 0.01) / self.preferences.worst
        routes, whole = set_labels(self.network, weights, steps, by_slot=by_slot)
        for route in routes:
            self.meet(route)
        return whole

    def survey(self) -> None:
        """Routes from all over the front, by weighted sums."""
        parts = 6 if self.network.steady else 1
        for shares in itertools.product(range(parts + 1), repeat=4):
            if sum(shares) == parts:
                self.shortest(np.array(shares) / self.preferences.worst)
        for _ in range(3):
            self.shortest(self.preferences.slopes(self.best_costs))

    def prove(self) -> bool:
        """Meet the best route. An attribute beyond its worst value counts for nothing, so each set is tried."""
        useful = np.flatnonzero((self.preferences.weights > 0) & (self.least < self.full))
        proved = True
        for size in range(len(useful), 0, -1):
            for kept in itertools.combinations(useful, size):
                weights = self.preferences.weights * np.isin(np.arange(4), kept)
                if weights @ self.preferences.singles(self.least) > self.best + _TOLERANCE:
                    part = replace(self.preferences, weights=weights)
                    proved &= self._under_tangents(part) if part.attitude > 0 else self._under_chords(part)
        return proved

    def _under_tangents(self, part: Preferences) -> bool:
        """A concave utility lies under its tangent plane. Only routes that the tightest one leaves open are listed."""

        def loss(mix: Array, corners: Array) -> tuple[float, Array]:
            costs = mix @ corners
            slopes = part.slopes(costs)
            return float(
                slopes @ np.maximum(costs - self.full, 0) - part.weights @ part.singles(costs)
            ), corners @ slopes

        corners, mix, tightest = self.best_costs[None], np.ones(1), (math.inf, 0.0, np.zeros(4))
        for _ in range(_MOST_TANGENTS):
            point = np.minimum(mix @ corners, self.full)
            slopes = part.slopes(point)
            height, costs = float(part.weights @ part.singles(point) + slopes @ point), self.shortest(slopes)
            tightest = min(tightest, (height - slopes @ costs, height, slopes), key=lambda plane: plane[0])
            if tightest[0] <= self.best + _TOLERANCE:
                return True
            if (corners == costs).all(axis=1).any():
                break
            corners = np.vstack([corners, costs])
            whole = {"type": "eq", "fun": lambda mix: mix.sum() - 1, "jac": np.ones_like}
            options = {"jac": True, "method": "SLSQP", "bounds": [(0, 1)] * len(corners), "tol": 1e-12}
            mix = minimize(loss, np.append(mix, 0), (corners,), constraints=whole, **options).x
        return self._list_open(part, *tightest[1:], np.vstack([mix @ corners, corners[mix > 1e-6]]))

    def _list_open(self, part: Preferences, height: float, slopes: Array, centres: Array) -> bool:
        """List the routes that could still win. Planes tangent all about the contenders close most of them early."""
        steps = np.vstack([np.zeros(4), *(size * np.diag(part.worst) for size in _PLANE_STEPS)])
        points = np.minimum(np.vstack([centres, self.best_costs])[:, None] + steps, self.full).reshape(-1, 4)
        planes = part.slopes(points)
        tops = part.singles(points) @ part.weights + (planes * points).sum(axis=1)
        for plane in planes:
            self.shortest(plane)
        room = (tops - np.column_stack([self.network.to_go(plane) for plane in planes]))[:, :, None]

        def hopeless(costs: Array, node: int) -> bool:
            return bool((room[node] - planes @ costs).min() <= self.best + _TOLERANCE)

        def arrived(route: Route) -> float:
            self.meet(route)
            return height - self.best - _TOLERANCE

        ceiling = height - self.best - _TOLERANCE
        return set_labels(self.network, slopes, self.proof_steps, ceiling=ceiling, arrived=arrived, hopeless=hopeless)[
            1
        ]

    def _under_chords(self, part: Preferences) -> bool:
        """A convex utility lies under its chords: branch and bound over boxes of costs (Falk and Soland 1969)."""
        boxes, count = [(-math.inf, 0, self.least, np.maximum(self.full, self.least))], itertools.count(1)
        while boxes and -boxes[0][0] > self.best + _TOLERANCE:
            _, number, low, high = heapq.heappop(boxes)
            if number * _STEPS_PER_PATH > self.proof_steps:
                return False
            top = part.weights * part.singles(low)
            slopes = (top - part.weights * part.singles(high)) / np.where(high > low, high - low, 1)
            costs = self.shortest(slopes)
            chords = top - slopes * (costs - low)
            excess = np.where((low < costs) & (costs < high), chords - part.weights * part.singles(costs), 0)
            if chords.sum() > self.best + _TOLERANCE and excess.max() > 0:
                split = np.arange(4) == excess.argmax()
                for box in ((low, np.where(split, costs, high)), (np.where(split, costs, low), high)):
                    heapq.heappush(boxes, (-chords.sum(), next(count), *box))
        return True


def all_routes(network: Network, most: int) -> list[Route] | None:
    """Every route that can be sailed and passes no node twice; None if there may be more than `most`."""
    routes, steps = [], 0
    begun: list[tuple[Route, tuple[int, ...]]] = [((), (network.origin,))]
    while begun:
        route, nodes = begun.pop()
        if nodes[-1] == network.destination:
            routes.append(route)
            continue
        for leg in np.flatnonzero(network.tails == nodes[-1]).tolist():
            if (head := int(network.heads[leg])) not in nodes:
                begun.append(((*route, leg), (*nodes, head)))
        if len(routes) > most or (steps := steps + 1) > _STEPS_PER_ROUTE * most:
            return None
    return [route for route in routes if np.isfinite(network.total(route)).all()]


def find_routes(network: Network, preferences: Preferences, most_steps: int = 40_000) -> Found:
    """`most_steps` bounds the labels tried in listing the front, so that the answer does not depend on the machine."""
    if not len(network.tails) or np.isinf(network.least[network.origin]).any():
        return Found([], np.empty((0, 4)), True, True)
    search = _Search(network, preferences, most_steps)
    whole = exact = search.list_front(most_steps if network.steady else most_steps / 2)
    if not whole and (network.steady or not search.list_front(most_steps / 2, by_slot=True)):
        search.survey()
        exact = network.steady and search.prove()
    routes, costs = list(search.met), np.array(list(search.met.values())).reshape(-1, 4)
    kept = front(costs)
    return Found([routes[index] for index in kept], costs[kept], whole, exact)
