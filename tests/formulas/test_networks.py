"""Roads, retrofits, routes and fault trees, on networks small enough to solve by hand."""

import itertools
import math

import numpy as np
import pytest

from searoom.errors import InputError
from searoom.models.hulls.network import Network, set_labels
from searoom.models.roads import equilibrium, links, retrofit
from searoom.models.roads.graph import Graph
from searoom.stats.fault_tree.outline import outline
from searoom.stats.fault_tree.solve import Solver, gate_probabilities
from searoom.stats.fault_tree.tree import FaultTree, Gate
from tests.formulas.closed_forms import INF, array, close


def test_the_bureau_of_public_roads_curve():
    delays = equilibrium.Delays(array(10), array(100))
    assert delays.times(array(200)) == close([34])
    assert delays.slopes(array(200)) == close([10 * 0.15 * 4 * 8 / 100])
    assert delays.objective(array(200)) == close(2000 + 10 * 0.15 * 100 * 32 / 5)


def test_parallel_roads_fill_until_their_times_are_equal():
    # With t = t₀(1 + x/c), flows of 2, 0.5 and 0.6 all take 30. The quickest road is closed.
    delays = equilibrium.Delays(array(10, 15, 25, 1, 31), array(1, 0.5, 3, 0, 9), 1, 1)
    found = equilibrium.solve(Graph([0] * 5, [1] * 5, [0, 1], [1, 0]), delays, array(3.1, 5), 1e-10)
    assert found.flows == close([2, 0.5, 0.6, 0, 0], 1e-6)
    assert found.times == close([30, 30, 30, INF, 31], 1e-6)
    assert (found.total_time, *found.trip_times) == close([93, 30, INF], 1e-6)


def test_the_thresholds_of_the_link_damage_index():
    indices = array(0.5, 0.51, 1, 1.01, 1.5, 1.51, INF)
    assert links.state_of_squares(links.square_of_index(indices)).tolist() == [0, 1, 1, 2, 2, 3, 4]
    assert links.LinkRule().squares / links.square_of_index(1) == close([0, 0.01, 0.09, INF, INF])
    assert links.LinkRule(closing=5).squares[3:] / links.square_of_index(1) == close([0.5625, 1])
    # Each bridge has an expected index of 0.39, so together they pass 0.5.
    states = array(0.1, 0.2, 0.4, 0.2, 0.1)[None, None]
    assert links.LinkRule(True).rates([states, states], array(3)) == close([[0, 3 * 0.49, 0, 0, 3 * 0.51]])


def test_retrofits_are_taken_in_order_of_their_return():
    groups = [np.array([[0, 10], [2, 4], [3, 3.9], [6, 2.0]]), np.array([[4, 3], [0, 7.0]])]
    assert retrofit.supported_front(groups).tolist() == [[0, 1], [1, 1], [1, 0], [3, 0]]
    assert retrofit.supported_front(groups, 2).tolist() == [[0, 1], [1, 0], [3, 0]]
    assert [retrofit.best_within(groups, budget)[0].tolist() for budget in (5.9, 6)] == [[2, 1], [1, 0]]
    assert retrofit.best_within(groups, -1) == (None, True)


def test_work_is_put_off_until_the_loss_demands_it():
    growth = array(1, 2, 3, 4)[:, None]
    losses = [growth * array(4, 1, 0), growth * array(3, 2, 1.5)]
    given = (
        [np.array([0]), np.array([1])],
        losses,
        array(10, 8),
        np.array([2, 2]),
        0.5 ** np.arange(4),
        np.ones(4, bool),
    )
    timing, expected = retrofit.Timing(*given), [[0, 0], [1, 0], [1, 0], [1, 1]]
    assert timing.shortest_path(12).tolist() == timing.programme(12)[0].tolist() == expected
    assert timing.greedy(12).tolist() == expected
    assert timing.cost(np.array(expected)) == 6
    assert timing.yearly_loss(np.array(expected)).tolist() == [7, 8, 12, 12]
    assert timing.by_path
    assert timing.cheapest(5) == (None, True)


def test_a_leg_costs_what_it_does_when_it_is_entered():
    costs = np.array([[[1, 0, 10, 0], [2, 0, 9, 0], [7, 1, 1, 1]], [[0, 0, 0, 0], [0, 0, 0, 0], [3, 2, 1, 4]]], float)
    network = Network(np.array([0, 0, 1]), np.array([1, 1, 2]), costs, 0, 2, array(0, 10))
    assert network.total((0, 2)).tolist() == [4, 2, 11, 4]
    assert network.total((1, 2)).tolist() == [9, 1, 10, 1]
    assert network.least[0].tolist() == [3, 1, 1, 1]
    for attribute, route in enumerate([(0, 2), (1, 2), (1, 2), (1, 2)]):
        assert set_labels(network, np.eye(4)[attribute], INF) == ([route], True)
    assert set_labels(network, np.ones(4), INF) == ([(0, 2), (1, 2)], True)
    assert set_labels(network, np.ones(4), 2) == ([], False)


def test_importance_within_and_outside_an_exclusive_group():
    gates = {"top": Gate("or", ("both", "c")), "both": Gate("and", ("a", "b"))}
    tree, chances = FaultTree(gates, "abc", exclusive=["ac"]), {"a": 0.2, "b": 0.3, "c": 0.1}
    assert gate_probabilities(tree, ["top", "both"], chances) == pytest.approx({"top": 0.16, "both": 0.06})
    found = {
        name: (each.given, each.given_not, each.birnbaum) for name, each in Solver(tree).importance(chances).items()
    }
    assert [found[name] for name in "abc"] == close([[0.3, 0.125, 0.175], [0.3, 0.1, 0.2], [1, 1 / 15, 14 / 15]])
    assert Solver(tree).probability(chances | {"c": 0.8}) == close(0.86)
    with pytest.raises(InputError, match="more than 1"):
        Solver(tree).probability(chances | {"c": 0.81})


def test_the_cut_sets_of_a_vote():
    chances = dict(zip("abcde", (0.5, 0.3, 0.11, 0.07, 0), strict=True))
    sets = Solver(FaultTree({"top": Gate("at-least", tuple("abcde"), 2)}, "abcde")).cut_sets()
    assert sets.count_by_order() == {2: 10}
    ranked = sorted(itertools.combinations("abcd", 2), key=lambda pair: -math.prod(map(chances.get, pair)))
    assert sets.leading(chances, 6) == ranked
    for least in (1, 5):
        assert Solver(
            FaultTree({"top": Gate("at-least", tuple("abcde"), least)}, "abcde")
        ).cut_sets().count() == math.comb(5, least)


def test_a_drawing_holds_five_columns_ten_inputs_and_22_rows():
    events = [f"e{number}" for number in range(40)]
    chain = {f"g{level}": Gate("or", (f"g{level + 1}" if level < 6 else "e1", "e0")) for level in range(7)}
    boxes = outline(FaultTree(chain, events))
    assert [(box["name"], box["depth"], box["hidden"]) for box in boxes[-2:]] == [("g4", 4, 2), ("e0", 4, 0)]
    assert [box["repeated"] for box in boxes[:3]] == [False, False, True]
    inputs = {"p": events[:12], "q": events[12:22], "r": events[22:24], "top": "pqr"}
    for extra, hidden in (((), [0, 2, 0, 0]), (("e30",), [0, 2, 0, 2, 0])):
        wide = {name: Gate("or", (*names, *(extra if name == "top" else ()))) for name, names in inputs.items()}
        assert [box["hidden"] for box in outline(FaultTree(wide, events)) if box["depth"] < 2] == hidden
