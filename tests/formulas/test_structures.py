"""Corrosion, foundations, recovery and costs, by the equations of Dong (2016) and their closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from searoom.models import consequences, constants, discounting, fragility, pareto, utility
from searoom.models.structures import corrosion, foundations, oscillator, recovery, renewal, sequence
from tests.formulas.closed_forms import INF, Phi, array, close, normal_quantile


def test_the_constants():
    assert (constants.GRAVITY, constants.SEA_WATER_DENSITY, constants.YEAR) == (9.81, 1025, 31_557_600)


def test_corrosion_starts_when_ficks_law_brings_the_threshold_to_the_bar():
    seconds = corrosion.initiation_time(0.05, 2e-12, 3.0, 0.9) * 31_557_600
    assert 3 * math.erfc(0.05 / (2 * math.sqrt(2e-12 * seconds))) == close(0.9)
    assert corrosion.corrosion_rate(0.05, 40.5e6) == close(0.438e-3 * 2**1.64 / 50)
    assert corrosion.remaining_area(array(5, 30, 900), 10, 1e-4, 0.02) == close([1, 0.81, 0])
    assert corrosion.remaining_area(30, 10, 1e-4, 0.02, 2) == close(0.64)
    assert corrosion.spalling_age(12, 0.5) == 17


def test_cracking_time_of_el_maaddawy_and_soudki():
    current, modulus = 0.438 * 2**1.64 / 50 / 0.0116, 4500 * 40.5**0.5 / 3.35
    wall = 20.03 * (1.18 + 20.03**2 / (100 * 70.03))
    days = 7117.5 * wall / (current * modulus) * (100 * 0.56 * 40.5**0.5 / 20 + 0.03 * modulus / wall)
    assert corrosion.cracking_time(0.05, 0.02, 40.5e6) == close(days / 365.25)


def test_a_pile():
    assert foundations.vertical_resistance(array(0.5, 0), 3, 7, 11) == close([6 * 7 + 9 * 11, 0])
    assert foundations.vertical_resistance(10, 3, 7, 11, circular=True) == close(math.pi * (30 * 7 + 2.25 * 11))
    depth = (math.sqrt(5.307 * 100 + 7.29 * 9 + 10.54 * 30) - 5.67 - 8.1) / 2.1996
    assert foundations.rotation_depth(10, 3) == close(depth)
    # Rankine's passive coefficient is 3 at 30°.
    expected = 0.3 * (0.8 * 9 + 1.2 * 0.5 * math.tan(0.3)) * 9e3 * depth * 2 * (2.7 * depth - 17)
    found = foundations.lateral_resistance(
        array(10, 0.5, 0, -1), array(3, 0.15, 3, 3), 2, 9e3, math.pi / 6, 0.3, 0.5, 0.8, 1.2
    )
    assert found == close([expected, expected / 400, 0, 0])
    assert foundations.water_load(3, 5, 0.7) == close(15750)


def test_a_lognormal_load_against_a_lognormal_resistance():
    beta = math.log(2 * math.sqrt(1.09 / 1.04)) / math.sqrt(math.log(1.04 * 1.09))
    assert foundations.failure_probability(array(0.8, 0), 0.4, 0.2, 0.3) == close([Phi(-beta), 1])


def test_a_characteristic_earthquake():
    found = [renewal.characteristic_magnitude(km2 * 1e6) for km2 in (100, 468, 470, 1000)]
    assert found == close([5.98, 3.98 + math.log10(468), 3.09 + math.log10(470) * 4 / 3, 7.09])
    assert renewal.median_recurrence(1e5, 0.01) == close(280)
    assert renewal.long_run_rate(200, 0.6) == close(1 / (200 * math.exp(0.18)))
    assert renewal.effective_rate(200, 0.5, 0, 200) == close(math.log(2) / 200)
    assert (renewal.MAGNITUDE_SD, renewal.MAGNITUDE_CUT) == (0.12, 0.24)


def test_an_aftershock_never_lowers_the_demand():
    assert sequence.demand_ratio([0.5, 0.52, 1.5], 0.4, 0.9) == close([1, 1.108, 1.5])
    assert sequence.demand_ratio(0.6, 0.4, 0.5) == 1
    assert sequence.GREATEST_RATIO == 1.5


def test_an_oscillator_under_a_step_of_acceleration():
    spring = oscillator.Oscillator(0.5, 100.0)
    assert spring.yield_displacement == close(100 / (4 * math.pi) ** 2)
    assert spring.rest_time() == close(math.log(100) / (0.05 * 4 * math.pi))
    assert oscillator.Oscillator(50, 1).rest_time() == close(120)
    overshoot = math.exp(-0.05 * math.pi / math.sqrt(1 - 0.05**2))
    peak = oscillator.respond(spring, np.full(200, 2.0), 0.002).peak_displacement
    assert peak == close(2 * (1 + overshoot) / (4 * math.pi) ** 2, 1e-3)
    # Heavily damped, it settles on the hardening branch.
    settled = oscillator.respond(oscillator.Oscillator(0.5, 1.0, damping=0.6), np.full(1500, -2.0), 0.02)
    assert settled.displacement == close((1 + 1 / 0.05) / (4 * math.pi) ** 2, 1e-3)
    assert settled.history == []


def test_records_are_resampled_to_a_hundredth_of_the_period():
    spring = oscillator.Oscillator(array(0.5, 2), 1.0, damping=0.5)
    ground, step = oscillator.aligned([array(0, 4, 8), array(0, 4)], [0.02, 0.04], spring)
    assert step == close(0.005)
    assert ground[[1, 6, 20]] == close([[1, 0.5], [6, 3], [0, 0]])
    assert len(ground) == math.ceil((0.08 + math.log(100) / (math.pi / 2)) / 0.005)


def test_normal_recovery():
    curve = recovery.NormalRecovery(40, 0.25, 0.2, 5)
    assert curve.functionality(array(0, 45, 55)) == close([0.2, 0.5, Phi(1)])
    assert curve.resilience(70) == close(quad(lambda t: max(0.2, Phi((t - 45) / 10)), 0, 70)[0] / 70, 1e-6)
    ends = [70, *(45 + 10 * normal_quantile(level) for level in (0.9, 0.6, 0.4)), 0, 0]
    assert curve.time_at_levels(70) == close(-np.diff(ends))
    assert recovery.NormalRecovery(40, 0.25).functionality(0) == close(Phi(-4))
    assert recovery.service_level([0.91, 0.9, 0.61, 0.6, 0.41, 0.4, 0.105, 0.1]).tolist() == [0, 1, 1, 2, 2, 3, 3, 4]
    assert recovery.LEVEL_CAPACITIES.tolist() == [1, 0.75, 0.5, 0.25, 0]


def test_stepped_recovery():
    curve = recovery.SteppedRecovery(0.2, 100, 0.6, 0.25)
    assert [curve.functionality(time) for time in (24, 25, 99, 100)] == [0.2, 0.6, 0.6, 1]
    assert [curve.resilience(horizon) for horizon in (10, 50, 200)] == close([0.2, 0.4, 0.75])


def test_the_costs_of_a_detour():
    assert consequences.extra_distance(1000, 30, 0.25, 8) == 180_000
    assert consequences.extra_time(1000, 30, 0.25, 8, 40, 6, 60, 20) == close(7500 * 0.2 + 22_500 * 0.2)
    assert consequences.value_of_time(20, 1.5, 30, 1.1, 4, 0.2) == close(0.8 * 30 + 0.2 * 37)
    assert consequences.repair_share(0.3, 2000, 50) == close(30_000)
    assert discounting.discount_factor([2, -1], 0.25) == close([0.64, 1.25])
    assert discounting.present_worth_factor(2, 0.25) == close(1.44)


def test_fragility_and_demand():
    assert fragility.exceedance(2, [2 / math.e, 2, 3], [0.5, 0, 0]) == close([Phi(2), 1, 0])
    assert fragility.sampled_states([0.5, 0.2], [0.1, 0.2, 0.5]).tolist() == [2, 1, 0]
    assert fragility.ageing_factor(9, 0.1, 0.5) == close(0.7)
    model = fragility.DemandModel.fit(np.exp([0, 0, 1, 1]), np.exp([0.7, 1.3, 2.7, 3.3]))
    assert (model.intercept, model.slope, model.dispersion) == close([1, 2, math.sqrt(0.18)])
    assert model.median(3) == close(9 * math.e)
    assert model.fragility(9 * math.e, math.sqrt(0.18)) == close([3, 0.3])


@pytest.mark.parametrize("attitude", [-3, 0, 2])
def test_utility_and_its_midpoint(attitude):
    midpoint = 1 + math.log((1 + math.exp(-attitude)) / 2) / attitude if attitude else 0.5
    assert utility.attitude_from_midpoint(midpoint) == close(attitude)
    assert utility.multi_attribute_utility([midpoint, 0], attitude, [3, 1]) == close(0.625)


def test_fronts_keep_the_first_of_equal_plans_and_spend_the_whole_budget():
    assert pareto.front([[2, 1], [1, 3], [2, 1], [3, 1]]).tolist() == [1, 0]
    assert pareto.front([[2, 1, 5], [1, 3, 5], [2, 1, 5], [3, 2, 0], [3, 3, 6]]).tolist() == [1, 0, 3]
    assert pareto.front_of_sums([[[0, 5], [2, 1]], [[0, 4], [1, 3]]], 2)[0].tolist() == [[0, 9], [1, 8], [2, 5]]
    assert pareto.front_of_sums([[[0, 5], [2, 1]]], INF)[1].tolist() == [[0], [1]]
    assert pareto.hypervolume([[1, 3], [2, 1]], [4, 4]) == 7
