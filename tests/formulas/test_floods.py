"""Bulletin 17B (1982), HEC-18 (Arneson and others 2012) and Briaud and others (1999)."""

import math

import pytest
from scipy import integrate, stats

from searoom.models.floods import contraction, frequency, hydraulics, pier, scour
from tests.formulas.closed_forms import FOOT, array, close


@pytest.mark.parametrize(
    ("skew", "a", "b"), [(-0.5, -0.29, 0.81), (0.9, -0.258, 0.706), (0.95, -0.235, 0.693), (1.6, -0.04, 0.55)]
)
def test_the_error_of_a_stations_skew(skew, a, b):
    error = 10 ** (a - b)
    assert frequency.skew_error(skew, 100) == close(error)
    assert frequency.weighted_skew(skew, 100, 0.2, 0.3) == close((skew / error + 0.2 / 0.3) / (1 / error + 1 / 0.3))


def test_a_flood_curve_has_the_moments_of_the_logarithms():
    curve = frequency.FloodCurve.fit([10, 10, 10, 1e5])
    assert (curve.count, curve.mean, curve.sd, curve.skew) == close([4, 2, 2, 2])
    # A skew of 2 is the exponential distribution.
    assert curve.flow(100) == close(10 ** (2 + 2 * (math.log(100) - 1)))
    assert frequency.FEWEST_PEAKS == 10


def test_confidence_limits_are_those_of_the_noncentral_t():
    curve, k = frequency.FloodCurve(50, 3, 0.25, 0), stats.norm.isf(0.01)
    factors = array(*((math.log10(limit) - 3) / 0.25 for limit in curve.limits(100)))
    assert factors == close(stats.nct.ppf([0.05, 0.95], 49, k * 50**0.5) / 50**0.5, 0.006)
    assert abs(factors - k) / (1 / 50 + factors**2 / 98) ** 0.5 == close([1.645, 1.645])


@pytest.mark.parametrize(("count", "k"), [(10, 2.036), (50, 2.768), (100, 3.017)])
def test_outlier_bounds_match_appendix_4(count, k):
    low, high = frequency.FloodCurve(count, 3, 0.5, 0).outlier_bounds()
    assert [math.log10(low), math.log10(high)] == close([3 - k / 2, 3 + k / 2], 1e-3)


def test_regression_flow_is_in_us_units():
    found = frequency.regression_flow([5, 0.5, 2, -1], 9 * (5280 * FOOT) ** 2, 0.254, 4 * FOOT)
    assert found == close(5 * 3 * 100 / 4 * FOOT**3, 1e-5)


def test_manning_and_a_rating_table():
    velocity = (40 / 24) ** (2 / 3) * 0.02 / 0.03
    assert hydraulics.normal_flow(40 * velocity, 20, 0.03, 0.0004) == close([2, velocity])
    assert hydraulics.rated(array(1, 9, 200, 900), array(4, 100, 400), array(2, 10, 40)) == close([1, 3, 20, 90])


@pytest.mark.parametrize(("nose", "k1"), [("circular", 1), ("round", 1), ("square", 1.1), ("sharp", 0.9)])
def test_local_scour_at_each_nose(nose, k1):
    expected = 5 * 2 * k1 * 1.2 * (2 / 5) ** 0.65 * (1.5 / math.sqrt(9.81 * 5)) ** 0.43
    assert scour.sand_scour(5, 1.5, 2, 1.2 * math.prod(scour.pier_factors(nose, 2, 8, 0))) == close(expected)


def test_a_pier_at_an_angle():
    def factors(nose, length, degrees):
        return scour.pier_factors(nose, 2, length, math.radians(degrees))

    assert factors("square", 8, 30) == close([1, (math.sqrt(3) / 2 + 2) ** 0.65])
    assert factors("sharp", 60, 90) == close([1, 12**0.65])
    assert factors("circular", 8, 30) == (1, 1)
    assert [factors("square", 8, degrees)[0] for degrees in (5, 5.1)] == [1.1, 1]


def test_the_bound_at_a_round_pier_steps_at_a_froude_number_of_0_8():
    velocities = array(0.79, 0.81) * math.sqrt(9.81 * 20)
    assert scour.scour_limit(20, velocities, 0.5) == close([1.2, 1.5])
    piers = [("circular", 30), ("round", 5), ("round", 5.1), ("square", 0)]
    limited = [scour.is_rounded_and_aligned(nose, math.radians(degrees)) for nose, degrees in piers]
    assert limited == [True, True, False, False]


def test_scour_in_clay():
    assert scour.cohesive_scour(2, 3) == close(0.18e-3 * 6e6**0.635)
    assert scour.scour_after(10, 0.3, 2) == close(10 / (1 / 0.3 + 10 / 2))


def test_scour_in_clay_by_hec18():
    assert scour.cohesive_scour_hec18(3, 1.2, 1, 1) == close(4.26, 1e-3)
    assert scour.cohesive_scour_hec18(array(0.3, 2), 2, 1.1, 0.9) == close(
        [0, 2.42 * 2**0.65 * (4.3 / 9.81**0.5) ** 0.7]
    )


def test_laursens_depths():
    assert scour.critical_velocity(3, 0.008) == close(6.19 * 3 ** (1 / 6) * 0.2)
    assert contraction.clear_water_depth(500, 50, 0.008) == close((500**2 / (40 * 0.01 ** (2 / 3) * 50**2)) ** (3 / 7))
    for transport, k in (("bed", 0.59), ("mixed", 0.64), ("suspended", 0.69)):
        assert contraction.live_bed_depth(3, 1.4, 2, transport) == close(3 * 1.4 ** (6 / 7) * 2**k)


def test_no_grain_is_finer_than_a_fifth_of_a_millimetre():
    assert scour.critical_velocity(1, 1e-5) == close(6.19 * 0.0002 ** (1 / 3))
    assert contraction.clear_water_depth(40, 40, 1e-5) == close((0.025 / 0.00025 ** (2 / 3)) ** (3 / 7))


def test_debris_widens_a_pier_but_by_no_more_than_the_waters_depth():
    assert scour.width_with_debris(2.5, 11.5, 20, 4, "triangular") == close(3.78, 1e-3)
    assert scour.width_with_debris(2.5, 11.5, 20, 4, "rectangular") == close(7.3, 2e-3)
    assert scour.width_with_debris(2, 3, 12, 4, "rectangular") == close(0.79 * 12 + 0.21 * 2)
    assert scour.width_with_debris(2, 3, 1.5, 1, "rectangular") == 2
    assert pier.raft_area(2, array(3, 5), 12, 4, "rectangular") == close([30, 40])
    assert [pier.raft_area(2, 5, width, 4, "triangular") for width in (1.5, 12)] == close([0, 20])
    assert pier.RAFT_DRAG == 1.4


def test_scour_under_a_deck_that_is_clear_submerged_and_overtopped():
    submerged, overtopped = 4 * (8 * 2 / 100) ** 0.2, 4 * (8 * 7 / 225) ** 0.2 * (1 - 4 / 7) ** -0.1
    assert submerged == close(2.77, 1e-3)
    assert contraction.pressure_scour(array(7, 8, 10, 15), 12, 8, 3) == close([0, 0, 4 + submerged, 4 + overtopped])
    assert contraction.separation_thickness(7, 8, 3) == 0
    assert contraction.pressure_scour(10, 1, 8, 3) == 0
    assert contraction.share_below(2, 4) == close(
        integrate.quad(lambda z: z ** (1 / 7), 0, 2)[0] / (4 ** (8 / 7) * 7 / 8)
    )


def test_the_factor_for_a_wide_pier():
    def factor(depth, froude, width, grain):
        return scour.wide_pier_factor(depth, froude * math.sqrt(9.81 * depth), width, grain)

    assert factor(2, 0.1, 10, 0.01) == close(2.58 * 0.2**0.34 * 0.1**0.65)
    assert factor(2, 0.5, 10, 0.001) == close(0.2**0.13 * 0.5**0.25)
    assert [factor(depth, 0.5, 10, 0.001) < 1 for depth in (7.9, 8.1)] == [True, False]
    assert [factor(2, 0.1, 10, grain) < 1 for grain in (0.199, 0.201)] == [True, False]
    assert [factor(2, froude, 10, 0.001) < 1 for froude in (0.99, 1.01)] == [True, False]
    assert factor(2, 0.6, 10, 0.19) == 1
