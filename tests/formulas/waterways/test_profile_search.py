"""From tracks and obstacles to the weighted records of traffic-risk-profile."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely

from searoom.analyses.traffic_risk_profile import chart as charts
from searoom.analyses.traffic_risk_profile import fit, ledger, records, survey
from searoom.analyses.traffic_risk_profile.details import Surveyed
from searoom.analyses.traffic_risk_profile.settings import Search, Selection
from searoom.analyses.traffic_risk_profile.voyages import Voyages, selected
from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.geo import shoreline
from searoom.geo.grid import Grid
from searoom.models.traffic.coverage import Coverage
from searoom.models.traffic.snapshots import Snapshots
from tests.formulas.waterways.cases import KNOT, YEAR, inputs_with, layer, near, numbers, rows, says
from tests.formulas.waterways.tracks import PLANE, START, box, degrees, line, point, stand_in, track

NAN, DRY = math.nan, -math.inf
AREA, WEIGHTS = (9.9, -0.1, 10.1, 0.1), ("hours", "variant_1", "variant_2")


def search(**written):
    return Search(**{"traffic": "ais", "obstacles": {"shoreline": False}} | written)


def chart_of(*obstacles):
    shapes, kinds, depths = zip(*obstacles, strict=True) if obstacles else ((), (), ())
    return charts.Chart(np.array(shapes, object), np.array(kinds, str), np.array(depths, float), (-2e4, -2e4, 2e4, 2e4))


def at(places, velocities, presence=1.0, vessel=None):
    places, velocities, presence = np.broadcast_arrays(
        np.array(places, complex), np.array(velocities, complex), presence
    )
    vessel = np.arange(len(places)) if vessel is None else np.array(vessel)
    return Snapshots(np.zeros(len(places), int), vessel, places, velocities, presence)


def recorded(snapshots, watched=(0,), obstacles=(), written=None, **voyages):
    count = len(snapshots.tick)
    voyages = {"mmsi": np.arange(count), "draught": 9.0, "tug": False, "ignored": False, "tethered": False} | voyages
    recorder = records.Recorder(search(**written or {}), Grid(0, 0, 100), chart_of(*obstacles))
    voyages = {name: np.broadcast_to(value, count) for name, value in voyages.items()}
    return pd.concat(recorder.records(snapshots, np.isin(np.arange(count), watched), voyages)), recorder.counts


def test_an_encounter_weighs_by_its_passing_distance():
    meeting = at([50 + 250j, 5450 + 330j, 3050 + 250j], [5, -4, 0], [2, 3, 1])
    found, _ = recorded(meeting)
    found = found.sort_values("other")
    wanted = [[0.1 * math.exp(-0.32), 0.1 * math.exp(-1.28), 0.1 * math.exp(-0.32)], [1 / 30] * 3]
    assert numbers(found, *WEIGHTS) == near(np.array(wanted))
    assert rows(found, "column", "row", "other", "speed", "other_speed", "angle", "count") == [
        [0, 2, 1, 5, 4, 0, 1],
        [0, 2, 2, 5, 0, 45, 1],
    ]
    mutual, _ = recorded(meeting.take([0, 1]), (0, 1))
    assert list(mutual["hours"]) == near([0.05 * math.exp(-0.32)] * 2)


def test_the_variants_halve_the_distance_and_the_horizon():
    found, _ = recorded(at([0, 3010 + 926j, 2000 + 927j], [5, 0, 0]), written={"encounters": {"weighting": "equal"}})
    assert 60 * numbers(found.sort_values("other"), *WEIGHTS) == near(np.array([[1, 1, 0], [1, 0, 1]]))


def test_attending_tugs_pilots_copies_and_vessels_behind_land_are_not_met():
    pace = 2 * KNOT
    places = [0, 499, 500, 400, 400, 2000, 2000, -900, 1500 + 200j]
    speeds = [5, 5 - 0.95 * pace, 5 - 0.95 * pace, 5 - 1.05 * pace, 5 - 0.95 * pace, -5, -5, 9, -5]
    land = [(shapely.box(-600, -20, -500, 20), "land", DRY), (shapely.box(700, 80, 800, 120), "structure", DRY)]
    flags = {"tug": np.isin(range(9), [1, 2, 3]), "ignored": np.arange(9) == 5, "mmsi": [0, 1, 2, 3, 4, 5, 0, 7, 8]}
    found, counts = recorded(at(places, speeds), obstacles=land, **flags)
    assert sorted(found["other"][found["accident"] == records.COLLISION]) == [2, 3, 4, 8]
    assert list(counts.values()) == [1, 2, 1, 0]


def unrepaired(hours):
    return math.exp(-1.05 * hours**0.9)


def test_a_course_and_eight_bearings_of_drift_meet_a_wall():
    found, _ = recorded(at([50j], [3], 2.0), obstacles=[(shapely.box(950, -5000, 1000, 5000), "land", DRY)])
    powered, drifting = found[found["accident"] == records.POWERED], found[found["accident"] == records.DRIFT]
    assert numbers(powered, *WEIGHTS)[0] == near(np.exp(-950 / 3 / np.array([180, 90, 360])) / 30)
    assert rows(powered, "column", "row", "speed", "other", "other_speed", "angle") == [[9, 0, 3, -1, 0, 0]]
    hours = np.array([2**0.5, 1, 2**0.5]) * 950 / 1852
    assert numbers(drifting, *WEIGHTS) == near(
        np.array([[unrepaired(each * k) / 240 for k in (1, 2, 0.5)] for each in hours])
    )
    assert numbers(drifting, "speed", "other_speed") == near(np.array([[KNOT, 3]] * 3))
    assert list(drifting["row"])[1:] in ([0, -9], [0, -10])


def test_a_structure_makes_allisions_in_hours_adrift():
    pier = [(shapely.box(900, -50, 950, 50), "structure", DRY)]
    rose = [{"towards": "90 deg", "share": 0.6, "speed": "0.9 m/s"}, {"towards": "0 deg", "share": 0.39}]
    found, _ = recorded(at([0], [5]), obstacles=pier, written={"drift_rose": rose})
    wanted = [1.55e-4 / 180 * YEAR * math.exp(-1), 0.6 / 0.99 * unrepaired(1000 / 3600)]
    assert list(60 * found["hours"]) == near(wanted) and rows(found, "accident", "other_speed") == [[3, 0]] * 2
    found, _ = recorded(at([0], [5]), obstacles=pier, written={"drift": {"onto_structure": "grounding"}})
    assert list(found["accident"]) == [records.ALLISION, records.DRIFT] and found["hours"].iloc[0] == near(
        math.exp(-1) / 60
    )
    assert list(recorded(at([0], [5]), obstacles=pier, tethered=True)[0]["speed"]) == [5]


def test_a_shoal_holds_only_vessels_that_draw_more():
    obstacles = [(shapely.box(-9, -9, 9, 9), "shoal", 9), (shapely.box(50, -9, 90, 9), "land", DRY)]
    chart = chart_of(*obstacles, (shapely.LineString([(0, 500), (9, 500)]), "land", DRY))
    assert list(chart.aground(np.array([0, 0, 60, 30j]), np.array([9, 9.1, 1, 20]))) == [False, True, True, False]
    found, counts = recorded(at([0], [5]), obstacles=obstacles, draught=10.0)
    assert found.empty and counts[records.ON_LAND] == 1


def test_records_merge_in_steps_of_a_knot_and_15_degrees():
    made = pd.DataFrame({"vessel": 1, "speed": np.array([9.6, 10.4, 10.6, 10]) * KNOT, "other_speed": 0.0})
    made = made.assign(angle=[143, 157, 150, 158], hours=[1.0, 3, 5, 7], count=[1, 2, 1, 1])
    merged, group = records.merged(made, records.binned(made, ["vessel"]))
    assert list(group) == [0, 0, 2, 1] and len(records.merged(made[:0], ["vessel"])[0]) == 0
    assert numbers(merged, "speed", "angle", "hours", "count")[0] == near([10.2 * KNOT, 153.5, 4, 3])


def many(hours, column):
    frame = pd.DataFrame({"hours": hours, "column": column}).assign(accident=0, row=0, other=0, count=1.0)
    return frame.assign(vessel=frame.index)


def test_thinning_keeps_each_cells_hours_and_draws_in_proportion_to_them():
    made = many([1.0] * 60 + [60.0] + [2.0] * 32 + list(range(1, 17)), [0] * 61 + [1] * 32 + [2] * 16)
    kept = ledger.thinned(made[::-1], 36, np.random.default_rng(3))
    assert numbers(kept.groupby("column").sum(), "hours", "count") == near(np.array([[120, 61], [64, 32], [136, 16]]))
    # The first cell's quota is 36 × 61/109, and no cell has under 16.
    assert list(kept["hours"]) == near([6] * 10 + [60] + [4] * 16 + list(range(1, 17)))


def test_the_ledger_thins_to_half_its_room_when_it_is_full(monkeypatch):
    monkeypatch.setattr(ledger, "MOST_RECORDS", 100)
    held, sizes = ledger.Ledger(np.random.default_rng(3)), []
    for count in (100, 1, 50, 1):
        held.add(many([1.0] * count, 0))
        sizes.append((len(held.records), held.is_sample))
    assert sizes[:3] == [(100, False), (50, True), (100, True)] and sizes[3][0] <= 50


def test_each_draught_length_and_class_of_a_vessel_is_a_voyage():
    route = search(
        new_routes={"New": {"points": degrees(0, 900), "transits": "9 /yr", "speed": "5 m/s", "length": "250 m"}}
    )
    voyages = Voyages(route.new_routes, [31])
    given = {"draught_m": [9, 9.04, 9.1, 9, 9, 9, 9, NAN], "length_m": [460, 460, 460, 461, 460, 460, 460, NAN]}
    fixes = track(1, [0] * 8, range(8), vessel_type=[30.0, 39, 30, 30, 31, 40, 30, 30], **given)
    assert list(voyages.number(fixes)) == [1, 1, 2, 3, 4, 5, 1, 6]
    assert list(voyages.number(fixes.assign(mmsi=[101, 102] * 4)[:2])) == [1, 7]
    frame = voyages.frame
    assert list(frame["mmsi"][:2]) == [-1, 101] and list(frame["length_m"][:4]) == near([250, 460, 460, NAN])
    chosen = [Selection(), Selection(classes=["towing"], mmsi=[102]), Selection(shortest="460 m")]
    assert [np.flatnonzero(selected(each, frame)).tolist() for each in chosen] == [
        list(range(8)),
        [4, 7],
        [1, 2, 4, 5, 7],
    ]
    assert not selected(Selection(), frame, []).any() and selected(Selection(), frame, [102]).sum() == 1


def loaded(written=None, **sources):
    settings = search(**{"obstacles": {name: name for name in sources}} | (written or {}))
    notes = Notes()
    return charts.load_chart(settings, AREA, PLANE, inputs_with(**sources), notes), notes


@pytest.mark.parametrize(
    ("written", "reach"),
    [
        ({}, 27e3),
        ({"powered": {"horizon": "60 s"}}, 25e3),
        (
            {"drift_rose": [{"towards": "0 deg", "share": 0.5, "speed": "2 m/s"}, {"towards": "9 deg", "share": 0.5}]},
            36e3,
        ),
    ],
)
def test_obstacles_are_loaded_as_far_as_a_vessel_can_get(written, reach):
    chart, _ = loaded(written, land=layer([box(0, 0, 900, 90e3)]))
    assert chart.shapes[0].bounds[3] == near(11_057 + reach, 0.01)


def test_shoals_have_depths_and_lines_of_coast_are_kept():
    shoals = layer([box(90e3, 0, 91e3, 9), box(0, 0, 9, 9)], other_m=[1, 1], depth_ft=[-1, 10])
    chart, _ = loaded(land=layer([line(0, 900)]), shoals=shoals, structures=layer([box(0, 0, 9, 9)]))
    assert (list(chart.kinds), list(chart.depths)) == (["land", "shoal", "structure"], near([DRY, 3.048, DRY]))
    square = box(0, 0, 9, 9)
    for cause, shoals in {
        "feature 2 is a point": layer([square, point(0)]),
        "feature 2 has no number": layer([square] * 2, DRVAL1=[0, None]),
        "negative": layer([square] * 11, depth_m=[-0.5] * 6 + [3] * 5),
        "needs an attribute": layer([square], depth_kg=[3]),
    }.items():
        with pytest.raises(InputError, match=cause):
            loaded(land=layer([square]), shoals=shoals)
    assert list(loaded(land=layer([square]), shoals=layer([square], depth_m=[0]))[0].depths) == [DRY, 0]


@pytest.mark.parametrize(("resolution", "detail"), [("f", 40), ("h", 200), ("i", 1000), ("l", 5000), ("c", 25000)])
def test_a_shoreline_must_be_five_times_finer_than_the_cells(monkeypatch, resolution, detail):
    monkeypatch.setattr(shoreline, "land", lambda *_: box(0, 0, 9, 9))
    monkeypatch.setattr(shoreline, "resolution_for", lambda area: resolution)
    (chart, fine), (_, coarse) = (loaded({"cell": f"{side} m"}) for side in (5 * detail, 5 * detail - 1))
    assert list(chart.depths) == [DRY] and not fine.warnings and len(coarse.warnings) == 1
    assert says(coarse.warnings, "install") == (resolution != "f")


def test_land_is_opened_where_two_vessels_under_way_cross_it():
    land, islet = shapely.box(0, 0, 3000, 1000), shapely.box(5000, 0, 5010, 10)
    chart = chart_of((land, "land", DRY), (islet, "land", DRY), (shapely.box(0, 2000, 9, 2009), "shoal", 4))
    north = 1j * np.arange(-100, 1101, 300)
    lanes = [(150, 5j, 0), (150, 5j, 1), (1550, 5j, 0), (1550, 5j, 2), (2250, 0.1j, 0), (2250, 0.1j, 1)]
    days = [(0, at(east + north, speed, vessel=[vessel] * 5)) for east, speed, vessel in lanes]
    found = charts.opened(chart, days, lambda: np.array([7, 8, 7]), search(), notes := Notes())
    # The channel is 150 m wide about the squares' centres, and the strip west of it is under 10 hectares.
    assert list(found.kinds) == ["shoal", "land", "land"] and list(found.depths) == [4, DRY, DRY]
    assert list(found.aground(np.array([30, 210, 226, 1550, 2250]) + 550j, np.ones(5))) == [False] * 2 + [True] * 3
    assert says(notes.assumptions, "0.2", "km²") and "opened where vessels sail" in found.credit


def two_ships(monkeypatch, **more):
    tanker = track(1, [-3000 + 20j, 20j], [0, 600], vessel_type=80.0)
    other = track(2, [3000 + 100j, 600 + 100j], [0, 600], vessel_type=NAN, length_m=NAN, draught_m=NAN)
    moored = track(3, [9000j, 9000j + 30], [0, 600], vessel_type=50.0, draught_m=NAN)
    return stand_in(monkeypatch, [tanker, other, moored], **more)


def test_the_search_of_two_ships_that_meet(monkeypatch):
    two_ships(monkeypatch, days=1.5)
    sources = {"shoals": layer([box(-3100, -50, -2900, 50)], depth_m=[3]), "land": layer([box(0, -9e3, 9, -8e3)])}
    settings = search(focus={"classes": ["tanker"]}, obstacles={name: name for name in sources})
    outcome = fit.fit(settings, inputs_with(**sources))
    made, surveyed = outcome.working, outcome.read(Surveyed)
    assert made["records"].query("accident == 0")["hours"].sum() == near(math.exp(-0.32) / 6)
    assert list(outcome.tables["cleaning"]["count"])[:7] == [6, 3, 1, 1, 1, 30, 10]
    assert list(made["density"][["all", "focus"]].sum()) == near([1 / 3, 1 / 6]) and len(made["routes"]) == 10
    assert (surveyed.grid, surveyed.square) == (Grid(10, 0, 926), near(926 / 19))
    assert list(made["days"]["covered"]) == [1, 0.5] and made["days"]["day"][0] == START.timestamp() / 86400
    assert says(outcome.warnings, "10 % of the focus") and list(outcome.layers["obstacles"]["depth_m"]) == near(
        [NAN, 3]
    )


def test_a_snapshot_is_spread_along_its_step():
    density = fit._density(at([250 + 50j], [10], 3.0), np.array([True]), Grid(0, 0, 100), 50).reset_index()
    assert numbers(density, "column", "all", "focus") == near(
        np.array([[n, 150 / 3600 / 4, 150 / 3600 / 4] for n in (0, 1, 3, 4)])
    )
    assert [len(fit._density(at([0], [10]), np.array([True]), Grid(0, 0, side), 50)) for side in (1, 9000)] == [12, 1]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ({"focus": {"classes": ["cargo"]}}, "has the classes other, tanker"),
        ({"focus": {"mmsi": [103]}}, "ever under way"),
        ({"tracks": {"max_gap": "60 s"}}, "reports twice"),
        ({"origin": degrees(510e3)[0]}, "500 km"),
        ({"more_traffic": [{"factor": 2, "calling_at": [10.05, 0, 10.06, 0.01]}]}, "enters `calling_at`"),
    ],
)
def test_a_search_that_finds_nothing_says_why(monkeypatch, written, cause):
    two_ships(monkeypatch)
    with pytest.raises(InputError, match=cause):
        fit.fit(search(**written), inputs_with())


def test_the_area_is_at_most_ten_degrees_across(monkeypatch):
    stand_in(monkeypatch, bounds=(5, 2, 15, 12))
    assert survey.Survey(search(), inputs_with()).grid == Grid(10, 7, 926)
    for bounds in ((5, 2, 15.5, 3), (5, 2, 6, 12.5)):
        stand_in(monkeypatch, bounds=bounds)
        with pytest.raises(InputError, match="Give the `area`"):
            survey.Survey(search(), inputs_with())


def test_a_case_adds_copies_and_a_route_and_slows_them(monkeypatch):
    two_ships(monkeypatch)
    route = {
        "points": degrees(-6900 - 5000j, 6890 - 5000j),
        "transits": "730.5 /yr",
        "speed": "5 m/s",
        "length": "250 m",
    }
    settings = search(
        focus={"mmsi": [101]},
        tethered={"classes": ["tanker"]},
        more_traffic=[{"factor": 2.5, "vessels": {"mmsi": [102]}}],
        new_routes={"New": route},
        speed_limits=[{"speed": "2 m/s", "vessels": {"mmsi": [101]}}],
    )
    hour = pd.Timedelta(hours=1)
    coverage = Coverage(START, START + 36 * hour, [(START + 2 * hour, START + 8 * hour)])
    found = survey.Survey(settings, inputs_with())
    first, second = (found.changed(number, day, coverage) for number, day in survey.all_days(found, coverage))
    assert np.bincount(first.vessel, first.presence) == near([0.75 * 2 * 46, 25, 25, 10], 1e-3)
    assert second.presence.sum() == near(46, 1e-3) and (second.tick[0] * 60, len(set(first.tick))) == (
        START.timestamp() + 86400,
        1080,
    )
    assert (
        list(np.abs(first.velocity[first.vessel == 1])) == near([2] * 10)
        and not first.velocity[first.vessel == 3].any()
    )
    described = {name: list(value) for name, value in found.described().items()}
    assert described["focus"] == described["tethered"] == [True, True, False, False]
    assert (described["ignored"], described["tug"]) == ([False, False, False, True], [False] * 4)
    assert described["draught"] == near([0.0617 * 250 + 1.0353, 9, math.inf, 0.0617 * 200 + 1.0353])


def test_a_table_adds_focus_vessels_and_gives_their_draughts(monkeypatch):
    two_ships(monkeypatch)
    listed = inputs_with({"listed": "mmsi,focus,draught_m\n101,false,4\n102,,\n"})
    found = survey.Survey(search(focus={"listed_in": "listed"}), listed)
    list(found.days(600))
    assert (list(found.described()["focus"]), found.described()["draught"][0]) == ([False, True, False], 4)


@pytest.mark.parametrize(("seconds", "opened"), [(200, True), (210, False)])
def test_only_legs_of_up_to_200_s_open_the_land(monkeypatch, seconds, opened):
    stand_in(monkeypatch, [track(number, [50 - 100j, 50 + 500j], [0, seconds]) for number in (1, 2)])
    settings = search(obstacles={"land": "land", "open_where_sailed": True})
    outcome = fit.fit(settings, inputs_with(land=layer([box(-900, 0, 900, 400)])))
    assert (len(outcome.layers["obstacles"]), says(outcome.warnings, "within land")) == (1 + opened, not opened)


def test_thinning_draws_a_heavy_first_record_as_often_as_it_weighs():
    kept = ledger.thinned(many([40.0] + [1.0] * 40, 0), 16, np.random.default_rng(3))
    assert list(kept["hours"]) == near([40] + [5] * 8)


@pytest.mark.parametrize(("steps", "doubted"), [(50, False), (48, True)])
def test_over_two_percent_of_the_time_aground_is_doubted(monkeypatch, steps, doubted):
    stand_in(
        monkeypatch, [track(1, 120 * np.arange(steps + 1), 60 * np.arange(steps + 1))], bounds=(9.9, -0.02, 10.1, 0.02)
    )
    settings = search(obstacles={"land": "land"}, drift_rose=[{"towards": "0 deg", "share": 1}])
    outcome = fit.fit(settings, inputs_with(land=layer([box(-9, -9, 9, 9)])))
    assert (bool(outcome.warnings), outcome.read(Surveyed).square) == (doubted, near(926 / 19))
