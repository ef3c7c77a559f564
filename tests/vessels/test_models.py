import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from searoom.models.vessels import aberrancy, alternatives, impact, lanes, method1, method2, sizes
from searoom.models.vessels.dolphins import shielded_share
from searoom.models.vessels.elements import Crossing, Dolphin, Fleet, Pier, Rules, Waterway
from searoom.models.vessels.growth import observed_growth
from searoom.models.vessels.method3 import Appraisal, Measure
from searoom.validation.cases.bridge_collision import worked_crossing

ONE = np.ones(1)


def shield(*dolphins, direction=1, energy=1e6):
    return shielded_share(dolphins, 0 * ONE, direction * ONE, energy * ONE)[0]


def covering(low, high, **more):
    """A dolphin that covers these approach angles, in degrees, for a vessel of no beam."""
    half = math.radians(high - low) / 2
    return Dolphin(200 * math.sin(half), 100, 1, angle=math.radians(low) + half, **more)


def test_dolphins_on_one_side_unite_their_sectors():
    assert shield(covering(-15, 15), covering(0, 30), covering(5, 10)) == pytest.approx(norm.cdf(1) - norm.cdf(-0.5))
    apart = norm.cdf(-0.5) - norm.cdf(-1) + norm.cdf(2) - norm.cdf(1)
    assert shield(covering(30, 60), covering(-30, -15)) == pytest.approx(apart)


def test_a_dolphin_shields_only_its_own_side_and_what_it_can_stop():
    dolphin, whole = covering(-30, 30, capacity=5e6), 2 * norm.cdf(1) - 1
    assert [shield(dolphin, direction=sign) for sign in (1, 0, -1)] == pytest.approx([whole, whole / 2, 0])
    assert shield(dolphin, energy=6e6) == shield(dolphin, energy=math.nan) == 0


def test_collapse_probability():
    ratios = np.array([0, 0.05, 0.1, 0.55, 1, 3])
    assert impact.collapse_probability(ratios, np.ones(6)) == pytest.approx([1, 0.55, 0.1, 0.05, 0, 0])
    assert np.isnan(impact.collapse_probability(math.nan, ONE)).all()


def test_the_barge_force_has_no_step_and_scales_with_the_width_ratio():
    knee = impact.BARGE_ELASTIC_CRUSH
    assert impact.barge_force(knee * 0.999) == pytest.approx(impact.barge_force(knee), rel=0.01)
    tow = Fleet.of(barge=True, displacement=7.2e6, draught=2.65, barge_beam=70 * impact.FOOT)
    found = impact.head_on(tow, 2.23803 * ONE, 14, barge_width_ratio=True)
    assert found.force[0] / 1e6 == pytest.approx(2 * (6.001 + 1.605 * 2.6757 / 2), rel=1e-3)


def test_a_span_takes_the_mast_the_deckhouse_or_the_bow():
    ship = Fleet.of(deadweight=50e6, air_draught=45, deckhouse_height=30, bow_height=12, bow_depth=20)
    shares = [impact.span_force_share(ship, clearance, 6)[0] for clearance in (40, 20, 8, 1)]
    assert shares == pytest.approx([0.015, 0.15, 0.2, 0.3])
    assert [method2.can_reach(ship, Pier("", 0, 9, clearance=height))[0] for height in (44, 46)] == [True, False]


def test_a_ship_grounds_on_its_low_bound_and_by_the_stated_margin():
    ships = Fleet.of(draught=12, grounding_draught=[12, 8.5, 4, math.nan])
    assert list(method2.can_reach(ships, Pier("", 0, 9, depth=8))) == [False, False, True, True]
    assert list(method2.can_reach(ships, Pier("", 0, 9, depth=8), 0.6)) == [False, True, True, True]
    assert not method2.can_reach(ships, Pier("", 0, 9, depth=0)).any()


def test_a_vessel_slows_from_the_edge_of_its_own_channel_and_not_at_all_outside_one():
    ships = Fleet.of(transits=1, loa=100, beam=15, speed=5, path=[0, 60, 400])
    found = method2.strikes(Crossing(ships, (), Waterway(1, 1, ((-50, 50), (380, 500)))), Pier("", 180, 10))
    assert found.speed == pytest.approx([5 - 4 * 125 / 250, 5, 5 - 4 * 195 / 280])


def test_an_oblique_crossing_brings_the_piers_and_the_channel_edge_nearer():
    ship = Fleet.of(transits=1, loa=100, beam=10, angle=math.radians(60))
    found = method2.strikes(Crossing(ship, (), Waterway(channels=((-80, 80),))), Pier("", 200, 10))
    assert (found.geometric[0], found.edge[0]) == pytest.approx((norm.cdf(1.1) - norm.cdf(0.9), 40))


def test_a_spread_like_that_of_ais_hides_the_risk():
    narrow = replace(worked_crossing(), rules=Rules(spread=30, cut_off=False))
    assert method2.frequencies(narrow)[1] == pytest.approx(1.5e-8, rel=0.04)


def test_the_cut_off_follows_the_spread():
    crossing = Crossing(Fleet.of(transits=1, loa=90, beam=11), (), rules=Rules(spread=250))
    assert [method2.strikes(crossing, Pier("", y, 10)).reaches[0] for y in (749, 751)] == [True, False]


@given(st.lists(st.floats(1e5, 2e8), min_size=2, max_size=6), st.integers(0, 2))
def test_the_collapse_frequency_never_rises_with_resistance(resistances, index):
    crossing = worked_crossing()
    piers = (replace(crossing.piers[index], resistance=each) for each in sorted(resistances))
    frequencies = [method2.frequencies(replace(crossing, piers=(pier,)))[1] for pier in piers]
    assert (np.diff(frequencies) <= 0).all()


def test_the_region_follows_the_distance_to_the_bend():
    assert [aberrancy.region_at(distance) for distance in (0, 914, 915)] == ["bend", "transition", "straight"]
    assert aberrancy.corrections("bend", math.radians(45), 0, 0.5, "low").product == pytest.approx(2 * 1.9719, rel=1e-4)


@given(st.lists(st.floats(1e5, 5e8), min_size=1, max_size=8), st.floats(1e-7, 1e-3))
def test_the_required_resistance_is_the_least_that_meets_the_share(forces, allowed):
    collisions, forces = np.full(len(forces), 2e-3), np.array(forces)
    needed = method2.required_resistance(collisions, forces, allowed)
    assert method2.collapse_frequency(collisions, forces, needed + 1) <= allowed
    assert method2.collapse_frequency(collisions, forces, needed - 1) > allowed


@pytest.mark.parametrize(("importance", "expected"), [("critical", 1), ("typical", 2)])
def test_the_design_vessel_is_the_smallest_that_few_exceed(importance, expected):
    ships = Fleet.of(transits=[50, 100, 900, 2000], loa=200, beam=30, speed=4, deadweight=[9e7, 6e7, 3e7, 1e7])
    found = method2.strikes(Crossing(ships, ()), Pier("", 100, 10))
    assert method1.design_vessel(ships, found, importance, barge=False) == expected
    assert method1.design_vessel(ships, found, importance, barge=True) is None


def test_the_cheapest_set_is_not_the_one_with_the_best_ratios():
    def island(cost, *piers):
        return Measure(frozenset(piers), cost, protected=1)

    appraisal = Appraisal(
        worked_crossing(), [island(1, "P3"), island(5, "P1", "P2", "P3"), island(3, "P1"), island(3, "P2")]
    )
    assert appraisal.cheapest_within(1e-4) == (1,)
    assert appraisal.cheapest_within(1.5e-4) == (0, 3)
    assert appraisal.cheapest_within(1e-3) == ()
    assert Appraisal(worked_crossing(), [island(1, "P3")]).cheapest_within(1e-4) is None


def test_the_branches_of_the_eurocode_forces_meet():
    mass = 2 * 0.21e6 / 1.1
    assert alternatives.eurocode_inland_force(mass, 0.999) == pytest.approx(
        alternatives.eurocode_inland_force(mass, 1.001), rel=0.015
    )
    mass = 2 * 1425e6 * 0.6**2.6 / 1.05
    below, above = (alternatives.eurocode_seagoing_force(mass, speed, 165) for speed in (0.999, 1.001))
    assert below == pytest.approx(above, rel=0.01)
    assert alternatives.eurocode_class("inland", 1.2e6) == ("IV", 5e6, 2.5e6)


def test_sizes_replace_what_no_ship_could_have():
    found = sizes.estimate("bulk_carrier", 109.521, np.array([np.nan, 1.0]), np.array([25.0, 7.85139 / 2]))
    assert found.deadweight == pytest.approx(1e7, rel=1e-4)
    assert list(found.draught_known) == [False, True]
    assert found.displacement == pytest.approx([11764.7e3, 11764.7e3 / 2], rel=1e-4)


def test_separate_lanes_are_found_and_one_lane_is_left_whole():
    rng = np.random.default_rng(1)
    assert len(lanes.lane_borders(rng.normal(500, 60, 3000))) == 0
    first, second = lanes.lane_borders(
        np.concatenate([rng.normal(at, 25, n) for at, n in ((200, 900), (500, 80), (900, 400))])
    )
    assert 260 < first < 450 < 560 < second < 840


def test_growth_needs_five_whole_years():
    years = np.arange(2015, 2021)
    days = np.array([365, 365, 365, 365, 365, 100])
    assert observed_growth(years, days * 1.03 ** (years - 2015), days) == pytest.approx(0.03)
    assert observed_growth(years[1:], days[1:], days[1:]) is None
