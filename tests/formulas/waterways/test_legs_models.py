"""Lanes, routes, proposed legs and strikes, beyond the cases of tests/waterway/test_legs_formulas.py."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats

from searoom.models.waterways import collisions, lanes, layout, proposal, strikes
from searoom.models.waterways.lanes import Part
from searoom.models.waterways.network import ACCIDENTS, Flow, Network, Ships, Waypoint
from searoom.models.waterways.rerouting import rerouted
from tests.formulas.waterways.cases import YEAR, near


def ships(*classes):
    """Each class is transits, speed, beam and reduction."""
    transits, speed, beam, reduction = np.array(classes, float).T
    same = np.ones(len(classes))
    return Ships(np.array(list("ab")[: len(same)]), transits, speed, 100 * same, beam, 6 * same, 20 * same, reduction)


ONE, EVEN = ships((1000, 5, 30, 1)), (Part(1, 0, 500, uniform=True),)


def network(places, legs, routes=None, fleet=ONE, lane=EVEN, **more):
    flows = [Flow(f"{a}{b}", *way, fleet, lane, **more) for a, b in legs for way in ((a, b), (b, a))]
    return Network(tuple(Waypoint(str(n), complex(p)) for n, p in enumerate(places)), tuple(flows), routes or {})


def test_the_parts_of_a_lane():
    normal, flat, edges = (
        Part(0.6, 100, 20),
        Part(0.4, 100, 20, uniform=True),
        np.array([-100, -80, 90, 110, 280, 300.0]),
    )
    assert (normal.reach(), flat.reach()) == ((-20, 220), (80, 120))
    assert flat.masses(edges) == near([0, 0.1, 0.2, 0.1, 0])
    assert normal.masses(edges)[[0, 2, 4]] == near(0.6 * np.diff(stats.norm.cdf([-10, -9, -0.5, 0.5]))[[0, 2, 0]])
    assert normal.density(edges) == near(0.6 * stats.norm.pdf(edges, 100, 20))
    assert flat.density(np.array([79, 80, 121])) == near([0, 0.01, 0])
    assert lanes.on_collision_course((normal, flat), (Part(0.5, 0, 2000, True),), 10.0, opposed=True) == near(0.0025)


def test_a_lane_of_few_transits_is_at_least_30_m_wide_and_a_fitted_one_10():
    assert lanes.fitted(np.arange(9.0)) == (Part(1, 4, 30),) and lanes.fitted(np.full(20, 7.0)) == (Part(1, 7, 30),)
    assert lanes.fitted(np.array([-50.0, 70])) == (Part(1, 10, 60),)
    assert lanes.fitted(np.arange(10.0))[0][:3] == near((1, 4.5, 10))
    core = 300 + 20 * stats.norm.ppf((np.arange(100) + 0.5) / 100)
    normal, flat = lanes.fitted(np.r_[core, np.linspace(-600, 1000, 50)])
    assert flat[1:] == (200, 810, True) and normal[:3] == near((2 / 3, 300, 20), 0.06)


def test_each_pair_of_classes_on_a_leg_counts_once_with_the_geometric_mean_of_its_reductions():
    leg = network([0, 4000], [(0, 1)], fleet=ships((1000, 5, 30, 4), (300, 8, 10, 9)), reductions={"head_on": 2})
    leg = replace(leg, flows=(leg.flows[0], replace(leg.flows[1], reductions={"head_on": 8})))
    head_on, overtaking, _ = collisions.pairs(leg)
    # Two ships that spread evenly over 1,000 m are within 20 m with a chance of 1 − 0.98².
    pair = 4000 * 3e5 / YEAR * (1 - 0.98**2)
    assert head_on.frequencies({"head_on": 3})[0, 1] == near(3 * pair * 0.325 / 4 / 6)
    assert overtaking.frequencies({"overtaking": 3}) == near(np.array([[0, 3 * pair * 0.075 / 6], [0, 0]]))
    assert (head_on.angle, overtaking.angle) == (180, 0)


def at_junction(routes, third=5000j):
    junction = network([0, -5000, 5000, third], [(1, 0), (0, 2), (3, 0)], routes)
    return [(pairs.accident, pairs.candidates.item()) for pairs in collisions.pairs(junction) if pairs.angle % 180]


def test_routes_merge_bend_cross_or_keep_clear():
    square = 1e6 * 2 * 130 / 5 / YEAR
    assert at_junction({(0, 2): 0.5, (4, 2): 0.4}) == [("merging", near(0.2 * square))]
    assert at_junction({(0, 5): 1, (4, 1): 1}) == [("bend", near(square))]
    # Keeping to starboard, a ship from the north that turns east crosses westbound ships, and one that turns west none.
    assert at_junction({(3, 1): 1, (4, 2): 1}) == [("crossing", near(square))]
    assert at_junction({(0, 2): 1, (4, 1): 1}) == at_junction({(0, 2): 0, (4, 2): 1}) == []
    merging = [
        len(at_junction({(0, 2): 1, (4, 2): 1}, -5000 * np.exp(1j * math.radians(angle))))
        for angle in (9.9, 10, 170, 170.1)
    ]
    assert merging == [0, 1, 1, 0]


def test_a_turn_begins_at_three_degrees():
    shares = [
        network(
            [-900, 0, 900 * np.exp(1j * math.radians(turn))], [(0, 1), (1, 2)], {(0, 2): 0.75, (3, 1): 1}
        ).turning_share(0)
        for turn in (2.9, 3)
    ]
    assert shares == [0.25, 1]


def test_rerouting_moves_the_traffic_of_the_quietest_leg():
    before = network(
        [0, 1, 2, 3, 2j], [(0, 1), (1, 2), (2, 3), (0, 4), (4, 2)], {(0, 2): 0.4, (2, 4): 0.5, (7, 0): 0.2}
    )
    flows = list(before.flows)
    flows[2] = replace(flows[2], ships=ships((400, 5, 30, 1), (100, 5, 30, 1)))
    after = rerouted(replace(before, flows=tuple(flows)), [0, 2], [6, 8], 0.25, lambda each: each.ship_type == "a")
    assert [flow.transits for flow in after.flows[::2]] == [900, 400, 1000, 1100, 1100]
    assert after.routes == near({(0, 2): 1 / 3, (2, 4): 0.5, (8, 4): 50 / 1100, (6, 8): 1 / 11, (7, 0): 0.18})


def test_a_corridor_holds_half_its_width_each_side_and_notes_half_as_much_again():
    corridors = layout.Corridors(np.array([100j]), np.array([2000 + 100j]), np.array([400]))
    places = np.array([0, 2000, -1, 2001, 900 + 200j, 900 - 201j]) + 100j
    assert list(corridors.followed(places, np.full(6, -7 + 0j))) == [0, 0, -1, -1, 0, -1]
    found = corridors.transits(
        np.array([1600 + 120j, 900 + 400j, 900 + 401j]), np.array([0 + 280j, 1100 + 400j, 1100 + 401j])
    )
    assert (list(found["step"]), list(found["station"]), list(found["within"])) == (
        [0, 0, 1, 0],
        [0, 1, 1, 2],
        [True, True, False, True],
    )
    assert [*found["part"], *found["offset"]] == near([11 / 16, 3 / 8, 0.5, 1 / 16, 130, 80, -300, 30])


def test_lines_join_at_exactly_the_tolerance_and_a_leg_drawn_twice_counts_once():
    lines = [[0, 1000], [1050, 1060 + 900j], [1000, 0], [300 + 50j, 300 + 900j], [600 + 51j, 600 + 900j], [-300, -900]]
    places, legs = layout.joined([np.array(line, complex) for line in lines], 50)
    assert len(places) == 9 and [line for *_, line in legs] == [0, 0, 1, 3, 4, 5] and legs[2][0] == 1


def chart(*areas):
    return strikes.Chart(*map(np.array, zip(*((shapely.box(*box), *rest) for box, *rest in areas), strict=True)))


RULES = strikes.Rules(
    dict.fromkeys(ACCIDENTS, 0.5), 240, lambda _: 3.0, 0.5, {}, lambda t: np.exp(-t / 3600), 0.7, 7, 3
)


def test_where_a_ship_under_power_strikes():
    leg = network([700, 700 + 4000j], [(0, 1)], fleet=ships((1000, 5, 30, 4)), extension=900)
    found = chart(
        ((800, 2000, 810, 2010), True, 20), ((600, 4500, 620, 4510), False, 6), ((500, 900, 550, 910), True, 21)
    )
    direct, missed = strikes.powered(leg, 0, found, RULES)
    assert (direct.frequency.sum(), np.average(direct.place, weights=direct.frequency)) == near((1.25, 805 + 2000j))
    assert (missed.frequency.sum(), np.average(missed.place, weights=missed.frequency)) == near(
        (2.5 * math.exp(-5 / 12), 610 + 4500j)
    )
    assert (direct.unseen, direct.aground, missed.unseen, missed.aground) == (0, 0, 0, 0)


@pytest.mark.parametrize("bearing", [270, 315])
def test_drift_from_a_lane_of_two_parts_onto_a_parallel_shore(bearing):
    lane = (Part(0.75, 200, 50), Part(0.25, -100, 600, uniform=True))
    leg = network([700, 700 + 4000j], [(0, 1)], lane=lane, reductions={"grounding_drift": 2})
    rules = replace(RULES, rose={bearing: 0.4, 90: 0.6}, water_levels=(0, 2), anchor_probability=0)
    found = list(strikes.adrift(leg, 0, chart(((2700, -9e3, 3000, 9e3), False, 5)), rules))
    # The chance of no repair falls by e over `scale` metres towards the shore.
    scale = 1800 * abs(math.sin(math.radians(bearing)))
    arrives = (
        0.75 * math.exp(-1800 / scale + (50 / scale) ** 2 / 2)
        + 0.25 * math.exp(-2100 / scale) * math.sinh(600 / scale) * scale / 600
    )
    (only,) = found
    assert only.frequency.sum() == near(1000 * 3 * 800 / YEAR * 0.4 / 2 * 0.25 * arrives, 1e-3)
    assert only.place.real == near(2700)


def test_a_ship_anchors_where_the_tide_leaves_seven_draughts():
    leg = network([0, 4000], [(0, 1)])

    def drifted(depth):
        coast = chart(((-9e3, -9e3, 9e3, -2000), False, -np.inf), ((-9e3, -9e3, 9e3, 9e3), False, depth))
        return sum(
            each.frequency.sum()
            for each in strikes.adrift(leg, 0, coast, replace(RULES, rose={0: 1}, water_levels=(2,)))
        )

    assert drifted(40) == near(0.3 * drifted(40.5))


def beside(route, count, spread=0):
    return [np.array(route, complex) + 1j * offset for offset in np.linspace(-spread, spread, count)]


def test_a_proposed_line_needs_three_tracks_and_five_times_the_spacing():
    assert [len(proposal.proposed(beside([0, 3000], count), 100)) for count in (2, 3)] == [0, 1]
    assert [len(proposal.proposed(beside([0, length], 9), 100)) for length in (440, 490)] == [0, 1]


def test_the_busiest_route_comes_first_and_a_branch_joins_it():
    branch = [np.array([2000 + 200j, 2000 + 3000j]) + shift for shift in range(-15, 16, 5)]
    main, joined = proposal.proposed(branch + beside([0, 4010], 9, 40), 100)
    assert main == pytest.approx([0, 4000], abs=3) and joined[0] == pytest.approx(2000, abs=3)
    assert proposal.proposed(beside([0, 4010], 9, 40) + [track + 70j for track in branch], 100)[1][0] == pytest.approx(
        2000 + 270j, abs=3
    )
    near_the_end = proposal.proposed(beside([0, 2160], 19, 40) + [track + 10 for track in branch], 100)
    assert near_the_end[1][0] == near_the_end[0][-1]


@pytest.mark.parametrize(("apart", "lines"), [(140, 1), (160, 2)])
def test_routes_within_one_and_a_half_spacings_are_one(apart, lines):
    assert len(proposal.proposed(beside([0, 3000], 9) + beside([3000 + apart * 1j, apart * 1j], 6), 100)) == lines


def test_a_route_needs_a_fiftieth_of_the_busiest_ones_traffic():
    assert [
        len(proposal.proposed(beside([0, 800], 300) + beside([900j, 800 + 900j], count), 100)) for count in (5, 7)
    ] == [1, 2]


def test_a_track_that_turns_about_is_cut_at_the_turn():
    (line,) = proposal.proposed(beside([0, 3000, 3000 + 10j, 10j], 4), 100)
    assert line.real == pytest.approx([0, 3000], abs=60)


def test_a_line_keeps_its_corners_but_no_leg_under_one_and_a_half_spacings():
    def simplified(*corners):
        return list(proposal._simplified(np.array(corners, complex), 100))

    assert simplified(0, 500 + 24j, 1000) == [0, 1000] and len(simplified(0, 500 + 26j, 1000)) == 3
    assert simplified(0, 1000, 1000 + 140j, 2000 + 140j) == [0, 1000 + 70j, 2000 + 140j]
    assert len(simplified(0, 1000, 1000 + 150j, 2000 + 150j)) == 4 and simplified(0, 90) == [0, 90]
    assert simplified(100j, 0, 1000, 1000 + 900j, 1100 + 900j) == [100j, 1000, 1100 + 900j]


def test_an_oblique_corridor_is_followed_within_30_degrees_either_way():
    corridors = layout.Corridors(np.array([0j]), np.array([3000 + 4000j]), np.array([400]))
    steps = (3 + 4j) * np.exp(1j * np.radians([29, -29, 151, 31, -31, 149, -106]))
    assert list(corridors.followed(np.full(7, 1500 + 2000j), steps)) == [0] * 3 + [-1] * 4


def test_a_route_that_all_ships_leave_has_none_left():
    before = network([0, 1, 2, 2j], [(0, 1), (1, 2), (0, 3), (3, 2)], {(0, 2): 0.3}, ships((0.5, 5, 30, 1)))
    after = rerouted(before, [0, 2], [4, 6], 0.5, lambda each: each.ship_type == "a")
    assert after.routes == near({(0, 2): 0, (4, 6): 1 / 3})
    assert rerouted(before, [0, 2], [4, 6], 1, lambda each: each.ship_type == "a").flows[0].transits == 0


def test_a_structure_is_no_ground_to_anchor_on_and_a_narrow_pile_is_not_missed():
    leg, rules = network([0, 4000], [(0, 1)]), replace(RULES, rose={0: 1}, unrepaired=np.ones_like)
    shore, span = ((-9e3, -9e3, 9e3, -2000), False, -np.inf), ((-9e3, -1200, 9e3, -1100), True, 99)
    blackouts = 0.5 * 1000 * 3 * 800 / YEAR
    assert next(strikes.adrift(leg, 0, chart(shore, span), rules)).frequency.sum() == near(blackouts)
    pile = chart(((1001, -2001, 1002, -2000), True, 0))
    assert next(strikes.adrift(leg, 0, pile, rules)).frequency.sum() == near(blackouts / 4000)
    rock = chart(((3000, 100.1, 3001, 100.2), False, 0))
    assert next(strikes.powered(leg, 0, rock, rules)).frequency.sum() == near(0.05)


def test_drift_along_a_leg_follows_a_narrow_part_of_its_lane():
    leg = network([0, 4000], [(0, 1)], lane=(Part(0.9, 0, 2), Part(0.1, 0, 5000, uniform=True)))
    rules = replace(RULES, rose={270: 1}, unrepaired=np.ones_like)
    (found,) = strikes.adrift(leg, 0, chart(((5000, -9000, 5100, -1), False, -np.inf)), rules)
    assert found.frequency.sum() == near(0.5 * 1000 * 3 * 800 / YEAR * (0.9 * stats.norm.cdf(-0.5) + 0.05), 0.01)


def test_at_most_forty_lines_are_proposed():
    tracks = [track + 500j * number for number in range(41) for track in beside([0, 490], 6)]
    assert len(proposal.proposed(tracks, 100)) == 40
