import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from searoom.analyses.traffic_risk_profile import ledger
from searoom.analyses.traffic_risk_profile.settings import Search
from searoom.analyses.traffic_risk_profile.voyages import Voyages
from searoom.errors import InputError
from searoom.geo import shoreline
from searoom.geo.grid import Grid
from tests.waterway import strait
from tests.waterway.strait import box, study

RECORD = {"collision": {"count": 4, "period": "10 yr"}, "grounding": {"count": 2, "period": "10 yr"}}
TANKERS = {"focus": {"classes": ["tanker"]}, "accidents": RECORD}
# One tanker heading east at 6 m/s for 20 minutes.
ALONE = {"ais.csv": strait.csv([strait.voyage(1, 0, 0j, 7200 + 0j, 6)])}


def ratios(built, result):
    table = built.table("cases").set_index("case")[result]
    return table / table["base case"]


def test_the_example_gives_the_outflows_worked_by_hand(example):
    built = example("traffic-risk-profile")
    assert built.value("collision_outflow") == pytest.approx(429.7, abs=0.05)
    assert built.value("powered_grounding_outflow") == pytest.approx(2060, rel=0.001)
    assert built.table("accidents")[["records", "cells"]].to_numpy().tolist() == [[15, 6], [20, 1], [46, 13]]
    doubled = [
        ratios(built, f"{accident}_frequency_per_yr")["twice the traffic"]
        for accident in ("collision", "powered_grounding")
    ]
    assert doubled == pytest.approx([4, 2], rel=0.1)


def test_cells_zones_and_layers_add_up_to_the_record(run_study):
    files = strait.files() | {"zones.geojson": strait.layer(((-3e3, -5e3, 3e3, 5e3), {"Name": "<b>Ferry</b>"}))}
    zones = {"zones": {"West": {"box": box(-30e3, -9e3, 0, 9e3)}, "East": {"box": box(2e3, -9e3, 30e3, 9e3)}}}
    cases = {"cases": {"single": {"vessels.hull": "single"}}}
    built = run_study(study(files, zone_layer="zones", **TANKERS, **zones, **cases), files, report=True)
    layer = gpd.read_file(built.folder / "analyses/profile/maps.gpkg", layer="profile")
    assert layer["collision_frequency_per_yr"].sum() == pytest.approx(0.4)
    assert layer["powered_grounding_frequency_per_yr"].sum() == pytest.approx(0.2 * 6.8 / 7.8)
    assert layer["outflow_m3_per_yr"].sum() == pytest.approx(built.value("oil_outflow"))
    assert built.table("vessels")["outflow_m3_per_yr"].sum() == pytest.approx(built.value("oil_outflow"))
    assert sum(built.value(f"accident_frequency.{zone}") for zone in ("West", "East", "<b>Ferry</b>")) == pytest.approx(
        0.6
    )
    assert layer.to_crs(layer.estimate_utm_crs()).area.to_numpy() == pytest.approx(926**2, rel=0.01)
    assert built.analysis()["results"]["collision_frequency"]["interval"] == pytest.approx([0.10899, 1.02416], rel=1e-4)
    assert "<b>Ferry" not in built.html
    assert "Each case as a percentage of the base case" in built.html


@pytest.mark.slow
def test_cases_keep_the_calibration(run_study):
    files = strait.files() | {"ais-more.csv": strait.csv(strait.traffic() + strait.traffic(seed=2))}
    files["ais-often.csv"] = strait.csv(strait.traffic(every=60))
    route = {
        "points": [box(-9e3, 0, 0, 0)[:2], box(9e3, 0, 0, 0)[:2]],
        "transits": "7305 /yr",
        "speed": "6.4 m/s",
        "length": "250 m",
    }
    cases = {
        "copied": {"more_traffic": [{"factor": 2}]},
        "doubled": {"traffic": "ais-more"},
        "often": {"traffic": "ais-often"},
        "half": {"more_traffic": [{"factor": 0.5}]},
        "slow": {"speed_limits": [{"speed": "5 kn"}]},
        "piloted": {"relative_risk": [{"factor": 0.25, "accidents": ["collision"]}]},
        "terminal": {"new_routes": {"in": route}},
        "finer clock": {"tracks.step": "30 s"},
        "worse record": {"accidents.collision.count": 8},
    }
    built = run_study(study(files, **TANKERS, cases=cases), files)
    collisions, drift = ratios(built, "collision_frequency_per_yr"), ratios(built, "drift_grounding_frequency_per_yr")
    assert collisions[["copied", "doubled"]].tolist() == pytest.approx([4, 4], rel=0.25)
    assert drift[["copied", "doubled"]].tolist() == pytest.approx([2, 2], rel=0.05)
    assert [collisions["often"], drift["often"], ratios(built, "oil_outflow_m3_per_yr")["often"]] == pytest.approx(
        [1] * 3, rel=0.002
    )
    assert collisions[["half", "piloted", "finer clock", "worse record"]].tolist() == pytest.approx([0.25, 0.25, 1, 2])
    assert drift[["half", "piloted"]].tolist() == pytest.approx([0.5, 1])
    # The route adds as many tankers as there are: 20 a day.
    assert drift["terminal"] == pytest.approx(2, rel=0.1)
    assert drift["slow"] == pytest.approx(6.4 / 2.572, rel=0.05)
    assert ratios(built, "powered_grounding_outflow_per_accident_m3")["slow"] < 0.5
    assert ratios(built, "collision_exposure_h_per_d")["finer clock"] == pytest.approx(1, rel=0.03)


def test_the_search_is_not_redone_for_the_record_the_zones_or_the_oil(run_study):
    files = strait.files(days=1)
    first = run_study(study(files), files)
    assert "collision_frequency" not in first.analysis()["results"]
    assert first.table("cells")["collision_share"].sum() == pytest.approx(1)
    changed = study(files, accidents=RECORD, zones={"a": {"box": box(0, 0, 3e3, 3e3)}}, vessels={"hull": "single"})
    assert {stage for stage, _ in run_study(changed).ran} == {"evaluate", "report"}


@pytest.mark.slow
def test_a_record_too_long_to_hold_keeps_its_cells_and_nearly_its_oil(run_study, monkeypatch):
    files = strait.files(days=3)
    whole = run_study(study(files, **TANKERS), files)
    cells, oil = whole.table("cells"), whole.value("oil_outflow")
    monkeypatch.setattr(ledger, "MOST_RECORDS", 1500)
    sample = run_study(study(files, cell="926.0 m", **TANKERS))
    assert any("weighted sample" in text for text in sample.analysis()["assumptions"])
    exact = ["interactions", "frequency_per_yr", "drift_grounding_exposure_h_per_d"]
    assert sample.table("cells")[exact].to_numpy() == pytest.approx(cells[exact].to_numpy())
    assert sample.value("oil_outflow") == pytest.approx(oil, rel=0.02)


@pytest.mark.slow
def test_it_works_across_the_antimeridian(run_study):
    def exposure(grid):
        files = strait.files(days=1, grid=grid)
        files["land.geojson"] = strait.layer(((-20e3, 3e3, -10, 9e3), {}), ((10, -9e3, 20e3, -3e3), {}), grid=grid)
        built = run_study(study(files, area=box(-10e3, -4e3, 14e3, 4e3, grid)), files, report=grid.lon == 180)
        return built.table("accidents")["weight_h"].tolist()

    assert exposure(Grid(180, 30, 926)) == pytest.approx(exposure(strait.GRID), rel=1e-3)


def test_shoals_stop_only_deeper_ships_and_structures_make_allisions(run_study):
    files = ALONE | {
        "shoals.geojson": strait.layer(
            ((7500, -500, 7600, 500), {"depth_ft": 60}), ((9000, -500, 9100, 500), {"depth_ft": 40})
        ),
        "dock.geojson": strait.layer(((8000, -50, 8100, 50), {})),
    }
    obstacles = {"shoreline": False, "shoals": "shoals"}

    def weight(distance):
        return np.exp(-(distance / 6 - 60 * np.arange(20)) / 180).sum() / 60

    table = run_study(study(files, obstacles=obstacles), files).table("accidents").set_index("accident")
    assert table["weight_h"]["powered grounding"] == pytest.approx(weight(9000), rel=0.01)
    # An hour under power is worth P_c/τ over λ hours adrift.
    for drift, worth in (({"onto_structure": "grounding"}, 1), ({"horizon": "1 s"}, 1.55e-4 / 180 * 31_557_600)):
        built = run_study(study(files, obstacles=obstacles | {"structures": "dock"}, drift=drift))
        table = built.table("accidents").set_index("accident")
        assert table["weight_h"]["allision"] == pytest.approx(worth * weight(8000), rel=0.01)
        assert "powered grounding" not in table.index


def test_a_tether_stops_all_but_the_shortest_drifts(run_study):
    files = ALONE | {"land.geojson": strait.layer(((-9e3, 50, 19e3, 900), {}))}
    drift = {"rose": [{"towards": "0 deg", "share": 0.5}, {"towards": "60 deg", "share": 0.5}]}
    built = run_study(study(files, drift=drift, cases={"tethered": {"tethered": {}}}), files)
    # 0.44 kn a minute stops a drift of 1 kn in 136 s, or 70 m. The shore is 50 m and 100 m away.
    near, far = (np.exp(-1.05 * (metres / 1852) ** 0.9) for metres in (50, 100))
    assert ratios(built, "drift_grounding_exposure_h_per_d")["tethered"] == pytest.approx(near / (near + far), rel=0.01)


def test_pilots_attending_tugs_and_ships_behind_land_are_not_met(run_study):
    def meeting(mmsi, north, kind):
        return strait.voyage(mmsi, 0, 7200 + north * 1j, north * 1j, 6, kind)

    tug = strait.voyage(4, 0, 200j, 7200 + 100j, 6, 52, (30, 10, 4))
    others = [meeting(2, 300, 50), meeting(3, -1200, 70), tug, meeting(5, 600, 70)]
    files = {
        "ais.csv": strait.csv([strait.voyage(1, 0, 0j, 7200 + 0j, 6), *others]),
        "land.geojson": strait.layer(((-9e3, -700, 19e3, -500), {})),
    }
    built = run_study(study(files, focus={"mmsi": [1]}), files)
    assert built.table("vessels")["mmsi"].tolist() == [1, 5]


def test_a_pair_of_focus_vessels_counts_once_and_ballast_spills_only_fuel(run_study):
    def weight_and_oil(draught, **settings):
        pair = [
            strait.voyage(n, 0, a, b, 6, size=(250, 44, draught))
            for n, a, b in ((1, 0j, 7200 + 0j), (2, 4000 - 3600j, 4000 + 3600j))
        ]
        files = {"ais.csv": strait.csv(pair)}
        return (
            run_study(study(files, **settings), files)
            .table("accidents")[["weight_h", "outflow_per_accident_m3"]]
            .iloc[0]
            .tolist()
        )

    laden = weight_and_oil(15)
    assert laden == pytest.approx(weight_and_oil(15, focus={"mmsi": [1]}), rel=0.02)
    assert 0 < weight_and_oil(8)[1] < laden[1] / 10


def test_a_yacht_that_holes_a_tanker_is_warned_of_and_can_be_left_out(run_study):
    yacht = strait.voyage(2, 0, 4000 - 3600j, 4000 + 3600j, 6, 37, (15, 4, 2))
    files = {"ais.csv": strait.csv([strait.voyage(1, 0, 0j, 7200 + 0j, 6), yacht])}
    built = run_study(
        study(files, outflow={"boats_hole_ships": True}, cases={"sound": {"outflow.boats_hole_ships": False}}), files
    )
    assert any(text.startswith("100 % of the outflow from collisions") for text in built.analysis()["warnings"])
    assert ratios(built, "collision_outflow_per_accident_m3")["sound"] == 0
    assert run_study(study(files)).value("collision_outflow_per_accident") == 0


def test_an_encounter_counts_by_its_passing_distance(run_study):
    files = {"ais.csv": strait.csv([strait.voyage(1, 0, 0j, 7200 + 0j, 6), strait.voyage(2, 0, 7200 + 150j, 150j, 6)])}
    built = run_study(study(files, cases={"published": {"encounters.weighting": "equal"}}), files)
    assert ratios(built, "collision_exposure_h_per_d")["published"] == pytest.approx(np.exp(1.5**2 / 2), rel=0.01)


def test_a_coarse_shoreline_is_named_and_warned_of(run_study, monkeypatch):
    monkeypatch.setattr(shoreline, "resolution_for", lambda _: "i")
    harbour = Grid(-74.03, 40.52, 926)
    files = {"ais.csv": strait.csv([strait.voyage(1, 0, 0j, 3000j, 5, grid=harbour)])}
    found = run_study(study(files, area=None, obstacles={}), files).analysis()
    assert any("intermediate resolution" in text and "too coarse" in text for text in found["warnings"])
    assert "drift_grounding_exposure" in found["results"]


@pytest.mark.parametrize(
    ("settings", "more", "message"),
    [
        ({"accidents": RECORD}, {}, "accidents.collision.*no focus vessel meets another"),
        ({"focus": {"classes": ["cargo"]}}, {}, "no vessel is selected. The AIS has the classes tanker"),
        ({"area": [10, 10, 11, 11]}, {}, "no vessel is in the area"),
        ({"area": [10, 11, 11, 10]}, {}, "west, south, east, north"),
        ({"ship_register": "v"}, {"v.csv": "mmsi,layout,hull\n1,DH150,single\n"}, r"v.csv:2.*has a double hull"),
        ({"ship_register": "v"}, {"v.csv": "mmsi,hull\n7,single\n"}, "no MMSI of this table"),
        (
            {"obstacles": {"shoals": "s"}},
            {"s.geojson": strait.layer(((0, 0, 9, 9), {"depth": 3}))},
            "depth_m or depth_ft",
        ),
        ({"more_traffic": [{"factor": 2, "vessels": {"mmsi": [9]}}]}, {}, "more_traffic.0.*no vessel"),
        ({"relative_risk": [{"factor": 2, "zone": "x"}]}, {}, "is not a zone"),
        ({"cases": {"c": {"drift.speed": "2 kn", "more_traffic": [{"factor": 2}]}}}, {}, "separate cases"),
    ],
)
def test_bad_input_is_named(run_study, settings, more, message):
    with pytest.raises(InputError, match=message):
        run_study(study(ALONE | more, **settings), ALONE | more)


def test_tracks_with_nothing_to_meet_still_give_a_report(run_study):
    built = run_study(study(ALONE, area=None), ALONE, report=True)
    assert "No focus vessel comes near" in built.html


@pytest.mark.slow
def test_the_harbour_shows_shares_only_and_says_what_it_assumed(example):
    built = example("new-york-harbor")
    harbour = built.analysis("harbor")
    assert not any(result["unit"].endswith("/yr") for result in harbour["results"].values())
    # None of the week's 140 vessels has a size. The note counts those that take part in a record.
    note = re.search(
        r"For (\d+) of (\d+) vessels: the particulars of vessels.unknown", " ".join(harbour["assumptions"])
    )
    assert 0 < int(note[1]) == int(note[2]) <= 140
    assert built.table("zones", "harbor")["collision_share_percent"].sum() == pytest.approx(100)


@pytest.mark.parametrize(("towing_types", "second"), [([31, 57], "towing"), ([31], "other")])
def test_voyages_are_classed_by_type_status_and_cargo(towing_types, second):
    fixes = pd.DataFrame(
        [(1, 99, 0, np.nan, 30), (1, 99, 0, 57, 30), (1, 99, 12, np.nan, 90), (1, 80, 12, np.nan, 200)],
        columns=["mmsi", "vessel_type", "status", "cargo", "length_m"],
    ).assign(name="A", beam_m=np.nan, draught_m=np.nan)
    voyages = Voyages({}, towing_types)
    rows = voyages.number(fixes)
    assert voyages.frame["class"][rows].tolist() == ["other", second, "towing", "tanker"]
    assert voyages.frame["length_m"][rows].tolist() == [30, 30, 90, 200]


def test_the_types_that_tow_are_a_setting(run_study):
    assert Search(traffic="ais").towing_types == [21, 22, 31, 32, 52, 57]
    built = run_study(study(ALONE, towing_types=[80], focus={"classes": ["towing"]}), ALONE)
    assert built.table("cleaning").set_index("step")["count"]["Focus vessels"] == 1
