"""Fits, their tests and their intervals, against scipy.stats and exact sampling distributions."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from searoom.stats import bootstrap, estimators, fitting, goodness, mixture
from searoom.stats.distributions import UNBOUNDED, Empirical, NormalMixture, distribution
from searoom.stats.fitting import Estimator, Fit, fit
from searoom.stats.simplex import minimise
from tests.formulas.closed_forms import INF, NAN, array, close, phi
from tests.formulas.general.support import midpoints, refused, rng

SCORES = stats.norm.ppf(midpoints(40))


def numbers(parameters):
    return [float(np.squeeze(value)) for value in parameters.values()]


@pytest.mark.parametrize("shape", [-2.5, 0.31])
def test_a_gev_far_from_gumbels_by_moments(shape):
    mean, variance, skew = stats.genextreme.stats(-shape, 5, 3, "mvs")
    found = estimators.BY_MOMENTS["gev"](array(mean), array(variance**0.5), array(skew))
    assert numbers(found) == close([5, 3, shape], 1e-9)


@pytest.mark.parametrize("shape", [-4, 1e-7, 0.95])
def test_a_gev_by_hoskings_l_moments(shape):
    gamma = math.gamma(1 - shape)
    moments = 5 + 3 * (gamma - 1) / shape, 3 * (2**shape - 1) * gamma / shape, 2 * (3**shape - 1) / (2**shape - 1) - 3
    assert numbers(estimators.BY_L_MOMENTS["gev"](*map(array, moments))) == close([5, 3, shape], 3e-4, 1.02e-4)


@pytest.mark.parametrize("shape", [0.02, 5e4])
def test_a_gamma_of_extreme_shape(shape):
    scale = math.exp(math.lgamma(shape + 0.5) - math.lgamma(shape)) / math.sqrt(math.pi)
    assert numbers(estimators.BY_L_MOMENTS["gamma"](array(shape), array(scale), 0)) == close([shape, 1], 1e-6)
    x = np.sort(stats.gamma.ppf(midpoints(20), shape))
    assert numbers(estimators.BY_LIKELIHOOD["gamma"](x[None])) == close(stats.gamma.fit(x, floc=0)[::2], 1e-6)


def test_gumbels_likelihood_equations_hold_to_the_last_digits():
    x = np.array([[1, 2, 2.5, 4, 30], [0, 9, 9.5, 9.7, 10]])
    found = estimators.BY_LIKELIHOOD["gumbel"](x)
    z = (x - found["location"]) / found["scale"]
    assert [np.exp(-z).mean(1), (z * (1 - np.exp(-z))).mean(1)] == close(np.ones((2, 2)), 1e-13)


def test_log_pearson_by_the_moments_of_the_logarithms():
    logs = array(1, 1.2, 1.3, 1.7, 2.6)
    expected = [10 ** logs.mean(), logs.std(ddof=1), stats.skew(logs, bias=False)]
    assert numbers(fit(10**logs, "log-pearson3", "moments").parameters) == close(expected)
    # Hosking's L-skewness of a gamma distribution of shape 4, whose skew is 1.
    found = estimators.BY_L_MOMENTS["log-pearson3"](array(2), array(35 / 32), array(0.164660))
    assert numbers(found) == close([100, 2, 1], 1e-4)


@pytest.mark.parametrize(
    ("family", "truth", "peer", "fixed"),
    [
        ("gev", (-0.2, 50, 3), stats.genextreme, {}),
        ("generalized-pareto", (0.3, 0, 2), stats.genpareto, {"floc": 0}),
        ("beta", (0.6, 3), stats.beta, {"floc": 0, "fscale": 1}),
    ],
)
def test_a_search_finds_the_greatest_likelihood(family, truth, peer, fixed):
    x = peer.ppf(midpoints(20), *truth)
    found = fit(x, family)
    best = peer.fit(x, *truth[: peer.numargs], **fixed)
    assert (found.log_likelihood, found.at_limit) == (close(peer.logpdf(x, *best).sum(), abs=1e-6), None)


def test_a_negative_binomials_mean_is_the_samples():
    x = array(0, 0, 1, 1, 2, 4, 7, 13)

    def cost(size):
        return -stats.nbinom.logpmf(x, size, size / (size + 3.5)).sum()

    best = optimize.minimize_scalar(cost, bounds=(0.1, 10))
    found = fit(x, "negative-binomial")
    assert (numbers(found.parameters), found.at_limit) == (close([3.5, 1 / best.x], 1e-4), None)
    assert fit([2, 3, 3, 4], "negative-binomial", "moments").parameters["dispersion"] == close(0, abs=1e-7)


def test_every_search_has_a_start_that_holds_the_sample():
    x = array(10, 11, 14, 28, 29, 29.5, 29.8, 30)[None]
    for family in ("triangular", "gev", "log-pearson3"):
        estimator = Estimator(family)
        costs = [estimator._cost(x, start)[0] for start in estimator._starts(x)]
        assert np.isfinite(costs if family == "triangular" else costs[-1]).all()
    starts = Estimator("triangular")._starts(x)
    assert [numbers(start) for start in starts] == close([[9, 31, mode] for mode in (10.4, 15, 20, 25, 29.6)])


@pytest.mark.parametrize(
    ("family", "name", "ends", "others"),
    [
        ("gev", "shape", (-1, 2), {"location": 2, "scale": 50}),
        ("generalized-pareto", "shape", (-1, 5), {"scale": 50, "location": 0}),
        ("log-pearson3", "skew", (-2, 2), {"geometric_mean": 2, "log10_sd": 5}),
    ],
)
def test_a_shape_is_kept_where_the_likelihood_has_a_maximum(family, name, ends, others):
    shapes = array(ends[0], ends[0] + 0.009, ends[0] + 0.0105, ends[1] - 0.009, ends[1])
    costs = Estimator(family)._cost(np.tile([1.0, 2, 3], (5, 1)), others | {name: shapes[:, None]})
    assert np.isfinite(costs).tolist() == [False, True, True, True, False]
    fits = [Fit(Estimator(family), None, {name: shape}, None, 0, 3) for shape in shapes]
    assert [each.at_limit for each in fits] == [name, name, None, name, name]
    assert Fit(Estimator(family, "moments"), None, {name: ends[0]}, None, 0, 3).at_limit is None


@pytest.mark.parametrize(("method", "scale"), [("moments", 1), ("l-moments", 1 / math.sqrt(math.pi))])
def test_the_mismatch_of_moments_is_relative_to_the_samples_scatter(method, scale):
    x = array(1, 2, 4, 8, 15)[None]
    seen = [6, x.std(ddof=1), stats.skew(x[0], bias=False)] if method == "moments" else stats.lmoment(x[0], [1, 2, 3])
    gaps = [(9 - 6) / seen[1], 2 * scale / seen[1] - 1]
    found = Estimator("normal", method).mismatch(x, {"mean": np.array([[9.0]]), "sd": np.array([[2.0]])})
    assert found == close([np.sum(np.square(gaps))], 1e-6)
    # A GEV without a shape is Gumbel's.
    gumbel = [2 * np.euler_gamma, *([2.565100, 1.139547] if method == "moments" else [2 * math.log(2), 0.169925])]
    gaps = [(gumbel[0] - 6) / seen[1], gumbel[1] / seen[1] - 1, gumbel[2] - seen[2]]
    given = {name: np.array([[value]]) for name, value in (("location", 0.0), ("scale", 2.0), ("shape", 0.0))}
    assert Estimator("gev", method).mismatch(x, given) == close([np.sum(np.square(gaps))], 1e-5)


@pytest.mark.parametrize("method", ["maximum-likelihood", "moments", "l-moments"])
def test_a_poisson_without_its_zeros(method):
    rate = fit([1, 1, 2, 2, 3, 6], "poisson", method, truncate=(1, INF)).parameters["mean"]
    assert rate / -math.expm1(-rate) == close(2.5, 1e-4)


@pytest.mark.parametrize(
    ("family", "window", "options", "idle"),
    [
        ("lognormal", (0, INF), {}, True),
        ("exponential", (0.05, INF), {}, False),
        ("exponential", (0, 5), {}, False),
        ("beta", (0, 1), {"method": "moments"}, True),
        ("generalized-pareto", (0.05, INF), {"threshold": 0.05, "method": "moments"}, True),
    ],
)
def test_truncation_where_a_family_has_no_probability_is_idle(family, window, options, idle):
    found = fit([0.1, 0.2, 0.3, 0.5, 0.9], family, truncate=window, **options)
    assert found.estimator.window == (UNBOUNDED if idle else window)


@pytest.mark.parametrize(
    ("values", "family", "options", "cause"),
    [
        ([1, 2], "poisson", {}, "at least 3 values"),
        ([1, 2, 3, 4, NAN], "normal", {}, "missing"),
        ([0, 0, 0], "poisson", {}, "constant"),
        ([1e9, 1e9, 1e9, 1e9, 1e9 + 1e-4], "normal", {}, "constant"),
        ([1, 2, 3, 4, 5], "normal", {"truncate": (2, 4)}, "2 of the 5 values break this, such as 1"),
        ([-1, 2, 3], "poisson", {}, "whole numbers"),
        ([-0.5, 2, 3, 4, 5], "exponential", {}, "0 or more"),
        ([0, 2, 3, 4, 5], "gamma", {}, "above 0"),
        ([0, 0.2, 0.3, 0.4, 1], "beta", {}, "2 of the 5"),
        ([1, 2, 3], "negative-binomial", {"method": "l-moments"}, "cannot be fitted by"),
        ([1, 2, 3, 4, 5], "mixture", {"method": "moments"}, "cannot be fitted by"),
        ([3, 4.7, 4.8, 4.9, 5], "exponential", {"method": "moments", "truncate": (1, 5)}, "no exponential"),
    ],
)
def test_samples_that_a_family_cannot_take(values, family, options, cause):
    with refused(cause):
        fit(values, family, **options)


def test_samples_that_only_just_serve():
    assert fit([1, 1, 1], "poisson").parameters == {"mean": 1}
    assert fit(array(1, 2, 3, 4, 5) * 1e-20, "normal").parameters["mean"] == close(3e-20)
    assert fit([0, 5, 5, 5, 5, 5], "uniform", "moments").log_likelihood == -INF
    assert fit([1, 2, 3, 4, 5], "empirical").parameter_count == 0


def test_the_simplex_shrinks_as_nelder_and_mead_do():
    def rough(point):
        return np.abs(point[0]) ** 0.3 + 2 * np.abs(point[1] - 0.37) ** 0.3 + np.sin(9 * point[0])

    own, peers = [], []
    minimise(lambda points, _: own.extend(points.tolist()) or rough(points.T), np.array([[0.3, 1.0]]), 1, 1e-9)
    options = {"initial_simplex": [[0.3, 1], [1.3, 1], [0.3, 2]], "maxfev": 80}
    optimize.minimize(lambda at: peers.append(at.tolist()) or rough(at), [0, 0], method="Nelder-Mead", options=options)
    assert own[:80] == close(peers[:80], abs=1e-9)


def test_chi_square_in_classes_of_equal_chance():
    ranks = array(0, 0.1, 0.2, 0.25, 0.6, 0.7, 0.8, 1)
    distance, anderson, chi_square = goodness.continuous_statistics(ranks[None], 4)[:, 0]
    assert [distance, chi_square] == close([8**0.5 / 4, stats.chisquare([4, 0, 2, 2])[0]])
    assert math.isfinite(anderson)
    assert [goodness.class_count(size) for size in (9, 10, 100)] == [1, 2, 13]


def test_classes_and_steps_of_counts():
    assert goodness.count_classes(Empirical(np.arange(8)), 20).tolist() == [1, 3, 5]
    # 1,024 values have 32 classes, and none need be narrower than half of one.
    assert goodness.count_classes(Empirical(np.arange(128)), 1024).tolist() == list(range(1, 127, 2))
    law = distribution("poisson", mean=1e6)
    steps = goodness.count_steps(law)
    expected = stats.poisson.ppf([1e-5, 1e-5, 1e-4, 1e-3, 0.999, 0.9999], 1e6) - [1, 0, 0, 0, 0, 0]
    assert (len(steps), steps[[0, 1, 2, 3, -2, -1]].tolist()) == (204, expected.tolist())


@pytest.mark.parametrize(
    ("x", "step"),
    [
        (np.repeat(np.arange(4.0), 5), 0),
        (np.append(np.arange(94.0), [0] * 6), 1),
        (np.append(np.arange(95.0), [0] * 5), 0),
        (np.repeat([0, 1, 2, 3, 4.00095], 5), 1),
        (np.repeat([0, 1, 2, 3, 4.00105], 5), 0),
        (np.repeat([0, 1, 2, 3, 4.9], 5), 0),
    ],
)
def test_rounding_needs_ties_and_five_even_steps(x, step):
    assert goodness.rounding_step(np.sort(x)) == step


def test_p_values_count_the_sample_itself_and_skip_failed_refits():
    resampled = np.array([[1, 2, 3, 9], [4, 5, 6, NAN], [7, 8, 9, 9]])
    tests = bootstrap.p_values_of(array(2, 7, 6), resampled, 16, 1)
    assert [tuple(vars(test).values()) for test in tests.values()] == [(0.5, 0.75, None), (7, 0.25, None), (6, 1, 1)]
    assert "chi_square" not in bootstrap.p_values_of(array(2, 7, 6), resampled, 16, 0)
    assert bootstrap.percentile_interval(np.arange(1.0, 400)) == close([10, 390])


@pytest.mark.parametrize("family", ["normal", "lognormal"])
def test_a_normal_samples_intervals_are_students_and_chi_squares(family):
    x = 5 + 0.5 * stats.norm.ppf(midpoints(6))
    found = bootstrap.assess(fit(x if family == "normal" else np.exp(x), family), rng(), 12_000)
    location, spread = found.intervals.values()
    half = stats.t.ppf(0.975, 5) * stats.sem(x)
    assert (location if family == "normal" else np.log(location)) == close([5 - half, 5 + half], abs=0.08 * half)
    assert spread == close(x.std() * np.sqrt(6 / stats.chi2.ppf([0.975, 0.025], 5)), 0.06)
    assert found.level_intervals([0.5])[:, 0] == close(location)
    assert (found.rounding_step, "chi_square" in found.tests) == (0, False)


@pytest.mark.parametrize(
    ("family", "estimate", "refit", "plausible"),
    [
        ("gumbel", {"location": 10, "scale": 2}, [13, 6], [9, 2 / 3]),
        ("gev", {"location": 10, "scale": 2, "shape": 0.1}, [13, 6, 0.3], [9, 2 / 3, -0.1]),
        ("weibull", {"shape": 2, "scale": 1}, [6, 2], [2 / 3, 1 / 8]),
        ("log-pearson3", {"geometric_mean": 1, "log10_sd": 2, "skew": 0}, [8, 6, 0.5], [0.5, 2 / 3, -0.5]),
        ("triangular", {"min": 1, "mode": 3, "max": 9}, [2, 4, 7], [0, 4, 11]),
        ("poisson", {"mean": 2}, [3], [3]),
    ],
)
def test_a_refit_is_mirrored_in_units_of_its_own_spread(family, estimate, refit, plausible):
    found = Fit(Estimator(family), distribution(family, **estimate), estimate, np.zeros(9), 0, 2)
    assert numbers(bootstrap._plausible(found, dict(zip(estimate, refit, strict=True)), 9)) == close(plausible)


def test_the_ends_of_a_large_uniform_sample_err_as_one_over_its_size():
    found = bootstrap.assess(fit(midpoints(8000), "uniform"), rng(), 100)
    assert list(found.standard_errors.values()) == close([1 / 8000] * 2, 0.25)


def test_a_poissons_limits_are_garwoods_and_its_classes_expect_five():
    x = stats.poisson.ppf(midpoints(50), 3)
    found = bootstrap.assess(fit(x, "poisson"), rng(), 200)
    assert found.intervals["mean"] == close(stats.chi2.ppf([0.025, 0.975], [2 * x.sum(), 2 * x.sum() + 2]) / 100)
    assert found.standard_errors["mean"] == close(math.sqrt(3 / 50), 0.12)
    assert (found.tests["chi_square"].degrees_of_freedom, found.rounding_step) == (3, 0)
    assert found.tests["anderson_darling"].p_value > 0.9


@pytest.mark.parametrize(
    ("family", "given", "window"),
    [
        ("gamma", {"shape": 4, "scale": 3}, UNBOUNDED),
        ("negative-binomial", {"mean": 6, "dispersion": 0.4}, UNBOUNDED),
        ("gamma", {"shape": 1, "scale": 3}, (9, INF)),
    ],
)
def test_resamples_have_the_fitted_moments(family, given, window):
    law = distribution(family, **given).truncated(*window)
    drawn = bootstrap._draw(Fit(Estimator(family, window=window), law, given, None, 0, 2), rng(), (2, 3000))
    assert [drawn.mean(), drawn.std()] == close(law.moments, 0.04)


def test_a_mixture_of_one_component_has_a_normal_samples_errors():
    found = fit(3 + 2 * stats.norm.ppf(midpoints(2400)), "mixture", max_components=1)
    assessed = bootstrap.assess(found, rng(), 40)
    assert [assessed.standard_errors[name] for name in ("mean_1", "sd_1")] == close([2 / 49, 2 / 69.3], 0.25)
    assert np.mean(assessed.intervals["mean_1"]) == close(3, 0.01)
    assert assessed.tests["chi_square"].degrees_of_freedom == round(2 * 600**0.4) - 3


def test_each_component_needs_five_values():
    lanes = np.concatenate([SCORES[::8], 50 + SCORES[::8], 90 + SCORES[::8]])
    counts = [[one.parameter_count for one in mixture.mixture_candidates(x)] for x in (lanes[:9], lanes[:10], lanes)]
    assert counts == [[2], [2, 5], [2, 5, 8]]
    for strays, sizes in ((3, [2]), (5, [2, 5])):
        x = np.append(SCORES, 80 + np.arange(strays))
        assert [one.parameter_count for one in mixture.mixture_candidates(x, max_components=2)] == sizes
    assert mixture.fit_mixture([1, 3]).distribution.moments == close([2, 1])
    for x in ([1], [2, 2], [1, 2, INF]):
        with refused("two different values"):
            mixture.fit_mixture(x)


def test_strays_go_to_the_uniform_part():
    x = np.append(np.tile(SCORES, 2), np.linspace(-990, 990, 20))
    found = mixture.fit_mixture(x, max_components=1, uniform=(-990, 990), min_sd=0.1)
    parts = found.distribution
    assert [found.parameter_count, parts.uniform_weight, parts.sds[0]] == close([3, 0.2, SCORES.std()], 0.01)


def test_a_narrow_lane_within_a_wide_one_is_found():
    x = np.concatenate([10 * stats.norm.ppf(midpoints(300)), 7 + 0.3 * SCORES])
    parts = mixture.fit_mixture(x, max_components=2).distribution
    assert [parts.weights, parts.means, parts.sds] == close([[0.882, 0.118], [0, 7], [10, 0.3]], 0.04, 0.03)


def test_a_split_component_keeps_its_weight_mean_and_nearly_its_variance():
    x, smaller = np.append(10 + 2 * SCORES, [30] * 6), NormalMixture(array(1), array(10), array(2))
    by_rank, apart, nested, added = mixture._starts(x, 2, None, smaller, 0.1)
    assert by_rank.means == close([x[:23].mean(), x[23:].mean()])
    assert [apart.moments, nested.moments] == close([[10, 2], [10, 2 * 1.25**0.5]])
    # The new component is as wide as one of the histogram's 40 bins, and stands in the last.
    width = np.ptp(x) / 40
    assert [added.weights[1], added.means[1], added.sds[1]] == close([1 / 21, 30 - width / 2, width])
    whole, core = mixture._starts(np.arange(101.0), 1, (0, 100), None, 0.1)
    assert [whole.uniform_weight, core.means[0], core.sds[0]] == close([0.05, 50, 20])


def test_one_step_of_expectation_maximisation():
    start = NormalMixture(array(0.5, 0.5), array(50, 1), array(1, 1))
    found = mixture.refine(array(0, 4, 52), array(3, 1, 4), start, 0.3, UNBOUNDED, 1)
    assert [found.weights, found.means, found.sds] == close([[0.5, 0.5], [1, 52], [3**0.5, 0.3]])


def test_a_components_moments_outside_a_window():
    expected = [
        sum(integrate.quad(lambda x, n=n: x**n * phi(x / 2) / 2, *ends)[0] for ends in ((-30, -1), (3, 30)))
        for n in range(3)
    ]
    assert mixture._outside(array(5), array(2), (4, 8))[:, 0] == close(expected, 1e-7)


def test_the_narrowest_component():
    assert mixture.narrowest_sd(array(*[5] * 9, 6)) == close(0.3)
    assert mixture.narrowest_sd(np.append(np.arange(0, 36.0, 2), [0, 2])) == close(0.18, 0.1)
    assert mixture.narrowest_sd(np.append(np.arange(0, 34.0, 2), [0, 2, 4])) == 1.5


def test_condensing_keeps_the_count_and_the_mean():
    x = np.sort(rng().lognormal(size=5000))
    points, counts = mixture._condensed(x)
    assert (counts.sum(), counts @ points, points[-1], counts.max()) == close([5000, x.sum(), x[-1], 9])
    assert fitting.mixture_parameters(NormalMixture(array(1), array(2), array(3))) == {
        "weight_1": 1,
        "mean_1": 2,
        "sd_1": 3,
    }


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_search_steps_in_units_of_the_samples_scatter(unit):
    x = unit * stats.truncnorm.ppf(midpoints(12), -1, 9)[None]
    estimator, start = Estimator("normal", window=(-unit, INF)), {"mean": 0.8 * unit, "sd": 0.6 * unit}
    found = estimator.distribution(dict(zip(start, numbers(estimator.estimate(x, start)), strict=True)))
    # At the greatest likelihood, a truncated normal has the sample's own mean and variance.
    assert found.moments == close([x.mean(), x.std()], abs=0.03 * unit)


def test_the_simplex_gives_its_best_corner():
    assert minimise(lambda points, _: points[:, 0] ** 2, np.array([[-3.0]]), 1, 100).tolist() == [[-2]]


def test_a_truncated_mixture_is_resampled_within_its_window():
    parent = NormalMixture(array(1), array(0), array(1))
    found = Fit(Estimator("normal-mixture", window=(-1, 2)), parent.truncated(-1, 2), {"mean_1": 0}, SCORES, 0, 2)
    drawn = bootstrap._resample_mixture(found, rng(), 2, 40, lambda x, _: x[:, [0, -1]].T)
    assert (drawn.statistics[0] > -1).all() and (drawn.statistics[1] < 2).all()


def test_a_standard_error_is_the_scatter_of_the_refits():
    found = fit(SCORES, "normal")
    assessed = bootstrap.assess(found, rng(), 2)
    assert assessed.standard_errors["sd"] == close(np.ptp(assessed.intervals["sd"]) / math.sqrt(2))
    # The default is 499 resamples, so no p-value is below one in 500.
    assert bootstrap.assess(fit(np.exp(3 * SCORES), "normal"), rng()).tests["anderson_darling"].p_value == 1 / 500


def test_a_search_is_resampled_at_300_values():
    x = stats.expon.ppf(midpoints(400) * 0.9)
    found = bootstrap.assess(fit(x, "exponential", truncate=(0, 2.31)), rng(), 2)
    assert found.tests["chi_square"].degrees_of_freedom == round(2 * 300**0.4) - 2


def test_a_new_component_starts_where_the_excess_is_most_significant():
    # In bins of width 1, 100 are expected at the centre and 5 at 12. The excesses are 25, 11 and, at the ends, 1.
    x = np.concatenate([5 * stats.norm.ppf(midpoints(1250)), [-20, 20], [0.5] * 25, [12.5] * 11, [17.5] * 3])
    *_, added = mixture._starts(np.sort(x), 2, None, NormalMixture(array(1), array(0), array(5)), 0.1)
    assert added.means[1] == 12.5


def test_a_fit_tries_three_components_and_keeps_the_best_of_its_starts():
    lanes = np.concatenate([40 * lane + SCORES[::4] for lane in range(4)])
    assert fit(lanes, "mixture").parameter_count == 8
    # A triangle's likelihood has a peak at every value, and the highest is at the cluster near 1.
    x = array(0.9, 1, 1.1, 1.2, 1.3, 9, 9.1, 9.2)
    assert fit(x, "triangular").parameters["mode"] < 1.3
