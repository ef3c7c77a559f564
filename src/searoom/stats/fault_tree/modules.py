"""Simplifies a tree and splits it into modules: parts that share no event with the rest, and are solved alone."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from searoom.stats.fault_tree.tree import FaultTree, inputs_first

FALSE, TRUE = -1, -2


class Node(NamedTuple):
    operator: str
    inputs: tuple[int, ...]
    minimum: int = 0


class Graph:
    """Numbered nodes: first the variables, then gates, none of which repeats another or has a constant input."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.gates: dict[int, Node] = {}
        self.top = FALSE
        # The gate of the user's tree that a sum stands for.
        self.sum_names: dict[int, str] = {}
        self._known: dict[Node, int] = {}

    def inputs(self, node: int) -> tuple[int, ...]:
        return self.gates[node].inputs if node in self.gates else ()

    def nodes(self) -> list[int]:
        return inputs_first([self.top], self.inputs)

    def new(self, node: Node) -> int:
        number = self.variables + len(self.gates)
        self.gates[number] = node
        return number

    def add(self, operator: str, inputs: Sequence[int], minimum: int = 0) -> int:
        certain, live = inputs.count(TRUE), [node for node in inputs if node >= 0]
        if operator == "not" and not live:
            return FALSE if certain else TRUE
        if operator == "xor" and len(live) < 2:
            other = live[0] if live else TRUE if certain == 2 else FALSE
            return self.add("not", [other]) if certain else other
        if operator not in ("not", "xor"):
            minimum = {"and": len(inputs), "at-least": minimum}.get(operator, 1) - certain
            if not 0 < minimum <= len(live):
                return TRUE if minimum <= 0 else FALSE
            if len(live) == 1:
                return live[0]
            if operator != "sum" and minimum in (1, len(live)):
                operator, live, minimum = "or" if minimum == 1 else "and", list(dict.fromkeys(live)), 0
                if len(live) == 1:
                    return live[0]
        key = Node(operator, tuple(sorted(live)), minimum)
        if key not in self._known:
            self._known[key] = self.new(Node(operator, tuple(live), minimum))
        return self._known[key]


def variable_names(tree: FaultTree) -> list[str]:
    return list(dict.fromkeys([*tree.events, *(name for group in tree.exclusive for name in group)]))


def graph_of(tree: FaultTree, *, exclusion: bool = True) -> Graph:
    """With `exclusion`, the variable of an exclusive event means that it occurs given that no earlier one does."""
    numbers = {name: number for number, name in enumerate(variable_names(tree))}
    graph = Graph(len(numbers))
    for group in tree.exclusive if exclusion else ():
        none_yet = TRUE
        for name in group:
            variable = numbers[name]
            numbers[name] = graph.add("and", [none_yet, variable])
            none_yet = graph.add("and", [none_yet, graph.add("not", [variable])])
    for name, gate in tree.gates.items():
        operator: str = gate.operator
        if operator == "exclusive":
            operator = "sum" if exclusion and any(child in tree.gates for child in gate.inputs) else "or"
        numbers[name] = graph.add(operator, [numbers[child] for child in gate.inputs], gate.minimum)
        if operator == "sum":
            graph.sum_names.setdefault(numbers[name], name)
    graph.top = numbers[tree.top]
    if graph.top not in graph.gates:
        graph.top = graph.new(
            Node("and", (graph.top,)) if graph.top >= 0 else Node("and" if graph.top == TRUE else "or", ())
        )
    return graph


def split(graph: Graph) -> list[int]:
    """Rewrite the graph to have as many modules as it can, and list them, each after those inside it."""
    _merge_alike(graph)
    _group_companions(graph)
    for module in _modules(graph):
        _group_independent(graph, module)
    return _modules(graph)


def _merge_alike(graph: Graph) -> None:
    """An AND that feeds only an AND becomes part of it; likewise an OR."""
    nodes = graph.nodes()
    uses = Counter(child for node in nodes for child in graph.inputs(node))
    for node in reversed(nodes):
        if node not in graph.gates or (gate := graph.gates[node]).operator not in ("and", "or") or uses[node] < 0:
            continue
        inputs, waiting = [], list(reversed(gate.inputs))
        while waiting:
            child = waiting.pop()
            if uses[child] == 1 and child in graph.gates and graph.gates[child].operator == gate.operator:
                uses[child] = -1
                waiting += reversed(graph.inputs(child))
            else:
                inputs.append(child)
        graph.gates[node] = gate._replace(inputs=tuple(dict.fromkeys(inputs)))


def _group_companions(graph: Graph) -> None:
    """Modules and events that always appear together, under one operator, become one module."""
    nodes, modules = graph.nodes(), set(_modules(graph))
    parents = defaultdict(list)
    for node in nodes:
        for child in graph.inputs(node):
            parents[child].append(node)
    companions = defaultdict(list)
    for child, above in parents.items():
        if child in modules or child not in graph.gates:
            companions[tuple(above)].append(child)
    for shared, members in companions.items():
        operators = {graph.gates[parent].operator for parent in shared}
        if len(members) > 1 and operators in ({"and"}, {"or"}):
            _regroup(graph, members, shared)


def _regroup(graph: Graph, members: list[int], parents: Sequence[int]) -> None:
    if len(parents) == 1 and len(members) == len(graph.inputs(parents[0])):
        return
    group, moved = graph.new(Node(graph.gates[parents[0]].operator, tuple(members))), set(members)
    for parent in parents:
        inputs = dict.fromkeys(group if child in moved else child for child in graph.inputs(parent))
        graph.gates[parent] = graph.gates[parent]._replace(inputs=tuple(inputs))


def _group_independent(graph: Graph, module: int) -> None:
    """The inputs of a module's top gate fall into groups that share nothing: each is a module too."""
    gate = graph.gates[module]
    if gate.operator not in ("and", "or") or len(gate.inputs) < 3:
        return
    owner: dict[int, int] = {}
    leader = {child: child for child in gate.inputs}

    def find(child: int) -> int:
        while leader[child] != child:
            leader[child] = leader[leader[child]]
            child = leader[child]
        return child

    for child in gate.inputs:
        waiting = [child]
        while waiting:
            if (node := waiting.pop()) in owner:
                first, second = find(child), find(owner[node])
                leader[first] = second
            else:
                owner[node] = child
                waiting += graph.inputs(node)
    groups = defaultdict(list)
    for child in gate.inputs:
        groups[find(child)].append(child)
    for members in groups.values():
        if len(members) > 1:
            _regroup(graph, members, [module])


def _modules(graph: Graph) -> list[int]:
    """By the dates of visits in one traversal (Dutuit and Rauzy 1996)."""
    first, last, left, finished = {graph.top: 0}, {graph.top: 0}, {}, []
    path: list[tuple[int, Iterable[int]]] = [(graph.top, iter(graph.inputs(graph.top)))]
    date = 0
    while path:
        date += 1
        if (child := next(iter(path[-1][1]), None)) is None:
            node = path.pop()[0]
            left[node] = last[node] = date
            finished.append(node)
            continue
        last[child] = date
        if child not in first:
            first[child] = date
            if child in graph.gates:
                path.append((child, iter(graph.inputs(child))))
    earliest, latest, modules = dict(first), dict(last), []
    for node in finished:
        low = min((earliest[child] for child in graph.inputs(node)), default=first[node] + 1)
        high = max((latest[child] for child in graph.inputs(node)), default=first[node])
        if first[node] < low and high < left[node]:
            modules.append(node)
        earliest[node], latest[node] = min(low, first[node]), max(high, last[node])
    return modules
