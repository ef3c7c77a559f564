"""The figures that need the reference tables and the real AIS beside the checkout."""

import numpy as np
import pandas as pd
import pytest

from searoom.models.vessels.elements import Crossing, Dolphin, Fleet, Pier, Rules
from searoom.models.vessels.method2 import frequencies
from tests.conftest import build_study
from tests.vessels.harbour import NEUTRAL

BRIDGES = {
    "pell_newport_bridge": ("CLAIBORNE_PELL", [-71.358322, 41.507081], [-71.321896, 41.499429]),
    "outerbridge_crossing": ("OUTERBRIDGE", [-74.251243, 40.524535], [-74.243608, 40.524941]),
    "sidney_lanier_bridge": ("SIDNEY_LANIER", [-81.481945, 31.12266], [-81.486844, 31.11271]),
}
SENSITIVITY_INPUTS = {
    "speed_m_s": "Transit speed",
    "vmin_m_s": "Least impact speed",
    "dwt_t": "Deadweight",
    "displacement_t": "Displacement",
    "loa_m": "Vessel length",
    "n_per_yr": "Transits",
    "resistance_MN": "Pier resistance",
    "depth_m": "Water depth",
}


def reference(shared, name):
    return pd.read_csv(shared / "reference" / "bridge-collision" / f"{name}.csv")


def main_piers(shared, bridge):
    book = pd.read_excel(shared / "data/bridges/jhu_2026/All_Piers_and_Protections.xlsx", engine="calamine")
    rows = book[book["STRUCTURE_NAME"].str.startswith(BRIDGES[bridge][0], na=False)]
    rows = rows[rows["MAIN_PIER_ADJACENT_TO_SHIP_CROSSINGS"] == "Y"].drop_duplicates("PIER_NUMBER")
    names = {
        "PIER_NUMBER": "id",
        "PIER_CENTER_LON": "lon_deg",
        "PIER_CENTER_LAT": "lat_deg",
        "MAX_PIER_LENGTH_m": "width_m",
    }
    return rows[list(names)].rename(columns=names)


def real_study(shared, names, **analysis):
    paths = [str(shared / "data/ais/bridge_transits" / f"{bridge}_2015-2024.csv.gz") for bridge in names]
    tables = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("piers", "bridges") if name in analysis}
    common = {"traffic": "traffic", "importance": "critical", "site": NEUTRAL}
    return {"sources": {"traffic": {"kind": "ais", "path": paths}} | tables, "analyses": {"it": common | analysis}}


def single_study(shared, run_study, bridge):
    gate = dict(zip(("start", "end"), BRIDGES[bridge][1:], strict=True))
    files = {"piers.csv": main_piers(shared, bridge).to_csv(index=False)}
    return run_study(real_study(shared, [bridge], kind="bridge-collision", piers="piers", gate=gate), files)


def test_every_cell_of_the_worked_case(shared, tmp_path):
    built = build_study(shared / "studies" / "worked-bridge.yaml", tmp_path)
    assert built.value("collapse_frequency") == pytest.approx(7.087e-4, rel=0.005)
    expected = reference(shared, "worked_results")
    pd.testing.assert_frame_equal(
        built.table("pairs")[expected.columns], expected, rtol=0.005, atol=0, check_dtype=False
    )
    ours = built.table("sensitivity").set_index(["input", "factor"])["collapse_frequency_per_yr"]
    for row in reference(shared, "worked_sensitivity").itertuples():
        assert ours[SENSITIVITY_INPUTS[row.parameter], row.factor] == pytest.approx(row.AF_per_yr, rel=0.005)


def test_the_twenty_bridges_of_the_johns_hopkins_study(shared):
    traffic, piers, dolphins = (reference(shared, f"jhu_{name}") for name in ("traffic", "piers", "dolphins"))
    expected, ours = reference(shared, "jhu_expected"), []
    for bridge in expected["bridge"]:
        ships = traffic[(traffic["bridge"] == bridge) & (traffic["transits_count"] > 0)]
        fleet = Fleet.of(transits=ships["transits_count"] / 6, loa=ships["loa_m"], beam=ships["mean_beam_m"])
        made = []
        for pier in piers[piers["bridge"] == bridge].itertuples():
            rows = dolphins[(dolphins["bridge"] == bridge) & (dolphins["pier"] == pier.pier)].itertuples()
            shields = tuple(
                Dolphin(row.diameter_m, row.distance_to_pier_m, traffic_share=row.traffic_share) for row in rows
            )
            made.append(Pier("", pier.offset_from_path_m, pier.width_m, dolphins=shields))
        ours.append(frequencies(Crossing(fleet, tuple(made), rules=Rules(cut_off=False)))[0])
    assert len(ours) == 20
    np.testing.assert_allclose(ours, expected["dolphins_as_listed_per_yr"], rtol=1e-4)


def test_the_pell_bridge(shared, tmp_path, run_study):
    built = build_study(shared / "studies" / "pell-bridge.yaml", tmp_path)
    assert built.value("transits") == pytest.approx(7250, rel=0.005)
    assert "collapse_frequency" not in built.analysis()["results"]
    assert built.table("piers")["required_resistance_MN"].gt(0).all()
    # The published study takes every path as square to the gate, and every vessel as a ship.
    written = (shared / "studies" / "pell-bridge.yaml").read_text().replace("path: ", f"path: {shared}/studies/")
    written += "      crossing_angle: 0 deg\n    conventions: {barge_base_rate: 0.00006}\n"
    assert run_study(written).value("collision_frequency") == pytest.approx(0.00348, rel=0.08)


@pytest.mark.slow
def test_the_sidney_lanier_bridge(shared, run_study):
    built = single_study(shared, run_study, "sidney_lanier_bridge")
    assert built.value("collision_frequency") == pytest.approx(0.0159, rel=0.08)


@pytest.mark.slow
def test_screening_gives_each_bridge_the_figure_of_its_own_study(shared, run_study):
    rows = "".join(f"{name},{start[0]},{start[1]},{end[0]},{end[1]}\n" for name, (_, start, end) in BRIDGES.items())
    files = {
        "bridges.csv": "id,start_lon_deg,start_lat_deg,end_lon_deg,end_lat_deg\n" + rows,
        "piers.csv": pd.concat(main_piers(shared, name).assign(bridge=name) for name in BRIDGES).to_csv(index=False),
    }
    study = real_study(shared, BRIDGES, kind="bridge-screening", piers="piers", bridges="bridges")
    for row in run_study(study, files).table("bridges").itertuples():
        single = single_study(shared, run_study, row.bridge)
        assert row.transits == single.value("transits")
        assert row.collision_frequency_per_yr == pytest.approx(single.value("collision_frequency"), rel=1e-9)
        assert row.required_resistance_MN == pytest.approx(single.value("required_resistance"), rel=1e-9)
