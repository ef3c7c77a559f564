"""Fault trees small enough to work by hand: the analysis, the checks, the modules, the orders and the outline."""

import json
import math

import pandas as pd
import pytest

from searoom.analyses.fault_tree import evaluate
from searoom.analyses.fault_tree.details import Solved
from searoom.evaluation.outcome import Outcome
from searoom.readers.base import Dataset
from searoom.stats.fault_tree import building, modules, ordering, outline, solve
from searoom.stats.fault_tree.building import TooLarge
from searoom.stats.fault_tree.modules import FALSE, TRUE, Graph, Node
from searoom.stats.fault_tree.solve import Solver
from searoom.stats.fault_tree.tree import FaultTree, Gate
from tests.formulas.closed_forms import NAN, close
from tests.formulas.general.support import prepared, refused, said
from tests.formulas.kinds import evaluated, values

CHANCES = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}
SHARED = {"top": {"or": ["left", "right", "d"]}, "left": {"and": ["a", "b"]}, "right": {"and": ["a", "c"]}}


def analysed(gates=SHARED, events=CHANCES, **settings):
    return evaluated("fault-tree", {"gates": gates, "events": events} | settings)


def test_a_tree_with_a_shared_event():
    outcome = analysed(labels={"a": "Power"}, require={"name": "probability", "at_most": 0.5})
    top = 1 - 0.6 * (1 - 0.1 * 0.44)
    assert (values(outcome), outcome.verdict) == ({"probability": close(top), "cut_sets": 3}, "passes")
    table = outcome.tables["importance"].set_index("event")
    assert (table.index.tolist(), table["label"]["a"]) == (["d", "a", "c", "b"], "Power")
    assert table.loc["a"].tolist()[1:] == close([0.1, 0.664, 0.4, 0.264, 0.0264 / top, 0.664 / top, top / 0.4])
    sets = outcome.tables["cut_sets"]
    assert sets["events"].tolist() == ["d", "a, c", "a, b"]
    assert sets["share_of_top"].tolist() == close([0.4 / top, 0.03 / top, 0.02 / top])
    assert outcome.tables["cut_set_orders"].to_numpy().tolist() == [[1, "1"], [2, "2"]]
    kept = outcome.read(Solved)
    assert (kept.gates, kept.repeated, kept.boxes[4]["label"]) == (3, 1, "Power")
    assert [box["value"] for box in kept.boxes] == close([top, 0.02, 0.03, 0.4, 0.1, 0.2, 0.1, 0.3])
    assert (outcome.warnings, said(outcome.assumptions, "exclusive")) == ([], False)


def test_what_a_tree_declares_is_stated():
    outcome = analysed(SHARED | {"top": {"exclusive": ["left", "c"]}}, top="top")
    assert values(outcome)["probability"] == close(0.32)
    assert said(outcome.assumptions, "except those declared")
    assert said(outcome.assumptions, "The inputs of 'top'")
    assert outcome.warnings == ["These are defined but are not under the top event: right, d."]
    assert "NOT or XOR" in analysed({"top": {"xor": ["a", "b"]}}).not_assessed["cut_sets"]


def test_an_uncertain_event_gives_the_mean_and_the_chance_of_passing_the_limit():
    events = {"a": {"distribution": "uniform", "min": 0, "max": 0.4}, "b": 0.5}
    outcome = analysed({"top": {"and": ["a", "b"]}}, events, require={"name": "probability", "at_most": 0.15})
    result = outcome.results["probability"]
    assert (result.value, *result.interval) == close([0.1, 0.005, 0.195], 0.02)
    assert [value for name, value in values(outcome).items() if "exceed" in name] == close([0.25], 0.01)


def from_file(rows, **settings):
    gates = [("top", "or", json.dumps(["g", "b"])), ("g", "or", json.dumps(["a"]))]
    place = {"label": "", "file": "tree.xml", "line": 7}
    tables = {
        "gates": pd.DataFrame(gates, columns=["name", "operator", "inputs"]).assign(minimum=0, **place),
        "events": pd.DataFrame(
            rows, columns=["name", "value", "exponential", "time_h", "distribution", "parameter"]
        ).assign(**place),
    }
    return evaluated("fault-tree", {"model": "m"} | settings, datasets={"m": ("open-psa", Dataset(tables, None))})


RATES = [("a", 1e-3, True, 200, None, None), ("b", 2e-3, True, NAN, None, None)]


def test_rates_of_a_file_act_for_their_own_time_or_the_missions():
    assert values(from_file(RATES, mission_time="50 h"))["probability"] == close(1 - math.exp(-0.3))
    assert values(from_file(RATES, events={"g": 0.5, "b": 0.2}))["probability"] == close(0.6)
    with refused("tree.xml:7.*mission time"):
        from_file(RATES)
    with refused("is not in the tree"):
        from_file(RATES, events={"z": 0.5})


def test_events_of_a_file_that_share_a_parameter_share_its_draws():
    law = json.dumps({"distribution": "uniform", "min": 0, "max": 1})
    outcome = from_file([(name, NAN, False, NAN, law, "p") for name in "ab"], uncertainty={"samples": 512})
    assert values(outcome)["probability"] == close(2 / 3, 0.01)


def tree(top=None, exclusive=(), **gates):
    logic = {name: Gate(given[0], tuple(given[1].split()), *given[2:]) for name, given in gates.items()}
    return FaultTree(logic, {child for gate in logic.values() for child in gate.inputs} - set(logic), top, exclusive)


@pytest.mark.parametrize(
    ("gates", "cause"),
    [
        ({"g": ("or", "h"), "h": ("or", "a i"), "i": ("and", "h")}, "cycle: h → i → h"),
        ({"g": ("xor", "a a")}, "names an input twice"),
        ({"g": ("not", "a b")}, "must have one input"),
        ({"g": ("xor", "a b c")}, "must have two inputs"),
        ({"g": ("at-least", "a b", 3)}, "at least 3 of 2"),
        ({"g": ("at-least", "a b")}, "at least 0 of 2"),
        ({"g": ("or", "")}, "has no gate"),
        ({"g": ("or", "a"), "h": ("or", "a")}, r"2 gates feed no other \(g, h\)"),
        ({f"g{n}": ("or", "a") for n in range(10)}, r"g9\)"),
        ({f"g{n}": ("or", "a") for n in range(11)}, r"g9, \.\.\.\)"),
        ({"g": ("or", "a b c"), "exclusive": ["ab", "bc"]}, "neither holds the other"),
    ],
)
def test_faults_of_logic(gates, cause):
    with refused(cause):
        tree(**gates)


def test_an_exclusive_group_within_another_is_absorbed():
    assert tree(g=("exclusive", "a b"), h=("or", "g c d"), exclusive=["abc", "d"]).exclusive == [("a", "b", "c")]
    assert tree(g=("exclusive", "a b")).exclusive == [("a", "b")]


def test_exclusive_events_may_add_up_to_one_and_no_more():
    solver = Solver(tree(g=("exclusive", "a b c")))
    assert solver.probability({"a": 0.75, "b": 0.25, "c": 0}) == 1
    with refused(r"add up to 1\.01 in one sample"):
        solver.probability({"a": [0.5, 0.76], "b": 0.25, "c": 0})
    with refused(r"add up to 1\.01, which"):
        solver.probability({"a": 0.76, "b": 0.25, "c": 0})


@pytest.mark.parametrize(
    ("operator", "inputs", "minimum", "expected"),
    [
        ("not", [TRUE], 0, FALSE),
        ("not", [FALSE], 0, TRUE),
        ("xor", [TRUE, TRUE], 0, FALSE),
        ("xor", [TRUE, FALSE], 0, TRUE),
        ("xor", [FALSE, FALSE], 0, FALSE),
        ("xor", [1, FALSE], 0, 1),
        ("xor", [1, TRUE], 0, Node("not", (1,))),
        ("and", [1, 1], 0, 1),
        ("and", [0, FALSE], 0, FALSE),
        ("or", [0, TRUE], 0, TRUE),
        ("sum", [2, FALSE], 0, 2),
        ("at-least", [0, 1, TRUE], 2, Node("or", (0, 1))),
        ("at-least", [0, 1, FALSE], 2, Node("and", (0, 1))),
        ("at-least", [0, 1, 2, TRUE], 3, Node("at-least", (0, 1, 2), 2)),
    ],
)
def test_constants_are_simplified_away(operator, inputs, minimum, expected):
    graph = Graph(3)
    node = graph.add(operator, inputs, minimum)
    assert graph.gates.get(node, node) == expected


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ({"t": ("or", "g c"), "g": ("or", "a b")}, ["abc"]),
        ({"t": ("or", "g c"), "g": ("and", "a b")}, ["ab", "abc"]),
        ({"t": ("or", "g h"), "g": ("and", "a b"), "h": ("and", "a c")}, ["abc"]),
        ({"t": ("or", "g h"), "g": ("and", "a b c"), "h": ("and", "a b d")}, ["ab", "abcd"]),
        ({"t": ("or", "g h d"), "g": ("and", "a b"), "h": ("and", "a c")}, ["abc", "abcd"]),
        ({"t": ("xor", "g h"), "g": ("and", "a b c"), "h": ("or", "a b d")}, ["abcd"]),
    ],
)
def test_modules_share_no_event_with_the_rest(gates, expected):
    logic = tree(**gates)
    graph, names = modules.graph_of(logic), modules.variable_names(logic)

    def under(node):
        return set().union(*map(under, graph.inputs(node))) or {names[node]}

    assert ["".join(sorted(under(module))) for module in modules.split(graph)] == expected


def test_the_four_orders_of_a_module():
    # The root 7 takes the event 0, a gate of two events and a gate of three. The event 2 feeds both gates.
    module = {0: (), 1: (), 2: (), 3: (), 4: (), 5: (1, 2), 6: (3, 4, 2), 7: (0, 5, 6)}
    assert list(ordering.orders(module)) == [[3, 4, 2, 1, 0], [0, 2, 1, 3, 4], [2, 1, 3, 4, 0], [0, 2, 1, 3, 4]]


def ring(size):
    """Two neighbours of a ring fail, which no module can simplify."""
    pairs = {f"g{n}": ("and", f"e{n} e{(n + 1) % size}") for n in range(size)}
    return tree(top="t", t=("or", " ".join(pairs)), **pairs)


def test_a_ring_too_large_for_the_shared_diagram():
    # Of the 2¹⁴ states of a ring of 14, the Lucas number 843 have no two neighbours failed.
    solver = Solver(ring(14))
    assert solver.probability({f"e{n}": 0.5 for n in range(14)}) == close(1 - 843 / 2**14)
    assert (solver.modules, solver.cut_sets().count_by_order()) == (1, {2: 14})
    with pytest.raises(TooLarge, match="limit of 20 nodes"):
        Solver(ring(14), 20)


def test_an_order_that_outgrows_its_trial_is_tried_in_full(monkeypatch):
    monkeypatch.setattr(building, "TRIAL_NODES", 5)
    assert Solver(ring(14), 1000).probability({f"e{n}": 0.5 for n in range(14)}) == close(1 - 843 / 2**14)


def test_the_limits_on_nodes_and_events_are_inclusive(monkeypatch):
    # Two of three needs four nodes, and the two ends.
    voting = tree(t=("at-least", "a b c", 2))
    monkeypatch.setattr(building, "MOST_VARIABLES", 3)
    assert Solver(voting, 6).nodes == 4
    with pytest.raises(TooLarge, match="limit of 5 nodes"):
        Solver(voting, 5)
    with pytest.raises(TooLarge, match="4 events are tied"):
        Solver(ring(4))


def test_samples_are_evaluated_in_blocks(monkeypatch):
    monkeypatch.setattr(solve, "_MOST_VALUES_AT_ONCE", 8)
    found = Solver(tree(t=("and", "a b"))).probability({"a": [0.1, 0.2, 0.3, 0.4, 0.5], "b": 0.5})
    assert found == close([0.05, 0.1, 0.15, 0.2, 0.25])


def test_the_likeliest_cut_sets_come_first_and_an_impossible_one_last():
    sets = Solver(tree(t=("or", "g c d e"), g=("and", "a b"))).cut_sets()
    chances = {"a": 0.9, "b": 0.5, "c": 0, "d": 0.46, "e": 1e-200}
    assert sets.leading(chances, 9) == [("d",), ("a", "b"), ("e",), ("c",)]
    assert sets.leading(chances, 2) == [("d",), ("a", "b")]


def test_an_outline_has_five_columns_and_opens_a_repeated_gate_once():
    chain = outline.outline(tree(**{f"g{n}": ("or", f"g{n + 1}") for n in range(6)}))
    assert [(box["depth"], box["hidden"]) for box in chain] == [(0, 0), (1, 0), (2, 0), (3, 0), (4, 1)]
    twice = outline.outline(tree(t=("or", "g h"), h=("and", "g c"), g=("at-least", "a b", 2)))
    assert [(box["parent"], box["hidden"], box["repeated"]) for box in twice if box["name"] == "g"] == [
        (0, 0, True),
        (2, 2, True),
    ]
    assert [(box["operator"], box["minimum"], box["repeated"]) for box in twice[:4:3]] == [
        ("or", 0, False),
        (None, None, False),
    ]
    assert twice[1]["minimum"] == 2


@pytest.mark.parametrize(("last", "hidden"), [(2, 0), (3, 3)])
def test_an_outline_has_22_rows_and_ten_inputs_to_a_gate(last, hidden):
    def wide(name, size):
        return "or", " ".join(f"{name}{n}" for n in range(size))

    boxes = outline.outline(tree(t=("or", "f g h"), f=wide("a", 12), g=wide("b", 10), h=wide("c", last)))
    assert [box["hidden"] for box in boxes[:4]] == [0, 2, 0, hidden]


def test_an_exclusive_gate_over_a_gate_declares_no_group_of_events():
    logic = tree(t=("exclusive", "g c"), g=("and", "a b"))
    assert (logic.exclusive, logic.coherent) == ([], True)
    measures = Solver(logic).importance(CHANCES)
    assert [measures[name].birnbaum for name in "abc"] == close([0.2, 0.1, 1])
    assert measures["a"].given_not == close(0.3)
    assert Solver(tree(t=("and", "a b"))).importance(CHANCES)["a"].given_not == 0


def test_merged_gates_leave_no_module_behind():
    logic = tree(t=("or", "g d"), g=("or", "h c"), h=("or", "a b"))
    assert (Solver(logic).modules, Solver(logic).nodes) == (1, 4)
    assert solve.gate_probabilities(logic, ["h"], CHANCES) == {"h": close(0.28)}


@pytest.mark.parametrize(("nodes", "samples"), [(1, 8192), (90_000, 2048), (10**7, 256)])
def test_a_large_diagram_gets_fewer_samples(monkeypatch, nodes, samples):
    asked, solver = [], Solver(tree(t=("or", "a")))
    solver.nodes = nodes
    monkeypatch.setattr(evaluate, "propagate", lambda *given: asked.append(given[3]))
    with prepared("fault-tree", {"gates": SHARED, "events": CHANCES}) as (settings, inputs):
        evaluate._sample(settings, solver, {}, {}, Outcome(), inputs)
    assert asked == [samples]
