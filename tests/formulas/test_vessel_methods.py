"""AASHTO's Methods I, II and III on a single class of vessel, where each has a closed form."""

import math
from dataclasses import replace

import numpy as np
import pytest

from searoom.models.vessels import method1, method2
from searoom.models.vessels.elements import Crossing, Dolphin, Fleet, Pier, Rules, Waterway
from searoom.models.vessels.method3 import Appraisal, Measure
from tests.formulas.closed_forms import FOOT, KIP, NAN, Phi, array, close

SHIP = {"transits": 1000, "loa": 100, "beam": 20, "draught": 8, "deadweight": 1e7, "displacement": 1.2e7, "speed": 4}
FORCE = 8.15 * 4 / FOOT * 100 * KIP
COLLISIONS = 1000 * 0.6e-4 * (Phi(1.15) - Phi(0.85))
PIER = Pier("P", 100, 10, resistance=0.55 * FORCE)


def struck(pier=PIER, waterway=None, rules=None, **ship):
    crossing = Crossing(Fleet.of(**SHIP | ship), (pier,), waterway or Waterway(), rules or Rules())
    return method2.strikes(crossing, pier)


def test_the_frequency_of_collapse_is_the_product_of_its_terms():
    found = struck(replace(PIER, protected=0.25, dolphins=(Dolphin(45, 60),)), Waterway(correction=2))
    expected = COLLISIONS * 2 * 0.75 * (1 - (Phi(1) - 0.5))
    assert found.collisions == close([expected])
    assert found.collapses == close([expected * 0.05])
    assert struck(barge=True).collisions == close([2 * COLLISIONS])
    both = Crossing(Fleet.of(**SHIP), (PIER, replace(PIER, position=-100, resistance=0), replace(PIER, depth=1)))
    assert method2.frequencies(both) == close([2 * COLLISIONS, 1.05 * COLLISIONS])
    assert method2.LIMITS == {"critical": 1e-4, "typical": 1e-3}


def test_a_fleet_sails_square_through_the_origin_half_each_way_unless_told():
    fleet = Fleet.of(loa=[1, 2]).take([1])
    assert [fleet.path, fleet.angle, fleet.direction, fleet.barge, fleet.loa] == [0, 0, 0, False, 2]
    assert (fleet.barge.dtype, fleet.loa.dtype) == (bool, float)
    assert struck(angle=math.acos(0.8)).offset == close([80])


def test_an_unknown_resistance_matters_only_where_vessels_strike():
    assert struck(Pier("P", 100, 10, depth=9), draught=[8, 10]).collapses == close([NAN, 0])


def test_the_cut_off_is_at_three_lengths_from_a_piers_centre_or_a_spans_end():
    paths = {"path": [0, -1, -5, -6]}
    assert struck(Pier("P", 300, 10), **paths).reaches.tolist() == [True, False, False, False]
    assert struck(Pier("S", 300, 10, clearance=5), **paths).reaches.tolist() == [True, True, True, False]
    assert struck(Pier("P", 300, 10), rules=Rules(cut_off=False), **paths).reaches.all()


def test_speed_falls_from_the_channels_edge_to_three_lengths():
    found = method2.impact_speed(array(5, 5, 5, 0.5), 1, array(50, 150, 400, 50), array(100), 100)
    assert found == close([5, 4, 1, 1])
    channel, pier = Waterway(channels=((-50, 50),)), Pier("P", -180, 10)
    assert struck(pier, channel).speed == close([2])
    assert struck(pier, channel, Rules(spread=350)).speed == close([2])
    assert struck(pier, channel, Rules(spread=350, spread_sets_ramp=True)).speed == close([3.5])
    assert struck(rules=Rules(spread=50)).geometric == close([Phi(2.3) - Phi(1.7)])


def test_grounding_and_passing_under():
    fleet = Fleet.of(draught=[8, 8.5, 9.5, NAN])
    assert method2.grounds(fleet, replace(PIER, depth=8)).tolist() == [False, True, True, False]
    assert method2.can_reach(fleet, replace(PIER, depth=8)).tolist() == [True, False, False, True]
    assert method2.can_reach(fleet, replace(PIER, depth=8), 1).tolist() == [True, True, False, True]
    assert [method2.grounds(fleet, replace(PIER, depth=depth))[3] for depth in (0, 0.5)] == [True, False]
    assert not struck(replace(PIER, depth=7.5)).reaches[0]
    fleet = Fleet.of(air_draught=[20, 21, NAN, NAN], passed_under=[NAN, NAN, 20, 21])
    span = replace(PIER, clearance=20)
    assert method2.can_reach(fleet, span).tolist() == [False, True, False, True]
    assert method2.can_reach(fleet, replace(span, open_clearance=50)).tolist() == [False, True, True, True]


def test_spans_fenders_and_wide_barges():
    assert struck(replace(PIER, clearance=10)).impact.force == close([0.19 * FORCE])
    energy = 1.25 * 1.2e7 * 8
    assert struck(replace(PIER, fender=energy), speed=[4, 4.1]).collisions == close([0, COLLISIONS])
    assert struck(speed=0).collisions == close([COLLISIONS])
    wide = struck(barge=True, barge_beam=[10, 20]).impact.force
    assert wide[0] == wide[1]


def test_the_resistance_that_meets_a_limit():
    def required(allowed, force=(9e6, NAN, 1e6)):
        return method2.required_resistance(array(0.01, 0, 0.01), array(*force), allowed)

    assert required(5e-4) == close(0.55 * 9e6)
    assert required(0.02) == 0
    assert required(0.02 - 1e-9) == close(0.01, 0.2)
    assert math.isnan(required(5e-4, (NAN, 1, 1)))
    assert method2.required_resistance(array(0), array(1), 0) == 0


def test_a_rise_in_the_water():
    crossing = Crossing(Fleet.of(passed_under=30), (replace(PIER, depth=5, clearance=20),))
    risen = method2.at_water_level(crossing, 2)
    assert (risen.piers[0].depth, risen.piers[0].clearance, risen.fleet.passed_under) == (7, 18, 28)


def test_how_many_larger_vessels_method_one_allows():
    found = [method1.allowed_larger(passages, kind) for kind in ("critical", "typical") for passages in (100, 1e4)]
    assert found == close([5, 50, 10, 200])


@pytest.mark.parametrize(
    ("fleet", "barge", "expected"),
    [
        ({"deadweight": [1, 3, 2], "transits": [2000, 50, 1]}, False, 2),
        ({"deadweight": [1, 3, 2], "transits": [2000, 51, 1]}, False, 1),
        ({"deadweight": [1, 3, 2], "transits": [2000, 50, 0]}, False, 0),
        ({"deadweight": [2, 1, 3], "transits": [2000, 1, 0]}, False, 0),
        ({"deadweight": [1, 3, 2], "transits": [2000, 500, 500], "path": [0, 900, 0]}, False, 2),
        ({"deadweight": [1, 3, 9], "transits": [100, 10, 900], "barge": [False, False, True]}, False, 1),
        ({"deadweight": [2, 2, 2], "speed": [3, 5, 4]}, False, 1),
        ({"deadweight": [3, 2, 1], "displacement": [1, 3, 2], "barge": True}, True, 1),
        ({"deadweight": [1, NAN]}, False, None),
        ({"deadweight": [1, NAN], "transits": [1, 0]}, False, 0),
        ({}, True, None),
        # A hundred halves a year, each a little over a half in floating point, are still fifty.
        ({"deadweight": [2] * 100 + [1], "transits": [np.nextafter(0.5, 1) + 1e-14] * 100 + [2000]}, False, 100),
    ],
)
def test_the_design_vessel(fleet, barge, expected):
    assert method1.design_vessel(Fleet.of(**SHIP | fleet), struck(**fleet), "critical", barge=barge) == expected


def test_a_measure_changes_only_what_it_states():
    pier, fleet = replace(PIER, protected=0.2, depth=9, resistance=0, fender=0), Fleet.of(**SHIP)
    nothing = Measure(frozenset("P"), 1)
    assert replace(nothing.applied_to(pier), protected=0.2) == pier
    assert nothing.applied_to(pier).protected == close(0.2)
    assert nothing.imposed_on(fleet).transits == 1000
    measure = Measure(frozenset("P"), 1, 0.5, (Dolphin(1, 2),), 7, 3, 11, 2.5, 0.25)
    changed = measure.applied_to(pier)
    assert (changed.protected, changed.fender, changed.depth, changed.resistance) == close([0.6, 7, 3, 11])
    assert changed.dolphins == (Dolphin(1, 2),)
    assert (measure.imposed_on(fleet).speed, measure.imposed_on(fleet).transits) == (2.5, 250)


def test_the_cheapest_set_of_measures():
    crossing = Crossing(Fleet.of(**SHIP), (PIER, replace(PIER, name="Q")))
    measures = [Measure(frozenset("P"), 5, protected=1), Measure(frozenset("Q"), 2, protected=1)]
    appraisal, each = Appraisal(crossing, measures), 0.05 * COLLISIONS
    assert appraisal.collapses([1]) == close([each, 0])
    assert [appraisal.cheapest_within(share * each) for share in (3, 1.5, 0, -1)] == [(), (1,), (0, 1), None]
