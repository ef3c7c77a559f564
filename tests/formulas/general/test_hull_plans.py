"""A hull's strength, its life under a plan, and the searches for plans and routes against lists of them all."""

import itertools
import math

import numpy as np
import pytest

from searoom.models.hulls import ageing, cracks, life_cycle, plans, route_search, strength
from searoom.models.hulls.network import Network, set_labels
from searoom.models.hulls.preferences import Preferences, winners
from tests.formulas.closed_forms import INF, NAN, array, close
from tests.formulas.general.support import rng


def test_a_buckled_flange_sheds_its_load():
    ultimate = 300 * float(strength.panel_strength(0.5, 2))
    flanges = strength.Elements(
        array(0, 10), array(30, 1), array(300, 300), array(300, ultimate), array(0, 0.5), array(0, 2), 2e5
    )
    curvature, moment = strength.moment_curve(flanges, False, multiples=array(1.5, 4))
    strain = (2e6 * curvature - moment / 300) / 300
    assert moment == close(3000 * strength.panel_strength(0.5 * strain**0.5, 2 * strain**0.5), 1e-5)
    assert strength.moment_curve(flanges, False, False)[1][-1] == close(10 * ultimate)
    assert strength.collapse_moment(flanges, False) == close(10 * ultimate)


def test_only_a_plate_with_a_span_buckles_by_the_formula():
    widths, thick = np.tile([[0.8], [0], [0]], 4), np.tile([[0.02], [0], [0]], 4)
    area, span, ultimate = array(NAN, NAN, NAN, 2), array(4, NAN, 4, 4), array(NAN, NAN, 100, NAN)
    section = strength.Section(np.arange(4.0), np.ones(4), area, widths, thick, span, ultimate, np.full(4, 320), 2e5)
    intact = section.intact()
    assert intact.ultimate_stress == close([320 / math.sqrt(0.995 + 0.17 * 1.6**2), 320, 100, 320])
    assert [intact.column_slenderness, intact.plate_slenderness] == close([[0] * 4, [1.6, 0, 0, 0]])
    worn = section.damaged(array(0.01, 0.03, 0, 0), array(0.2, 0, 9, 0), np.full(4, 0.25))
    assert worn.area == close([0.006, 0, 0, 1.5], abs=2e-6)


@pytest.mark.parametrize("hogging", [True, False])
def test_elements_are_gathered_into_paik_and_mansours_four_parts(hogging):
    deck = 0.85 if hogging else 0.55
    area, yields, ultimates = array(deck, deck, 1.4, 1.2, 0.4), array(330, 350, 300, 320, 310), np.arange(210, 260, 10)
    elements = strength.Elements(array(23, 23, 13, 3, 5), area, yields, ultimates, None, None, 2e5)
    parts = array(2 * deck, 0.7, 1.2, 0.4), array(340, 300, 320, 310), array(215, 230, 240, 250)
    expected = strength.closed_form(20, 2, *parts, hogging)[0]
    assert np.isfinite(expected)
    assert strength.closed_form_moment(elements, np.array([0, 0, 1, 2, 3]), 20, 3, hogging) == close(expected)


@pytest.mark.parametrize(
    ("hogging", "deck", "fits"),
    [
        (True, 1.25, True),
        (True, 1.2, False),
        (True, 3.25, True),
        (True, 3.5, False),
        (True, 4, False),
        (False, 1.5, True),
        (False, 1.6, False),
        (False, 0.0625, True),
        (False, 0.05, False),
    ],
)
def test_the_elastic_zone_must_lie_between_the_inner_bottom_and_the_deck(hogging, deck, fits):
    # With sides of 1.25 m² and one stress, the zone's share of the depth is 1 − |A_deck − A_bottom|/2.5.
    areas = array(deck, 1.25, 1 if hogging else 1.5, 0)
    moment, _ = strength.closed_form(20, 2 if hogging else 8.5, areas, np.full(4, 256.0), np.full(4, 256.0), hogging)
    assert np.isfinite(moment) == fits


def test_a_life_with_two_inspections_and_losses_that_add_in_a_power():
    corroded = np.outer(np.arange(7.0), [0.013, 0.05])
    state, zone = ageing.Damage(array(0.7, 0.3), corroded, 0 * corroded), ageing.Zone(None, 1, 0)
    policy = ageing.Policy(cracks.Tabulated((0,), (0.8,)), 0.1, None, 1)
    weakening = life_cycle.Weakening([lambda thinned, _: thinned], 2)
    life = life_cycle.LifeCycle([zone], [state], policy, [weakening], [lambda left: (1 - left**2) ** 3])
    # The mean cube of the fast case's years since renewal, of which four in five are renewed in years 2 and 4.
    cubes = [1, 8, 0.8 + 0.2 * 27, 0.8 * 8 + 0.2 * 64, 0.8 + 0.16 * 27 + 0.04 * 125, 0.8 * 8 + 0.16 * 64 + 0.04 * 216]
    expected = 0.7 * (0.013 * np.arange(1, 7)) ** 3 + 0.3 * 0.05**3 * np.array(cubes)
    assert life.failure(((2, 4),))[:, 0] == close(expected, 1e-7)
    assert life.renewals(0, (2, 4)) == close([0.24, 0.24])
    assert weakening.share_left(1.5) == 0


def test_the_number_of_plans_with_at_most_two_dates():
    space = plans.PlanSpace(2, (1, 2, 3, 4), 2)
    assert space.count() == 1 + 4 * 3 + 6 * 9 == len(set(space.every()))
    assert not space.allows(((1, 2), (3,)))
    assert set(plans.PlanSpace(1, (2, 4, 6), 2).neighbours(((2,),))) == {((),), ((2,),), ((4,),), ((2, 4),), ((2, 6),)}


def test_the_search_finds_the_whole_front_of_a_small_space():
    def score(plan):
        gaps = [max(np.diff([0, *dates, 12])) for dates in plan]
        cost = 3 * len(plan[0]) + 2 * len(plan[1])
        return cost, 2.1 * gaps[0] + gaps[1], max(cost - 8, 0)

    space = plans.PlanSpace(2, tuple(range(1, 12)), 2, 2)
    met = plans.search_plans(space, score, rng(), 40, 8)
    # Each zone is best inspected evenly: once at 6 years, or at 4 and 8. Only two dates may be used in all.
    expected = [(0, 37.2), (2, 31.2), (3, 24.6), (5, 18.6), (8, 16.4)]
    front = [met[plan][:2] for plan in plans.feasible_front(met)]
    assert sorted(set(front)) == close(expected)
    assert all(map(space.allows, met))
    assert {((year,),) * 2 for year in space.years} <= met.keys()


def ladder(seed, rungs=6, slots=1):
    """Two legs from each node to the next."""
    tails = np.repeat(np.arange(rungs), 2)
    return Network(tails, tails + 1, rng(seed).random((slots, 2 * rungs, 4)), 0, rungs, np.arange(slots) * 0.7)


def every_total(network):
    totals = np.zeros((1, 4))
    for rung in range(network.destination):
        slots = np.minimum(totals[:, 2] // 0.7, len(network.slot_starts) - 1).astype(int)
        totals = (totals[:, None] + network.costs[slots, 2 * rung : 2 * rung + 2]).reshape(-1, 4)
    return totals


def unbeaten(totals):
    return sorted(row.tolist() for row in totals if (totals <= row).all(axis=1).sum() == 1)


@pytest.mark.parametrize("slots", [1, 3])
@pytest.mark.parametrize("weights", [(1, 2, 3, 4), (0, 0.5, 2, 0.3)])
def test_labels_give_the_pareto_routes_in_order_of_their_weighted_cost(slots, weights):
    network, weights = ladder(1, slots=slots), array(*weights)
    routes, whole = set_labels(network, weights, INF)
    totals = np.array([network.total(route) for route in routes])
    assert whole
    assert sorted(totals[:, weights > 0].tolist()) == close(unbeaten(every_total(network)[:, weights > 0]))
    assert (np.diff(totals @ weights) > 0).all()


def test_in_steady_weather_the_bound_to_go_leads_straight_to_the_best_route():
    network, weights = ladder(2), array(1, 2, 3, 4)
    best = network.shortest(weights)
    assert network.total(best) @ weights == close((every_total(network) @ weights).min())
    assert [set_labels(network, weights, steps) for steps in (6, 7)] == [([], False), ([best], False)]
    assert set_labels(network, weights, INF, one_each=True) == ([best], True)
    assert set_labels(network, weights, 7, arrived=lambda _: 0) == ([best], True)


def test_a_leg_entered_as_a_slot_starts_is_in_that_slot():
    costs = np.array([[[0, 0, 2, 0], [INF] * 4], [[9, 9, 9, 9], [1, 1, 1, 1]]])
    network = Network(np.array([0, 1]), np.array([1, 2]), costs, 0, 2, array(0, 2))
    assert set_labels(network, np.ones(4), INF) == ([(0, 1)], True)
    assert network.total((0, 1)).tolist() == [1, 1, 3, 1]


def preferences(attitude, worst=(5, 6, 4.5, 7), weights=(0.1, 0.2, 0.3, 0.4)):
    return Preferences(array(*weights), attitude, array(*worst), array(0, 1, 0, 0))


@pytest.mark.parametrize("seed", [1])
@pytest.mark.parametrize("attitude", [-8, 0.5, 12])
@pytest.mark.parametrize("worst", [(5, 6, 4.5, 7), (3.5, 4.5, 3.5, 3.5)])
def test_bounds_prove_the_best_route_from_the_worst_start(seed, attitude, worst):
    network, given = ladder(seed, 8), preferences(attitude, worst)
    search = route_search._Search(network, given, 0)
    search.meet(tuple(2 * np.arange(8) + (network.costs[0] @ given.weights).reshape(8, 2).argmax(axis=1)))
    assert search.prove()
    assert search.best == close(given.utility(every_total(network)).max())
    assert len(search.met) < 60


@pytest.mark.parametrize(
    ("slots", "steps", "whole", "exact"), [(1, 10, False, True), (3, 10, False, False), (3, 999, True, True)]
)
def test_what_a_search_claims_for_its_routes(slots, steps, whole, exact):
    network, given = ladder(3, slots=slots), preferences(2)
    found, totals = route_search.find_routes(network, given, steps), every_total(network)
    assert (found.whole_front, found.best_is_exact) == (whole, exact)
    assert given.utility(found.costs).max() == close(given.utility(totals).max(), 1e-9 if exact else 0.05)
    if slots == 1:
        assert found.costs.min(axis=0) == close(totals.min(axis=0))


def test_every_route_is_listed_unless_there_are_too_many():
    network = ladder(0, 3)
    assert sorted(route_search.all_routes(network, 8)) == list(itertools.product((0, 1), (2, 3), (4, 5)))
    assert route_search.all_routes(network, 3) is None
    network.costs[0, 0] = INF
    assert len(route_search.all_routes(network, 8)) == 4
    back = route_search.find_routes(Network(network.tails, network.heads, network.costs, 3, 0), preferences(0))
    assert (back.routes, back.costs.shape, back.whole_front, back.best_is_exact) == ([], (0, 4), True, True)


def test_where_the_winner_changes():
    narrow = winners(lambda x: array(0.5004 - x, 1e-5, x - 0.5004), 0.5003, 1)
    assert narrow == close([(0, 0.5003, 0.50039), (1, 0.50039, 0.50041), (2, 0.50041, 1)])
    assert winners(lambda x: array(0, x), 0, 1) == [(1, 0, 1)]
    assert winners(lambda x: array(0, 1 - x), 0, 1) == [(1, 0, 1)]


def test_utility_is_flat_beyond_a_worst_value_but_keeps_its_slope_there():
    given = preferences(2, weights=(1, 0, 0, 0))
    assert given.utility(array(9, 0, 0, 0)) == 0
    assert given.slopes(array(9, 0, 0, 0)) == close([2 / 5 / -math.expm1(-2), 0, 0, 0])
    assert given.with_weights({0: 0.4}).weights == close([0.4, 0.2, 0.2, 0.2])


def rivals(seed):
    """Two stages of twelve legs, none of which beats another, so that the best route is seldom a shortest one."""
    costs = rng(seed).dirichlet(np.full(4, 1.5), 24) * rng(seed).uniform(1.9, 2.1, (24, 1))
    tails = np.repeat([0, 1], 12)
    return Network(tails, tails + 1, costs[None], 0, 2), (costs[:12, None] + costs[12:]).reshape(-1, 4)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("attitude", "worst"), [(9, 2.5), (4, 1.4), (-2, 3.5), (-6, 1.8)])
def test_bounds_find_a_compromise_or_an_extreme_among_rivals(seed, attitude, worst):
    network, totals = rivals(seed)
    scales = array(1000, 1, 0.01, 30)
    network.costs *= scales
    given = Preferences(array(0.22, 0.28, 0.24, 0.26), attitude, worst * scales, array(0, 0.3, 0, 0))
    search = route_search._Search(network, given, 0)
    search.meet((0, 12))
    assert search.prove()
    assert search.best == close(given.utility(totals * scales).max())


@pytest.mark.parametrize("attitude", [9, -2])
def test_a_proof_that_runs_out_of_steps_says_so(attitude):
    search = route_search._Search(
        rivals(1)[0], Preferences(np.full(4, 0.25), attitude, np.full(4, 3.0), np.zeros(4)), 0
    )
    search.meet((0, 12))
    search.proof_steps = 1
    assert not search.prove()


def test_a_survey_meets_the_least_of_each_attribute_and_of_their_sums():
    network, totals = rivals(0)
    search = route_search._Search(network, preferences(0), 0)
    search.survey()
    shares = np.array([each for each in itertools.product(range(7), repeat=4) if sum(each) == 6]) / preferences(0).worst
    assert (np.array(list(search.met.values())) @ shares.T).min(axis=0) == close((totals @ shares.T).min(axis=0))


def test_a_tie_goes_to_the_route_that_is_better_in_something_else():
    costs = np.array([[[1.0, 5, 1, 1], [1, 2, 1, 1]]])
    search = route_search._Search(Network(np.array([0, 0]), np.array([1, 1]), costs, 0, 1), preferences(0), 0)
    assert search.shortest(array(1e6, 0, 0, 0)).tolist() == [1, 2, 1, 1]


def test_genes_find_a_plan_that_no_neighbour_leads_to():
    def score(plan):
        return len(plan[0]) + len(plan[1]), 0 if plan == ((3,), (1,)) else 1, 0

    met = plans.search_plans(plans.PlanSpace(2, (1, 2, 3), 2), score, rng(), 40, 4)
    assert plans.feasible_front(met) == [((), ()), ((3,), (1,))]
    assert {(dates, dates) for dates in [(1,), (2,), (3,), (1, 2), (1, 3), (2, 3)]} <= met.keys()


def test_the_curve_of_an_elastic_plastic_web():
    heights = 3 + (np.arange(200) + 0.5) / 20
    web = strength.Elements(heights, np.full(200, 0.01), *np.full((2, 200), 300), *np.zeros((2, 200)), 2e5)
    for hogging in (True, False):
        curvature, moment = strength.moment_curve(web, hogging)
        yielded = curvature * 2e5 * 5 / 300
        assert moment == close(np.where(yielded < 1, 1000 * yielded, 1500 - 500 / yielded**2), 1e-4)
        assert (np.diff(curvature) > 0).all()


def test_a_slower_label_of_the_same_slot_is_kept_unless_labels_are_thinned():
    """The slower first leg is worse in every way, but reaches the last leg after the storm."""
    storm = [[1, 1, 1, 1], [2, 2, 2, 2], [0, 0, 1.5, 0], [9, 9, 9, 9]]
    costs = np.array([storm, [*storm[:3], [1, 1, 1, 1]]])
    network = Network(np.array([0, 0, 1, 2]), np.array([1, 1, 2, 3]), costs, 0, 3, array(0, 3))
    assert set_labels(network, np.ones(4), INF)[0] == [(1, 2, 3)]
    assert set_labels(network, np.ones(4), INF, by_slot=True)[0] == [(0, 2, 3)]
