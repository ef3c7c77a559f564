"""One bridge from its study and the inventory, and its shaking from a hazard curve or a rupture."""

import math

import numpy as np
import pytest

from searoom.analyses.bridge_sustainability.settings import Settings
from searoom.evaluation.notes import Notes
from searoom.models.seismic import campbell_bozorgnia
from searoom.subjects.bridges.loading import load_bridge, shaking_every
from searoom.subjects.bridges.one_bridge import OneBridge
from searoom.subjects.bridges.products import HazusBridge
from searoom.subjects.bridges.shaking import site_shaking
from tests.formulas.closed_forms import NAN, array, close
from tests.formulas.earthquakes.cases import (
    CURVES,
    DECK,
    KM,
    assert_warns,
    inputs_of,
    inventory,
    made,
    official_hazard,
    power_law,
    refused,
    says,
)

LISTED = {"sa1": "0.3 g", "inventory": "nbi", "inventory_id": "7", "year": 2020}
STATED = {"pga": "0.3 g", "age": "10 yr", "bridge": DECK, "fragility": {"curves": CURVES}}


def listed(structure=None, **written):
    inputs = inputs_of(datasets={"nbi": inventory(structure or {})})
    return load_bridge(made(Settings, **LISTED | written), inputs, notes := Notes()), notes


def test_the_inventory_gives_what_the_study_leaves_out():
    bridge, notes = listed({"skew_deg": 20}, bridge={"width": "12 m"})
    assert (bridge.name, bridge.position) == ("Main St over Mill Creek (7)", (-100, 40))
    assert (bridge.length, bridge.width, bridge.daily_traffic, bridge.detour_length) == (50, 12, 2000, 4)
    assert (bridge.truck_share, bridge.age, bridge.inventory_age) == (0.25, 60, 60)
    assert (bridge.hazus, bridge.screening_only) == (HazusBridge("HWB5", 3, 20), None)
    assert notes.unused == ["fragility.hazus.spans", "fragility.hazus.skew", "costs.truck_share"]
    assert len(notes.assumptions) == 1
    assert not says(notes.assumptions, "width")
    assert_warns(notes)


DOUBTFUL = {"skew_varies": True, "detour_capped": True, "year_reconstructed": 1999}


def test_doubtful_values_of_the_inventory_are_pointed_out_where_they_are_used():
    bridge, notes = listed(DOUBTFUL, year=1960)
    assert (bridge.age, bridge.screening_only) == (0, "rebuilt")
    assert_warns(notes, "taken as 45°", "longest detour", "screening only at Main St")
    own = {"bridge": {"detour_length": "1 km"}, "fragility": {"curves": CURVES | {"intensity": "Sa(1.0)"}}}
    bridge, notes = listed(DOUBTFUL, **own, year=None, age="5 yr")
    assert (bridge.age, bridge.inventory_age, bridge.hazus) == (5, None, None)
    assert not says(notes.assumptions, "Hazus")
    assert_warns(notes)


def test_the_oldest_bridge_is_200():
    assert listed(year=2160)[0].age == 200


@pytest.mark.parametrize(
    ("structure", "written", "message"),
    [
        ({}, {"year": 1959}, "between 0 and 200"),
        ({}, {"year": 2161}, "between 0 and 200"),
        ({}, {"year": None}, "give the `year`"),
        ({"year_built": NAN}, {}, "no year built"),
        ({"traffic_per_d": NAN}, {}, "bridge.daily_traffic: the inventory does not give"),
        ({"is_culvert": True}, {}, "no Hazus class"),
        ({}, {"inventory_id": "8"}, "inventory_id: '8' is not in the inventory"),
    ],
)
def test_what_the_inventory_cannot_give_is_asked_for(structure, written, message):
    with refused(message):
        listed(structure, **written)


def test_a_bridge_without_an_age_is_new():
    class Alone(OneBridge):
        OWN_SET = "dong-2016-ch2"

    written = {"bridge": DECK, "fragility": {"hazus": {"class": "HWB1"}}}
    bridge = load_bridge(made(Alone, **written), inputs_of(), notes := Notes())
    assert (bridge.age, bridge.truck_share) == (0, 0.12)
    assert says(notes.assumptions, "taken as new")
    assert_warns(notes, "screening only at this bridge (long span)")
    assert [made(Alone, **written, inventory="a", inventory_id="1", year=y).year for y in (1800, 2300)] == [1800, 2300]


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"inventory": "nbi"}, "needs the bridge's `inventory_id`"),
        ({"bridge": {"length": "5 m"}}, "needs `width`, `daily_traffic`, `detour_length`"),
        ({"fragility": {"hazus": {"spans": 2}}}, "needs its `class`"),
        ({"year": 2020}, "only with an `inventory`"),
        ({"inventory": "nbi", "inventory_id": "7", "year": 2301}, "2,?300"),
        ({"site": "a"}, "only with `hazard`"),
        ({"fragility": {}}, "or take it from an `inventory`"),
        ({"demands": "runs"}, "not `demands` and `fragility.curves` together"),
        ({"demands": "runs", "fragility": {"dispersion": 0.5}}, "Fitted demands have their own"),
    ],
)
def test_a_bridge_needs_its_deck_and_one_fragility(written, message):
    with pytest.raises(ValueError, match=message):
        made(Settings, **STATED | written)


@pytest.mark.parametrize(
    ("own", "takes"), [({}, True), ({"fragility": {"hazus": {"spans": 2}}}, True), ({"demands": "runs"}, False)]
)
def test_an_assets_fragility_is_taken_only_by_the_same_route(own, takes):
    assets = {"Mill": {"fragility": {"hazus": {"class": "HWB5"}}}}
    assert (("fragility",) in Settings.taken({"asset": "Mill"} | own, assets, {})) == takes


def every(years, hazard=None, **written):
    settings = made(Settings, **STATED | {"pga": None, "hazard": "h", "return_period": f"{years} yr"} | written)
    inputs, notes = inputs_of(analyses={"h": hazard or official_hazard(*power_law())}), Notes()
    return shaking_every(years, settings, load_bridge(settings, inputs, notes), inputs, notes), notes


def test_shaking_is_read_from_the_curve_of_the_site_or_the_nearest_official_one():
    levels, rates = power_law()
    hazard = official_hazard(levels, [rates, 4 * rates], positions=[(-100, 40), (-101, 40)])
    assert every(2500, hazard, site="Curve 1")[0] == close(1)
    level, notes = every(2500, hazard, position=[-100, 40 + 8 * KM])
    assert level == close(0.5)
    assert says(notes.assumptions, "at the site 'the bridge'")
    assert_warns(notes, "more than 5 km from the bridge")


@pytest.mark.parametrize(
    ("years", "intensity", "written", "message"),
    [
        (100, "Sa(1.0)", {"site": "Curve 0"}, "the hazard is in Sa"),
        (100, "PGA", {}, "^hazard: .*neither a name nor a position"),
        (100, "PGA", {"site": "Mill", "position": [-100, 40]}, "^site: .*none is named 'Mill'"),
        (1e9, "PGA", {"site": "Curve 0"}, "^return_period: .*does not span"),
    ],
)
def test_a_hazard_that_does_not_serve_the_bridge(years, intensity, written, message):
    with refused(message):
        every(years, official_hazard(*power_law(), intensity), **written)


def test_shaking_from_a_rupture_scatters_lognormally_about_its_median():
    median = campbell_bozorgnia.median(7, 12_000, 400, "PGA")
    assert site_shaking(array(7), 12, 400, "PGA", None, Notes()) == close([median])
    scattered = site_shaking(array(7), 12, 400, "PGA", array(2), Notes())
    assert scattered == close([median * math.exp(2 * math.hypot(0.478, 0.219))])


@pytest.mark.parametrize(
    ("magnitudes", "distance", "vs30", "warnings"),
    [
        ([4, 8.5], 200, 150, ()),
        ([7] * 99 + [9], 0, 1500, ()),
        ([7] * 98 + [9], 201, 149, ("magnitude", "distance", "Vs30")),
        ([3.9], 10, 1501, ("magnitude", "Vs30")),
    ],
)
def test_more_than_one_sample_in_a_hundred_beyond_the_models_range(magnitudes, distance, vs30, warnings):
    site_shaking(np.array(magnitudes), distance, vs30, "PGA", None, notes := Notes())
    assert_warns(notes, *warnings)
