"""Builds each module's binary decision diagram, within a limit on its nodes."""

import operator
from collections import Counter
from functools import reduce
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from oxidd.bcdd import BCDDManager

from searoom.errors import InputError
from searoom.stats.fault_tree.diagram import Diagram, export
from searoom.stats.fault_tree.modules import Graph, Node
from searoom.stats.fault_tree.ordering import Module, orders
from searoom.stats.fault_tree.tree import TreeError, inputs_first

# Each order is first tried within this many nodes.
TRIAL_NODES = 250_000
# oxidd recurses once per variable, on a stack that it cannot grow.
MOST_VARIABLES = 10_000
_TINY_MODULE, _SHARED_NODES = 12, 500_000
_FULL_ATTEMPTS = 2


class TooLarge(InputError):
    pass


class _OutOfNodes(Exception):
    """Carries how many gates were built."""


def build_diagrams(graph: Graph, modules: list[int], max_nodes: int) -> dict[int, Diagram]:
    diagrams, inner, nodes = {}, set(modules), 0
    # A manager takes a millisecond to start, and most modules are too small to need their own.
    shared = BCDDManager(2 * _SHARED_NODES, 1 << 12, 1)
    shared.add_vars(_TINY_MODULE)
    with TemporaryDirectory(prefix="searoom-") as folder:
        for root in modules:

            def inputs_of(node: int, root: int = root) -> tuple[int, ...]:
                return graph.inputs(node) if node == root or node not in inner else ()

            module = {node: inputs_of(node) for node in inputs_first([root], inputs_of)}
            variables = [node for node, inputs in module.items() if not inputs and node != root]
            if len(variables) > MOST_VARIABLES:
                message = f"{len(variables):,} events are tied together in one part of the tree"
                raise TooLarge(f"{message}; the limit is {MOST_VARIABLES:,}")
            if len(module) == len(variables) + 1 > 1 and graph.gates[root].operator in ("and", "or"):
                diagrams[root] = _chain(graph.gates[root].operator, variables)
                continue
            if len(variables) <= _TINY_MODULE:
                manager, functions, order = (
                    shared,
                    _apply(graph, module, variables, shared, _SHARED_NODES, True),
                    variables,
                )
            else:
                manager, functions, order = _build(graph, module, max_nodes)
            diagrams[root] = export(manager, functions, order, Path(folder) / "diagram")
            if (nodes := nodes + len(diagrams[root])) > max_nodes:
                raise _too_large(max_nodes)
    return diagrams


def _too_large(max_nodes: int) -> TooLarge:
    return TooLarge(
        f"the tree's decision diagram passes the limit of {max_nodes:,} nodes, so it cannot be solved exactly. Raise "
        "`max_nodes` (a million need about 80 MB), or solve parts of the tree by naming them with `top`"
    )


def _chain(operator: str, variables: list[int]) -> Diagram:
    """Most modules are a single AND or OR, whose diagram is known without building it."""
    below = np.arange(1, len(variables) + 1)
    below[0] = operator == "and"
    decided = np.full(len(variables), int(operator == "or"))
    high, low = (below, decided) if operator == "and" else (decided, below)
    return Diagram(np.array(variables[::-1]), high, low, np.array([len(variables) + 1]))


def _build(graph: Graph, module: Module, max_nodes: int) -> tuple[Any, list[Any], list[int]]:
    def attempt(order: list[int], limit: int, collect: bool) -> tuple[Any, list[Any], list[int]]:
        # Near capacity oxidd collects garbage in the background. The spare room keeps that, and chance, out of it.
        manager = BCDDManager(limit + limit // 4 + 1000, min(max(limit // 4, 1024), 1 << 21), 1)
        manager.add_vars(len(order))
        return manager, _apply(graph, module, order, manager, limit, collect), order

    progress = []
    for order in orders(module):
        try:
            return attempt(order, min(TRIAL_NODES, max_nodes), collect=False)
        except _OutOfNodes as stop:
            progress.append((stop.args[0], order))
    ranked = sorted(progress, key=lambda entry: -entry[0])
    for _, order in ranked[: _FULL_ATTEMPTS * (max_nodes > TRIAL_NODES)]:
        try:
            return attempt(order, max_nodes, collect=True)
        except _OutOfNodes:
            continue
    raise _too_large(max_nodes)


def _apply(
    graph: Graph, module: Module, order: list[int], manager: Any, limit: int, collect: bool = False
) -> list[Any]:
    root, built = next(reversed(module)), 0
    level = {node: index for index, node in enumerate(order)}
    uses = Counter(child for inputs in module.values() for child in inputs)
    try:
        functions = {node: manager.var(index) for node, index in level.items()}
        for node, inputs in module.items():
            if node in level:
                continue
            # Joining the deepest first keeps the partial results small.
            operands = [functions[child] for child in sorted(inputs, key=level.__getitem__, reverse=True)]
            gate = graph.gates[node]
            if gate.operator == "sum" and node == root:
                return operands
            functions[node] = _combine(gate, operands, manager, graph.sum_names.get(node, ""))
            level[node], built = min(map(level.__getitem__, inputs), default=0), built + 1
            for child in inputs:
                uses[child] -= 1
                if not uses[child]:
                    del functions[child]
            full = node != root and manager.num_inner_nodes() > limit
            if full and not (collect and manager.gc() > limit // 10):
                raise _OutOfNodes(built)
    except MemoryError:
        raise _OutOfNodes(built) from None
    return [functions[root]]


def _combine(gate: Node, operands: list[Any], manager: Any, name: str) -> Any:
    if gate.operator == "not":
        return ~operands[0]
    if gate.operator == "at-least":
        at_least = [manager.true()] + [manager.false()] * gate.minimum
        for operand in operands:
            at_least[1:] = [operand.ite(fewer, same) for fewer, same in pairwise(at_least)]
        return at_least[-1]
    if gate.operator == "sum":
        union = manager.false()
        for operand in operands:
            if (union & operand).satisfiable():
                raise TreeError(
                    f"the inputs of the exclusive gate '{name}' share events with the rest of the tree, and by their "
                    "own logic could occur together. List the basic events that exclude each other under `exclusive`",
                    name,
                )
            union |= operand
        return union
    join = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}[gate.operator]
    return reduce(join, operands, manager.true() if gate.operator == "and" else manager.false())
