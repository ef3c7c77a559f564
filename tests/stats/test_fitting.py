import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.fit_coverage import TRUTHS, coverage
from searoom.errors import InputError
from searoom.stats.bootstrap import assess
from searoom.stats.distributions import distribution
from searoom.stats.fitting import fit

METHODS = ["maximum-likelihood", "moments", "l-moments"]


def quantiles(true, size=1500):
    return true.ppf((np.arange(size) + 0.5) / size)


@pytest.mark.parametrize(
    ("family", "method"), [(f, m) for f in TRUTHS for m in METHODS if (f, m) != ("negative-binomial", "l-moments")]
)
def test_known_parameters_are_recovered(family, method):
    # A third moment needs the far tail.
    size = 20_000 if method == "moments" else 1000
    found = fit(quantiles(distribution(family, **TRUTHS[family]), size), family, method)
    assert found.parameters == pytest.approx(TRUTHS[family], rel=0.03, abs=0.03)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", ["normal", "lognormal", "weibull", "rayleigh", "poisson"])
def test_a_truncated_sample_gives_its_parent(family, method):
    whole = distribution(family, **TRUTHS[family])
    window = float(whole.ppf(0.3)), float(whole.ppf(0.97))
    found = fit(quantiles(whole.truncated(*window)), family, method, truncate=window)
    assert found.parameters == pytest.approx(TRUTHS[family], rel=0.03)


def test_a_truncated_mixture_gives_its_parent():
    true = distribution("normal-mixture", weights=[0.4, 0.6], means=[0, 5], sds=[1, 1.5])
    found = fit(quantiles(true.truncated(-0.5, 7)), "normal-mixture", truncate=(-0.5, 7))
    assert list(found.parameters.values()) == pytest.approx([0.4, 0, 1, 0.6, 5, 1.5], abs=0.05)
    lower, upper = assess(found, np.random.default_rng(1), 39).intervals["mean_2"]
    assert 4.5 < lower < 5 < upper < 5.5


@pytest.mark.parametrize(
    ("family", "theirs", "fixed"),
    [("gev", stats.genextreme, {}), ("weibull", stats.weibull_min, {"floc": 0}), ("gamma", stats.gamma, {"floc": 0})],
)
def test_the_likelihood_is_as_high_as_scipys(family, theirs, fixed):
    x = distribution(family, **TRUTHS[family]).sample(np.random.default_rng(2), 80)
    assert fit(x, family).log_likelihood == pytest.approx(theirs.logpdf(x, *theirs.fit(x, **fixed)).sum(), abs=1e-4)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_fit_does_not_depend_on_the_unit(scale):
    x = distribution("gev", **TRUTHS["gev"]).sample(np.random.default_rng(2), 80)
    assert fit(scale * x, "gev").distribution.isf(0.01) == pytest.approx(
        scale * fit(x, "gev").distribution.isf(0.01), rel=1e-4
    )


def test_statistics_and_bootstrap_p_values_match_scipys():
    x = np.random.default_rng(3).gamma(9, 1, 60)
    found = fit(x, "normal", "moments")
    tests = assess(found, np.random.default_rng(1), 1999).tests
    for ours, name in (("kolmogorov_smirnov", "ks"), ("anderson_darling", "ad")):
        theirs = stats.goodness_of_fit(stats.norm, x, statistic=name, n_mc_samples=1999, rng=1)
        assert tests[ours].statistic == pytest.approx(theirs.statistic)
        assert tests[ours].p_value == pytest.approx(theirs.pvalue, abs=0.04)
    assert tests["kolmogorov_smirnov"].p_value < stats.kstest(x, found.distribution.cdf).pvalue


@pytest.mark.parametrize("size", [12, 20_000])
def test_a_normal_means_interval_is_students(size):
    x = np.random.default_rng(4).normal(5, 2, size)
    lower, upper = assess(fit(x, "normal"), np.random.default_rng(1), 1999).intervals["mean"]
    assert (upper - lower) / 2 == pytest.approx(stats.t.ppf(0.975, size - 1) * stats.sem(x), rel=0.07)


def test_rounding_alone_rejects_nothing():
    x = np.random.default_rng(5).normal(12, 1.5, 20_000).round(1)
    assert assess(fit(x, "normal"), np.random.default_rng(1), 99).tests["anderson_darling"].p_value > 0.05


@pytest.mark.parametrize(
    ("family", "method"),
    [
        ("normal", METHODS[0]),
        ("weibull", METHODS[0]),
        ("gamma", METHODS[1]),
        ("gev", METHODS[2]),
        ("uniform", METHODS[0]),
    ],
)
def test_intervals_cover_at_about_their_rate(family, method):
    assert all(0.89 <= share <= 0.99 for share in coverage(family, 200, method=method).values())


@pytest.mark.slow
@pytest.mark.parametrize(("family", "lowest"), [("gev", -math.inf), ("negative-binomial", -math.inf), ("normal", 9)])
def test_intervals_of_searched_fits_cover_too(family, lowest):
    assert min(coverage(family, 150, window=(lowest, math.inf)).values()) >= 0.88


@pytest.mark.parametrize(
    ("values", "family", "message"),
    [
        ([1, 2, 3], "normal", "at least 5 values"),
        ([2] * 9, "normal", "constant"),
        ([0, 1, 2, 3, 4], "lognormal", "above 0; 1 of the 5 values"),
        ([0.1, 0.2, 0.5, 0.7, 1], "beta", "strictly between"),
        ([1, 2, 2.5], "poisson", "whole numbers"),
        ([1, 2, 3, 4, math.inf], "normal", "infinite"),
    ],
)
def test_unfit_samples_are_refused(values, family, message):
    with pytest.raises(InputError, match=message):
        fit(values, family)
