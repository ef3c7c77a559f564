"""Design points, systems and simulation, on limit states with exact answers."""

import math

import numpy as np
import pytest
from scipy import stats

from searoom.stats import sampling
from searoom.stats.reliability import form, simulation, systems
from searoom.stats.reliability.problem import Problem
from tests.formulas.closed_forms import INF, NAN, Phi, array, close
from tests.formulas.general.support import normal, rng

PLANE = sampling.Joint({"x": normal(0, 1), "y": normal(0, 1)})


def problem(margin):
    return Problem(lambda v: margin(v["x"], v["y"]), PLANE)


def test_a_gradient_by_central_differences():
    margin, gradient = form.margin_and_gradient(problem(lambda x, y: x**2 * y), array(3, 2))
    assert [margin, *gradient] == close([18, 12, 9])


@pytest.mark.parametrize(
    ("margin", "u"),
    [
        (lambda x, y: np.exp(6 - 0.6 * x - 0.8 * y) - 1, [3.6, 4.8]),
        (lambda x, y: 1e-9 * (25 - x), [25, 0]),
        (lambda x, y: 1e6 * (np.hypot(x - 3, y - 4) - 1), [2.4, 3.2]),
        (lambda x, y: 4 - (x + 1) * (y + 1), [1, 1]),
        (lambda x, y: np.arctan(4 - x), [4, 0]),
        (lambda x, y: -2 - x, [-2, 0]),
    ],
)
def test_the_design_point_of_a_curved_or_badly_scaled_margin(margin, u):
    assert form.form(problem(margin)).u == close(u, abs=2e-4)


def test_the_search_converges_where_the_plain_iteration_cycles():
    # Liu and Der Kiureghian's (1991) cubic, whose index is 2.226.
    cubic = problem(lambda x, y: (10 + 5 * x) ** 3 + (9.9 + 5 * y) ** 3 - 18)
    assert form.form(cubic).beta == close(2.226, 2e-4)
    assert cubic.evaluations < 1000
    sharp = problem(lambda x, y: 3 - x + (y - 1) ** 2)
    y = np.linspace(0.8, 1, 10_001)
    assert form.form(sharp).beta == close(np.hypot(3 + (y - 1) ** 2, y).min(), 1e-7)


@pytest.mark.parametrize(
    "margin",
    [lambda x, y: 1 + 0 * x, lambda x, y: NAN * x, lambda x, y: 1 + (x - 2) ** 2, lambda x, y: np.abs(x - 2)],
)
def test_a_margin_that_never_changes_sign_has_no_design_point(margin):
    assert form.form(problem(margin)) is None


def test_every_side_of_a_box_is_a_design_point():
    box = problem(lambda x, y: np.minimum.reduce([2 - x, 2.2 + x, 2.4 - y, 2.6 + y]))
    assert [point.beta for point in form.design_points(box)] == close([2, 2.2, 2.4, 2.6], 1e-6)
    inside = problem(lambda x, y: -np.minimum(0.5 - x, 2.2 + x))
    assert [point.beta for point in form.design_points(inside)] == close([-0.5], 1e-6)
    assert [point.beta for point in form.design_points(problem(lambda x, y: 30 - x))] == close([30], 1e-6)
    assert [point.beta for point in form.design_points(problem(lambda x, y: x + y))] == close([0], abs=1e-6)


def test_breitung_near_its_limits():
    assert form.breitung(0, array(5)) == 0.5
    assert form.breitung(5, array(-0.19979)) == close(Phi(-5) / math.sqrt(1.05e-3))
    assert form.breitung(5, array(-0.19981)) is None
    assert form.breitung(0.5, array(-1.79)) == close(Phi(-0.5) / math.sqrt(0.105))
    ball = problem(lambda x, y: np.hypot(x - 3, y - 4) - 2)
    assert form.curvatures(ball, form.form(ball)) == close([0.5], 1e-5)


def test_three_correlated_margins():
    matrix = np.array([[1, 0.3, -0.4], [0.3, 1, 0.6], [-0.4, 0.6, 1]])
    all_fail = 1 / 8 + sum(map(math.asin, (0.3, -0.4, 0.6))) / (4 * math.pi)
    assert systems.series_probability([0, 0, 0], matrix) == close(1 - all_fail, 1e-4)
    assert systems.parallel_probability([1, 7], np.ones((2, 2))) == close(Phi(-7), 1e-4)
    assert systems.equicorrelated_series([1, 2], 1) == close(Phi(-1), 5e-3)
    assert systems.series_probability([-9, -9], np.eye(2)) == 1


def test_second_order_of_a_system_with_a_part_that_is_sure_to_fail(monkeypatch):
    both, indices = Problem({"a": lambda v: -9 - v["x"], "b": lambda v: 2 - v["y"]}, PLANE), []
    linear, real = systems.first_order(both), systems.series_probability
    monkeypatch.setattr(systems, "series_probability", lambda betas, rho: indices.extend(betas) or real(betas, rho))
    assert systems.second_order_series(both, linear) == close(1)
    assert np.isfinite(indices).all() and len(indices) == 2


def test_second_order_of_two_independent_paraboloids():
    margins = {"a": lambda v: 3 - v["x"] + 0.1 * v["y"] ** 2, "b": lambda v: 2 - v["y"] + 0.2 * v["x"] ** 2}
    both = Problem(margins, PLANE)
    linear = systems.first_order(both)
    spent = both.evaluations
    assert [point.beta for point in linear.points] == close([2, 3], 1e-6)
    expected = 1 - (1 - Phi(-3) / 1.6**0.5) * (1 - Phi(-2) / 1.8**0.5)
    assert systems.second_order_series(both, linear) == close(expected, 1e-4)
    assert both.evaluations > spent > 0


@pytest.mark.parametrize(
    ("second", "beta", "probability"),
    [
        (lambda v: 9 * (-1 - v["y"]), 2, Phi(-2) * Phi(1)),
        (lambda v: 6 - v["x"] * v["y"], 12**0.5, None),
        (lambda v: np.exp(1 - v["y"]) - np.exp(-2), 13**0.5, Phi(-2) * Phi(-3)),
    ],
)
def test_the_corner_of_a_parallel_system(second, beta, probability):
    found = systems.first_order(Problem({"a": lambda v: 2 - v["x"], "b": second}, PLANE, "parallel"))
    assert found.points[0].beta == close(beta, 1e-4)
    assert probability is None or found.probability == close(probability, 1e-4)


def test_systems_that_fail_at_the_medians_or_never():
    failing = {"a": lambda v: -2 - v["x"], "b": lambda v: -1 - v["y"]}
    found = systems.first_order(Problem(failing, PLANE, "parallel"))
    assert [found.points[0].beta, found.probability] == close([-1, Phi(2) * Phi(1)], 1e-4)
    for system in ("series", "parallel"):
        assert systems.first_order(Problem(failing | {"b": lambda v: 1}, PLANE, system)).probability is None
    assert Problem(failing, PLANE, "parallel").margin(np.zeros((2, 1))) == [-1]


def test_a_margin_of_zero_is_a_failure_and_a_history_ends_at_the_estimate():
    found = simulation.monte_carlo(problem(lambda x, y: np.maximum(x, 0)), 3000, rng())
    assert found.probability == close(0.5, 0.05)
    assert (len(found.history), found.history[0][0]) == (40, 100)
    assert found.history[-1] == (3000, found.probability, *found.interval)
    blocks = list(simulation._blocks(10**6))
    assert (sum(size for size, _, _ in blocks), sum(kept for _, _, kept in blocks)) == (10**6, 40)


def test_importance_sampling_of_two_unequal_regions():
    both = problem(lambda x, y: np.minimum(2 - x, 2.5 + x))
    found = simulation.importance_sampling(both, form.design_points(both), 20_000, rng())
    # Four fifths of the samples follow the regions' chances, and the rest is shared equally.
    chances = array(Phi(-2), Phi(-2.5))
    shares = 0.8 * chances / chances.sum() + 0.1
    square = math.exp(4) * Phi(-4) / shares[0] + math.exp(6.25) * Phi(-5) / shares[1]
    assert found.probability == close(chances.sum(), 0.025)
    assert found.standard_error == close(math.sqrt((square - chances.sum() ** 2) / 20_000), 0.015)
    nothing = simulation.importance_sampling(problem(lambda x, y: 1 + 0 * x), form.design_points(both), 100, rng())
    assert (nothing.probability, nothing.standard_error, nothing.interval) == (0, 0, (0, 1))


def test_subset_simulation_of_a_likely_failure_is_a_mean_of_runs():
    found = simulation.subset_simulation(problem(lambda x, y: x), 100, rng(), runs=4)
    shares = (rng().standard_normal((4, 2, 100))[:, 0] <= 0).mean(axis=1)
    assert [found.probability, found.standard_error] == close([shares.mean(), stats.sem(shares)])
    assert found.interval == close(stats.t.interval(0.95, 3, shares.mean(), stats.sem(shares)))
    assert ([row[0] for row in found.history], found.evaluations) == ([200, 300, 400], 400)
    assert found.levels == [(0, shares[0])]
    assert simulation._normal_interval(0.5, 0.6) == (0, 1)


def test_subset_simulation_of_flat_margins():
    flat = problem(lambda x, y: 0.5 + 0 * x)
    flat.evaluations = 70
    found = simulation.subset_simulation(flat, 100, rng(), runs=1)
    assert (found.probability, found.evaluations, found.levels, found.cov) == (0, 200, [(INF, 1)], INF)
    assert found.interval == close([0, 1 - 0.05**0.01])
    stairs = problem(lambda x, y: 0.5 - 0.25 * (x > 1.5) - 0.25 * (x > 2.5))
    found = simulation.subset_simulation(stairs, 2000, rng(), runs=3)
    assert found.levels == close([[0.25, Phi(-1.5)], [0, Phi(-2.5)]], 0.3)


def test_subset_simulation_gives_up_after_25_levels():
    found = simulation.subset_simulation(problem(lambda x, y: np.exp(x / 9)), 50, rng(), runs=2, level_probability=0.5)
    assert (found.probability, len(found.levels)) == (0, 25)
    assert 0 < found.interval[1] < 1e-6


def test_markov_chains_keep_the_normal_distribution_and_tune_their_step():
    seeds, free = rng(1).standard_normal((2, 2000)), problem(lambda x, y: 0 * x)
    u, margins, spread = simulation._regrow(free, seeds, np.zeros(2000), 0, 6000, 0.5, rng())
    assert (u.shape, len(margins), free.evaluations) == ((2, 6000), 6000, 4000)
    assert [u.std(), spread] == close([1, 0.5 * math.exp(1 - 0.44)], 0.02)
    assert simulation._regrow(free, seeds, np.zeros(2000), 0, 500, 0.8, rng())[0].shape == (2, 1000)


def test_importance_does_not_depend_on_the_order_of_correlated_variables():
    joint = sampling.Joint(PLANE.marginals, [("x", "y", 0.6)])
    point = form.form(Problem(lambda v: 9 - v["x"] - 2 * v["y"], joint))
    assert [point.beta, *point.importance.values()] == close([9 / math.sqrt(7.4), 0.2, 0.8], 1e-6)


@pytest.mark.parametrize(
    ("margin", "betas"),
    [
        (lambda x, y: np.minimum(1 + 0 * x, 9 * (4 - y)), [4]),
        (lambda x, y: 9 - x * y, [18**0.5] * 2),
        (lambda x, y: x * y - 9, [-(18**0.5)]),
        (lambda x, y: 27_000 - y**3, [30]),
        (lambda x, y: np.minimum(3 - x, 3.2 - 0.8 * x - 0.6 * y), [3, 3.2]),
        (lambda x, y: np.minimum(3 - x, 5.08 + x), [3, 5.08]),
        (lambda x, y: np.minimum(3 - x, 5.15 + x), [3]),
    ],
)
def test_design_points_that_the_medians_do_not_lead_to(margin, betas):
    # The last two lie on either side of a ten-thousandth of the nearest point's probability.
    assert [point.beta for point in form.design_points(problem(margin))] == close(betas, 1e-6)


def test_a_plane_is_found_in_one_step_and_searched_only_once():
    plane = problem(lambda x, y: 3 - x)
    form.form(plane)
    once = plane.evaluations
    assert once < 30
    form.design_points(plane)
    assert plane.evaluations == 2 * once + 2001
    assert form.form(problem(lambda x, y: np.maximum(3 - x, 0) + np.minimum(3.001 - x, 0))).beta == close(3, 1e-6)


def test_curved_margins_are_linearised_at_their_corner():
    margins = {"a": lambda v: 1 - np.exp(v["x"] - 4), "b": lambda v: 6 - v["x"] * v["y"]}
    found = systems.first_order(Problem(margins, PLANE, "parallel"))
    assert found.points[0].u == close([4, 1.5], 1e-5)
    # At the corner the second margin's gradient is (1.5, 4).
    slope = math.hypot(1.5, 4)
    assert found.probability == close(systems.equicorrelated_parallel([4, 12 / slope], 1.5 / slope), 1e-3)


def test_a_margin_of_zero_fails_in_every_kind_of_sampling():
    clipped = problem(lambda x, y: np.maximum(2 - x, 0))
    point = form.form(problem(lambda x, y: 2 - x))
    assert simulation.importance_sampling(clipped, [point], 2000, rng()).probability == close(Phi(-2), 0.1)
    found = simulation.subset_simulation(clipped, 500, rng(), runs=3)
    assert (found.probability, found.history[-1][0]) == (close(Phi(-2), 0.2), found.evaluations)
    again = simulation.subset_simulation(clipped, 500, rng(), runs=3)
    assert again.history == found.history


def test_importance_sampling_centred_on_the_medians_is_plain_sampling():
    half = problem(lambda x, y: x)
    found = simulation.importance_sampling(half, [form.form(half)], 10, rng())
    share = found.probability
    assert (10 * share, found.standard_error) == close([round(10 * share), math.sqrt(share * (1 - share) / 9)])
    sure = problem(lambda x, y: -1 + 0 * x)
    assert simulation.importance_sampling(sure, [form.form(half)], 10, rng()).interval == close([1, 1], 1e-7)
