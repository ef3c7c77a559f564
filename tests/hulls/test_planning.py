import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

from searoom.errors import InputError
from searoom.models.hulls import strength
from searoom.models.hulls.cracks import CrackGrowth
from searoom.models.hulls.girder import extreme_moment, longer_extreme
from searoom.models.hulls.plans import PlanSpace
from searoom.stats.distributions import distribution
from searoom.subjects.hulls.settings import spread
from searoom.validation.cases.hulls import PLANNING, ZONES, girder, run

SEEDS = st.integers(0, 10**6)
BOX = """zone,part,height_m,to_height_m,area_m2,yield_stress_MPa,ultimate_stress_MPa
deck,deck,25,,2.0382,315,267.75
side,side,0,25,3.2942,235,199.75
bottom,bottom,0,,2.0790,315,267.75
"""
WAVE = distribution("gumbel", mean=1161, cov=0.4)
SHARES = np.linspace(0, 1, 1001)


@pytest.fixture(scope="module")
def collapse():
    """The chance of collapse in hogging, from the share of strength left."""
    logs = np.log(girder((22405, 0.088), (5472, 0.4), 0.15).weakened(WAVE, SHARES))
    return lambda share: np.exp(np.interp(share, SHARES, logs))


def values(outcome):
    return {name: result.value for name, result in outcome.results.items()}


def test_the_example(example):
    built = example("inspection-planning")
    assert built.value("worst_risk.bottom at 20") == pytest.approx(25213, rel=1e-3)
    assert built.value("plans_tried") == 323
    assert "single wave" in built.analysis()["warnings"][0]
    assert built.analysis("tanker")["verdict"] == "passes"
    assert built.value("cost", "tanker") == pytest.approx(built.table("front", "tanker")["cost_USD"].min())


def test_the_convolution_is_the_plain_triple_integral(collapse):
    scores = np.linspace(-6, 6, 81)
    rates = stats.weibull_min(2.1013, scale=1.12906).isf(stats.norm.sf(scores))
    weights = stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()
    deck, side, bottom = (
        w * np.minimum(r * rates * 25 / t, 1) for w, r, t in ((0.35, 0.065, 14), (0.2, 0.03, 14), (0.45, 0.12, 16))
    )
    expected = 1e8 * collapse(1 - deck[:, None, None] - side[:, None] - bottom) @ weights @ weights @ weights
    assert values(run(PLANNING | {"most_dates": 0}, zones=ZONES))["worst_risk"] == pytest.approx(expected, rel=1e-4)


def test_corrosion_and_cracks_under_a_plan_against_simulated_lives(collapse):
    zones = (
        ZONES.splitlines()[0] + ",breadth_mm,stress_range_MPa,cracked_share\ndeck,0.1,0.5,14,5,0.5,1000,10,400,27,0.4\n"
    )
    written = PLANNING | {"cracks": {"cycles": "10000 /d"}, "most_dates": 0, "discount_rate": 0}
    outcome = run(written | {"plans": {"mine": {"every": "8 yr"}}}, True, zones=zones)
    rng, size = np.random.default_rng(0), 200_000
    rate = 0.1 * 1.12906 * rng.weibull(2.1013, size)
    initial, paris = (
        distribution("lognormal", mean=m, cov=c).sample(rng, size) for m, c in ((0.882, 0.36), (2.37e-13, 0.5))
    )
    growth, born, risks, cost = paris * (27 * np.pi**0.5) ** 3 * 3652500 * 0.75, np.zeros(size), [], 0.0
    for year in range(1, 31):
        loss = np.minimum(rate * np.maximum(year - born - 5, 0) / 14, 1)
        crack = np.minimum(np.maximum(initial**-0.5 - growth * (year - born) / 2, 1e-9) ** -2, 400)
        risks.append(1e8 * collapse(1 - 0.5 * (1 - (1 - loss) * (1 - 0.4 * crack / 400))).mean())
        if year % 8 == 0:
            renewed = (loss >= 0.1) & (rng.exponential(0.036191, size) < loss)
            renewed |= (crack >= 280) & (rng.exponential(43.43, size) < crack)
            born[renewed], cost = year, cost + 10 + 1000 * renewed.mean()
    assert outcome.tables["yearly_risk"].query("plan == 'mine'")["risk_USD_per_yr"].tolist() == pytest.approx(
        risks, rel=0.02
    )
    assert values(outcome)["cost.mine"] == pytest.approx(cost, rel=0.01)
    assert outcome.tables["inspections"][["nothing_found", "within_limit", "renewed"]].sum(
        axis=1
    ).tolist() == pytest.approx([1] * 3)


def test_the_published_repair_rule_squares_the_share():
    """With the limit at the median loss and sure detection, half are renewed; as published, a quarter."""
    limit = 0.12 * 1.12906 * np.log(2) ** (1 / 2.1013) * 15 / 16
    written = PLANNING | {"corrosion": {"limit": limit, "detected_loss": 1e-3}, "most_dates": 0}
    written["plans"] = {"mine": {"inspect": {"bottom": ["20 yr"]}}}
    for rule, share in (("sound", 0.5), ("as-published", 0.25)):
        cost = values(run(written | {"repair_rule": rule}, zones=ZONES))["cost.mine"]
        assert cost == pytest.approx((1e4 + 1e5 * share) / 1.02**20, rel=1e-3)


def test_the_search_finds_the_enumerated_front():
    written = PLANNING | {"years": [f"{year} yr" for year in range(8, 27, 3)], "most_dates": 3, "least_gap": "4 yr"}
    exact = run(written, zones=ZONES)
    searched = run(written | {"search": {"most_enumerated": 0, "population": 30, "generations": 10}}, zones=ZONES)
    assert values(searched)["plans_tried"] < values(exact)["plans_tried"] / 3
    found = searched.tables["front"]
    for cost, risk in exact.tables["front"][["cost_USD", "worst_risk_USD_per_yr"]].to_numpy():
        assert found["worst_risk_USD_per_yr"][found["cost_USD"] <= cost + 1e-6].min() <= 1.005 * risk
    assert any("approximate" in text for text in searched.assumptions)


def test_budget_and_target_choose_the_plan():
    assert values(run(PLANNING | {"budget": "43000 USD"}, zones=ZONES))["cost"] == pytest.approx(42637, rel=1e-3)
    cheapest = run(PLANNING | {"target_reliability_index": 3.37}, zones=ZONES)
    assert (cheapest.tables["plans"]["inspections"][0], cheapest.verdict) == ("bottom at 15", "passes")
    hopeless = run(PLANNING | {"target_reliability_index": 3.7}, zones=ZONES)
    assert (values(hopeless)["worst_risk"], hopeless.verdict) == (pytest.approx(23287, rel=1e-3), "fails")


def test_an_older_ship_discounts_from_today():
    written = PLANNING | {"age": "15 yr", "years": ["20 yr"], "risk_discount_rate": 0.01}
    found = values(run(written | {"plans": {"mine": {"inspect": {"bottom": ["20 yr"]}}}}, zones=ZONES))
    assert found["cost.mine"] == pytest.approx(42637 * 1.02**15, rel=1e-3)
    assert found["uninspected_worst_risk"] == pytest.approx(53722 / 1.01**15, rel=1e-3)


@pytest.mark.parametrize("method", ["closed-form", "progressive-collapse"])
def test_a_section_that_thins_evenly_weakens_in_proportion(collapse, method):
    zones = ZONES.splitlines()[0] + "".join(f"\n{zone},0.08,0,20,5,,1,1" for zone in ("deck", "side", "bottom"))
    outcome = run(
        PLANNING | {"section": {"elements": "box", "method": method}, "most_dates": 0}, True, zones=zones, box=BOX
    )
    assert values(outcome)["worst_risk"] == pytest.approx(1e8 * collapse(0.9), rel=0.03)
    assert outcome.tables["strength"]["closed_form_MNm"][0] == pytest.approx(18325, rel=1e-4)


def test_a_section_outside_the_closed_form_is_collapsed_instead():
    written = PLANNING | {"section": {"elements": "box", "method": "closed-form"}, "most_dates": 0}
    outcome = run(written, True, zones=ZONES, box=BOX.replace("2.0790", "6"))
    assert "closed form does not apply" in outcome.warnings[0]
    assert values(outcome)["section_strength.hogging"] == outcome.tables["strength"]["progressive_collapse_MNm"][0]


@given(SEEDS, st.booleans(), st.booleans())
def test_the_field_of_stress_behind_a_closed_form_has_no_force_and_its_moment(seed, hogging, double):
    rng = np.random.default_rng(seed)
    areas, yields = rng.uniform([1.8, 1.5, 1.3, 0.1], [2.2, 3, 1.8, 0.4]) * [1, 1, 1, double], rng.uniform(280, 320, 4)
    ultimates, depth, floor = yields * rng.uniform(0.6, 0.75, 4), 20.0, 1.5 * double
    moment, zone = strength.closed_form(depth, floor, areas, yields, ultimates, hogging)
    # Compression is positive, and places run from the flange that is in tension.
    places = (np.arange(20_000) + 0.5) / 1000
    side = np.interp(places, [0, zone], [-yields[1], ultimates[1]]) * 2 * areas[1] / len(places)
    flanges = [(0, -yields[0] * areas[0]), (depth, ultimates[2] * areas[2]), (depth - floor, ultimates[3] * areas[3])]
    if not hogging:
        inner = np.interp(floor, [0, zone], [-yields[1], ultimates[1]]) * areas[3]
        flanges = [(0, -yields[2] * areas[2]), (depth, ultimates[0] * areas[0]), (floor, inner)]
    assert side.sum() + sum(force for _, force in flanges) == pytest.approx(0, abs=1e-3)
    assert side @ places + sum(place * force for place, force in flanges) == pytest.approx(moment, rel=1e-6)


@given(SEEDS, st.booleans())
def test_progressive_collapse_runs_from_the_elastic_line_to_the_plastic_moment(seed, hogging):
    rng = np.random.default_rng(seed)
    height, area, stress = np.sort(rng.uniform(0, 20, 30)), rng.uniform(0.02, 0.3, 30), rng.uniform(235, 355, 30)
    elements = strength.Elements(height, area, stress, stress, 0 * area, 0 * area, 2e5)
    curvature, moment = strength.moment_curve(elements, hogging)
    assert moment[0] == pytest.approx(2e5 * elements.inertia * curvature[0])
    assert moment.max() == pytest.approx(min(area * stress @ np.abs(height - axis) for axis in height), rel=1e-3)


def test_a_stiffened_panel_by_hand():
    """800 × 20 plate with a 300 × 20 flat bar: its centroid is 53.64 mm up, and I = 157.24e6 mm⁴."""
    one = np.ones(1)
    widths, thicknesses = np.array([[0.8], [0.3], [0]]), np.array([[0.02], [0.02], [0]])
    section = strength.Section(one, one, np.nan * one, widths, thicknesses, 4 * one, np.nan * one, 315 * one, 205800)
    strain = (315 / 205800) ** 0.5
    column, plate = 4000 / (np.pi * (157.24e6 / 22000) ** 0.5) * strain, 40 * strain
    ratio = (0.995 + 0.936 * column**2 + 0.17 * plate**2 + 0.188 * (column * plate) ** 2 - 0.067 * column**4) ** -0.5
    assert section.intact().ultimate_stress == pytest.approx(315 * ratio, rel=1e-4)
    assert section.damaged(0.002 * one, 0.1 * one, one).area == pytest.approx(0.018 * (0.7 + 0.2))
    assert section.damaged(one, one, one).area == pytest.approx(0, abs=1e-9)
    assert strength.panel_strength(5, 1) == pytest.approx(1 / 25)


@given(st.sampled_from([1.5, 2, 2.0001, 3, 4]), st.floats(0.01, 2), st.booleans())
def test_a_crack_follows_the_law_and_never_shrinks(exponent, initial, tabulated):
    growth = CrackGrowth(exponent, (2.5, 1.2, 1.6), (0.1, 3, 12)) if tabulated else CrackGrowth(exponent, (1.3,))
    needed = quad(
        lambda a: (np.interp(a, growth.depths, growth.factors) * (np.pi * a) ** 0.5) ** -exponent,
        initial,
        30,
        points=[3, 12],
    )[0]
    assert growth.resistance(initial, 30) == pytest.approx(needed, rel=1e-3)
    assert growth.size(initial, growth.resistance(initial, 30)) == pytest.approx(30)
    sizes = growth.size(initial, needed * np.geomspace(1e-3, 1e4, 50))
    assert np.all(sizes[1:] >= sizes[:-1])


def test_extremes_over_a_year():
    assert longer_extreme(WAVE, 12).mean == pytest.approx(1161 + 0.4 * 1161 * 6**0.5 / np.pi * np.log(12), rel=1e-4)
    extreme = extreme_moment(np.array([100.0, 500.0]), np.array([1e6, 1e4]))
    assert extreme.median == pytest.approx(500 * (2 * np.log(1e4 / np.log(2))) ** 0.5, rel=1e-3)


@given(st.integers(1, 3), st.sets(st.integers(1, 12), min_size=1, max_size=4), st.integers(0, 3), st.integers(1, 4))
def test_every_plan_is_listed_once(zones, years, dates, gap):
    space = PlanSpace(zones, tuple(sorted(years)), dates, gap)
    schedules = [each for size in range(5) for each in itertools.combinations(space.years, size)]
    plans = list(space.every())
    assert sorted(plans) == sorted(filter(space.allows, itertools.product(schedules, repeat=zones)))
    assert space.count() == len(plans)


@pytest.mark.parametrize(
    ("settings", "zones", "cause"),
    [
        ({"reference_period": None}, ZONES, "reference_period: is needed"),
        ({"years": ["10.5 yr"]}, ZONES, "whole number of years"),
        ({"years": ["40 yr"]}, ZONES, "between `age` and `final_age`"),
        ({"plans": {"mine": {"inspect": {"botom": ["5 yr"]}}}}, ZONES, "Did you mean 'bottom'"),
        ({}, ZONES.replace("0.20", ""), r"zones\.csv:3.*strength_weight"),
        ({"cracks": {"cycles": "10000 /d"}}, ZONES, "needs the column `breadth`"),
        (
            {"section": {"elements": "box"}},
            ZONES.replace("side", "wall"),
            r"box\.csv:3.*'side' is not a row of `zones`",
        ),
        ({"sagging": {"wave": spread("gumbel", "1 MN m", 0.4)}}, ZONES, "sagging.strength: is needed"),
    ],
)
def test_bad_input_is_named(run_study, settings, zones, cause):
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("zones", "box")}
    with pytest.raises(InputError, match=cause):
        run_study({"sources": sources, "analyses": {"a": PLANNING | settings}}, {"zones.csv": zones, "box.csv": BOX})
