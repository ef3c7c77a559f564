import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, signal

from searoom.models.floods import hydraulics, scour
from searoom.models.seismic import campbell_bozorgnia
from searoom.models.structures import corrosion, foundations, renewal
from searoom.models.structures.oscillator import Oscillator, aligned, respond
from searoom.models.structures.recovery import NormalRecovery, SteppedRecovery, service_level

STEP = 0.002
TIME = STEP * np.arange(4000)
GROUND = 3 * np.sin(7 * TIME) * np.exp(-TIME / 3) + np.sin(19 * TIME)


def test_an_elastic_oscillator_matches_the_exact_linear_solution():
    omega = 2 * np.pi / 0.8
    _, exact, _ = signal.lsim(([-1], [1, 0.1 * omega, omega**2]), GROUND, TIME)
    steps = respond(Oscillator(0.8, 1e3), GROUND, STEP, keep_history=True).history
    assert np.array(steps)[:, 0] == approx(exact[1:], abs=1e-3 * abs(exact).max())


def test_a_yielding_oscillator_matches_explicit_integration():
    stiffness, viscous, fine = (2 * np.pi / 0.8) ** 2, 0.1 * 2 * np.pi / 0.8, STEP / 20
    u = v = force = peak = 0.0
    for ground in np.interp(np.arange(0, TIME[-1], fine), TIME, GROUND).tolist():
        v -= fine * (ground + viscous * v + force)
        u += fine * v
        force = min(max(force + stiffness * fine * v, 0.05 * stiffness * u - 0.95), 0.05 * stiffness * u + 0.95)
        peak = max(peak, abs(u))
    ours = respond(Oscillator(0.8, 1.0), GROUND, STEP)
    assert peak > 3 / stiffness
    assert (ours.peak_displacement, ours.displacement) == approx((peak, u), abs=2e-3 * peak)


def test_a_sequence_keeps_the_state_of_the_spring():
    oscillator = Oscillator(0.8, 1.0)
    whole, first = respond(oscillator, GROUND, STEP), respond(oscillator, GROUND[:1001], STEP)
    joined = respond(oscillator, GROUND[1000:], STEP, after=first)
    assert (joined.displacement, joined.peak_displacement) == approx((whole.displacement, whole.peak_displacement))


def test_records_of_different_steps_are_resolved_and_come_to_rest():
    oscillator = Oscillator(0.3, 1e3)
    ground, step = aligned([GROUND[::10], GROUND[:2000:5]], [0.02, 0.01], oscillator)
    response = respond(oscillator, ground, step)
    assert step <= 0.003
    assert (abs(response.displacement) < 0.011 * response.peak_displacement).all()


@given(st.floats(0, 400), st.floats(0.05, 1.5), st.sampled_from([0, 0.25, 0.5, 0.75, 1]), st.floats(0, 700))
def test_closed_forms_of_recovery_match_the_curve(mean, cov, floor, wait):
    recovery, days = NormalRecovery(mean, cov, floor, wait), np.arange(0.005, 600, 0.01)
    curve = recovery.functionality(days)
    assert (np.diff(curve) >= 0).all()
    assert recovery.resilience(600) == approx(curve.mean(), abs=1e-4)
    assert recovery.time_at_levels(600) == approx(np.bincount(service_level(curve), minlength=5) / 100, abs=0.03)


@given(st.floats(0, 1), st.floats(0, 600), st.floats(0, 1))
def test_stepped_resilience_is_the_mean_of_its_curve(residual, downtime, share):
    recovery = SteppedRecovery(residual, downtime, 0.5, share)
    assert recovery.resilience(400) == approx(recovery.functionality(np.arange(0.05, 400, 0.1)).mean(), abs=1e-3)


def test_steel_that_the_chloride_cannot_reach_never_corrodes():
    start = corrosion.initiation_time(0.04, 3.5e-12, np.array([1.0, 1.4]), 1.4)
    assert np.isposinf(start).all()
    assert corrosion.remaining_area(100, start, 1e-4, 0.03).tolist() == [1, 1]


@given(st.floats(0.1, 1e5), st.floats(1, 500))
def test_normal_depth_satisfies_manning(flow, width):
    depth, velocity = hydraulics.normal_flow(flow, width, 0.03, 0.001)
    assert velocity == approx((width * depth / (width + 2 * depth)) ** (2 / 3) * 0.001**0.5 / 0.03)


def test_a_rating_is_a_power_law_that_never_falls_beyond_its_end():
    flows = np.array([10.0, 100.0])
    assert hydraulics.rated([1, 40, 400], flows, flows**0.5) == approx([1, 40**0.5, 20])
    assert hydraulics.rated(1000, flows, np.array([3.0, 2.0])) == approx(2)


@pytest.mark.parametrize(("degrees", "ratio", "tabled"), [(15, 4, 1.5), (30, 8, 2.75), (90, 12, 5.0), (90, 30, 5.0)])
def test_the_angle_factor_matches_the_table_of_hec_18(degrees, ratio, tabled):
    assert scour.pier_factors("square", 1, ratio, np.radians(degrees)) == approx((1, tabled), abs=0.07)


def test_an_undermined_pile_has_failed():
    assert foundations.failure_probability(foundations.vertical_resistance(0, 1, 3e4, 3e5), 1.0, 0.2, 0.3) == 1
    assert foundations.lateral_resistance(-1, 3, 1, 17e3, 0.7, 0.5, 0.5, 0.8, 1) == 0


def test_the_effective_rate_is_the_mean_hazard_of_the_renewal_process():
    from scipy.stats import lognorm

    law = lognorm(0.3, scale=100)
    for elapsed in (0, 80, 900):
        hazard = integrate.quad(lambda t: np.exp(law.logpdf(t) - law.logsf(t)), elapsed, elapsed + 50)[0]
        assert renewal.effective_rate(100, 0.3, elapsed, 50) == approx(hazard / 50)


def test_one_second_shaking_is_near_that_of_the_successor_model():
    import pygmm

    scenario = pygmm.Scenario(mag=7, dist_rup=15, dist_jb=15, dist_x=15, dip=90, v_s30=500, mechanism="SS")
    later = pygmm.CampbellBozorgnia2014(scenario).interp_spec_accels([1.0])[0]
    assert campbell_bozorgnia.median(7, 15e3, 500, "Sa(1.0)") == approx(later, rel=0.25)
