import csv
import itertools
import math

import numpy as np
import pytest

from benchmarks.fault_trees import load
from searoom.stats.fault_tree.building import TooLarge
from searoom.stats.fault_tree.solve import Solver
from searoom.stats.fault_tree.tree import FaultTree, Gate, TreeError


def random_tree(seed):
    rng = np.random.default_rng(seed)
    chances = {f"e{number}": float(rng.uniform(0.02, 0.3)) for number in range(rng.integers(3, 9))}
    gates = {"true": Gate("and", ()), "false": Gate("or", ())} if seed % 5 == 0 else {}
    operators = ["and", "or", "or", "at-least"] + ["not", "xor"] * (seed % 2)
    for number in range(rng.integers(1, 9)):
        operator, names = str(rng.choice(operators)), [*chances, *gates]
        size = {"not": 1, "xor": 2}.get(operator) or rng.integers(1, 4)
        weights = np.arange(len(names)) + 2.0
        inputs = tuple(rng.choice(names, size, replace=False, p=weights / weights.sum()).tolist())
        gates[f"g{number}"] = Gate(operator, inputs, int(rng.integers(1, size + 1)))
    return FaultTree(gates, chances, f"g{number}", [("e0", "e1", "e2")] * (seed % 3 == 0)), chances


def occurs(tree, true):
    state = dict.fromkeys(true, True)
    for name, gate in tree.gates.items():
        count = sum(state.get(child, False) for child in gate.inputs)
        rules = {"and": count == len(gate.inputs), "or": count > 0, "not": count == 0, "xor": count == 1}
        state[name] = rules.get(gate.operator, count >= gate.minimum)
    return state[tree.top]


def states(tree, chances):
    """Every possible set of true events, with its probability."""
    groups = [*tree.exclusive, *((name,) for name in chances if not any(name in group for group in tree.exclusive))]
    choices = [[*((name, chances[name]) for name in g), (None, 1 - sum(map(chances.get, g)))] for g in groups]
    for picks in itertools.product(*choices):
        yield frozenset(name for name, _ in picks if name), math.prod(chance for _, chance in picks)


@pytest.mark.parametrize("seed", range(150))
def test_random_trees_agree_with_their_truth_tables(seed):
    tree, chances = random_tree(seed)
    solver = Solver(tree)
    failing = {true: chance for true, chance in states(tree, chances) if occurs(tree, true)}
    assert solver.probability(chances) == pytest.approx(sum(failing.values()))
    for name, measures in solver.importance(chances).items():
        given = sum(chance for true, chance in failing.items() if name in true) / chances[name]
        given_not = sum(chance for true, chance in failing.items() if name not in true) / (1 - chances[name])
        assert (measures.given, measures.given_not) == pytest.approx((given, given_not))
    if tree.coherent:
        minimal = [true for true in failing if not any(true - {name} in failing for name in true)]
        minimal.sort(key=lambda true: -math.prod(map(chances.get, true)))
        assert solver.cut_sets().count() == len(minimal)
        assert list(map(frozenset, solver.cut_sets().leading(chances, 1000))) == minimal


def test_an_exclusive_gate_over_gates_adds_them():
    chances = {"season": 0.5, "a": 0.4, "b": 0.8}
    gates = {"A": Gate("and", ("season", "a")), "B": Gate("and", ("season", "b")), "sum": Gate("exclusive", ("A", "B"))}
    solver = Solver(FaultTree(gates, chances))
    assert solver.probability(chances) == pytest.approx(0.6)
    with pytest.raises(TreeError, match=r"add up to 1\.2"):
        solver.probability(chances | {"season": 1})
    gates["top"] = Gate("and", ("sum", "season"))
    with pytest.raises(TreeError, match="could occur together"):
        Solver(FaultTree(gates, chances))
    solver = Solver(FaultTree(gates, chances, exclusive=[("a", "b")]))
    assert solver.probability(chances | {"b": 0.2}) == pytest.approx(0.3)


def test_the_negation_of_a_near_certainty_keeps_its_digits():
    chances = {f"e{number}": 0.99 for number in range(12)}
    gates = {"any": Gate("or", tuple(chances)), "none": Gate("not", ("any",))}
    assert Solver(FaultTree(gates, chances)).probability(chances) == pytest.approx(1e-24, rel=1e-9, abs=0)


def test_a_tree_may_be_deeper_than_the_stack():
    gates = {f"g{n}": Gate("or", (f"e{n}", f"g{n + 1}")) for n in range(3000)} | {"g3000": Gate("or", ())}
    chances = {f"e{n}": 1e-4 for n in range(3000)}
    assert Solver(FaultTree(gates, chances)).probability(chances) == pytest.approx(1 - (1 - 1e-4) ** 3000)


def check_aralia(shared, names):
    with (shared / "data/fault_trees/aralia_expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if names(row["tree"])]
    assert rows
    for row in rows:
        tree, chances = load(row["tree"])
        solver = Solver(tree)
        expected = float(row["scram_probability"] or row["published_probability"])
        assert solver.probability(chances) == pytest.approx(expected, rel=1e-5, abs=0), row["tree"]
        if tree.coherent:
            assert solver.cut_sets().count() == float(row["scram_cut_sets"] or row["published_cut_sets"]), row["tree"]


@pytest.mark.slow
def test_the_aralia_trees(shared):
    check_aralia(shared, lambda name: name not in ("das9701", "nus9601", "edf9206"))


@pytest.mark.slow
def test_the_largest_aralia_tree_with_an_answer(shared):
    check_aralia(shared, lambda name: name == "das9701")


def test_the_published_count_of_edf9206_stops_at_order_20(shared):
    tree, chances = load("edf9206")
    solver = Solver(tree)
    counts = solver.cut_sets().count_by_order()
    assert solver.probability(chances) == pytest.approx(8.615e-12, rel=1e-5, abs=0)
    assert sum(count for order, count in counts.items() if order <= 20) == 385_825_320 < solver.cut_sets().count()


def test_a_tree_past_the_limit_is_refused(shared):
    with pytest.raises(TooLarge, match="limit of 20,000 nodes"):
        Solver(load("nus9601")[0], 20_000)
