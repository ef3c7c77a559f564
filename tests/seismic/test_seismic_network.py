import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from searoom.errors import InputError

DATA = Path(__file__).parents[2] / "data" / "raw"
SOURCES = {
    name: {"kind": "table", "path": DATA / "seismic-network" / f"{name}.csv"} for name in ("bridges", "links", "fields")
}
GIVEN = {
    "bridges": "bridges",
    "roads": "links",
    "fields": {"table": "fields", "intensity": "PGA"},
    "fragility_intensity": "PGA",
}
NETWORK, PLAN = (
    GIVEN | {"kind": "seismic-network"},
    GIVEN | {"kind": "retrofit-planning", "age": "40 yr", "closing_state": "never"},
)
FAULT = {"trace": [[-30.1, 39.7], [-30.1, 40.3]], "bottom": "12 km", "slip_rate": "10 mm/yr"}
HAZARD = {
    "kind": "seismic-hazard",
    "ground_motion": "graizer-kalkan-2007",
    "faults": {"near": FAULT},
    "map": {"cells": 0},
}
HAZARD |= {"sites": {"b1": [-30.02, 40.004]}, "levels": [f"{level} g" for level in np.geomspace(0.01, 10, 200)]}
LIMIT = {"name": "greatest_collapse_frequency", "at_most": "1e-4 /yr"}
SAMPLED = {"fields": None, "hazard": "hazard"}
MEDIANS = "median_slight_g,median_moderate_g,median_major_g,median_complete_g"
# One bridge that is sure to collapse, once in a hundred years.
DOOMED = {
    "bridges.csv": f"bridge,link,width_m,length_m,{MEDIANS}\nb,A-B,10,50,0.01,0.01,0.01,0.01\n",
    "fields.csv": "scenario,rate_per_yr,bridge,intensity_g\ns,0.01,b,5\n",
}
OWN = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("bridges", "fields")}


def study(sources=None, **analyses):
    return {"sources": SOURCES | (sources or {}), "analyses": analyses}


def risks(built, name):
    found = [json.loads(path.read_text("utf-8"))["risks"] for path in built.folder.rglob("outcome.json")]
    return {risk["asset"]: risk for each in found for risk in each}[name]


def test_the_examples_hold_their_figures(example):
    network, plan = example("seismic-network"), example("retrofit-planning")
    assert network.value("annual_loss") == pytest.approx(507_166.2, rel=1e-6)
    for table in ("bridges", "links", "sources"):
        assert network.table(table)["loss_USD_per_yr"].sum() == pytest.approx(507_166.2, rel=1e-6)
    assert plan.value("lifecycle_loss") == pytest.approx(6_479_773, rel=1e-6)
    levels = plan.table("plan").sort_values("bridge")
    assert levels["level"].tolist() == [0.5, 0.25, 0.25, 0, 1, 0.25]
    assert levels["net_benefit_level"].tolist() == [1, 1, 1, 0.5, 1, 1]
    assert plan.table("schedule")[["name", "year"]].to_numpy().tolist() == [["b5", 4], ["b3", 28]]


def test_the_area_under_the_exceedance_curve_is_the_expected_loss(example):
    curve = example("seismic-network").table("exceedance")
    area = np.trapezoid(curve["rate_per_yr"], curve["loss_USD"]) + curve["rate_per_yr"][0] * curve["loss_USD"][0]
    assert area == pytest.approx(507_166, rel=0.05)


def test_a_collapse_closes_its_link_by_default(run_study):
    files = DOOMED | {
        "bridges.csv": f"bridge,width_m,length_m,adt_per_d,detour_km,truck_share,{MEDIANS}\n"
        "b,10,50,1000,6,0.5,0.01,0.01,0.01,0.01\n"
    }
    built = run_study(study(OWN, loss=NETWORK | {"roads": None, "names": {"b": "Old Mill"}, "require": LIMIT}), files)
    distance = 0.01 * 281.25 * 1000 * 6
    assert built.value("annual_extra_distance") == pytest.approx(distance)
    assert built.value("annual_running_cost") == pytest.approx(distance * (0.4 + 0.56) / 2)
    assert built.value("annual_extra_time") == pytest.approx(distance / 30)
    assert built.analysis()["verdict"] == "fails"
    assert risks(built, "Old Mill")["frequency_per_yr"] == pytest.approx(0.01)


def test_missing_traffic_is_not_a_zero(run_study):
    built = run_study(study(OWN, loss=NETWORK | {"roads": None}), DOOMED)
    assert "annual_extra_time" not in built.analysis()["results"]
    assert built.value("annual_repair_cost") == pytest.approx(0.01 * 500 * 1292)


def test_collapses_agree_with_the_hazard_curve_however_the_work_is_split(run_study):
    whole = run_study(study(hazard=HAZARD, loss=NETWORK | SAMPLED))
    curve, bridges, results = whole.table("curves"), whole.table("bridges", "loss"), whole.analysis("loss")["results"]
    expected = np.trapezoid(curve["rate_per_yr"], norm.cdf(np.log(curve["intensity_g"] / 0.9) / 0.6))
    assert bridges.set_index("bridge")["collapse_frequency_per_yr"]["b1"] == pytest.approx(expected, rel=0.003)
    split = run_study(study(hazard=HAZARD, loss=NETWORK | SAMPLED | {"jobs": 3}))
    assert sum("part" in name for _, name in split.ran) == 3
    assert split.analysis("loss")["results"] == results
    assert split.table("bridges", "loss").equals(bridges)


@pytest.mark.parametrize("rule", ["sampled-state", "expected-index"])
def test_drawn_link_states_agree_with_exact_ones(run_study, rule):
    common = SAMPLED | {"link_rule": rule, "age": "40 yr", "closing_state": "complete", "samples": 20_000}
    built = run_study(study(hazard=HAZARD, loss=NETWORK | common, plan=PLAN | common | {"levels": [0, 1]}))
    assert built.value("lifecycle_loss", "loss") == pytest.approx(
        built.value("lifecycle_loss_without_retrofit", "plan"), rel=0.05
    )
    assert built.value("net_benefit_confirmed", "plan") == pytest.approx(built.value("net_benefit", "plan"), rel=0.05)


@pytest.mark.slow
def test_uncertain_prices_keep_the_mean(run_study):
    costs = {"value_of_life": {"distribution": "lognormal", "mean": "6200000 USD", "cov": 0.45}}
    built = run_study(
        study(
            loss=NETWORK | {"closing_state": "never", "costs": costs, "uncertainty": {"samples": 64}, "samples": 1000}
        )
    )
    assert built.value("annual_loss") == pytest.approx(507_166, rel=0.01)


@pytest.mark.parametrize(("name", "objective"), [("SiouxFalls", 4231335.287), ("Anaheim", 1286032.171)])
def test_equilibrium_reaches_the_known_objective(run_study, shared, name, objective):
    roads = {"kind": "roads", "path": [shared / "data" / "roads" / f"{name}_{part}.tntp" for part in ("net", "trips")]}
    files = DOOMED | {
        "bridges.csv": DOOMED["bridges.csv"].replace("A-B", {"SiouxFalls": "10-15", "Anaheim": "63-62"}[name])
    }
    built = run_study(study(OWN | {"links": roads}, loss=NETWORK | {"routing": "equilibrium", "samples": 100}), files)
    assert 60 * built.value("intact_objective") == pytest.approx(objective, rel=1e-4)
    assert built.value("annual_extra_time") > 0


def test_equilibrium_reroutes_and_counts_stranded_trips(run_study):
    links = "from,to,capacity_per_h,length_km,free_flow_time_min\n"
    links += "A,B,1e9,10,10\nA,C,1e9,8,12\nC,B,1e9,8,13\nB,A,1e9,10,10\n"
    files = DOOMED | {"links.csv": links, "trips.csv": "origin,destination,trips_per_h\nA,B,100\nB,A,7\n"}
    roads = {"links": {"kind": "roads", "path": ["links.csv", "trips.csv"]}}
    common = {"routing": "equilibrium", "samples": 100}
    built = run_study(
        study(
            OWN | roads,
            loss=NETWORK | common,
            plan=PLAN | common | {"closing_state": "major", "search": {"generations": 2}},
        ),
        files,
    )
    hours = 0.01 * 281.25 * 10
    assert built.value("annual_stranded_trips") == pytest.approx(hours * 7)
    assert built.value("annual_extra_time") == pytest.approx(hours * (100 * 15 / 60 + 7 * 2))
    assert built.value("annual_extra_distance") == pytest.approx(hours * 100 * 6)
    assert built.value("lifecycle_loss_without_retrofit", "plan") == pytest.approx(built.value("lifecycle_loss"))


def test_every_alaskan_bridge_is_classed_or_says_why_not(run_study, shared):
    fault = FAULT | {"trace": [[-150.5, 61.0], [-149.0, 61.6]]}
    hazard = HAZARD | {
        "faults": {"near": fault},
        "sites": {"a": [-149.9, 61.2]},
        "intensity": "Sa(1.0)",
        "ground_motion": "chiou-youngs-2014",
    }
    sources = {"bridges": {"kind": "bridges", "path": shared / "data" / "bridges" / "nbi" / "AK19.txt"}}
    loss = {"kind": "seismic-network", "hazard": "hazard", "bridges": "bridges", "year": 2020, "samples": 1000}
    built = run_study(study(sources, hazard=hazard, loss=loss))
    bridges, left_out = built.table("bridges", "loss"), built.table("left_out", "loss")
    assert len(bridges) + len(left_out) == 1595
    assert bridges["hazus_class"].str.fullmatch(r"HWB\d+").all()
    assert left_out["reason"].notna().all()
    assert left_out["reason"].str.contains("culvert").mean() > 0.9
    far, near = (risks(built, bridges["name"].iloc[row]) for row in (-1, 0))
    assert far["frequency_per_yr"] is None
    assert near["loss_usd_per_yr"] == pytest.approx(bridges["loss_USD_per_yr"][0])
    with pytest.raises(InputError, match=r"shaking is in PGA, but the bridges' fragility is in Sa\(1.0\)"):
        run_study(study(sources, hazard=hazard | {"intensity": "PGA"}, loss=loss))


@pytest.mark.parametrize(
    ("change", "files", "message"),
    [
        ({"fragility_intensity": "Sa(1.0)"}, {}, "same measure"),
        ({"fragility_intensity": None}, {}, "which measure"),
        ({"roads": "links"}, {}, "'A-B', which is not listed"),
        ({"names": {"c": "Nowhere"}}, {}, "not among the bridges"),
        ({}, {"fields.csv": "scenario,rate_per_yr,bridge,intensity_g\ns,0.01,c,5\n"}, "no row for the bridge 'b'"),
        ({}, {"bridges.csv": f"bridge,width_m,length_m,{MEDIANS}\nb,10,50,0.4,0.3,0.5,0.6\n"}, "must not fall"),
        (
            {},
            {"bridges.csv": f"bridge,width_m,length_m,year_built,{MEDIANS}\nb,10,50,1970,1,1,1,1\n"},
            "`year` of the assessment",
        ),
    ],
)
def test_bad_input(run_study, change, files, message):
    with pytest.raises(InputError, match=message):
        run_study(study(OWN, loss=NETWORK | {"roads": None} | change), DOOMED | files)


@pytest.mark.slow
def test_a_search_comes_near_the_exact_plans(run_study):
    plan = PLAN | {"budget": "600000 USD", "timing": {"max_annual_loss": "600000 USD/yr"}, "utility": {}}
    built = run_study(
        study(plan=plan | {"search": {"always": True, "population": 40, "generations": 20}, "samples": 6000})
    )
    assert built.value("lifecycle_loss") == pytest.approx(6_479_773, rel=0.1)
    assert built.value("plan_cost") <= 600_000
    assert 200_000 < built.value("schedule_cost") < 400_000
    assert any("searched" in text for text in built.analysis()["warnings"])


def test_lone_bridges_cost_the_same_in_both_analyses_whatever_the_draws(run_study):
    rows = f"bridge,lon_deg,lat_deg,width_m,length_m,adt_per_d,detour_km,{MEDIANS}\n"
    rows += "b,-30,40,10,50,9000,6,0.3,0.5,0.6,0.9\n"
    common = SAMPLED | {"roads": None, "age": "40 yr", "closing_state": "major", "samples": 100}
    built = run_study(
        study({"bridges": OWN["bridges"]}, hazard=HAZARD, loss=NETWORK | common, plan=PLAN | common),
        {"bridges.csv": rows},
    )
    assert built.value("lifecycle_loss", "loss") == pytest.approx(
        built.value("lifecycle_loss_without_retrofit", "plan"), rel=1e-3
    )
    assert "standard_error" not in built.analysis("loss")["results"]["annual_loss"]


def test_limits_on_plans(run_study):
    details = {"details": {"kind": "table", "path": "details.csv"}}
    files = {"details.csv": "bridge,retrofit_gain,retrofit_cost_USD\nb3,0,\nb1,,1000\n"}
    plan = PLAN | {
        "bridge_details": "details",
        "max_collapse_frequency": "1e-3 /yr",
        "timing": {"max_annual_loss": "1 USD/yr"},
    }
    built = run_study(study(details, plan=plan), files)
    table = built.table("plan").set_index("bridge")
    assert (table["collapse_after_per_yr"] <= 1e-3).all()
    assert (table["level"]["b3"], table["cost_USD"]["b1"]) == (0, 1000)
    assert "schedule_cost" not in built.analysis()["results"]
    with pytest.raises(InputError, match="needs at least"):
        run_study(study(details, plan=plan | {"budget": "100 USD"}), files)


def test_many_bridges_are_solved_by_the_integer_programme(run_study):
    names, rng = [f"b{number}" for number in range(90)], np.random.default_rng(0)
    bridges = pd.DataFrame({"bridge": names, "width_m": 10, "length_m": 50, "hazus_class": "HWB5"})
    fields = pd.DataFrame(
        {"scenario": "s", "rate_per_yr": 0.01, "bridge": names, "intensity_g": rng.uniform(0.1, 0.6, 90)}
    )
    files = {"bridges.csv": bridges.to_csv(index=False), "fields.csv": fields.to_csv(index=False)}
    plan = {
        "kind": "retrofit-planning",
        "bridges": "bridges",
        "fields": {"table": "fields", "intensity": "Sa(1)"},
        "levels": [0, 1],
    }
    built = run_study(study(OWN, plan=plan | {"budget": f"{10.5 * 0.2 * 500 * 1292} USD"}), files)
    # The bridges are alike, so the ten that shake hardest gain most.
    assert set(built.table("plan").query("level == 1")["bridge"]) == set(fields.nlargest(10, "intensity_g")["bridge"])


def test_an_asset_gives_its_bridge_a_name_a_deck_traffic_and_curves(run_study):
    curves = {"intensity": "PGA", "medians": ["0.01 g", "0.01 g", "5 g", "5 g"], "dispersion": 0.3}
    mill = {"inventory_id": "b", "position": [-30, 40], "width": "20 m", "fragility": {"curves": curves}}
    mill |= {"daily_traffic": "1000 /d", "detour_length": "6000 m"}
    given = {"assets": {"Old Mill": mill}, "costs": {"rebuild_cost": "2000 USD/m2"}}
    loss = NETWORK | {"roads": None, "costs": {"value_of_life": "0 USD"}}
    built = run_study(study(OWN, loss=loss) | given, DOOMED, report=True)
    # The shaking is at the median of collapse; otherwise the damage is moderate.
    repairs = 0.01 * (0.5 + 0.5 * 0.25) * 20 * 50 * 2000
    assert built.value("annual_repair_cost") == pytest.approx(repairs)
    assert built.value("annual_extra_distance") == pytest.approx(0.005 * 281.25 * 1000 * 6)
    items = built.table("loss_items")["loss_USD_per_yr"].to_numpy()
    assert (items[0], items[:-1].sum(), items[-1]) == pytest.approx((repairs, items[-1], built.value("annual_loss")))
    risk = risks(built, "Old Mill")
    assert (risk["lon"], risk["default_set"]) == (-30, "dong-2016-ch5")
    assert risk["loss_items"] == ["repairs", "detours", "lost time", "CO₂"]
    assert "The loss leaves out lives" in (built.folder / "report.html").read_text("utf-8")


def test_an_asset_gives_a_hazus_class_and_an_age(run_study):
    files = {
        "bridges.csv": "bridge,width_m,length_m,hazus_class,year_built\nb,10,50,HWB1,1970\n",
        "fields.csv": "scenario,rate_per_yr,bridge,intensity_g\ns,0.01,b,0.4\n",
    }
    loss = {"kind": "seismic-network", "bridges": "bridges", "fields": {"table": "fields", "intensity": "Sa(1.0)"}}
    assets = {"Old Mill": {"inventory_id": "b", "age": "40 yr", "fragility": {"hazus": {"class": "HWB5"}}}}
    built = run_study(study(OWN, loss=loss | {"defaults": "dong-2016"}) | {"assets": assets}, files)
    median = 0.7 * (1 - 1.616e-5 * 40**2.234)
    assert built.value("annual_collapses") == pytest.approx(0.01 * norm.cdf(np.log(0.4 / median) / 0.6))
    assert risks(built, "Old Mill")["loss_items"] == ["repairs", "lives", "CO₂"]


def test_another_set_of_defaults_gives_its_prices_and_downtimes(run_study):
    assets = {"Old Mill": {"inventory_id": "b", "daily_traffic": "1000 /d", "detour_length": "6 km"}}
    loss = NETWORK | {"roads": None, "defaults": "dong-2016-ch4"}
    built = run_study(study(OWN, loss=loss) | {"assets": assets}, DOOMED)
    assert built.value("annual_repair_cost") == pytest.approx(0.01 * 500 * 2306)
    assert built.value("annual_extra_distance") == pytest.approx(0.01 * 400 * 1000 * 6)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"Twin": {"inventory_id": "b"}}, "also the number of 'Old Mill'"),
        ({"Old Mill": {"inventory_id": "b", "fragility": {"hazus": {"class": "HWB5"}}}}, "not PGA"),
    ],
)
def test_assets_that_do_not_fit_the_network_are_refused(run_study, other, message):
    assets = {"Old Mill": {"inventory_id": "b"}} | other
    with pytest.raises(InputError, match=message):
        run_study(study(OWN, loss=NETWORK | {"roads": None}) | {"assets": assets}, DOOMED)
