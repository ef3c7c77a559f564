"""The sources of seismic-hazard from their settings: faults, a catalog of faults, areas and the background."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from searoom.analyses.seismic_hazard import borders, modelled
from searoom.analyses.seismic_hazard.fault_catalog import catalog_planes, is_national
from searoom.analyses.seismic_hazard.settings import Depths, FaultCatalog, Settings
from searoom.analyses.seismic_hazard.sources import read_sources
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.readers.base import Dataset, Reading
from tests.formulas.closed_forms import NAN, array, close
from tests.formulas.earthquakes.cases import KM, assert_warns, inputs_of, made, refused, says

PLANE = {"trace": [[0, 0], [0, 40 * KM]], "bottom": "10 km"}
SINGLE = {"magnitudes": {"shape": "single", "magnitude": 6}}
# Of 400 km² in strike slip, by Wells and Coppersmith.
OF_AREA = 3.98 + 1.02 * math.log10(400)
SQUARE = [[0, 0], [20 * KM, 0], [20 * KM, 20 * KM], [0, 20 * KM]]
RENO = (-119.8, 39.5)


def described(inputs=None, site=(0, 0), **written):
    settings, notes = made(Settings, sites={"a": list(site)}, **written), Notes()
    return read_sources(settings, sphere.vectors(*np.array([site]).T), inputs or inputs_of(), notes), notes


def fault(given, **written):
    return described(faults={"F": PLANE | {"rate": "0.1 /yr"} | given}, **written)[0].sources[0]


def test_a_faults_rate_balances_the_slip_that_does_not_creep():
    given = PLANE | SINGLE | {"slip_rate": "2 mm/yr", "creep": 0.25, "length": "50 km"}
    found, _ = described(faults={"F": given}, area_sd=0.2)
    rate = 3e10 * 5e8 * 0.0015 / 10**18.05
    assert tuple(vars(found.balances["F"]).values()) == close([500, 0.0015, 2.25e16, rate])
    (source,) = found.sources
    assert (source.rates, source.scaling, source.step, source.area_sd) == (close([rate]), "strike-slip", 1, 0.2)
    whole = fault({"floating": False}, area_sd=0.2, ground_motion={"model": "sadigh-1997", "sigma": 0})
    assert (whole.scaling, whole.area_sd, whole.step) == (None, 0, 0.05)


@pytest.mark.parametrize(
    ("magnitudes", "least", "greatest"),
    [
        ({}, OF_AREA - 0.24, OF_AREA + 0.24),
        ({"shape": "truncated-exponential"}, 5, OF_AREA),
        ({"shape": "youngs-coppersmith", "magnitude": 6, "min": 4}, 4, 6.25),
        ({"magnitude": 6, "sd": 0.1, "min": 6.49, "max": 7}, 6.49, 7),
        ({"magnitude": 6, "sd": 0.1, "min": 5, "max": 5.51}, 5, 5.51),
    ],
)
def test_the_range_of_each_shape_of_magnitudes(magnitudes, least, greatest):
    source = fault({"magnitudes": magnitudes})
    half = (source.magnitudes[1] - source.magnitudes[0]) / 2
    assert (source.magnitudes[0] - half, source.magnitudes[-1] + half, sum(source.rates)) == close(
        [least, greatest, 0.1]
    )


@pytest.mark.parametrize(
    ("given", "written", "message"),
    [
        ({"magnitudes": {"shape": "truncated-exponential", "max": 5}}, {}, "not below the greatest"),
        ({"magnitudes": {"magnitude": 6, "sd": 0.125, "min": 6.625, "max": 7}}, {}, "lies far outside"),
        ({"magnitudes": {"magnitude": 6, "sd": 0.125, "min": 5, "max": 5.375}}, {}, "lies far outside"),
        ({"length": "41 km"}, {"rupture_step": "0.005 km"}, "too many ruptures"),
    ],
)
def test_faults_that_cannot_be_ruptured(given, written, message):
    assert fault({"length": "39 km"}, rupture_step="0.005 km").step == 0.005
    with refused(message):
        fault(given, **written)


def test_an_area_and_whole_ruptures(tmp_path):
    header = "rupture,lon1_deg,lat1_deg,lon2_deg,lat2_deg,dip_deg,rake_deg,top_km,bottom_km,magnitude,rate_per_yr\n"

    def read(line):
        law = {"shape": "truncated-exponential", "max": 5.2}
        areas = {"A": {"border": SQUARE, "rate": "0.4 /yr", "magnitudes": law}}
        return described(inputs_of(tmp_path, {"t": header + line}), areas=areas, rupture_table="t")[0]

    found = read("R,0,0,0,1,30,90,1,6,7,0.02")
    rupture, area = found.sources
    assert (rupture.length, rupture.width, *rupture.magnitudes, *rupture.rates) == close([1 / KM, 10, 7, 0.02])
    assert (area.spacing, *area.depths) == close([0.2, 10], 1e-5)
    assert area.rates == close(0.4 * array(1, 10**-0.1) / (1 + 10**-0.1))
    assert (found.coverage.borders, found.coverage.catalog_by_default) == ([SQUARE], False)
    for line, message in (
        ("R,0,0,0,1,30,90,6,6", "deeper than"),
        ("R,0,1,0,1,30,90,1,6", "same point"),
        ("A,0,0,0,1,30,90,1,6", "both named 'A'"),
    ):
        with refused(message):
            read(f"{line},7,0.02")


def layer(*shapes):
    return "layer", Dataset({"shapes": gpd.GeoDataFrame(geometry=list(shapes))}, Reading(""))


def test_a_border_is_one_simple_polygon(tmp_path):
    triangle, box = [[0, 0], [1, 0], [0, 1]], shapely.box(0, 0, 3, 3)
    layers = {"one": layer(shapely.Polygon(triangle)), "two": layer(box, box), "line": layer(box.exterior)}
    inputs = inputs_of(
        tmp_path, {"t": "lon_deg,lat_deg\n0,0\n1,0\n0,1"}, layers | {"ring": layer(box - shapely.box(1, 1, 2, 2))}
    )
    assert borders.read_border("t", "", inputs) == triangle == borders.read_border("one", "", inputs)[:3]
    for given in ("two", "line", "ring", triangle[:2], [[0, 0], [1, 1], [1, 0], [0, 1]]):
        with refused("one polygon|crosses itself"):
            borders.read_border(given, "", inputs)


def test_the_points_and_depths_of_an_area():
    assert borders.depths_of(made(Depths, top="2 km", bottom="22 km")) == close(np.arange(3, 22, 2))
    assert borders.spacing_of(made(Depths, spacing="0.0142 km"), SQUARE, "") == 0.0142
    with refused("the most is 2,000,000"):
        borders.spacing_of(made(Depths, spacing="0.0141 km"), SQUARE, "")


COMPLETE = {"name": "F", "id": "1", "rake_deg": 0.0, "dip_deg": 90.0, "upper_depth_m": 0.0, "lower_depth_m": 10_000.0}
COMPLETE |= {"slip_rate_m_per_yr": 0.002, "slip_type": None, "dip_direction_deg": NAN}


def mapped(*faults, format="GEM", origin=(0, 0), folder=None, tables=None):
    """Each fault runs `north` km from `start` km north and `east` km east of the origin."""
    rows, lines = [], []
    for each in faults:
        x, y = origin[0] + each.get("east", 0) * KM, origin[1] + each.get("start", 0) * KM
        lines.append(shapely.LineString([(x, y), (x, y + each.get("north", 40) * KM)]))
        rows.append(COMPLETE | each)
    faults = Dataset({"faults": gpd.GeoDataFrame(rows, geometry=lines)}, Reading(format))
    return inputs_of(folder, tables, {"faults": ("faults", faults)})


def planes(inputs, site=(0, 0), **options):
    options, notes = made(FaultCatalog, source="faults", **options), Notes()
    return *catalog_planes(options, 200, sphere.vectors(*np.array([site]).T), inputs, notes), notes


def test_what_a_catalog_of_faults_lacks_is_assumed():
    bare = dict.fromkeys(("rake_deg", "dip_deg", "upper_depth_m", "lower_depth_m", "slip_rate_m_per_yr"), NAN)
    faults = [bare, {"rake_deg": 90, "dip_deg": 0, "upper_depth_m": -500}, bare | {"name": None, "east": 201}]
    faults += [
        {"name": "G", "dip_deg": 0.5, "upper_depth_m": 2000, "dip_direction_deg": 90},
        {"name": "H", "slip_rate_m_per_yr": 0},
    ]
    found, left_out, notes = planes(mapped(*faults), slip_rate="1 mm/yr", creep=0.25)
    assert [(plane.name, plane.rake, plane.dip, plane.top, plane.bottom, slip) for plane, slip in found] == [
        ("F #1", 0, 90, 0, 15, 0.00075),
        ("F #2", 90, 45, 0, 10, 0.0015),
        ("1", 0, 90, 0, 15, 0.00075),
        ("G", 0, 0.5, 2, 10, 0.0015),
    ]
    counts = "rake (strike slip) for 1; dip (by style of faulting, unless given) for 2; a bottom at 15 km for 1"
    assert says(notes.assumptions, f"{counts}; slip rate for 1; side of dip (right of the trace) for 1.")
    assert (left_out, notes.warnings) == ([], [])


def test_faults_within_reach_that_are_left_out():
    trench, fold, none = {"slip_type": "Subduction_Thrust"}, {"slip_type": "Anticline"}, {"slip_rate_m_per_yr": NAN}
    faults = {
        "a": trench | {"east": 499},
        "b": trench | {"east": 501},
        "c": fold | {"east": 199},
        "d": fold | {"east": 201},
    }
    faults |= {
        "e": none | {"east": 199},
        "f": none | {"east": 201},
        "g": {"north": 0},
        "h": {"lower_depth_m": 0, "east": 900},
    }
    faults |= {"i": fold | {"lower_depth_m": 0, "east": 900}, "j": fold}
    thin = [
        {"name": "k", "lower_depth_m": 500},
        none | {"lower_depth_m": 500, "east": 900},
        fold | {"lower_depth_m": 500, "east": 900},
    ]
    found, left_out, notes = planes(mapped(*({"name": name} | each for name, each in faults.items()), *thin))
    assert ([plane.name for plane, _ in found], "".join(name for name, _ in left_out)) == (["k"], "aceghij")
    assert [reason.split()[1] for _, reason in left_out[:5]] == ["subduction", "spreading", "slip", "trace", "bottom"]
    assert_warns(notes, "left out: a, c, i, j. Subduction", "3 faults within reach are left out")
    assert_warns(planes(mapped(*({"name": name} | fold for name in "abcde")))[2], "a, b, c, d, and others")


def test_the_national_files_are_those_of_the_west():
    options, east = made(FaultCatalog, source="faults"), {"east": 3000}
    assert is_national(options, mapped(*[{}] * 6, *[east] * 5, format="USGS NSHM23", origin=RENO))
    assert not is_national(options, mapped({}, east, format="USGS NSHM23", origin=RENO))
    assert not is_national(options, mapped({}, origin=RENO))


SECTIONS = {"name": "S"}, {"name": "N", "start": 40}


@pytest.mark.parametrize(
    ("format", "options", "names", "creep"),
    [
        ("USGS NSHM23", {}, ["S to N"], 0.1),
        ("USGS NSHM23", {"joined": False, "creep": 0.5}, ["S", "N"], 0.5),
        ("USGS NSHM23", {"magnitudes": {}}, ["S", "N"], 0.1),
        ("GEM", {"joined": True}, ["S to N"], 0),
        ("GEM", {}, ["S", "N"], 0),
    ],
)
def test_sections_join_and_creep_by_default_only_in_the_national_files(format, options, names, creep):
    inputs, own = mapped(*SECTIONS, format=format, origin=RENO), {"own": PLANE | {"rate": "1 /yr"}}
    found, notes = described(inputs, RENO, fault_catalog={"source": "faults"} | options, faults=own, cascadia=False)
    assert [source.name for source in found.sources] == ["own", *names]
    assert found.coverage.western == ([1, 2][: len(names)] if "USGS" in format else [])
    area, balance = 800 / len(names), found.balances[names[0]]
    assert tuple(vars(balance).values())[:3] == close([area, 0.002 * (1 - creep), 6e13 * area * (1 - creep)])
    assert says(notes.assumptions, "breaks alone") == (len(names) == 2) != says(notes.assumptions, "may break together")
    assert says(notes.assumptions, "spends all its slip") == (len(names) == 2 and "joined" not in options)
    assert "scaling" not in notes.unused


def test_catalog_faults_that_are_too_short_or_only_creep():
    law = {"source": "faults", "magnitudes": {"shape": "truncated-exponential"}}
    found, _ = described(mapped({"north": 0.5}), fault_catalog=law)
    assert [source.magnitudes for source in found.sources] == [close([3.98 + 1.02 * math.log10(5)], 1e-6)]
    assert described(mapped({}), fault_catalog={"source": "faults", "joined": True, "creep": 1})[0].sources == []


def gridded(folder, *lines):
    return inputs_of(folder, {"grid": "\n".join(["lon_deg,lat_deg,rate_per_yr,dip_slip", *lines])})


def test_the_background_brings_the_western_defaults(tmp_path):
    inputs = gridded(tmp_path, "-119.85,39.55,0.02,reverse", "-119.7501,39.55,0,normal", "-119.85,39.85,0.01,normal")
    settings, notes = made(Settings, sites={"a": list(RENO)}, background="grid"), Notes()
    model, found = modelled.read_model(settings, pd.DataFrame([RENO], columns=["lon_deg", "lat_deg"]), inputs, notes)
    motion, (cells, *cascadia) = model.motion, model.sources
    assert (motion.name, motion.truncation, motion.both_tails, model.max_distance) == ("nga-west2", 3, False, 300)
    assert (cells.cell_rates.tolist(), cells.reverse.tolist(), cells.reach) == ([0.02, 0.01], [True, False], 300)
    assert (len(cascadia), found.coverage.western) == (2, [0])
    assert says(notes.assumptions, "cut at 3 sd, in the upper tail only")
    assert {"ground_motion", "max_distance", "ground_motion.basin", "scaling"} <= set(notes.unused)


@pytest.mark.parametrize("line", ["0.15105,0.05,1,normal", "0.05,0.05,1,normal"])
def test_the_backgrounds_cells_lie_on_one_grid(tmp_path, line):
    with refused(":3: .*centre of its own cell"):
        described(gridded(tmp_path, "0.05,0.05,1,normal", line), background="grid")


@pytest.mark.parametrize(("step", "warnings"), [("0.1 km", []), ("0.105 km", ["With sigma zero"])])
def test_what_is_said_of_a_studys_own_model(step, warnings):
    motion = {"model": "graizer-kalkan-2007", "sigma": 0}
    area = {"border": SQUARE, "rate": "1 /yr", "magnitudes": {"magnitude": 6}} | (
        {"depths": ["5 km"]} if warnings else {}
    )
    sources = {"faults": {"F": PLANE | SINGLE | {"rate": "1 /yr"}}, "areas": {"A": area}}
    settings, notes = made(Settings, sites={"a": [0, 0]}, ground_motion=motion, rupture_step=step, **sources), Notes()
    modelled.read_model(settings, pd.DataFrame({"lon_deg": [0.0], "lat_deg": [0.0]}), inputs_of(), notes)
    idle = [
        "faults.F.magnitudes.sd",
        "faults.F.magnitudes.b_value",
        "fault_catalog.magnitudes.sd",
        "areas.A.magnitudes.b_value",
    ]
    assert notes.unused == ["ground_motion.tails", *idle]
    assert says(notes.assumptions, "point ruptures at 10 km") == (not warnings)
    assert_warns(notes, *warnings)
