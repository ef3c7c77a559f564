import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from searoom.models import consequences, discounting, fragility, pareto, utility
from searoom.models.pareto_search import search_front


def test_fragility_is_a_half_at_the_median_and_zero_at_rest():
    assert fragility.exceedance([0.4, 0.0], [0.4], 0.6).tolist() == [[0.5], [0.0]]
    assert fragility.exceedance([0.3, 0.5], [0.4], 0.0).tolist() == [[0.0], [1.0]]


@given(st.floats(0, 5), st.lists(st.floats(0.1, 2), min_size=4, max_size=4), st.sampled_from(["raise", "lower"]))
def test_state_probabilities_are_a_distribution_even_where_curves_cross(intensity, dispersions, crossing):
    states = fragility.state_probabilities(fragility.exceedance(intensity, [0.2, 0.3, 0.5, 0.9], dispersions), crossing)
    assert states.min() >= 0
    assert states.sum() == pytest.approx(1)


def test_a_demand_model_fitted_to_a_power_law_gives_it_back():
    intensity = np.array([0.1, 0.1, 0.4, 0.4])
    model = fragility.DemandModel.fit(intensity, 3 * intensity**1.2 * np.exp([0.1, -0.1, 0.1, -0.1]))
    assert (model.intercept, model.slope, model.dispersion) == pytest.approx((math.log(3), 1.2, math.sqrt(0.02)))
    assert model.median(model.fragility([2.0], 0.25)[0]) == pytest.approx([2.0])


def test_a_closed_link_loses_only_the_detour_time():
    assert consequences.extra_time(1000, 10, 0.0, 5, 50, 6, 80, 0.0) == pytest.approx(1000 * 10 * 5 / 50)
    assert consequences.extra_time(1000, 10, 1.0, 5, 50, 6, 80, 40) == pytest.approx(1000 * 10 * 6 / 80)


def test_present_worth_is_the_geometric_series():
    ratio = 1.01 / 1.04
    assert discounting.present_worth_factor(50, 0.04, 0.01) == pytest.approx(ratio * (1 - ratio**50) / (1 - ratio))


@pytest.mark.parametrize("rate", [0.0, 1e-9, 0.02, 0.3])
def test_continuous_present_value_matches_quadrature(rate):
    expected = quad(lambda t: (5 + 2 * t + 0.1 * t * t) * math.exp(-rate * t), 0, 75)[0]
    assert discounting.continuous_present_value([5, 2, 0.1], 75, rate) == pytest.approx(expected, rel=1e-9)


@given(st.floats(0.01, 0.99), st.one_of(st.just(0.0), st.floats(0.01, 8), st.floats(-8, -0.01)))
def test_the_certainty_equivalent_of_a_sure_loss_is_that_loss(share, attitude):
    assert utility.certain_share(utility.utility(share, attitude), attitude) == pytest.approx(share, abs=1e-9)


def test_utility_follows_its_closed_form():
    assert utility.utility(0.25, 2) == pytest.approx((1 - math.exp(-1.5)) / (1 - math.exp(-2)))
    assert utility.utility(0.7, utility.attitude_from_midpoint(0.7)) == pytest.approx(0.5)


def brute_front(points):
    points = set(map(tuple, points))
    return sorted(p for p in points if not any(q != p and all(np.less_equal(q, p)) for q in points))


@pytest.mark.parametrize("objectives", [2, 4])
def test_the_front_of_sums_is_that_of_all_plans(objectives):
    groups = np.random.default_rng(1).integers(0, 9, (4, 4, objectives)).astype(float)
    totals, choices = pareto.front_of_sums(groups, budget=18)
    everything = [sum(rows) for rows in itertools.product(*groups)]
    assert list(map(tuple, totals)) == brute_front([plan for plan in everything if plan[0] <= 18])
    assert np.array_equal(groups[np.arange(4), choices].sum(axis=1), totals)


def test_the_search_comes_near_the_exact_front_and_repeats():
    groups = np.random.default_rng(2).random((6, 4, 2))

    def score(plans):
        totals = groups[np.arange(6), plans].sum(axis=1)
        return totals, totals[:, 0] - 3

    found, again = (search_front(score, [4] * 6, np.random.default_rng(3), population=40, generations=25) for _ in "ab")
    exact = pareto.hypervolume(pareto.front_of_sums(groups, budget=3)[0], [6, 6])
    assert 0.99 * exact <= pareto.hypervolume(found[0], [6, 6]) <= exact + 1e-12
    assert np.array_equal(found[1], again[1])
