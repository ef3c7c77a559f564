"""Strength, cracks, inspection and updating of a hull (Dong 2016, chapters 12 and 13), in cases with closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad

from searoom.models.hulls import ageing, cracks, detail, life_cycle, plans, preferences, strength, updating
from searoom.stats.distributions import constant, distribution
from tests.formulas.closed_forms import INF, NAN, Phi, array, close, phi


def test_panel_strength_of_paik_and_thayamballi():
    expected = (0.995 + 0.936 * 0.25 + 0.17 * 4 + 0.188 - 0.067 / 16) ** -0.5
    assert strength.panel_strength(array(0.5, 0, 3), array(2, 0, 0)) == close([expected, 1, 1 / 9])


def test_a_thinned_and_cracked_tee():
    widths, thick = np.array([[0.8], [0.3], [0.1]]), np.array([[0.022], [0.012], [0.022]])
    section = strength.Section(array(5), array(3), array(NAN), widths, thick, array(4), array(NAN), array(320), 2e5)
    found = section.damaged(array(0.002), array(0.15), array(0), 0.5)
    assert found.area == close([3 * (0.725 * 0.02 + 0.225 * 0.01 + 0.1 * 0.02)])
    strips = [(0.8, 0, 0.02), (0.01, 0.02, 0.32), (0.1, 0.32, 0.34)]
    area, first, second = (sum(b * (top**n - low**n) / n for b, low, top in strips) for n in (1, 2, 3))
    radius = math.sqrt(second / area - (first / area) ** 2)
    assert (found.column_slenderness[0], found.plate_slenderness[0]) == close([4 * 0.04 / math.pi / radius, 1.6])


def test_two_flanges_collapse_when_the_weaker_gives_way():
    flanges = strength.Elements(
        array(0, 10), array(3, 1), array(300, 300), array(60, 200), array(0, 0), array(0, 0), 2e5
    )
    assert (flanges.neutral_axis, flanges.inertia) == (2.5, 75)
    assert [strength.collapse_moment(flanges, hogging) for hogging in (True, False)] == close([1800, 2000], 1e-3)
    curvature, moment = strength.moment_curve(flanges, True, multiples=array(0.1))
    assert (curvature[0], moment[0]) == close([2e-5, 2e5 * 75 * 2e-5])


@pytest.mark.parametrize("hogging", [True, False])
def test_paik_and_mansours_moment_is_that_of_their_field_of_stress(hogging):
    areas, yields, ultimates = array(1.1, 0.7, 1.2, 0.4), array(340, 300, 320, 310), array(260, 210, 250, 240)
    areas[0] += 0.6 * hogging
    moment, zone = strength.closed_form(20, 2, areas, yields, ultimates, hogging)
    # Measured from the flange in tension, over the side's 20 m.
    at = (np.arange(20_000) + 0.5) / 1000
    side = np.interp(at, [0, zone], [300, -210]) * 1.4 / 20_000
    inner = [-0.4 * 240, 18] if hogging else [0.4 * np.interp(2, [0, zone], [300, -210]), 2]
    flanges = [[areas[0] * 340, 0], [-1.2 * 250, 20]] if hogging else [[1.2 * 320, 0], [-areas[0] * 260, 20]]
    forces, heights = np.array([*flanges, inner]).T
    assert forces.sum() + side.sum() == pytest.approx(0, abs=1e-3)
    assert moment == close(-(forces @ heights + side @ at), 1e-6)


def test_paris_law():
    assert cracks.equivalent_range(10, 1, 3) == close(10 * 6 ** (1 / 3))
    level = cracks.CrackGrowth(3, (1.12,))
    driving = 2 * (1 / 0.5 - 1 / 5) / (1.12**3 * math.pi**1.5)
    assert level.resistance(0.25, 25) == close(driving)
    assert level.size(0.25, array(driving, 9)) == close([25, INF])
    assert cracks.CrackGrowth(2).size(0.5, 1) == close(0.5 * math.exp(math.pi))
    exact = quad(lambda a: (np.interp(a, [1, 9], [2, 1]) ** 2 * math.pi * a) ** -1.5, 0.1, 50, points=[1, 9])[0]
    assert cracks.CrackGrowth(3, (2, 1), (1, 9)).resistance(0.1, 50) == close(exact, 1e-4)


def test_detection():
    assert cracks.Exponential(cracks.detection_scale(5, 0.9, 1), 1)(array(0.5, 5, 9)) == close([0, 0.9, 0.99])
    assert cracks.Exponential(cracks.detection_scale(5, 0.9))(10) == close(0.99)
    assert cracks.LogLogistic(2, 3)(array(2, 4)) == close([0.5, 8 / 9])
    assert cracks.Tabulated((1, 3), (0.2, 0.8))([0.5, 2, 9]) == close([0, 0.5, 0.8])
    sized = detail.Finding(5, cracks.Tabulated((0, 999, 1000), (0.5, 0.5, 0.9)), True, size=3, sizing_sd=2)
    assert sized.likelihood(array(3, 9, 20), 20) == close([0.5, 0.5 * math.exp(-4.5), 0])
    assert detail.Finding(5, sized.detection, True, size=20).likelihood(array(19, 20), 20) == close([0, 0.9])


def test_a_zone_loses_thickness_and_breadth():
    assert ageing.thickness_loss(0.1, array(3, 14), 5, 0.5) == close([0, 0.3])
    assert ageing.thickness_loss(0.1, 14, 5) == close(0.9)
    crack = ageing.Cracking(cracks.CrackGrowth(2), constant(2), constant(0.01), 10, 400, 0.5)
    zone = ageing.Zone(distribution("lognormal", mean=0.1, sd=0.03), 20, 4, cracking=crack)
    assert zone.lost_area(0.1, 0.4) == close(0.28)
    state = ageing.damage(zone, 20, 2048, np.random.default_rng(0))
    assert state.corroded[10] @ state.weights == close(0.03, 0.01)
    assert state.cracked[[10, 20], 0] == close([math.exp(math.pi) / 200, 1])
    plain = ageing.damage(ageing.Zone(zone.rate, 20, 4), 10, 256, np.random.default_rng(0))
    assert plain.corroded[10] ** 2 @ plain.weights == close(0.03**2 * 1.09, 1e-3)


def test_a_life_with_one_inspection():
    corroded = np.outer(np.arange(5.0), [0.013, 0.05])
    state, zone = ageing.Damage(array(0.7, 0.3), corroded, 0 * corroded), ageing.Zone(constant(1), 1, 0)
    policy = ageing.Policy(cracks.Tabulated((0,), (0.8,)), 0.1, cracks.Exponential(1), 1)
    weakening = life_cycle.Weakening([lambda thinned, _: 2 * thinned] * 2)
    life = life_cycle.LifeCycle([zone] * 2, [state] * 2, policy, [weakening], [lambda left: (1 - left) ** 2])
    assert life.renewals(0, (2,)) == close([0.24])
    assert life.inspected(0, (2,)).found == close(0.8)
    inspected, left_alone = [(0.7, 0.052), (0.06, 0.2), (0.24, 0.1)], [(0.7, 0.052), (0.3, 0.2)]
    expected = sum(p * q * (2 * a + 2 * b) ** 2 for (p, a), (q, b) in itertools.product(inspected, left_alone))
    assert life.failure(((2,), ()))[3] == close([expected])
    assert life_cycle.Weakening(weakening.losses, 2).at([0.1, 0.08], [0, 0]) == close(0.8)


def weld(findings=(), correlations=(0, 0, 0, 0, 0)):
    """With m = 2 and a lognormal crack, ln(final/initial) = π·t·exp(ℓ), and ℓ has a standard deviation of 0.5."""
    initial = distribution("lognormal", median=0.5, log_sd=0.4)
    scatter = detail.Scatter(
        initial, array(0.3, 0.2, 0.2, 0.2), (array(-0.2, 0.2), array(0.5, 0.5)), array(*correlations)
    )
    return detail.Detail(scatter, cracks.CrackGrowth(2), -3, 20, findings)


def larger_than(size, years):
    def given(z):
        needed = math.log(math.log(size / 0.5) - 0.4 * z) - math.log(math.pi * years) + 3
        return phi(z) * sum(Phi((rest - needed) / math.sqrt(0.21)) for rest in (-0.2, 0.2)) / 2

    return quad(given, -6, 6)[0]


@pytest.mark.parametrize("correlations", [(0, 0, 0, 0, 0), (0.6, 0.5, 0.3, 0.8, 0.4)])
def test_a_weld_fails_as_the_closed_form_says_whatever_it_shares(correlations):
    own = weld(correlations=correlations)
    expected = [larger_than(20, years) for years in (6, 12, 25)]
    assert detail.failure_alone(own, [6, 12, 25]) == close(expected, 2e-3)
    together = updating.Updated([own], 2048, np.random.default_rng(0))
    assert together.given_common(own, [12, 25]) @ together.weights == close(expected[1:], 0.01)


def test_an_inspection_that_sees_only_failure_and_a_repair_that_learns_nothing():
    blind, fair = cracks.Tabulated((999,), (1,)), cracks.Tabulated((0,), (0.5,))
    survived, by_12 = weld((detail.Finding(12, blind, False),)), larger_than(20, 12)
    assert detail.evidence_alone(survived) == close(1 - by_12, 1e-4)
    assert detail.failure_alone(survived, 25) == close([(larger_than(20, 25) - by_12) / (1 - by_12)], 2e-3)
    renewed = weld((detail.Finding(7, fair, True, True), detail.Finding(10, fair, True, True)))
    assert detail.evidence_alone(renewed) == close(0.25, 1e-4)
    assert detail.failure_alone(renewed, [16, 22]) == close([larger_than(20, 6), by_12], 3e-3)


def test_ratings_and_yearly_chances():
    assert updating.effective_size(array(1, 3)) == close(1.6)
    assert updating.RatingScale((1, 5), (10, 30))(array(15, 50)) == close([2, 9])
    assert updating.RatingScale((1, 5), (10, 30), math.log(9), True)(array(0, 20, 50)) == close([1, 2, 5])
    counts = array(0.5, 0.3, 0, 0, 0, 0, 0, 0, 0.2)
    assert updating.group_ranking(counts, 2.3, lambda count: count**2) == close(0.3 + 20)
    assert updating.yearly_chance(array(0.4, 1), array(0.2, 1)) == close([0.25, 1])
    curve = array(2, 4, 6), array(0.1, 0.2, 0.6)
    assert [updating.first_reaching(*curve, level) for level in (0.05, 0.15, 0.3, 0.6, 0.7)] == close(
        [2, 3, 4.5, 6, NAN]
    )


def test_plans_and_their_neighbours():
    space = plans.PlanSpace(2, (2, 4, 6, 8), 2, 4)
    assert space.count() == 1 + 4 * 3 + 3 * 9 == sum(map(space.allows, space.every()))
    assert not any(map(space.allows, [((2,), (4,)), ((3,), ())]))
    assert space.decoded(np.array([3, 1, 1, 0, 1, 1])) == ((4, 8), (4,))
    assert space.decoded(np.array([2, 1, 1, 0, 0, 1])) == ((), (4,))
    assert space.decoded(np.array([2, 1, 1, 0, 0, 0])) == ((6,), ())
    added_or_dropped = {((), (8,)), ((4, 8), (8,)), ((4,), ()), ((4,), (4, 8))}
    to_another_date_or_zone = {((8,), (8,)), ((4,), (4,)), ((), (4, 8)), ((4, 8), ())}
    stepped = {((2,), (6,)), ((6,), (8,)), ((2,), (8,)), ((4,), (6,)), ((4,), (8,))}
    assert set(space.neighbours(((4,), (8,)))) == added_or_dropped | to_another_date_or_zone | stepped


def test_an_inspection_moves_only_from_a_zone_that_has_it_to_one_that_has_not():
    def inspections(plan):
        return sum(map(len, plan))

    plan = ((4,), (4,), (), ())
    found = set(plans.PlanSpace(4, (4,), 1).neighbours(plan))
    assert {inspections(each) for each in found} == {1, 2, 3}
    assert sum(inspections(each) == 2 for each in found - {plan}) == 2 * 2


def test_preferences_between_routes():
    chosen = preferences.Preferences(array(0.1, 0.2, 0.3, 0.4), 2, array(10, 20, 40, 80), array(1, 0, 0, 0))
    costs = array(4, 5, 10, 20)
    assert chosen.singles(array(4, 30, 0, 80)) == close([1 / (1 + 1 / math.e), 0, 1, 0])
    assert chosen.slopes(costs) == close((chosen.utility(costs) - chosen.utility(costs + 1e-6 * np.eye(4))) * 1e6, 1e-5)
    assert chosen.with_weights({0: 0.55}).weights == close([0.55, 0.1, 0.15, 0.2])
    assert preferences.winners(lambda x: array(1 - x, 2 * x), 0, 1) == close([(0, 0, 1 / 3), (1, 1 / 3, 1)])
