"""The kind powered-and-drifting, with ships that sail straight lines and circles in place of the MMG model."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from searoom.analyses.powered_and_drifting import emergencies, evaluate, terms
from searoom.analyses.powered_and_drifting.axes import Axes
from searoom.analyses.powered_and_drifting.blackouts import Simulator, make_ship
from searoom.analyses.powered_and_drifting.details import Simulated
from searoom.analyses.powered_and_drifting.settings import SimulatedShip
from searoom.analyses.powered_and_drifting.waterway import Waterway
from searoom.analyses.powered_and_drifting.weather import velocities, weather_cases
from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.models.manoeuvring import runs
from searoom.models.manoeuvring.mmg import HEADING, X, Y
from searoom.models.vessels.elements import Crossing, Fleet, Pier
from searoom.subjects.vessels.traffic_fit import fit_traffic
from tests.formulas.kinds import values
from tests.formulas.waterways.bridges import ENDS, crossings, passages, pc, pg, ship_force, stand_in
from tests.formulas.waterways.cases import (
    KNOT,
    YEAR,
    dataset,
    evaluated,
    inputs_with,
    near,
    numbers,
    says,
    settings_of,
    utc,
)

KIND = "powered-and-drifting"
PIERS = "id,offset_m,width_m,depth_m,resistance_MN\nA,70,10,{},{}\n"
FLEET = "id,kind,n_per_yr,length_m,beam_m,draught_m,dwt_t,speed_m_s,lane_offset_m,direction,passenger\n"
SHIP, FERRY = "Ship,ship,3000,100,20,5,10000,5,20,,\n", "Ferry,ship,800,60,10,2,900,0.4,20,downbound,true\n"
USUAL = {"piers": "piers", "fleet": "fleet", "approach": "600 m", "lane": {"sd": "30 m"}}
USUAL |= {"drifting": {"repair": {"distribution": "exponential", "mean": "250 s"}, "no_help": 0.9}}
NORTHWARDS = [{"probability": 1, "current": "2 m/s", "current_to": "0 deg"}]
DIRECT, IN_ZONE = 3000 * 1.55e-4 * pg(50, 30, 30), pg(50, 30, 30)


def run(fleet=SHIP, depth=35, resistance=3, detailed=False, **written):
    return evaluated(
        KIND, USUAL | written, {"piers": PIERS.format(depth, resistance), "fleet": FLEET + fleet}, detailed=detailed
    )


def test_powered_collisions_on_course_and_after_a_missed_turn():
    turns = [
        {"direction": "upbound", "distance": "600 m", "aim": "100 m"},
        {"direction": "both", "distance": "120 m", "aim": "70 m"},
    ]
    outcome = run(SHIP + FERRY, powered={"turns": turns})
    ferries = 800 * 1.55e-4 / 20
    missed = 1.55e-4 * (1500 * pg(30, 30, 30) * math.exp(-0.5) + 3000 * pg(0, 30, 30) * math.exp(-0.1))
    missed += ferries * pg(0, 20, 30) * math.exp(-1)
    direct = DIRECT + ferries * pg(50, 20, 30)
    found = values(outcome)
    assert [found[f"{name}_frequency"] for name in ("direct", "missed_turn", "powered")] == near(
        [direct, missed, direct + missed]
    )
    assert len(outcome.not_assessed) == 3 and outcome.unused == ["tracks", "vessels"] and not outcome.warnings
    assert [result.headline for result in outcome.results.values()] == [True, False, False, False]


def test_with_no_error_of_course_the_off_course_term_is_the_direct_one_unnoticed():
    outcome = run(powered={"model": "off-course", "course_sd": "0.001 deg"})
    assert values(outcome)["powered_frequency"] == near(DIRECT * 2 * (1 - math.exp(-0.5)), 1e-3)
    assert says(outcome.assumptions, "one error a transit") and "powered.passenger_divisor" in outcome.unused


def drifting():
    """Along the lane, with no repair: a ship meets the pier from anywhere on the approach, or not at all."""
    return 3000 * 1.03 * 600 / 5 / YEAR * pg(50, 10 + 240 / math.pi, 30)


def test_a_straight_drift_is_anchored_in_up_to_seven_draughts():
    never = {"drifting": {"repair": "9 h", "no_help": 0.9}, "weather": NORTHWARDS}
    outcome, deep = run(detailed=True, **never), values(run(depth=35.1, resistance="", **never))
    adrift = 0.9 * 0.3 * drifting()
    assert [values(outcome)["drifting_frequency"], deep["drifting_frequency"]] == near([adrift, adrift / 0.3], 0.02)
    adrift = values(outcome)["straight_drift_frequency"]
    collapses = DIRECT * pc(3 / ship_force(1e4, 5)) + adrift * pc(3 / ship_force(1e4, 2))
    assert [risk.frequency_per_yr for risk in outcome.risks] == near([collapses, DIRECT + adrift], 1e-4)
    assert (
        outcome.risks[0].asset == "analysis"
        and "collapse_frequency" not in deep
        and says(outcome.warnings, "straight lines")
    )


def waterway_of(fleet=SHIP, piers="", **written):
    settings = settings_of(KIND, **USUAL | written)
    inputs = inputs_with({"piers": PIERS.format(35, 3) + piers, "fleet": FLEET + fleet})
    return Waterway(settings, inputs, Notes()), inputs


def test_leeway_is_added_to_the_current_and_repair_is_delayed():
    weather = [{"probability": 1, "wind": "9 m/s", "wind_from": "0 deg", "current": "2 m/s", "current_to": "90 deg"}]
    waterway, inputs = waterway_of(
        weather=weather, upbound_heading="90 deg", drifting=USUAL["drifting"] | {"repair_delay": "50 s"}
    )
    cases = weather_cases(waterway.settings, inputs, Notes())
    assert (velocities(cases, waterway.heading)[0][0], terms.drifts(waterway, cases)[0]) == near((9j, 2 + KNOT * 1j))
    assert waterway.unrepaired(np.array([50, 300])) == near([1, math.exp(-1)])
    with pytest.raises(InputError, match="speed above zero"):
        waterway_of(SHIP.replace(",5,20", ",0,20"))


def cases_of(rose=None, buoy=None, **written):
    written |= ({"drift_rose": "rose"} if rose else {}) | ({"buoy": "buoy"} if buoy is not None else {})
    inputs, notes = inputs_with({"rose": rose}, buoy=dataset("buoy", buoy)), Notes()
    return weather_cases(settings_of(KIND, **USUAL | written), inputs, notes), notes


def test_a_rose_sums_to_one_and_gives_each_speed_a_direction():
    rose = "probability,current_m_s,current_to_deg\n0.6,0.5,90\n0,3,0\n{},0,\n"
    assert cases_of(rose.format(0.4049))[0].to_numpy() == near(
        np.array([[0.6, 0, 0, 0.5, math.pi / 2], [0.4049, 0, 0, 0, 0]])
    )
    for text, cause in ((rose.format(0.3948), "sum to"), (rose.format(0.4).replace("90", ""), "needs `current_to")):
        with pytest.raises(InputError, match=cause):
            cases_of(text)


def test_a_buoys_wind_is_in_eight_sectors_and_three_classes_of_speed():
    buoy = pd.DataFrame({"wind_speed_m_s": [1, 5, 5.2, 10, 10.5], "wind_direction_deg": [350, 22, 0, 0, 140]})
    buoy = pd.concat([buoy] * 66).assign(time=pd.date_range(utc("2021-01-01"), periods=330))
    tides = [NORTHWARDS[0] | {"probability": 0.25}, {"probability": 0.75}]
    cases, notes = cases_of(buoy=buoy, weather=tides, buoy_height="4 m")
    wind = 2.5**0.11 * np.array([13**0.5, (127.04 / 2) ** 0.5, 10.5])
    assert numbers(cases, "probability", "wind", "wind_from")[:3] == near(
        np.column_stack([[0.1, 0.1, 0.05], wind, [0, 0, 0.75 * math.pi]])
    )
    assert not notes.warnings
    cases, notes = cases_of(buoy=buoy[:329])
    assert cases.iloc[-1].tolist() == near([65 / 329, 10.5, 0.75 * math.pi, 0, 0]) and len(notes.warnings) == 2


def test_axes_are_square_to_an_oblique_mean_course():
    piers = (Pier("Far", 900, 10), Pier("Near", 300, 10, length=30))
    crossing = Crossing(Fleet.of(transits=[3, 1], path=[100, 500], angle=math.asin(0.6)), piers)
    axes = Axes.of(crossing)
    # The mean path crosses at 200 m, and a metre along the gate is 0.8 m across the course and 0.6 m along it.
    assert (axes.position(200), axes.position(300), axes.position(200, 50)) == near((200, 280, 170))
    assert (axes.local(300), axes.in_plane(np.array([[280, 10.0]]))[0]) == near((280, 306 + 8j))
    square = axes.square_on(replace(piers[1], aside=50))
    assert (square.position, square.aside, square.width) == near((250, 0, 26))
    assert axes.carrying(crossing, np.array([0])) == near((40, 0.8)) and axes.carrying(crossing, np.array([], int)) == (
        0,
        1,
    )


def test_a_class_off_the_mean_course_is_carried_along_its_own():
    crossing = Crossing(
        Fleet.of(transits=[1, 1], path=[100, 100], angle=[math.atan(0.5), -math.atan(0.5)]),
        (Pier("A", 300, 10, aside=40),),
    )
    assert Axes.of(crossing).carrying(crossing, np.array([0])) == near((20, 1))


def test_lanes_from_ais(monkeypatch):
    spread = 1000 + 50 * norm.ppf((np.arange(200) + 0.5) / 200)
    stand_in(
        monkeypatch,
        passages(
            crossings(y_m=[*spread, 700, 720], direction=[1] * 200 + [-1] * 2, angle_deg=[60.0] * 200 + [-60] * 2)
        ),
    )
    settings = settings_of(KIND, piers="piers", traffic="ais", gate=ENDS, approach="600 m", lane={"sd": "5 m"})
    inputs, notes = inputs_with({"piers": PIERS.format(35, 3)}), Notes()
    waterway = Waterway(settings, replace(inputs, fitted=fit_traffic(settings, inputs)), notes)
    north, south = waterway.lanes
    assert (len(north.rows), list(south.rows), waterway.heading) == (200, [200, 201], near(math.pi / 3))
    assert (north.position.sd, south.position.sd, north.position.mean - south.position.mean) == near(
        (25, 15, 145), 0.01
    )
    assert len(notes.warnings) == 1 and says(notes.warnings, "southbound lane rests on 2")


HULL = {"speed": "5 m/s", "length": "100 m", "beam": "20 m", "draught": "5.9 m", "block_coefficient": 0.6}
HULL |= {"wind_type": "ferry", "front_area": "300 m2", "side_area": "900 m2"}


def test_an_estimated_hull_has_kvlcc2s_proportions_astern():
    ship = make_ship(SimulatedShip(**HULL, coefficients={"Yv": -0.5}))
    found = (
        ship.volume,
        ship.gravity_centre,
        ship.propeller_diameter,
        ship.rudder_span,
        ship.rudder_area,
        ship.rudder_rate,
    )
    assert found == near((7080, 0, 0.47 * 5.9, 0.76 * 5.9, 10, math.radians(2.32))) and ship.coefficients["Yv"] == -0.5
    assert make_ship(SimulatedShip(**HULL, rudder_rate="0.1 rad/s")).rudder_rate == 0.1


def tracks_of(time, count, rudder=0.0, **rows):
    states = np.zeros((len(time), 6, count))
    for name, series in rows.items():
        states[:, {"x": X, "y": Y, "heading": HEADING}[name]] = series
    return runs.Tracks(time, states, np.broadcast_to(rudder, (len(time), count)))


@pytest.fixture
def straight(monkeypatch):
    """Each ship makes 5 m/s, or as much less as the current is against it; after a blackout it goes on at 4 m/s."""

    def trim(dynamics, surge):
        return SimpleNamespace(speed=surge + dynamics.weather.current.real, steady=dynamics.weather.wind == 0)

    time = np.arange(0, 240.0)
    monkeypatch.setattr(runs, "trim", trim)
    monkeypatch.setattr(
        runs, "blackout", lambda _, start, *more: tracks_of(time, len(start.speed), x=4 * time[:, None])
    )


def simulator_of(fleet=SHIP, weather=({"probability": 1},), piers="", hull=None, **simulation):
    simulation = {"ships": {"S": HULL | (hull or {})}} | simulation
    waterway, inputs = waterway_of(fleet, piers, weather=list(weather), simulation=simulation)
    cases = weather_cases(waterway.settings, inputs, Notes())
    return Simulator(waterway, waterway.settings.simulation, "S", np.ones(len(waterway.fleet.loa), bool), cases)


# The bow is 55 m from the pier's centre at contact, and power returns once in 1,000 m.
COASTING = 0.9 * 3000 * 1.03 / 5 / YEAR * 1000 * (1 - math.exp(-0.545))


def test_a_ship_that_coasts_straight_on(straight):
    found = simulator_of(piers="B,-16,14,35,3\n", anchoring=0.25).run(True)
    struck = 0.75 * COASTING * np.array([IN_ZONE, pg(36, 34, 30)])
    assert found.totals == near(np.outer(struck, [1, pc(3 / ship_force(1e4, 4))]), 0.015)
    assert found.meetings == near({(1, 0): struck.sum() / 2, (-1, 0): struck.sum() / 2}, 0.015) and found.unsteady == 0
    assert found.contacts[0][:3] == ("A", near(250 - 136.25 / math.expm1(0.545), 0.02), near(4))
    (_, _, upbound), (_, _, downbound) = found.areas
    assert upbound.bounds == pytest.approx((-33, -600, 85, -53), abs=3) and downbound.bounds == pytest.approx(
        (-33, 53, 85, 600), abs=3
    )
    assert upbound.area == near(545 * 64, 0.03) and [track.track.shape for track in found.tracks] == [(120, 3)] * 6


def test_weather_and_banks_in_a_simulation(straight):
    weather = [NORTHWARDS[0] | {"probability": 0.25}, {"probability": 0.75, "wind": "9 m/s", "wind_from": "0 deg"}]
    found = simulator_of(weather=weather, banks=["-100 m", "81 m"]).run(False)
    # A ship whose side is over the bank is aground: only offsets of 55 to 71 m are left.
    each = COASTING / 2 * pg(43, 16, 30)
    wanted = {(1, 0): each * 0.25 * 5 / 7, (-1, 0): each * 0.25 * 5 / 3, (1, 1): each * 0.75, (-1, 1): each * 0.75}
    assert found.meetings == near(wanted, 0.015) and (found.unsteady, found.areas, found.tracks) == (0.75, [], [])
    with pytest.raises(InputError, match="no headway against the current of weather case 2"):
        simulator_of(weather=[weather[1], weather[0] | {"current": "4.76 m/s"}]).run(False)


@pytest.fixture
def circling(monkeypatch):
    """Full rudder turns a ship on a radius of 48 s of sailing, to port a tenth less; less rudder in proportion."""
    asked = {}

    def turn(ship, surge, rudder, duration):
        surge, rudder = np.broadcast_arrays(np.atleast_1d(surge), rudder)
        time, radius = (
            np.linspace(0, duration, 481),
            48 * surge * runs.HARD_OVER / rudder * np.where(rudder < 0, 0.9, 1),
        )
        turned = np.outer(time, surge / radius)
        return tracks_of(time, len(surge), x=radius * np.sin(turned), y=radius * (1 - np.cos(turned)), heading=turned)

    def gust(ship, surge, wind, duration):
        asked["gust"] = (*wind, duration)
        return tracks_of(
            np.arange(3.0), len(wind), np.array([[0], [-0.5], [asked.get("held", 0.1)]]), y=np.array([[0], [-7], [2]])
        )

    def zigzag(ship, surge, angles, duration):
        asked["zigzag"] = (*angles, duration)
        return tracks_of(np.arange(5.0), 1, heading=np.radians([[0], [13], [-15], [17], [0]]))

    monkeypatch.setattr(runs, "turn", turn)
    monkeypatch.setattr(runs, "sudden_wind", gust)
    monkeypatch.setattr(runs, "zigzag", zigzag)
    monkeypatch.setattr(runs, "crash_stop", lambda ship, speeds, *_: 3 * speeds**2)
    monkeypatch.setattr(
        emergencies, "escape_distance", lambda ship, tracks, run, radius: tracks.states[:, X, run].max() / 3 + radius
    )
    return asked


def test_the_point_of_no_return_is_the_shorter_of_escape_and_stop_with_the_reaction(circling):
    outcome = Outcome()
    found = emergencies.add_emergencies(simulator_of(piers="B,-16,14,35,3\n", hull={"astern_force": "1 MN"}), outcome)
    wanted = {
        "gust_offset": 7,
        "gust_rudder": math.degrees(0.5),
        "stopping_distance": 75,
        "escape_distance": 79,
        "no_return": 225,
    }
    wanted |= {"advance": 240, "tactical_diameter": 480}
    assert (
        values(outcome) == near({f"{name}.S": value for name, value in wanted.items()}, 1e-3) and not outcome.warnings
    )
    speeds = np.array([2.5, 3.75, 5, 6.25, 7.5])
    wanted = [speeds, 16 * speeds + 7, 14.4 * speeds + 7, np.minimum(14.4 * speeds + 7, 3 * speeds**2) + 30 * speeds]
    assert (
        near(np.array(wanted), 1e-3)
        == numbers(outcome.tables["no_return"], "speed_m_s", "starboard_m", "port_m", "no_return_m").T
    )
    assert (circling["gust"], circling["zigzag"]) == ((20j, -20j, 600), near((math.radians(10), 320)))
    assert np.degrees(found.overshoots) == near([3, 5]) and list(found.gust.rudder) == [0, -0.5, 0.1]
    assert [turn[-1, HEADING] for turn in found.turns] == near([1.2 * math.pi, -1.2 * math.pi], 0.01)


def test_doubts_of_the_helm(circling):
    circling["held"], outcome = -runs.HARD_OVER, Outcome()
    simulator = simulator_of(hull={"speed": "5.3 m/s"}, sudden_wind_from="90 deg", turn_rudder="-7 deg")
    emergencies.add_emergencies(simulator, outcome)
    assert (
        says(outcome.warnings, "cannot regain") and says(outcome.warnings, "IMO") and circling["gust"][0] == near(-20j)
    )
    assert values(outcome)["advance.S"] == near(5 * 0.9 * 48 * 5.3, 1e-3) and list(outcome.not_assessed) == [
        "stopping_distance.S"
    ]
    emergencies.add_emergencies(simulator_of(turn_rudder="1 deg"), outcome := Outcome())
    assert "tactical_diameter.S" in outcome.not_assessed and "advance.S" in outcome.results


@pytest.mark.parametrize(("length", "block", "doubts"), [(142, 0.65, 0), (78, 0.51, 0), (143, 0.6, 1), (76.9, 0.66, 2)])
def test_simulated_classes_coast_and_the_rest_drift(straight, monkeypatch, length, block, doubts):
    monkeypatch.setattr(evaluate, "add_emergencies", lambda *_: None)
    simulation = {"ships": {"S": HULL | {"classes": ["Ship"], "block_coefficient": block}}}
    weather = [{"probability": 1, "current": "0.1 m/s", "current_to": "0 deg"}]
    outcome = run(SHIP.replace(",100,", f",{length},") + FERRY, weather=weather, simulation=simulation)
    rest = values(run(FERRY, weather=weather))["drifting_frequency"]
    assert (
        values(outcome)["drifting_frequency"] == near(COASTING * IN_ZONE + rest, 0.015)
        and len(outcome.warnings) == doubts
    )


@pytest.mark.parametrize(
    ("simulation", "cause"),
    [
        ({"ships": {"S": HULL, "T": HULL}}, "ships before it"),
        ({"ships": {"S": HULL | {"classes": ["Tow"]}}}, "no traffic is of the class"),
        ({"ships": {"S": HULL}, "banks": ["20 m", "90 m"]}, "not between them"),
        ({"ships": {"S": HULL}, "banks": ["-90 m", "20 m"]}, "not between them"),
    ],
)
def test_a_simulation_must_suit_the_traffic(simulation, cause):
    with pytest.raises(InputError, match=cause):
        run(weather=NORTHWARDS, simulation=simulation)


@pytest.mark.parametrize("side", [1, -1])
def test_each_direction_coasts_from_its_own_lane_as_far_as_its_tails_reach(straight, side):
    fleet = SHIP.replace(",20,,", f",{70 - 120 * side},upbound,") + SHIP.replace("Ship,", "Down,").replace(
        ",20,,", ",-900,downbound,"
    )
    waterway, inputs = waterway_of(
        fleet, weather=[{"probability": 1}], simulation={"ships": {"S": HULL}}, lane={"sd": "40 m"}
    )
    cases = weather_cases(waterway.settings, inputs, Notes())
    found = Simulator(waterway, waterway.settings.simulation, "S", np.ones(2, bool), cases).run(False)
    assert found.meetings == near({(1, 0): COASTING * pg(120, 30, 40)}, 0.015)


@pytest.mark.parametrize(("path", "direction"), [(-10, "upbound"), (150, "upbound"), (-10, "downbound")])
def test_the_sensitive_area_reaches_a_length_either_side_of_a_narrow_lane(straight, path, direction):
    fleet = SHIP.replace(",20,,", f",{path},{direction},")
    waterway, inputs = waterway_of(
        fleet, weather=[{"probability": 1}], simulation={"ships": {"S": HULL}}, lane={"sd": "1 m"}
    )
    cases = weather_cases(waterway.settings, inputs, Notes())
    found = Simulator(waterway, waterway.settings.simulation, "S", np.ones(1, bool), cases).run(True)
    assert found.areas[0][2].bounds[::2] == pytest.approx((55, 85), abs=2) and found.totals == pytest.approx(
        0, abs=1e-30
    )


@pytest.mark.parametrize(("advance", "diameter", "doubted"), [(450, 500, False), (451, 500, True), (450, 501, True)])
def test_the_imos_limits_on_a_turning_circle(circling, monkeypatch, advance, diameter, doubted):
    monkeypatch.setattr(emergencies, "_circle", lambda turns: (advance, diameter))
    emergencies.add_emergencies(simulator_of(), outcome := Outcome())
    assert says(outcome.warnings, "IMO") == doubted


def test_a_pier_that_no_ship_reaches_needs_no_resistance(straight, monkeypatch):
    monkeypatch.setattr(evaluate, "add_emergencies", lambda *_: None)
    monkeypatch.setattr(evaluate, "add_views", lambda *_: None)
    weather = [{"probability": 0.1}, {"probability": 0.9, "wind": "1 m/s", "wind_from": "0 deg"}]
    tables = {"piers": PIERS.format(35, 3) + "B,-400,10,2,\n", "fleet": FLEET + SHIP}
    outcome = evaluated(KIND, USUAL | {"weather": weather, "simulation": {"ships": {"S": HULL}}}, tables)
    collapses = DIRECT * pc(3 / ship_force(1e4, 5)) + COASTING * IN_ZONE * pc(3 / ship_force(1e4, 4))
    assert values(outcome)["collapse_frequency"] == near(collapses, 0.01) and not says(outcome.assumptions, "far tails")
    kept = outcome.read(Simulated)
    assert (kept.direction_names, kept.ships["S"].worst_case) == (["upbound", "downbound"], 1)
    assert len(outcome.warnings) == 1 and says(outcome.warnings, "For 90 % of the time")
