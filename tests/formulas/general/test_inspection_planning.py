"""inspection-planning (Dong 2016, chapter 12) on a hull of normal moments, and on a section of two flanges."""

import math

import numpy as np
import pytest

from searoom.analyses.inspection_planning.details import Choice
from searoom.analyses.inspection_planning.midship import Hull
from searoom.analyses.inspection_planning.settings import Midship
from searoom.analyses.inspection_planning.ship import AgeingShip
from searoom.evaluation.notes import Notes
from searoom.models.hulls.ageing import Cracking, Damage, Zone
from searoom.stats.distributions import constant
from tests.formulas.closed_forms import Phi, array, close, normal_quantile
from tests.formulas.general.support import csv, prepared, refused, rng, said, table_inputs, without
from tests.formulas.kinds import evaluated, values


def moment(mean, sd):
    return {"distribution": "normal", "mean": f"{mean} MN m", "sd": f"{sd} MN m"}


HEADER = "zone,mean_rate_mm_per_yr,rate_cov,thickness_mm,coating_life_yr,repair_cost_USD,inspection_cost_USD"
# The deck loses a tenth of its thickness, and the hull 4 % of its strength, in each year after the first.
DECK = csv(f"{HEADER},strength_weight", "deck,2,0,20,1,900,100,0.4")
LOADING = {"strength": moment(5000, 500), "still_water": "1000 MN m", "wave": moment(2000, 300)}
STUDY = {
    "zones": "zones",
    "hogging": LOADING,
    "reference_period": "1 yr",
    "model_factors": {"strength": 1, "still_water": 1, "wave": 1},
    "failure_cost": "1e6 USD",
    "final_age": "5 yr",
    "most_dates": 1,
    "discount_rate": 0.1,
    "corrosion": {"limit": 0.15, "detected_loss": 0.2, "detection_probability": 0.9},
}


def beta(years):
    left = 1 - 0.04 * max(years - 1, 0)
    return (5000 * left - 3000) / math.hypot(500 * left, 300)


def collapse(years):
    return Phi(-beta(years))


def planned(detailed=False, **settings):
    return evaluated("inspection-planning", STUDY | settings, {"zones": DECK}, detailed=detailed)


def ship(tables=None, drop=(), **settings):
    notes = Notes()
    with prepared("inspection-planning", without(STUDY, *drop) | settings, {"zones": DECK} | (tables or {})) as given:
        return AgeingShip(*given, notes), notes


def test_the_safest_plan_inspects_as_soon_as_the_deck_is_past_its_limit():
    outcome = planned(True, plans={"late": {"inspect": {"deck": ["4 yr"]}}, "even": {"every": "2 yr"}}, position=[3, 4])
    # The year of the inspection is the worst, since it counts before its own repairs.
    worst = collapse(3)
    late = 100 + 900 * (1 - 0.1**1.5)
    assert values(outcome) == pytest.approx(
        {
            "worst_risk": 1e6 * worst,
            "cost": 910 / 1.1**3,
            "reliability_index": -normal_quantile(worst),
            "uninspected_worst_risk": 1e6 * collapse(5),
            "worst_risk.late": 1e6 * collapse(4),
            "cost.late": late / 1.1**4,
            "worst_risk.even": 1e6 * collapse(4),
            "cost.even": 100 / 1.1**2 + late / 1.1**4,
            "intact_failure_probability.hogging": collapse(0),
            "intact_form_index.hogging": beta(0),
            "plans_tried": 5,
            "front_plans": 3,
        },
        1e-3,
    )
    assert outcome.tables["plans"]["on_front"].tolist() == [True, True, True, False]
    assert outcome.tables["plans"].columns[0] == "plan"
    (risk,) = outcome.risks
    assert (risk.frequency_per_yr, risk.loss_usd_per_yr, risk.lon, risk.lat) == close([worst, 1e6 * worst, 3, 4], 1e-3)
    choice = outcome.read(Choice)
    assert (risk.asset, choice.searched, choice.cheapest, len(choice.costs)) == ("analysis", False, False, 5)
    assert set(outcome.not_assessed) == {"cracking", "intact_failure_probability.sagging"}
    assert not said(outcome.assumptions, "hogging and in sagging")
    assert outcome.warnings == []


@pytest.mark.parametrize(
    ("settings", "year", "verdict"),
    [
        ({"budget": "682.5 USD"}, 4, None),
        ({"target_reliability_index": beta(4) - 0.05}, 4, "passes"),
        ({"target_reliability_index": beta(4) - 0.05, "budget": "900 USD"}, 3, "passes"),
        ({"target_reliability_index": 4}, 3, "fails"),
    ],
)
def test_a_budget_buys_the_safest_plan_and_a_target_the_cheapest(settings, year, verdict):
    # An inspection in the third year costs 684 USD with its renewal, and in the fourth 664 USD.
    outcome = planned(**settings)
    assert values(outcome)["cost"] == close({3: 910 / 1.1**3, 4: (1000 - 900 * 0.1**1.5) / 1.1**4}[year])
    assert (outcome.verdict, said(outcome.warnings, "No plan")) == (verdict, verdict == "fails")


def test_an_older_ship_counts_risks_and_costs_from_today():
    outcome = planned(age="3 yr", sagging=LOADING, risk_discount_rate=0.2, plans={"all": {"every": "3 yr"}})
    found = values(outcome)
    assert [found["cost.all"], found["plans_tried"]] == close([910, 3])
    assert found["uninspected_worst_risk"] == close(2e6 * collapse(5) / 1.44, 1e-3)
    assert said(outcome.assumptions, "hogging and in sagging")
    assert said(outcome.assumptions, "before the age of 3")


@pytest.mark.parametrize(("most", "searched"), [(5, False), (4, True)])
def test_more_plans_than_may_be_listed_are_searched(most, searched):
    search = {"most_enumerated": most, "population": 8, "generations": 1}
    outcome = planned(search=search, repair_rule="as-published", plans={"twice": {"every": "2 yr"}})
    assert (said(outcome.assumptions, "genetic search"), values(outcome)["plans_tried"]) == (searched, 5)
    assert said(outcome.warnings, "12.22")


CRACKS = {"cycles": "4e5 /yr", "initial_size": "2 mm", "paris_coefficient": 1e-10, "paris_exponent": 2}
CRACKS |= {"corrosion_factor": 1.5, "at_sea": 0.5, "smallest_detected": "100 mm", "limit": 0.6}


def test_zones_and_what_an_inspection_finds_in_them():
    zones = csv(
        f"{HEADER},strength_weight,breadth_mm,stress_range_MPa,cracked_share",
        "deck,0.2,0.3,20,1,900,100,0.4,800,50,",
        "side,0,0.3,16,2,900,100,0.2,,,",
    )
    found, notes = ship({"zones": zones}, cracks=CRACKS, final_age="2 yr")
    deck, side = found.zones
    assert (deck.rate.family, deck.rate.moments, side.rate.moments) == ("weibull", close([0.2, 0.06]), (0, 0))
    assert (deck.cracking.loading, deck.cracking.breadth, deck.cracking.share) == close([3e5 * 2500, 800, 1])
    assert (side.cracking, [len(state.weights) for state in found.states]) == (None, [16_384, 4096])
    assert found.policy.crack_detection(array(100, 300)) == close([0, 0.999])
    assert (found.policy.crack_limit, found.policy.as_published) == (0.6, False)
    assert "cracks.stress_concentration" in notes.unused
    with refused("for cracks"):
        ship(cracks=CRACKS)


def test_a_wave_moment_of_a_shorter_period_is_extended_to_a_year():
    wave = {"distribution": "gumbel", "location": "2000 MN m", "scale": "100 MN m"}
    found, _ = ship(hogging=LOADING | {"wave": wave}, reference_period="0.25 yr")
    assert found.waves["hogging"].mean == close(2000 + 100 * (math.log(4) + np.euler_gamma), 1e-6)


TANKER = {"ship": {"length": "200 m", "beam": "30 m", "block_coefficient": 0.8}}


@pytest.mark.parametrize(
    ("wave", "settings", "warned"), [(499, {}, True), (500, {}, False), (885, TANKER, True), (895, TANKER, False)]
)
def test_a_wave_moment_under_half_the_usual(wave, settings, warned):
    # IACS gives this tanker 1,778 MN·m in hogging.
    _, notes = ship(hogging=LOADING | {"wave": f"{wave} MN m"}, **settings)
    assert said(notes.warnings, "single wave") == warned


# 1 m² and 3 m² of steel, 10 m apart: the deck yields at 3,000 MN·m, and the bottom buckles at 1,800 MN·m.
ELEMENTS = "zone,height_m,to_height_m,count,yield_stress_MPa,area_m2,ultimate_stress_MPa,part"
FLANGES = csv(ELEMENTS, "deck,12,,2,300,0.5,,", "bottom,2,,,300,3,60,")
BOX = csv(ELEMENTS, "deck,12,,,300,0.5,,deck", "bottom,2,,,300,1.5,,bottom", "bottom,2,12,,300,2,,side")


def hull(elements, zones=("deck", "bottom"), **settings):
    with table_inputs({"elements": elements}) as inputs:
        return Hull(Midship(elements="elements", **settings), zones, inputs)


def test_a_section_of_two_flanges():
    found = hull(FLANGES)
    assert [found.as_built("hogging"), found.as_built("sagging")] == close([1800, 3000], 3e-3)
    assert [found.stress_per_moment(0), found.stress_per_moment(1)] == close([7.5 / 75, 2.5 / 75])
    assert (found.keel, found.depth) == (2, 10)


def test_a_side_is_cut_into_strips_and_the_closed_form_needs_every_part():
    box = hull(BOX, method="closed-form")
    assert box.section.height[2:] == close(2 + (np.arange(24) + 0.5) / 2.4)
    assert box.intact.area.sum() == close(4)
    # In Paik and Mansour's field of stress, the sides are elastic over the lowest 5 m and have yielded above.
    assert box.as_built("sagging") == close(150 * 7.5 + 450 * 2.5 + 300 * 5 + 75 * 10 / 3, 5e-3)
    assert not hull(BOX).uses_closed_form("sagging")
    assert not hull(BOX.replace("side", "inner bottom"), method="closed-form").uses_closed_form("sagging")
    # Fully plastic, they change sign 2.5 m above the keel.
    assert hull(BOX).as_built("sagging") == close(150 * 7.5 + 450 * 2.5 + 450 * 3.75 + 150 * 1.25, 5e-3)


def zone(cracking=None):
    return Zone(constant(1), 20, 0, cracking=cracking)


def test_a_flange_is_as_strong_as_what_is_left_of_it():
    plates = csv(
        "zone,height_m,yield_stress_MPa,plate_breadth_mm,plate_thickness_mm,area_m2",
        "deck,10,300,800,20,",
        "bottom,0,300,,,3",
    )
    zones = [zone(Cracking(None, None, None, 1, 800, 0.5)), zone()]
    corroded = np.column_stack([np.linspace(0, 0.5, 18), np.zeros(18)])
    shares, gave_way = hull(plates).shares_left(zones, corroded, corroded * 0.8, "hogging")
    assert (shares, gave_way) == (close((1 - corroded[:, 0]) * (1 - 0.4 * corroded[:, 0]), 1e-3), False)


def test_the_weakening_of_one_zone_is_its_lost_share():
    corroded = np.outer([0, 1, 2], [0.12, 0.25])
    state = Damage(array(0.5, 0.5), corroded, 0 * corroded)
    one_zone = hull(FLANGES.replace("bottom,2", "deck,2"), ["deck"])
    weakening, error, gave_way = one_zone.weakening([zone()], [state], "hogging", rng())
    lost = array(0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.95)
    assert weakening.at([lost], [0 * lost]) == close(1 - lost, 1e-3)
    assert (error, gave_way) == (close(0, abs=1e-4), False)


def test_a_study_takes_its_strength_and_stress_ranges_from_the_section():
    zones = csv(f"{HEADER},breadth_mm", "deck,0.1,0,20,1,900,100,800", "bottom,0,0,20,1,900,100,")
    cracks = CRACKS | {"moment_range": "200 MN m", "stress_concentration": 1.5}
    loading = without(LOADING, "strength") | {"still_water": "100 MN m"}
    settings = {"section": {"elements": "elements"}, "cracks": cracks, "sagging": loading, "final_age": "2 yr"}
    found, notes = ship({"zones": zones, "elements": FLANGES}, ["hogging"], **settings)
    assert found.girders["sagging"].strength.moments == close([3000, 0.089 * 3000], 3e-3)
    assert found.zones[0].cracking.loading == close(3e5 * 30**2)
    assert (said(notes.assumptions, "tabulated zone by zone"), notes.warnings) == (True, [])


SCANTLINGS = "zone,height_m,yield_stress_MPa,area_m2,plate_breadth_mm,plate_thickness_mm,web_height_mm,web_thickness_mm"


@pytest.mark.parametrize(
    ("elements", "cause"),
    [
        (csv(ELEMENTS, "deck,2,,,300,1,,", "bottom,2,,,300,3,,"), "same height"),
        (csv(ELEMENTS, "deck,2,,,300,1,,"), "'bottom' has no element"),
        (csv(ELEMENTS, "deck,9,,,300,1,300,", "bottom,2,,,300,3,301,"), ":3.*above the yield"),
        (csv(SCANTLINGS, "deck,9,300,1,,20,,", "bottom,2,300,1,,,,"), "not both"),
        (csv(SCANTLINGS, "deck,9,300,,800,,,", "bottom,2,300,1,,,,"), "has no `area`"),
        (csv(SCANTLINGS, "deck,9,300,,800,20,0,", "bottom,2,300,,800,20,300,"), ":3.*with `web_height`"),
        (csv(SCANTLINGS, "deck,9,300,,800,20,,0", "bottom,2,300,,800,20,,12"), ":3.*with `web_thickness`"),
    ],
)
def test_a_bad_section_is_named(elements, cause):
    with refused(cause):
        hull(elements)


def test_losses_of_two_flanges_combine_as_the_weaker_one():
    lost, zones = np.outer([0, 0, 1], [0.12, 0.5]), [zone(), zone()]
    states = [Damage(array(0.5, 0.5), lost, 0 * lost)] * 2
    equal = hull(csv(ELEMENTS, "deck,12,,,300,1,,", "bottom,2,,,300,1,,"))
    weakening, error, _ = equal.weakening(zones, states, "hogging", rng())
    # Alone, each zone's loss is exact. Together, the least power overstates the loss the least.
    assert weakening.at([array(0.5, 0), array(0, 0.25)], [np.zeros(2)] * 2) == close([0.5, 0.75], 2e-3)
    assert weakening.power == close(0.2)
    # A quarter of the states have both flanges at half, where the combined share is far below a half.
    both = (2 * 0.5**0.2 - 1) ** 5
    assert (0.5 - both) / 4 < error < (0.5 - both) / 2


def test_a_heavily_damaged_box_gives_way_to_progressive_collapse():
    box, corroded = hull(BOX, method="closed-form"), np.array([[0.2, 0.2], [0, 0.9]])
    shares, gave_way = box.shares_left([zone(), zone()], corroded, 0 * corroded, "sagging")
    # With a tenth of the bottom and sides, all of them yield against the deck: 45 MN at 10 m, and 60 MN at 5 m.
    assert (shares, gave_way) == (close([0.8, 750 / 4125], 3e-3), True)
    assert box.shares_left([zone(), zone()], corroded[:1], 0 * corroded[:1], "sagging")[1] is False


def test_forty_zones_at_most_and_a_ship_without_rule_values():
    def zones(count):
        return {"zones": csv(f"{HEADER},strength_weight", *(f"z{n},0,0,20,1,900,100,0" for n in range(count)))}

    small = {"length": "50 m", "beam": "8 m", "block_coefficient": 0.8}
    found, notes = ship(zones(40), final_age="1 yr", ship=small, hogging=LOADING | {"wave": "400 MN m"})
    assert (len(found.zones), said(notes.warnings, "40 % of the mean still-water")) == (40, True)
    with refused("has 41 zones"):
        ship(zones(41))


def test_what_a_study_with_a_section_reports():
    zones = csv(HEADER, "deck,0,0,20,1,900,100", "bottom,0,0,20,1,900,100")
    settings = {"section": {"elements": "elements"}, "final_age": "1 yr", "most_dates": 0}
    outcome = evaluated("inspection-planning", STUDY | settings, {"zones": zones, "elements": FLANGES}, detailed=False)
    found = values(outcome)
    assert [found["section_strength.hogging"], found["intact_failure_probability.hogging"]] == close(
        [1800, collapse(0)], 3e-3
    )
    assert (said(outcome.assumptions, "1 rows of the section"), found["plans_tried"]) == (True, 1)
