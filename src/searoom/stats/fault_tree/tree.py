"""The logic of a fault tree, and its checks. Imports nothing heavy."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeVar

from searoom.errors import InputError, suggest

Operator = Literal["and", "or", "at-least", "not", "xor", "exclusive"]
T = TypeVar("T", bound=Hashable)

DEFAULT_MAX_NODES = 12_000_000


@dataclass(frozen=True)
class Gate:
    """`exclusive` is an OR of inputs that cannot occur together. An AND of nothing is true; an OR of nothing, false."""

    operator: Operator
    inputs: tuple[str, ...]
    # For at-least.
    minimum: int = 0


class TreeError(InputError):
    """A fault in the logic, at the gate or event called `name`."""

    def __init__(self, message: str, name: str) -> None:
        super().__init__(message)
        self.name = name


class Cycle(Exception):
    pass


def inputs_first(roots: Iterable[T], inputs_of: Callable[[T], Iterable[T]]) -> list[T]:
    """Every node under the roots, depth first, each after its inputs. A tree may be deeper than Python's stack."""
    done: dict[T, None] = {}
    for root in roots:
        path = {root: iter(inputs_of(root))} if root not in done else {}
        while path:
            node = next(reversed(path))
            for child in path[node]:
                if child in path:
                    raise Cycle([*list(path)[list(path).index(child) :], child])
                if child not in done:
                    path[child] = iter(inputs_of(child))
                    break
            else:
                done[path.popitem()[0]] = None
    return list(done)


class FaultTree:
    """The part of a model that lies under `top`, which by default is the one gate that feeds no other.

    `exclusive` lists groups of basic events of which at most one can occur.
    """

    def __init__(
        self,
        gates: Mapping[str, Gate],
        events: Collection[str],
        top: str | None = None,
        exclusive: Iterable[Iterable[str]] = (),
    ) -> None:
        for name, gate in gates.items():
            _check_gate(name, gate, gates, events)

        def inputs_of(name: str) -> tuple[str, ...]:
            return gates[name].inputs if name in gates else ()

        try:
            inputs_first(gates, inputs_of)
        except Cycle as cycle:
            raise TreeError(f"the gates form a cycle: {' → '.join(cycle.args[0])}", cycle.args[0][0]) from None
        self.top = _find_top(gates, top)
        used = inputs_first([self.top], inputs_of)
        # Each gate comes after its inputs.
        self.gates = {name: gates[name] for name in used if name in gates}
        self.events = [name for name in used if name not in gates]
        self.uses = Counter(child for gate in self.gates.values() for child in gate.inputs)
        declared = [gate.inputs for gate in gates.values() if gate.operator == "exclusive"]
        groups = [*map(tuple, exclusive), *(inputs for inputs in declared if all(name in events for name in inputs))]
        self.exclusive = _exclusive_groups(groups, events)

    @property
    def coherent(self) -> bool:
        """Whether no event can help the top event by not occurring, as far as the operators show."""
        return all(gate.operator not in ("not", "xor") for gate in self.gates.values())


def _check_gate(name: str, gate: Gate, gates: Mapping[str, Gate], events: Collection[str]) -> None:
    if name in events:
        raise TreeError(f"'{name}' is both a gate and a basic event", name)
    for child in gate.inputs:
        if child not in gates and child not in events:
            hint = suggest(child, [*gates, *events])
            raise TreeError(f"the gate '{name}' has the input '{child}', which is not defined. {hint}", name)
    count = len(gate.inputs)
    if gate.operator not in ("and", "or") and len(set(gate.inputs)) < count:
        raise TreeError(f"the {gate.operator} gate '{name}' names an input twice", name)
    if gate.operator == "not" and count != 1:
        raise TreeError(f"the not gate '{name}' must have one input, but has {count}", name)
    # With more, some tools mean "exactly one" and others "an odd number".
    if gate.operator == "xor" and count != 2:
        raise TreeError(f"the xor gate '{name}' must have two inputs, but has {count}", name)
    if gate.operator == "at-least" and not 1 <= gate.minimum <= count:
        raise TreeError(f"the gate '{name}' asks for at least {gate.minimum} of {count} inputs", name)


def _find_top(gates: Mapping[str, Gate], top: str | None) -> str:
    if top is not None:
        if top not in gates:
            raise InputError(f"'{top}' is not a gate. {suggest(top, gates)}", setting="top")
        return top
    fed = {child for gate in gates.values() for child in gate.inputs}
    tops = [name for name, gate in gates.items() if name not in fed and gate.inputs]
    if not tops:
        raise InputError("the tree has no gate")
    if len(tops) > 1:
        listed = ", ".join(tops[:10]) + ", ..." * (len(tops) > 10)
        raise InputError(f"{len(tops)} gates feed no other ({listed}); name the top event with `top`")
    return tops[0]


def _exclusive_groups(groups: list[tuple[str, ...]], events: Collection[str]) -> list[tuple[str, ...]]:
    group_of: dict[str, tuple[str, ...]] = {}
    for group in sorted(groups, key=len, reverse=True):
        for name in group:
            if name not in events:
                raise InputError(f"'{name}' is not a basic event. {suggest(name, events)}", setting="exclusive")
            if not set(group) <= set(group_of.setdefault(name, tuple(dict.fromkeys(group)))):
                message = f"'{name}' is in two sets of mutually exclusive events, and neither holds the other"
                raise TreeError(message, name)
    return [group for group in dict.fromkeys(group_of.values()) if len(group) > 1]
