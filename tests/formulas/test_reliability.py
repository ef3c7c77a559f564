"""Reliability and sensitivity on limit states whose answers are known exactly."""

import math

import numpy as np
import pytest
from scipy import stats

from searoom.stats import sampling, sensitivity
from searoom.stats.distributions import distribution
from searoom.stats.expression import Expression
from searoom.stats.reliability import form, simulation, systems
from searoom.stats.reliability.problem import Problem
from tests.formulas.closed_forms import NAN, Phi, array, close

STANDARD = distribution("normal", mean=0, sd=1)
PLANE = sampling.Joint({"x": STANDARD, "y": STANDARD})


def linear(beta):
    return Problem(lambda v: 5 * beta - 3 * v["x"] - 4 * v["y"], PLANE)


def test_a_plane_and_a_paraboloid():
    point = form.form(linear(3))
    assert [point.beta, *point.u, *point.importance.values()] == close([3, 1.8, 2.4, 0.36, 0.64], 1e-6)
    space = sampling.Joint(dict.fromkeys("xyz", STANDARD))
    bowl = Problem(lambda v: 7 * (3 - v["z"] + 0.1 * (v["x"] ** 2 + v["x"] * v["y"] + v["y"] ** 2)), space)
    assert form.curvatures(bowl, form.form(bowl)) == close([0.1, 0.3], 1e-5)
    assert form.breitung(3, array(0.1, 0.3)) == close(Phi(-3) / math.sqrt(1.3 * 1.9))
    assert form.breitung(-2, array(0.18)) == close(1 - Phi(-2) / 0.8)
    assert form.breitung(2, array(-0.5)) is form.breitung(0.5, array(-1.9)) is None


@pytest.mark.parametrize(("other", "betas"), [(4.5, [3, 4.5]), (6, [3])])
def test_a_second_design_point_counts_unless_it_is_negligible(other, betas):
    found = form.design_points(Problem(lambda v: np.minimum(3 - v["x"], other + v["x"]), PLANE))
    assert [point.beta for point in found] == close(betas, 1e-6)


def test_orthant_probabilities():
    both = 0.25 + math.asin(0.6) / (2 * math.pi)
    matrix = [[1, 0.6], [0.6, 1]]
    assert [systems.equicorrelated_parallel([0, 0], 0.6), systems.equicorrelated_series([0, 0], 0.6)] == close(
        [both, 1 - both]
    )
    assert [systems.parallel_probability([0, 0], matrix), systems.series_probability([0, 0], matrix)] == close(
        [both, 1 - both], 1e-4
    )
    assert systems.series_probability([2, 1], matrix) == close(systems.equicorrelated_series([1, 2], 0.6), 1e-4)
    assert systems.equicorrelated_parallel([1, 2], 0) == close(Phi(-1) * Phi(-2))


@pytest.mark.parametrize(("system", "beta"), [("series", 2), ("parallel", math.sqrt(13))])
def test_systems_of_independent_planes(system, beta):
    problem = Problem({"a": lambda v: 10 - 5 * v["x"], "b": lambda v: 0.6 - 0.2 * v["y"]}, PLANE, system)
    found = systems.first_order(problem)
    expected = 1 - Phi(2) * Phi(3) if system == "series" else Phi(-2) * Phi(-3)
    assert (found.probability, found.points[0].beta) == close([expected, beta], 1e-5)


def test_monte_carlo_has_the_binomial_error():
    found = simulation.monte_carlo(linear(1), 20_000, np.random.default_rng(0))
    share = found.probability
    assert share == close(Phi(-1), 0.05)
    assert found.cov == close(math.sqrt((1 - share) / share / 20_000))
    assert found.interval == close(stats.binomtest(round(share * 20_000), 20_000).proportion_ci(), 1e-7)


@pytest.mark.parametrize("beta", [3, -3])
def test_importance_sampling_has_its_known_variance(beta):
    found = simulation.importance_sampling(linear(beta), [form.form(linear(beta))], 40_000, np.random.default_rng(0))
    error = math.sqrt((math.exp(9) * Phi(-6) - Phi(-3) ** 2) / 40_000)
    assert found.standard_error == close(error, 0.03)
    assert abs(found.probability - Phi(-beta)) < 3 * error
    assert np.subtract(found.interval, found.probability) == close(array(-1.96, 1.96) * found.standard_error, 1e-4)


def test_subset_simulation_steps_down_by_tenths():
    found = simulation.subset_simulation(linear(3.5), 1000, np.random.default_rng(0))
    assert found.probability == close(Phi(-3.5), 0.15)
    assert [chance for _, chance in found.levels[:3]] == close([0.1, 0.01, 0.001], 0.05)
    assert found.cov < 0.08
    assert np.subtract(found.interval, found.probability) == close(array(-2.093, 2.093) * found.standard_error, 1e-4)


def test_natafs_correlation_of_two_lognormals():
    first, second = (distribution("lognormal", mean=3, cov=cov) for cov in (0.5, 0.8))
    expected = math.log1p(0.6 * 0.4) / math.sqrt(math.log(1.25) * math.log(1.64))
    assert sampling.normal_space_correlation(first, second, 0.6) == close(expected, 1e-5)


def test_sobol_indices_of_a_sum_and_a_product():
    found = sensitivity.sobol_indices(
        lambda v: 50 + 2 * v["x"] + v["x"] * v["y"], PLANE, 2048, np.random.default_rng(0)
    )
    assert [found.first_order, found.total] == close([[0.8, 0], [1, 0.2]], abs=0.02)
    for value, (low, high) in ((found.first_order, found.first_order_interval), (found.total, found.total_interval)):
        assert ((low < value) & (value < high) & (high - low < 0.2)).all()


def test_a_formulas_value_and_dimension():
    formula = Expression("where(a <= b, -sqrt(a * b), hypot(x)) / t^2 + 0", ["a", "b", "t", "x1", "x_2"])
    values = {"a": array(4, 9, NAN), "b": array(9, 4, 1), "t": 2, "x1": 3, "x_2": 4}
    assert formula(values) == close([-1.5, 1.25, NAN])
    lengths = {name: {"m": 1} for name in values}
    assert formula.dimension(lengths | {"t": {"s": 1}}) == {"m": 1, "s": -2}
    assert Expression("max(a, 2) * 10 + min(a, 2) + abs(-pi)", ["a"])({"a": 3}) == close(32 + math.pi)
