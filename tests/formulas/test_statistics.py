"""Estimators, tests and intervals, against scipy.stats and closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from searoom.errors import InputError
from searoom.stats import anova, bootstrap, counts, estimators, fitting, goodness, logistic, lognormal, mixture
from searoom.stats.distributions import Empirical, NormalMixture, distribution, restore
from searoom.stats.simplex import minimise
from tests.formulas.closed_forms import INF, NAN, Phi, array, close, phi

PEERS = [
    ("normal", {"mean": 3, "sd": 2}, stats.norm(3, 2)),
    ("lognormal", {"median": 3, "log_sd": 0.4}, stats.lognorm(0.4, 0, 3)),
    ("exponential", {"mean": 3}, stats.expon(0, 3)),
    ("rayleigh", {"scale": 3}, stats.rayleigh(0, 3)),
    ("gamma", {"shape": 2.5, "scale": 3}, stats.gamma(2.5, 0, 3)),
    ("weibull", {"shape": 2.5, "scale": 3}, stats.weibull_min(2.5, 0, 3)),
    ("gumbel", {"location": 5, "scale": 3}, stats.gumbel_r(5, 3)),
    ("gev", {"location": 5, "scale": 3, "shape": -0.15}, stats.genextreme(0.15, 5, 3)),
    ("generalized-pareto", {"scale": 3, "shape": 0.1}, stats.genpareto(0.1, 0, 3)),
    ("uniform", {"min": 2, "max": 7}, stats.uniform(2, 5)),
    ("beta", {"alpha": 2.5, "beta": 4}, stats.beta(2.5, 4)),
]
SAMPLE = np.sort(stats.gamma(4).rvs(40, random_state=1))


def numbers(parameters):
    return {name: float(np.squeeze(value)) for name, value in parameters.items()}


@pytest.mark.parametrize(("family", "parameters", "peer"), PEERS, ids=[row[0] for row in PEERS])
def test_a_family_and_its_estimators_on_exact_moments(family, parameters, peer):
    own, scores = distribution(family, **parameters), array(-2, 0.5, 3)
    assert own.from_normal(scores) == close(peer.ppf(stats.norm.cdf(scores)))
    assert (own.mean, own.sd, own.median, *own.support) == close(
        [peer.mean(), peer.std(), peer.median(), *peer.support()], 1e-7
    )
    mean, variance, skew = (np.array([[float(value)]]) for value in peer.stats("mvs"))
    assert numbers(estimators.BY_MOMENTS[family](mean, variance**0.5, skew)) == pytest.approx(parameters)
    if family in estimators.BY_L_MOMENTS:
        scores = np.linspace(-7.5, 7.5, 301)
        ranks, weights = stats.norm.cdf(scores), stats.norm.pdf(scores) * 0.05
        found = estimators.BY_L_MOMENTS[family](*estimators.l_moments(peer.ppf(ranks)[None], ranks, weights))
        assert numbers(found) == pytest.approx(parameters)


@pytest.mark.parametrize(
    ("family", "peer"), [(row[0], row[2].dist) for row in PEERS if row[0] in estimators.BY_LIKELIHOOD]
)
def test_closed_likelihood_estimates(family, peer):
    best = peer(*peer.fit(SAMPLE, **({} if family in ("normal", "gumbel", "uniform") else {"floc": 0})))
    found, likelihood = fitting.fit(SAMPLE, family), best.logpdf(SAMPLE).sum()
    assert found.distribution.ppf([0.1, 0.9]) == close(best.ppf([0.1, 0.9]), 1e-4)
    size = 1 if family in ("exponential", "rayleigh") else 2
    assert (found.aic, found.bic) == close([2 * size - 2 * likelihood, size * math.log(40) - 2 * likelihood], 1e-7)


def test_sample_moments():
    assert np.ravel(estimators.moments(SAMPLE)) == close(
        [SAMPLE.mean(), stats.tstd(SAMPLE), stats.skew(SAMPLE, bias=False)]
    )
    assert np.ravel(estimators.l_moments(SAMPLE)) == close(stats.lmoment(SAMPLE, [1, 2, 3]))
    assert numbers(estimators.BY_MOMENTS["negative-binomial"](4, 6, 0)) == {"mean": 4, "dispersion": 2}
    # Pearson III with a skew of 2 is the exponential, whose L-scale is half its sd and whose L-skewness is a third.
    found = estimators.BY_L_MOMENTS["log-pearson3"](array(3), array(0.1), array(-1 / 3))
    assert numbers(found) == pytest.approx({"geometric_mean": 1000, "log10_sd": 0.2, "skew": -2})


@pytest.mark.parametrize(
    ("family", "given", "mean", "sd"),
    [
        ("normal", {"mean": -4, "cov": 0.5}, -4, 2),
        ("lognormal", {"median": 3, "cov": 0.75}, 3.75, 2.8125),
        ("lognormal", {"mean": 3, "log_sd": 1.5}, 3, 3 * math.sqrt(math.expm1(2.25))),
        ("lognormal", {"median": 1, "error_factor": math.exp(1.6448536269514722)}, math.e**0.5, 2.1611974158950877),
        ("rayleigh", {"mean": 3}, 3, 3 * math.sqrt(4 / math.pi - 1)),
        ("beta", {"mean": 4, "sd": 2.4, "min": 2, "max": 7}, 4, 2.4),
        ("beta", {"alpha": 1, "beta": 1, "min": 2, "max": 8}, 5, math.sqrt(3)),
        ("triangular", {"min": 2, "mode": 2, "max": 8}, 4, math.sqrt(2)),
        ("triangular", {"min": 2, "mode": 8, "max": 8}, 6, math.sqrt(2)),
        ("negative-binomial", {"mean": 5, "sd": 3}, 5, 3),
        ("generalized-pareto", {"scale": 2, "shape": 0.6, "location": 1}, 6, INF),
        ("empirical", {"values": [1, 3, 6], "weights": [0.4, 0, 0.1]}, 2, 2),
        ("normal-mixture", {"weights": [2, 2], "means": [-1, 7], "sds": [3, 3]}, 3, 5),
    ],
)
def test_other_ways_of_writing_a_family(family, given, mean, sd):
    assert restore(distribution(family, **given).scaled(3).stored()).moments == close([3 * mean, 3 * sd])


@pytest.mark.parametrize(
    ("family", "given"),
    [
        ("normal", {"mean": 1, "sd": 0}),
        ("normal", {"mean": 0, "cov": 1}),
        ("uniform", {"min": 1, "max": 1}),
        ("lognormal", {"median": 1, "error_factor": 1}),
        ("beta", {"mean": 0.5, "sd": 0.5}),
        ("negative-binomial", {"mean": 9, "sd": 3}),
        ("empirical", {"values": [1, 2], "weights": [0, 0]}),
        ("empirical", {"values": [1, 2], "weights": [-1, 2]}),
        ("empirical", {"values": [1, 2], "weights": [1]}),
    ],
)
def test_parameters_on_the_edge_of_the_impossible_are_refused(family, given):
    with pytest.raises(InputError):
        distribution(family, **given)


@pytest.mark.parametrize("sign", [1, -1])
def test_log_pearson_with_a_skew_of_two_is_a_power_law(sign):
    # ln X = ln 50 + sign·(E − 1)/5, for a unit exponential E.
    own = distribution("log-pearson3", geometric_mean=50, log10_sd=0.2 / math.log(10), skew=2 * sign)
    end = 50 * math.exp(-sign / 5)
    first, second = end / (1 - sign / 5), end**2 / (1 - 2 * sign / 5)
    assert own.support == close([end, INF] if sign > 0 else [0, end])
    assert own.moments == close([first, math.sqrt(second - first**2)])
    assert own.pdf(50) == close(0.1 / math.e)
    level = distribution("log-pearson3", geometric_mean=50, log10_sd=0.2 / math.log(10), skew=0)
    assert (level.mean, *level.support) == close([50 * math.exp(0.02), 0, INF])


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (9, 11), (-11, -9)])
def test_truncation_keeps_its_digits_in_either_tail(low, high):
    own = restore(distribution("normal", mean=0, sd=1).scaled(2).truncated(2 * low, 2 * high).stored())
    peer, x, p = stats.truncnorm(low, high, scale=2), 2 * low + array(-1, 0.5, 3, 9), array(0.1, 0.8)
    for method, at in (("pdf", x), ("cdf", x), ("sf", x), ("ppf", p), ("isf", p)):
        assert getattr(own, method)(at) == close(getattr(peer, method)(at), 1e-7)
    assert (*own.moments, *own.support) == close([peer.mean(), peer.std(), 2 * low, 2 * high], 1e-6)


def test_discrete_distributions_keep_both_ends_of_a_range():
    assert distribution("poisson", mean=2).truncated(1, 3).pdf([0, 1, 2, 3]) == close([0, 0.375, 0.375, 0.25])
    cut = Empirical([1, 2, 2, 3, 4]).truncated(2, 3)
    assert [cut.pdf(2), cut.sf(2), cut.isf(0.2), *cut.support] == close([2 / 3, 1 / 3, 3, 2, 3])


def test_a_mixture_with_a_uniform_part():
    own = NormalMixture(array(0.6), array(1), array(1), (0.5, 3)).moved(1, 2)
    below = 0.6 * Phi(1) + 0.4 * 0.6
    assert [own.cdf(5), own.sf(5), own.ppf(below), own.isf(1 - below)] == close([below, 1 - below, 5, 5])
    assert own.pdf([1, 7]) == close([0.3 * phi(1), 0.3 * phi(2) + 0.08])
    moments = [3.6, math.sqrt(0.6 * 13 + 0.4 * 67 / 3 - 3.6**2)]
    assert own.moments == close(moments)
    drawn = own.sample(np.random.default_rng(0), 40_000)
    assert [drawn.mean(), drawn.std()] == close(moments, 0.01)


def test_intervals_for_counts():
    rate = counts.poisson_rate(7, 4)
    assert (rate.value, *rate.interval) == close([1.75, stats.chi2.ppf(0.025, 14) / 8, stats.chi2.ppf(0.975, 16) / 8])
    assert counts.poisson_rate(0, 4).interval == close([0, math.log(40) / 4])
    expected = [stats.gamma.ppf(0.025, 49 / 21, scale=3), stats.gamma.ppf(0.975, 121 / 37, scale=37 / 11)]
    assert counts.weighted_count_interval([1, 2, 4]) == close(expected)
    assert counts.weighted_count_interval([]) == (0, 0)
    assert counts.binomial_interval(3, 20) == close(stats.binomtest(3, 20).proportion_ci())
    assert counts.binomial_interval(20, 20) == close([0.05**0.05, 1])
    test = counts.dispersion_test([1, 7])
    assert (test.statistic, test.degrees_of_freedom, test.p_value) == close([4.5, 1, 2 * Phi(-math.sqrt(4.5))])
    assert lognormal.scatter_factor(0.75, 1) == close(math.exp(math.sqrt(math.log(1.5625))) / 1.25)


def test_one_way_analysis_of_variance():
    groups = np.arange(40) // 14
    (effect,), freedom = anova.main_effects({"group": anova.indicators(groups)}, SAMPLE)
    f, p = stats.f_oneway(*(SAMPLE[groups == each] for each in range(3)))
    assert (effect.f_statistic, effect.p_value, effect.share, freedom) == close([f, p, 2 * f / (2 * f + 37), 37])


def test_a_logistic_fit_to_two_groups_has_woolfs_errors():
    found = logistic.fit_logistic(np.repeat([0, 3], [10, 20])[:, None], np.repeat([1, 0, 1, 0], [2, 8, 15, 5]))
    assert found.coefficients == close([math.log(2 / 8), math.log(12) / 3], 1e-7)
    assert found.standard_errors == close([math.sqrt(0.625), math.sqrt(0.625 + 1 / 15 + 1 / 5) / 3], 1e-7)
    assert logistic.logistic(found.coefficients, [[3]]) == close([0.75], 1e-7)
    with pytest.raises(InputError, match="separate"):
        logistic.fit_logistic([[0], [1], [2], [3]], [0, 0, 1, 1])
    with pytest.raises(InputError, match="every probability"):
        logistic.fit_logistic([[0], [1]], [1, 1])


@pytest.mark.parametrize("ranks", [array(0.1, 0.2, 0.3, 0.9), array(0.1, 0.7, 0.8, 0.9)])
def test_goodness_of_fit_statistics(ranks):
    pairs = enumerate(zip(ranks, ranks[::-1], strict=True))
    anderson = -4 - sum((2 * index + 1) * math.log(low * (1 - high)) for index, (low, high) in pairs) / 4
    assert goodness.continuous_statistics(ranks[None], 2)[:, 0] == close([0.9, anderson, 1])


def test_statistics_for_counts_and_rounded_values():
    assert [goodness.class_count(size) for size in (4, 20, 1000)] == [1, 4, 32]
    law = Empirical([0, 1, 2], [0.2, 0.4, 0.4])
    found = goodness.count_statistics(np.repeat([0, 1, 2], [1, 3, 5])[None], law, array(0, 1), array(0, 1))
    anderson = 9 * ((1 / 9 - 0.2) ** 2 * 0.2 / 0.16 + (4 / 9 - 0.6) ** 2 * 0.4 / 0.24)
    assert found[:, 0] == close([3 * (0.6 - 4 / 9), anderson, stats.chisquare([1, 3, 5], [1.8, 3.6, 3.6])[0]])
    # Of 50 values with a mean of 3, 2.5 are 0, then 7.5, 11.2, 11.2, 8.4 and 5.0, and 4.2 are more.
    assert goodness.count_classes(distribution("poisson", mean=3), 50).tolist() == [1, 2, 3, 4]
    assert goodness.rounding_step(np.repeat([1, 1.5, 2.5, 3, 4], 3)) == 0.5
    assert goodness.rounding_step(np.repeat([1, 1.5, 2.5, 3, 4.1], 3)) == 0 == goodness.rounding_step(np.arange(20.0))
    ranks = goodness.unrounded_ranks(array(2, 2, 6), distribution("uniform", min=0, max=10), 2)
    assert ranks == close([0.15, 0.25, 0.6])


def test_limits_from_order_statistics():
    # The textbook's 95 % interval for the median of 100 runs from the 40th value to the 61st.
    found = bootstrap.assess(fitting.fit(np.arange(1, 101), "empirical"), np.random.default_rng(0))
    assert close([[40, 61], [99, NAN]]) == found.level_intervals([0.5, 0.001]).T


def test_a_large_samples_intervals_are_rescaled_to_its_size():
    values = stats.lognorm.ppf((np.arange(8000) + 0.5) / 8000, 0.5, scale=3)
    found = bootstrap.assess(fitting.fit(values, "lognormal"), np.random.default_rng(0), 300)
    assert list(found.standard_errors.values()) == close([1.5 / 8000**0.5, 0.5 / 16_000**0.5], 0.12)
    assert found.tests["chi_square"].degrees_of_freedom == round(2 * 2000**0.4) - 3
    assert found.tests["kolmogorov_smirnov"].p_value == 1


def test_the_simplex_takes_the_steps_of_nelder_and_mead():
    from scipy.optimize import minimize, rosen

    own, peers = [], []

    def cost(points, _):
        own.extend(points.tolist())
        return rosen(points.T)

    assert minimise(cost, np.array([[-1.2, 1]]), 0.1, 1e-14) == close([[1, 1]], 1e-5)
    options = {"initial_simplex": [[-1.2, 1], [-1.1, 1], [-1.2, 1.1]], "maxfev": 60}
    minimize(lambda point: peers.append(point.tolist()) or rosen(point), [0, 0], method="Nelder-Mead", options=options)
    assert own[:60] == close(peers[:60], abs=1e-9)


def test_far_components_are_fitted_as_if_alone():
    scores = stats.norm.ppf((np.arange(400) + 0.5) / 400)
    first, second = 2 * scores, 40 + 3 * np.tile(scores, 2)
    found = mixture.fit_mixture(np.append(first, second), max_components=2)
    parts = found.distribution
    assert [parts.weights, parts.means, parts.sds] == close(
        [[1 / 3, 2 / 3], [0, 40], [first.std(), second.std()]], 1e-3, 1e-6
    )
    likelihood = sum(
        len(x) * (math.log(len(x) / 1200 / x.std()) - math.log(2 * math.pi * math.e) / 2) for x in (first, second)
    )
    assert found.bic == close(5 * math.log(1200) - 2 * likelihood, 1e-6)
    assert mixture.narrowest_sd(np.arange(101.0)) == 0.5
    assert mixture.narrowest_sd(np.repeat(np.arange(0, 20.0, 2), 3)) == 1.5


@pytest.mark.parametrize("method", ["maximum-likelihood", "moments", "l-moments"])
def test_a_truncated_normal_gives_back_its_parent(method):
    values = stats.truncnorm.ppf((np.arange(500) + 0.5) / 500, -1, 2, loc=10, scale=2)
    assert fitting.fit(values, "normal", method, truncate=(8, 14)).parameters == pytest.approx(
        {"mean": 10, "sd": 2}, 0.01
    )
    start = NormalMixture(array(1), array(11), array(1))
    refined = mixture.refine(values, np.ones(500), start, 0.1, (8, 14))
    assert (refined.means[0], refined.sds[0]) == close([10, 2], 0.01)


def test_samples_on_the_edge_of_a_familys_support():
    edge = array(0, 1, 2, 3, 5)
    assert fitting.fit(edge, "exponential", truncate=(0, INF)).parameters == {"mean": 2.2}
    assert fitting.fit([2, 2, 2], "poisson").parameters == {"mean": 2}
    assert fitting.fit(edge, "uniform", truncate=(0, 5)).parameters == {"min": 0, "max": 5}
    shifted = fitting.fit(edge + 10, "generalized-pareto", "moments", threshold=10)
    assert shifted.distribution.moments == close([12.2, math.sqrt(3.7)])
    assert fitting.fit(edge + 10, "beta", "moments", support=(8, 20)).distribution.moments == close(
        [12.2, math.sqrt(3.7)]
    )
    refused = itertools.chain(
        itertools.product([edge], ["lognormal", "beta"]),
        [(edge[:4], "normal"), (edge / 2, "poisson"), ([0] * 3, "poisson")],
    )
    for values, family in refused:
        with pytest.raises(InputError):
            fitting.fit(values, family)
