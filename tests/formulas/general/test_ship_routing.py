"""ship-routing (Dong 2016, chapter 11): given attributes, the chart, the weather, and a hull with a flat response."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely

from searoom.analyses.ship_routing import chart, evaluate, sailing, weather
from searoom.analyses.ship_routing.details import Searched
from searoom.evaluation.inputs import SourceFiles
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.models.hulls.network import Network
from searoom.models.hulls.preferences import Preferences
from searoom.models.hulls.route_search import Found
from searoom.readers.base import Dataset
from tests.formulas.closed_forms import close, normal_quantile
from tests.formulas.general.support import csv, prepared, refused, said, without
from tests.formulas.kinds import evaluated, values

COSTS = "repair_loss_USD,fatigue_damage,travel_time_h,co2_t"
CHOICE = {
    "weights": {"repair_loss": 0.1, "fatigue_damage": 0.2, "travel_time": 0.3, "co2": 0.4},
    "worst": {"repair_loss": "1000 USD", "fatigue_damage": 1, "travel_time": "10 h", "co2": "100 t"},
}
NETWORK = CHOICE | {"legs": "legs", "origin": "S", "destination": "T"}


def routed(settings, detailed=False, **tables):
    return evaluated("ship-routing", settings, tables, detailed=detailed)


def test_whole_routes_are_ranked_by_their_weighted_utilities():
    routes = csv(f"route,{COSTS}", "slow,200,0.1,12,50", "slower,200,0.1,15,50", "fast,1000,0.2,4,30")
    outcome = routed(CHOICE | {"routes": "routes", "past_damage": 0.3}, routes=routes)
    expected = {"utility": 0.56, "repair_cost": 1000, "travel_time": 4, "co2": 30, "fatigue_increment": 0.2}
    expected |= {"fatigue_damage": 0.5, "pareto_routes": 2, "utility.slow": 0.4, "utility.slower": 0.4}
    assert {name: values(outcome)[name] for name in expected} == pytest.approx(expected)
    table = outcome.tables["routes"]
    assert table["route"].tolist() == ["fast", "slow", "slower"]
    assert table[["pareto", "beyond_a_worst_value"]].to_numpy().tolist() == [[True, False], [True, True], [False, True]]
    assert (said(outcome.assumptions, "Travel time is beyond its worst value on 2"), outcome.warnings) == (True, [])
    assert {"avoid_land", "waves.buoy_period", "speeds", "both_ways"} <= set(outcome.unused)


@pytest.mark.parametrize(("count", "named"), [(12, True), (13, False)])
def test_up_to_twelve_routes_have_results_of_their_own(count, named):
    routes = csv(f"route,{COSTS}", *(f"r{n},{2000 + n},0,1,1" for n in range(count)))
    outcome = routed(CHOICE | {"routes": "routes"}, routes=routes)
    assert ("utility.r0" in outcome.results, values(outcome)["fatigue_damage"]) == (named, 0)
    assert said(outcome.warnings, "Repair loss on the best route is beyond")


@pytest.mark.parametrize(("letters", "plain"), [(28, True), (29, False)])
def test_a_network_adds_up_its_legs(letters, plain):
    via = "A" * letters
    legs = csv(f"from,to,{COSTS}", f"S,{via},100,0.1,1,10", f"T,{via},200,0.2,2,20", "S,T,900,0,9,90")
    outcome = routed(NETWORK | {"both_ways": True}, legs=legs)
    found = values(outcome)
    assert [found["utility"], found["fatigue_damage"], found["best_is_exact"]] == close([0.7, 0.3, 1])
    assert outcome.tables["routes"]["route"].tolist() == ([f"S-{via}-T", "S-T"] if plain else ["Route 1", "Route 2"])
    assert ("utility.S-T" in found, "utility.Route 1" in found) == (plain, False)
    assert (outcome.read(Searched), outcome.warnings) == (Searched(3, 6, True), [])
    assert not said(outcome.assumptions, "too many to list")


def test_legs_that_lead_the_wrong_way():
    with refused("no route.*one way unless `both_ways` is true$"):
        routed(NETWORK, legs=csv(f"from,to,{COSTS}", "T,S,1,0,1,1"))


def charted(waypoints, legs=None, **settings):
    written = SAILED | {"waypoints": "waypoints", "avoid_land": False} | settings
    tables, notes = {"waypoints": csv("name,lon,lat", *waypoints), "legs": legs or ""}, Notes()
    with prepared("ship-routing", written if legs else without(written, "legs"), tables) as given:
        return chart.load_chart(*given, notes), notes


def test_a_leg_along_the_equator_across_the_antimeridian():
    found, _ = charted(["S,179.6,0", "T,-179.4,0"], csv("from,to,heading_deg", "S,T,200"), both_ways=True)
    legs = found.legs
    assert legs[["length", "course", "heading"]].to_numpy() == close(
        [[111_319.49, 90, 200], [111_319.49, 270, 20]], 1e-7
    )
    assert (legs["lon"] % 360).tolist() == close([180.1, 180.1])
    drawn = shapely.get_coordinates(legs["geometry"][0])
    assert drawn[:, 0] - legs["lon"][0] == close(np.linspace(-0.5, 0.5, 7), abs=1e-9)


@pytest.mark.parametrize(("reach", "legs"), [(220, 2), (222, 4)])
def test_waypoints_within_reach_are_joined_both_ways(reach, legs):
    found, _ = charted(["S,0,0", "A,0,1", "T,0,2.99"], reach=f"{reach} km", forecast="forecast")
    assert len(found.legs) == legs
    assert found.legs["course"].tolist()[:: legs - 1] == close([0, 180], abs=1e-9)


def test_charts_that_cannot_be_sailed():
    with refused("gives 0 legs"):
        charted(["S,0,0", "T,0,1"], reach="110 km", forecast="forecast")
    with refused("ends where it starts"):
        charted(["S,0,0", "T,0,1"], csv("from,to", "S,T", "T,T"))
    with refused("'T' is not a node"):
        charted(["S,0,0", "U,0,1"], csv("from,to", "S,U"))


@pytest.mark.parametrize("side", [1, -1])
def test_an_obstacle_beyond_the_antimeridian_removes_a_leg(side):
    class Shoal:
        main = pd.DataFrame({"geometry": [shapely.Point(-179.7 * side, 0).buffer(0.1)]})

    tables = {"waypoints": csv("name,lon,lat", f"S,{179 * side},0", f"T,{-179.5 * side},0", f"A,{179 * side},1")}
    tables["legs"] = csv("from,to", "S,T", "S,A", "A,T")
    written, notes = SAILED | {"waypoints": "waypoints", "obstacles": "shoal", "avoid_land": False}, Notes()
    with prepared("ship-routing", written, tables) as (settings, inputs):
        inputs.sources["shoal"] = inputs.sources["legs"]
        inputs.remember(("dataset", "shoal"), Shoal)
        found = chart.load_chart(settings, inputs, notes)
    assert found.removed.to_numpy().tolist() == [["S", "T", "an obstacle"]]
    assert (found.legs["to_node"].tolist(), said(notes.warnings, "1 legs cross")) == (["A", "T"], True)


# A response of 100 MN·m per metre at every frequency, so σ is 25 MN·m for each metre of significant height.
FLAT = csv(
    "wave_frequency_rad_s,speed_m_s,heading_deg,amplitude_response_MNm_per_m",
    *((frequency, speed, heading, 100) for frequency in (0.1, 6) for speed in (0, 20) for heading in (0, 180)),
)
SAILED = NETWORK | {
    "ship": {"length": "200 m", "beam": "30 m", "block_coefficient": 0.8, "response": "response"},
    "speeds": ["10 m/s"],
    "waves": {"spreading": "none"},
    "emission": {"rate": "100 kg/km", "speed": "5 m/s"},
    "hogging": {"strength": "1500 MN m", "still_water": "500 MN m"},
    "model_factors": {"strength": 1, "still_water": 1, "wave": 1},
    "failure_cost": "1e5 USD",
    "fatigue": {"section_modulus": "20 m3", "stress_concentration": 1.5, "sn_coefficient": 1e12},
}
LEGS = "from,to,length_km,heading_deg,wave_height_m,zero_crossing_period_s"
# In a beam sea of 8 m and 10 s, an hour has 360 peaks, and each passes the reserve of 5 σ with the chance e^−12.5.
BEAM_SEA, ONE_PEAK = csv(LEGS, "S,T,36,90,8,10"), math.exp(-12.5)


def sailed(legs=BEAM_SEA, drop=(), tables=None, detailed=False, **settings):
    return routed(without(SAILED, *drop) | settings, detailed, legs=legs, response=FLAT, **tables or {})


def test_an_hour_in_a_beam_sea():
    outcome = sailed(sagging=SAILED["hogging"], target_reliability_index=3)
    found, chance = values(outcome), 720 * ONE_PEAK
    expected = {"failure_probability": chance, "failure_probability.sagging": chance / 2, "travel_time": 1, "co2": 14.4}
    expected |= {"repair_cost": 1e5 * chance, "voyage_repair_loss": 1e5 * chance}
    expected |= {"repair_loss_as_published": 2e5 * ONE_PEAK, "reliability_index": -normal_quantile(chance)}
    assert {name: found[name] for name in expected} == pytest.approx(expected, 0.02)
    # Miner's sum for a stress of σ = 15 MPa, with Wirsching and Light's factor for a wide band.
    assert found["fatigue_increment"] == close(360 * (8**0.5 * 15) ** 3 * math.gamma(2.5) * 0.83 / 1e12, 0.02)
    assert (outcome.verdict, outcome.warnings, found["best_is_exact"]) == ("fails", [], 1)


def test_a_hull_that_is_sure_to_fail_in_both_senses_is_lost_once():
    weak = {"strength": "600 MN m", "still_water": "500 MN m"}
    found = values(sailed(hogging=weak, sagging=weak))
    assert [found[name] for name in ("failure_probability", "repair_cost", "repair_loss_as_published")] == [1, 1e5, 1e5]


def test_the_published_rule_averages_one_wave_over_the_route():
    outcome = sailed(csv(LEGS, "S,A,36,90,8,10", "A,T,108,90,0,10"), loss_rule="as-published")
    found = values(outcome)
    assert (found["repair_cost"], found["best_is_exact"]) == (close(1e5 * ONE_PEAK / 4, 0.02), 0)
    assert said(outcome.warnings, "11.23")
    assert "failure_probability.sagging" in outcome.not_assessed


@pytest.mark.parametrize(("limits", "hours"), [({"wave_height": "8 m"}, 1), ({"reliability_index": 3.1}, 5)])
def test_a_limit_closes_the_stormy_leg(limits, hours):
    assert values(sailed(BEAM_SEA + "S,T,180,90,1,10\n", leg_limits=limits))["travel_time"] == close(hours)


PERFORMANCE = csv("speed_m_s,wave_height_m,attained_speed_m_s,fuel_rate_t_per_h", "10,0,10,1", "10,8,5,3")


@pytest.mark.parametrize(
    ("fuel", "factor", "height", "hours", "tonnes"),
    [("diesel", 3.206, 8, 2, 6), ("heavy-fuel-oil", 3.114, 9, 2, 6)],
)
def test_speed_and_fuel_from_a_table(fuel, factor, height, hours, tonnes):
    legs = csv(f"{LEGS},speed_m_s", f"S,T,36,90,{height},10,10.009")
    outcome = sailed(legs, ["emission", "speeds"], {"p": PERFORMANCE}, performance="p", fuel=fuel)
    assert [values(outcome)["travel_time"], values(outcome)["co2"]] == close([hours, tonnes * factor])
    assert said(outcome.warnings, "performance table ends") == (height > 8)


@pytest.mark.parametrize("speed", [9.98, 10.02])
def test_a_speed_that_the_table_does_not_cover(speed):
    with refused("covers speeds"):
        sailed(drop=["emission"], tables={"p": PERFORMANCE}, performance="p", speeds=[f"{speed} m/s"])


def test_past_service_is_the_damage_of_its_hours_at_sea():
    seas = csv("wave_height_m,zero_crossing_period_s,count", "8,10,1", "0,10,3")
    service = {"source": "seas", "speed": "1e-6 m/s", "age": "0.2 yr", "at_sea": 0.5}
    found = values(outcome := sailed(tables={"seas": seas}, seas=service))
    assert "waves.buoy_period" not in outcome.unused
    assert found["fatigue_damage"] / found["fatigue_increment"] == close(1 + 0.1 * 8766 / 4, 1e-4)


def weathered(tables, **settings):
    written, notes = SAILED | settings, Notes()
    with prepared("ship-routing", written, tables) as (settings, inputs):
        return weather.load_weather(settings, chart.load_chart(settings, inputs, notes), inputs, notes), notes


def test_a_legs_own_direction_overrides_that_of_its_named_sea():
    states = csv("sea_state,wave_height_m,peak_period_s,waves_from_deg", "rough,6,12,40")
    legs = csv("from,to,course_deg,sea_state,waves_to_deg", "S,A,10,rough,", "A,T,10,rough,300")
    found, _ = weathered({"legs": legs, "states": states}, sea_states="states")
    assert [found.height[0], found.period[0], found.heading[0]] == close([[6, 6], [12, 12], [150, 70]])
    with refused(":3.*needs a `heading`"):
        weathered({"legs": BEAM_SEA + "S,T,36,,8,10\n"})


def forecast(rows, waypoints=("S,0,0", "T,0,0.2"), **settings):
    header = "lon,lat,wave_height_m,peak_period_s,waves_from_deg" + ",time" * (len(rows[0]) > 5)
    tables = {"waypoints": csv("name,lon,lat", *waypoints), "legs": csv("from,to", "S,T"), "f": csv(header, *rows)}
    return weathered(tables, waypoints="waypoints", forecast="f", avoid_land=False, **settings)


@pytest.mark.parametrize(
    ("south", "north", "height", "far", "long"),
    [(-1.9, 2, 3, False, False), (0.8, 5, 5, False, True), (3, 3.1, 5, True, False)],
)
def test_a_leg_has_the_sea_of_the_nearest_station(south, north, height, far, long):
    found, notes = forecast([(0, 0, 3, 9, 30), (0, 1, 5, 9, 30)], [f"S,0,{south}", f"T,0,{north}"])
    assert [found.height, found.heading, found.slot_starts[None]] == close([[[height]], [[150]], [[0]]])
    assert found.stations["height"].tolist() == [3, 5]
    assert (said(notes.warnings, "beyond the forecast"), said(notes.warnings, "four times")) == (far, long)


def series(hours):
    start = pd.Timestamp("2024-01-01", tz="UTC")
    return [(0, 0, 1 + n % 7, 9, 0, (start + pd.Timedelta(hours=hour)).isoformat()) for n, hour in enumerate(hours)]


def test_a_series_is_read_from_departure_to_twice_the_worst_time():
    found, notes = forecast(series([0, 7, 14, 21, 28]), departure="2024-01-01T01:00")
    assert [found.slot_starts / 3600, found.height[:, 0], found.good_until[:, 0] / 3600] == close(
        [[0, 6, 13, 20], [1, 2, 3, 4], [13, 20, 27, 34]]
    )
    assert said(notes.assumptions, "One station's")


def test_one_record_holds_for_six_hours_and_many_are_read_in_96_slots():
    assert forecast(series([0]), departure="2024-01-01T06:00")[0].good_until.tolist() == [[0]]
    found, _ = forecast(series(np.arange(97) / 6), departure="2024-01-01T00:00")
    assert found.slot_starts == close(np.linspace(0, 16 * 3600, 96), 1e-6)


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        (series([0]), {"departure": "2024-01-01T06:01"}, "at departure"),
        ([*series([0, 3]), (1, 1, 2, 9, 0, "2024-01-01T03:00Z")], {"departure": "2024-01-01T01:00"}, "at departure"),
        (series([0, 0]), {}, ":3.*same position and time"),
        ([(0, 0, 3, 9, 30), (0, 1, 3, 9, "")], {}, ":3.*waves_from"),
    ],
)
def test_a_forecast_that_cannot_serve(rows, settings, cause):
    with refused(cause):
        forecast(rows, **settings)


@pytest.mark.parametrize(("north", "stale"), [(1.9, False), (2.0, True)])
def test_a_leg_entered_after_its_record_has_run_out(north, stale):
    # At 10 m/s the second leg is entered after 5.8 or 6.1 hours.
    tables = {"waypoints": csv("name,lon,lat", "S,0,0", f"A,0,{north}", "T,0,3")}
    tables["f"] = csv("lon,lat,wave_height_m,peak_period_s,waves_from_deg,time", *series([0]))
    settings = {"waypoints": "waypoints", "forecast": "f", "avoid_land": False, "departure": "2024-01-01T00:00"}
    outcome = sailed(csv("from,to", "S,A", "A,T"), tables=tables, **settings)
    assert said(outcome.warnings, "On 1 of the route's legs") == stale
    assert values(outcome)["travel_time"] == close(3 * 110.575 / 36, 1e-4)


@pytest.mark.parametrize(("positions", "heights"), [([None], [2]), ([[0, 3], [0, 0.5]], [3])])
def test_buoys_give_the_sea_of_the_nearest(positions, heights):
    buoys = [{"records": f"b{n}", "position": position} for n, position in enumerate(positions)]
    with prepared("ship-routing", SAILED | {"buoys": buoys, "waypoints": "waypoints"}) as (settings, inputs):
        for n in range(len(buoys)):
            columns = {"time": [pd.Timestamp("2024-01-01", tz="UTC")], "wave_height_m": 2.0 + n, "mean_period_s": 7.0}
            records = Dataset({"records": pd.DataFrame(columns | {"wave_direction_deg": 90.0})}, None)
            inputs.sources[f"b{n}"] = SourceFiles("buoy", {}, [], [])
            inputs.remember(("dataset", f"b{n}"), lambda records=records: records)
        legs = pd.DataFrame([{"lon": 0, "lat": 0, "length": 1e4, "course": 0, "heading": math.nan}])
        found = weather.load_weather(settings, chart.Chart(None, legs, None), inputs, Notes())
    assert [found.height[0], found.heading[0]] == close([heights, [90]])


def test_legs_without_a_speed_of_their_own_are_offered_each_speed():
    legs = chart.Chart(None, pd.DataFrame({"speed": [7, math.nan]}), None)
    found = sailing._at_each_speed(SimpleNamespace(speeds=[5, 10]), legs)
    assert found.to_numpy().tolist() == [[0, 7], [1, 5], [1, 10]]
    with refused("unless every leg has its own speed"):
        sailing._at_each_speed(SimpleNamespace(speeds=[]), legs)


def test_why_no_route_is_left():
    settings = SimpleNamespace(origin="S", destination="T", both_ways=False)
    legs = pd.DataFrame({"from_node": ["S"], "to_node": ["A"]})
    closed = SimpleNamespace(closed=np.array([[True, False, False], [True, True, False]]), legs=range(3))
    assert evaluate._no_route(settings, chart.Chart(None, legs, None, legs), closed).message == (
        "no route leads here from 'S': 1 legs cross land or an obstacle; no leg is left at 'T', which may lie ashore; "
        "`leg_limits` close 2 of 3 legs and speeds"
    )


@pytest.mark.parametrize(
    ("legs", "losses", "best", "exact"),
    [(300, 1, 0, True), (302, 1, 0, True), (302, -1, 1, False), (300, -1, 299, True)],
)
def test_up_to_300_routes_are_all_ranked_by_their_whole_voyages(legs, losses, best, exact):
    # Each route is one of many parallel legs, and then a last leg that all share.
    costs, tails = np.zeros((1, legs + 1, 4)), np.append(np.zeros(legs, int), 1)
    costs[0, :legs, 0] = np.arange(legs)
    network, given = (
        Network(tails, tails + 1, costs, 0, 2),
        Preferences(np.full(4, 0.25), 0, np.full(4, 1e3), np.zeros(4)),
    )
    voyages = SimpleNamespace(voyage_losses=lambda _, routes: 400.0 + losses * np.array(routes)[:, 0])
    found = evaluate._by_whole_voyages(
        Found([(0, legs), (1, legs)], costs[0, :2], False, True), voyages, network, given
    )
    assert (found.routes[found.costs[:, 0].argmin()], found.costs[:, 0].min()) == ((best, legs), 400 + losses * best)
    assert (found.best_is_exact, found.whole_front) == (exact, legs == 300)


@pytest.mark.parametrize(("whole", "exact"), [(False, False), (False, True), (True, True)])
def test_a_search_that_was_cut_short_is_stated(whole, exact):
    network, outcome = Network(np.zeros(1, int), np.ones(1, int), None, 0, 1), Outcome()
    evaluate._state_search(SimpleNamespace(loss_rule="voyage"), Found([], None, whole, exact), network, outcome)
    assert (values(outcome)["best_is_exact"], said(outcome.warnings, "is approximate")) == (exact, not exact)
    assert said(outcome.assumptions, "too many to list") == (exact and not whole)


def test_land_is_looked_for_a_tenth_of_a_degree_around_the_legs(monkeypatch):
    asked = []
    monkeypatch.setattr(chart.shoreline, "land", lambda box, _: asked.append(box) or shapely.box(0.9, -1, 1.1, 0.1))
    found, notes = charted(["S,0,0", "T,2,0", "A,1,1"], reach="300 km", forecast="forecast", avoid_land=True)
    assert (asked, found.removed["crosses"].tolist()) == (close([[-0.1, -0.1, 2.1, 1.1]], 1e-6), ["land"] * 2)
    assert (said(notes.assumptions, "2 legs cross"), said(notes.assumptions, "GSHHG")) == (True, True)
