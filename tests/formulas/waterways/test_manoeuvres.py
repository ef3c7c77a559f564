"""The helm and the engine of each manoeuvre, beyond tests/formulas/test_manoeuvring.py."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import norm

from searoom.models.manoeuvring import causes, mmg, runs, ships
from searoom.stats.distributions import distribution
from tests.formulas.waterways.cases import near

TANKER = replace(ships.kvlcc2(), front_area=1200, side_area=4000, wind=(0.7, 0.9, 0.55, 0.4))
CALM = mmg.Dynamics(TANKER, mmg.Weather())


def test_a_turn_against_another_integrator_with_the_rudder_on_its_ramp():
    start, tracks = runs.trim(CALM, 7), runs.turn(TANKER, 7, 0.6, 16, 4)

    def rates(time, state):
        return CALM.rates(state[:, None], np.array([TANKER.rudder_rate * time]), mmg.Engine(start.revolutions))[:, 0]

    assert tracks.states[-1, :, 0] == near(
        solve_ivp(rates, (0, 16), start.state[:, 0], rtol=1e-8, atol=1e-10).y[:, -1], 2e-3
    )


def test_a_trimmed_ship_holds_its_track_in_a_wind_and_its_rudder_then_freezes_centres_or_steers():
    windy = mmg.Dynamics(TANKER, mmg.Weather(0.3j, -5 + 18j))
    start = runs.trim(windy, np.full(3, 6.0))
    rates = windy.rates(start.state, start.rudder, mmg.Engine(start.revolutions))
    assert start.steady.all() and rates[[mmg.Y, mmg.SURGE, mmg.SWAY, mmg.YAW]] == pytest.approx(0, abs=1e-9)
    frozen, centred, steered = runs.blackout(windy, start, ["frozen", "centred", "steering"], 20).rudder[-1]
    assert (frozen, centred) == pytest.approx((start.rudder[0], 0)) and 0 < abs(steered - frozen) < 0.35
    gale = runs.trim(mmg.Dynamics(TANKER, mmg.Weather(0.9j, 60j)), 1.0)
    assert (gale.steady[0], gale.rudder[0], gale.state[mmg.HEADING, 0]) == near((0, 0, -math.asin(0.7)))


def test_a_zigzag_reverses_its_rudder_as_the_heading_reaches_the_angle():
    gone = runs.zigzag(TANKER, 8, [0.01], 120)
    turning = np.flatnonzero(np.diff(gone.rudder[:, 0]) < -1e-9)[0]
    assert len(gone.time) == 151 and turning == np.abs(gone.states[: turning + 9, mmg.HEADING, 0] - 0.01).argmin()


def test_a_crash_stop_with_the_thrust_falling_linearly():
    drag, mass = CALM.pressure * 0.0079, CALM.surge_mass

    def rates(time, state):
        return state[1], (np.interp(time, [0, 200], [36 * drag, -4e6]) - drag * state[1] * abs(state[1])) / mass

    assert runs.crash_stop(TANKER, 6, 4e6, 200) == near(
        [solve_ivp(rates, (0, 900), [0, 6], max_step=4).y[0].max()], 1e-3
    )


def test_a_hull_that_moves_sideways_feels_its_cross_flow_drag():
    dynamics = mmg.Dynamics(replace(TANKER, gravity_centre=0, cross_flow_drag=0.7), mmg.Weather())
    rates = dynamics.rates(np.array([[0, 0, 0, 0, 2.0, 0]]).T, np.zeros(1), mmg.Engine(0.0))
    assert rates[mmg.SWAY] * dynamics.sway_mass == near([-1025 / 2 * 320 * 20.8 * 0.7 * 4])


def test_a_thrust_that_grows_as_the_cube_of_time_is_integrated_exactly():
    smooth = mmg.Dynamics(replace(TANKER, coefficients=TANKER.coefficients | {"R0": 0}), mmg.Weather())
    start = runs.trim(CALM, 6)
    tracks = runs.integrate(smooth, start, lambda *_: 0, lambda time: mmg.Engine(0.0, time**3), 200, 100)
    assert tracks.states[-1, mmg.SURGE] == near([6 + 200**4 / 4 / CALM.surge_mass], 1e-12)


def test_many_widths_are_interpolated_from_the_least_to_the_greatest():
    lane, widths, speeds = distribution("normal", mean=10, sd=50), np.r_[2, np.linspace(30, 60, 29)], np.full(30, 5.0)
    found = causes.off_course(lane, 110, widths, speeds, 2000, 1e-6, 1e9)
    wanted = norm.cdf(110 + widths, 10, 50) - norm.cdf(110 - widths, 10, 50)
    assert found == near(wanted, 1e-3) and found[[0, -1]] == near(wanted[[0, -1]], 1e-5)
