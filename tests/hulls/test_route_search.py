"""The search against a list of every route."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from searoom.models.hulls.network import Network
from searoom.models.hulls.preferences import Preferences, winners
from searoom.models.hulls.route_search import _Search, find_routes
from searoom.models.pareto import front

SEEDS = st.integers(0, 10**6)
ATTITUDES = st.sampled_from([-8, -2, -0.3, 0, 0.3, 2, 8, 25])


def random_network(rng, slots=1, nodes=8):
    """With parallel legs, free legs, and in steady weather cycles."""
    tails, heads = rng.integers(0, nodes, (2, 26))
    if slots > 1:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    tails, heads = (
        np.append(tails[tails != heads], np.arange(nodes - 1)),
        np.append(heads[tails != heads], np.arange(1, nodes)),
    )
    costs = rng.random((slots, len(tails), 4)) ** 2 * (rng.random((slots, len(tails), 4)) > 0.1)
    return Network(tails, heads, costs, 0, nodes - 1, np.arange(slots) * 0.3)


def every_route(network):
    def onward(node, costs, passed):
        if node == network.destination:
            yield costs
            return
        slot = int(np.sum(network.slot_starts <= costs[2])) - 1
        for leg in np.flatnonzero(network.tails == node):
            if network.heads[leg] not in passed:
                yield from onward(network.heads[leg], costs + network.costs[slot, leg], passed | {network.heads[leg]})

    return np.array(list(onward(network.origin, np.zeros(4), {network.origin})))


def random_preferences(rng, attitude):
    """Some worst values are low enough to be passed, and some weights are zero."""
    weights = rng.random(4) * (rng.random(4) > 0.2) + [0, 0, 0.01, 0]
    return Preferences(weights / weights.sum(), attitude, rng.uniform(0.3, 3, 4), np.array([0, rng.random() / 2, 0, 0]))


@given(SEEDS, ATTITUDES, st.sampled_from([1, 5]))
def test_the_front_is_that_of_all_routes_in_steady_and_in_changing_weather(seed, attitude, slots):
    rng = np.random.default_rng(seed)
    network = random_network(rng, slots)
    found, costs = find_routes(network, random_preferences(rng, attitude)), every_route(network)
    assert found.whole_front
    np.testing.assert_allclose(found.costs, costs[front(costs)])


@given(SEEDS, ATTITUDES)
@pytest.mark.parametrize("nodes", [6, 9])
def test_bounds_alone_find_the_best_route(nodes, seed, attitude):
    rng = np.random.default_rng(seed)
    network, preferences = random_network(rng, nodes=nodes), random_preferences(rng, attitude)
    search = _Search(network, preferences, 10_000)
    search.shortest(np.array([1.0, 0, 0, 0]))
    assert search.prove()
    assert search.best == pytest.approx(preferences.utility(every_route(network)).max(), abs=1e-8)


def ladder(rng, slots=1, rungs=12):
    tails = np.repeat(np.arange(rungs), 2)
    return Network(tails, tails + 1, rng.random((slots, 2 * rungs, 4)), 0, rungs, np.arange(slots) * 1.0)


@pytest.mark.parametrize("attitude", [-3, 0, 6])
def test_a_front_too_large_to_list_still_gives_the_best(attitude):
    network = ladder(np.random.default_rng(3))
    preferences = Preferences(np.full(4, 0.25), attitude, np.full(4, 9.0), np.zeros(4))
    found = find_routes(network, preferences, 100)
    assert (found.whole_front, found.best_is_exact) == (False, True)
    assert preferences.utility(found.costs).max() == pytest.approx(preferences.utility(every_route(network)).max())


def test_thinned_labels_are_called_approximate():
    network = ladder(np.random.default_rng(3), slots=8)
    preferences = Preferences(np.full(4, 0.25), 2, np.full(4, 9.0), np.zeros(4))
    found, best = find_routes(network, preferences, 100), preferences.utility(every_route(network)).max()
    assert not found.best_is_exact
    assert 0.95 * best < preferences.utility(found.costs).max() <= best + 1e-12


def test_arriving_later_can_be_better():
    """Leg 1 is worse than leg 0 in every way, but the storm on leg 2 has passed when it arrives."""
    calm = [[0, 0, 1, 1], [1, 1, 3, 2], [0, 0, 1, 1]]
    costs = np.array([[*calm[:2], [np.inf] * 4], calm], float)
    network = Network(np.array([0, 0, 1]), np.array([1, 1, 2]), costs, 0, 2, np.array([0, 2.0]))
    assert find_routes(network, Preferences(np.full(4, 0.25), 0, np.full(4, 9.0), np.zeros(4))).routes == [(1, 2)]


@given(SEEDS, ATTITUDES)
def test_utility_falls_with_every_cost_and_stays_within_bounds(seed, attitude):
    rng = np.random.default_rng(seed)
    preferences, costs = random_preferences(rng, attitude), 3 * rng.random((20, 4))
    assert np.all(preferences.utility(costs + rng.random((20, 4))) <= preferences.utility(costs) + 1e-12)
    assert np.all((preferences.utility(costs) >= 0) & (preferences.utility(costs) <= 1))


def test_a_winner_narrower_than_the_scan_is_found():
    spans = winners(lambda x: np.array([0.5004 - x, 1e-5, x - 0.5004]), 0, 1)
    assert [span[0] for span in spans] == [0, 1, 2]
    assert spans[1][1:] == pytest.approx((0.50039, 0.50041))
