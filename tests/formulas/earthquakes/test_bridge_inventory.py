"""Many bridges from an inventory or a table, with their names, ages, assets and flags."""

import numpy as np
import pandas as pd
import pytest

from searoom.evaluation.notes import Notes
from searoom.models.roads.links import LinkRule
from searoom.subjects.seismic import screening
from searoom.subjects.seismic.bridge_settings import BridgeKeys, PricedBridge
from searoom.subjects.seismic.inventory import inventory_bridge, inventory_frame, row_finder
from searoom.subjects.seismic.named_bridges import apply_assets
from searoom.subjects.seismic.portfolio import read_bridges, read_portfolio
from tests.formulas.closed_forms import NAN, array, close
from tests.formulas.earthquakes.cases import (
    CURVES,
    HWB5,
    KM,
    MEDIANS,
    assert_warns,
    inputs_of,
    inventory,
    made,
    refused,
    says,
)


def structures(*changes):
    return inventory(*changes)[1].main


def numbered(*changes):
    return [{"id": f"0{number}", "carries": f"Road {number}"} | each for number, each in enumerate(changes, 1)]


def test_one_structure_of_the_inventory():
    found = inventory_bridge(structures({"width_m": NAN, "skew_deg": NAN, "lat_deg": NAN}), "7")
    assert (found.number, found.position, found.width, found.detour_length, found.skew) == ("007", None, 8, 4000, None)
    assert (found.hazus_class, found.medians) == ("HWB5", close(HWB5))
    # HWB10 has a shape factor, of 1 by default.
    assert inventory_bridge(structures({"structure_code": 201}), "007").medians[0] == 0.6


def test_why_a_structure_cannot_be_assessed():
    lacking = "structure_code", "year_built", "spans", "length_m", "lon_deg"
    frame = inventory_frame(
        structures(*numbered({"is_culvert": True}, *({key: NAN} for key in lacking), {"is_culvert": None}))
    )
    expected = "a culvert, not a bridge", "no structure type", "no year built", "no number of spans", "no deck size"
    assert frame["reason"].fillna("").tolist() == [*expected, "no position", ""]


def test_flags_and_classes_of_the_inventory():
    changes = [{"structure_code": 300 + code} for code in (14, 15, 16, 17, 18)]
    changes += [{"skew_deg": 90, "year_reconstructed": 1}, {"skew_deg": 89, "state": "06"}, {"id": "07"}]
    frame = inventory_frame(structures(*numbered(*changes)))
    assert frame["movable"].tolist()[:5] == [False, True, True, True, False]
    assert frame[["skew", "rebuilt", "hazus_class"]][5:7].to_numpy().tolist() == [
        [45, True, "HWB5"],
        [89, False, "HWB6"],
    ]
    assert frame["bridge"].tolist()[5:] == ["06", "06 07", "41 07"]
    assert list(map(row_finder(["007", "07", "08"]), ["007", "07", "8", "0008", "9"])) == [0, 1, 2, 2, None]


def test_bridges_for_screening_only():
    frame = pd.DataFrame({"name": list("ABCDE"), "hazus_class": ["HWB1", "HWB3", None, "HWB4", "HWB5"]})
    frame = screening.flagged(
        frame.assign(movable=[1, 0, 1, 0, 0], rebuilt=[0, 0, 0, NAN, 1], approach_spans=[2, 1, 2, 0, 2])
    )
    assert frame["screening_only"].fillna("").tolist() == ["long span, movable", "", "", "", "rebuilt"]
    screening.note_flags(frame, notes := Notes())
    assert_warns(notes, "at 2 bridges, such as A (long span: 1; movable: 1; rebuilt: 1)", "not assessed at B.")


def with_assets(structure=None, **asset):
    frame = inventory_frame(structures(structure or {})).assign(age=NAN, intensity=None, dispersion=0.5)
    apply_assets(frame, {"Mill": made(PricedBridge, **{"inventory_id": "7"} | asset)}, notes := Notes())
    return frame.iloc[0], notes


def test_an_asset_replaces_the_values_of_its_row():
    doubtful = {"detour_capped": True, "skew_varies": True}
    hazus = {"hazus": {"class": "HWB9", "skew": "10 deg"}}
    row, notes = with_assets(doubtful, detour_length="7 km", fragility=hazus, position=[-100, 40 + 0.0105 * KM])
    columns = ["name", "detour_length", "detour_capped", "hazus_class", "spans", "skew", "skew_varies", "width", "lat"]
    assert row[columns].tolist() == ["Mill", 7, False, "HWB9", 3, 10, False, 10, 40 + 0.0105 * KM]
    assert np.isnan(row["dispersion"])
    assert notes.assumptions == [
        "For Mill, the asset's values replace those of its row: position, fragility, detour length."
    ]
    row, _ = with_assets(doubtful, fragility={"curves": CURVES}, position=[-100, 40 + 0.009 * KM])
    assert row[["median_major", "intensity", "skew_varies", "detour_capped", "lat"]].tolist() == [
        0.4,
        "PGA",
        False,
        True,
        40,
    ]
    assert_warns(with_assets(inventory_id="8")[1], "'Mill' is not assessed")


@pytest.mark.parametrize(
    ("asset", "reason"),
    [({}, "no deck size"), ({"length": "9 m"}, "no position"), ({"length": "9 m", "position": [1, 2]}, "")],
)
def test_an_asset_supplies_what_its_row_lacks(asset, reason):
    assert with_assets({"length_m": NAN, "lon_deg": NAN}, **asset)[0].fillna("")["reason"] == reason


def listed(changes, horizon=0, folder=None, tables=None, **written):
    inputs, notes = inputs_of(folder, tables, {"nbi": inventory(*numbered(*changes))}), Notes()
    return read_portfolio("nbi", made(BridgeKeys, **written), horizon, inputs, notes), notes


def test_an_inventory_with_details_names_and_a_box(tmp_path):
    changes = [
        {"skew_varies": True, "detour_capped": True},
        {"detour_capped": True},
        {"is_culvert": True},
        {"lat_deg": 45},
    ]
    written = {"bridge_details": "details", "names": {"1": "mill"}, "within": [[-101, 39], [-99, 41]], "year": 2020}
    bridges, notes = listed(changes, 0, tmp_path, {"details": "bridge,name,link\n2,Mill,A"}, **written)
    assert (bridges["name"].tolist(), bridges.intensity) == (["mill (01)", "Mill (02)"], "Sa(1.0)")
    assert (bridges["age"].tolist(), bridges["dispersion"].tolist()) == ([60, 60], [0.6, 0.6])
    assert bridges.medians()[1] == close(HWB5 * 0.848, 1e-3)
    assert bridges.left_out["bridge"].tolist() == ["03"]
    assert says(notes.assumptions, "1 structures are not assessed")
    assert (bridges.rule, notes.unused) == (LinkRule(False, 3), ["age"])
    assert_warns(notes, "skew varies on 1 of", "1 bridges have the inventory's longest detour")


def test_structures_left_out_for_a_fault_of_their_data_are_a_warning():
    changes = numbered({}, {"is_culvert": True}, {"length_m": NAN}, {"length_m": NAN, "lat_deg": NAN})
    inputs, notes = inputs_of(datasets={"nbi": inventory(*changes)}), Notes()
    assert len(read_bridges("nbi", made(BridgeKeys), inputs, Notes())[0]) == 1
    frame, left_out = read_bridges("nbi", made(BridgeKeys), inputs, notes, needs_deck=False)
    assert (frame["bridge"].tolist(), left_out["reason"].tolist()) == (
        ["01", "03"],
        ["a culvert, not a bridge", "no position"],
    )
    assert_warns(notes, "2 structures are not assessed")


HEADER = "bridge,year_built,hazus_class,median_slight_g,median_moderate_g,median_major_g,median_complete_g,dispersion"
OWN = ",".join(map(str, MEDIANS))


def tabled(folder, *lines, horizon=0, **written):
    inputs, notes = inputs_of(folder, {"b": "\n".join([HEADER, *lines])}), Notes()
    settings = made(BridgeKeys, **{"fragility_intensity": "Sa(1.0)"} | written)
    return read_portfolio("b", settings, horizon, inputs, notes), notes


def test_bridges_age_until_the_law_ends(tmp_path):
    lines = f"a,1970,,{OWN},0.5", f"b,,,{OWN},0.5", "c,2020,HWB10,,,,,0.4", "d,1900,,0.1,0.1,0.1,0.1,0.5"
    written = {"year": 2020, "age": "40 yr", "fragility": {"ageing": {"rate": 0.01, "exponent": 1, "oldest": "60 yr"}}}
    written |= {"assets": {"D": {"inventory_id": "d", "age": "5 yr"}}, "spectral_ratio": 0.2}
    bridges, notes = tabled(
        tmp_path, *lines, horizon=20, **written, closing_state="complete", link_rule="expected-index"
    )
    assert bridges.medians()[:, 0] == close([0.05, 0.06, 0.3, 0.095])
    assert bridges.medians(15)[:, 3] == close([0.8 * 0.4, 0.8 * 0.45, 1.5 * 0.85, 0.08])
    assert (bridges.rule, notes.unused) == (LinkRule(True, 4), ["hazus_dispersion"])
    assert says(notes.assumptions, "expected damage indices, as published. One bridge with complete damage")
    assert not says(notes.assumptions, "does not weaken")
    assert_warns(notes, "1 of the bridges pass 60 years of age within the horizon")


def test_bridges_that_do_not_age_need_no_year(tmp_path):
    written = {"fragility": {"ageing": {"rate": 0}}, "closing_state": "never", "age": "90 yr"}
    bridges, notes = tabled(tmp_path, f"a,1970,,{OWN},", f"b,,,{OWN},0.5", **written)
    assert (bridges.medians(9) == array(*MEDIANS)).all()
    assert (bridges.rule.closing, notes.unused) == (5, ["spectral_ratio"])
    assert_warns(notes, "No link ever closes")


ASSET = {"inventory_id": "a", "fragility": {"curves": CURVES}}
FAULTS = [
    (["a,,,0.1,0.2,,,"], {}, "all four medians"),
    ([f"a,,HWB5,{OWN},"], {}, "either four medians"),
    (["a,,,0.1,0.2,0.19,0.3,"], {}, "must not fall"),
    ([f"a,,,{OWN},", "b,,HWB5,,,,,"], {"fragility_intensity": None}, "say which measure"),
    ([f"a,,,{OWN},", "b,,HWB5,,,,,"], {"fragility_intensity": "PGA"}, "Hazus classes are in"),
    ([f"a,,,{OWN},", "b,,HWB5,,,,,"], {"fragility_intensity": None, "assets": {"A": ASSET}}, "of 'A' are in PGA"),
    ([f"a,,,{OWN},"], {"assets": {"A": ASSET, "B": ASSET}}, "also the number of 'A'"),
    ([f"a,1970,,{OWN},", f"b,,,{OWN},"], {}, "give the `year`"),
    ([f"a,1970,,{OWN},", f"b,1971,,{OWN},"], {"year": 1970}, "'b' was built after it"),
    ([f"a,,,{OWN},"], {"names": {"z": "Mill"}}, "'z' is not among"),
    ([f"a,,,{OWN},"], {"within": [[0, 0], [1, 1]]}, "no bridge is left"),
]


@pytest.mark.parametrize(("lines", "written", "message"), FAULTS, ids=range(len(FAULTS)))
def test_faulty_bridges(tmp_path, lines, written, message):
    with refused(message):
        tabled(tmp_path, *lines, **written)


def test_an_assets_curves_give_the_measure(tmp_path):
    bridges, _ = tabled(tmp_path, "a,,HWB5,,,,,", fragility_intensity=None, assets={"A": ASSET})
    bridges.check_intensity("PGA", "hazard")
    with refused("the shaking is in Sa"):
        bridges.check_intensity("Sa(1.0)", "hazard")
    with refused("why, but the bridge 'a' lacks `dispersion` or `lon`"):
        bridges.require(["dispersion", "lon"], "why")
