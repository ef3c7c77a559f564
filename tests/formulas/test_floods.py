"""Bulletin 17B (1982), HEC-18 (Arneson and others 2012) and Briaud and others (1999)."""

import math

import pytest
from scipy import stats

from searoom.models.floods import frequency, hydraulics, scour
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
    assert scour.sand_scour(5, 1.5, 2, nose, 8, 0, 1.2) == close(expected)


def test_a_pier_at_an_angle():
    def factors(nose, length, degrees):
        return scour.pier_factors(nose, 2, length, math.radians(degrees))

    assert factors("square", 8, 30) == close([1, (math.sqrt(3) / 2 + 2) ** 0.65])
    assert factors("sharp", 60, 90) == close([1, 12**0.65])
    assert factors("circular", 8, 30) == (1, 1)
    assert [factors("square", 8, degrees)[0] for degrees in (5, 5.1)] == [1.1, 1]
    skewed = scour.sand_scour(5, 1.5, 2, "round", 8, math.pi / 2, 1.1) / scour.sand_scour(5, 1.5, 2, "round", 8, 0, 1.1)
    assert skewed == close(4**0.65)


def test_the_bound_at_a_round_pier_steps_at_a_froude_number_of_0_8():
    velocities = array(0.79, 0.81) * math.sqrt(9.81 * 20)
    assert scour.sand_scour(20, velocities, 0.5, "round", 2, 0, 1.1) == close([1.2, 1.5])


def test_scour_in_clay():
    assert scour.cohesive_scour(2, 3) == close(0.18e-3 * 6e6**0.635)
    assert scour.scour_after(10, 0.3, 2) == close(10 / (1 / 0.3 + 10 / 2))


def test_contraction_scour_is_clear_water_below_the_critical_velocity():
    critical = 6.19 * 3 ** (1 / 6) * 0.2
    velocity = critical * array(0.99, 1.01)
    flow = 100 * 3 * velocity
    clear = (flow[0] ** 2 / (40 * 0.01 ** (2 / 3) * 50**2)) ** (3 / 7)
    assert scour.contraction_scour(flow, 3, velocity, 50, 0.008, 0.64) == close([clear - 3, 3 * 2**0.64 - 3])
    assert scour.contraction_scour(30, 3, 0.1, 90, 0.008, 0.64) == 0
    assert scour.TRANSPORT_EXPONENTS == {"bed": 0.59, "mixed": 0.64, "suspended": 0.69}
