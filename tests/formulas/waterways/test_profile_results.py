"""From records of exposure to the accidents and the oil of traffic-risk-profile."""

import math
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

from searoom.analyses.traffic_risk_profile import calibration, oil, sums, zones
from searoom.analyses.traffic_risk_profile.details import Resampled, Surveyed
from searoom.analyses.traffic_risk_profile.evaluate import evaluate
from searoom.analyses.traffic_risk_profile.fleet import NO_SIZE, describe_fleet
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.geo.grid import Grid
from searoom.models.spills import averages
from searoom.models.spills.outflow import Ship
from tests.formulas.kinds import values
from tests.formulas.waterways.cases import frame_of, inputs_with, layer, near, numbers, rows, says, settings_of, table
from tests.formulas.waterways.tracks import PLANE, box, degrees

NAN = math.nan
ZONES = {"East": {"box": [10, -1, 11, 1]}, "Void": {"outline": degrees(-9e3, -8e3, -8e3 + 900j)}}


def settings(**written):
    return settings_of("traffic-risk-profile", traffic="ais", **written)


def voyages(**given):
    usual = {"vessel_type": 80.0, "class": "tanker", "length_m": 200.0, "beam_m": 32.0, "draught_m": NAN, "focus": True}
    frame = frame_of(usual, given)
    return frame.assign(mmsi=frame.index + 1)


def fleet_of(frame, register=None, **written):
    inputs = SimpleNamespace(
        fitted=Outcome(working={"voyages": frame}), table=lambda _, columns: table(register, columns)
    )
    return describe_fleet(settings(**written, **({"ship_register": "ships"} if register else {})), inputs)[0]


def test_a_vessels_type_follows_its_class_and_length():
    cases = [
        ("tanker", 40, "tanker"),
        ("passenger", 69, "small-craft"),
        ("passenger", 70, "ferry"),
        ("passenger", 149, "ferry"),
    ]
    cases += [
        ("passenger", 150, "ship"),
        ("cargo", 49, "small-craft"),
        ("cargo", 50, "ship"),
        ("other", 99, "small-craft"),
    ]
    cases += [("other", 100, "ship"), ("towing", 300, "small-craft")]
    classes, lengths, types = zip(*cases, strict=True)
    found = fleet_of(voyages(**{"class": classes}, length_m=np.array(lengths, float), beam_m=NAN))
    assert tuple(found.frame["type"]) == types


def test_a_tanker_is_empty_at_55_percent_of_its_laden_draught_and_full_at_90():
    laden = 0.0617 * 200 + 1.0353
    frame = voyages(draught_m=laden * np.array([0.5, 0.66, 0.86, 0.95, NAN, 3]), beam_m=[32.0] * 5 + [3])
    found = fleet_of(frame, vessels={"hull": "single", "cargo": "product"})
    assert list(found.frame["cargo_fill"]) == [0, 0.3, 0.9, 1, 1, 1]
    assert numbers(found.frame, "beam", "draught")[[1, 5]] == near(np.array([[32, 0.66 * laden], [200 / 5.9, laden]]))
    assert rows(found.frame, "layout", "cargo")[0] == ["SH40", "product"]
    assert list(fleet_of(frame[:2], vessels={"loads": "laden"}).frame["cargo_fill"]) == [1, 1]


def test_the_register_outranks_the_ais():
    register = "mmsi,type,layout,length_m,cargo,cargo_fill,cargo_volume_m3\n1,tug-barge,none,150,,,\n2,,SH150,,,,\n"
    register += "3,,,,product,,\n4,,,,,0.5,\n5,,,,,0,\n6,tanker,,210,,,900\n"
    found = fleet_of(
        voyages(**{"class": ["towing"] + ["other"] * 5}, length_m=[30] + [200] * 5, draught_m=5.0), register
    ).frame
    assert list(found["type"]) == ["tug-barge", "tanker", "tanker", "tanker", "ship", "tanker"]
    wanted = [[150, 150 / 6.3, 0.0529 * 150 + 1.4747], [266.3, 50, 5], [200, 32, 5]]
    assert numbers(found, "length", "beam", "draught")[:3] == near(np.array(wanted))
    assert (found["hull"][1], found["beam"][5], found["crude"][5]) == ("single", 32, near(900))
    # A tanker that is listed by its layout alone is in ballast when its draught says so.
    assert found["cargo_fill"][1] == 0
    with pytest.raises(InputError, match="no MMSI of this table"):
        fleet_of(voyages(), "mmsi,hull\n9,single\n")
    with pytest.raises(InputError, match="has no cargo tanks") as raised:
        fleet_of(voyages(), "mmsi,type,cargo\n1,ferry,crude\n")
    assert raised.value.line == 2


def test_a_missing_length_is_its_classs_median_or_else_a_stand_ins():
    frame = voyages(length_m=[180, 220, NAN, NAN], vessel_type=[80, 80, 80, NAN], beam_m=NAN)
    found = fleet_of(frame)
    assert list(found.frame["length"]) == [180, 220, 200, 30] and not found.fleet.ships.oil[3].any()
    assert [words for words, which in found.guesses.items() if which[3]] == [NO_SIZE]
    assert list(found.guesses["a beam from the length"]) == [True, True, True, False]
    assert fleet_of(frame, vessels={"unknown": {"length": "99 m"}}).frame["length"][3] == 99


def test_each_accident_takes_its_own_outflow(monkeypatch):
    def struck(fleet, ship, speed, other, other_speed, angle, effort):
        return fleet.ships.oil[ship] * (speed + 10 * other_speed + angle)[:, None]

    monkeypatch.setattr(averages, "mean_when_struck", struck)
    monkeypatch.setattr(
        averages, "mean_when_grounded", lambda fleet, ship, speed, _: fleet.ships.oil[ship] * speed[:, None]
    )
    aboard = np.array([[1.0, 2, 4, 8], [16, 32, 0, 0], [0, 0, 0, 3]])
    ships = Ship(
        np.array([200.0, 100, 20]), np.array([40.0, 20, 5]), np.ones(3), np.array([5e7, 1e7, 1e5]), np.ones(3), aboard
    )
    fleet = averages.Fleet(ships, np.zeros(3, int), np.zeros(3, bool), [])
    made = [
        (0, 0, 1, 6, 3, 90),
        (0, 1, 0, 3, 6, 90),
        (0, 0, 2, 6, 3, 90),
        (1, 1, -1, 6, 0, 0),
        (2, 0, -1, 2, 7, 0),
        (3, 0, -1, 2, 0, 0),
    ]
    records = pd.DataFrame(made, columns=["accident", "vessel", "other", "speed", "other_speed", "angle"]).assign(
        hours=1.0, count=1
    )
    # The first ship blocks the second for 3 × 220 of every 3 × 220 + 6 × 140, and the boat for 615 of 975.
    own, others = 0.44 * 126 * np.array([5, 10]), 0.56 * 153 * np.array([16, 32])
    by_boat, boats = 615 / 975 * 126 * np.array([5, 10]), 360 / 975 * 153 * 3
    wanted = [[*own, *others, 0, 0], [*(own + others), 0, 0, 0, 0], [*by_boat, 0, boats, 0, by_boat.sum()]]
    wanted += [[96, 192, 0, 0, 0, 0], [10, 20, 0, 0, 105, 0], [325, 650, 0, 0, 0, 0]]
    arguments = records, fleet, np.array([True, False, False]), averages.points()
    assert oil.outflows(*arguments) == near(np.array(wanted))
    assert oil.outflows(*arguments, False)[2] == near([0, 0, 0, boats, 0, 0])


# Accident, column of the cell, hours, and the m³ from each source, at the upper speed, and due to boats.
RECORDS = [
    (0, 3, 6.0, (1, 2, 4, 8, 0, 0)),
    (0, -3, 2.0, (5, 0, 0, 0, 0, 0)),
    (1, 3, 4.0, (30, 0, 0, 0, 0, 0)),
    (2, -3, 10.0, (2, 0, 0, 0, 20, 0)),
]


@cache
def tankers(length, beam):
    return fleet_of(voyages(length_m=[length, 400], beam_m=beam))


@pytest.fixture
def run(monkeypatch):
    def run(made=RECORDS, days=(1, 1), kinds=("land",), base=None, sizes=(200.0, 32.0), count=1, **written):
        frame = voyages(length_m=[sizes[0], 400], beam_m=sizes[1])
        fleet = tankers(*sizes)
        monkeypatch.setattr(sums, "describe_fleet", lambda *_: (fleet, {}))
        monkeypatch.setattr(sums, "outflows", lambda *_: np.array([row[3] for row in made], float))
        records = pd.DataFrame([row[:3] for row in made], columns=["accident", "column", "hours"])
        working = {"records": records.assign(row=0, day=0, vessel=0, other=-1, count=count), "voyages": frame}
        working["days"] = pd.DataFrame({"day": range(len(days)), "covered": days})
        fitted = Outcome(working=working, layers={"obstacles": pd.DataFrame({"kind": kinds})})
        fitted.keep(Surveyed(Grid(10, 0, 100), 9, (179, 2, -177, 5), "", sum(days), ("", "")))
        return evaluate(settings(**written), Inputs(fitted=fitted, base=base, detailed=False))

    return run


ACCIDENTS = {"collision": {"count": 3, "period": "12 yr"}, "grounding": {"rate": "0.78 /yr"}}


def test_the_record_sets_the_level_and_the_tracks_the_pattern(run):
    outcome = run(accidents=ACCIDENTS, zones=ZONES, outflow={"rocky_share": 0.5})
    wanted = {"collision_frequency": 0.25, "powered_grounding_frequency": 0.68, "drift_grounding_frequency": 0.1}
    wanted |= {"accident_frequency": 1.03, "return_period": 1 / 1.03, "collision_exposure": 4}
    wanted |= {"collision_outflow_per_accident": 12.5, "collision_outflow": 3.125, "drift_grounding_outflow_upper": 1}
    wanted |= {"oil_outflow": 3.125 + 10.3, "persistent_outflow": 1.25 + 10.3, "focus_outflow": 0.875 + 10.3}
    wanted |= {"accident_frequency.East": 0.1875 + 0.68, "oil_outflow.East": 0.1875 * 15 + 10.2}
    wanted |= {"collision_share.East": 75, "drift_grounding_share.East": 0}
    assert {name: values(outcome)[name] for name in wanted} == near(wanted)
    limits = chi2.ppf([0.025, 0.975], [6, 8]) / 24
    assert outcome.results["accident_frequency"].interval == near(0.78 + limits)
    assert outcome.results["collision_outflow"].interval == near(12.5 * limits)
    assert [name for name, result in outcome.results.items() if result.headline] == [
        "oil_outflow",
        "accident_frequency",
    ]
    assert outcome.results["collision_outflow_per_accident"].label == "Mean outflow of one collision"
    assert (
        outcome.results["oil_outflow"].label == "Average outflow" and "collision_outflow_upper" not in outcome.results
    )
    assert [(risk.asset, risk.hazard, risk.lon, risk.lat) for risk in outcome.risks[:2]] == [
        ("analysis", hazard, -179, 3.5) for hazard in ("ship collision", "grounding")
    ]
    assert list(outcome.not_assessed) == ["allision_frequency"] and outcome.unused == ["drift.onto_structure"]
    assert (
        len(outcome.warnings) == 2 and says(outcome.warnings, "centre in Void") and says(outcome.warnings, "whole year")
    )
    for words in ("No depths", "does not hole", "For 1 of 1 vessels: a double hull", "how close"):
        assert says(outcome.assumptions, words)


def test_a_case_keeps_the_calibration_unless_it_measures_exposure_anew(run):
    base = run(accidents=ACCIDENTS, sizes=(100.0, 20.0))
    assert says(base.warnings, "1 of 1 vessels lie outside")
    risk = [{"factor": 3, "zone": "East", "accidents": ["collision"]}]
    case = run(RECORDS[:3], base=base, sizes=(100.0, 20.0), accidents=ACCIDENTS, zones=ZONES, relative_risk=risk)
    assert [
        values(case)[f"{name}_frequency"] for name in ("collision", "powered_grounding", "drift_grounding")
    ] == near([0.625, 0.68, 0])
    assert not says(case.warnings, "lie outside") and says(case.warnings, "whole year")
    anew = {"base": base, "accidents": ACCIDENTS, "encounters": {"weighting": "equal"}}
    case = run(RECORDS[1:], **anew)
    assert values(case)["collision_frequency"] == near(0.25) and "encounters.passing_scale" in case.unused
    with pytest.raises(InputError, match="calibrated afresh"):
        run(**anew, speed_limits=[{"speed": "9 kn"}])


def test_without_a_record_the_largest_shares_lead(run):
    outcome = run(zones=ZONES, kinds=("shoal", "structure"), days=[1] * 360)
    assert [name for name, result in outcome.results.items() if result.headline] == [
        "drift_grounding_exposure",
        "collision_share.East",
        "powered_grounding_share.East",
    ]
    assert len(outcome.not_assessed) == 4 and not says(outcome.warnings, "whole year")
    assert says(outcome.assumptions, "counts as 27 hours") and not says(outcome.assumptions, "No depths")


def test_a_record_of_none_is_half_an_accident(run):
    outcome = run(accidents={"collision": {"count": 0, "period": "4 yr"}, "allision": {"rate": "0 /yr"}}, kinds=())
    result = outcome.results["accident_frequency"]
    assert (result.value, *result.interval) == near((0.125, 0, -math.log(0.025) / 4))
    assert (
        result.label.endswith("(collisions only)") and says(outcome.warnings, "Jeffreys") and "drift" in outcome.unused
    )
    with pytest.raises(InputError, match="nowhere to put them"):
        calibration.levels(settings(accidents={"allision": {"rate": "1 /yr"}}), {})


def test_independent_records_add_their_limits_in_squares():
    levels = {
        name: calibration.Level(key, None, 0, (0.5, 2), 0) for name, key in (("a", "one"), ("b", "one"), ("c", "two"))
    }
    assert calibration.interval({"a": 2, "b": 4, "c": 8}, levels) == near((9, 24))


def test_five_days_or_more_are_resampled_whole(run):
    assert run(days=[1, 1, 1, 1, 0.9]).read(Resampled).of("collision").shape == (2, 0)
    outcome = run(days=[1] * 5)
    hours, spilt = outcome.read(Resampled).of("collision")
    # All the exposure is of one day, which five draws hold 0 to 3 times in 99 % of cases.
    assert (len(hours), hours.mean()) == (1000, near(1.6, 0.1)) and spilt == near(12.5 * hours)
    assert outcome.results["collision_exposure"].interval == near((0, 4.8))
    assert outcome.results["collision_outflow_per_accident"].interval == near((12.5, 12.5))


@pytest.mark.parametrize(
    ("words", "quiet", "doubted"),
    [
        ("Hardly any", *([(0, 3, seconds / 3600, (1, 0, 0, 0, 0, 0))] for seconds in (0.121, 0.119))),
        ("5 % of the outflow", *([(0, 3, 1, (20, 0, 0, 0, 0, boats))] for boats in (1, 1.05))),
        ("speed of drift", *([(2, 3, 1, (own, 0, 0, 0, 10, 0))] for own in (1, 0.95))),
        ("No grounding opens", [(1, 3, 1, (own, 0, 0, 0, 0, 0)) for own in (0, 1)], [(1, 3, 1, (0,) * 6)]),
    ],
)
def test_where_each_doubt_of_the_profile_begins(run, words, quiet, doubted):
    assert len(run(quiet, count=2).warnings) == 1 and says(run(doubted, count=2).warnings, words)


def test_a_cell_belongs_to_the_first_zone_that_holds_it():
    drawn = layer([box(-500, -500, 500, 500), box(-3000, 0, -2000, 500)], Name=["Middle"] * 2)
    found = zones.load_zones(settings(zones=ZONES, zone_layer="map"), PLANE, inputs_with(map=drawn))
    assert list(zones.zone_of(found, np.array([100, -100, -2500 + 9j, -8100 + 50j, -900]))) == [
        "East",
        "Middle",
        "Middle",
        "Void",
        "elsewhere",
    ]
    for faulty in (
        layer([box(0, 0, 9, 9)] * 2, name=["a", None]),
        layer([box(0, 0, 9, 9), box(0, 0, 9, 9).exterior], name=["a", "b"]),
    ):
        with pytest.raises(InputError, match="must be a polygon"):
            zones.load_zones(settings(zone_layer="map"), PLANE, inputs_with(map=faulty))


def test_without_oil_only_accidents_are_given(run, monkeypatch):
    monkeypatch.setattr(sums.Sums, "has_oil", False)
    outcome = run(
        RECORDS[1:], accidents=ACCIDENTS, zones=ZONES, kinds=("structure",), drift={"onto_structure": "grounding"}
    )
    assert not any("outflow" in name for name in outcome.results) and "oil_outflow" in outcome.not_assessed
    assert not says(outcome.assumptions, "does not hole") and not says(outcome.assumptions, "share one record")


def test_the_rate_of_each_level_is_its_share_of_the_record():
    found = calibration.levels(
        settings(accidents=ACCIDENTS), dict.fromkeys(("collision", "powered_grounding", "drift_grounding"), 2)
    )
    assert [level.rate for level in found.values()] == near([0.25, 0.68, 0.1])


def test_one_grounding_that_spills_is_enough_and_part_days_count_as_parts(run):
    outcome = run([(1, column, 3, (column, 0, 0, 0, 0, 0)) for column in (0, 4)], days=[0.5] * 10)
    assert not says(outcome.warnings, "No grounding opens")
    assert outcome.read(Resampled).of("powered_grounding")[0].mean() == near(1.2, 0.1)


def test_listed_vessels_give_the_fuel_of_the_others_of_their_type():
    frame = voyages(**{"class": "passenger"}, length_m=[80, 100, 120, 90, 80], beam_m=20.0).assign(mmsi=[1, 2, 3, 4, 1])
    found = fleet_of(frame, "mmsi,diesel_m3\n1,64\n2,100\n3,144\n")
    assert list(found.frame["diesel"]) == near([64, 100, 144, 81, 64]) and set(found.frame["heavy_fuel"]) == {0}
    assert set(found.frame["beam"]) == {20}
