import json

import pandas as pd
import pytest

from searoom.errors import InputError
from tests.conftest import ROOT
from tests.pipeline.project import call

LOSSES = {"pots and traps": 0.19, "gillnets": 0.058, "other": 0.1443}
SPECIES = {"kind": "table", "path": ROOT / "data/raw/whale-entanglement/species_to_gear.csv"}
GEAR = {"kind": "table", "path": ROOT / "data/raw/whale-entanglement/gear.csv"}


def study(sources, gears, **settings):
    gears = {name: {"loss": loss} | gears.get(name, {}) for name, loss in LOSSES.items()}
    return {
        "sources": sources,
        "analyses": {"gear": {"kind": "whale-entanglement", "presence": 0.5, "gears": gears} | settings},
    }


def counted(*cases):
    return {name: {"cases": count} for name, count in zip(LOSSES, cases, strict=True)}


def test_the_example_holds_every_way_of_predicting(example):
    built = example("whale-entanglement")
    expected = {
        "index.New England": 0.014479,
        "index.Pacific": 0.012490,
        "stock.Pacific": 1249.0,
        "mean_index": 0.008801,
    }
    assert {name: built.value(name) for name in expected} == pytest.approx(expected, rel=1e-4)
    sampled = {"sampled_index.New England": 0.01592, "sampled_sd.New England": 0.00536, "sampled_sd.Pacific": 0.00581}
    assert {name: built.value(name) for name in sampled} == pytest.approx(sampled, rel=0.015)
    assert built.value("density_exceedance") == pytest.approx(0.408, abs=0.002)
    assert built.analysis()["results"]["case_rate.Pacific"]["interval"] == pytest.approx([16.97, 26.28], abs=0.01)
    assert built.analysis()["cases"]["half a case more"]["results"]["index.Pacific"]["value"] == pytest.approx(
        0.01836, abs=1e-5
    )
    assert built.table("gears")["variance_share"][:3].tolist() == pytest.approx([0.473, 0.021, 0.506], abs=1e-3)


def test_yearly_draws_and_random_removal_match_their_exact_moments(run_study):
    spread = {name: {"loss": {"distribution": "normal", "mean": loss, "sd": 0.1}} for name, loss in LOSSES.items()}
    built = run_study(study({"gear": GEAR}, spread, table="gear", sampling={"loss": "yearly"}))
    assert built.value("sampled_sd.Pacific") == pytest.approx(0.00293, rel=0.015)
    base = zip(LOSSES, (0.2, 0.06, 0.15), (0.15, 0.05, 0.8), (0.7, 0.25, 0.05), strict=True)
    gears = {name: {"loss": loss, "usage": usage, "weight": weight} for name, loss, usage, weight in base}
    built = run_study(study({}, gears, removal={"distribution": "normal", "mean": 0.3, "sd": 0.1}, horizon="9 yr"))
    assert built.value("projected_index.All") == pytest.approx(0.03140, rel=0.005)


def test_the_published_table_runs_as_it_stands(run_study, shared):
    table = {"kind": "table", "path": shared / "reference/whale-entanglement/example_inputs.csv"}
    built = run_study(
        {"sources": {"gear": table}, "analyses": {"gear": {"kind": "whale-entanglement", "table": "gear"}}}
    )
    assert built.value("summed_index_as_published") == pytest.approx(0.017601, abs=1e-6)


@pytest.mark.slow
def test_new_england_foss_landings_account_for_every_pound(run_study, shared):
    sources = {
        "foss": {"kind": "landings", "path": shared / "data/landings/foss_new_england_1950-2022.csv.gz"},
        "species": SPECIES,
    }
    settings = {"landings": "foss", "species_to_gear": "species", "regions": {"New England": {}}, "removal": 0.1}
    built = run_study(study(sources, counted(19, 13, 4), **settings), report=True)
    pounds = {
        name: built.value(f"{name}_weight") * 1000 / 0.45359237 for name in ("matched", "unmatched", "confidential")
    }
    assert sum(pounds.values()) == pytest.approx(49_303_620_619)
    assert pounds["confidential"] == pytest.approx(590_986_018)
    assert built.value("confidential_rows") == 1995
    assert "not a chance per whale" in built.html


def test_alaska_landings_give_their_own_gear(run_study, shared):
    sources = {"cfec": {"kind": "landings", "path": shared / "data/landings/alaska_cfec_by_gear.csv"}}
    names = {"pots and traps": ["POT GEAR*"], "gillnets": ["*GILLNET*", "*GILL NET*"], "other": ["*"]}
    gears = {name: entry | {"landings": names[name]} for name, entry in counted(19, 13, 4).items()}
    built = run_study(study(sources, gears, landings="cfec", first_year=2012, last_year=2012))
    assert built.table("index")["usage"][0] == pytest.approx(102_852_232 / 817_419_160)
    assert "confidential_weight" in built.analysis()["not_assessed"]


def test_west_coast_records_give_weights_and_a_fitted_rate(run_study, shared):
    path = shared / "data/whales/west_coast_mortality_serious_injury.csv"
    names = {"pots and traps": ["*POT*", "*TRAP*"], "gillnets": ["*NET*"], "other": ["*HOOK*"]}
    gears = {
        name: {"records": names[name], "usage": usage} for name, usage in zip(LOSSES, (0.04, 0.03, 0.93), strict=True)
    }
    records = {"source": "cases", "year": "Year", "gear": "Interaction.Type", "where": {"Species": ["humpback whale"]}}
    records |= {"unidentified": ["UNIDENTIFIED FISHERY INTERACTION"], "last_year": 2017}
    settings = {"records": records, "regions": {"Pacific": {}}, "sampling": {"weights": True}}
    built = run_study(study({"cases": {"kind": "table", "path": path}}, gears, **settings), report=True)
    kinds = pd.read_csv(path, encoding="latin-1").query("Species == 'HUMPBACK WHALE'")["Interaction.Type"]
    pots, nets, hooks = (kinds.str.contains(pattern).sum() for pattern in ("POT|TRAP", "NET", "HOOK"))
    assert built.table("index")["weight"][0] == pytest.approx(pots / (pots + nets + hooks))
    assert built.value("case_rate.Pacific") == pytest.approx((pots + nets + hooks + 63) / 11)
    assert any("negative binomial" in warning for warning in built.analysis()["warnings"])


def test_a_new_year_of_landings_gives_a_new_edition(run_study, capsys):
    rows = "Year,Gear,Pounds\n{0},pots and traps,15\n{0},gillnets,6\n{0},other,79\n"
    written = study({"landed": {"kind": "landings", "path": "landings_*.csv"}}, counted(19, 13, 4), landings="landed")
    first = run_study(written, {"landings_2023.csv": rows.format(2023)}).value("index.All")
    built = run_study(written, {"landings_2024.csv": rows.format(2024)})
    assert built.value("index.All") == pytest.approx(2 * first)
    (change,) = json.loads(call(capsys, "diff", built.folder, "--json")[1])["changes"]
    assert change["causes"] == ["landings_2024.csv is new"]


@pytest.mark.parametrize(
    ("old", "new", "settings", "cause"),
    [
        ("gillnets,0.06", "gillnets,0.16", {}, r"gear\.csv:2.*sums to 1\.1"),
        ("Pacific,2016,other,0.93,0,0\n", "", {}, "has no row for 'other'"),
        ("cases", "removal_percent", {"removal": 0.1}, "removal: is also given by the table"),
        ("", "", {"removal": 1.2}, "at most 1"),
        ("", "", {"regions": {"Pacfic": {}}}, "Did you mean 'Pacific'"),
    ],
)
def test_bad_input_is_named(run_study, old, new, settings, cause):
    text = GEAR["path"].read_text().replace(old, new)
    if "removal" in new:
        text = "".join(
            line.rpartition(",")[0] + ",5\n" if index else line + "\n" for index, line in enumerate(text.splitlines())
        )
    with pytest.raises(InputError, match=cause):
        run_study(
            study({"gear": {"kind": "table", "path": "gear.csv"}}, {}, table="gear", **settings), {"gear.csv": text}
        )
