"""Orders for a module's variables. A diagram's size can change a thousandfold with the order; no rule always wins."""

from collections import Counter
from collections.abc import Callable, Iterator

from searoom.stats.fault_tree.tree import inputs_first

# Each node of a module with its inputs, which come before it; a variable has none. The root is last.
Module = dict[int, tuple[int, ...]]

_MOST_WEIGHING_STEPS = 500_000


def orders(module: Module) -> Iterator[list[int]]:
    weight: dict[int, float] = {}
    for node, inputs in module.items():
        weight[node] = sum(weight[child] for child in inputs) or 1.0
    heavy_first = _depth_first(module, lambda node: (0, -weight[node]))
    yield heavy_first
    if len(heavy_first) * sum(map(len, module.values())) <= _MOST_WEIGHING_STEPS:
        yield _by_weight_from_above(module)
    uses = Counter(child for inputs in module.values() for child in inputs)
    yield _depth_first(module, lambda node: (not module[node], -uses[node]))
    yield _depth_first(module, lambda node: (-uses[node], weight[node]))


def _depth_first(module: Module, key: Callable[[int], tuple[float, float]]) -> list[int]:
    nodes = inputs_first([next(reversed(module))], lambda node: sorted(module[node], key=key))
    return [node for node in nodes if not module[node]]


def _by_weight_from_above(module: Module) -> list[int]:
    """Minato, Ishiura and Yajima (1990): share a weight down from the root, take out the heaviest variable, repeat."""
    live = {node: list(inputs) for node, inputs in reversed(module.items()) if inputs}
    parents: dict[int, list[int]] = {node: [] for node in module}
    for node, inputs in live.items():
        for child in inputs:
            parents[child].append(node)
    waiting, order = [node for node, inputs in module.items() if not inputs], []
    while waiting:
        weight = dict.fromkeys(module, 0.0) | {next(reversed(module)): 1.0}
        for node, inputs in live.items():
            share = weight[node] / len(inputs)
            for child in inputs:
                weight[child] += share
        order.append(max(waiting, key=weight.__getitem__))
        waiting.remove(order[-1])
        emptied = [order[-1]]
        while emptied:
            child = emptied.pop()
            for parent in parents[child]:
                live[parent].remove(child)
                if not live[parent]:
                    del live[parent]
                    emptied.append(parent)
    return order
