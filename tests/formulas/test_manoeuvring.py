"""The MMG model in the form of Yasukawa and Yoshimura (2015), one scalar at a time, and contact by geometry."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import quad

from searoom.models.manoeuvring import causes, contact, mmg, runs, ships
from searoom.stats.distributions import distribution
from tests.formulas.closed_forms import Phi, array, close

TANKER = replace(ships.kvlcc2(), front_area=1200, side_area=4000, side_area_centre=-15, wind=(0.7, 0.9, 0.55, 0.4))
CALM = mmg.Dynamics(TANKER, mmg.Weather())


def standard_forces(u, v, r, rudder, n):
    c, length, rho = SimpleNamespace(**TANKER.coefficients), 320, 1025
    speed, beta = math.hypot(u, v), math.atan2(-v, u)
    v, r, q = v / speed, r * length / speed, rho / 2 * length * 20.8 * speed**2
    terms = {"v": v, "r": r, "vvv": v**3, "vvr": v * v * r, "vrr": v * r * r, "rrr": r**3}
    y, yaw = (q * sum(TANKER.coefficients[axis + name] * term for name, term in terms.items()) for axis in "YN")
    x = q * (-c.R0 + c.Xvv * v**2 + c.Xvr * v * r + c.Xrr * r**2 + c.Xvvvv * v**4)
    at_propeller, at_rudder = beta - c.xP * r, beta - c.lR * r
    c2 = c.C2_pos if at_propeller > 0 else c.C2_neg
    inflow = u * (1 - c.w0) * (1 + (1 - math.exp(-c.C1 * abs(at_propeller))) * (c2 - 1))
    advance, eta = inflow / (n * 9.86), 9.86 / 15.8
    kt = c.k0 + c.k1 * advance + c.k2 * advance**2
    race = 1 + c.kappa * (math.sqrt(1 + 8 * kt / (math.pi * advance**2)) - 1)
    along = c.epsilon * inflow * math.sqrt(eta * race**2 + 1 - eta)
    across = speed * (c.gammaR_pos if at_rudder > 0 else c.gammaR_neg) * at_rudder
    normal = rho / 2 * 112.5 * (along**2 + across**2) * c.f_alpha * math.sin(rudder - math.atan2(across, along))
    x += (1 - c.tP) * rho * n**2 * 9.86**4 * kt - (1 - c.tR) * normal * math.sin(rudder)
    side = normal * math.cos(rudder)
    return array(x, y - (1 + c.aH) * side, length * (yaw - (c.xR + c.aH * c.xH) * side))


def masses():
    c, added = TANKER.coefficients, 1025 / 2 * 320**2 * 20.8
    return 1025 * 312_600, c["mx"] * added, c["my"] * added, c["Jz"] * added * 320**2


def forces_behind(dynamics, state, rudder, engine):
    """The left-hand sides of the equations of motion."""
    (m, mx, my, jz), (u, v, r) = masses(), state[3:]
    du, dv, dr = dynamics.rates(state[:, None], array(rudder), engine)[3:, 0]
    return array(
        (m + mx) * du - (m + my) * v * r - 11.2 * m * r * r,
        (m + my) * dv + (m + mx) * u * r + 11.2 * m * dr,
        (m * 80**2 + 11.2**2 * m + jz) * dr + 11.2 * m * (dv + u * r),
    )


def cross_flow(u, v, r):
    (_, mx, my, _), q, places = masses(), 1025 / 2 * 320 * 20.8, np.linspace(-152, 152, 20)
    drag = -q / 20 * (v + places * r) * abs(v + places * r)
    return array(-q * 0.0079 * u * abs(u), drag.sum(), places @ drag - (my - mx) * u * v)


@pytest.mark.parametrize(("u", "v", "r", "rudder"), [(7, -1.2, 0.006, 0.4), (5, 0.9, -0.004, 0.2)])
def test_the_equations_of_motion(u, v, r, rudder):
    found = forces_behind(CALM, array(0, 0, 0.5, u, v, r), rudder, mmg.Engine(1.4))
    assert found == close(standard_forces(u, v, r, rudder, 1.4))


def test_cross_flow_drag_takes_over_between_35_and_55_degrees():
    assert forces_behind(CALM, array(0, 0, 0, -0.5, 1, 0.01), 0.3, mmg.Engine(0.0)) == close(cross_flow(-0.5, 1, 0.01))
    # The flow at the bow is then at 45°.
    state, (m, c) = array(0, 0, 0, 5, 3, 0.025), (1025 * 9.86**2, TANKER.coefficients)
    expected = (standard_forces(5, 3, 0.025, 0.1, 1.4) + cross_flow(5, 3, 0.025)) / 2
    assert forces_behind(CALM, state, 0.1, mmg.Engine(1.4))[1:] == close(expected[1:])
    assert CALM.thrust(2) == close(2 * m * (1 - c["tP"]))


@pytest.mark.parametrize(("degrees", "drag"), [(30, 0.9), (-130, 0.55)])
def test_blendermanns_wind_loads(degrees, drag):
    angle, state, current = math.radians(degrees), array(0, 0, 0.5, 6, 0.3, 0), 0.4 - 0.2j
    over_ground = (6 + 0.3j) * np.exp(0.5j) + current
    windy = mmg.Dynamics(TANKER, mmg.Weather(current, over_ground - 20 * np.exp(1j * (angle + 0.5))))
    assert windy.rates(state[:, None], array(0), mmg.Engine(1.4))[:2, 0] == close([over_ground.real, over_ground.imag])
    q = 1.224 / 2 * 400 / (1 - 0.2 * (1 - drag * 0.3 / 0.7) * math.sin(2 * angle) ** 2)
    side = -q * 4000 * 0.7 * math.sin(angle)
    expected = [-q * 1200 * drag * math.cos(angle), side, side * (-15 - 0.18 * 320 * (abs(angle) - math.pi / 2))]
    assert np.subtract(*(forces_behind(each, state, 0, mmg.Engine(1.4)) for each in (windy, CALM))) == close(expected)


def test_the_particulars_of_kvlcc2_and_its_tank_model():
    full, model = ships.kvlcc2(), ships.kvlcc2_model()
    assert list(full.proportions().values()) == close([320 / 58, 20.8 / 58, 0.81], 1e-3)
    scale = 320 / 7
    for name in ("length", "beam", "draught", "gravity_centre", "propeller_diameter", "rudder_span"):
        assert getattr(model, name) * scale == close(getattr(full, name), 0.025)
    assert (model.volume * scale**3, model.rudder_area * scale**2) == close([312_600, 112.5], 0.01)
    assert model.rudder_rate == close(full.rudder_rate * math.sqrt(scale), 0.01)
    assert (model.density, model.coefficients["w0"], full.coefficients["w0"]) == (1000, 0.4, 0.35)


def test_schoenherrs_line():
    assert [ships.schoenherr_friction(reynolds) for reynolds in (1e7, 1e9)] == close([2.934e-3, 1.531e-3], 1e-3)
    assert ships.scaled_resistance(2.909, 0.76, 1.14e-6) == close(0.022)
    assert ships.scaled_resistance(119, 10) / ships.scaled_resistance(11.9, 1) == close(1.531 / 2.934, 1e-3)


def test_coefficients_from_the_main_dimensions():
    # B/L = 0.2, d/L = 0.05, B/d = 4 and C_b = 0.6, so C_b·B/L = 0.12.
    hull = replace(TANKER, length=100, beam=20, draught=5, volume=6000, rudder_span=6, rudder_area=12)
    s = math.pi * 0.05
    clarke = {"my": s * 1.18, "Jz": s * (1 / 12 + 0.0408 - 0.066), "Yv": -s * 1.96, "Yr": 0.012 + s * 0.38}
    clarke |= {"Nv": -s * 0.62, "Nr": -s * 0.294, "mx": 0.012}
    higher = {"Xvv": -0.042, "Xvr": 0, "Xrr": 0, "Xvvvv": 0.2984, "Yvvv": -1.405, "Yvvr": -0.75, "Yvrr": -0.63}
    higher |= {"Yrrr": -0.051, "Nvvv": -0.246, "Nvvr": -0.574, "Nvrr": -0.052, "Nrrr": -0.026}
    rudder = {"w0": 0.25, "tR": 0.39, "aH": 0.432, "xH": -0.4, "lR": -0.9, "epsilon": 0.895, "kappa": 0.55 / 0.895}
    rudder |= {"gammaR_pos": 0.3872, "gammaR_neg": 0.3872, "f_alpha": 6.13 * 3 / 5.25}
    found, expected = ships.estimated(hull, 5).coefficients, clarke | higher | rudder
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert list(ships.FITTED_RANGES.values()) == [(2.6, 7.1), (0.25, 0.46), (0.51, 0.65)]


def test_a_trimmed_ship_crabs_into_a_cross_current():
    start = runs.trim(mmg.Dynamics(TANKER, mmg.Weather(0.5 + 3j)), 5)
    assert (start.state[mmg.HEADING, 0], start.speed[0], start.steady[0]) == close([-math.atan2(3, 4), 4.5, 1], 1e-7)
    assert standard_forces(5, 0, 0, 0, start.revolutions[0])[0] == pytest.approx(0, abs=0.1)
    assert not runs.trim(mmg.Dynamics(TANKER, mmg.Weather(6j)), 5).steady[0]


def test_a_ship_without_power_slows_as_quadratic_drag_demands():
    (m, mx, _, _), start = masses(), runs.trim(CALM, 6)
    reach = (m + mx) / (1025 / 2 * 320 * 20.8 * 0.0079)
    tracks = runs.blackout(CALM, start, ["centred"], 60)
    assert len(tracks.time) == math.ceil(60 / (320 / 6 / 25)) + 1
    assert tracks.states[:, mmg.X, 0] == close(reach * np.log1p(6 * tracks.time / reach), 1e-9)
    assert tracks.speed()[10] == close([6 / (1 + 6 * tracks.time[10] / reach)], 1e-5)
    stop = reach / 2 * math.log1p(36 * (m + mx) / reach / 1e6)
    assert runs.crash_stop(TANKER, 6, 1e6, 0) == close([stop], 1e-4)


def test_the_rudder_moves_at_its_rate_to_35_degrees():
    tracks = runs.turn(TANKER, 6, [1, -0.1], 24, 2)
    swung = math.radians(1.76) * tracks.time
    assert close([np.minimum(swung, math.radians(35)), -np.minimum(swung, 0.1)], abs=1e-12) == tracks.rudder.T


def test_the_autopilot_aims_two_lengths_ahead():
    helm, state = runs.autopilot(TANKER, runs.trim(CALM, 8)), array(0, 64, 0.02, 8, 0, 0.001)[:, None]
    assert helm(state, 20) == close([-3 * (math.atan(0.1) + 0.02 + 0.04)])
    assert helm(state, 20) == close([-3 * (math.atan(0.105) + 0.02 + 0.04)])


def circle(radius, count=721):
    heading = np.linspace(0, 2 * math.pi, count)
    states = np.array([radius * np.sin(heading), radius * (1 - np.cos(heading)), heading])
    return runs.Tracks(100 * heading, states.T[:, :, None], heading)


def test_readings_from_a_track():
    assert runs.at_heading(circle(500), 0, math.pi / 2) == close([500, 500, 50 * math.pi])
    assert np.isnan(runs.at_heading(circle(500), 0, 7)).all()
    swings = np.zeros((9, 3, 1))
    swings[:, mmg.HEADING, 0] = [0, 0.2, 0.3, 0.1, -0.45, -0.2, 0.05, 0, -0.5]
    assert runs.overshoots(runs.Tracks(np.arange(9), swings, swings), 0, -0.2) == close([0.1, 0.25])
    # The outer corner of the bow sweeps a circle about the centre of the turn.
    swept = math.sqrt((math.hypot(529, 160) + 20) ** 2 - 500**2)
    assert contact.escape_distance(TANKER, circle(500), 0, 20) == pytest.approx(swept - 180, abs=0.6)


def test_first_contact_against_every_start_and_step():
    track = circle(500).states[:150, :, 0]
    starts = contact.Starts(np.arange(300, 900, 40.0), np.arange(-500, 200, 30.0))
    pier = starts.short[:, None, None] + 1j * (70 - starts.across[:, None])
    local = (pier - track[:, 0] - 1j * track[:, 1]) * np.exp(-1j * track[:, 2])
    hit = abs(local - np.clip(local.real, -160, 160) - 1j * np.clip(local.imag, -29, 29)) <= 25
    expected = np.where(hit.any(axis=2), hit.argmax(axis=2), contact.NEVER)
    assert (contact.first_contact(TANKER, track, starts, 70, 25) == expected).all()
    corners = np.outer(np.exp(1j * track[:, 2]), [160 + 29j, 160 - 29j, -160 + 29j, -160 - 29j]).imag + track[:, 1:2]
    beyond = [((corners + start >= 260) | (corners + start <= -480)).any(axis=1) for start in starts.across]
    expected = [np.append(steps, True).argmax() for steps in beyond]
    assert contact.first_grounding(TANKER, track, starts, (-480, 260)).tolist() == expected


LANE = distribution("normal", mean=10, sd=50)


def test_causes_by_quadrature():
    assert causes.in_window(LANE, array(-490, 510), 25) == close([Phi(-9.5) - Phi(-10.5)] * 2)
    assert causes.drifting_half_width(10, 100, 20) == close(5 + 120 / math.pi)
    assert causes.blackouts(300, 2, 4000, 5) == close(300 * 2 * 800 / 31_557_600)

    def met(centre, width, sd=50):
        return Phi((centre + width - 10) / sd) - Phi((centre - width - 10) / sd)

    # At small angles the wrong course only widens the lane.
    exact = quad(lambda x: met(110, 15, math.hypot(50, 0.02 * x)) * math.exp(-x / 900), 0, 2000)[0] / 2000
    assert causes.off_course(LANE, 110, array(15), array(5), 2000, 0.02, 180) == close([exact], 2e-3)


@pytest.mark.parametrize("drift", [0.5, -0.5 + 0.2j, 0.1 + 0.4j, 0.5j, -0.5j])
def test_straight_drift_is_that_of_rays_at_a_circle(drift):
    def unrepaired(time):
        return np.exp(-time / 1500)

    x, y = np.meshgrid(np.arange(-899.5, 900), np.arange(-289.5, 310))
    seen = (x + 1j * (60 - y)) * np.conj(drift) / abs(drift)
    run = np.maximum(seen.real - np.sqrt(np.maximum(30**2 - seen.imag**2, 0)), 0)
    rays = ((seen.real > 0) & (np.abs(seen.imag) < 30)) * LANE.pdf(y) * unrepaired(run / abs(drift))
    assert causes.straight_drift(LANE, 60, np.linspace(10, 40, 31), drift, 900, unrepaired)[20] == close(
        rays.sum() / 900, 0.02 if drift.real == 0 else 5e-3
    )
    assert causes.straight_drift(LANE, 60, array(30), 0j, 900, unrepaired) == [0]
