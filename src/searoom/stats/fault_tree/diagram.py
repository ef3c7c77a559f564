"""A decision diagram as arrays, evaluated a variable at a time for all its nodes and all samples at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

Array = np.ndarray


@dataclass(frozen=True)
class Diagram:
    """Node 0 is false and node 1 true. Every other node comes after its children, and those of a variable together."""

    # For each node from 2 on: the tree's node that it tests, and where it leads if that does or does not occur.
    variable: Array
    high: Array
    low: Array
    # The functions whose probabilities add up to the diagram's; one, except under an exclusive gate.
    roots: Array

    def __len__(self) -> int:
        return len(self.variable) + 2

    @cached_property
    def layers(self) -> list[tuple[int, slice, Array, Array]]:
        """Each variable with its nodes and their children, from the bottom up."""
        ends = [0, *(np.flatnonzero(np.diff(self.variable)) + 1).tolist(), len(self.variable)]
        spans = [(start, end) for start, end in pairwise(ends) if start < end]
        return [(int(self.variable[a]), slice(a + 2, b + 2), self.high[a:b], self.low[a:b]) for a, b in spans]

    def fold(self, ends: Array, on_high: Any, on_low: Any) -> Array:
        """Each node's sum over its children, weighted by variable. `ends` are the values of false and of true."""
        values = np.empty((len(self), *ends.shape[1:]), ends.dtype)
        values[:2] = ends
        for variable, nodes, high, low in self.layers:
            values[nodes] = on_high[variable] * values[high] + on_low[variable] * values[low]
        return values

    def slopes(self, values: Array, occurs: Any, fails_to: Any) -> dict[int, float]:
        """The derivative of the probability by each variable's, given every node's probability."""
        reach, slopes = np.bincount(self.roots, minlength=len(self)).astype(float), {}
        for variable, nodes, high, low in reversed(self.layers):
            slopes[variable] = float(np.sum(reach[nodes] * (values[high] - values[low])))
            np.add.at(reach, high, reach[nodes] * occurs[variable])
            np.add.at(reach, low, reach[nodes] * fails_to[variable])
        return slopes


def export(manager: Any, functions: Sequence[Any], order: Sequence[int], scratch: Path) -> Diagram:
    """Copy functions out of oxidd, through a DDDMP file: walking them from Python is ten times slower."""
    manager.export_dddmp(scratch, functions, ascii=True)
    with scratch.open() as file:
        header = {key: values for key, *values in map(str.split, iter(file.readline, ".nodes\n"))}
        # Terminals come first, with a name in place of a variable.
        terminals, rows = [], []
        while len(words := file.readline().split()) == 4 and words[2] == "0":
            terminals.append(words[1] in ("T", "B"))
        if len(words) == 4:
            rows.append(np.array([words], dtype=np.int32))
        if remaining := int(header[".nnodes"][0]) - len(terminals) - len(rows):
            rows.append(np.loadtxt(file, dtype=np.int32, max_rows=remaining, ndmin=2))
    nodes = np.concatenate(rows) if rows else np.empty((0, 4), np.int32)
    variables = np.array([order[int(level)] for level in header.get(".permids", ())], dtype=np.int32)
    return _without_complements(nodes, terminals, np.array(header[".rootids"], dtype=np.int32), variables)


def _without_complements(nodes: Array, terminals: list[bool], roots: Array, variables: Array) -> Diagram:
    """A negative number in the file means "not". Each node is kept in the polarities in which it is reached."""
    nodes = nodes[np.argsort(-nodes[:, 1], kind="stable")]
    count = len(nodes) + len(terminals)
    # A slot is twice a node's position, plus one if negated; slots 0 and 1 are false and true.
    slot = np.empty(count + 1, np.int32)
    slot[1 : len(terminals) + 1], slot[nodes[:, 0]] = terminals, 2 + 2 * np.arange(len(nodes))

    def slots(ids: Array) -> Array:
        return slot[np.abs(ids)] ^ (ids < 0)

    high, low = (np.stack([slots(ids), slots(-ids)], axis=1).ravel() for ids in (nodes[:, 2], nodes[:, 3]))
    every = Diagram(np.repeat(variables[nodes[:, 1]], 2), high, low, slots(roots))
    reached = np.zeros(len(every), dtype=bool)
    reached[[0, 1, *every.roots]] = True
    for _, layer, highs, lows in reversed(every.layers):
        live = reached[layer]
        reached[highs[live]] = reached[lows[live]] = True
    number, kept = np.cumsum(reached) - 1, reached[2:]
    return Diagram(every.variable[kept], number[high[kept]], number[low[kept]], number[every.roots])
