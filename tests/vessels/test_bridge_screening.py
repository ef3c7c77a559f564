import pandas as pd
import pytest

from searoom.errors import InputError
from searoom.evaluation.storage import load_outcome
from searoom.geo.gate import Gate
from searoom.models.constants import KNOT
from tests.vessels.harbour import GATE, NEUTRAL, PIERS, ais, study

HEADER = "id,start_lon_deg,start_lat_deg,end_lon_deg,end_lat_deg,current_kn\n"
ENDS = ",".join(map(str, GATE.box()))
SHIPS = (200, 500, 1, 70, 200, 30)


def screening(path="ais.csv", **sources):
    tables = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("bridges", "piers")}
    sources = {"traffic": {"kind": "ais", "path": path}} | tables | sources
    analysis = {"kind": "bridge-screening", "importance": "critical", "site": NEUTRAL}
    return {"sources": sources, "analyses": {"all": analysis | {name: name for name in sources}}}


def piers_of(*names):
    return "bridge,id,y_m,width_m\n" + "".join(f"{name},{row}\n" for name in names for row in PIERS.split()[1:])


def test_the_example_ranks_by_verdict_and_lists_its_bad_bridge(example):
    table = example("bridge-screening").table("bridges")
    assert list(table["verdict"]) == ["fails", "not assessed", "passes", "bad data"]
    assert table["problem"].iloc[-1].startswith("piers.csv, line 10: column 'width_m'")


def test_bad_bridges_do_not_stop_the_others(run_study):
    bridges = {
        "<b>Good</b>": f"{ENDS},",
        "Swift": f"{ENDS},5",
        "Swapped": "42,-70,42,-69.988,",
        "Blank": "-70,42,,42,",
        "Narrow": f"{ENDS},",
        "Bare": f"{ENDS},",
    }
    files = {
        "ais.csv": ais(SHIPS),
        "bridges.csv": HEADER + "".join(f"{name},{row}\n" for name, row in bridges.items()),
        "piers.csv": piers_of(*list(bridges)[:5]) + "Narrow,X,800,-3\nSwfit,X,800,3\n",
    }
    built = run_study(screening(), files, report=True)
    table = built.table("bridges").set_index("bridge")
    for name, cause in {"Swapped": "swapped", "Blank": "end_lon_deg", "Narrow": "'-3'", "Bare": "no row"}.items():
        assert cause in table.loc[name, "problem"]
    assert any("Did you mean 'Swift'" in warning for warning in built.analysis()["warnings"])
    assert "<b>Good</b>" not in built.html
    single = run_study(study(), {"piers.csv": PIERS}).value("collision_frequency")
    assert list(table["collision_frequency_per_yr"][:2]) == pytest.approx([1.5 * single, single])


@pytest.mark.slow
def test_the_register_holds_each_bridges_mean_over_the_samples(run_study):
    written = screening()
    cross_current = {"distribution": "lognormal", "median": "1 kn", "log_sd": 1}
    written["analyses"]["all"] |= {
        "site": NEUTRAL | {"cross_current": cross_current},
        "uncertainty": {"samples": 32, "design": "random"},
    }
    files = {"ais.csv": ais(SHIPS), "bridges.csv": f"{HEADER}A,{ENDS},\nB,{ENDS},5\n", "piers.csv": piers_of("A", "B")}
    built = run_study(written, files)
    risks = load_outcome(built.folder / "work" / "evaluate" / "all", frames=False).risks
    drawn = built.table("samples").filter(like="cross_current").iloc[:, 0].mean() / KNOT
    # The aberrancy goes with 1 + the cross current in knots.
    mean = run_study(study(), {"piers.csv": PIERS}).value("collision_frequency") * (1 + drawn)
    found = {risk.asset: risk.frequency_per_yr for risk in risks if risk.event == "collision"}
    assert found == pytest.approx({"A": mean, "B": 1.5 * mean})


def test_a_file_from_another_region_does_not_lengthen_a_bridges_record(run_study):
    far = Gate((-80.0, 30.0), (-79.989, 30.0))
    files = {
        "a.csv": ais(SHIPS),
        "b.csv": ais(SHIPS, gate=far).replace(",2023-01", ",2023-07").replace(",2023-03", ",2023-08"),
        "bridges.csv": f"{HEADER}Near,{ENDS},\nFar,{','.join(map(str, far.box()))},\n",
        "piers.csv": piers_of("Near", "Far"),
    }
    table = run_study(screening(["a.csv", "b.csv"]), files).table("bridges").set_index("bridge")
    assert table.loc["Near", "covered_d"] == pytest.approx(100, rel=1e-3)


def test_a_file_of_the_same_feed_counts_though_no_vessel_comes_near(run_study):
    far = Gate((-80.0, 30.0), (-79.989, 30.0))
    elsewhere = ais((400, 500, 1, 70, 200, 30), gate=far).replace("366000000", "367000000")
    header, *rows = (ais(SHIPS) + elsewhere.partition("\n")[2]).splitlines()
    early = [row for row in rows if ",2023-04" not in row]
    late = [row for row in rows if ",2023-04" in row and row.startswith("367")]
    files = {"a.csv": "\n".join([header, *early]), "b.csv": "\n".join([header, *late])}
    files |= {"bridges.csv": f"{HEADER}Near,{ENDS},\n", "piers.csv": piers_of("Near")}
    assert run_study(screening(["a.csv", "b.csv"]), files).table("bridges")["covered_d"][0] == pytest.approx(
        100, rel=1e-3
    )


def test_a_portfolio_with_no_sound_bridge_is_an_error(run_study):
    files = {"ais.csv": ais(SHIPS), "bridges.csv": f"{HEADER}A,42,-70,42,-69.988,\n", "piers.csv": piers_of("A")}
    with pytest.raises(InputError, match=r"no bridge can be screened.*swapped"):
        run_study(screening(), files)


def test_the_inventory_adds_what_is_at_stake(run_study, shared):
    path = shared / "data" / "bridges" / "nbi" / "AK19.txt"
    raw = pd.read_csv(path, quotechar="'", dtype=str, nrows=1).iloc[0]
    gate = Gate((-131.713, 55.3566), (-131.698, 55.3566))
    ends = ",".join(map(str, gate.box()))
    files = {
        "ais.csv": ais(SHIPS, gate=gate),
        "bridges.csv": HEADER.replace("current_kn", "structure_number")
        + f"A,{ends},{raw['STRUCTURE_NUMBER_008']}\nB,{ends},NONE1\n",
        "piers.csv": piers_of("A", "B"),
    }
    built = run_study(screening(inventory={"kind": "bridges", "path": str(path)}), files, report=True)
    (row,) = built.table("inventory").itertuples()
    assert (row.bridge, row.year_built, row.traffic_per_d) == ("A", int(raw["YEAR_BUILT_027"]), int(raw["ADT_029"]))
    assert f">{raw['YEAR_BUILT_027']}<" in built.html
    assert any("Not found in the inventory: B" in warning for warning in built.analysis()["warnings"])
