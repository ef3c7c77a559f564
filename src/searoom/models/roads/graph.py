"""Shortest paths over directed links, and the loading of trips onto them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from searoom.arrays import Array


class Graph:
    """Nodes are numbers from 0. Trips may start or end at the nodes `zones`, but never pass through them."""

    def __init__(
        self, tails: ArrayLike, heads: ArrayLike, origins: ArrayLike, destinations: ArrayLike, zones: ArrayLike = ()
    ) -> None:
        tails, heads, origins, destinations = (np.asarray(a, np.intp) for a in (tails, heads, origins, destinations))
        count = int(np.concatenate([tails, heads, origins, destinations]).max()) + 1
        # A zone gains a twin that links enter and none leave.
        arrival, zones = np.arange(count), np.asarray(zones, np.intp)
        arrival[zones] = count + np.arange(len(zones))
        self._size = count + len(zones)
        self._pairs, self._pair_of = np.unique(tails * self._size + arrival[heads], return_inverse=True)
        self._starts = np.searchsorted(self._pairs // self._size, np.arange(self._size + 1)).astype(np.int32)
        self._sources, self._row = np.unique(origins, return_inverse=True)
        self._ends = np.where(origins == destinations, origins, arrival[destinations])

    def load(self, times: Array, trips: Array) -> tuple[Array, Array]:
        """Link flows with all trips on their quickest paths, and each trip's time. A closed link's time is ∞."""
        order = np.lexsort((times, self._pair_of))
        quickest = order[np.flatnonzero(np.diff(self._pair_of[order], prepend=-1))]
        columns = (self._pairs % self._size).astype(np.int32)
        matrix = csr_array((times[quickest], columns, self._starts), (self._size, self._size))
        reach, before = dijkstra(matrix, indices=self._sources, return_predecessors=True)
        trip_times: Any = reach[self._row, self._ends]
        rows, nodes, flows = self._row, self._ends, np.zeros(len(self._pairs))
        # All trips walk back from their destinations together.
        while len(rows):
            previous = before[rows, nodes].astype(np.intp)
            going = previous >= 0
            rows, nodes, previous, trips = rows[going], nodes[going], previous[going], trips[going]
            flows += np.bincount(np.searchsorted(self._pairs, previous * self._size + nodes), trips, len(flows))
            nodes = previous
        return np.bincount(quickest, flows, len(times)).astype(float), trip_times
