"""retrofit-planning on four bridges, against a count through every plan and every schedule."""

import math
from functools import cache
from itertools import product

import numpy as np
import pytest

from searoom.analyses.retrofit_planning import planner, timing
from searoom.analyses.retrofit_planning.details import Front, Owner, Schedule
from searoom.analyses.retrofit_planning.preferences import read_preferences
from searoom.analyses.retrofit_planning.settings import Utility
from searoom.models import pareto, pareto_search
from tests.formulas.closed_forms import array, close
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import LN2, MEDIANS, assert_warns, chances, made, refused, rows, says
from tests.formulas.earthquakes.networks import (
    BESIDE,
    GIVEN,
    MEDIAN_PGA,
    NETWORK,
    bridge_table,
    field_table,
    modelled_hazard,
    roads,
)
from tests.formulas.earthquakes.test_road_network import ARCS, TRIPS
from tests.formulas.kinds import evaluated, values

# a and b share a link. c has a price and a gain of its own, and d has one span.
BRIDGES = {"a": {"link": "L"}, "c": {"retrofit_cost_USD": 30_000, "retrofit_gain": 0.5}}
BRIDGES |= {"b": {"link": "L", "retrofit_cost_USD": 170_000}, "d": {"spans": 1}}
FIELDS, PRICES, LEVELS = [(0.03, 0.3), (0.01, 0.8)], array(100_000, 30_000, 170_000, 0), (0, 0.5, 1)
BASE = NETWORK | {"horizon": "3 yr", "discount_rate": 0.25, "levels": list(LEVELS), "fixed_cost": "1000 USD"}
BASE |= {"fragility": {"ageing": {"rate": 0.1, "exponent": 1, "oldest": "5 yr"}}, "samples": 100}
PLANS = [(*plan, 0) for plan in product(LEVELS, repeat=3)]
NOTHING, EVERYTHING, DISCOUNT = PLANS[0], PLANS[-1], array(0.8, 0.64, 0.512)
SEARCH = {"always": True, "population": 12, "generations": 6}


def run(detailed=False, bridges=BRIDGES, fields=FIELDS, given=None, **written):
    tables = {"bridges": bridge_table(**bridges), "fields": field_table(bridges, *fields)}
    return evaluated("retrofit-planning", BASE | GIVEN | written, tables, detailed=detailed, **given or {})


def medians(share, year):
    return array(*MEDIANS) * (1 - year / 10) * (1 + share * array(0.55, 0.75, 1.04, 1.45))


@cache
def harms(plan, year):
    """The deck area, vehicle km, vehicle hours and deaths. Major damage to any bridge closes its link."""
    total = 0
    for rate, level in FIELDS:
        states = np.array([chances(level, medians(share, year)) for share in plan * array(1, 0.5, 1, 0)])
        a, c, b, d = states[:, :3].sum(axis=1)
        closed, summed = 3 - a * b - c - d, states.sum(axis=0)
        total += rate * array(summed @ cases.AREAS, 8e5 * closed, 2e4 * closed, summed @ cases.DEATHS)
    return total


def loss(plan, year):
    return cases.loss_of(*harms(plan, year))


def present_loss(plan):
    return DISCOUNT @ [loss(plan, year) for year in (1, 2, 3)]


def cost(plan):
    return PRICES @ plan + 1000 * np.count_nonzero(plan)


def undominated(points):
    points = [(price, round(harm, 13 if abs(harm) < 1 else 6)) for price, harm in points]
    return sorted(a for a in set(points) if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points))


def test_the_front_and_the_best_plan_within_a_budget():
    outcome = run(True, budget="82000 USD")
    front = undominated([(cost(plan), present_loss(plan)) for plan in PLANS])
    assert rows(outcome.tables["front"], "cost_USD", "present_value_USD") == close(front)
    best = min((plan for plan in PLANS if cost(plan) <= 82_000), key=present_loss)
    richest, saved = (
        min(PLANS, key=lambda plan: cost(plan) + present_loss(plan)),
        present_loss(NOTHING) - present_loss(best),
    )
    assert cost(best) == 82_000
    expected = [present_loss(best), 82_000, saved - 82_000, present_loss(NOTHING)]
    expected += [
        present_loss(NOTHING) - present_loss(richest) - cost(richest),
        cost(richest),
        len(front),
        saved / 82_000,
    ]
    assert list(values(outcome).values()) == close(expected)
    assert outcome.tables["years"].to_numpy() == close(
        [(year, loss(NOTHING, year), loss(best, year)) for year in (1, 2, 3)]
    )
    last = outcome.tables["plan"].set_index("bridge")["collapse_before_per_yr"]["a"]
    assert last == close(sum(rate * chances(level, medians(0, 3))[4] for rate, level in FIELDS))
    assert outcome.tables["sensitivity"]["horizon_yr"].tolist() == [3, 3, 3, 1]
    assert (outcome.read(Front).method, "search" in outcome.unused) == ("exact", True)
    assert says(outcome.assumptions, "1 bridges cannot be retrofitted")
    assert_warns(outcome)


def test_of_twin_bridges_the_dearer_is_not_chosen_by_rounding():
    # Half a retrofit of b saves exactly what half of a does, and the budget would pay for either.
    assert values(run(budget="120000 USD"))["plan_cost"] == 82_000
    assert pareto.worthwhile([[2, 0.3], [1, 0.1 + 0.2], [0, 1], [3, 0.2999999]]).tolist() == [2, 1, 3]


def test_nothing_is_done_where_nothing_pays():
    outcome = run(fixed_cost="1000000 USD", single_spans=True)
    assert (values(outcome)["plan_cost"], list(outcome.not_assessed)) == (0, ["benefit_cost_ratio"])
    assert not says(outcome.assumptions, "cannot be retrofitted")


def test_a_limit_on_collapse_sets_the_least_level():
    # In the last year, a half retrofit and c's full one both leave this frequency.
    limit = 1.001 * sum(rate * chances(level, medians(0.5, 3))[4] for rate, level in FIELDS)
    three, written = {name: BRIDGES[name] for name in "acb"}, {"max_collapse_frequency": f"{limit} /yr"}
    assert values(run(bridges=three, **written, budget="168000 USD"))["plan_cost"] == 168_000
    with refused("needs at least 168,000 USD"):
        run(bridges=three, **written, budget="167999.99 USD")
    with refused("no retrofit keeps 'd' within this"):
        run(**written)


def test_many_bridges_take_the_hull_of_the_front_and_the_same_best_plans(monkeypatch):
    monkeypatch.setattr(planner, "MAX_FOR_WHOLE_FRONT", 3)
    outcome = run(budget="51000 USD")
    assert values(outcome)["lifecycle_loss"] == close(min(present_loss(plan) for plan in PLANS if cost(plan) <= 51_000))
    gain = present_loss(NOTHING) - min(cost(plan) + present_loss(plan) for plan in PLANS)
    assert (values(outcome)["greatest_net_benefit"], "search" in outcome.unused) == (close(gain), False)
    assert_warns(outcome)


def test_a_search_on_drawn_damage_comes_near_the_exact_answer():
    outcome = run(True, search=SEARCH, samples=4000, budget="400000 USD")
    found = values(outcome)
    assert [found["lifecycle_loss_without_retrofit"], found["lifecycle_loss"]] == close(
        [present_loss(NOTHING), present_loss(EVERYTHING)], 0.01
    )
    assert (found["plan_cost"], found["net_benefit_confirmed"]) == close([303_000, found["net_benefit"]], abs=3000)
    assert found["net_benefit_confirmed"] != found["net_benefit"]
    assert_warns(outcome, "were searched")


def test_a_retrofit_that_keeps_rerouted_traffic_on_its_link():
    bridges = {"a": {"dispersion": 0.001, "link": "A-B"}}
    given = {"datasets": {"roads": roads(*ARCS, trips=TRIPS)}}
    written = {"roads": "roads", "routing": "equilibrium", "search": SEARCH | {"always": False, "generations": 1}}
    found = values(run(False, bridges, [(0.5, 0.45)], given, **written, levels=[0, 1]))
    # Major damage closes the link for 1,000 hours of traffic. After a retrofit the damage is moderate.
    losses = cases.loss_of(250, 1.5e6, 30_000), cases.loss_of(100)
    assert [found["lifecycle_loss_without_retrofit"], found["lifecycle_loss"]] == close(
        0.5 * DISCOUNT.sum() * array(*losses)
    )


def test_a_lone_bridge_under_a_rupture():
    given = {"analyses": {"h": modelled_hazard()}}
    written = BASE | {"hazard": "h", "budget": "101000 USD"}
    found = values(evaluated("retrofit-planning", written, {"bridges": bridge_table(a=BESIDE)}, **given))
    states = np.array([chances(MEDIAN_PGA, medians(1, year), math.hypot(0.55, LN2)) for year in (1, 2, 3)])
    by_state = cases.loss_of(cases.AREAS, 8e5 * array(0, 0, 0, 1, 1), 2e4 * array(0, 0, 0, 1, 1), cases.DEATHS)
    assert found["lifecycle_loss"] == close(0.01 * DISCOUNT @ states @ by_state, 1e-4)
    assert found["net_benefit_confirmed"] == close(found["net_benefit"])


def totals(plan, years=3):
    """Time, distance, deaths, CO₂, energy and the discounted repair cost."""
    by_year = np.array([harms(plan, year + 1) for year in range(years)])
    area, km, hours, deaths = by_year.sum(axis=0)
    return array(hours, km, deaths, 100 * area + 0.3 * km, 700 * area + 3 * km, 1000 * DISCOUNT[:years] @ by_year[:, 0])


def weights(social=0.345, environmental=0.115, economic=0.335):
    each = array(social / 4, social / 4, social / 2, environmental / 2, environmental / 2, economic)
    return each / each.sum()


def benefit(plan, years=3, **changed):
    return weights(**changed) @ ((totals(NOTHING, years) - totals(plan, years)) / totals(NOTHING))


def of_cost(plan, most=303_000):
    return math.expm1(-2 * (1 - cost(plan) / most)) / math.expm1(-2)


def indicator(plan, most=303_000, **changed):
    return benefit(plan, **changed) - 1 + of_cost(plan, most)


def test_the_plan_with_the_greatest_indicator():
    outcome, best = run(True, utility={}), max(PLANS, key=indicator)
    expected = [indicator(best), benefit(best), of_cost(best), cost(best), present_loss(best)]
    assert (list(values(outcome).values())[-5:], outcome.read(Owner).max_cost) == (close(expected), 303_000)
    front = undominated([(cost(plan), -benefit(plan)) for plan in PLANS])
    assert rows(outcome.tables["utility_front"], "cost_USD", "benefit_utility") == close(np.abs(front), abs=1e-12)
    table = rows(outcome.tables["utilities"], "best", "worst", "attitude", "weight", "with_plan").T
    assert table == close([[0] * 6, totals(NOTHING), [0] * 6, weights(), totals(best)])
    for row in outcome.tables["weights"].itertuples():
        changed = {row.attribute: row.weight}
        other = max(PLANS, key=lambda plan, changed=changed: indicator(plan, **changed))
        expected = [cost(other), indicator(other, **changed), np.count_nonzero(np.subtract(other, best))]
        assert [row.cost_USD, row.indicator, row.bridges_changed] == close(expected)
    expected = [(n, indicator(plan, years=n)) for n in (1, 2, 3) for plan in (best, (0.5, 0.5, 0.5, 0), EVERYTHING)]
    assert rows(outcome.tables["indicator_by_horizon"], "horizon_yr", "indicator") == close(expected)
    assert "search" not in outcome.unused
    assert_warns(outcome)


@pytest.mark.parametrize("most_bridges", [4, 3])
def test_the_indicator_within_a_budget_whether_solved_or_searched(monkeypatch, most_bridges):
    monkeypatch.setattr(planner, "MAX_FOR_WHOLE_FRONT", most_bridges)
    utility = {"max_cost": "9000000 USD", "fatalities": {"worst": 1e-9}}
    outcome = run(utility=utility, budget="82000 USD", search=SEARCH | {"always": False})
    assert values(outcome)["utility_plan_cost"] == 82_000
    assert says(outcome.assumptions, "searched by NSGA-II") == (most_bridges == 3)
    assert_warns(outcome, "counts for nothing: Deaths.")


def test_an_owners_own_ranges_midpoints_and_shares():
    # With u(3/4) = 1/2, x = exp(−ρ/4) solves x³ + x² + x = 1.
    time = {"best": "100 h", "worst": "500 h", "midpoint": "400 h", "share": 5}
    owner = read_preferences(made(Utility, extra_time=time, co2={"best": "7 kg"}), array(9, 0.5, 0, 7, 9, 9), 0)
    assert (owner.worst.tolist(), owner.max_cost) == ([500, 0.5, 1, 8, 9, 9], 1)
    assert owner.attitudes[0] == close(-4 * math.log(0.543689012692076))
    assert owner.shares == close([5 / 8, 1 / 8, 2 / 8, 0.5, 0.5, 1])
    assert owner.of_range(array(200, 9, 0.5, 0, 0, 9)).tolist() == [0.25, 1, 0.5, 0, 0, 1]
    for midpoint in (0.002, 0.998):
        owner = read_preferences(made(Utility, fatalities={"midpoint": midpoint}), np.ones(6), 1)
        assert owner.of_harms(array(0, 0, midpoint, 0, 0, 0)) == close(1 - owner.weights[2] / 2)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"fatalities": {"best": 2, "worst": 2}}, "must be greater"),
        ({"fatalities": {"midpoint": 0.999}}, "well between"),
        ({"repair_cost": {"share": 0}}, "a `share` above 0"),
    ],
)
def test_faulty_preferences(written, message):
    with refused(message):
        read_preferences(made(Utility, **written), np.ones(6), 1)


@cache
def schedules(steps=1, years=(1, 2, 3), gap=0, budget=math.inf, discount=0.8):
    """The present cost and the greatest loss of each schedule. An action in year 9 is never done."""
    own = [
        each for each in product((*years, 9), repeat=steps) if steps == 1 or each[1] == 9 or each[1] - each[0] >= gap
    ]
    found = []
    for starts in product(own, repeat=3):
        spent = [(PRICES[:3] / steps + 1000) @ [each.count(year) for each in starts] for year in (1, 2, 3)]
        plans = [(*(sum(start <= year for start in each) / steps for each in starts), 0) for year in (1, 2, 3)]
        if max(spent) <= budget:
            price = sum(amount * discount**year for year, amount in enumerate(spent, 1))
            found.append((round(price, 2), max(map(loss, plans, (1, 2, 3)))))
    return found


def cheapest(cap, **rules):
    return min(each for each in schedules(**rules) if each[1] <= cap)[0]


def capped(share, detailed=False, written=None, **rules):
    cap = share * loss(NOTHING, 3)
    return run(detailed, timing={"max_annual_loss": f"{cap} USD/yr"} | rules, **written or {}), cap


def test_work_is_put_off_until_the_cap_needs_it():
    outcome, cap = capped(0.7, True)
    found, table = values(outcome), outcome.tables["schedule"]
    assert (found["schedule_cost"], table["present_cost_USD"].sum()) == close([cheapest(cap)] * 2)
    assert (
        close([[1] * len(table), table["present_cost_USD"] * 1.25 ** table["year"]])
        == rows(table, "level", "cost_USD").T
    )
    plans = [tuple(float(name in set(table["name"][table["year"] <= year])) for name in "acbd") for year in (1, 2, 3)]
    assert outcome.read(Schedule).losses == close(list(map(loss, plans, (1, 2, 3))))
    assert found["schedule_greatest_loss"] == close(outcome.read(Schedule).losses.max())
    front = outcome.tables["timing_front"].to_numpy()
    assert [cheapest(greatest * (1 + 1e-9)) for greatest in front[1:-1, 1]] == close(front[1:-1, 0])
    assert (len(front) > 6, front[[0, -1], 1]) == (True, close([loss(NOTHING, 3), loss(EVERYTHING, 3)]))
    assert not says(outcome.assumptions, "a cheaper one may exist")


def test_without_discounting_the_front_of_timing_is_whole():
    outcome, _ = capped(0.7, True, {"discount_rate": 0}, last_year=1)
    assert outcome.tables["timing_front"].to_numpy() == close(undominated(schedules(years=(1,), discount=1)))


def test_no_schedule_keeps_a_cap_that_is_passed_before_work_may_start():
    outcome, _ = capped(0.7, first_year=2)
    assert outcome.not_assessed["schedule_cost"].startswith("No schedule keeps")
    assert outcome.tables["timing_front"].iloc[-1].tolist() == close([303_000 * 0.64, loss(NOTHING, 1)])


HALVES = {"steps": 2, "gap": 2, "yearly_budget": "67000 USD"}


@pytest.mark.parametrize("most_binaries", [24, 23])
def test_two_halves_with_a_gap_and_a_yearly_budget(monkeypatch, most_binaries):
    monkeypatch.setattr(timing, "_MAX_BINARIES", most_binaries)
    rules = {"steps": 2, "gap": 2, "budget": 67_000}
    least = min(greatest for _, greatest in schedules(**rules)) / loss(NOTHING, 3)
    search = {"search": {"population": 30, "generations": 12}}
    outcome, cap = capped(least * 1.15, most_binaries == 24, search, **HALVES)
    assert values(outcome)["schedule_cost"] == close(cheapest(cap, **rules))
    assert says(outcome.assumptions, "a cheaper one may exist") == (most_binaries == 23)
    possible = np.array(schedules(**rules))
    assert all(np.isclose(possible, point).all(axis=1).any() for point in outcome.tables["timing_front"].to_numpy())


def test_a_search_starts_from_a_schedule_that_keeps_the_cap_with_late_work(monkeypatch):
    monkeypatch.setattr(timing, "_MAX_BINARIES", 0)
    monkeypatch.setattr(pareto_search, "search_front", lambda *problem, starts, **size: (None, starts[::-1]))
    outcome, cap = capped(0.9, yearly_budget="1e9 USD")
    assert not outcome.read(Schedule).proved
    assert values(outcome)["schedule_cost"] == close(cheapest(cap))


def test_a_schedule_on_drawn_damage():
    outcome, _ = capped(1.1, False, {"search": SEARCH | {"generations": 1}, "samples": 2000})
    assert (values(outcome)["schedule_cost"], outcome.read(Schedule).proved) == (0, False)
    assert outcome.read(Schedule).losses == close([loss(NOTHING, year) for year in (1, 2, 3)], 0.02)
    assert outcome.tables["timing_front"].iloc[-1, 1] == close(loss(EVERYTHING, 3), 0.02)
