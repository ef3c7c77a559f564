"""The formulas of piers, floods, hazard curves, discounting and buildings, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from searoom.models.discounting import cumulative_present_value
from searoom.models.floods import pier
from searoom.models.floods.yearly import yearly_mean
from searoom.models.structures import building
from searoom.models.structures.shaking_rates import occurrence_rates


def test_a_skewed_pier_shows_its_side_to_the_flow():
    assert pier.facing_width(2, 10, math.radians(30)) == approx(math.sqrt(3) + 5)
    assert pier.facing_width(2, None, 1.0) == 2


def test_two_even_modes_fail_three_times_in_four_unless_the_pier_is_undermined():
    even = (np.full(2, 7.0), np.array(7.0))
    chances = pier.damage_chances([False, True], {"a": even, "b": even}, (0.2, 0.2), 0.75)
    standing = norm.cdf(math.log(0.75) / math.sqrt(2 * math.log(1.04)))
    assert (chances["a"][0], *chances["failure"]) == approx((0.5, 0.75, 1))
    assert chances["major"] == approx([1 - standing**2, 1])


@pytest.mark.parametrize("extra", [0, 1])
def test_the_expectation_over_scour_is_a_lognormal_partial_mean(extra):
    sigma, room = math.sqrt(math.log(1.09)), 5 - extra
    score = math.log(room / 3) / sigma + sigma / 2
    chances = pier.over_scour(lambda depth: {"x": (depth - extra) / room}, np.array([3.0]), 0.3, extra, 5)
    assert chances["x"] == approx([3 / room * norm.cdf(score - sigma) + norm.sf(score)], rel=1e-4)
    assert pier.over_scour(lambda depth: {"x": depth / 5}, np.array([3.0]), 0, extra, 5)["x"] == approx(
        [(3 + extra) / 5]
    )


def test_a_pier_that_stands_when_dry_is_not_charged_with_dry_failures():
    assert pier.given_standing(np.array([0.6, 0.1]), np.array(0.2)) == approx([0.5, 0])


def test_the_yearly_mean_is_the_area_under_the_losses_with_a_level_tail():
    assert yearly_mean([10, 100], [2, 6]) == approx(0.09 * 4 + 0.01 * 6)


def test_a_power_law_hazard_gives_cornells_collapse_rate():
    levels = np.geomspace(0.01, 20, 25)
    shaking, rates = occurrence_rates(levels, 1e-4 * levels**-2.5)
    expected = 1e-4 * 0.7**-2.5 * math.exp((2.5 * 0.6) ** 2 / 2)
    assert rates @ norm.cdf(np.log(shaking / 0.7) / 0.6) == approx(expected, rel=2e-3)
    assert rates.sum() == approx(10)


def test_a_hazard_curve_that_falls_to_zero_does_so_evenly():
    _, rates = occurrence_rates(np.array([0.1, 0.2, 0.4]), np.array([0.08, 0, 0]))
    assert rates == approx([0.01] * 8 + [0] * 9)


def test_a_rising_loss_is_discounted_exactly():
    times = np.array([0, 10, 40.0])
    expected = (1 - np.exp(-0.05 * times) * (1 + 0.05 * times)) / 0.05**2
    assert cumulative_present_value(times, times, 0.05) == approx(expected)


def test_a_buildings_expectations():
    collapse, exceeded = np.array([0.1, 0.3]), np.array([[0.5, 0.2], [1.0, 0.4]])
    assert building.work_per_day(8, 5, 14) == approx(80)
    assert building.mean_with_collapse(collapse, np.array([10, 20]), 100) == approx((19 + 44) / 2)
    assert building.states_with_collapse(collapse, exceeded)[0] == approx([0.45, 0.27, 0.18, 0.1])
    assert building.mean_over_states(exceeded, np.array([1, 10])) == approx([2.3, 4.6])
    assert building.correlated_scores(np.array([1, 0]), np.array([0, 1]), 0.36) == approx([0.6, 0.8])
