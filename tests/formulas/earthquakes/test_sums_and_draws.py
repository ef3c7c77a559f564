"""Hazard sums, sampled fields and drawn damage, each against the sum or the distribution that defines it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from searoom.errors import InputError
from searoom.models import pareto_search, utility
from searoom.models.roads import equilibrium
from searoom.models.roads.damage import Bridges, DrawnDamage, scattered_link_states
from searoom.models.roads.graph import Graph
from searoom.models.roads.links import LinkRule
from searoom.models.roads.retrofit import Timing, best_within
from searoom.models.seismic import chains, fields, given_curves, hazard
from searoom.models.seismic.cascadia import Slab
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.models.structures.recovery import NormalRecovery
from searoom.models.structures.shaking_rates import occurrence_rates
from tests.formulas.closed_forms import NAN, Phi, array, close
from tests.formulas.earthquakes.cases import LN2, MEDIANS, chances, refused
from tests.formulas.earthquakes.networks import RUPTURE, link_chances
from tests.formulas.earthquakes.test_source_geometry import ALL, places, plane

SADIGH = GroundMotion("sadigh-1997")


def sites(*points, vs30=760.0):
    return Sites(places(*points), vs30)


def test_binned_curves_are_within_half_a_percent_of_the_sum():
    fault = plane((0, 0), (0, 100), magnitudes=[5.5, 5.7, 6], rates=[0.3, 0.2, 0.1], scaling="peer", step=0.5)
    model, levels = HazardModel([fault], SADIGH), array(0.05, 0.3, 0.9)
    many = sites(*((3 + n, 9 * n) for n in range(11)))
    exact, binned = hazard.curves(model, many[:10], levels), hazard.curves(model, many, levels)
    assert binned[:10] == close(exact, 0.005)
    assert exact[:1] == close(hazard.curves(model, many[:1], levels), 1e-12)
    assert binned[:10] != close(exact, 1e-9)


def test_many_sites_about_a_chain_are_summed_in_bands():
    (chain,) = chains.joined([plane((0, 0), (0, 40))], [0.001], 3e10)
    model, levels, many = (
        HazardModel([chain], SADIGH),
        array(0.005, 0.05),
        sites(*((2 * n + 1, 50 - n) for n in range(110))),
    )
    rows = [0, 40, 90, 109]
    assert hazard.curves(model, many, levels)[rows] == close(hazard.curves(model, many[rows], levels), 0.02)


def test_a_chains_rate_is_credited_to_its_sections_by_length():
    (chain,) = chains.joined([plane((0, 0), (0, 12)), plane((0, 12), (0, 30))], [0.001, 0.002], 3e10)
    both, levels, expected = sites((5, 25), (5, 2)), array(0.5, 0.3), np.zeros((2, 2))
    for index, magnitude in enumerate(chain.magnitudes):
        ruptures, rates = chain.ruptures(index)
        ln_median, sigma, _ = SADIGH(magnitude, chain.geometry(ruptures, both.places, ALL), 760)
        passed = np.vectorize(Phi)((ln_median - np.log(levels)[:, None]) / sigma)
        expected += passed * rates @ chain.section_shares(ruptures)
    assert hazard.section_shares(chain, SADIGH, both, levels) == close(expected / expected.sum(axis=1)[:, None])


def test_a_set_of_models_as_one_has_the_moments_of_their_mixture():
    motion, geometry = GroundMotion("nga-west2"), RUPTURE.geometry(RUPTURE.ruptures(0)[0], places((10, 20)), ALL)
    medians, sigmas, taus = np.array(
        [[np.ravel(x)[0] for x in each(6, geometry, np.array([[400]]))] for each in motion.branches]
    ).T
    expected = [
        medians.mean(),
        *(math.sqrt(np.mean(each**2 + medians**2) - medians.mean() ** 2) for each in (sigmas, taus)),
    ]
    assert np.ravel(motion(6, geometry, np.array([[400]]))) == close(expected)
    model = HazardModel([], GroundMotion("graizer-kalkan-2007", basin=True))
    assert model.motion_of(Slab()) == GroundMotion("bc-hydro-slab", truncation=3, both_tails=False)


def test_damaging_ruptures_are_drawn_more_often_and_their_rates_undo_that():
    far, gone = (plane((x, 0), (x, 40), magnitudes=[6, 7], rates=[0.02, 0.005]) for x in (70, 900))
    model, site = HazardModel([gone, RUPTURE, far], SADIGH), sites((10, 20))
    events = fields.sample_events(model, site, 20_000, 0.3, np.random.default_rng(1))
    groups = 2 * events.source + events.magnitude
    assert np.bincount(groups, events.rate) == close([0, 0, 0.01, 0, 0.02, 0.005], 2e-3)
    assert not events.rupture.any()
    # As the root of the chance of passing 0.3 g, for a strength with a dispersion of 0.6.
    near, distant = (
        Phi((5.376 - 2.1 * math.log(r + math.exp(2.79649)) - math.log(0.3)) / math.hypot(0.55, 0.6)) for r in (10, 60)
    )
    assert events.rate[groups == 4][0] / events.rate[0] == close(math.sqrt(near / distant), 0.01)
    with refused("no earthquake source lies within 200 km"):
        fields.sample_events(HazardModel([gone], SADIGH), site, 9, 0.3, np.random.default_rng(1))


def repeated(count, rupture=0):
    return fields.Events(np.zeros(count, int), np.zeros(count, int), np.full(count, rupture), np.ones(count))


def test_only_so_many_places_are_correlated_and_sites_together_count_once(monkeypatch):
    monkeypatch.setattr(fields, "MOST_SITES", 2)
    model = HazardModel([RUPTURE], SADIGH, 200, 20)
    assert fields.Shaker(model, sites((1, 1), (1, 1), (2, 2))).residuals(5, np.random.default_rng(1)).shape == (3, 5)
    with pytest.raises(InputError, match="3 places are too many"):
        fields.Shaker(model, sites((1, 1), (3, 3), (2, 2)))


@pytest.mark.parametrize("name", ["boore-2014", "nga-west2"])
def test_fields_share_the_between_event_scatter_and_correlate_the_rest(name):
    motion, four = GroundMotion(name, truncation=9), sites((10, 10), (10, 10), (10, 30), (300, 0))
    drawn = fields.Shaker(HazardModel([RUPTURE], motion, 200, 20), four).fields(
        repeated(20_000), np.random.default_rng(1)
    )
    median, sigma, tau = (
        np.ravel(x)[0] for x in motion(6, RUPTURE.geometry(RUPTURE.ruptures(0)[0], four.places[:1], ALL), four.column)
    )
    assert (drawn[0] == drawn[1]).all()
    assert np.isneginf(drawn[3]).all()
    assert (drawn[0].mean(), drawn[0].std()) == close([median, sigma], abs=0.012)
    assert np.corrcoef(drawn[[0, 2]])[0, 1] == close((tau / sigma) ** 2 + (1 - (tau / sigma) ** 2) / math.e, abs=0.015)


def test_fields_whose_scatter_is_cut_above_or_is_none():
    median = 5.376 - 2.1 * math.log(10 + math.exp(2.79649))

    def scores(**motion):
        shaker = fields.Shaker(HazardModel([RUPTURE], replace(SADIGH, **motion)), sites((10, 20)))
        return (shaker.fields(repeated(2000), np.random.default_rng(1))[0] - median) / 0.55

    cut = scores(truncation=1, both_tails=False)
    assert (cut.max(), cut.min() < -2.5) == close([1, True], 0.01)
    assert scores(sigma=0) == close(np.zeros(2000), abs=1e-4)


def test_an_earthquake_on_two_sections_goes_to_one_by_their_lengths():
    (chain,) = chains.joined([plane((0, 0), (0, 3), name="a"), plane((0, 3), (0, 9.99), name="b")], [1, 1], 3e10)
    events = replace(repeated(4000), source=np.repeat([0, 1], 2000))
    names, positions = fields.credited(HazardModel([RUPTURE, chain], SADIGH), events, np.random.default_rng(1))
    assert (names, np.bincount(positions) / 2000) == (["Near", "a", "b"], close([1, 0.3, 0.7], abs=0.02))


def test_given_curves_are_power_laws_that_are_never_extended():
    levels, rates = array(0.5, 2, 8, 32), np.array([[NAN, 16, 1, NAN], [9, 4, 1, 0.25]])
    assert np.array(given_curves.spans(rates)).tolist() == [[1, 0], [2, 3]]
    assert given_curves.resampled(rates, levels, array(0.1, 1, 4, 8)) == close([[NAN, NAN, 4, 1], [NAN, 6, 2, 1]])
    assert given_curves.closed(rates, levels, array(1, 2, 4, 9))[0] == close([16, 16, 4, 0])
    found = [given_curves.intensity_at(rates, levels, rate) for rate in (16, 4, 0.5, 0.25, 0.2)]
    assert found == [close(each) for each in ([2, NAN], [4, 2], [NAN, 16], [NAN, 32], [NAN, NAN])]


def test_a_curve_as_the_rates_of_finer_levels():
    levels, rates = occurrence_rates(array(0.5, 128, 32_768, 65_536), array(256, 1, 0, 0))
    assert levels[:16] == close(2 ** (np.arange(16) - 0.5))
    assert rates == close([*2.0 ** np.arange(7, -1, -1), *[1 / 8] * 8, *[0] * 9])


def drawn_links(rule, shaking, weakness):
    """Three bridges on a second link, in fields by (bridge, draw)."""
    medians, bridges = np.tile(MEDIANS, (4, 1)), Bridges(np.full(4, LN2), np.array([1, 1, 1, 0]), rule)
    _, links = DrawnDamage(bridges, np.log(shaking), weakness, medians).states(medians)
    states = np.zeros((2, shaking.shape[1]), int)
    states[links.position, links.draw] = links.state
    return states


@pytest.mark.parametrize("closing", [3, 5])
def test_drawn_states_of_a_link_have_the_chances_of_every_combination(closing):
    rng, rule, count = np.random.default_rng(1), LinkRule(False, closing), 10_000
    levels = array(0.3, 0.5, 0.7, 0.01)
    expected = link_chances(*map(chances, levels[:3]), closing=closing)
    states = drawn_links(rule, np.tile(levels[:, None], count), rng.standard_normal((4, count)))
    assert (np.bincount(states[1], minlength=5) / count, states[0].any()) == (close(expected, abs=0.015), False)
    bridges, given = Bridges(np.full(4, LN2), np.array([1, 1, 1, 0]), rule), np.tile(levels, (count, 1))
    states = scattered_link_states(bridges, np.tile(MEDIANS, (4, 1)), given, rng.random((count, 4)), np.ones(4))
    assert np.bincount(states[:, 1], minlength=5) / count == close(expected, abs=0.015)


def test_the_published_rule_thresholds_the_expected_index():
    levels, rule = np.geomspace(0.01, 3, 400), LinkRule(True, 4)
    index = math.sqrt(3) * np.array([chances(level) for level in levels]) @ [0, 0.1, 0.3, 0.75, 1]
    expected = np.searchsorted([0.5, 1, 1.5], index)
    assert drawn_links(rule, np.tile(levels, (4, 1)), np.full((4, 400), -9))[1].tolist() == expected.tolist()
    assert drawn_links(rule, np.full((4, 1), 0.1), array(3.1, 0, 0, 2.9)[:, None]).ravel().tolist() == [0, 4]
    each = chances(0.4)
    still_open = (1 - each[4]) ** 3
    assert rule.rates([each[None, None]] * 3, array(2)) == close(2 * np.array([[0, still_open, 0, 0, 1 - still_open]]))


def test_conjugate_directions_solve_a_quadratic_network_in_a_few_steps(monkeypatch):
    # Four roads with times of 1 + x, 2 + x/2, 3 + x/4 and 4 + x/5 carry 30 trips in 65/12 each.
    graph, delays = Graph([0] * 4, [1] * 4, [0], [1]), equilibrium.Delays(array(1, 2, 3, 4), array(1, 4, 12, 20), 1, 1)
    monkeypatch.setattr(equilibrium, "MOST_ITERATIONS", 12)
    found = equilibrium.solve(graph, delays, array(30), 1e-9)
    time = (30 + 1 + 4 + 12 + 20) / 12
    assert found.flows == close((time - array(1, 2, 3, 4)) * [1, 2, 4, 5], 1e-6)
    monkeypatch.setattr(equilibrium, "MOST_ITERATIONS", 0)
    assert equilibrium.solve(graph, delays, array(30)).gap == close(1 - 2 / 31)


def test_a_search_keeps_the_best_feasible_plans_that_it_meets():
    def score(plans):
        return np.column_stack([plans.sum(axis=1), -plans @ [3.0, 1]]), plans.sum(axis=1) - 4.0

    objectives, plans = pareto_search.search_front(score, [3, 4], np.random.default_rng(1), population=8, generations=5)
    assert (plans.tolist(), objectives[:, 1].tolist()) == (
        [[0, 0], [1, 0], [2, 0], [2, 1], [2, 2]],
        [0, -3, -6, -7, -8],
    )


@pytest.mark.parametrize("attitude", [0, 2, -3])
def test_the_certainty_equivalent_undoes_the_utility(attitude):
    assert utility.certain_share(utility.utility(0.3, attitude), attitude) == close(0.3)


def test_a_mean_functionality_that_starts_above_its_floor():
    # Φ((t − 2)/2) over 4 days is symmetric about its middle.
    assert NormalRecovery(2, 1, 0.1).resilience(4) == close(0.5)


@pytest.mark.parametrize(("rules", "applies"), [({}, True), ({"gap": 1}, False), ({"yearly_budget": 5}, False)])
def test_a_shortest_path_serves_only_where_no_year_binds_another(rules, applies):
    assert Timing([], [], array(1), np.array([2]), array(1), np.array([True]), **rules).by_path == applies


def test_a_budget_buys_one_option_of_each_group():
    groups = [np.array([[0, 9], [2, 5], [3, 4]]), np.array([[0, 7], [4, 1]])]
    assert [best_within(groups, budget)[0].tolist() for budget in (0, 3, 5, 6, 99)] == [
        [0, 0],
        [2, 0],
        [0, 1],
        [1, 1],
        [2, 1],
    ]


def test_models_without_a_between_event_part():
    geometry = RUPTURE.geometry(RUPTURE.ruptures(0)[0], places((10, 20)), ALL)
    assert GroundMotion("akkar-2014")(6, geometry, np.array([[760]]))[2] == 0
