"""Forces and probabilities: AASHTO LRFD article 3.14 in its US units, and EN 1991-1-7, Annex C."""

import math

import pytest

from searoom.models.vessels import aberrancy, alternatives, impact
from searoom.models.vessels.elements import Fleet
from tests.formulas.closed_forms import FOOT, INF, KIP, KNOT, NAN, array, close

SHORT_TON = 2000 * 0.45359237


def barge_feet(joules):
    return 10.2 * (math.sqrt(1 + joules / (KIP * FOOT) / 5672) - 1)


@pytest.mark.parametrize(("density", "factor"), [("low", 1.0), ("average", 1.3), ("high", 1.6)])
@pytest.mark.parametrize(("region", "bend"), [("straight", 1), ("transition", 4 / 3), ("bend", 5 / 3)])
def test_corrections_for_a_bend_of_30_degrees(region, bend, density, factor):
    found = aberrancy.corrections(region, math.pi / 6, 2 * KNOT, 0.5 * KNOT, density)
    assert found == close([bend, 1.2, 1.5, factor])
    assert found.product == close(bend * 1.8 * factor)


def test_a_transition_is_within_3000_feet_of_the_bend():
    regions = [aberrancy.region_at(metres) for metres in (0, 0.5, 914.4, 914.5)]
    assert regions == ["bend", "transition", "transition", "straight"]


def test_mass_coefficient_follows_the_clearance_under_the_keel():
    assert impact.mass_coefficient(array(10.5, 11, 13, 15, 30, NAN), 10) == close([1.25, 1.25, 1.15, 1.05, 1.05, 1.25])


def test_the_standard_hopper_barge():
    assert close([59.436, 10.668, 1700 * SHORT_TON, 200 * SHORT_TON, 2.65176, 0.51816]) == impact.HOPPER_BARGE


def test_a_ship_head_on_and_at_rest():
    fleet = Fleet.of(draught=[10, 10, 10], displacement=5e7, deadweight=4e7)
    found = impact.head_on(fleet, array(10 * FOOT, 0, 1e-8), 20)
    energy, force = 1.05 * 5e7 * 3.048**2 / 2, 8.15 * 10 * 200 * KIP
    assert found.energy[:2] == close([energy, 0])
    assert found.force[:2] == close([force, 0])
    assert found.crush == close(1.54 * energy / force * array(1, 0, 1e-8 / 3.048))


def test_a_barge_bow_is_elastic_below_0_34_feet():
    assert impact.barge_crush(3 * 5672 * KIP * FOOT) == close(10.2 * FOOT)
    assert impact.barge_force(array(0.33, 0.34, 2) * FOOT) / KIP == close([4112 * 0.33, 1349 + 110 * 0.34, 1569])


def test_the_width_ratio_is_off_unless_asked_for():
    fleet = Fleet.of(barge=True, draught=2, displacement=4e6, barge_beam=[70 * FOOT, NAN])
    feet = barge_feet(1.05 * 4e6 * 9 / 2)
    plain, wide = impact.head_on(fleet, array(3, 3), 9), impact.head_on(fleet, array(3, 3), 9, True)
    assert plain.crush / FOOT == close([feet, feet])
    assert wide.crush / FOOT == close([feet / 2, feet])
    assert wide.force / KIP == close([2 * (1349 + 55 * feet), 1349 + 110 * feet])


def test_the_least_design_force_is_an_empty_barge_adrift():
    assert impact.least_design_force(0.77, 5) == close(0.684e6, 1e-3)
    shallow = 4112 * KIP * barge_feet(1.15 * 200 * SHORT_TON / 2)
    assert impact.least_design_force(1, 1.3 * 1.7 * FOOT) == close(shallow)


def test_a_span_takes_a_share_from_mast_deckhouse_or_bow():
    assert impact.deckhouse_share(array(NAN, 5e7, 1e8, 2e8)) == close([0.2, 0.15, 0.1, 0.1])
    fleet = Fleet.of(
        deadweight=5e7,
        deckhouse_height=[20, 21, NAN, 30, 30, 30, 20, 30],
        bow_height=[10, 10, NAN, 22, 40, 40, 20, 20.5],
        bow_depth=[8, 8, 8, 8, 8, 2, NAN, NAN],
    )
    assert impact.span_force_share(fleet, 20, 4) == close([0.015, 0.15, 0.15, 0.25, 0.5, 1, 0.015, 1])


def test_probability_of_collapse_and_its_inverse():
    ratios, probabilities = array(0, 0.05, 0.1, 0.55, 1), array(1, 0.55, 0.1, 0.05, 0)
    assert impact.collapse_probability(ratios * 7, 7.0) == close(probabilities)
    assert impact.ratio_for(probabilities) == close(ratios)
    assert impact.collapse_probability(array(0, NAN, NAN, 1, INF), array(0, 0, 1, NAN, 1)) == close([0, 0, NAN, NAN, 0])


@pytest.mark.parametrize("megajoules", [0.1, 0.21, 0.22, 50])
def test_eurocode_inland_force(megajoules):
    expected = 10.95 * math.sqrt(megajoules) if megajoules <= 0.21 else 5 * math.sqrt(1 + 0.128 * megajoules)
    assert alternatives.eurocode_inland_force(megajoules * 1e6 / 0.55, 1.0) == close(expected * 1e6)


@pytest.mark.parametrize(("length", "energy"), [(0.5, 0.1), (0.5, 0.16), (0.5, 0.17), (0.5, 2), (1, 1)])
def test_eurocode_seagoing_force(length, energy):
    crushed = 210 * length * math.sqrt(energy + (5 - length) * length**1.6)
    expected = crushed if energy >= length**2.6 else 2.24 * 210 * math.sqrt(energy * length)
    assert alternatives.eurocode_seagoing_force(energy * 1425e6 / 0.525, 1.0, 275 * length) == close(expected * 1e6)


def test_eurocode_classes():
    assert alternatives.eurocode_class("inland", 1500e3) == ("IV", 5e6, 2.5e6)
    assert alternatives.eurocode_class("inland", 1501e3) == ("Va", 8e6, 3.5e6)
    assert alternatives.eurocode_class("sea", 1.01e8) is None
    # The worked ship of 190 m has about 180 m between perpendiculars.
    assert close(180, 0.005) == 190 * alternatives.PERPENDICULARS_RATIO


def test_davidson_and_consolazio():
    assert alternatives.dynamic_collapse_probability(array(0.5, 2)) == close([2.33e-6 * math.exp(6.5), 1])
    assert alternatives.round_pier_bow_yield(10 * FOOT) == close(1700 * KIP)
