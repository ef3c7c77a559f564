"""Sampling, searches for design points, and small statistics, on cases with exact answers."""

import math

import numpy as np
import pytest
from scipy import stats

from searoom.stats import anova, compound, counts, logistic, means, overdispersion, sampling, sensitivity
from searoom.stats.distributions import Empirical, constant, distribution
from searoom.stats.expression import Expression, check_name
from searoom.stats.reliability import form, simulation, systems
from searoom.stats.reliability.problem import Problem
from tests.formulas.closed_forms import INF, NAN, Phi, array, close
from tests.formulas.general.support import midpoints, normal, refused, rng, uniform

PLANE = sampling.Joint({"x": normal(0, 1), "y": normal(0, 1)})


def problem(margin):
    return Problem(lambda v: margin(v["x"], v["y"]), PLANE)


@pytest.mark.parametrize("frequency", [0.01, 3, 200])
def test_a_years_count_of_unit_losses_is_poisson(frequency):
    losses, chances = compound.yearly_losses(np.ones(2000), frequency, rng())
    assert (losses[0], chances[0], chances.sum()) == close([0, math.exp(-frequency), 1], abs=1e-12)
    beyond = math.exp(-frequency) - math.expm1(-frequency) * midpoints(2000)
    assert losses[1:].tolist() == stats.poisson.ppf(beyond, frequency).tolist()


def test_years_without_events_and_with_very_many(monkeypatch):
    assert np.ravel(compound.yearly_losses(np.ones(5), 0, rng())).tolist() == [0, 1]
    monkeypatch.setattr(compound, "_MAX_EVENTS", 1500)
    assert [len(compound.yearly_losses(np.ones(2000), rate, rng())[0]) for rate in (0.5, 1.25, 9)] == [1501, 1201, 1001]


def test_overdispersed_counts_are_worth_a_shorter_record():
    # The variance of 24 is four times the mean.
    found = overdispersion.count_rate([0, 6, 6, 12])
    assert [found.value, found.dispersion, *found.interval] == close([6, 0.5, 2.202, 13.059], 1e-4)
    assert [overdispersion.count_rate(x).dispersion > 0 for x in ([1, 7], [2, 8], [4, 12], [0, 0], [5])] == [
        True,
        False,
        True,
        False,
        False,
    ]
    assert overdispersion.count_rate([10, 21]).dispersion > 0 == overdispersion.count_rate([11, 22, 17]).dispersion
    assert means.mean_and_error([1, 0, 0, 0]) == close([0.25, math.sqrt(3 / 64)])


def test_counts_at_their_edges():
    assert counts.binomial_interval(0, 20, 0.9) == close([0, 1 - 0.1**0.05])
    assert counts.weighted_count_interval([0.5] * 6) == close(array(2.202, 13.059) / 2, 1e-4)
    for periods in ([3], [0, 0]):
        with refused("two periods or more"):
            counts.dispersion_test(periods)


def test_two_balanced_factors_share_the_variance():
    a, b = np.repeat([0, 1], 4), np.tile([0, 0, 1, 1], 2)
    effects, freedom = anova.main_effects({"a": a[:, None] * 1e9, "b": b[:, None] * 1.0}, 4 * a + np.tile([-1, 1], 4))
    assert [freedom, effects[0].share, effects[0].f_statistic, effects[1].share] == close([5, 0.8, 20, 0], abs=1e-9)
    assert anova.main_effects({"a": a[:, None] * 1.0}, np.zeros(8))[0][0].share == 0


@pytest.mark.parametrize("coefficients", [(-20, 0.3, 2), (1, 12, -1)])
def test_a_steep_or_rare_logistic_curve_is_recovered(coefficients):
    x = rng().normal(size=(60, 2)) * [2, 3]
    assert logistic.fit_logistic(x, logistic.logistic(coefficients, x)).coefficients == close(coefficients, 1e-6)


@pytest.mark.parametrize("design", ["latin-hypercube", "sobol"])
def test_points_are_stratified(design):
    strata = np.floor(8 * stats.norm.cdf(sampling.normal_points(design, 3, 8, rng())))
    assert (np.sort(strata) == np.arange(8)).all()
    assert sampling.normal_points(design, 2, 5, rng()).shape == (2, 5)


def test_natafs_correlation_of_uniform_and_two_valued_variables():
    assert sampling.normal_space_correlation(uniform(0, 1), uniform(2, 9), -0.5) == close(-0.517638, 1e-5)
    coin = Empirical([0, 1])
    assert sampling.normal_space_correlation(coin, normal(0, 0.5), 0.4) == close(0.4 * math.sqrt(math.pi / 2), 2e-3)
    heavy = distribution("gev", location=0, scale=1, shape=0.6)
    for pair in ((coin, constant(1)), (constant(1), coin), (heavy, coin), (coin, heavy)):
        with refused("two variables that vary"):
            sampling.normal_space_correlation(*pair, 0.1)
    with refused("only -0.645 to 1.000"):
        sampling.normal_space_correlation(*[distribution("exponential", mean=1)] * 2, -0.7)


def test_a_chain_of_correlations_is_one_group():
    variables = dict.fromkeys("abcde", normal(1, 2))
    joint = sampling.Joint(variables, [("a", "b", 0.6), ("b", "c", 0.3), ("c", "e", 0.2), ("a", "d", 0)])
    assert joint.groups() == [[0, 1, 2, 4], [3]]
    assert joint.from_normal(np.eye(5))["b"] == close([2.2, 2.6, 1, 1, 1], 1e-6)
    for pairs in ([("a", "a", 0.1)], [("a", "d", 0), ("d", "a", 0)]):
        with refused("once"):
            sampling.Joint(variables, pairs)


def test_a_share_of_variance_from_strata():
    scores, outputs = array(0.01, 0.04, 0.051, 0.09, 0.099), array(1, 3, 6, 8, 7)
    assert sensitivity.explained_share(scores, outputs) == close(1 - 4 / 3 / 8.5)
    assert sensitivity.explained_share(scores, array(1, 9, 1, 9, 5)) == 0
    assert sensitivity.explained_share(array(0, 1, 2), array(1, 9, 4)) == 1


def test_the_interval_of_a_total_index_is_that_of_a_mean():
    first, second = rng().standard_normal((2, 400))
    found = sensitivity.sobol_from_outputs(np.array([first, second, second]), rng())
    assert [found.first_order[0], found.total[0]] == close([1, 1], 0.1)
    # The index is one less the correlation of two independent samples.
    assert np.ptp(found.total_interval) == close(2 * 1.96 / 20, 0.15)
    assert sensitivity.sobol_from_outputs(np.ones((3, 8)), rng()).total.tolist() == [0]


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


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "exp", "log10", "floor", "ceil"])
def test_a_formulas_functions(name):
    assert Expression(f"+{name}(a)", ["a"])({"a": 0.3}) == close(getattr(math, name)(0.3))


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("a * t^-2 / a^0.5", {"m": 0.5, "s": -2}),
        ("abs(a) / a", {}),
        ("0 * a + t", {"s": 1}),
        ("a / 0 + t", {"s": 1}),
        ("(a^(1/3))^3 + a", {"m": 1}),
        ("a^(1/3) * a^(1/3) + a^(2/3)", {"m": 2 / 3}),
        ("2^n * where(a > 0, t, 0)", {"s": 1}),
    ],
)
def test_a_formulas_dimension(text, dimension):
    known = {"a": {"m": 1}, "t": {"s": 1}, "n": {}}
    assert Expression(text, list(known)).dimension(known) == dimension


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a + a / t", "'a' is in m but 'a / t' is in m s\\^-1"),
        ("a - 1", "'1' is a pure number"),
        ("max()", "one value or more"),
        ("sqrt(a, t)", "takes one value$"),
        ("where(a, 1, 2)", "write where"),
        ("-" * 151 + "a", "too deeply"),
        ("a" + " " + "1" * 19_999, "20,000 characters"),
        ("[" + "a, " * 30 + "a]", r"'\[(a, ){19}a…'"),
    ],
    ids=lambda text: text[:12],
)
def test_a_bad_formula_is_explained(text, cause):
    with refused(cause):
        Expression(text, ["a", "t"]).dimension({"a": {"m": 1}, "t": {"s": 1}})


def test_names_and_depths_that_only_just_serve():
    assert Expression("-" * 150 + "a", ["a"])({"a": 2}) == 2
    assert Expression("sum(x, 2)", ["x", "x1"])({"x": 3, "x1": 50}) == 5
    assert check_name("γ_1") == "γ_1"
    for name in ("2a", "ﬁ"):
        with refused("cannot stand in a formula"):
            check_name(name)
