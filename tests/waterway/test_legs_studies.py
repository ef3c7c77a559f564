"""waterway-legs from files: IWRAP models, AIS, depths, cases and bad input."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from searoom.errors import InputError
from searoom.geo.grid import Grid
from searoom.models.constants import KNOT, YEAR
from searoom.models.waterways.network import ACCIDENTS
from searoom.readers import ascii_grid, iwrap
from searoom.readers.options import AsciiGridOptions, TextOptions
from searoom.validation.cases.waterway_legs import SOUND, tolerance

HALSAFJORD = (
    2.037e-9,
    1.534e-4,
    1.327e-6,
    1.327e-6,
    2.605e-4,
    6.328e-4,
    2.356e-2,
    3.485e-2,
    1.577e-3,
    8.486e-3,
    2.314e-3,
)
GRID = Grid(-30, 45, 1)


def lon_lat(*places):
    return np.column_stack(GRID.degrees(np.array(places, complex))).tolist()


def layer(kind, *features):
    rows = [{"type": "Feature", "properties": p, "geometry": {"type": kind, "coordinates": c}} for c, p in features]
    return json.dumps({"type": "FeatureCollection", "features": rows})


((WEST, SOUTH), (EAST, NORTH)) = lon_lat(0, 4000)
# One leg of 4 km, with 1,000 ships a year each way, spread evenly over 1,000 m.
MODEL = f"""<riskmodel trafficAdjustmentFactor="2">
<traffic_distributions><traffic_distribution guid="{{T}}" adjustment_factor="0.25"><shiptypes>
<shiptype name="Bulk carrier" freq_adjustment="4"><categories>
<category name="100-125" freq="500" speed="10" width="20" draught="6"/>
</categories></shiptype></shiptypes></traffic_distribution></traffic_distributions>
<waypoints><waypoint guid="a" name="A" longitude="{WEST}" latitude="{SOUTH}"/>
<waypoint guid="b" name="A" longitude="{EAST}" latitude="{NORTH}"/></waypoints>
<manoeuvring_aspects_legs><manoeuvring_aspects_leg guid="m"><mixed_dist>
<mixed_dist_item type="Uniform" param_0="-500" param_1="500" weight="3"/>
</mixed_dist></manoeuvring_aspects_leg></manoeuvring_aspects_legs>
<legs><leg guid="l" name="only" first_waypoint_guid="a" last_waypoint_guid="b" max_extension_first="0"
 max_extension_last="0" man_aspects_first_to_last_guid="m" man_aspects_last_to_first_guid="m"
 traffic_distribution_first_to_last_guid="t" traffic_distribution_last_to_first_guid="t"/></legs>
<global_settings><causation_factors p_headon_causation="1e-4"/></global_settings>
</riskmodel>"""
MEETINGS = 4000 * 1000**2 * 2 / (10 * KNOT) / YEAR
HEAD_ON = MEETINGS * (1 - 0.98**2) * 1e-4


@pytest.fixture
def run_model(run_study):
    def run(settings, sources=None, files=None, model=MODEL):
        sources = {"model": {"kind": "iwrap", "path": "model.xml"}} | (sources or {})
        analyses = {"legs": {"kind": "waterway-legs", "model": "model"} | settings}
        return run_study({"sources": sources, "analyses": analyses}, {"model.xml": model} | (files or {}))

    return run


def case(built, name, result):
    found = built.analysis()["cases"][name]
    return found.get("results", found)[result]["value"]


@pytest.mark.parametrize(("name", "totals"), [("sound", tuple(SOUND.values())), ("halsafjord", HALSAFJORD)])
def test_the_sample_models_by_accident_place_and_ship_type(shared, run_study, name, totals):
    sources = {"model": {"kind": "iwrap", "path": shared / "data/iwrap" / f"{name}.xml"}}
    built = run_study({"sources": sources, "analyses": {"legs": {"kind": "waterway-legs", "model": "model"}}})
    keys = ["accident", "place", "ship_type"]
    ours = built.table("accidents").groupby(keys)["frequency_per_yr"].sum()
    theirs = pd.read_csv(shared / "data/iwrap" / f"{name}_results.csv").set_index(keys)["frequency_per_yr"]
    for accident, total in zip(ACCIDENTS, totals, strict=True):
        assert ours[accident].sum() == pytest.approx(total, rel=tolerance(accident))
        assert ours[accident].sub(theirs[accident], fill_value=0).abs().max() < 0.01 * total
    assert built.value("bend_frequency") == pytest.approx(totals[4], rel=0.005)
    assert built.value("grounding_frequency") == pytest.approx(sum(totals[5:8]), rel=0.02)
    assert built.value("allision_frequency") == pytest.approx(sum(totals[8:]), rel=0.02)


def test_cases_change_a_model_as_the_closed_forms_say(run_model):
    farm = {
        "outline": lon_lat(1800 - 400j, 2200 - 400j, 2200 + 400j, 1800 + 400j),
        "spacing": "300 m",
        "diameter": "10 m",
    }
    cases = {
        "growth": {"growth": [{"factor": 1.5}]},
        "scheme": {"lanes": [{"offset": "100 m", "sd": "100 m"}]},
        "shifted": {"lanes": [{"shift": "500 m", "direction": "reverse"}]},
        "pilots": {"leg_reductions": {"only": 4}},
        "own factor": {"causation": {"head_on": 3e-4}},
        "farm": {"new_structures": {"farm": farm}},
        "detour": {"rerouting": [{"from_legs": ["only"], "via": lon_lat(2000 + 1500j), "share": 0.5}]},
    }
    built = run_model({"cases": cases})
    assert built.value("head_on_frequency") == pytest.approx(HEAD_ON, rel=1e-4)
    assert {"grounding_frequency", "allision_frequency"} <= set(built.analysis()["not_assessed"])
    scheme = MEETINGS * np.diff(stats.norm(200, 100 * math.sqrt(2)).cdf([-20, 20]))[0] * 1e-4
    expected = {"growth": 2.25 * HEAD_ON, "scheme": scheme, "shifted": MEETINGS * 0.02 * 1e-4, "pilots": HEAD_ON / 4}
    for name, value in (expected | {"own factor": 3 * HEAD_ON, "detour": HEAD_ON / 4 * (1 + 5 / 4)}).items():
        assert case(built, name, "head_on_frequency") == pytest.approx(value, rel=1e-3), name
    assert case(built, "detour", "bend_frequency") > 0
    # Three piles of 10 m stand across a lane of 1,000 m.
    assert case(built, "farm", "allision_direct_frequency") == pytest.approx(2000 * 0.03 * 1.55e-4, rel=0.01)


def test_depth_areas_soundings_a_grid_and_the_tide_all_set_the_groundings(run_model):
    shoal = layer("Polygon", ([lon_lat(1000, 3000, 3000 + 900j, 1000 + 900j, 1000)], {"depth_ft": 5 / 0.3048}))
    # The bed rises northwards, and is 7 m deep, the edge of the 6 m band, 300 m north of the leg.
    points = [x + 1j * y for x in (1000, 2000, 3000) for y in range(-600, 901, 50)]
    soundings = layer("Point", *((lon_lat(p)[0], {"depth_m": 10 - p.imag / 100}) for p in points))
    rows = "".join(f"{y - 10} {y - 10}\n" for y in range(9, -7, -1))
    grid = f"ncols 2\nnrows 16\nxllcenter 1500\nyllcenter -600\ncellsize 100\n{rows}"
    tide = "Date Time,Water Level\n" + "".join(f"2024-01-01 {h:02}:00,{0.5 if h < 6 else 1.5}\n" for h in range(20))
    crs = "+proj=aeqd +lon_0=-30 +lat_0=45 +ellps=WGS84"
    sources = {name: {"kind": "layer", "path": f"{name}.geojson"} for name in ("shoal", "soundings")}
    sources["grid"] = {"kind": "ascii-grid", "path": "grid.asc", "crs": crs, "positive": "up"}
    sources["tide"] = {"kind": "water-levels", "path": "tide.csv", "unit": "m"}
    files = {"shoal.geojson": shoal, "soundings.geojson": soundings, "grid.asc": grid, "tide.csv": tide}
    cases = {name: {"depths": name} for name in ("soundings", "grid")}
    cases |= {"tide": {"water_levels": "tide"}, "high water": {"water_level": "1.1 m"}}
    built = run_model({"depths": "shoal", "cases": cases}, sources, files)
    assert built.value("grounding_direct_frequency") == pytest.approx(2000 * 0.5 * 1.55e-4, rel=0.002)
    for name, share in {"soundings": 0.2, "grid": 0.2, "tide": 0.5 * 0.3, "high water": 0}.items():
        assert case(built, name, "grounding_direct_frequency") == pytest.approx(
            2000 * share * 1.55e-4, rel=0.1 if name == "soundings" else 0.005
        )


def test_a_weibull_repair_time_and_the_files_rose_set_the_drift(run_model):
    corners = lon_lat(-9e3 - 2000j, 9e3 - 2000j, 9e3 - 9e3j, -9e3 - 9e3j)
    items = "".join(f'<item lon="{lon}" lat="{lat}"/>' for lon, lat in corners)
    more = f"""<areas><area_polygon type="0" depth="0"><polygon>{items}</polygon></area_polygon></areas>
    <drifting drift_speed="2" blackout_other="3"><repair_time type="Weibull" param_0="2" param_1="1" param_2="0.25"/>
    <drift_directions angle_0="1" angle_180="3"/></drifting></riskmodel>"""
    built = run_model(
        {"require": {"name": "grounding_frequency", "at_most": "1 /yr"}}, model=MODEL.replace("</riskmodel>", more)
    )
    adrift = np.exp(-(np.linspace(1500, 2500, 999) / (2 * KNOT) - 900) / 7200).mean()
    expected = 3 * 2000 * 4000 / (10 * KNOT * YEAR) / 4 * adrift
    assert built.value("drift_grounding_frequency") == pytest.approx(expected, rel=0.005)
    assert built.analysis()["verdict"] == "not assessed"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('type="Uniform"', 'type="Gumbel"', "Gumbel"),
        ('speed="10"', 'speed="0"', "has no speed"),
        ('freq="500"', 'freq="many"', "not a number"),
        ('freq="500"', 'freq="-5"', "at least 0"),
        ('last_waypoint_guid="b"', 'last_waypoint_guid="c"', "names no <waypoint>"),
        ('last_waypoint_guid="b"', 'last_waypoint_guid="a"', "same place"),
        ('man_aspects_first_to_last_guid="m"', "", "no lateral distribution"),
        ('param_1="500"', 'param_1="-500"', "more than zero"),
        ("riskmodel", "model", "not an IWRAP model"),
    ],
)
def test_a_faulty_model_is_refused_with_its_line(tmp_path, old, new, words):
    (path := tmp_path / "model.xml").write_text(MODEL.replace(old, new))
    with pytest.raises(InputError, match=words) as caught:
        iwrap.read(path, TextOptions())
    assert caught.value.line


def test_the_reader_warns_of_what_is_not_modelled_and_keeps_repeated_names_apart(tmp_path):
    text = MODEL.replace("<riskmodel", '<riskmodel calc_squat="true"').replace(
        "<legs>", "<tug_boats><tug/></tug_boats><legs>"
    )
    (path := tmp_path / "model.xml").write_text(text)
    dataset = iwrap.read(path, TextOptions())
    assert dataset.reading.warnings == ["the model sets calc_squat, tug_boats, which the calculation leaves out"]
    assert dataset.tables["waypoints"]["name"].tolist() == ["A", "A (2)"]


def test_an_ascii_grid_runs_from_the_north_west_and_its_sign_is_never_guessed_from_mixed_values(tmp_path):
    head = "NCOLS 2\r\nNROWS 2\r\nXLLCORNER 10\r\nYLLCORNER 50\r\nCELLSIZE 0,1\r\nNODATA_VALUE -99\r\n"
    (path := tmp_path / "bed.asc").write_text(head + "-10 -99\r\n5 -2,5\r\n")
    cells = ascii_grid.read(path, AsciiGridOptions(positive="up", unit="ft")).main
    expected = [[10.05, 50.15, 3.048], [10.15, 50.15, np.nan], [10.05, 50.05, -1.524], [10.15, 50.05, 0.762]]
    np.testing.assert_allclose(cells[["lon_deg", "lat_deg", "depth_m"]], expected)
    for text, words in (
        (head + "-1 1 1 1", "both signs"),
        (head + "1 1 1", "has 3 values"),
        (head + "1 x", "not a number"),
        ("1 2", "not an Esri"),
        (head.replace("50", "5000") + "1 1 1 1", "`crs`"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=words):
            ascii_grid.read(path, AsciiGridOptions())


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"growth": [{"factor": 2, "ship_types": ["Bulk carier"]}]}, "Bulk carrier"),
        ({"leg_reductions": {"olny": 2}}, "is not a leg"),
        ({"gate_width": "1 km"}, "goes with `traffic`"),
        ({"new_structures": {"pile": {"points": [[45, -30]], "diameter": "5 m"}}}, "longitude, latitude"),
    ],
)
def test_a_change_that_cannot_apply_is_an_error(run_model, settings, words):
    with pytest.raises(InputError, match=re.escape(words)):
        run_model(settings)


def test_the_example_counts_its_ships_and_passes_a_frequency_to_oil_outflow(example):
    built = example("waterway-legs")
    legs = built.table("legs", "sound").set_index("leg")
    # Its three days hold 54 ships each way on the main route, and 24 on the ferry's.
    assert legs["forward_transits_per_yr"][["Narrows", "Ferry north"]].tolist() == pytest.approx(
        [54 * 121.75, 24 * 121.75], rel=0.01
    )
    assert built.value("share_on_legs", "sound") > 95
    routes = built.table("routes", "sound")
    assert set(routes["to_leg"][routes["from_leg"] == "West"]) == {"Narrows"}
    groundings = built.value("powered_grounding_frequency.oil_products_tanker", "sound")
    assert built.value("oil_outflow", "tanker-groundings") == pytest.approx(
        groundings * built.value("expected_outflow", "tanker-groundings")
    )
    assert built.value("spill_frequency", "tanker-groundings") == pytest.approx(
        groundings * built.value("spill_probability", "tanker-groundings")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "gate", "expected"),
    [
        ("pell_newport_bridge", (-71.358322, 41.507081, -71.321896, 41.499429), 4.48e-5),
        ("outerbridge_crossing", (-74.251243, 40.524535, -74.243608, 40.524941), 2.07e-4),
        ("sidney_lanier_bridge", (-81.481945, 31.12266, -81.486844, 31.11271), 3.13e-4),
    ],
)
def test_head_on_collisions_from_ten_years_of_real_transits(shared, run_study, name, gate, expected):
    grid = Grid((gate[0] + gate[2]) / 2, (gate[1] + gate[3]) / 2, 1)
    across = grid.place(*gate[2:]).item()
    ends = np.column_stack(grid.degrees(np.array([-1000j, 1000j]) * across / abs(across))).tolist()
    path = shared / "data/ais/bridge_transits" / f"{name}_2015-2024.csv.gz"
    sources = {"ais": {"kind": "ais", "path": path}, "leg": {"kind": "layer", "path": "leg.geojson"}}
    analysis = {
        "kind": "waterway-legs",
        "traffic": "ais",
        "legs": "leg",
        "shoreline": False,
        "passenger_reduction": 1,
        "fast_ferry_reduction": 1,
    }
    built = run_study(
        {"sources": sources, "analyses": {"legs": analysis}},
        {"leg.geojson": layer("LineString", (ends, {"width_m": 2 * abs(across)}))},
    )
    assert built.value("head_on_frequency_unfitted") == pytest.approx(expected, rel=0.1)
    assert built.value("head_on_frequency") == pytest.approx(expected, rel=0.1)


@pytest.mark.slow
def test_legs_proposed_on_a_river_cover_its_traffic_and_can_be_given_back(shared, run_study):
    sources = {"ais": {"kind": "ais", "path": shared / "data/ais/harbour/nanticoke/AIS_2023*.csv.gz"}}
    analysis = {"kind": "waterway-legs", "traffic": "ais", "shoreline": False}
    built = run_study({"sources": sources, "analyses": {"legs": analysis}})
    share, collisions = built.value("share_on_legs"), built.value("collision_frequency")
    assert share > 80
    drawn = {"legs.geojson": (built.folder / "analyses/legs/legs.geojson").read_text()}
    sources["legs"] = {"kind": "layer", "path": "legs.geojson"}
    again = run_study({"sources": sources, "analyses": {"legs": analysis | {"legs": "legs"}}}, drawn)
    assert again.value("collision_frequency") == pytest.approx(collisions, rel=0.01)


def test_a_land_layer_a_span_an_uncertain_factor_and_no_traffic_at_all(run_model):
    land = layer("Polygon", ([lon_lat(1000 + 400j, 3000 + 400j, 3000 + 900j, 1000 + 900j, 1000 + 400j)], {}))
    span = layer("LineString", (lon_lat(2000 - 500j, 2000 - 300j), {"diameter_m": 0.1, "clearance_m": 30}))
    sources = {name: {"kind": "layer", "path": f"{name}.geojson"} for name in ("land", "span")}
    settings = {
        "land": "land",
        "structures": "span",
        "causation": {"head_on": {"distribution": "uniform", "min": 1e-4, "max": 3e-4}},
        "uncertainty": {"samples": 32, "sobol_samples": 0},
    }
    built = run_model(settings, sources, {"land.geojson": land, "span.geojson": span})
    sampled = built.analysis()["results"]["head_on_frequency"]
    assert sampled["value"] == pytest.approx(2 * HEAD_ON, abs=3 * sampled["standard_error"])
    assert built.value("grounding_direct_frequency") == pytest.approx(2000 * 0.1 * 1.55e-4, rel=0.005)
    assert built.value("allision_direct_frequency") == pytest.approx(2000 * 0.2 * 1.55e-4, rel=0.005)
    assert any("strike every span" in text for text in built.analysis()["warnings"])
    assert run_model({"land": "land", "growth": [{"factor": 0}]}, sources).value("accident_frequency") == 0
