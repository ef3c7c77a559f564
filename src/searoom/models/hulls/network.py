"""A directed network whose legs have four additive costs, and the label-setting search of Martins (1984)."""

import heapq
import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from searoom.stats.distributions import Array

Indices = NDArray[np.intp]
# Its legs, in order.
Route = tuple[int, ...]
TIME = 2


@dataclass(eq=False)
class Network:
    tails: Indices
    heads: Indices
    # By time slot, leg and attribute. A leg that is closed in a slot has infinite costs there.
    costs: Array
    origin: int
    destination: int
    # Seconds after departure, from 0. The last slot has no end.
    slot_starts: Array = field(default_factory=lambda: np.zeros(1))

    @property
    def steady(self) -> bool:
        return len(self.slot_starts) == 1

    @cached_property
    def size(self) -> int:
        return int(max(self.tails.max(initial=0), self.heads.max(initial=0), self.origin, self.destination)) + 1

    @cached_property
    def leaving(self) -> list[list[tuple[int, int]]]:
        """Leg and next node, for each node."""
        legs: list[list[tuple[int, int]]] = [[] for _ in range(self.size)]
        for leg, (tail, head) in enumerate(zip(self.tails.tolist(), self.heads.tolist(), strict=True)):
            legs[tail].append((leg, head))
        return legs

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices, Indices, Indices]:
        """Legs in order of head and tail, where each pair starts among them, and the pairs as a reversed graph."""
        order = np.lexsort((self.tails, self.heads))
        _, starts = np.unique((self.heads * self.size + self.tails)[order], return_index=True)
        first = order[starts]
        return order, starts, self.tails[first], np.searchsorted(self.heads[first], np.arange(self.size + 1))

    def _tree(self, weights: ArrayLike) -> tuple[Array, Indices, Array]:
        with np.errstate(invalid="ignore"):
            lengths = np.nan_to_num(self.costs @ weights, nan=np.inf, posinf=np.inf).min(axis=0)
        order, starts, columns, rows = self._pairs
        graph = csr_array((np.minimum.reduceat(lengths[order], starts), columns, rows), shape=(self.size, self.size))
        return *dijkstra(graph, indices=self.destination, return_predecessors=True), lengths

    def to_go(self, weights: ArrayLike) -> Array:
        """From each node, a lower bound on the weighted cost to the destination; exact in steady weather."""
        return self._tree(weights)[0]

    @cached_property
    def least(self) -> Array:
        """That bound on each attribute alone, by node."""
        return np.column_stack([self.to_go(weights) for weights in np.eye(4)])

    def shortest(self, weights: ArrayLike) -> Route:
        """The route of least weighted cost in steady weather. There must be one."""
        _, following, lengths = self._tree(weights)
        node, legs = self.origin, []
        while node != self.destination:
            after = int(following[node])
            legs.append(min((leg for leg, head in self.leaving[node] if head == after), key=lengths.__getitem__))
            node = after
        return tuple(legs)

    def slots(self, route: Route) -> Indices:
        """The slot in which each leg is entered."""
        slots, time = np.zeros(len(route), np.intp), 0.0
        for index, leg in enumerate(() if self.steady else route):
            slots[index] = np.searchsorted(self.slot_starts, time, "right") - 1
            time += self.costs[slots[index], leg, TIME]
        return slots

    def total(self, route: Route) -> Array:
        return self.costs[self.slots(route), list(route)].sum(axis=0)


class _Fixed:
    """Cost vectors that no later label can beat."""

    __slots__ = ("count", "store", "view")

    def __init__(self) -> None:
        self.store, self.count = np.empty((4, 4)), 0
        self.view = self.store[:, :0]

    def beats(self, column: Array) -> bool:
        return bool(self.count and np.logical_and.reduce(self.view <= column).any())

    def add(self, column: Array) -> None:
        if self.count == self.store.shape[1]:
            self.store = np.hstack([self.store, self.store])
        self.store[:, self.count] = column[:, 0]
        self.count += 1
        self.view = self.store[:, : self.count]


def set_labels(
    network: Network,
    weights: Array,
    most_steps: float,
    *,
    by_slot: bool = False,
    one_each: bool = False,
    ceiling: float = math.inf,
    arrived: Callable[[Route], float] | None = None,
    hopeless: Callable[[Array, int], bool] | None = None,
) -> tuple[list[Route], bool]:
    """The Pareto routes over the attributes that have a weight, and whether the search ran to its end.

    Labels are fixed in order of weighted cost plus its bound to go, so none is beaten later. Those that reach
    `ceiling`, or whose costs and node are `hopeless`, are dropped; `arrived` gives a new ceiling for each route found.
    While the weather can still change, only labels of the same time are compared, since arriving earlier is not always
    better. Two shortcuts give up exactness: `by_slot` compares those of one slot, and `one_each` keeps only the first.
    """
    to_go, starts = network.to_go(weights).tolist(), network.slot_starts.tolist()
    counted = (weights > 0).astype(float)[:, None]
    ahead = np.nan_to_num(network.least, posinf=0.0)[:, :, None] * counted
    w0, w1, w2, w3 = weights.tolist()
    by_start: dict[int, list[list[float]]] = {}
    fixed: dict[Hashable, _Fixed] = {}
    finished, steps, last = _Fixed(), 0, len(starts) - 1
    routes: list[Route] = []
    trail: list[tuple[int, int]] = []
    heap = [(to_go[network.origin], (0.0, 0.0, 0.0, 0.0), network.origin, 0, -1, -1)]
    while heap and heap[0][0] < ceiling:
        if (steps := steps + 1) > most_steps:
            return routes, False
        _, costs, node, slot, parent, leg = heapq.heappop(heap)
        while slot < last and starts[slot + 1] <= costs[TIME]:
            slot += 1
        state = (node, slot) if by_slot or slot == last else (node, slot, costs[TIME])
        if (here := fixed.get(state)) is None:
            here = fixed[state] = _Fixed()
        elif one_each:
            continue
        column = np.array(costs)[:, None] * counted
        if (hopeless and hopeless(column, node)) or here.beats(column) or finished.beats(column + ahead[node]):
            continue
        here.add(column)
        trail.append((parent, leg))
        if node == network.destination:
            finished.add(column)
            routes.append(_route(trail))
            ceiling = arrived(routes[-1]) if arrived else ceiling
            continue
        if slot not in by_start:
            by_start[slot] = network.costs[slot].tolist()
        table, label, (c0, c1, c2, c3) = by_start[slot], len(trail) - 1, costs
        for leg, head in network.leaving[node]:
            d0, d1, d2, d3 = table[leg]
            d0, d1, d2, d3 = c0 + d0, c1 + d1, c2 + d2, c3 + d3
            # A closed leg gives infinity or NaN, and fails this test.
            if (key := w0 * d0 + w1 * d1 + w2 * d2 + w3 * d3 + to_go[head]) < ceiling:
                heapq.heappush(heap, (key, (d0, d1, d2, d3), head, slot, label, leg))
    return routes, True


def _route(trail: list[tuple[int, int]]) -> Route:
    legs, (parent, leg) = [], trail[-1]
    while parent >= 0:
        legs.append(leg)
        parent, leg = trail[parent]
    return tuple(reversed(legs))
