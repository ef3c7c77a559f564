"""Bulletin 17C (England and others 2019). Its examples are in searoom.validation.cases.floods."""

import numpy as np
import pytest
from scipy import integrate, stats

from searoom.errors import InputError
from searoom.models.floods import bulletin17c, frequency, low_floods
from searoom.models.floods.record import FloodRecord
from searoom.stats import pearson3
from searoom.validation.cases import floods
from tests.formulas.closed_forms import array, close

INF = np.inf


@pytest.mark.parametrize("case", list(floods.cases()), ids=lambda case: case.quantity)
def test_the_published_examples(case):
    assert not case.missed


@pytest.mark.parametrize("skew", [-1.4, -0.9, -0.05, 0, 1e-4, 0.7, 2])
@pytest.mark.parametrize("ends", [(1, 2), (-INF, -0.5), (0.3, INF), (-0.4, 0.2)])
def test_moments_on_an_interval_are_its_integrals(skew, ends):
    bound = -2 / skew if abs(skew) > 0.1 else None
    low, high = np.clip(ends, bound if bound and skew > 0 else -35, bound if bound and skew < 0 else 35)
    raw = [
        integrate.fixed_quad(lambda y, power=power: y**power * stats.pearson3.pdf(y, skew), low, high, n=400)[0]
        for power in range(4)
    ]
    assert pearson3.chance_between(*map(np.array, ends), skew) == close(raw[0], 2e-5)
    assert pearson3.interval_moments(*map(np.array, ends), skew) == close(np.array(raw[1:]) / raw[0], 2e-5)


def test_an_interval_beyond_the_range_is_its_nearer_end():
    assert np.ravel(pearson3.interval_moments(array(3), array(4), -1.0)) == close([3, 9, 27])
    assert np.ravel(pearson3.interval_moments(array(-INF), array(-3), 1.0)) == close([-3, 9, -27])


def test_a_far_tail_keeps_its_digits():
    assert pearson3.chance_between(array(9), array(INF), 0) == close([stats.norm.sf(9)], 1e-3)


@pytest.mark.parametrize("skew", [-1, -0.0021, -0.0019, 0, 0.5])
def test_frequency_factors(skew):
    assert pearson3.exceeded_with(array(0.9, 0.01), skew) == close(stats.pearson3.isf([0.9, 0.01], skew), 1e-5)


def test_orestimbas_p_values_are_those_of_usgs():
    p_values = low_floods.low_flood_p_values(floods.river(floods.ORESTIMBA).low)
    assert (len(p_values), *p_values[[29, 37]]) == close([41, 0.00066, 0.00577], 5e-3)


@pytest.mark.parametrize(("count", "critical"), [(10, 2.036), (20, 2.385), (50, 2.768)])
def test_the_smallest_flood_has_the_chance_that_grubbs_and_beck_tabulate(count, critical):
    larger = stats.zscore(stats.norm.ppf(np.arange(1, count) / count), ddof=1)
    # Their 10 % point counts the smallest value in the mean and the deviation.
    gap = critical * count * np.sqrt((count - 2) / ((count - 1) ** 3 - count * (count - 1) * critical**2))
    assert low_floods.low_flood_p_values(10 ** np.array([-gap, *larger]))[0] == close(0.1, 0.06)


@pytest.mark.parametrize(
    ("p_values", "count"),
    [([0.101, 0.006, 0.5], 0), ([0.099, 0.099, 0.101, 0.05], 2), ([0.5, 0.5, 0.0049, 0.0051], 3), ([0.01] * 3, 3)],
)
def test_the_two_sweeps(p_values, count):
    assert low_floods.low_flood_count(np.array(p_values)) == count


def test_every_dry_year_is_a_low_flood_even_beyond_the_median():
    assert low_floods.low_flood_threshold(array(*[0] * 15, *range(10, 22))) == 10


def test_a_plain_record_has_the_moments_of_its_logarithms():
    peaks = floods.river(floods.MOOSE).low
    curve, logs = bulletin17c.fit_peaks(FloodRecord.of_peaks(peaks)).curve, np.log10(peaks)
    assert (curve.mean, curve.sd, curve.skew) == close([logs.mean(), logs.std(ddof=1), stats.skew(logs, bias=False)])


def test_a_stated_threshold_overrides_the_test_but_dry_years_stay_censored():
    record = floods.river(floods.ORESTIMBA)
    assert np.sum(~bulletin17c.fit_peaks(record, low_threshold=782 * (1 + 1e-15)).record.exact) == 30
    least = bulletin17c.fit_peaks(record, low_threshold=0)
    assert (np.sum(~least.record.exact), least.station_skew >= -1.41) == (12, True)
    with pytest.raises(InputError, match="needs 10 exact annual peaks above the low floods, but there are 9"):
        bulletin17c.fit_peaks(record, low_threshold=np.sort(record.low)[-9])


def test_the_skew_is_held_at_its_least():
    assert bulletin17c.fit_peaks(floods.river(floods.SANTA_CRUZ), low_threshold=0).curve.skew == -1.41


def test_only_bounds_under_every_exact_peak_enter_the_test():
    gauged = np.array([True] * 5 + [False])
    record = FloodRecord(array(5, 9, 0, 0, 20, 30), array(5, 9, 5, 6, INF, 30), array(0, 0, 5, 6, 0, 25), gauged)
    assert record.tested_flows().tolist() == [5, 9, 5]
    censored = record.censored(7)
    assert (censored.low.tolist(), censored.high.tolist()) == ([0, 9, 0, 0, 20, 30], [7, 9, 7, 7, INF, 30])
    assert censored.threshold.tolist() == [7, 7, 7, 7, 7, 25]


def test_plotting_positions_share_the_chance_above_a_threshold():
    assert FloodRecord.of_peaks(array(2, 3, 1)).plotting_positions() == close([0.5, 0.25, 0.75])
    record = floods.river("1 2 3 40", (16, 10, [(10, 40)]))
    assert record.plotted_flows()[:6] == close([1, 2, 3, 40, 20, 10])
    assert record.plotting_positions()[:5] == close([0.775, 0.55, 0.325, 0.1 / 3, 0.2 / 3])


def test_a_negative_skew_bounds_the_flow():
    assert frequency.FloodCurve(50, 3, 0.5, -1).exceeds_bound(array(9_999, 10_001)).tolist() == [False, True]
    assert not frequency.FloodCurve(50, 3, 0.5, 0.5).exceeds_bound(array(1, 1e9)).any()


@pytest.mark.parametrize(
    ("record", "regional", "limits"),
    [
        (floods.river(floods.MOOSE), None, [4225, 6902, 5074, 10_558]),
        (floods.river(floods.MOOSE), bulletin17c.RegionalSkew(0.44, 0.078), [4286, 6352, 5223, 8938]),
        (floods.river(floods.ORESTIMBA), None, [10_290, 23_364, 12_716, 34_186]),
        (floods.river(floods.SANTA_CRUZ, (22, 12_000, [])), None, [7885, 18_022, 10_382, 34_217]),
        (floods.american_river(), None, [268_814, 364_452, 404_715, 591_906]),
    ],
)
def test_the_bootstrap_is_within_a_fifth_of_usgs_limits(record, regional, limits):
    fit = bulletin17c.fit_peaks(record, regional)
    moments = bulletin17c.resample(fit, np.random.default_rng(1), 4000 if len(record) < 100 else 400).moments
    flows = frequency.flow_exceeded(array(0.01, 0.002)[:, None], *moments)
    assert np.quantile(flows, [0.05, 0.95], axis=1).T.ravel() == close(limits, 0.2)


def test_a_sure_regional_skew_scatters_as_its_error_says():
    fit = bulletin17c.fit_peaks(floods.river(floods.MOOSE), bulletin17c.RegionalSkew(-0.3, 1e-4))
    skews = bulletin17c.resample(fit, np.random.default_rng(1), 2000).moments[2]
    assert (skews.mean(), skews.std()) == close([-0.3, 0.01], 0.05)
