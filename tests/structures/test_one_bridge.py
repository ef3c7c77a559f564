"""One bridge, described once: its prices, its inventory record, its hazard and its piers."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from searoom.errors import InputError
from searoom.study.analysis import build
from searoom.study.kinds import find_kind
from searoom.study.listing import list_settings
from searoom.validation.cases.lifecycle import STUDY
from searoom.validation.cases.structures import AGEING, SEQUENCE
from tests.conftest import ROOT
from tests.structures.test_lifecycle import ONE_FLOOD

MILL = {
    "inventory_id": "EX-002",
    "length": "240 m",
    "width": "11 m",
    "daily_traffic": "9000 /d",
    "detour_length": "9 km",
    "age": "0 yr",
    "fragility": {"hazus": {"class": "HWB5"}},
}
KINDS = {
    "ageing": {"kind": "bridge-sustainability", "sa1": "0.4 g", "samples": 100},
    "life": {"kind": "multi-hazard-lifecycle", "earthquake": {"rate": "1 /yr", "sa1": "0.4 g"}},
    "shocks": {
        "kind": "aftershock-resilience",
        "mainshock": {"sa1": "0.4 g"},
        "aftershock": {"intensity_ratio": 0.8},
        "samples": 100,
    },
    "network": {"kind": "seismic-network", "bridges": "table", "fields": {"table": "fields", "intensity": "Sa(1.0)"}},
}
FILES = {
    "table.csv": "bridge,hazus_class,length_m,width_m\nEX-002,HWB5,240,11",
    "fields.csv": "scenario,rate_per_yr,bridge,intensity_g\none,1,EX-002,0.4",
}
# Of slight to complete damage, by Hazus's medians for the class.
CHANCES = -np.diff(norm.cdf(np.log(0.4 / np.array([0.25, 0.35, 0.45, 0.7])) / 0.6), append=0)
INVENTORY = {"inventory": {"kind": "bridges", "path": ROOT / "data/raw/regional/bridges.txt"}}
LISTED = {"Mill Bridge": {"inventory": "inventory", "inventory_id": "EX-002"}}
SHAKING = {
    "kind": "seismic-hazard",
    "intensity": "Sa(1.0)",
    "site_table": "inventory",
    "fault_catalog": "faults",
}
FAULTS = {"faults": {"kind": "faults", "path": ROOT / "data/raw/regional/faults.geojson"}}


def four_kinds(run_study, costs, report=False, **shared):
    analyses = {name: own | shared | ({} if name == "network" else {"asset": "Mill"}) for name, own in KINDS.items()}
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("table", "fields")}
    written = {"assets": {"Mill": MILL}, "costs": costs, "sources": sources, "analyses": analyses}
    return run_study(written, FILES, report=report)


def test_four_kinds_price_the_same_damage_alike(run_study):
    built = four_kinds(run_study, {"rebuild_cost": "2100 USD/m2", "co2_price": "50 USD/t"}, defaults="dong-2016-ch2")
    repairs, lives = 2100 * 240 * 11 * CHANCES @ [0.03, 0.08, 0.25, 1], CHANCES[-1] * 4.154 * 6.2e6
    for name in ("ageing", "shocks"):
        assert (built.value("repair_cost", name), built.value("life_cost", name)) == approx((repairs, lives))
    today = built.table("years", "network").iloc[0]
    assert (today["repair_cost_USD_per_yr"], today["life_cost_USD_per_yr"]) == approx((repairs, lives))
    assert built.value("earthquake_loss", "life") == approx(built.value("loss", "ageing"))

    per_km = 0.88 * 0.08 + 0.12 * 0.375
    closed_days = CHANCES @ [7 / 4, 30 / 2, 120 * 3 / 4, 400]
    assert built.value("running_cost", "ageing") == approx(9000 * 9 * per_km * closed_days)
    assert built.value("running_cost", "shocks") == approx(9000 * 9 * per_km * built.value("closed_days", "shocks"))
    # Major damage closes a link, for the downtime of the worst state.
    assert today["running_cost_USD_per_yr"] == approx(9000 * 9 * per_km * 400 * CHANCES[2:].sum())


@pytest.mark.slow
def test_the_report_says_why_the_kinds_own_defaults_differ(run_study):
    html = four_kinds(run_study, {}, report=True).html.replace("&#39;", "'")
    assert "The losses of Mill are not comparable" in html
    assert "'life' on dong-2016-ch4" in html and "'network' on dong-2016-ch5" in html
    assert "'shocks' leaves out lives and CO₂" in html
    # On page one and under the table, for each kind.
    assert html.count("The loss leaves out lives and CO₂") == 4


def test_the_list_of_inputs_shows_the_chosen_sets_values_as_assumed():
    written = AGEING | {"defaults": "dong-2016-ch5", "costs": {"car_wage": "1 USD/h"}}
    settings = build(find_kind(AGEING["kind"]).settings, written).settings
    listed = {entry.path: (entry.value, entry.standing) for entry in list_settings(settings, written, [])}
    assert listed["costs.detour_speed"] == ("30 km/h", "assumed")
    assert listed["fragility.ageing.oldest"] == ("75 yr", "assumed")
    assert listed["costs.car_wage"] == ("1 USD/h", "given")


def test_a_stated_downtime_is_the_restoration_time(run_study):
    analysis = SEQUENCE | {"recovery": {}, "damage": {"downtime": ["1 d", "2 d", "3 d", "4 d"]}, "samples": 100}
    assert run_study({"analyses": {"a": analysis}}).table("states")["restoration_time_d"].tolist() == [0, 1, 2, 3, 4]


def test_a_yearly_rate_discounts_as_its_logarithm_does_continuously(run_study):
    built = run_study({"analyses": {"a": STUDY | {"discount_rate": 0.05, "compounding": "yearly"}}})
    assert built.value("flood_lifecycle_loss") == approx(60_369 * (1 - 1.05**-75) / math.log(1.05))


def from_inventory(**analyses):
    named = {name: own | {"asset": "Mill Bridge"} for name, own in analyses.items()}
    hazard = {"shaking": SHAKING} if any("hazard" in own for own in named.values()) else {}
    return {"sources": INVENTORY | FAULTS, "assets": LISTED, "analyses": named | hazard}


def test_the_inventory_supplies_what_the_study_does_not_state(run_study):
    listed = KINDS["ageing"] | {"year": 2025, "fragility": {"ageing": {}}}
    stated = {"bridge": {"width": "22 m"}, "fragility.hazus": {"spans": 1}, "age": "70 yr"}
    built = run_study(from_inventory(a=listed | {"cases": {"stated": stated}}))
    # Built in 1958 in California with six concrete spans: HWB6, whose medians are 0.3, 0.5, 0.6 and 0.9 g.
    medians = 0.9 * np.array([(1 + 0.25 / 5) * (1 - 1.616e-5 * 67**2.234), 1 - 1.616e-5 * 70**2.234])
    cases, collapse = built.table("cases"), built.table("states").iloc[-1]
    assert cases["probability.complete"].to_numpy() == approx(norm.cdf(np.log(0.4 / medians) / 0.6))
    assert (cases["present_loss_USD"] / cases["loss_USD"]).tolist() == approx([1, 1.02**-3])
    assert collapse["repair_cost_USD"] == approx(1292 * 240 * 11 * 2 / 6)
    assert collapse["running_cost_USD"] == approx(9000 * 9 * 230 * (0.9 * 0.08 + 0.1 * 0.375))


@pytest.mark.slow
def test_the_shaking_comes_from_the_hazard_analysis(run_study):
    own = {"hazard": "shaking", "year": 2025}
    built = run_study(
        from_inventory(
            ageing=KINDS["ageing"] | own | {"sa1": None, "return_period": "475 yr"},
            shocks=KINDS["shocks"] | own | {"mainshock": None, "return_period": "475 yr"},
            life=KINDS["life"] | own | {"earthquake": None, "fragility": {"dispersion": 0.01}},
        ),
        report=True,
    )
    level = built.value("intensity_475_years.EX-002", "shaking")
    assert (built.value("shaking", "ageing"), built.value("mainshock_intensity", "shocks")) == approx((level, level))
    # With next to no dispersion, the bridge falls as often as the shaking passes its median.
    period = f"{1 / built.value('collapse_frequency', 'life')} yr"
    again = run_study(from_inventory(a=KINDS["ageing"] | own | {"sa1": None, "return_period": period}))
    assert again.value("shaking", "a") == approx(0.9 * 1.05, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, "built in 1958, so give the `year`"),
        ({"year": 1950}, "built in 1958"),
        ({"year": 2025, "inventory_id": "EX-009"}, "'EX-009' is not in the inventory"),
        ({"year": 2025, "age": "20 yr"}, "puts the earthquake in the past"),
    ],
)
def test_what_the_inventory_cannot_settle_is_named(run_study, changes, message):
    with pytest.raises(InputError, match=message):
        run_study(from_inventory(a=KINDS["ageing"] | changes))


PIERS = """id,offset_m,width_m,length_m,skew_deg,nose,resistance_MN,clearance_m
west,-40,1.5,,,,5,
east,40,1.5,9,-20,Round,5,
deck,0,70,,,,1,12"""


def scoured(run_study, piers=PIERS, **flood):
    site = ONE_FLOOD | {"channel": {"roughness": 0.035, "slope": 0.002}, "soil": "sand"}
    analysis = {"kind": STUDY["kind"], "asset": "Mill", "flood": site | {"foundation": {"embedment": "6 m"}} | flood}
    written = {
        "sources": {"piers": {"kind": "table", "path": "piers.csv"}},
        "assets": {"Mill": MILL | {"piers": "piers", "channel_width": "34 m"}},
        "analyses": {"a": analysis},
    }
    return run_study(written, {"piers.csv": piers}).table("floods").iloc[0]


@pytest.mark.parametrize(
    ("pier", "width", "skew_factor"),
    [
        (None, 1.5, math.cos(math.radians(20)) + 6 * math.sin(math.radians(20))),
        ({"id": "west"}, 1.5, 1),
        ({"id": "east", "skew": "0 deg"}, 1.5, 1),
        ({"width": "2 m"}, 2, 1),
    ],
)
def test_the_scour_is_that_of_the_governing_or_the_named_pier(run_study, pier, width, skew_factor):
    row = scoured(run_study, pier=pier)
    depth, velocity = row["depth_m"], row["velocity_m_s"]
    assert 34 * depth * velocity == approx(200)
    froude = velocity / math.sqrt(9.81 * depth)
    assert row["scour_m"] == approx(2.2 * (skew_factor * width) ** 0.65 * depth**0.35 * froude**0.43, rel=1e-3)


def test_a_bad_pier_is_named(run_study):
    with pytest.raises(InputError, match="Did you mean 'west'"):
        scoured(run_study, pier={"id": "wst"})
    with pytest.raises(InputError, match=r"piers.csv:3.*blunt"):
        scoured(run_study, PIERS.replace("Round", "blunt"))
