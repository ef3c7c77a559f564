"""A fault tree compiled once, and then evaluated exactly for any probabilities."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from searoom.stats.fault_tree.building import TRIAL_NODES, TooLarge, build_diagrams
from searoom.stats.fault_tree.cut_sets import CutSets
from searoom.stats.fault_tree.diagram import Array
from searoom.stats.fault_tree.modules import graph_of, split, variable_names
from searoom.stats.fault_tree.tree import DEFAULT_MAX_NODES, FaultTree, TreeError

_MOST_VALUES_AT_ONCE = 4_000_000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Importance:
    # The top event's probability if the event is known to have occurred, and if it is known not to have.
    given: float
    given_not: float
    # Their difference, computed without subtracting them.
    birnbaum: float


class Solver:
    """Basic events are independent, except within a group of exclusive ones."""

    def __init__(self, tree: FaultTree, max_nodes: int = DEFAULT_MAX_NODES) -> None:
        self.tree, self._max_nodes = tree, max_nodes
        # The events whose probabilities are needed: the tree's, and any that exclude them.
        self.events = variable_names(tree)
        self._number = {name: number for number, name in enumerate(self.events)}
        self._graph = graph_of(tree)
        self._diagrams = build_diagrams(self._graph, split(self._graph), max_nodes)
        self._negates = not tree.coherent or bool(tree.exclusive)
        self.modules = len(self._diagrams)
        self.nodes = sum(len(diagram) - 2 for diagram in self._diagrams.values())

    def probability(self, probabilities: Mapping[str, ArrayLike]) -> Array:
        """The top event's probability. Those of the events may be arrays, which broadcast."""
        columns = np.broadcast_arrays(*(np.asarray(probabilities[name], dtype=float) for name in self.events))
        shape = columns[0].shape if columns else ()
        table = np.array(columns).reshape(len(columns), int(np.prod(shape)))
        step = max(1, _MOST_VALUES_AT_ONCE // max(map(len, self._diagrams.values())))
        parts = [self._evaluate(table[:, at : at + step])[0][self._graph.top] for at in range(0, table.shape[1], step)]
        return np.concatenate(parts).reshape(shape)

    def _evaluate(self, table: Array) -> tuple[dict[int, Any], dict[int, Any]]:
        """The chance that each variable and module occurs, and that it does not."""
        occurs = dict(enumerate(table))
        for group in self.tree.exclusive:
            numbers = [self._number[name] for name in group]
            _check_sum(table[numbers].sum(axis=0), f"the mutually exclusive events {', '.join(group)}", group[0])
            left = np.ones(table.shape[1:])
            for number in numbers:
                occurs[number] = np.minimum(table[number] / np.maximum(left, 1e-300), 1.0)
                left = left - table[number]
        fails_to = {number: 1 - chance for number, chance in occurs.items()}
        ends = np.array([np.zeros(table.shape[1:]), np.ones(table.shape[1:])])
        for root, diagram in self._diagrams.items():
            occurs[root] = diagram.fold(ends, occurs, fails_to)[diagram.roots].sum(axis=0)
            if name := self._graph.sum_names.get(root):
                _check_sum(occurs[root], f"the inputs of the exclusive gate '{name}'", name)
            if self._negates and not name and root != self._graph.top:
                # 1 - p would lose the digits of a module that is nearly certain.
                fails_to[root] = diagram.fold(ends[::-1], occurs, fails_to)[diagram.roots[0]]
            else:
                fails_to[root] = np.maximum(1 - occurs[root], 0.0)
        return occurs, fails_to

    def importance(self, probabilities: Mapping[str, float]) -> dict[str, Importance]:
        occurs, fails_to = self._evaluate(np.array([probabilities[name] for name in self.events], dtype=float))
        top, slope = float(occurs[self._graph.top]), {self._graph.top: 1.0}
        for root, diagram in reversed(self._diagrams.items()):
            inner = diagram.slopes(diagram.fold(np.array([0.0, 1.0]), occurs, fails_to), occurs, fails_to)
            slope |= {variable: slope.get(root, 0.0) * value for variable, value in inner.items()}
        measures = {}
        for name in self.tree.events:
            birnbaum, chance = slope.get(self._number[name], 0.0), probabilities[name]
            without = top - chance * birnbaum
            measures[name] = Importance(
                top + (1 - chance) * birnbaum, without if without > 1e-13 * top else 0.0, birnbaum
            )
        for group in self.tree.exclusive:
            measures |= {name: self._within_group(name, group, probabilities) for name in group if name in measures}
        return measures

    def _within_group(self, name: str, group: tuple[str, ...], probabilities: Mapping[str, float]) -> Importance:
        rest = max(1 - probabilities[name], sum(probabilities[other] for other in group if other != name), 1e-300)
        conditioned = {other: [0.0, probabilities[other] / rest] for other in group} | {name: [1.0, 0.0]}
        try:
            given, given_not = self.probability({**probabilities, **conditioned}).tolist()
        except TreeError:
            # An exclusive gate's sum can pass 1 once an event under it is made certain.
            given = given_not = np.nan
        return Importance(given, given_not, given - given_not)

    def cut_sets(self) -> CutSets:
        """Of a coherent tree. A set that holds two mutually exclusive events cannot occur, and is left out."""
        if not self.tree.coherent:
            raise ValueError("minimal cut sets are defined only for a coherent tree")
        diagrams = self._diagrams
        if self.tree.exclusive or self._graph.sum_names:
            graph = graph_of(self.tree, exclusion=False)
            diagrams = build_diagrams(graph, [graph.top] if self.tree.exclusive else split(graph), self._max_nodes)
        groups = [[self._number[name] for name in group] for group in self.tree.exclusive]
        return CutSets(diagrams, self.events, groups, self._max_nodes)


def _check_sum(total: Array, what: str, name: str) -> None:
    if np.max(total) > 1 + _ROUNDING:
        sample = " in one sample" * (np.size(total) > 1)
        raise TreeError(
            f"the probabilities of {what} add up to {np.max(total):.6g}{sample}, which is more than 1", name
        )


def gate_probabilities(tree: FaultTree, names: list[str], probabilities: Mapping[str, float]) -> dict[str, float]:
    """The exact probability of each of these gates, for a drawing. One that would be costly is left out."""
    values, events = {}, set(variable_names(tree))
    for name in names:
        try:
            solver = Solver(FaultTree(tree.gates, events, name, tree.exclusive), TRIAL_NODES)
        except TooLarge:
            continue
        values[name] = float(solver.probability(probabilities))
    return values
