"""How a hazard reaches the bridges: official curves, the cover of the sources, given fields and exposure."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from searoom.evaluation.notes import Notes
from searoom.models.roads.links import LinkRule
from searoom.models.seismic.background import Background
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.models.seismic.hazard import HazardModel
from searoom.subjects.seismic import columns, shaking
from searoom.subjects.seismic.bridge_settings import HeldAgeing
from searoom.subjects.seismic.coverage import Coverage, counted, refusal
from searoom.subjects.seismic.earthquakes import read_earthquakes
from searoom.subjects.seismic.exposure import Exposure
from searoom.subjects.seismic.network_settings import NetworkKeys
from searoom.subjects.seismic.portfolio import Portfolio
from searoom.subjects.seismic.products import HazardCurves
from searoom.subjects.seismic.shaking_settings import GroundMotionSettings
from tests.formulas.closed_forms import NAN, Phi, array, close
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import KM, LN2, MEDIANS, assert_warns, inputs_of, made, refused, says
from tests.formulas.earthquakes.networks import BESIDE, GIVEN, MEDIAN_PGA, RUPTURE, modelled_hazard


def assigned(curves, km=0.0, vs30=NAN, name="Mill"):
    found = curves.assign([name], np.array([[-100, 40 + km * KM]]), vs30, "hazard", notes := Notes())
    return int(found.rows[0]), float(found.distances[0]), notes


@pytest.mark.parametrize(
    ("km", "vs30", "own", "warnings"),
    [
        (4.9, 400, 419, []),
        (5.1, NAN, 400, ["more than 5 km from Mill"]),
        (99, 400, 379, ["up to 99 km", "a Vs30 of 379 m/s, where the site has 400"]),
        (0, 400, NAN, ["is not stated for Mill"]),
    ],
)
def test_a_curve_for_another_place_or_other_ground(km, vs30, own, warnings):
    _, distance, notes = assigned(cases.official_curves([0.1, 1], [0.1, 0.01], vs30=own), km, vs30)
    assert distance == close(km, 1e-4, 1e-6)
    assert_warns(notes, *warnings)


def test_among_the_curves_of_one_place_by_name_by_ground_and_then_the_highest():
    positions = [(-100, 40 + km * KM) for km in (0, 0.049, 0, -0.052)]
    # The second curve is the highest where it matters, at strong shaking.
    rates = [[0.4, 0.001], [0.01, 0.008], [0.01, 0.001], [1, 1]]
    curves = cases.official_curves([0.1, 1], rates, positions, vs30=[760, 760, 300, 760], site_vs30=290)
    assert [assigned(curves, name="Curve 1")[0], assigned(curves)[0], assigned(curves, vs30=490)[0]] == [1, 2, 1]
    assert_warns(assigned(curves, vs30=760, name="Curve 0")[2])
    assert_warns(assigned(curves, vs30=760)[2], "Several different hazard curves")
    assert_warns(assigned(cases.official_curves([0.1, 1], [0.1, 0.01], [(-100, 40)] * 2))[2])
    with refused("nearest hazard curve is 101 km away"):
        assigned(curves, 101.2)


def test_a_structures_site_is_found_by_name_by_number_or_within_a_kilometre():
    positions, rates = np.array([[0, 0], [5, 1.0]]), np.array([[0.1, 0.01, NAN]] * 2)
    curves = HazardCurves("PGA", array(1, 2, 3), ["007", "8"], ["Mill", "8"], positions, rates, 760, array(NAN, NAN))
    assert [curves.site(None, name).name for name in ("007", "Mill", "7", "008")] == ["Mill", "Mill", "Mill", "8"]
    found = curves.site("Ford", position=(5, 1 + 0.99 * KM))
    assert (found.position, found.levels.tolist(), found.intensity_at(10 * math.sqrt(10))) == (
        (5, 1),
        [1, 2],
        close(2**0.5),
    )
    with refused(r"'Mil', and the nearest, '8', is 1.0 km away. Did you mean 'Mill'"):
        curves.site("Mil", position=(5, 1 + 1.01 * KM))


def test_a_refusal_names_the_first_place_and_its_official_curve():
    names, positions = list("ABC"), np.array([[0, 0], [-100, 40], [2, 48]])
    assert "/-100.000/40.000/760?" in str(two := refusal(names, positions, NAN, array(0, 1, 1), "why", "sites"))
    assert "'B', at [-100, 40], is not covered: why. The same holds for 1 more." in str(two)
    assert "why. Give its" in str(refusal(names, positions, 400, array(0, 0, 1), "why", "sites"))
    expected = ["B", "B and 1 other site", "A and 2 other sites"]
    assert [counted(names, array(*chosen)) for chosen in ((0, 1, 0), (0, 1, 1), (1, 1, 1))] == expected


RENO, MEMPHIS = (-119.8, 39.5), (-90, 35.1)


def checked(places, near=None, more=(), motion="boore-2014", **coverage):
    lon, lat = near or places[0]
    fault = replace(RUPTURE, traces=[[(lon, lat), (lon, lat + 0.3)]])
    given = {"western": [], "catalog_by_default": False, "has_fault_catalog": False, "borders": []} | coverage
    model, notes = HazardModel([fault, *more], GroundMotion(motion)), Notes()
    Coverage(**given).check(model, list("AB")[: len(places)], np.array(places), 760, "sites", notes)
    return notes


def test_places_that_the_sources_do_not_cover():
    with refused("'B'.*within 200 km"):
        checked([RENO, (-123, 47)], more=[Interface(), Slab()], western=[0])
    with refused("'B'.*western files"):
        checked([(-105.6, 39), (-104.5, 39)], western=[0])
    with refused("'B'.*within 200 km"):
        checked([RENO, MEMPHIS])
    with refused("'B'.*central or eastern"):
        checked([(-105.6, 39), (-104.5, 39)], catalog_by_default=True)


def test_what_the_sources_lack_at_a_place():
    assert_warns(checked([MEMPHIS]), "not an eastern one")
    assert_warns(checked([MEMPHIS], motion="campbell-2003"), "Charleston. Use")
    assert_warns(checked([(-122.3, 47.6), (-118.5, 47.6)], (-120.5, 47.5)), "at A: the Cascadia")
    assert_warns(checked([(-122.3, 47.6)], more=[Interface()]))
    cell = Background("", array(RENO[0]), array(RENO[1]), array(1), np.array([False]), 300)
    places = [(RENO[0], RENO[1] + km * KM) for km in (49, 51)]
    assert_warns(checked(places, more=[cell], has_fault_catalog=True), "at B: only mapped faults")
    assert_warns(checked(places, has_fault_catalog=True, borders=[[[-121, 39], [-119, 39], [-120, 42]]]))


@pytest.mark.parametrize(
    ("written", "intensity", "length", "words"),
    [
        ({"model": "sadigh-1997"}, "PGA", 30, "The scatter of shaking at sites h km apart"),
        ({"model": "boore-2014"}, "PGA", 8.5 / 3, "The within-event scatter"),
        ({"model": "boore-2014", "correlation_length": "7 km"}, "PGA", 7, "exp(−h/7)"),
        ({"model": "boore-2014", "correlation": "jayaram-baker-clustered"}, "Sa(0.5)", 33.2 / 3, "exp(−h/11.1)"),
        ({"model": "boore-2014", "correlation": "none", "tails": "upper"}, "PGA", 0, "independent"),
    ],
)
def test_the_correlation_of_each_model(written, intensity, length, words):
    model = shaking.hazard_model([], made(GroundMotionSettings, **written), intensity, 200, "intensity")
    assert (model.correlation_length, model.motion.both_tails) == (close(length), "tails" not in written)
    assert words in shaking.describe_correlation(model)


def test_a_model_is_used_for_its_own_measures_magnitudes_and_soils():
    with refused("^intensity: sadigh-1997 gives only PGA"):
        shaking.hazard_model([], made(GroundMotionSettings, model="sadigh-1997"), "Sa(1.0)", 200, "intensity")
    with refused("for Cascadia's earthquakes"):
        shaking.hazard_model([RUPTURE, Slab()], made(GroundMotionSettings, model="boore-2014"), "Sa(0.22)", 200, "")
    assert shaking.crustal_magnitudes([RUPTURE, Slab()]) == [6]
    for name, (least, most), (soft, hard) in (
        ("graizer-kalkan-2007", (4.5, 7.6), (200, 1200)),
        ("sadigh-1997", (4, 8.5), (550, 1500)),
        ("nga-west2", (3.5, 8.5), (180, 1000)),
        ("campbell-2003", (5, 8.2), (2000, 3500)),
        ("tavakoli-pezeshk-2005", (5, 8.2), (2000, 3500)),
    ):
        shaking.note_scope(GroundMotion(name), array(least, most), array(soft, hard), notes := Notes())
        shaking.note_scope(GroundMotion(name), [], array(hard), notes)
        assert (notes.warnings, bool(notes.assumptions)) == ([], "graizer" in name)
        shaking.note_scope(GroundMotion(name), [6, most + 0.05], soft - 1.0, notes)
        assert_warns(notes, f"used at 6 to {most + 0.05:g}.", f"of {soft} to {hard} m/s, but is used at {soft - 1} m/s")


def portfolio(count=2, dispersion=LN2, lon=-100, lat=40, vs30=NAN):
    frame = pd.DataFrame({"bridge": list(map(str, range(count))), "lon": lon, "lat": lat, "vs30": vs30, "age": 0.0})
    frame = frame.assign(name=frame["bridge"], weakens=True, dispersion=dispersion)
    frame[columns.MEDIANS] = MEDIANS
    return Portfolio(frame, "PGA", made(HeldAgeing), LinkRule(), pd.DataFrame())


def from_hazard(hazard, bridges, count=100):
    return read_earthquakes(
        made(NetworkKeys, bridges="b", hazard="h"), bridges, count, inputs_of(analyses={"h": hazard})
    )


def from_fields(folder, *lines, count=501):
    inputs = inputs_of(folder, {"fields": "\n".join(["scenario,rate_per_yr,bridge,intensity_g,source", *lines])})
    return read_earthquakes(made(NetworkKeys, bridges="b", **GIVEN), portfolio(), count, inputs)


def test_given_fields_are_drawn_equally_often_in_blocks(tmp_path):
    found = from_fields(tmp_path, "x,0.3,1,0.2,Fault", "x,0.3,0,0,Fault", "y,0.6,0,0.5,", "y,0.6,1,0.7,")
    assert (found.sources, found.blocks, np.bincount(found.source).tolist()) == (["Fault", "y"], 3, [251, 251])
    assert found.rate == close(np.repeat([0.3, 0.6], 251) / 251, 1e-12)
    assert found.rate.cumsum()[-1] == found.rate[::-1].cumsum()[-1] == math.fsum(found.rate)
    draws, fields, weakness = found.block(1)
    assert (draws, np.exp(fields[:, :2])) == (slice(250, 500), close([[0, 0.5], [0.2, 0.7]]))
    assert (weakness.mean(), weakness.std()) == close([0, 1], abs=0.15)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["x,1,0,1,", "x,1,0,1,"], ":3: .*listed twice"),
        (["x,1,0,1,", "x,2,1,1,"], ":3: .*the same rate"),
        (["x,1,0,1,"], "'x' has no row for the bridge '1'"),
    ],
)
def test_faulty_fields(tmp_path, lines, message):
    with refused(message):
        from_fields(tmp_path, *lines)


@pytest.mark.parametrize(
    ("first", "last", "short"), [(0.0197, 1.5, False), (0.0202, 1.5, True), (0.0197, 1.21, True), (0.01, 1.3, False)]
)
def test_an_official_curve_must_span_the_shaking_that_does_damage(first, last, short):
    # Damage has a chance of 1 % at 0.0199 g. What is lost beyond x is (0.8/x)²·Φ(−ln(x/0.8)/β) of the collapses,
    # which is a tenth at 1.27 g.
    levels = array(first, 0.4, 0.8, last)
    found = from_hazard(cases.official_hazard(levels, 1e-4 / levels**2), portfolio())
    assert (found.blocks, len(found.source)) == (0, 0)
    assert_warns(found.notes, *["at 0 and 1 other site"] * short)


def test_exposure_to_a_power_law_in_groups_of_bridges():
    bridges = portfolio(126)
    exposure = Exposure(from_hazard(cases.official_hazard(*cases.power_law()), bridges), bridges)
    assert (exposure.groups, len(exposure.curves([0])), len(exposure.curves([]))) == (2, 125, 0)
    for gain in (1, 2.45):
        medians = gain * array(*MEDIANS)
        rates = exposure.rates(exposure.curves([1]), medians[None], array(LN2))
        assert rates == close([[0, *cases.power_law_rates(medians)]], 1e-4)


@pytest.mark.parametrize(
    ("motion", "dispersion", "tolerance"),
    [({}, 0.6, 1e-4), ({"sigma": 0.1}, 0.6, 1e-4), ({"sigma": 0}, 0.6, 0.02), ({}, 0.05, 1e-4)],
)
def test_exposure_to_one_rupture(motion, dispersion, tolerance):
    bridges = portfolio(1, dispersion, *BESIDE.values(), vs30=800.0)
    earthquakes = from_hazard(modelled_hazard(**motion), bridges)
    exposure, scatter = Exposure(earthquakes, bridges), math.hypot(motion.get("sigma", 0.55), dispersion)
    rates = exposure.rates(exposure.curves([0]), bridges.medians(), bridges["dispersion"])
    assert rates[0, ::-1].cumsum()[3::-1] == close(
        [0.01 * Phi(math.log(MEDIAN_PGA / m) / scatter) for m in MEDIANS], tolerance
    )
    assert (earthquakes.rate.sum(), earthquakes.sites.vs30) == close([0.01, 800])
    assert not says(earthquakes.notes.assumptions, "without a Vs30")


def test_bridges_beyond_every_source_are_refused_unless_others_are_reached():
    lon, lat = BESIDE.values()
    found = from_hazard(modelled_hazard(), portfolio(lon=[5, lon], lat=lat, vs30=[NAN, 600]))
    assert (found.unreached.tolist(), found.sites.vs30.tolist()) == ([0], [760, 600])
    assert says(found.notes.assumptions, "without a Vs30")
    for hazard, places in ((modelled_hazard(), 5), (modelled_hazard(western=[1]), [5, lon])):
        with refused("'0'.* is not covered"):
            from_hazard(hazard, portfolio(lon=places, lat=lat))


def test_the_bounds_of_the_tables_columns():
    every = columns.BRIDGES + columns.LINKS + columns.FIELDS
    bounds = {(each.name, each.unit): (each.gt, each.ge, each.le) for each in every if each.type != "text"}
    ranges = {"vs30": (50, 4000), "truck_share": (0, 1), "lon": (-180, 180), "lat": (-90, 90), "skew": (0, 89)}
    ranges |= {"spans": (1, None), "year_built": (1600, None)}
    positive = {"speed", "shaking_mean", "width", "dispersion", *columns.MEDIANS}
    for (name, unit), found in bounds.items():
        is_positive = name in positive or (name, unit) == ("length", "m")
        assert found == ((0, None, None) if is_positive else (None, *ranges.get(name, (0, None)))), name
    (classes,) = (each.choices for each in every if each.choices)
    assert (classes[0], classes[-1], len(classes)) == ("HWB1", "HWB28", 28)
