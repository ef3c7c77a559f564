import json
import math

import numpy as np
import pytest
from scipy import integrate, special

from searoom.errors import InputError
from searoom.stats.counts import binomial_interval
from searoom.stats.distributions import NormalMixture, distribution, restore
from searoom.stats.mixture import fit_mixture
from searoom.stats.sampling import Joint, normal_points
from searoom.stats.sensitivity import sobol_indices

CONTINUOUS = [
    distribution("gev", location=10, scale=2, shape=0.15),
    distribution("generalized-pareto", scale=2, shape=-0.2, location=1),
    distribution("log-pearson3", geometric_mean=10, log10_sd=0.2, skew=-0.6),
    distribution("log-pearson3", geometric_mean=10, log10_sd=0.1, skew=0.6),
    distribution("weibull", shape=1.5, scale=3).truncated(1, 4).scaled(2),
    distribution("gumbel", location=3, scale=2),
    distribution("rayleigh", mean=3),
    distribution("exponential", mean=3),
    distribution("triangular", min=1, mode=2, max=6),
    distribution("normal", mean=0, sd=1).truncated(9, math.inf),
    NormalMixture(np.array([0.5, 0.3]), np.array([0.0, 4.0]), np.array([1.0, 0.5]), (-8, 8)),
]


@pytest.mark.parametrize("one", CONTINUOUS, ids=lambda one: one.family)
def test_density_quantiles_and_moments_agree(one):
    one = restore(json.loads(json.dumps(one.stored())))
    scores = np.array([-5.0, -1.0, 0.3, 5.0])
    assert one.cdf(one.from_normal(scores)) == pytest.approx(special.ndtr(scores), rel=1e-6)
    assert one.sf(one.isf(1e-6)) == pytest.approx(1e-6, rel=1e-6)
    x = one.from_normal(np.linspace(-7, 7, 8001))
    assert integrate.trapezoid(one.pdf(x), x) == pytest.approx(1, rel=1e-3)
    assert integrate.trapezoid(x * one.pdf(x), x) == pytest.approx(one.mean, rel=1e-3)
    assert integrate.trapezoid((x - one.mean) ** 2 * one.pdf(x), x) == pytest.approx(one.sd**2, rel=2e-3)


@pytest.mark.parametrize("family", ["normal", "lognormal", "gamma", "weibull", "gumbel", "uniform", "beta"])
def test_a_mean_and_sd_are_kept(family):
    assert distribution(family, mean=0.3, sd=0.1).moments == pytest.approx((0.3, 0.1))


def test_a_positive_gev_shape_is_a_heavy_tail():
    gev = distribution("gev", location=0, scale=1, shape=0.6)
    assert gev.cdf(2) == pytest.approx(math.exp(-(2.2 ** (-1 / 0.6))))
    assert gev.sd == math.inf


def test_truncation_renormalises():
    cut = distribution("rayleigh", scale=0.6).truncated(0, 1)
    assert cut.pdf(0.5) == pytest.approx(0.5 / 0.36 * math.exp(-0.25 / 0.72) / (1 - math.exp(-1 / 0.72)))
    counts = distribution("poisson", mean=2).truncated(1, math.inf)
    assert counts.mean == pytest.approx(2 / (1 - math.exp(-2)), rel=1e-3)
    assert counts.ppf(1e-9) == 1


def test_no_hits_give_the_rule_of_three():
    assert binomial_interval(0, 10_000) == pytest.approx((0, 3e-4), rel=2e-3)


def test_bic_finds_the_lanes_and_whether_there_are_strays():
    rng = np.random.default_rng(1)
    lanes = np.concatenate([rng.normal(-100, 30, 5000), rng.normal(80, 20, 3000)])
    assert fit_mixture(lanes, uniform=(-600, 600)).distribution.uniform is None
    mixture = fit_mixture([*lanes, *rng.uniform(-600, 600, 400)], uniform=(-600, 600)).distribution
    assert mixture.means == pytest.approx([-100, 80], abs=1.5)
    assert mixture.sds == pytest.approx([30, 20], rel=0.04)
    assert mixture.uniform_weight == pytest.approx(400 / 8400, rel=0.15)


@pytest.mark.parametrize("design", ["latin-hypercube", "sobol"])
def test_each_stratum_gets_one_point(design):
    strata = np.floor(64 * special.ndtr(normal_points(design, 3, 64, np.random.default_rng(1))))
    assert (np.sort(strata) == np.arange(64)).all()


def test_samples_have_the_pearson_correlation_asked_for():
    marginals = {"a": distribution("exponential", mean=1), "b": distribution("gumbel", mean=5, sd=2)}
    drawn = Joint(marginals, [("a", "b", -0.6)]).sample(np.random.default_rng(1), 2**16, "sobol")
    assert np.corrcoef(drawn["a"], drawn["b"])[0, 1] == pytest.approx(-0.6, abs=0.003)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([("a", "b", -0.8)], "can reach only -0.645"),
        ([("a", "b", 0.9), ("a", "c", 0.9), ("b", "c", -0.5)], "not positive definite"),
        ([("a", "b", 0.1), ("b", "a", 0.2)], "once"),
    ],
)
def test_impossible_correlations_are_refused(pairs, message):
    with pytest.raises(InputError, match=message):
        Joint(dict.fromkeys("abc", distribution("exponential", mean=1)), pairs)


def test_correlated_inputs_share_one_sobol_index():
    joint = Joint(dict.fromkeys("abc", distribution("normal", mean=1000, sd=1)), [("a", "c", 0.5)])
    indices = sobol_indices(lambda x: x["a"] + x["b"] + x["c"], joint, 2048, np.random.default_rng(1))
    assert joint.groups() == [[0, 2], [1]]
    assert indices.first_order == pytest.approx([0.75, 0.25], abs=0.01)
