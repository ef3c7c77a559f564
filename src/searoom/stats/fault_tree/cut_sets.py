"""Minimal cut sets, held in zero-suppressed diagrams (Minato 1993), and so counted and ranked without being listed."""

import heapq
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from oxidd.zbdd import ZBDDManager

from searoom.stats.fault_tree.building import TooLarge
from searoom.stats.fault_tree.diagram import Diagram, export

# Costs are whole numbers, so that equally likely cut sets tie exactly and the search does not wander among them.
_COST_PER_LOG = 2**30
_IMPOSSIBLE, _NO_SET = 1000 * _COST_PER_LOG, 2**61


class CutSets:
    """Of a coherent tree, from its modules' diagrams, the top last. `exclusive` groups must lie within one module."""

    def __init__(
        self, diagrams: Mapping[int, Diagram], names: list[str], exclusive: Sequence[Sequence[int]], max_nodes: int
    ) -> None:
        self._names, self._top = names, next(reversed(list(diagrams)))
        largest = max(map(len, diagrams.values()))
        manager = ZBDDManager(max_nodes, min(max(8 * largest, 1024), 1 << 21), 1)
        manager.add_vars(max(len(diagram.layers) for diagram in diagrams.values()))
        try:
            with TemporaryDirectory(prefix="searoom-") as folder:
                self._sets = {
                    root: _minimal(diagram, exclusive, manager, Path(folder) / "sets")
                    for root, diagram in diagrams.items()
                }
        except MemoryError:
            raise TooLarge(f"The diagram of the cut sets passes the limit of {max_nodes:,} nodes.") from None

    def count(self) -> int:
        return self._weighted_count(1)

    def count_by_order(self) -> dict[int, int]:
        """The number of cut sets with each number of events."""
        # With each event weighing more than the whole count, the counts are the digits of one large number.
        base = self.count() + 1
        number, counts = self._weighted_count(base), []
        while number:
            number, digit = divmod(number, base)
            counts.append(digit)
        return {order: count for order, count in enumerate(counts) if count}

    def _weighted_count(self, weight: int) -> int:
        counts: dict[int, Any] = dict.fromkeys(range(len(self._names)), weight)
        ones = dict.fromkeys([*counts, *self._sets], 1)
        for root, sets in self._sets.items():
            # Python's integers, since a count can pass 2^63.
            counts[root] = sets.fold(np.array([0, 1], dtype=object), counts, ones)[sets.roots[0]]
        return counts[self._top]

    def leading(self, probabilities: Mapping[str, float], count: int) -> list[tuple[str, ...]]:
        """The likeliest, by a best-first search that knows the best completion of every partial set."""
        cost = {
            number: round(-math.log(p) * _COST_PER_LOG) + 1 if (p := probabilities[name]) else _IMPOSSIBLE
            for number, name in enumerate(self._names)
        }
        best = {}
        for root, sets in self._sets.items():
            best[root] = least = np.append([_NO_SET, 0], np.empty(len(sets) - 2, np.int64))
            for variable, nodes, highs, lows in sets.layers:
                least[nodes] = np.minimum(cost[variable] + least[highs], least[lows])
            cost[root] = int(least[sets.roots[0]])
        found: list[tuple[str, ...]] = []
        # Least total cost, a serial that favours the newest, the events so far, and the (module, node) pairs to finish.
        heap: list[Any] = [(cost[self._top], 0, (), ((self._top, self._sets[self._top].roots[0]),))]
        serial = 0
        while heap and len(found) < count and heap[0][0] < _NO_SET:
            total, _, events, pending = heapq.heappop(heap)
            if not (pending := tuple(pair for pair in pending if pair[1] != 1)):
                found.append(tuple(sorted(self._names[event] for event in events)))
                continue
            (root, node), rest = pending[0], pending[1:]
            sets, total = self._sets[root], total - int(best[root][node])
            variable, high, low = (int(column[node - 2]) for column in (sets.variable, sets.high, sets.low))
            if low:
                heapq.heappush(heap, (total + int(best[root][low]), serial - 1, events, ((root, low), *rest)))
            if variable in self._sets:
                rest = ((variable, self._sets[variable].roots[0]), *rest)
            else:
                events = (*events, variable)
            heapq.heappush(
                heap, (total + cost[variable] + int(best[root][high]), serial - 2, events, ((root, high), *rest))
            )
            serial -= 2
        return found


def _minimal(diagram: Diagram, exclusive: Sequence[Sequence[int]], manager: Any, scratch: Path) -> Diagram:
    """Rauzy's (1993) minimal solutions. In a coherent tree his "without" reduces to a plain difference of sets."""
    order = [variable for variable, *_ in reversed(diagram.layers)]
    level = {variable: index for index, variable in enumerate(order)}
    sets = [manager.empty(), manager.base()]
    for variable, _, highs, lows in diagram.layers:
        node = manager.singleton(level[variable]).make_node
        sets += [
            node(sets[high] - sets[low], sets[low]) for high, low in zip(highs.tolist(), lows.tolist(), strict=True)
        ]
    result = sets[diagram.roots[0]]
    for group in exclusive:
        with_one = manager.empty()
        for index in (level[variable] for variable in group if variable in level):
            with_one = with_one.subset0(index) | result.subset1(index).change(index)
            result = result.subset0(index)
        result |= with_one
    return export(manager, [result], order, scratch)
