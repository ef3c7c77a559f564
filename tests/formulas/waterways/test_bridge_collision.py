"""The kind bridge-collision, on cases that can be worked by hand."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from searoom.analyses.bridge_collision.details import BestSet, Forecast, Overview, SizeCheck, WorkedRow
from searoom.errors import InputError
from tests.formulas.kinds import values
from tests.formulas.waterways.bridges import (
    ENDS,
    SHIP_PA,
    SITE,
    TOW_PA,
    bulk_deadweight,
    container_deadweight,
    crossings,
    passages,
    pc,
    pg,
    ship_force,
    stand_in,
    tow_force,
)
from tests.formulas.waterways.cases import KNOT, close, evaluated, near, numbers, rows, says, utc

FLEET = "id,kind,n_per_yr,length_m,beam_m,draught_m,dwt_t,displacement_t,speed_m_s,lane_offset_m\n"
SHIP, TOW = "Bulker,ship,300,200,30,8,40000,50000,5,20\n", "Tow,barge,700,90,12,2,,2000,3,20\n"
PIERS = "id,offset_m,width_m,depth_m,resistance_MN,demand_to_capacity\n"
A, B = "A,170,10,20,60,\n", "B,-80,14,5,4,0.8\n"
# The ship grounds before B, and the tow cannot bring A down.
SHIP_A, TOW_A, TOW_B = 300 * SHIP_PA * pg(150, 40, 200), 700 * TOW_PA * pg(150, 22, 90), 700 * TOW_PA * pg(100, 26, 90)
SHIP_P, TOW_P = ship_force(40000, 5), tow_force(0.0005 * 1.05 * 2000 * 9)
AF_A, AF_B = SHIP_A * pc(60 / SHIP_P), TOW_B * pc(4 / TOW_P)
FREQUENCIES = ("collision_frequency_per_yr", "collapse_frequency_per_yr")


def run(piers=PIERS + A, fleet=FLEET + SHIP, detailed=False, **settings):
    usual = {"importance": "critical", "piers": "piers", "site": SITE} | ({"fleet": "fleet"} if fleet else {})
    return evaluated("bridge-collision", usual | settings, {"piers": piers, "fleet": fleet}, detailed=detailed)


def test_every_factor_of_a_ship_and_a_tow_at_two_piers():
    outcome = run(PIERS + B + A, FLEET + SHIP + TOW, True, position=[3, 4], importance="typical")
    required = brentq(lambda trial: SHIP_A * pc(trial / SHIP_P) + TOW_A * pc(trial / TOW_P) - 5e-4, 0, SHIP_P)
    assert values(outcome)["collapse_frequency"] == close(AF_A + AF_B)
    assert values(outcome)["collision_frequency"] == close(SHIP_A + TOW_A + TOW_B)
    assert values(outcome)["required_resistance"] == close(required)
    pairs, tables = outcome.tables["pairs"], outcome.tables
    assert rows(pairs, "pier", "vessel", "reaches") == [
        ["B", "Bulker", 0],
        ["B", "Tow", 1],
        ["A", "Bulker", 1],
        ["A", "Tow", 1],
    ]
    assert numbers(pairs, "KE_MJ", "P_MN", "H_over_P")[1:3] == close(
        np.array([[9.45, TOW_P, 4 / TOW_P], [656.25, SHIP_P, 60 / SHIP_P]])
    )
    factors = numbers(
        tables["class_factors"],
        "N_per_yr",
        "PA",
        "PG",
        "dwt_t",
        "displacement_t",
        "V_m_s",
        "P_MN",
        "H_over_P",
        "AF_per_yr",
    )
    assert factors[1] == close([300, SHIP_PA, pg(150, 40, 200), 4e4, 5e4, 5, SHIP_P, 60 / SHIP_P, AF_A])
    assert list(tables["class_factors"]["class"]) == ["Tow", "Bulker", "Tow"] and factors[2, 6] == close(TOW_P)
    assert list(tables["piers_by_class"][FREQUENCIES[0]]) == close([0, TOW_B, SHIP_A, TOW_A])
    curve = tables["resistance_curves"].query("pier == 'A'")
    assert list(curve["resistance_MN"]) == close(np.linspace(0, SHIP_P, 150))
    assert curve[FREQUENCIES[1]].iloc[0] == close(SHIP_A + TOW_A)
    worked = outcome.read(WorkedRow)
    assert (worked.pier, worked.name, worked.geometry, worked.span_share) == ("B", "Tow", (-80, 0, 20, 0), None)
    assert (worked.offset, worked.z_near, worked.z_far, worked.force) == close((100, 87 / 90, 113 / 90, TOW_P * 1e6))
    assert list(outcome.working["sizes"]["size_t"]) == [40000, 2000]
    collapse, collision = outcome.risks
    assert (collapse.asset, collapse.verdict, collapse.unsettled, collapse.lon, collision.lat) == (
        "analysis",
        None,
        True,
        3,
        4,
    )
    assert {"tracks", "vessels", "cost_growth", "growth"} <= set(outcome.unused)
    assert "conventions.barge_base_rate" not in outcome.unused and says(outcome.warnings, "not settled")


def test_the_design_vessels_beside_the_eurocode_and_the_dynamic_check():
    outcome = run(PIERS + A + B, FLEET + SHIP + TOW, True)
    design = outcome.tables["design_vessels"]
    assert rows(design, "pier", "vessel", "eurocode_class") == [
        ["A", "Bulker", "sea, very large"],
        ["A", "Tow", "inland, Va"],
        ["B", "Tow", "inland, Va"],
    ]
    columns = (
        "larger_allowed_per_yr",
        "dwt_t",
        "displacement_t",
        "energy_MJ",
        "force_MN",
        "force_across_MN",
        "resistance_MN",
    )
    assert numbers(design, *columns)[0] == close([15, 4e4, 5e4, 656.25, SHIP_P, SHIP_P / 2, 60])
    length, energy = 190 / 275, 656.25 / 1425
    at_sea = 210 * length * math.sqrt(energy + (5 - length) * length**1.6)
    eurocode = numbers(design, "eurocode_force_MN", "eurocode_frontal_MN", "eurocode_lateral_MN")
    assert eurocode[:2] == close(np.array([[at_sea, 460, 230], [5 * math.sqrt(1 + 0.128 * 9.9), 8, 3.5]]))
    dynamic = numbers(
        outcome.tables["dynamic_barge_check"], FREQUENCIES[1], "aashto_frequency_per_yr", "round_pier_yield_MN"
    )
    assert dynamic[0] == close([TOW_B * 2.33e-6 * math.exp(10.4), AF_B, 4.44822e-3 * (1400 + 30 * 14 / 0.3048)])
    assert outcome.find(SizeCheck) is None


def test_the_profiles_of_speed_and_of_aberrant_vessels_on_an_oblique_path():
    site = SITE | {"channel": ["-40 m", "120 m"], "crossing_angle": "60 deg"}
    outcome = run(PIERS + A + "F,1500,10,20,60,\n", detailed=True, site=site)
    profile, density = outcome.working["speed_profile"], outcome.working["aberrant_density"]
    assert list(profile["y_m"]) == near(np.linspace(20 - 1320, 20 + 1320, 201), floor=1e-9)
    assert list(profile["speed_m_s"]) == near(
        np.interp(profile["y_m"], [-1180, -40, 120, 1220], [2 * KNOT, 5, 5, 2 * KNOT])
    )
    assert list(density["y_m"]) == near(np.linspace(-1030, 1550, 300))
    assert list(density["share_per_m"]) == near(norm.pdf(density["y_m"], 20, 400))
    assert outcome.read(Overview).angles == near({"upbound": math.pi / 3, "downbound": math.pi / 3})
    assert "conventions.barge_base_rate" in outcome.unused


def test_sensitivity_and_an_estimated_ship_under_a_span():
    piers = "id,offset_m,width_m,depth_m,resistance_MN,clearance_m\nS,170,10,20,6,12\n"
    outcome = run(piers, FLEET + "Bulker,ship,300,200,30,,,,5,20\n", True)

    def collapses(deadweight, speed=5):
        return SHIP_A * pc(6 / (ship_force(deadweight, speed) * (0.2 - deadweight / 1e6)))

    own, table = bulk_deadweight(200, 30), outcome.tables["sensitivity"].set_index("input")[FREQUENCIES[1]]
    assert list(table["Transit speed"]) == close([collapses(own, 4), collapses(own, 6)])
    assert table["Cargo as container ships"] == close(collapses(container_deadweight(200, 30)))
    check, overview, worked = outcome.read(SizeCheck), outcome.read(Overview), outcome.read(WorkedRow)
    assert (check.deadweight, check.deadweight_from_length) == near((own, 2040.7 * math.exp(3.12)))
    assert check.displacement_from_length == near(5.64e-3 * 200**3.06)
    assert (worked.span_share, worked.force) == close((0.2 - own / 1e6, 1e6 * ship_force(own, 5) * (0.2 - own / 1e6)))
    shares = overview.on_estimated_deadweight, overview.on_assumed_draught, overview.on_assumed_air_draught
    assert (*shares, overview.missing_draught, overview.fixed_draught, overview.on_assumed_tows) == (1, 1, 1, 1, 0, 0)
    assert (overview.leading, len(overview.air_draughts), "vessels" in outcome.unused) == (
        "collapse_frequency",
        0,
        False,
    )


def test_the_settings_of_vessels_are_used_if_any_size_is_estimated():
    assert "vessels" not in run(fleet=FLEET + SHIP + "Other,ship,3,100,20,,,,5,20\n", detailed=True).unused


def test_without_a_resistance_or_a_speed_there_is_no_verdict():
    outcome = run(PIERS + "A,170,10,20,,\n", FLEET + SHIP.replace(",5,", ",,"), True)
    assert set(outcome.not_assessed) == {"collapse_frequency", "required_resistance"}
    assert (outcome.at_least, outcome.risks[0].verdict) == (None, "not assessed")
    assert not {"resistance_curves", "design_vessels"} & set(outcome.tables)
    assert run(PIERS + A + "B,-80,14,20,,\n").at_least == close(AF_A)
    assert "alternatives" in run().tables and "alternatives" not in run(PIERS + "A,170,10,,60,\n").tables


def test_traffic_grows_until_it_exceeds_the_limit():
    crossed = math.ceil(math.log(1e-3 / AF_A) / math.log(1.1))
    outcome = run(importance="typical", growth={"rate": 0.1})
    assert values(outcome)["collapse_frequency_at_horizon"] == close(AF_A * 1.1**25)
    assert list(outcome.tables["growth"]["years_ahead"]) == list(range(26))
    assert says(outcome.warnings, f"from year {crossed}.") and not says(run(growth={"rate": 0.1}).warnings, "growth")
    assert "required_resistance_at_horizon" not in outcome.results
    outcome = run(importance="typical", growth={"rate": 0.1, "base_year": 2020, "year": 2050})
    assert (outcome.read(Forecast).base_year, says(outcome.warnings, f"about {2020 + crossed}.")) == (2020.5, True)
    assert values(outcome)["required_resistance_at_horizon"] == close(SHIP_P * (1 - 9e-3 / (SHIP_A * 1.1**30)))
    check = outcome.checks["collapse_frequency_at_horizon"]
    assert check.verdict == "fails" and check.text.startswith("AF is 2")


def test_ships_grow_in_size_and_by_class():
    outcome = run(growth={"deadweight": 0.02, "horizon": "3 yr"})
    wanted = [SHIP_A * pc(60 / ship_force(4e4 * 1.02**year, 5)) for year in range(4)]
    assert list(outcome.tables["growth"][FREQUENCIES[1]]) == close(wanted)
    assert "required_resistance_at_horizon" in outcome.results
    same = run(growth={"by_class": {"Bulker": 0.1}, "base_year": 2020, "year": 2020})
    assert values(same)["collapse_frequency_at_horizon"] == close(AF_A)
    for growth, cause in (({"year": 2030}, "needs a `rate`"), ({"year": 2019, "rate": 0.1}, "before the middle")):
        with pytest.raises(InputError, match=cause):
            run(growth=growth | {"base_year": 2020})


def test_water_levels_are_weighted_by_their_shares():
    levels = {"high": {"rise": "2 m", "share": 0.25}, "low": {"rise": "-1 m", "share": 0.75}}
    outcome = run(PIERS + "A,170,10,7,60,\n", water_levels=levels)
    assert values(outcome)["collapse_frequency_over_levels"] == close(AF_A / 4)
    assert says(outcome.warnings, "exceeded at these water levels: high.")
    outcome = run(PIERS + A + "B,-80,14,7,,\nC,900,9,,,\n", water_levels=levels)
    assert says(outcome.warnings, "not assessed at these water levels: high.") and not says(
        outcome.warnings, "exceeded at"
    )
    assert "collapse_frequency_over_levels" not in outcome.results
    with pytest.raises(InputError, match="no depths"):
        run(PIERS + "A,170,10,,60,\n", water_levels=levels)


def protected(options, piers=PIERS + A, **settings):
    costs = {
        "pier_replacement": "1 MUSD",
        "span_replacement": "2 MUSD",
        "road_users": "3 MUSD",
        "port_interruption": "4 MUSD",
    }
    options = {name: {"cost": "5000 USD"} | option for name, option in options.items()}
    protection = {"disruption_cost": costs, "options": options}
    return run(piers, protection=protection, discount_rate=0.25, horizon="2 yr", **settings)


def test_what_each_option_leaves_of_the_frequency():
    shielded = 2 * norm.cdf(math.degrees(math.asin(42.5 / 100)) / 30) - 1
    dolphins = {"diameter": "20 m", "distance": "50 m"}
    cases = [
        ({"protection": 0.4}, 0.6),
        ({"dolphins": dolphins}, 1 - shielded),
        ({"dolphins": dolphins | {"capacity": "1 MJ"}}, 1),
        ({"fender": "700 MJ"}, 0),
        ({"depth": "7 m"}, 0),
        ({"resistance": "90 MN"}, pc(90 / SHIP_P) / pc(60 / SHIP_P)),
        ({"speed_limit": "4 m/s"}, pc(75 / SHIP_P) / pc(60 / SHIP_P)),
        ({"aberrancy_factor": 0.3, "traffic_factors": {"Bulker": 0.5}}, 0.15),
        ({"max_length": "200 m", "max_deadweight": "40000 t"}, 1),
        ({"max_length": "199 m"}, 0),
        ({"max_deadweight": "39000 t"}, 0),
    ]
    outcome = protected({f"{number:02}": option for number, (option, _) in enumerate(cases)})
    table = outcome.tables["options"].sort_values("option")
    assert list(table[FREQUENCIES[1]]) == close([AF_A * left for _, left in cases])
    assert list(table["meets_limit"]) == [AF_A * left <= 1e-4 for _, left in cases]
    assert not says(outcome.warnings, "count twice")


def test_benefits_and_costs_are_discounted():
    options = {"some": {"protection": 0.1}, "most": {"protection": 0.9, "upkeep": "1000 USD/yr"}}
    outcome, worth, cost = protected(options, cost_growth=0.125), 0.9 + 0.81, 5000 + 1000 * (0.8 + 0.64)
    ratio = 0.9 * AF_A * 1e7 * worth / cost
    assert [values(outcome)[name] for name in ("annual_loss", "benefit_cost_ratio", "cheapest_set_cost")] == close(
        [AF_A * 1e7, ratio, cost]
    )
    assert rows(outcome.tables["options"], "option", "in_cheapest_set") == [["most", True], ["some", False]]
    assert outcome.tables["options"]["benefit_USD"][0] == close(ratio * cost)
    outcome = protected({"some": options["some"]})
    assert "cheapest_set_cost" in outcome.not_assessed and outcome.read(BestSet).residual == close(0.9 * AF_A)
    with pytest.raises(InputError, match="no pier 'Z'"):
        protected({"some": {"protection": 0.1, "piers": ["Z"]}})


def test_new_dolphins_beside_ones_of_no_stated_side_are_doubted():
    piers = "id,offset_m,width_m,resistance_MN,dolphin_diameter_m,dolphin_distance_m\nA,170,10,60,8,40\nB,0,9,60,,\n"
    for name, doubted in (("A", True), ("B", False)):
        new = {"piers": [name], "dolphins": {"diameter": "20 m", "distance": "50 m"}}
        assert says(protected({"new": new, "island": {"protection": 0.1}}, piers).warnings, "count twice") == doubted


AT_GATE = PIERS + "A,1150,10,20,60,\n"


def test_a_transit_is_paired_only_with_the_piers_that_it_can_strike(monkeypatch):
    stand_in(monkeypatch, passages(crossings(length_m=np.full(2, 200.0))), end="2021-07-02 15:00")
    settings = {"importance": "critical", "piers": "piers", "site": SITE, "traffic": "ais", "gate": ENDS}
    outcome = evaluated("bridge-collision", settings, {"piers": AT_GATE + "Far,1900,10,20,60,\n"})
    assert list(outcome.tables["pairs"]["pier"]) == ["A", "A"]


def test_transits_are_classed_by_deadweight_with_factors_that_multiply_out(monkeypatch):
    deadweights = [9999, 10000, 20000, 40000, 60000, 80000, 100000, 150000, 50000]
    speeds, lengths = np.array([5.0] * 8 + [7]), np.array([200.0] * 8 + [240])
    found = crossings(speed_m_s=speeds, length_m=lengths, name=["ALPHA"] * 7 + ["", "BETA"])
    stand_in(monkeypatch, passages(found), end="2021-07-02 15:00")
    register = "mmsi,dwt_t\n" + "".join(f"{101 + n},{mass}\n" for n, mass in enumerate(deadweights))
    settings = {
        "importance": "critical",
        "piers": "piers",
        "site": SITE,
        "traffic": "ais",
        "gate": ENDS,
        "ship_register": "ships",
    }
    outcome = evaluated("bridge-collision", settings, {"piers": AT_GATE, "ships": register})
    struck = 2 * SHIP_PA * pg(150, 40, lengths)
    fallen = struck * [pc(60 / ship_force(*ship)) for ship in zip(deadweights, speeds, strict=True)]
    table = outcome.tables["class_factors"]
    bands = ["under 10", "10–20", "20–40", "40–60", "60–80", "80–100", "100–150", "over 150"]
    assert list(table["class"]) == [f"Bulk carrier, {band} kDWT, ballast" for band in bands]
    assert numbers(table, "N_per_yr", "PA", "PG", "PF", "PC").prod(axis=1) == near(list(table["AF_per_yr"]))
    pair, worked = [3, 8], outcome.read(WorkedRow)
    assert (worked.members, worked.geometry, worked.collapses) == (2, None, close(fallen[pair].sum()))
    assert worked.deadweight == near(np.average([4e7, 5e7], weights=struck[pair]))
    assert pc(60 / ship_force(worked.deadweight / 1000, worked.speed)) == close(fallen[pair].sum() / struck[pair].sum())
    assert pg(worked.offset, 40, worked.loa) == near(pg(150, 40, lengths[pair]).mean())
    assert outcome.working["speed_profile"]["speed_m_s"].max() == 7
    assert list(outcome.tables["pairs"]["transits_csv_line"]) == list(range(2, 11))
    assert list(outcome.tables["pairs"])[2] == "transits_csv_line"
    assert outcome.tables["design_vessels"]["vessel"][0] == "Cargo: MMSI 108, 2021-06-01"
    assert (outcome.risks[0].lon, outcome.read(Overview).angles) == (near(10.01), {"northbound": 0})


@pytest.mark.parametrize(
    ("latest", "resistance", "words"), [(14, 60, None), (16, 60, "23 % higher"), (16, "", "collision")]
)
def test_a_latest_year_a_fifth_above_the_mean_is_noticed(monkeypatch, latest, resistance, words):
    found = crossings(time=[utc("2021-06-01")] * 10 + [utc("2022-06-01")] * latest)
    stand_in(monkeypatch, passages(found), end="2023-01-01")
    outcome = run(PIERS + f"A,1150,10,20,{resistance},\n", "", traffic="ais", gate=ENDS, growth={"rate": 0.1})
    assert says(outcome.warnings, "traffic of 2022 alone", words or "") == bool(words)
    assert outcome.read(Forecast).base_year == 2022 and not says(outcome.warnings, "and exceeds")


def test_a_latest_year_that_reverses_the_verdict_is_noticed(monkeypatch):
    found = crossings(time=[utc("2021-06-01")] * 10 + [utc("2022-06-01")] * 11)
    stand_in(monkeypatch, passages(found), end="2022-11-27")
    each = SHIP_PA * pg(150, 40, 200) * pc(60 / ship_force(bulk_deadweight(200, 30), 5))
    # The mean is 11.04 transits a year, and the latest 330 days have 12.2.
    conventions = {"ship_base_rate": 0.6e-4 * 1e-4 / (11.5 * each)}
    outcome = run(AT_GATE, "", traffic="ais", gate=ENDS, conventions=conventions)
    assert outcome.verdict == "passes" and says(outcome.warnings, "2022 alone", "and exceeds the limit")


def test_a_fleet_tables_tows_replace_those_assumed_and_take_the_observed_angle(monkeypatch):
    found = crossings(vessel_type=[70, 31], length_m=[200, 25], angle_deg=60.0)
    stand_in(monkeypatch, passages(found, found[:1]), end="2021-07-02 15:00")
    outcome = run(
        AT_GATE, FLEET + SHIP.replace(",20\n", ",1000\n") + TOW.replace(",20\n", ",1000\n"), traffic="ais", gate=ENDS
    )
    struck = 302 * SHIP_PA * pg(75, 40, 200) + 700 * TOW_PA * pg(75, 22, 90)
    assert list(outcome.tables["alternatives"][FREQUENCIES[0]][:2]) == near(
        [struck, struck + 2 * SHIP_PA * pg(75, 40, 200)]
    )


def test_mean_factors_multiply_out_behind_a_dolphin_and_the_overview_gives_shares(monkeypatch):
    found = crossings(
        beam_m=[30, 34, 30, 8], length_m=[200, 180, 200, 25], vessel_type=[80, 80, 70, 31], draught_m=[9, 8, np.nan, 3]
    )
    stand_in(monkeypatch, passages(found))
    piers = "id,offset_m,width_m,dolphin_diameter_m,dolphin_distance_m,resistance_MN\nA,1150,10,9,40,3\n"
    settings = {
        "importance": "critical",
        "piers": "piers",
        "site": SITE,
        "traffic": "ais",
        "gate": ENDS,
        "ship_register": "ships",
    }
    outcome = evaluated("bridge-collision", settings, {"piers": piers, "ships": "mmsi,dwt_t\n101,99000\n102,98000\n"})
    table, pairs, overview = outcome.tables["class_factors"], outcome.tables["pairs"], outcome.read(Overview)
    assert numbers(table, "N_per_yr", "PA", "PG", "PF", "PC").prod(axis=1) == near(list(table["AF_per_yr"]))
    assert len(table) == 4 and outcome.tables["design_vessels"]["vessel"][0] == "Tanker: ALPHA, 2021-06-01"
    shares = pairs["AF_per_yr"].to_numpy() / pairs["AF_per_yr"].sum()
    found = overview.on_estimated_deadweight, overview.on_assumed_tows, overview.on_assumed_draught
    assert found == near((shares[2], shares[3:].sum(), shares[2:].sum())) and overview.missing_draught == 0.25
    assert len(outcome.tables["dolphins"]) == 1 and list(outcome.tables["ship_register"]["mmsi"]) == [103]


def test_the_latest_of_three_years_and_the_middle_of_unequal_ones(monkeypatch):
    found = crossings(time=[utc("2020-12-01"), utc("2021-06-01")] + [utc("2022-06-01")] * 4, vessel_type=80)
    stand_in(monkeypatch, passages(found, pd.concat([found] * 2)), start="2020-10-20", end="2023-01-01")
    outcome = run(PIERS + "A,1150,10,20,500,\n", "", True, traffic="ais", gate=ENDS, growth={"rate": 0.1, "year": 2025})
    assert says(outcome.warnings, "2022 alone, the collision frequency is 47 % higher")
    assert outcome.tables["growth"]["years_ahead"].iloc[-1] == near(4 - 4 / 11)
    assert (outcome.risks[0].verdict, outcome.checks["collapse_frequency_at_horizon"].verdict) == ("not assessed",) * 2
    assert outcome.read(SizeCheck).displacement_from_length == near(7.25e-3 * 200**3.03)
