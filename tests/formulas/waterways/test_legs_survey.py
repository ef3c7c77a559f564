"""From tracks to the legs, classes, lanes and routes of waterway-legs."""

import json
import math

import numpy as np
import pandas as pd
import pytest

from searoom.analyses.waterway_legs import fit, legs, steps, traffic
from searoom.analyses.waterway_legs.details import Surveyed
from searoom.analyses.waterway_legs.settings import Survey
from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.geo.grid import Grid
from searoom.models.waterways import proposal
from searoom.models.waterways.layout import Corridors
from tests.formulas.waterways.cases import frame_of, inputs_with, layer, near, numbers, rows, says
from tests.formulas.waterways.tracks import PLANE, START, degrees, line, point, stand_in, track

NAN = math.nan
SURVEY = Survey(traffic="ais")


def test_steps_join_the_fixes_of_one_track_under_way_across_chunks(monkeypatch):
    first = [track(1, [0, 300], [0, 60], sog_m_s=[4, 7]), track(2, [900j, 900j + 20], [0, 60], sog_m_s=6.0)]
    first += [track(3, [50j], [660]), track(4, [70j, 70j + 500], [0, 60], sog_m_s=0.1)]
    second = [track(1, [1500, 1500, 4000, 4003], [660, 660, 1261, 1262])]
    stand_in(monkeypatch, first, second)
    chunks = list(steps.steps(SURVEY, None, PLANE, inputs_with()))
    found = pd.concat(chunks)
    assert numbers(found, "track", "duration", "speed") == near(np.array([[1, 60, 5.5], [1, 600, 2], [1, 1, 3]]))
    assert list(found["seconds"] - START.timestamp()) == [0, 60, 1261]
    assert [list(run.real.round()) for run in steps.passages(iter(chunks))] == [[0, 300, 1500], [4000, 4003]]
    assert steps.passages(iter([])) == []


def described(**given):
    usual = {"vessel_type": 70, "status": NAN, "cargo": NAN, "length_m": 130, "beam_m": 25, "draught_m": 9}
    notes = Notes()
    return traffic.described(frame_of(usual | {"flow": 0, "speed": 5.0}, given), SURVEY, notes), notes


def test_each_ais_code_has_the_type_that_the_manual_lists():
    listed = {"Fishing ship": [30], "Pleasure boat": [36, 37], "Fast ferry": range(40, 50)}
    listed |= {"Support ship": [21, 22, 31, 32, 57, *range(50, 56)], "Passenger ship": range(60, 70)}
    listed |= {"General cargo ship": range(70, 80), "Oil products tanker": range(80, 90)}
    wanted = [next((kind for kind, codes in listed.items() if code in codes), "Other ship") for code in range(100)]
    found, notes = described(vessel_type=range(100))
    assert list(found["ship_type"]) == wanted and notes == Notes()


def test_missing_sizes_are_filled_in():
    found, notes = described(
        length_m=[90, 460, 120, 461, NAN],
        beam_m=[NAN, 60, 2, 20, 9],
        draught_m=[30, 9, 41, 9, NAN],
        vessel_type=[70] * 4 + [30],
    )
    wanted = [[90, 90 / 6.5, 30], [460, 60, 9], [120, 120 / 6.5, 120 / 17], [120, 20, 9], [50, 9, 50 / 17]]
    assert numbers(found, "length_m", "beam_m", "draught_m") == near(np.array(wanted))
    assert says(notes.warnings, "no length for 40 %") and says(notes.assumptions, "draught for 40 %")
    tenth = described(length_m=[NAN] + [130] * 9, vessel_type=[70] * 9 + [31])[1]
    assert not tenth.warnings and len(tenth.assumptions) == 1
    assert len(described(length_m=[NAN] * 2 + [130] * 17, vessel_type=[70] * 17 + [31] * 2)[1].warnings) == 2


def test_classes_are_bands_of_length_or_else_of_speed():
    found, _ = described(length_m=[125, 149, 150] + [NAN] * 10, speed=[3, 6, 5, *np.repeat([1, 2, 3, 4, 5], 2)])
    table = traffic.classes(found, 7, Survey(air_draughts={"General cargo ship": "40 m"}))
    assert list(table["band"]) == ["125-150", "150-175", *(f"unknown, speed {n}" for n in range(1, 6))]
    assert numbers(table, "transits_per_yr", "speed_m_s", "length_m", "air_draught_m", "reduction")[0] == near(
        [14, 4, 137, 40, 1]
    )
    assert list(table["speed_m_s"][2:]) == near([1, 2, 3, 4, 5])


def test_routes_follow_ships_that_took_at_most_three_times_the_sailing_time():
    # Three legs meet at waypoint 1, and 500 s of sailing lie between the gates of flows 0 and 2.
    seen = [(1, 0, 0), (1, 2, 1500), (2, 0, 0), (2, 2, 700), (3, 0, 0), (3, 4, 900), (4, 0, 0), (4, 4, 2101)]
    seen += [(5, 0, 0), (6, 4, 9), (7, 3, 0), (7, 2, 9), (8, 1, 0)]
    transits = pd.DataFrame(seen, columns=["mmsi", "flow", "seconds"]).assign(speed=5.0)
    found = traffic.routes(
        transits, np.array([0, 1, 1, 2, 1, 3]), np.array([1, 0, 2, 1, 3, 1]), np.repeat([2000, 3000, 5000], 2)
    )
    assert found.to_numpy() == near(np.array([[0, 2, 2 / 3], [0, 4, 1 / 3], [3, 1, 0.5], [3, 4, 0.5]]))


def drawn(shapes, **attributes):
    return legs.drawn(Survey(legs="legs"), PLANE, inputs_with(legs=layer(shapes, **attributes)))


def test_drawn_lines_become_named_legs():
    found = drawn([line(0, 900, 900 + 900j), line(5000, 7000)], name=["Main", "Main.1"], width_m=[0.5, None])
    assert rows(found.table, "name", "first", "last", "width_m") == [
        ["Main.2", 0, 1, 0.5],
        ["Main.3", 1, 2, 0.5],
        ["Main.1", 3, 4, 2000],
    ]
    written = json.loads(found.geojson(PLANE))["features"][1]["geometry"]["coordinates"]
    assert written == np.round(degrees(900, 900 + 900j), 7).tolist()
    assert list(drawn([line(0, 900, 900j)]).table["name"]) == ["Leg 1.1", "Leg 1.2"]
    with pytest.raises(InputError, match="feature 2 is not a line"):
        drawn([line(0, 900), point(0)])
    with pytest.raises(InputError, match="feature 2: the width"):
        drawn([line(0, 900)] * 2, width_m=[5, 0])


@pytest.mark.parametrize(("far", "spacing"), [(3000 + 4000j, 150), (60_600 + 80_800j, 400)])
def test_proposed_routes_are_spaced_by_a_250th_of_the_extent(monkeypatch, far, spacing):
    monkeypatch.setattr(proposal, "proposed", lambda tracks, scale: tracks)
    found = legs.proposed([np.array([0, far])], SURVEY, Notes())
    assert rows(found.table, "name", "width_m") == [["R1", 3 * spacing]]


def eastwards(number, north, **given):
    return track(number, np.arange(-4500, 4501, 1000) + 1j * north, 200 * np.arange(10), **given)


def test_the_fit_of_two_legs_in_line(monkeypatch):
    sailing = [eastwards(1, -40), eastwards(2, -100), eastwards(3, 1200)]
    sailing += [track(4, [-500 + 70j, -3500 + 70j], [0, 600], vessel_type=80.0)]
    asked = stand_in(monkeypatch, sailing[:2], sailing[2:])
    outcome = fit.fit(Survey(traffic="ais", legs="legs"), inputs_with(legs=layer([line(-4000, 0, 4000)])))
    assert asked[0] == near((*degrees(-9000 - 5000j)[0], *degrees(9000 + 5000j)[0]), 0.01)
    assert (asked[0][2] - asked[0][0]) == near(18_000 / 111_320, 0.01)
    made, surveyed = outcome.working, outcome.read(Surveyed)
    assert numbers(outcome.tables["gates"], "first_quarter", "middle", "last_quarter", "just_outside").tolist() == [
        [3, 3, 3, 1],
        [2, 2, 2, 1],
    ]
    assert numbers(made["ships"], "flow", "transits_per_yr", "speed_m_s") == near(
        np.array([[0, 365.25, 5], [1, 182.625, 5], [2, 365.25, 5]])
    )
    assert made["flows"].to_numpy()[:3] == near(np.array([[5000, 40, 100], [0, 70, 70], [0, 40, 100]]), 1e-4)
    assert (made["routes"].to_numpy().tolist(), list(made["waypoints"]["name"])) == ([[0, 2, 1]], ["W1", "W2", "W3"])
    assert list(made["lanes"]["centre_m"]) == near([70, 70, 70], 1e-4)
    assert (surveyed.squares.size, surveyed.squares.lon, made["density"]["hours"].sum()) == near((40, 10, 6000 / 3600))
    assert surveyed.share_on_legs == near(4200 / 6000, 0.1) and not surveyed.proposed


def test_hours_are_spread_along_each_step_and_only_short_steps_show_water():
    chunk = pd.DataFrame(
        {"start": [10 + 10j, 60 + 10j], "end": [290 + 10j, 160 + 10j], "duration": [200, 201.0], "track": [1, 2]}
    )
    density = fit._density(chunk, Grid(0, 0, 100)).reset_index()
    assert numbers(density, "column", "hours", "tracks") == near(
        np.array([[0, 200 / 10800, 1], [1, 200 / 10800 + 201 / 3600, 1], [2, 200 / 10800, 1]])
    )


def test_the_area_is_that_of_the_ais_up_to_ten_degrees(monkeypatch):
    stand_in(monkeypatch, bounds=(5, -5, 15, 5))
    with pytest.raises(InputError, match="no legs can be proposed"):
        fit.fit(SURVEY, inputs_with())
    for bounds in ((5, 2, 15.5, 3), (5, 2, 6, 12.5)):
        stand_in(monkeypatch, bounds=bounds)
        with pytest.raises(InputError, match="Give the `area`"):
            fit.fit(SURVEY, inputs_with())
    stand_in(monkeypatch, [eastwards(1, 0)])
    settings = Survey(traffic="ais", legs="legs", area=(9.7, -0.3, 10.3, 0.5))
    squares = fit.fit(settings, inputs_with(legs=layer([line(-4000, 4000)]))).read(Surveyed).squares
    assert (squares.lon, squares.lat, squares.size) == near((10, 0.1, 111_000 / 700), 0.005)


@pytest.mark.parametrize(
    ("words", "quiet", "doubted"),
    [
        ("21 % of the ship-hours", {"share": 0.8}, {"share": 0.79}),
        ("whole year", {"days": 360}, {"days": 359}),
        ("should be split", {"first_quarter": 80}, {"last_quarter": 79}),
        ("Widen", {"just_outside": 10}, {"just_outside": 10.5}),
        ("poorly known", {"middle": 20}, {"middle": 19}),
        ("poorly known", {}, {"middle": 1}),
        ("No ship", {}, {"middle": 0}),
    ],
)
def test_where_each_doubt_of_the_survey_begins(words, quiet, doubted):
    def warnings(share=1, days=365, **counts):
        usual = {"leg": "A", "first_quarter": 100, "middle": 100, "last_quarter": 100, "just_outside": 0}
        outcome = Outcome(tables={"gates": pd.DataFrame([usual, usual | counts])})
        fit._state_basis(Surveyed(PLANE, days, share, False), outcome)
        return outcome.warnings

    assert warnings(**quiet) == [] and len(warnings(**doubted)) == 1 and says(warnings(**doubted), words)


def test_a_passage_runs_on_for_as_long_as_each_step_starts_where_the_last_ended():
    chunk = pd.DataFrame({"track": [1, 2, 1, 1, 2, 1], "start": [0, 50, 1, 2, 51, 7], "end": [1, 51, 2, 3, 52, 8]})
    assert [list(run) for run in steps.passages(iter([chunk]))] == [[0, 1, 2, 3], [7, 8], [50, 51, 52]]


def test_the_time_of_a_transit_is_interpolated_along_its_step():
    chunk = pd.DataFrame(
        {"start": [400 + 9j, 0j], "end": [700 + 9j, 900j], "duration": [90, 30], "seconds": 1000, "track": 1}
    )
    crossed, _, share = fit._count(
        iter([chunk]), Corridors(np.array([0j]), np.array([1000 + 0j]), np.array([99])), Grid(0, 0, 500)
    )
    assert (list(crossed["seconds"]), share) == (near([1030]), near(0.75))
