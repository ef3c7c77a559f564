"""Sampling, correlation, counts and small regressions, on cases with exact answers."""

import math

import numpy as np
import pytest
from scipy import stats

from searoom.stats import anova, compound, counts, logistic, means, overdispersion, runs, sampling, sensitivity
from searoom.stats.distributions import Empirical, constant, distribution
from tests.formulas.closed_forms import Phi, array, close
from tests.formulas.general.support import midpoints, normal, refused, rng, uniform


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


def test_a_rare_event_correlates_with_a_normal_as_its_tail_does():
    rare = Empirical([0, 1], [Phi(1.2625), Phi(-1.2625)])
    biserial = stats.norm.pdf(1.2625) / rare.sd
    assert sampling.normal_space_correlation(rare, normal(0, 1), 0.3) == close(0.3 / biserial, 2e-4)


def test_strata_start_at_whole_multiples_of_their_width():
    assert sensitivity.explained_share(array(0, 0.04, 0.05, 0.09), array(1, 1, 5, 5)) == 1


def test_runs_of_equal_values():
    first = runs.starts(array(1, 2, 2, 2, 2), array(7, 7, 7, 8, 8))
    assert first.tolist() == [True, True, False, True, False]
    assert runs.whole_runs(first, np.arange(5) == 2).tolist() == [False, True, True, False, False]
    assert runs.ends(np.arange(3) == 1).tolist() == [False, True, True, False]
