"""Official curves, coverage, Hazus's defaults, screening, and the order of inspection."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtr

from searoom.errors import InputError
from searoom.evaluation.outcome import Risk
from searoom.evaluation.register import register
from searoom.models.seismic import given_curves
from searoom.readers import earthquakes, hazard_curves, shakemap
from searoom.readers.options import EarthquakeOptions
from searoom.readers.seismic_options import HazardCurveOptions, ShakeMapOptions
from searoom.report.chapters.overview import write_overview
from searoom.report.page import Page
from searoom.subjects.seismic import screening
from tests.conftest import ROOT

LEVELS = np.geomspace(0.002, 40, 14)
# On the curve 1e-4/x², a fragility with the median m is reached 1e-4 exp(2β²)/m² times a year.
CURVES = f"name,lon,lat,{','.join(map(str, LEVELS))}\nTown,-100,40,{','.join(map(str, 1e-4 / LEVELS**2))}\n"
MEDIANS = np.array([0.25, 0.35, 0.45, 0.7]) * [1, *[1 + 0.25 / 3] * 3]
STATE_RATES = -np.diff(1e-4 * np.exp(0.72) / MEDIANS**2, append=0)
HEADER = "bridge,lon_deg,lat_deg,width_m,length_m,hazus_class,spans,year_built,traffic_per_d,detour_km,link\n"
BRIDGE = "a,-100,40,10,50,HWB5,4,1950,1000,5,\n"
SOURCES = {
    "usgs": {"kind": "hazard-curves", "path": "curves.csv", "intensity": "Sa(1.0)", "vs30": "760 m/s"},
    "bridges": {"kind": "table", "path": "bridges.csv"},
}
HAZARD = {"kind": "seismic-hazard", "curves": "usgs", "intensity": "Sa(1.0)"}
NETWORK = {"kind": "seismic-network", "hazard": "hazard", "bridges": "bridges"}


@pytest.fixture
def on_curves(run_study):
    def run(bridges=BRIDGE, **analyses):
        study = {"sources": SOURCES, "analyses": {"hazard": HAZARD} | analyses}
        return run_study(study, {"curves.csv": CURVES, "bridges.csv": HEADER + bridges})

    return run


def warnings(built, name):
    return " ".join(built.analysis(name)["warnings"])


@pytest.mark.parametrize(
    ("file", "measure", "expected"),
    [
        ("usgs_service_2023_seattle.json", "PGA", (0.3510, 0.7114)),
        ("nshm-conus-2018-SEATTLE_WA.json", "Sa(1.0)", (0.1795, 0.4016)),
        ("nshmp_curves/PGA/curves.csv", "PGA", (0.314, 0.600)),
        ("openquake_50yr_sa1.csv", "Sa(1.0)", (0.1325, 0.3646)),
    ],
)
def test_each_layout_gives_its_shaking(shared, file, measure, expected):
    dataset = hazard_curves.read(shared / "data" / "hazard" / file, HazardCurveOptions())
    rows = dataset.main[(dataset.main["intensity"] == measure) & (dataset.main["site"].fillna("Tacoma") == "Tacoma")]
    curve = rows["rate_per_yr"].to_numpy()[None], rows["level_g"].to_numpy()
    assert [given_curves.intensity_at(*curve, 1 / years)[0] for years in (475, 2475)] == approx(expected, rel=0.01)
    assert any("rlz-000" in warning for warning in dataset.reading.warnings) == ("openquake" in file)


def reply(status="success", ys=(0.01, 0.001), **request):
    curve = {"imt": {"value": "SA0P3"}, "data": [{"component": "Total", "values": {"xs": [0.1, 1], "ys": ys}}]}
    request |= {"longitude": -100, "latitude": 40, "vs30": 400}
    return json.dumps({"status": status, "request": request, "response": {"hazardCurves": [curve]}})


OPENQUAKE = "lon,lat,depth,poe-0.01,poe-1.0e-01,poe-0.5,poe-1\n1,2,0,1.0,0.5,0.1,0\n"
PREAMBLE = "#,,,,,,\"kind='mean', investigation_time=50.0, imt='SA(1.0)'\"\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (reply("error"), "reports a failure"),
        (reply(truncate=True), "`truncate`"),
        (reply(maxdir=True), "`maxdir`"),
        (reply(ys=(0, 0)), "fewer than two levels"),
        (reply(ys=(0.001, 0.01)), "rises"),
        (reply()[:-9], "not valid JSON"),
        ("[1]", "neither"),
        (OPENQUAKE, "investigation_time"),
        (PREAMBLE.replace("SA", "AvgSA") + OPENQUAKE, "AvgSA"),
        (CURVES, "Give the source's `intensity`"),
    ],
)
def test_curves_that_would_mislead_are_refused(tmp_path, text, words):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=words):
        hazard_curves.read(tmp_path / "file", HazardCurveOptions())


def test_probabilities_become_rates_without_the_certain_and_the_impossible(tmp_path):
    (tmp_path / "file").write_text(PREAMBLE + OPENQUAKE)
    rows = hazard_curves.read(tmp_path / "file", HazardCurveOptions()).main
    assert rows[["level_g", "rate_per_yr"]].to_numpy().ravel() == approx([0.1, np.log(2) / 50, 0.5, -np.log(0.9) / 50])


def test_a_curve_is_never_extended():
    rates, levels = np.array([[np.nan, 1e-2, 1e-4, np.nan]]), np.array([0.01, 0.1, 1, 2])
    assert given_curves.closed(rates, levels, np.array([0.001, 0.05, 10**-0.5, 1.5]))[0] == approx(
        [1e-2, 1e-2, 1e-3, 0]
    )
    found = [given_curves.intensity_at(rates, levels, rate)[0] for rate in (0.02, 1e-3, 9e-5)]
    assert found == approx([np.nan, 10**-0.5, np.nan], nan_ok=True)


def test_a_hazus_bridge_on_an_official_curve_has_hazus_defaults_in_every_kind(on_curves):
    one = {"hazard": "hazard", "position": [-100.02, 40], "fragility": {"hazus": {"class": "HWB5", "spans": 4}}}
    one |= {"bridge": {"length": "50 m", "width": "10 m", "daily_traffic": "1000 /d", "detour_length": "5 km"}}
    one |= {"costs": {"rebuild_cost": "1292 USD/m2"}}
    built = on_curves(
        loss=NETWORK,
        thesis=NETWORK | {"defaults": "dong-2016", "year": 2025},
        plan=NETWORK | {"kind": "retrofit-planning", "levels": [0, 1]},
        life=one | {"kind": "multi-hazard-lifecycle"},
        event=one | {"kind": "bridge-sustainability", "return_period": "400 yr", "age": "0 yr"},
    )
    ratios = np.array([0.03, 0.08, 0.25, 0.5])
    assert built.value("intensity_475_years.Town", "hazard") == approx(np.sqrt(0.0475))
    assert built.value("annual_collapses", "loss") == approx(STATE_RATES[3], rel=0.002)
    assert built.value("annual_repair_cost", "loss") == approx(646_000 * STATE_RATES @ ratios, rel=0.002)
    assert built.value("annual_extra_distance", "loss") == approx(5000 * STATE_RATES @ [0.6, 2.5, 75, 230], rel=0.002)
    assert built.value("final_annual_loss", "loss") == approx(built.table("bridges", "loss")["loss_USD_per_yr"][0])
    assert "loss_475_years" not in built.analysis("loss")["results"]
    aged = 646_000 * STATE_RATES @ [0.03, 0.25, 0.75, 1] / 0.75035**2
    assert built.value("annual_repair_cost", "thesis") == approx(aged, rel=0.002)
    assert built.value("lifecycle_loss_without_retrofit", "plan") == approx(built.value("lifecycle_loss", "loss"))
    assert built.value("collapse_frequency", "life") == approx(STATE_RATES[3], rel=0.005)
    states = -np.diff(ndtr(np.log(0.2 / MEDIANS) / 0.6), append=0)
    assert built.value("repair_cost", "event") == approx(646_000 * states @ ratios, rel=0.002)


def test_curves_leave_out_joint_damage_and_say_what_is_far_or_only_screened(on_curves):
    bridges = BRIDGE + "b,-100,40,10,50,HWB1,4,1950,1000,5,L\nc,-100.1,40,10,50,HWB5,4,1950,1000,5,L\n"
    built = on_curves(bridges, hazard=HAZARD | {"vs30": "300 m/s"}, loss=NETWORK)
    for words in ("not assessed for 2 of the 3", "more than 5 km from c", "other ground", "screening only at b"):
        assert words in warnings(built, "loss")
    table = built.table("bridges", "loss").set_index("bridge")
    assert table["traffic_loss_USD_per_yr"].gt(0).to_dict() == {"a": True, "b": False, "c": False}
    assert built.value("annual_loss_without_screening", "loss") == approx(table["loss_USD_per_yr"][["a", "c"]].sum())
    assert "annual_loss" not in built.analysis("loss")["headline"]


FAULT = {"trace": [[-100, 40.1], [-100, 39.9]], "bottom": "12 km", "slip_rate": "2 mm/yr"}
OWN = {"kind": "seismic-hazard", "intensity": "Sa(1.0)", "faults": {"f": FAULT}, "map": {"cells": 0}}


@pytest.mark.parametrize("hazard", [HAZARD, OWN | {"sites": {"near": [-100, 40], "Far": [-90, 35]}}])
def test_a_place_that_is_not_covered_is_refused_by_name(on_curves, hazard):
    with pytest.raises(InputError, match=r"'Far'.*not covered.*dynamic/hazard/-90\.000/35\.000/760"):
        on_curves(BRIDGE + "Far,-90,35,10,50,HWB5,4,1950,1000,5,\n", hazard=hazard, loss=NETWORK)


def test_a_bridge_beyond_the_studys_own_sources_is_not_assessed_and_nothing_passes(on_curves):
    loss = NETWORK | {"samples": 100, "require": {"name": "greatest_collapse_frequency", "at_most": "1 /yr"}}
    built = on_curves(
        BRIDGE + "Far,-90,35,10,50,HWB5,4,1950,1000,5,\n", hazard=OWN | {"sites": {"a": [-100, 40]}}, loss=loss
    )
    assert built.table("bridges", "loss")["loss_USD_per_yr"].isna().tolist() == [False, True]
    assert built.analysis("loss")["verdict"] == "not assessed"


def test_curves_govern_and_sources_are_compared(on_curves):
    built = on_curves(hazard=OWN | HAZARD, alone=OWN | {"sites": {"Town": [-100, 40]}})
    row = built.table("comparison", "hazard").iloc[0]
    assert built.value("intensity_475_years", "hazard") == approx(np.sqrt(0.0475))
    assert row["ratio"] == approx(built.value("intensity_475_years", "alone") / np.sqrt(0.0475))


def catalog(lon, lat, depths):
    rows = [f"{1950 + n}-01-01,{lon + n % 7 / 10},{lat + n % 5 / 10},{depth},4.5" for n, depth in enumerate(depths)]
    return {"quakes.csv": "time,longitude,latitude,depth,magnitude\n" + "\n".join(rows)}


def of_catalog(place, **more):
    fit = {"source": "quakes", "b_value": 1, "complete_above": 4.5, "spacing": "10 km"}
    hazard = {"kind": "seismic-hazard", "earthquake_catalog": fit, "sites": {"Town": place}, "map": {"cells": 0}}
    sources = {"quakes": {"kind": "earthquakes", "path": "quakes.csv"}}
    if "background" in more:
        sources["grid"] = {"kind": "table", "path": "grid.csv"}
    return {"sources": sources, "analyses": {"hazard": hazard | more}}


def test_an_eastern_catalog_needs_an_eastern_model_and_is_warned_of(run_study):
    with pytest.raises(InputError, match=r"'Town'.*campbell-2003"):
        run_study(of_catalog([-89.8, 35.2]), catalog(-90, 35, [10] * 20))
    assert "New Madrid" in warnings(run_study(of_catalog([-89.8, 35.2], ground_motion="campbell-2003")), "hazard")


def test_a_catalog_replaces_the_background_and_leaves_the_slab_its_own(run_study):
    files = catalog(-122.6, 47.3, [10, 50] * 12)
    files["grid.csv"] = "lon,lat,rate_per_yr,dip_slip\n-122.3,47.5,100,reverse\n-121,47.5,0.001,normal\n"
    built = run_study(of_catalog([-122.3, 47.5], background="grid"), files)
    assert built.table("recurrence")["events"].sum() == 12
    rates = built.table("sources").set_index("source")["rate_per_yr"]
    assert (rates["Background"], rates["Cascadia interface"]) == approx((0.001, 0.003307), rel=1e-3)


def test_subduction_ridge_and_fold_traces_are_left_out(run_study, shared):
    sources = {"gem": {"kind": "faults", "path": shared / "faults" / "specs" / "gem_slip_types.geojson"}}
    hazard = {"kind": "seismic-hazard", "fault_catalog": "gem", "sites": {"a": [-29.75, 40.1]}, "map": {"cells": 0}}
    built = run_study({"sources": sources, "analyses": {"hazard": hazard}})
    assert built.table("sources")["source"].tolist() == ["Reverse-Strike-Slip"]
    assert "Subduction_Thrust, Spreading_Ridge, Anticline. Subduction is not modelled" in warnings(built, "hazard")


def test_a_catalog_without_types_warns_of_blasts(shared):
    reading = earthquakes.read(shared / "faults" / "specs" / "comcat_text.txt", EarthquakeOptions()).reading
    assert "blasts" in " ".join(reading.warnings)


def test_flags_follow_the_class_and_not_the_owners_medians():
    frame = pd.DataFrame({"hazus_class": ["HWB2", "HWB4", "HWB4", None], "movable": [False, True, False, True]})
    found = screening.flagged(frame.assign(rebuilt=[True, False, False, True], approach_spans=[3, 15, 0, 2]))
    assert found["screening_only"].fillna("").tolist() == ["long span, rebuilt", "movable", "", ""]
    assert found["approach_not_assessed"].tolist() == [False, True, False, False]


def test_a_screening_is_marked_in_the_register_and_stays_off_page_one():
    risks = [Risk("Gate", "earthquake", "collapse", 0.004, 3e7, screening_only="long span")]
    page = Page()
    write_overview(register({"loss": [*risks, Risk("Creek", "earthquake", "collapse", 1e-4, 500)]}), page)
    assert "Gate" not in page.findings[0]
    assert page.findings[0].count("Creek") == 2
    assert ["Gate", "earthquake, screening only"] in [
        r[:2] for block in page.blocks for r in getattr(block, "rows", [])
    ]


def test_loma_prieta_gives_the_order_of_inspection(run_study, shared):
    sources = {
        "map": {"kind": "shakemap", "path": shared / "data" / "hazard" / "shakemap_loma_prieta_grid.xml.gz"},
        "bridges": {"kind": "bridges", "path": shared / "data" / "regional" / "bay_bridges_nbi.txt"},
    }
    analysis = {"kind": "earthquake-inspection", "shakemap": "map", "bridges": "bridges"}
    assets = {"Moved": {"inventory_id": "28 0009", "position": [-122.25, 37.8]}}
    order = run_study({"sources": sources, "assets": assets, "analyses": {"a": analysis}}).table("inspection_order")
    assert order.set_index("name").loc["Moved", ["pga_g", "intensity_g"]].tolist() == approx([0.2007, 0.3679], rel=0.01)
    first = order[order["name"] != "Moved"].head(4)
    assert first["bridge"].tolist() == ["28 0100", "27 0052", "35 0054", "34 0003"]
    assert first["intensity_g"].tolist() == approx([0.313, 0.289, 0.248, 0.233], rel=0.01)
    assert first["probability_moderate_or_worse"].tolist() == approx([0.194, 0.133, 0.119, 0.088], rel=0.01)


def grid(fields, rows, version=1):
    return (
        f'<shakemap_grid event_id="e" shakemap_version="{version}" shakemap_event_type="SCENARIO"><event/>'
        '<grid_specification lon_min="179.5" lon_max="-179.5" lat_min="50" lat_max="51" nlon="2" nlat="2"/>'
        + "".join(f'<grid_field index="{n}" name="{name}" units="%g"/>' for n, name in enumerate(fields, 1))
        + f"<grid_data>\n{rows}</grid_data></shakemap_grid>"
    )


def test_a_map_across_the_antimeridian_with_its_uncertainty_and_a_bridge_off_it(run_study):
    files = {"grid.xml": grid(["PSA10", "PSA03"], "400 2000\n400 2000\n25 125\n25 125\n")}
    files["uncertainty.xml"] = grid(["STDPSA10"], "0.8\n" * 4)
    files["bridges.csv"] = "bridge,lon_deg,lat_deg,hazus_class\noff,170,50.5,HWB3\non,-179.9,50.75,HWB3\n"
    sources = {"map": {"kind": "shakemap", "path": ["grid.xml", "uncertainty.xml"]}, "bridges": SOURCES["bridges"]}
    analysis = {"kind": "earthquake-inspection", "shakemap": "map", "bridges": "bridges", "component_factor": 0.9}
    built = run_study({"sources": sources, "analyses": {"a": analysis}}, files)
    on, off = (row for _, row in built.table("inspection_order").iterrows())
    # The shape factor, 2.5 × 0.2, halves the slight median.
    assert on.filter(like="probability").tolist() == approx(ndtr(np.log(1.8 / np.array([0.4, 1, 1.2, 1.7]))))
    assert (on["colour"], off["colour"], off.filter(like="probability").isna().all()) == ("red", "not covered", True)
    assert "SCENARIO" in built.analysis()["warnings"][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (grid(["PSA10"], "1\n2\n3\n"), "has 3 rows"),
        (grid(["PSA10"], "1\nx\n3\n4\n"), "not a table of numbers"),
        (grid(["LAT", "PSA10"], "50 1\n50 1\n51 1\n51 1\n"), "north-west"),
        (grid(["PSA10"], "1\n" * 4).replace("%g", "cms"), "not in percent of g"),
        ("<quakeml/>", "not a ShakeMap"),
    ],
)
def test_a_faulty_shakemap_is_refused(tmp_path, text, words):
    (tmp_path / "grid.xml").write_text(text)
    with pytest.raises(InputError, match=words):
        shakemap.read(tmp_path / "grid.xml", ShakeMapOptions())


def test_two_versions_of_a_map_are_not_mixed(tmp_path):
    (tmp_path / "later.xml").write_text(grid(["STDPSA10"], "0.5\n" * 4, version=2))
    files = ROOT / "data" / "raw" / "earthquake-inspection" / "grid.xml", tmp_path / "later.xml"
    with pytest.raises(InputError, match="not of one version"):
        shakemap.combine([shakemap.read(file, ShakeMapOptions()) for file in files])
