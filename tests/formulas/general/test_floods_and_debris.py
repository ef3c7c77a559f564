"""A pier under uncertain scour, records with thresholds, and the edges of the debris models."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from searoom.models.debris import forces, jam, lost_gear, strikes
from searoom.models.floods import bulletin17c, expected_moments, frequency, hydraulics, low_floods, pier, yearly
from searoom.models.floods.record import FloodRecord
from searoom.stats.distributions import Empirical, constant
from tests.formulas.closed_forms import INF, NAN, Phi, array, close
from tests.formulas.general.support import midpoints, refused, rng, uniform


def test_a_piers_width_and_coefficients():
    assert [pier.facing_width(2, length, math.atan2(3, 4)) for length in (None, 10)] == close([2, 7.6])
    # AASHTO's drag coefficients, and Briaud and Smith's (1983) shape factors.
    assert pier.DRAG_COEFFICIENTS == {"circular": 0.7, "round": 0.7, "square": 1.4, "sharp": 0.5}
    assert pier.SHAPE_FACTORS == {"round": (0.8, 1), "square": (1, 2)}
    assert pier.given_standing(array(0.1, 0.6), array(0.2, 0.2)) == close([0, 0.5])


def test_modes_of_failure_are_independent():
    modes = {"a": (array(10, 10), array(10, 10)), "b": (array(20, 20), array(10, 10))}
    found = pier.damage_chances([False, True], modes, (0.3, 0.3), 0.5)
    halved = Phi(-math.log(2) / math.sqrt(2 * math.log(1.09)))
    assert [found["a"][0], found["b"][0]] == close([0.5, halved])
    assert [found["failure"], found["major"]] == close([[1 - (1 - halved) / 2, 1], [1 - halved / 2, 1]])


@pytest.mark.parametrize(("mean", "cov"), [(3, 0.75), (0.01, 0.2), (3, 0)])
def test_a_chance_that_grows_with_a_lognormal_scour(mean, cov):
    def chance(depth):
        return np.minimum(depth / 6, 1) ** 2

    scours = stats.lognorm.ppf(midpoints(20_000), math.log1p(cov**2) ** 0.5, 0, mean / math.hypot(1, cov)) if cov else 3
    found = pier.over_scour(lambda depth: {"a": chance(depth)}, array(mean), cov, 0.02, 6)
    assert found["a"] == close([np.mean(chance(scours + 0.02))], 1e-4)


def test_the_yearly_mean_and_a_rating_table_that_falls():
    assert yearly.yearly_mean([2, 10, 100], [1, 3, 7]) == close(0.4 * 2 + 0.09 * 5 + 0.01 * 7)
    assert hydraulics.rated(array(1, 64), array(2, 4, 8, 16), array(1, 4, 8, 6)) == close([0.25, 6])


def test_the_skews_error_at_a_skew_of_one_and_a_half():
    assert frequency.skew_error(1.48, 100) == close(10 ** (-0.076 - 0.5552))
    assert frequency.FloodCurve(50, 3, 0.5, -1).exceeds_bound(array(1e4)).tolist() == [False]


def record(*years):
    """Each year's least and greatest flow, its threshold, and whether it was gauged."""
    low, high, threshold, gauged = np.array(years, float).T
    return FloodRecord(low, high, threshold, gauged > 0)


def test_a_record_of_small_flows_with_two_thresholds():
    years = [(0.1, 0.1, 0, 1), (0.2, 0.8, 0, 1), (0.5, 0.5, 0.5, 0), (0, 0.5, 0.5, 0), (0.9, INF, 0.9, 0)]
    mixed = record(*years, (0, 0.9, 0.9, 0))
    assert mixed.observed.tolist() == [True, True, True, False, True, False]
    assert mixed.plotted_flows() == close([0.1, 0.4, 0.5, 0.5, 0.9, 0.9])
    # Hirsch and Stedinger: one year in six passes 0.9, and of the four known to be below it, one passes 0.5.
    assert mixed.plotting_positions() == close([19 / 24, 14 / 24, 13 / 48, NAN, 1 / 12, NAN])
    assert FloodRecord.of_peaks(array(0.5)).plotting_positions() == [0.5]


def test_a_pass_of_expected_moments_is_the_mean_of_the_years_moments():
    exact, law = array(1.5, 2, 2.2, 3.4), stats.pearson3(0.4, 1.8, 0.6)
    sample = expected_moments.Sample.of(exact[:, None], np.array([[0.5], [1.4]]), np.array([[3]]))
    flows = np.linspace(0.5, 1.4, 401)
    density = law.pdf(flows) / (law.cdf(1.4) - law.cdf(0.5))

    def total(centre, power, correction):
        censored = integrate.simpson((flows - centre) ** power * density, x=flows)
        return (correction * np.sum((exact - centre) ** power) + 3 * censored) / 7

    mean = total(0, 1, 1)
    variance = total(mean, 2, 4 / 3)
    found = expected_moments._next_moments(sample, array(1.8, 0.6, 0.4)[:, None])
    assert found[:, 0] == close([mean, variance**0.5, total(mean, 3, 16 / 6) / variance**1.5], 1e-8)


PEAKS = 0.1 * 10 ** (0.2 * stats.pearson3.ppf(midpoints(10), 0.9))


def test_a_skew_is_weighted_and_may_be_rounded():
    plain, station = FloodRecord.of_peaks(PEAKS), stats.skew(np.log10(PEAKS), bias=False)
    error = 10 ** (-0.33 + 0.08 * station)
    fit = bulletin17c.fit_peaks(plain, bulletin17c.RegionalSkew(-0.2, 0.3))
    assert [fit.station_skew, fit.curve.skew] == close([station, (0.3 * station - 0.2 * error) / (0.3 + error)])
    assert bulletin17c.fit_peaks(plain, round_skew=True).curve.skew == round(station, 1)
    assert bulletin17c.fit_peaks(plain, low_threshold=0).low_threshold == 0
    assert bulletin17c.fit_peaks(FloodRecord.of_peaks(np.append(PEAKS, 0)), low_threshold=0).low_threshold == PEAKS[0]


@pytest.mark.parametrize(("peaks", "cause"), [([0, *PEAKS[1:]], "but there are 9"), ([3] * 10, "is the same")])
def test_records_that_have_no_curve(peaks, cause):
    with refused(cause):
        bulletin17c.fit_peaks(FloodRecord.of_peaks(array(*peaks)))


def test_resamples_lose_the_years_under_their_threshold():
    seen = record(*[(1, 1, 1, 1)] * 8)
    fit = bulletin17c.PeakFit(frequency.FloodCurve(8, 0, 0.2, 0), 0, 1, seen, None)
    drawn = bulletin17c.resample(fit, rng(), 12)
    assert np.nanmin(drawn.logs) > 0
    assert np.isfinite(drawn.logs).sum(axis=0).min() == 4


def test_the_sweeps_stop_at_their_own_levels():
    assert [low_floods.low_flood_count(array(*p)) for p in ([0.1, 0.005], [0.5])] == [0, 0]
    assert low_floods.low_flood_threshold(PEAKS) == 0


def test_a_blow_whose_mass_and_stiffness_both_scatter():
    # The product of two uniform shares passes x with the chance 1 − x + x·ln x.
    blow = strikes.Blow(forces.contact_stiffness(), uniform(0, 4), uniform(0, 9))
    assert blow.exceeded(6, array(2)) == close([0.75 - math.log(4) / 4], 0.01)
    # The one that is fixed may meet the force exactly.
    stiff = strikes.Blow(forces.ForceLaw(cap=20, most_stiffness=25), constant(4), Empirical([1, 25]))
    assert stiff.exceeded(20, array(2)) == [0.5]
    assert strikes.Blow(forces.work_energy(2), uniform(0, 10), uniform(1, 9)).exceeded(9, array(3)) == close([0.8])


def test_a_fixed_blow_among_others_keeps_its_step_sharp():
    law = forces.contact_stiffness()
    blows = [strikes.Blow(law, constant(4), constant(1)), strikes.Blow(law, uniform(1, 2), constant(1))]
    speeds, weights = strikes.speed_nodes(uniform(0, 10), blows)
    assert weights @ blows[0].exceeded(10.0001, speeds) == close(0.5, 4e-4)


def test_a_piece_that_nothing_stops_joins_the_nearest_jam():
    pieces = jam.Pieces(1, 6, 1, constant(math.pi / 2), 1)
    left, right = jam.grow_jams(pieces, constant(10.5), [-20, 10], [2, 4], 100, 1, rng())
    assert (left.tolist(), right.tolist()) == ([[-21, 7.5]], [[-19, 13.5]])


def test_a_product_with_a_fixed_loss_and_a_stock_without_scatter():
    assert lost_gear.product_law(4, constant(0.5), uniform(0, 1), [0.5, 3]) == close([[0.5, 0], [0.75, 0]])
    assert lost_gear.removal_moments(10, constant(0.5), 2) == (7.5, 0)


@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_the_wider_of_mass_and_stiffness_is_integrated_exactly(unit):
    wide, narrow = uniform(0, 100 * unit), uniform(3.999 / unit, 4.001 / unit)
    for mass, stiffness in ((wide, narrow), (narrow, wide)):
        blow = strikes.Blow(forces.contact_stiffness(), mass, stiffness)
        assert blow.exceeded(20, array(2)) == close([0.75], 1e-6)


def test_only_gauged_bounds_enter_the_test_for_low_floods():
    years = [(5, 5, 0, 1), (0, 0, 0, 1), (0, 0, 0, 0), (0, 3, 3, 0)]
    assert record(*years).tested_flows().tolist() == [5, 0]
    assert record((5, 5, 0, 1), (0, 3, 3, 0), (0.5, 2, 0, 1)).tested_flows().tolist() == [5]
