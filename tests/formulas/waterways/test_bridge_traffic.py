"""From the crossings of a gate to sized transits, their record, and the fleet of a model."""

import math
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.readers.ais import queries
from searoom.stats.distributions import restore
from searoom.subjects.vessels import ais_fleet, fleet, sizing, transits
from searoom.subjects.vessels.columns import FLEET
from searoom.subjects.vessels.loading import signed_angle
from searoom.subjects.vessels.record import Record, record_doubts, record_of, vessel_name
from searoom.subjects.vessels.settings import GateTraffic, Tow, TrafficReading, Vessels
from searoom.subjects.vessels.traffic_fit import TrafficFit, fit_traffic
from tests.formulas.waterways.bridges import (
    ENDS,
    FOOT,
    GATE,
    SHORT_TON,
    bulk_deadweight,
    container_deadweight,
    crossings,
    passages,
    stand_in,
    structure,
)
from tests.formulas.waterways.cases import inputs_with, near, rows, says, table, utc

NAN = math.nan
DESIGN_DRAUGHT = 0.0589 * 200 + 1.4006
PER_METRE = 1.025 * 0.78 * 200 * 30
BOAT = 104.48 * 30**2.51
SPANNED = "id,offset_m,width_m,clearance_m\nA,800,10,\nS,1000,300,40\n"


def sized(register=None, vessels=None, **given):
    found = crossings(**given)
    listed = sizing.read_register(register, SimpleNamespace(table=table))
    return sizing.size_transits(found, np.ones(len(found), bool), Vessels(**vessels or {}), listed).assign(counted=True)


def test_a_ship_is_sized_from_its_length_beam_and_draught():
    found = sized(draught_m=[9, 11, NAN, 40])
    assert list(found["dwt_t"]) == near([bulk_deadweight(200, 30)] * 4)
    assert list(found["dwt_as_container_t"]) == near([container_deadweight(200, 30)] * 4)
    assert list(found["displacement_t"] / PER_METRE) == near([9, 11, DESIGN_DRAUGHT, DESIGN_DRAUGHT])
    assert list(found["grounding_draught_m"]) == [9, 11, 4, 4]
    assert rows(found, "load", "draught_basis")[:3] == [
        ["ballast", "voyage"],
        ["loaded", "voyage"],
        ["not known", "missing"],
    ]


def test_each_class_has_its_hull():
    found = sized(vessel_type=[70, 80, 60, 90], draught_m=6)
    assert rows(found, "hull", "hull_assumed", "load") == [
        ["bulk_carrier", True, "ballast"],
        ["crude_tanker", False, "ballast"],
        ["passenger", False, "not known"],
        ["general_cargo", False, "not known"],
    ]
    heavy = sized(vessels={"passenger_as": "equivalent bulk carrier"}, vessel_type=[60, 70], draught_m=6)
    assert list(heavy["dwt_t"]) == near([0.85 * 1.025 * 0.48 * 200 * 30 * 6, bulk_deadweight(200, 30)])
    light = sized(vessels={"deadweight": "at draught"})
    assert light["dwt_t"][0] == near(PER_METRE * (9 - 0.15 * DESIGN_DRAUGHT))


def test_missing_and_impossible_lengths():
    found = sized(
        length_m=[100, 460, 140, NAN, 461, 30, 29, 29, 300, NAN],
        beam_m=[20, 60, 20, 20, 60, 8, 8, 1, 2, 9],
        vessel_type=[70, 70, 70, 70, 70, 90, 90, 90, 90, 80],
    )
    assert list(found["loa_m"]) == near([100, 460, 140, 140, 140, 30, 29, 6.3, 12.6, NAN])
    assert list(found.index[found["size_basis"] == "assumed"]) == [3, 4, 9]
    assert list(found.index[~found["assessed"]]) == [6, 7, 8, 9]
    assert list(found.index[found["size_odd"]]) == [4, 8]


def test_a_fixed_draught_tells_the_hull_and_does_not_ground():
    found = sized(mmsi=[1] * 4 + [2], length_m=300, beam_m=45, draught_m=14)
    assert rows(found.iloc[3:], "hull", "draught_basis", "grounding_draught_m") == [
        ["container", "fixed", 6],
        ["bulk_carrier", "voyage", 14],
    ]
    assert found["displacement_t"][0] == near(1.025 * 0.62 * 300 * 45 * 14)
    deep = sized("mmsi,hull\n101,ro_ro\n", draught_m=16)
    assert deep["displacement_t"][0] == near(1.025 * 0.58 * 200 * 30 * 16)


def test_ferries_cast_doubt_on_a_year_but_lighten_no_cargo_ship():
    ferries = np.repeat(np.arange(5), 4).tolist()
    found = sized(mmsi=[*ferries, 9], vessel_type=[60] * 20 + [70], length_m=300, beam_m=45, draught_m=9).iloc[-1]
    assert (found["hull"], found["draught_basis"], found["draught_tested"]) == ("bulk_carrier", "fixed", False)


def test_a_register_replaces_the_estimates():
    register = "imo,mmsi,dwt_t,hull,least_draught_m,air_draught_m\nIMO 7,102,31000,,5.5,44\n,103,,container,,\n"
    found = sized(register, imo=[7, NAN, NAN], draught_m=NAN)
    assert list(found["dwt_t"]) == near([31000, bulk_deadweight(200, 30), container_deadweight(200, 30)])
    assert rows(found, "size_basis", "hull_assumed", "grounding_draught_m") == [
        ["registered", False, 5.5],
        ["estimated", True, 4],
        ["estimated", False, 4],
    ]
    for text, cause in ((",,5\n1,,5", "give the ship's"), ("x,,5\n1,,5", "is not an IMO"), ("7,,5\n7,,6", "twice")):
        with pytest.raises(InputError, match=cause):
            sized(f"imo,mmsi,dwt_t\n{text}\n")


TOWS = {"vessel_type": 31, "length_m": [25, 150, 180], "beam_m": [8, 21, 24], "draught_m": [3, 2.7, 7]}


def test_the_three_kinds_of_tow():
    found = sized(**TOWS)
    assert rows(found, "hull", "assessed", "size_odd") == [
        [kind, True, False] for kind in ("boat", "river", "seagoing")
    ]
    assert list(found["grounding_draught_m"]) == near([1.7 * FOOT, 1.7 * FOOT, 1.8])
    river = 2 * 1900 * SHORT_TON + 104.48 * (150 - 390 * FOOT) ** 2.51
    assert list(found["displacement_t"]) == near([NAN, river / 1000, 1.025 * 0.85 * 180 * 24 * 7])


def test_lanes_are_counted_in_each_direction():
    y = [300] * 30 + [1500] * 30 + [900, 900]
    found = sized(y_m=y, direction=[1] * 60 + [-1, 1], length_m=[200] * 61 + [10], beam_m=NAN)
    assert list(found["lane"]) == [1] * 30 + [2] * 30 + [1, 0]


def traffic_of(found, stated=None, angle=None):
    return ais_fleet.from_transits(found, 365.25 / 4, structure(SPANNED), stated, angle)


def test_each_transit_is_a_class_on_the_mean_path_of_its_kind():
    found = sized(
        y_m=[950, 1010, 700, 1100, 1, 1040],
        direction=[1, 1, 1, -1, 1, 1],
        angle_deg=[10, 14, 12, -20, 80, 12],
        vessel_type=[70, 60, 90, 80, 70, 31],
        draught_m=[9, 6, NAN, 9, 9, 7],
    ).assign(counted=[True] * 4 + [False, True], draught_tested=[True] + [False] * 5)
    assert ais_fleet.observed_angle(found) == near(math.radians(12)) and ais_fleet.observed_angle(found[:0]) == 0
    traffic = traffic_of(found)
    assert (list(traffic.names), list(traffic.transit)) == ([2, 3, 4, 5, 7], [0, 1, 2, 3, 5])
    assert (list(traffic.fleet.transits), list(traffic.fleet.path)) == ([4] * 5, [980, 980, 700, 1100, 1040])
    assert np.degrees(traffic.fleet.angle) == near([12, 12, 12, 20, 12])
    assert list(traffic.fleet.passed_under) == near([40, 40, NAN, 40, 40])
    assert list(traffic.types[:4]) == ["Bulk carrier", "Passenger ship", "Other ship", "Tanker"]
    assert list(traffic.unknown) == ["hull", "passenger", "", "", "seagoing"]
    assert list(traffic.draught_basis) == ["voyage", "untested", "missing", "untested", "assumed"]
    assert (traffic.fleet.deadweight[0], traffic.fleet.displacement[0]) == near(
        (1e3 * bulk_deadweight(200, 30), 9e3 * PER_METRE)
    )
    assert says(traffic.assumptions, "no deadweight") and list(traffic_of(found, angle=0.3).fleet.angle) == [0.3] * 5


def test_the_estimate_of_deadweight_is_mentioned_only_if_it_is_made():
    register = "mmsi,dwt_t,hull\n101,30000,general_cargo\n"
    assert not traffic_of(sized(register), stated=[]).assumptions
    both = traffic_of(sized(register, y_m=[900, 950]))
    assert says(both.assumptions, "no deadweight") and both.types[0] == "General cargo ship"


def test_assumed_tows_are_loaded_half_the_time():
    traffic = traffic_of(sized(**TOWS))
    assert list(traffic.loading) == ["not known", "loaded", "empty", "loaded", "empty"]
    assert (list(traffic.fleet.transits), list(traffic.size_basis[:2])) == ([4, 2, 2, 2, 2], ["estimated", "assumed"])
    pusher = 104.48 * (150 - 390 * FOOT) ** 2.51
    masses = np.array([1900, 200, 3800, 400]) * SHORT_TON + [BOAT, BOAT, pusher, pusher]
    assert traffic.fleet.displacement[1:] == near(masses)
    assert traffic.fleet.grounding_draught[1:] == near([1.7 * FOOT] * 4)


def test_stated_tows_share_the_towboats_of_their_direction():
    found = sized(vessel_type=31, length_m=25, direction=[1, -1])
    stated = [Tow(share=0.75, direction="southbound", long=3, wide=2, loaded_share=0.2), Tow(share=0.25)]
    traffic = traffic_of(found, stated)
    assert list(traffic.fleet.transits) == near([0.6, 2.4, 0.5, 0.5, 0.5, 0.5])
    assert list(traffic.fleet.direction) == [-1, -1, 1, -1, 1, -1]
    first = traffic.fleet.take(0)
    assert (first.loa, first.beam, first.grounding_draught) == near((585 * FOOT + 30, 70 * FOOT, 8.7 * FOOT))
    assert set(traffic.size_basis) == set(traffic.draught_basis) == {"given"}
    assert says(traffic.assumptions, "not assessed")
    for direction in ("southbound", "northbound"):
        with pytest.raises(InputError, match="more than 1"):
            traffic_of(found, [Tow(share=0.75, direction=direction), Tow(share=0.26)])
    assert traffic_of(found, [Tow(share=1)]).fleet.transits.sum() == 8


def test_a_stated_angle_leans_as_the_ais_does_beyond_five_degrees():
    def signed(stated, observed):
        return signed_angle(stated, pd.DataFrame({"angle_deg": [observed], "direction": 1, "counted": True}))

    assert [signed(0.3, -5.5), signed(0.3, -5), signed(-0.3, 20), signed(None, 20)] == [-0.3, 0.3, -0.3, None]
    assert signed_angle(0.3, None) == 0.3


CLASSES = "id,kind,n_per_yr,length_m,beam_m,draught_m,dwt_t,displacement_t,lane_offset_m,air_draught_m\n"
CLASSES += "Big,ship,30,200,30,,,,1000,\nSmall,ship,20,100,15,5,4000,6000,1000,25\nTow,barge,70,90,12,,,,{},\n"


def from_table(offset="", gate=None):
    return fleet.from_table(table(CLASSES.format(offset), FLEET), structure(SPANNED, gate=gate), Vessels(), 0.0)


def test_a_fleet_table_is_completed():
    traffic = from_table()
    assert list(traffic.fleet.deadweight / 1000) == near([bulk_deadweight(200, 30), 4000, NAN])
    assert list(traffic.fleet.displacement / 1000) == near([PER_METRE * DESIGN_DRAUGHT, 6000, NAN])
    assert list(traffic.fleet.grounding_draught) == near([4, 5, 1.7 * FOOT])
    assert (list(traffic.fleet.path), list(traffic.fleet.passed_under)) == ([1000, 1000, 0], near([40, NAN, NAN]))
    assert (list(traffic.transit), list(traffic.unknown)) == ([-1] * 3, ["hull", "", ""])
    assert says(traffic.assumptions, "of Big is") and says(traffic.assumptions, "y = 0")
    with pytest.raises(InputError, match="from the gate's start"):
        from_table(gate=GATE)


def test_a_tows_own_name_outranks_towing():
    traffic = from_table()
    assert list(fleet.by_class(traffic, {"TOW": 3, "towing": 2, "big": 5}, 7.0, "")) == [5, 7, 3]
    assert list(fleet.by_class(traffic, {"towing": 2}, 7.0, "")) == [7, 7, 2]
    with pytest.raises(InputError, match="no traffic is of the class"):
        fleet.by_class(traffic, {"tanker": 2}, 7.0, "")
    mixed = fleet.joined([traffic, traffic_of(sized())])
    assert list(fleet.by_class(mixed, {"tanker": 2, "cargo": 3}, 7.0, "")) == [7, 7, 7, 3]


def surveyed(monkeypatch, found, period=None, **settings):
    stand_in(monkeypatch, found, **period or {})
    return transits.survey("ais", [GATE], TrafficReading(**settings), inputs_with())[0]


def test_the_record_of_the_base_years(monkeypatch):
    crossed = crossings(
        time=[utc("2020-12-20")] + [utc("2021-01-10")] * 6,
        mmsi=[1, 1, 2, 3, 4, 5, 6],
        vessel_type=[70, 70, 70, 90, 31, 80, 70],
        length_m=[200, 120, NAN, 20, 25, NAN, 500],
        beam_m=[30, 20, 20, 5, 8, 9, NAN],
        speed_as_reported=[True, True, False, True, False, False, False],
        y_m=[900, 950, 1000, 1, 1050, 1, 1100],
    )
    lost = crossings(time=utc("2021-01-11"), y_m=[5, 6, 7], length_m=[120, 120, 120], beam_m=20)
    period = {"start": "2020-12-12", "end": "2021-02-01", "outages": [("2021-01-02", "2021-01-05")]}
    found = surveyed(monkeypatch, passages(crossed, lost[:2], lost[2:]), period, base_years=(2021, 2021))
    record = record_of(found)
    assert (record.days_by_year, record.base_days) == ({2020: 20, 2021: 28}, {2021: 28})
    assert (record.outage_days, record.covered_days, record.share_of_copies) == (3, 28, 0.03)
    assert (record.transits, record.vessels, record.counted, record.towing, record.shortest) == (7, 6, 4, 1, 20)
    assert (record.carried, record.short, record.gaps) == (0, 2, 1)
    assert (record.speed_as_reported, record.no_length, record.guessed_length) == (1, 1, 2)
    assert len(record.odd_sizes) == 1 and record.odd_sizes[0].endswith("long")
    assert list(found.lost["y_m"]) == [5, 6, 1000]
    found = surveyed(monkeypatch, passages(crossed, lost[:2]), period, tracks={"carry_to_gate": True})
    record = record_of(found)
    assert (record.carried, record.short, record.counted, record.covered_days) == (2, 0, 7, 48)
    assert [vessel_name(name, 5) for name in ("A", "", NAN)] == ["A (MMSI 5)", "MMSI 5", "MMSI 5"]


CLEAN = Record("", "", 0, {2021: 365}, None, 200, 50, 0, 365, 200, 0, 0, 0, 0, 0, 0, 40, 0, [])


@pytest.mark.parametrize(
    ("words", "quiet", "doubted", "weight"),
    [
        ("less than a year", {"covered_days": 360}, {"covered_days": 359}, None),
        ("covers only", {"covered_days": 28}, {"covered_days": 27.9}, None),
        ("nothing of 2022,", {"base_years": (2021, 2021)}, {"base_years": (2021, 2022)}, None),
        ("% higher", {"short": 3, "gaps": 1}, {"short": 3, "gaps": 2, "counted": 240}, 5 / 240),
        ("2.1 times", {"short": 200, "gaps": 20}, {"short": 201, "gaps": 20}, None),
        ("carried straight", {"carried": 4}, {"carried": 5, "counted": 240}, 5 / 240),
        ("contradicts", {"speed_as_reported": 20}, {"speed_as_reported": 21}, 0.105),
        ("late copies", {"share_of_copies": 0.1}, {"share_of_copies": 0.105}, 0.105),
        ("leaves out", {}, {"no_length": 3}, 0.015),
        ("median", {"guessed_length": 10}, {"guessed_length": 11, "counted": 210}, 11 / 210),
        ("c; and 1 more", {"odd_sizes": list("abc")}, {"odd_sizes": list("abcd")}, 0.02),
        ("extract", {"shortest": 99}, {"shortest": 100, "counted": 100}, 0.5),
        ("extract", {"shortest": 460}, {"shortest": 459}, 0.5),
        ("extract", {"shortest": 150, "towing": 1}, {"shortest": 150}, 0.5),
        ("extract", {"shortest": 150, "counted": 99}, {"shortest": 150}, 0.5),
    ],
)
def test_where_each_doubt_of_the_record_begins(words, quiet, doubted, weight):
    assert record_doubts(CLEAN) == []
    assert not says(record_doubts(replace(CLEAN, **quiet)), words.split(" 1 ")[0])
    (doubt,) = record_doubts(replace(CLEAN, **doubted))
    assert words in doubt.text and doubt.weight == (weight and near(weight))


def test_why_a_survey_is_of_no_use(monkeypatch):
    def why(found, **settings):
        return transits.why_unusable(surveyed(monkeypatch, found, **settings), GATE, "ais", inputs_with())

    one = crossings()
    assert "stop short" in why(passages(one[:0], one)) and "straddle" in why(passages(one[:0], None, one))
    assert "no length" in why(passages(crossings(length_m=NAN)))
    assert "shortest" in why(passages(crossings(length_m=[NAN, 20], beam_m=5)))
    assert "base_years" in why(passages(one), base_years=(2019, 2020))
    assert why(passages(crossings(length_m=[200, 20], beam_m=NAN))) is None


def test_a_gate_is_watched_by_the_files_near_it_and_those_that_lie_mostly_with_them(monkeypatch):
    cells = {"near": [10.115, 11, 12], "quiet": [11, 12, 13], "half": [11, 14], "just off": [10.125], "far": [50]}
    read = []
    stand_in(monkeypatch)
    monkeypatch.setattr(type(inputs_with()), "folders", lambda *_: list(map(Path, cells)))
    extent = {Path(name): SimpleNamespace(lon=np.array(lon), lat=np.full(len(lon), 0.0)) for name, lon in cells.items()}
    extent[Path("far")].lat += 30
    monkeypatch.setattr(queries, "extent", lambda folders: extent[folders[0]])
    monkeypatch.setattr(transits, "_surveyed", lambda *_: None)
    monkeypatch.setattr(queries, "transits", lambda files, gates, _: read.append(list(map(str, files))) or gates)
    for other in (Gate((50, 30), (50.01, 30)), Gate((80, 0), (80.01, 0))):
        transits.survey("ais", [GATE, other], TrafficReading(), inputs_with())
    assert read == [["near", "quiet"], ["far"], list(cells)]


def test_the_fit_at_a_gate(monkeypatch):
    y = 1000 + 50 * stats.norm.ppf((np.arange(10) + 0.5) / 10)
    times = [utc("2020-12-05")] * 4 + [utc("2021-01-05")] * 15
    found = crossings(time=times, y_m=[*y, *y[:9] + 200], direction=[1] * 10 + [-1] * 9, speed_m_s=[5.0] * 19)
    stand_in(monkeypatch, passages(found), start="2020-12-01", end="2021-03-01")
    outcome = fit_traffic(
        GateTraffic.model_construct(**dict(GateTraffic(gate=ENDS)) | {"traffic": "ais"}), inputs_with()
    )
    assert [result.value for result in outcome.results.values()] == near([19, 19 * 365.25 / 90, 90])
    assert rows(outcome.tables["monthly_transits"], "month", "transits") == [
        ["2020-12", 4],
        ["2021-01", 15],
        ["2021-02", 0],
    ]
    assert list(outcome.tables["cleaning"]["count"]) == [400, 12, 19]
    north, south = outcome.read(TrafficFit).directions
    assert (north.name, north.transits, north.mean_y, north.speed, south.lateral) == (
        "northbound",
        10,
        near(1000),
        None,
        None,
    )
    fitted = restore(north.lateral.distribution)
    assert north.lateral.distance == near(stats.kstest(y, fitted.cdf).statistic)
    reach = 1.4 * (np.quantile(y, 0.998) - 1000)
    assert north.lateral.curve[0] == near(np.linspace(1000 - reach, 1000 + reach, 300), 1e-9)
    assert fit_traffic(GateTraffic(gate=ENDS), inputs_with()).results == {}


def test_each_direction_has_lanes_of_its_own():
    found = sized(y_m=[300] * 30 + [1500] * 30 + [300, 1500], direction=[-1] * 60 + [1, 1])
    assert list(found["lane"][[0, 30, 60, 61]]) == [1, 2, 1, 1]


def test_a_merchant_ship_keeps_a_length_that_its_beam_contradicts():
    found = sized(length_m=[300, 300, 30, 20], beam_m=[8, 8, 1, 15], vessel_type=[70, 90, 90, 70])
    assert (list(found["loa_m"]), list(found["size_odd"])) == (near([300, 50.4, 6.3, 20]), [True, True, True, False])


@pytest.mark.parametrize("others", [{"vessel_type": [31] * 20 + [70]}, {"length_m": [25] * 20 + [200], "beam_m": NAN}])
def test_towboats_and_small_vessels_cast_no_doubt_on_a_years_draughts(others):
    found = sized(mmsi=[*np.repeat(np.arange(5), 4), 9], draught_m=3, **others)
    assert found["draught_basis"].iloc[-1] == "voyage"


def test_the_trend_of_five_whole_years_of_transits(monkeypatch):
    times = [utc(f"{2017 + n}-06-01") for n in range(5) for _ in range(2**n)]
    stand_in(monkeypatch, passages(crossings(time=times)), start="2017-01-01")
    outcome = fit_traffic(GateTraffic(gate=ENDS, traffic="ais"), inputs_with())
    assert outcome.read(TrafficFit).observed_growth == near(1, 1e-3)
    assert outcome.tables["monthly_transits"]["transits"].sum() == 31
