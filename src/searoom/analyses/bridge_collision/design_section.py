"""The parts of the report on Methods I and III, and on the comparisons from outside AASHTO."""

from searoom.analyses.bridge_collision.details import BestSet
from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import ranked_bars
from searoom.report.page import Page
from searoom.subjects.vessels.traffic_section import speed_unit
from searoom.subjects.vessels.wording import listing

_UNCONFIRMED = "Not confirmed against the standard"
_DESIGN_COLUMNS = {
    "pier": "Pier",
    "vessel": "Design vessel",
    "loa_m": "Length",
    "dwt_t": "DWT",
    "speed_m_s": "Speed",
    "energy_MJ": "Energy",
    "force_MN": "Force, parallel",
    "force_across_MN": "Force, normal",
}
_EUROCODE_COLUMNS = {
    "pier": "Pier",
    "kind": "Kind",
    "displacement_t": "Mass",
    "force_MN": "AASHTO",
    "eurocode_force_MN": "Eurocode, from energy",
    "eurocode_class": "Eurocode class",
    "eurocode_frontal_MN": "Frontal force of the class",
    "eurocode_lateral_MN": "Lateral force of the class",
}
_DYNAMIC_COLUMNS = {
    "pier": "Pier",
    "demand_to_capacity": "Demand over capacity",
    "collapse_probability": "Probability of collapse",
    "collapse_frequency_per_yr": "Collapses by tows",
    "aashto_frequency_per_yr": "Collapses by tows, AASHTO",
    "round_pier_yield_MN": "Bow yield, if the pier is round",
}
_OPTION_COLUMNS = {
    "option": "Option",
    "cost_USD": "Cost",
    "benefit_USD": "Benefit",
    "benefit_cost_ratio": "Benefit-cost ratio",
    "collapse_frequency_per_yr": "Residual AF",
    "meets_limit": "Meets the limit",
    "in_cheapest_set": "In the cheapest set",
}


def write_design_vessels(settings: Settings, outcome: Outcome, page: Page) -> None:
    if (table := outcome.tables.get("design_vessels")) is not None:
        page.heading("Design vessel (Method I) and Eurocode forces")
        allowed = table.groupby("kind", sort=False)["larger_allowed_per_yr"].first()
        counts = listing(f"{page.number(count)} for {kind}s" for kind, count in allowed.items())
        page.text(
            "Method I designs a pier for the smallest vessel that few larger ones able to reach it exceed. For this "
            f"{settings.importance} bridge the larger passages allowed in a year are {counts}. The rule was not "
            "confirmed against the standard. Of vessels of one size, the one that strikes hardest is shown. The "
            "method is meant for shallow barge waterways, and does not decide the verdict."
        )
        page.table(
            table,
            "The design vessels and their forces, parallel and normal to the channel.",
            _DESIGN_COLUMNS,
            units={"speed_m_s": speed_unit(page)},
        )
        note = (
            "EN 1991-1-7, Annex C, from general knowledge and not confirmed against the standard. These forces are "
            "never mixed into the AASHTO figure. Length between perpendiculars is assumed to be 95 % of length "
            "overall; the class is the lightest that covers the vessel's mass."
        )
        page.table(table, "The design vessels by the Eurocode.", _EUROCODE_COLUMNS, note=note)
    if (table := outcome.tables.get("dynamic_barge_check")) is not None:
        note = "From general knowledge and not confirmed against the publication; never mixed into the AASHTO figure."
        page.table(table, "Barge impact by Davidson and Consolazio.", _DYNAMIC_COLUMNS, note=note)


def _money(amount: float, page: Page) -> str:
    return page.quantity(amount / 1e6, "MUSD")


def write_options(settings: Settings, outcome: Outcome, page: Page) -> None:
    table, together = outcome.tables["options"], outcome.read(BestSet)
    best, chosen = table.iloc[0], [f"“{name}”" for name in table["option"][table["in_cheapest_set"]]]
    after = page.quantity(together.residual, "1/yr")
    if not together.meets_limit:
        verdict = f"No set of the options meets the limit: all of them together leave {after}."
    elif chosen:
        verdict = (
            f"The cheapest set of options that meets the limit is {listing(chosen, 14)}. It costs "
            f"{_money(together.cost, page)}, leaves a residual AF of {after}, and has a "
            f"benefit-cost ratio of {page.number(together.benefit_cost_ratio)}."
        )
    else:
        verdict = "The bridge meets the limit without any of the options."
    ratio = page.number(best["benefit_cost_ratio"])
    pays = "so it pays" if best["benefit_cost_ratio"] > 1 else "so no option pays by avoided losses alone"
    text = f"The best single option, “{best['option']}”, has a benefit-cost ratio of {ratio}, {pays}. {verdict}"
    page.finding(text)
    page.heading("Risk reduction options (Method III)")
    page.text(f"{text} Each option is appraised alone; a set is evaluated afresh, since its members' benefits overlap.")
    units = dict.fromkeys(("cost_USD", "benefit_USD"), "MUSD")
    page.table(
        table, "The options, best first. Costs include the present value of maintenance.", _OPTION_COLUMNS, units=units
    )
    bars = ranked_bars(
        list(table["option"]), table["benefit_cost_ratio"], "Benefit-cost ratio", limit=1, limit_label="Breaks even"
    )
    page.figure(bars, "Benefit-cost ratio of each option.")
    worth, growth, rate = together.worth_factor, settings.cost_growth, settings.discount_rate or 0.0
    steps = [
        (
            "Present-worth factor",
            "K = Σ ((1 + g)/(1 + i))^t",
            f"= Σ ({1 + growth:g}/{1 + rate:g})^t, t = 1 to {settings.benefit_years}",
            page.number(worth, 5),
            _UNCONFIRMED,
        ),
        (
            "Benefit",
            "K·Σ (AF before − AF after)·DC, over the piers",
            f"= {page.number(worth, 5)} × {page.quantity(best['loss_avoided_USD_per_yr'], 'USD/yr', 4)}",
            _money(best["benefit_USD"], page),
            _UNCONFIRMED,
        ),
        (
            "Benefit-cost ratio",
            "",
            f"{page.number(best['benefit_USD'] / 1e6, 4)}/{page.number(best['cost_USD'] / 1e6, 4)}",
            ratio,
            "",
        ),
    ]
    page.calculation(steps, f"The option “{best['option']}”. DC is the cost of the disruption that a collapse causes.")
