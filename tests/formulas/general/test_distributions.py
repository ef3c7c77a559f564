"""The edges of the distributions: supports, far tails, discrete values, and ways of writing parameters."""

import math

import numpy as np
import pytest
from scipy import stats

from searoom.stats import parameters, pearson3
from searoom.stats.distributions import Empirical, NormalMixture, constant, distribution, normal_grid, restore
from tests.formulas.closed_forms import INF, Phi, array, close, normal_quantile, phi
from tests.formulas.general.support import normal, refused, rng, uniform


@pytest.mark.parametrize(
    ("family", "given", "peer"),
    [
        ("normal", {"mean": 3, "sd": 2}, stats.norm(3, 2)),
        ("lognormal", {"mean": 3.75, "sd": 2.8125}, stats.lognorm(math.log(1.5625) ** 0.5, 0, 3)),
        ("exponential", {"mean": 3}, stats.expon(0, 3)),
        ("rayleigh", {"scale": 3}, stats.rayleigh(0, 3)),
        ("weibull", {"mean": 12, "sd": 12 * 5**0.5}, stats.weibull_min(0.5, 0, 6)),
        ("uniform", {"min": 2, "max": 7}, stats.uniform(2, 5)),
        ("log-uniform", {"min": 2, "max": 7}, stats.loguniform(2, 7)),
        ("triangular", {"min": 2, "mode": 3, "max": 7}, stats.triang(0.2, 2, 5)),
        ("beta", {"mean": 4, "sd": 1, "min": 2, "max": 7}, stats.beta(2, 3, 2, 5)),
        ("poisson", {"mean": 3}, stats.poisson(3)),
        ("negative-binomial", {"mean": 3, "dispersion": 0.5}, stats.nbinom(2, 0.4)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_family_in_another_unit(family, given, peer):
    own, x, p = distribution(family, **given).scaled(4), array(1, 3, 6), array(0.01, 0.7)
    density = peer.pmf(x) if own.discrete else peer.pdf(x) / 4
    assert [own.pdf(4 * x), own.cdf(4 * x), own.sf(4 * x)] == close([density, peer.cdf(x), peer.sf(x)])
    assert [own.ppf(p), own.isf(p), own.support] == close(4 * np.array([peer.ppf(p), peer.isf(p), peer.support()]))
    assert own.from_normal(array(-1, 2)) == close(4 * peer.ppf([Phi(-1), Phi(2)]))


def test_far_scores_stay_finite():
    gamma, counts = distribution("gamma", shape=1, scale=2), distribution("poisson", mean=3)
    assert gamma.from_normal(array(9, 37, 50)) == close([-2 * math.log(Phi(-z)) for z in (9, 37, 37)])
    assert (counts.ppf(0), counts.isf(1), counts.from_normal(30.0)) == (0, 0, stats.poisson.isf(1e-15, 3))
    assert distribution("gumbel", location=0, scale=1).from_normal(array(50)) == close([-math.log(Phi(-37))])


def test_a_grid_of_scores_reaches_eight_deviations():
    scores, weights = normal_grid(33)
    assert [scores[0], scores[-1], weights[16], weights @ scores**4] == close([-8, 8, phi(0) / 2, 3])


def test_moments_of_wide_and_heavy_tails():
    assert distribution("lognormal", median=1, log_sd=1.9).sd == close(math.sqrt(math.exp(3.61) * math.expm1(3.61)))
    assert distribution("weibull", shape=0.1, scale=1).mean == close(math.factorial(10))
    heavy = distribution("generalized-pareto", scale=1, shape=0.6)
    assert heavy.truncated(1).moments == close([5, INF], 1e-3)
    assert distribution("generalized-pareto", scale=1, shape=1).truncated(1).mean == INF
    assert distribution("generalized-pareto", scale=1, shape=1).truncated(0, 3).mean == close(math.log(4) / 0.75 - 1)
    assert distribution("poisson", mean=2).truncated(1, 3).mean == close(1.875, 1e-4)


def test_truncation_that_cuts_nothing_or_everything():
    whole = uniform(2, 7)
    assert whole.truncated(2, 7) is whole is whole.scaled(1)
    assert whole.truncated(3, 9).support == (3, 7)
    assert whole.truncated(3, 5).pdf([2.9, 3, 5, 5.1]) == close([0, 0.5, 0.5, 0])
    assert whole.scaled(2).truncated(upper=10).support == (4, 10)
    for variable in (whole, Empirical([2, 7])):
        with refused("no probability between 8 and 9"):
            variable.truncated(8, 9)


@pytest.mark.parametrize("ends", [(1, INF), (-INF, -1)])
def test_an_open_end_is_stored_as_null(ends):
    stored = normal(0, 1).truncated(*ends).stored()
    assert stored["range"].count(None) == 1
    assert (*restore(stored).support, abs(restore(stored).mean)) == close([*ends, phi(1) / Phi(-1)], 1e-7)


def test_the_steps_of_an_empirical_distribution():
    own = distribution("empirical", values=[9, 4, 1, 6], weights=[2, 1, 1, 0])
    assert own.ppf([0, 0.25, 0.26, 0.5, 0.51, 1]).tolist() == [1, 1, 4, 4, 9, 9]
    assert own.cdf([0, 1, 6, 9]).tolist() == [0, 0.25, 0.5, 1]
    assert (own.support, own.truncated(4, 9).mean, constant(3).support) == ((1, 9), close(22 / 3), (3, 3))
    assert distribution("empirical", values=[1, 4]).stored()["parameters"]["weights"] == [0.5, 0.5]


def test_mixtures_without_a_uniform_part_and_with_nothing_else():
    two = NormalMixture(array(0.25, 0.75), array(-50, 10), array(1, 2))
    assert [two.ppf(0.125), two.isf(0.75 * Phi(-30)), two.ppf(0.25 * Phi(-30))] == close([-50, 70, -80])
    assert (two.support, two.uniform_weight, two.pdf(10)) == ((-INF, INF), 0, close(0.375 * phi(0)))
    drawn = two.sample(rng(), 4000)
    assert [(drawn < 0).mean(), drawn[drawn > 0].std()] == close([0.25, 2], 0.06)
    flat = restore(NormalMixture(array(), array(), array(), (2, 6)).stored())
    assert [*flat.support, flat.median, flat.mean, *flat.pdf([2, 6])] == close([2, 6, 4, 4, 0.25, 0.25])


@pytest.mark.parametrize("skew", [-0.7, 0.4])
def test_log_pearson_is_pearson_in_the_logarithm(skew):
    own, peer = distribution("lp3", geometric_mean=100, log10_sd=0.3, skew=skew), stats.pearson3(skew, 2, 0.3)
    x, p = array(30, 400), array(0.002, 0.6)
    assert [own.cdf(x), own.sf(x)] == close([peer.cdf(np.log10(x)), peer.sf(np.log10(x))])
    assert [own.ppf(p), own.isf(p)] == close([10 ** peer.ppf(p), 10 ** peer.isf(p)])
    assert own.pdf(x) == close(peer.pdf(np.log10(x)) / x / math.log(10))
    assert np.isfinite(own.isf([0, 1])).all()
    assert (own.cdf(0), own.sf(0)) == (0, 1)


@pytest.mark.parametrize("skew", [-1.9e-3, -1e-4, 1e-3])
def test_a_nearly_normal_log_pearson_follows_cornish_and_fisher(skew):
    own = distribution("lp3", geometric_mean=1, log10_sd=1, skew=skew)
    for z in (normal_quantile(1e-6), 0.5, -normal_quantile(1e-6)):
        factor = z + (z**2 - 1) * skew / 6 + (z**3 - 7 * z) * skew**2 / 144
        assert math.log10(own.ppf(Phi(z))) == close(factor, abs=1e-5)
        assert [own.cdf(10**factor), own.sf(10**factor)] == close([Phi(z), Phi(-z)], 3e-5)


def test_log_pearsons_bound_and_moments_give_way():
    def own(skew, log_sd=0.5):
        return distribution("lp3", geometric_mean=1, log10_sd=log_sd / math.log(10), skew=skew)

    assert own(0).sd == close(math.sqrt(math.exp(0.25) * math.expm1(0.25)))
    assert own(2.1).sd == own(4.1).mean == INF
    assert own(0.5).support == close([math.exp(-2), INF])
    assert [own(skew, math.log(10)).support[0] for skew in (0.0099, 0.0105)] == close([0, 10 ** (-2 / 0.0105)])


def test_pearson_with_a_skew_of_two_is_the_exponential():
    assert pearson3.chance_below(array(-3, 0.5), 2) == close([0, 1 - math.exp(-1.5)])
    assert pearson3.chance_between(array(40), array(41), 2) == close([math.exp(-41) - math.exp(-42)])
    assert np.ravel(pearson3.interval_moments(array(3), array(INF), 2)) == close([4, 17, 78])
    assert np.ravel(pearson3.interval_moments(array(-5), array(INF), 2)) == close([0, 1, 2], abs=1e-12)


@pytest.mark.parametrize("skew", [0, 1e-5, 0.05])
def test_the_first_moment_of_a_tail_has_all_its_digits(skew):
    # E[Y; Y > y] is (1 + G·y/2) times the density, which Edgeworth's series gives for a small skew.
    density = stats.pearson3.pdf(1.5, skew) if skew > 0.01 else phi(1.5) * (1 + skew / 6 * (1.5**3 - 4.5))
    ends = array(1.5), array(INF)
    found = pearson3.interval_moments(*ends, skew)[0] * pearson3.chance_between(*ends, skew)
    assert found == close([(1 + 0.75 * skew) * density], 1e-9)


@pytest.mark.parametrize(
    ("family", "given", "cause"),
    [
        ("nromal", {}, "unknown distribution.*normal"),
        ("normal", {"mean": 1, "sigma": 1}, "'sigma' is not a parameter"),
        ("normal", {"mean": 1}, "but it is given mean$"),
        ("normal", {}, "given nothing"),
        ("exponential", {"mean": 0}, "`mean` must be greater than 0"),
        ("mixture", {"weights": [1, 1], "means": [1, 2], "sds": [1, 0]}, "`sds` must be greater"),
        ("normal", {"mean": 0, "cov": 1}, "needs a mean other than 0"),
        ("beta", {"mean": 0, "sd": 0.1}, "must lie between 0 and 1"),
        ("beta", {"mean": 1, "sd": 0.1}, "must lie between 0 and 1"),
        ("beta", {"mean": 3, "sd": 2, "min": 2, "max": 7}, "below 2$"),
        ("triangular", {"min": 2, "mode": 1, "max": 3}, "`mode` must lie"),
        ("triangular", {"min": 2, "mode": 4, "max": 3}, "`mode` must lie"),
        ("empirical", {"values": []}, "of 1 or more"),
        ("gamma", {"mean": 1e200, "sd": 1}, "too extreme"),
    ],
)
def test_each_impossible_parameter_has_its_own_message(family, given, cause):
    with refused(cause):
        distribution(family, **given)


def test_conversions_at_their_extremes():
    assert parameters.weibull_from_moments(1, 1e-3)["shape"] == close(math.pi / math.sqrt(6) * 1e3, 1e-3)
    assert parameters.weibull_from_moments(24, 24 * 69**0.5) == pytest.approx({"shape": 0.25, "scale": 1}, 1e-11)
    assert distribution("lognormal", median=2, error_factor=1.5).ppf(0.95) == close(3)
    assert distribution("normal", mean=1, cov=0.2).sd == 0.2
    assert distribution("mixture", weights=[0.1, 0.3], means=[0, 4], sds=[1, 1]).moments == close([3, 2])
