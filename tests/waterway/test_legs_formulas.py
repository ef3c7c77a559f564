"""The geometry and formulas of waterway legs, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import integrate, stats

from searoom.geo import contours
from searoom.geo.sweep import Edges, Sweep
from searoom.models.constants import KNOT, YEAR
from searoom.models.waterways import collisions, lanes, layout, proposal, strikes
from searoom.models.waterways.lanes import Part
from searoom.models.waterways.network import ACCIDENTS, Flow, Network, Waypoint
from searoom.models.waterways.rerouting import rerouted
from searoom.validation.cases.waterway_legs import ships

SHIPS = ships(("cargo", 1000, 10, 100, 30, 6, 20, 1))
RULES = strikes.Rules(
    dict.fromkeys(ACCIDENTS, 1.0), 240, lambda _: 1.0, 0.5, {0: 1}, lambda t: np.exp(-t / 3600), 0.7, 7, 3
)
EVEN = (Part(1, 0, 500, uniform=True),)


def network(places, legs, routes=None, lane=EVEN, **more):
    flows = [Flow(f"{a}{b}", *way, SHIPS, lane, **more) for a, b in legs for way in ((a, b), (b, a))]
    return Network(tuple(Waypoint(str(n), complex(p)) for n, p in enumerate(places)), tuple(flows), routes or {})


def chart(*areas):
    return strikes.Chart(*map(np.array, zip(*((shapely.box(*box), *rest) for box, *rest in areas), strict=True)))


def total(found, cause):
    return sum(each.frequency.sum() for each in found if each.cause == cause)


def test_a_ray_stops_at_the_union_of_the_chosen_polygons_and_may_start_in_a_hole():
    ring = shapely.box(0, -5, 30, 5).difference(shapely.box(10, -2, 20, 2))
    shapes = np.array([ring, shapely.box(25, -5, 40, 5).reverse(), shapely.box(50, -5, 60, 5)])
    sweep = Sweep(Edges.of(shapes), 0j, 1 + 0j, np.array([0.0, 9.0]))
    starts = np.array([-4.0, 12, 27, 35, 45, 70, -4])
    distance, met, inside = sweep.first_met(np.array([True, True, True]), np.array([0] * 6 + [1]), starts)
    assert distance.tolist() == [4, 8, np.inf, np.inf, 5, np.inf, np.inf]
    assert met[[0, 1, 4]].tolist() == [0, 0, 2]
    assert inside.tolist() == [False, False, True, True, False, False, False]
    assert sweep.first_met(np.array([False, True, True]), np.array([0]), starts[:1])[0] == 29


@pytest.mark.parametrize("one", [Part(1, 100, 40), Part(1, 60, 90, uniform=True)])
@pytest.mark.parametrize("other", [Part(1, -30, 70), Part(1, -20, 50, uniform=True)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_probability_of_a_collision_course_is_the_integral_over_both_lanes(one, other, sign):
    first, second = (
        stats.uniform(p.centre - p.spread, 2 * p.spread) if p.uniform else stats.norm(p.centre, p.spread)
        for p in (one, other)
    )
    z = first.ppf((np.arange(20000) + 0.5) / 20000)
    expected = np.mean(second.cdf(-sign * z + 25) - second.cdf(-sign * z - 25))
    assert lanes.on_collision_course((one,), (other,), 25.0, opposed=sign > 0) == pytest.approx(expected, rel=1e-3)


def test_two_straight_routes_cross_four_times():
    cross = network(
        [0, -5000, 5000, 5000j, -5000j], [(1, 0), (0, 2), (3, 0), (0, 4)], {(0, 2): 1, (3, 1): 1, (4, 6): 1, (7, 5): 1}
    )
    found = [pairs for pairs in collisions.pairs(cross) if pairs.accident not in ("head_on", "overtaking")]
    assert [(pairs.accident, pairs.angle) for pairs in found] == [("crossing", 90)] * 4
    assert found[0].candidates.item() == pytest.approx(1000**2 * 2 * (100 + 30) / (10 * KNOT) / YEAR)


def test_widening_by_half_the_beam_makes_a_pile_of_10_m_four_times_the_target():
    leg, pile = network([0, 4000], [(0, 1)]), chart(((2000, 100, 2010, 110), True, 0))
    assert total(strikes.powered(leg, 0, pile, RULES), "direct") == pytest.approx(1000 * 10 / 1000)
    assert total(strikes.powered(leg, 0, pile, replace(RULES, widen=True)), "direct") == pytest.approx(40)
    narrow = network([0, 4000], [(0, 1)], powered_width=210)
    assert total(strikes.powered(narrow, 0, pile, RULES), "direct") == pytest.approx(5)


@pytest.mark.parametrize(
    ("onward", "more", "share"),
    [
        (9000 + 5000j, {"extension": 1001}, 1),
        (9000 + 5000j, {"extension": 999}, 0),
        (9000 + 250j, {"extension": 1001}, 0.4),
        (9000 + 270j, {"extension": 1001, "reductions": {"grounding_missed_turn": 4}}, 0.25),
        (9000 + 5000j, {"extension": 1001, "check_interval": 120}, math.exp(-1000 / (10 * KNOT * 240))),
    ],
)
def test_a_missed_turn_decays_with_the_time_to_the_shore(onward, more, share):
    bend = network([0, 4000, onward], [(0, 1), (1, 2)], {(0, 2): 0.6}, **more)
    found = strikes.powered(bend, 0, chart(((5000, -900, 6000, 900), False, 0)), RULES)
    assert total(found, "missed_turn") == pytest.approx(share * 1000 * math.exp(-1000 / (10 * KNOT * 240)))


def test_a_shoal_counts_for_the_share_of_the_tide_in_which_it_is_too_shallow():
    leg, shoal = network([0, 4000], [(0, 1)]), chart(((2000, 0, 2100, 900), False, 5))
    found = strikes.powered(leg, 0, shoal, replace(RULES, water_levels=(0, 1, 1.01, 2)))
    assert total(found, "direct") == pytest.approx(1000 * 0.5 * 0.5)


@pytest.mark.parametrize(
    ("shelf", "depth", "bearing", "share"), [(310, 42, 0, 0.3), (290, 42, 0, 1), (310, 43, 0, 1), (310, 42, 180, 0)]
)
def test_drift_onto_a_lee_shore_with_and_without_room_to_anchor(shelf, depth, bearing, share):
    coast = chart(((-9e3, -9e3, 9e3, -2000), False, -np.inf), ((-9e3, -9e3, 9e3, shelf - 2000), False, depth))
    found = strikes.adrift(network([0, 4000], [(0, 1)]), 0, coast, replace(RULES, rose={bearing: 1}))
    adrift = integrate.quad(lambda d: math.exp(-d / 0.5 / 3600) / 1000, 1500, 2500)[0]
    assert total(found, "drift") == pytest.approx(share * 1000 * 4000 / (10 * KNOT * YEAR) * adrift, rel=1e-3)


def test_rerouting_keeps_every_ship_and_sends_them_on_from_the_new_legs():
    before = network(
        [0, 1000, 3000, 4000, 2000 + 900j], [(0, 1), (1, 2), (2, 3), (1, 4), (4, 2)], {(0, 2): 1, (2, 4): 1}
    )
    after = rerouted(before, [2], [6, 8], 0.25, lambda each: each.ship_type == "cargo")
    assert [flow.transits for flow in after.flows[::2]] == [1000, 750, 1000, 1250, 1250]
    assert after.routes == pytest.approx({(0, 2): 0.75, (0, 6): 0.25, (2, 4): 1, (6, 8): 0.2, (8, 4): 0.2})


def test_lines_are_joined_at_near_ends_and_split_where_they_cross_or_end_on_each_other():
    lines = [[0, 1000], [1020, 2000 + 500j], [500 - 400j, 500 + 400j], [200 + 30j, 200 + 900j]]
    places, legs = layout.joined([np.array(line, complex) for line in lines], 50)
    assert len(places) == 8
    assert [places[last] for _, last, line in legs if line == 0] == [200 + 30j, 500, 1000]
    assert [line for *_, line in legs] == [0, 0, 0, 1, 2, 2, 3]


def test_a_transit_counts_once_for_the_nearest_leg_and_only_on_its_course():
    corridors = layout.Corridors(np.array([0, 600j]), np.array([1000, 1000 + 600j]), np.array([2000, 2000]))
    middle, course = np.array([500 + 100j, 500 + 500j, 500 + 0j, 500 - 1200j]), np.radians([29, 180, 31, 0])
    found = corridors.transits(middle - 20 * np.exp(1j * course), middle + 20 * np.exp(1j * course))
    assert found["flow"][found["within"]].tolist() == [0, 3]
    assert found["offset"][found["within"]] == pytest.approx([-100, -100])
    assert found["step"][~found["within"]].tolist() == [3]


def test_proposed_legs_follow_the_middle_of_a_route_and_leave_out_a_lone_track():
    route, rng = np.array([0, 8000, 14000 + 6000j]), np.random.default_rng(1)
    tracks = [(route + 1j * rng.normal(0, 80))[:: (-1) ** n] for n in range(60)] + [np.array([9000j, 9000 + 9000j])]
    (line,) = proposal.proposed(tracks, 300)
    found, drawn = (shapely.LineString(np.column_stack([each.real, each.imag])) for each in (line, route))
    assert found.length == pytest.approx(drawn.length, rel=0.03)
    assert drawn.buffer(75).contains(found.intersection(shapely.box(300, -999, 13700, 9999)))


def test_contours_of_a_slope_take_the_shallower_edge_of_each_band():
    soundings = np.array([0, 1000, 1000j, 1000 + 1000j, 500 + 500j])
    shapes, levels = contours.depth_areas(*contours.gridded(soundings, soundings.real / 100), 2)
    assert levels[:5].tolist() == [0, 2, 4, 6, 8]
    assert shapely.bounds(shapes[:4])[:, 2] == pytest.approx([200, 400, 600, 800], abs=55)
    nodes = np.add.outer([0, 1000j], np.linspace(0, 1000, 11))
    assert shapely.area(contours.depth_areas(nodes, nodes.real / 100, 2)[0][:4]) == pytest.approx([2e5, 4e5, 6e5, 8e5])
