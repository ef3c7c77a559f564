"""The kind bridge-screening, on bridges that share a gate and two tankers."""

import numpy as np
import pandas as pd
import pytest

from searoom.analyses.bridge_screening.details import BridgePages
from searoom.analyses.bridge_screening.portfolio import read_bridges
from searoom.analyses.bridge_screening.settings import Gates
from searoom.errors import InputError
from tests.formulas.kinds import values
from tests.formulas.waterways.bridges import (
    SHIP_PA,
    SITE,
    crossings,
    passages,
    pc,
    pg,
    place,
    ship_force,
    stand_in,
)
from tests.formulas.waterways.cases import KNOT, close, dataset, evaluated, inputs_with, layer, near, rows, says
from tests.formulas.waterways.tracks import line

FREQUENCIES = ("collision_frequency_per_yr", "collapse_frequency_per_yr")
BRIDGES = "id,start_lon_deg,start_lat_deg,end_lon_deg,end_lat_deg,"
BRIDGES += "importance,region,bend_deg,channel_start_m,channel_end_m,structure_number\n"


def screened(monkeypatch, piers, own=None, found=None, inventory=None, detailed=False):
    """`piers` gives each bridge's as offset and resistance, and `own` the cells of its row after the gate."""
    own = own or {}
    bridges = BRIDGES + "".join(f"{name},10,0,10.02,0,{own.get(name, ',,,,,')}\n" for name in piers if name != "Stray")
    text = "".join(f"{name},P{n},{y},10,{force}\n" for name, each in piers.items() for n, (y, force) in enumerate(each))
    usual = passages(crossings(y_m=[990, 1010], vessel_type=80))
    stand_in(
        monkeypatch,
        *[(found or {}).get(name, usual) for name in piers if name != "Stray"],
        start="2021-06-01",
        end="2021-06-04 15:39:36",
    )
    settings = {"importance": "critical", "piers": "piers", "bridges": "bridges", "site": SITE, "traffic": "ais"}
    tables = {"bridges": bridges, "piers": "bridge,id,offset_m,width_m,resistance_MN\n" + text}
    datasets = {} if inventory is None else {"nbi": dataset("bridges", inventory)}
    return evaluated(
        "bridge-screening", settings | ({"inventory": "nbi"} if datasets else {}), tables, datasets, detailed=detailed
    )


TANKERS = 200 * SHIP_PA * pg(150, 40, 200)
TANKER_P = ship_force(0.85 * 1.025 * 0.79 * 6000 * (0.0617 * 200 + 1.0353), 5)


def test_bridges_rank_by_verdict_and_then_by_how_far_over_they_are(monkeypatch):
    piers = {"Bad": [], "Safe": [(1150, 500)], "Close": [(1150, 100)], "Open": [(1150, "")], "Typical": [(1150, 0.1)]}
    piers |= {"Bend": [(1900, 500), (1150, 10)], "Stray": [(1, 1)]}
    outcome = screened(monkeypatch, piers, {"Bend": ",bend,45,,,", "Typical": "typical,,,,,"})
    table = outcome.tables["bridges"].set_index("bridge")
    assert list(table.index) == ["Bend", "Typical", "Open", "Close", "Safe", "Bad"]
    assert list(table["rank"][:5]) == [1, 2, 3, 4, 5] and pd.isna(table["rank"]["Bad"])
    bend = table.loc["Bend"]
    assert [bend[name] for name in FREQUENCIES] == close([2 * TANKERS, 2 * TANKERS * pc(10 / TANKER_P)])
    assert (bend["required_resistance_MN"], bend["assessed_transits_per_yr"]) == close(
        (TANKER_P * (1 - 4.5e-4 / TANKERS), 200)
    )
    assert (bend["leading_pier"], bend["lon_deg"], bend["collapse_high_per_yr"]) == (
        "P1",
        near(10.01),
        bend[FREQUENCIES[1]],
    )
    assert list(values(outcome).values()) == close([5, 2 * TANKERS, 1, 1, 2, 1])
    assert outcome.results["bridges_below_minimum_impact"].headline
    for words in (
        "unknown risk: Bad.",
        "not met at Typical,",
        "piers.csv, line 8: no bridge is called 'Stray'",
        "covers only",
    ):
        assert says(outcome.warnings, words)
    assert says(outcome.warnings, "not settled for", "Close") and not says(outcome.assumptions, "is not used")
    pages = outcome.read(BridgePages).pages
    assert pages["Close"].warnings[0].startswith("The verdict is not settled") and pages["Safe"].warnings == []
    bins = [np.flatnonzero(counts).tolist() for counts in pages["Safe"].crossings.values()]
    assert bins == [[44, 45], []]
    verdicts = {risk.asset: risk.verdict for risk in outcome.risks if risk.event == "collapse"}
    assert verdicts == dict.fromkeys(table.index) | {"Open": "not assessed", "Bad": "bad data"}


def test_a_bridges_own_faults_take_it_alone_out_of_the_ranking(monkeypatch):
    own = {
        "Good": "typical,,,900,1100,",
        "Edge": "typical,,,900,900,",
        "Half": "typical,,,900,,",
        "Bend": "typical,bend,,,,",
    }
    outcome = screened(monkeypatch, {name: [(1150, "")] for name in own}, own)
    problems = outcome.tables["bridges"].set_index("bridge")["problem"]
    assert "smaller first" in problems["Edge"] and "smaller first" in problems["Half"] and "angle" in problems["Bend"]
    assert "bridges_over_limit" in outcome.not_assessed and says(outcome.assumptions, "is not used")
    assert not says(outcome.assumptions, "No channel edges")


def test_a_bridge_is_found_in_the_inventory_by_number_or_as_the_only_one_within_300_m(monkeypatch):
    inventory = pd.DataFrame(
        {"id": ["007", "7", "8", "9", "10"], "lat_deg": np.array([9000, 4800, 5300, 290, 320]) / 111_000}
    )
    inventory = inventory.assign(
        lon_deg=10.01, navigation_control=list("00011"), detour_m=[0, 2500, 0, 0, 0], pier_protection="2"
    )
    inventory = inventory.assign(year_built=1977, traffic_per_d=np.nan, navigation_width_m=1, navigation_height_m=1)
    own = {"Seven": ",,,,,07", "Eight": ",,,,,8", "Lost": ",,,,,55", "Near": ",,,,,"}
    outcome = screened(monkeypatch, {name: [(1150, 500)] for name in own}, own, inventory=inventory, detailed=True)
    table = outcome.tables["inventory"]
    assert rows(table, "structure_number", "matched_by", "detour_km") == [
        ["7", "number", 2.5],
        ["8", "number", 0],
        ["9", "location", 0],
    ]
    assert says(outcome.warnings, "inventory: Lost.") and says(outcome.warnings, "gates: Eight.")
    assert (len(outcome.layers["gates"]), len(outcome.layers["bridges"])) == (4, 4)
    assert [
        values(outcome)[name] for name in ("bridges_over_limit", "bridges_with_bad_data", "bridges_without_verdict")
    ] == [0, 0, 0]
    assert not outcome.results["bridges_below_minimum_impact"].headline


def gates_of(bridges, piers="", lines=None):
    drawn = {"gates": layer(lines.values(), name=[name.strip() for name in lines])} if lines else {}
    tables = {"bridges": "id,start_lon_deg,start_lat_deg,end_lon_deg,end_lat_deg\n" + bridges}
    tables["piers"] = "bridge,id,lon_deg,lat_deg,width_m\n" + piers
    settings = Gates(bridges="bridges", traffic="ais", piers="piers", **{name: name for name in drawn})
    return {
        each.name: each.problem or each.gate.length for each in read_bridges(settings, inputs_with(tables, **drawn))
    }


def test_a_gate_is_typed_or_drawn_or_runs_through_the_piers():
    piers = f"Piers,A,{place(0)},9\nPiers,B,{place(300)},9\nOther,A,{place(900)},9\n"
    lines = {"Drawn": line(0, 700), "Twice": line(0, 9), "Twice ": line(20, 90)}
    found = gates_of("Typed,10,0,10.89,0\nDrawn,,,,\nPiers,,,,\nTwice,,,,\n", piers, lines)
    assert list(found.values())[:3] == near([99_074, 700, 300], 1e-4) and "several pieces" in found["Twice"]


def test_a_faulty_gate_is_named_by_its_line():
    found = gates_of("Good,10,0,10.1,0\nFar,10,0,10.91,0\nHalf,10,,,0\nSame,10,0,10.1,0\nSame,10,0,10.1,0\n")
    assert "100 km" in found["Far"] and "more than once" in found["Same"]
    assert found["Half"].startswith("bridges.csv, line 4: column 'start_lat_deg'")
    with pytest.raises(InputError, match="no bridge has a usable gate"):
        gates_of("Half,10,,,0\n")


def test_the_way_that_a_bridge_is_crossed_and_its_lost_transits(monkeypatch):
    south = crossings(y_m=[1000, 1000], vessel_type=80, direction=-1)
    found = {"Lost": passages(south[:1], south), "Weak": passages(south[:1], south), "Part": passages(south)}
    piers = {"Lost": [(1150, 500)], "Weak": [(1150, 10)], "Part": [(1150, 50), (850, "")]}
    outcome = screened(monkeypatch, piers, found=found)
    table, pages = outcome.tables["bridges"].set_index("bridge"), outcome.read(BridgePages).pages
    assert table["verdict"].to_dict() == {"Weak": "fails", "Part": "fails", "Lost": "not assessed"}
    assert table["collapse_high_per_yr"]["Weak"] == close(1.5 * TANKERS * pc(10 / TANKER_P))
    assert table["collapse_low_per_yr"]["Part"] == close(TANKERS * pc(50 / TANKER_P))
    assert [counts.sum() for counts in pages["Part"].crossings.values()] == [0, 2]
    assert [risk.verdict for risk in outcome.risks if risk.event == "collapse"] == [None, "fails", "not assessed"]


def test_a_bridge_has_its_own_dolphins_channels_and_angle(monkeypatch):
    stand_in(monkeypatch, *[passages(crossings(vessel_type=80))] * 2, start="2021-06-01", end="2021-06-02 19:49:48")
    tables = {"bridges": "id,start_lon_deg,start_lat_deg,end_lon_deg,end_lat_deg,crossing_angle_deg\n"}
    tables["bridges"] += "A,10,0,10.02,0,60\nB,10,0,10.02,0,\n"
    tables["piers"] = "bridge,id,offset_m,width_m,resistance_MN\nA,P,1300,10,10\nB,P,1150,10,\n"
    tables["dolphins"] = "bridge,pier,diameter_m,distance_m,faces\nB,P,27.5,50,northbound\n"
    tables["channels"] = "bridge,start_m,end_m\nA,900,1020\n"
    settings = {"importance": "critical", "site": SITE, "traffic": "ais"} | {name: name for name in tables}
    outcome = evaluated("bridge-screening", settings, tables, detailed=False)
    a, b = outcome.tables["bridges"].to_dict("records")
    speed = np.interp(145, [10, 600], [5, 2 * KNOT])
    assert (a[FREQUENCIES[1]], b[FREQUENCIES[0]]) == close((TANKERS * pc(50 / speed / TANKER_P), TANKERS * 0.31731))
    assert set(outcome.tables["alternatives"]["bridge"]) == {"A"}
    assert says(outcome.read(BridgePages).pages["A"].warnings, "stated crossing angle of 60°")
