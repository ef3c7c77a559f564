"""Fault trees whose answers can be had by hand."""

import math
from collections.abc import Iterator

from searoom.stats.fault_tree.solve import Solver
from searoom.stats.fault_tree.tree import FaultTree, Gate
from searoom.validation.case import Case


def cases() -> Iterator[Case]:
    chances = {"A": 0.5, "B": 0.2, "C": 0.3}
    gates = {"top": Gate("or", ("AB", "AC")), "AB": Gate("and", ("A", "B")), "AC": Gate("and", ("A", "C"))}
    for name, exclusive, expected in (("", [], 0.22), (", with B and C exclusive", [("B", "C")], 0.25)):
        ours = float(Solver(FaultTree(gates, chances, exclusive=exclusive)).probability(chances))
        yield Case(f"(A and B) or (A and C){name}", "calculated", expected, ours, "Closed form", absolute=1e-9)
    events = {f"e{number}": 0.1 for number in range(60)}
    solver = Solver(FaultTree({"top": Gate("at-least", tuple(events), 20)}, events))
    tail = sum(math.comb(60, k) * 0.1**k * 0.9 ** (60 - k) for k in range(20, 61))
    source = "Binomial distribution"
    yield Case("At least 20 of 60", "calculated", tail, float(solver.probability(events)), source, relative=1e-9)
    yield Case("Its minimal cut sets", "calculated", math.comb(60, 20), solver.cut_sets().count(), source)
