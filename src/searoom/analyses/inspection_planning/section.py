"""The inspection-planning section of a report."""

from searoom.analyses.inspection_planning import figures
from searoom.analyses.inspection_planning.details import AsBuilt, Basis, Choice
from searoom.analyses.inspection_planning.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page

_DONG = "Dong (2016)"
_MEASURES = {"cost_USD": "Cost", "worst_risk_USD_per_yr": "Worst risk", "reliability_index": "Least β"}
_MAX_FRONT_ROWS = 12


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    plans, front = outcome.tables["plans"], outcome.tables["front"]
    _finding(settings, outcome, page)
    page.heading("Cost against risk")
    page.text(
        f"{'A search tried' if outcome.read(Choice).searched else 'Every plan was tried:'} "
        f"{page.number(outcome.results['plans_tried'].value)} plans of up to {settings.most_dates} dates. A plan is "
        "on the Pareto front if none is both cheaper and safer in its worst year. Inspections are given by the "
        "ship's age."
    )
    page.figure(
        figures.front(settings, outcome),
        "The cost and worst yearly risk of the plans. The front keeps to any budget and target.",
    )
    columns = {"plan": "Plan", "inspections": "Inspections"} | _MEASURES | {"on_front": "On the front"}
    page.table(plans, "The chosen plan and those to compare it with.", columns)
    shown = front.iloc[sorted({round(n * (len(front) - 1) / (_MAX_FRONT_ROWS - 1)) for n in range(_MAX_FRONT_ROWS)})]
    note = f"{len(shown)} of {len(front)} plans; front.csv has them all." if len(shown) < len(front) else ""
    page.table(shown, "The Pareto front, cheapest first.", {"inspections": "Inspections"} | _MEASURES, note=note)
    page.figure(figures.histories(settings, outcome), "The yearly risk of each plan, and below it the inspections.")
    chosen = outcome.tables["inspections"].loc[lambda frame: frame["plan"] == plans["plan"][0]]
    if len(chosen):
        zone = chosen.groupby("zone", sort=False)["renewed"].sum().idxmax()
        caption = f"The event tree of '{zone}' under the chosen plan. Each chance is over all earlier branches."
        page.figure(figures.event_tree(chosen[chosen["zone"] == zone].head(4), page), caption)
    page.heading("How the hull ages")
    if outcome.find(AsBuilt):
        _section(outcome, page)
    page.figure(
        figures.deterioration(settings, outcome, page),
        "Left: damage with no renewal, as the median and the band from 5 to 95 %. Right: its detection.",
    )
    page.figure(
        figures.ageing(outcome, page), "With no inspection: the strength at the mean damage, and the reliability."
    )
    _calculation(settings, outcome, page)


def _finding(settings: Settings, outcome: Outcome, page: Page) -> None:
    chosen, nothing = (row for _, row in outcome.tables["plans"].head(2).iterrows())
    choice = outcome.read(Choice)
    which = "cheapest plan that meets the target" if choice.cheapest else "safest plan"
    if settings.budget is not None:
        which += " within the budget"
    if choice.searched:
        which += " that was found"
    text = (
        "With no inspection the yearly risk of hull-girder collapse reaches "
        f"{page.quantity(nothing['worst_risk_USD_per_yr'], 'USD')}. "
    )
    if chosen["inspections"] == "none":
        page.finding(f"{text}The {which} is to inspect nothing.")
    else:
        page.finding(
            f"{text}The {which} inspects, by age in years: {chosen['inspections']}. It costs "
            f"{page.quantity(chosen['cost_USD'], 'USD')} and holds the risk to "
            f"{page.quantity(chosen['worst_risk_USD_per_yr'], 'USD')}."
        )


def _section(outcome: Outcome, page: Page) -> None:
    built = outcome.read(AsBuilt)
    page.text(
        f"As built, the section has an area of {page.quantity(built.area, 'm2')} and a second moment of "
        f"{page.quantity(built.inertia, 'm4')} about a neutral axis at {page.quantity(built.neutral_axis, 'm')}."
    )
    page.figure(figures.section(outcome, page), "The section by zone, and its progressive collapse as built.")
    columns = {"sense": "Bending", "progressive_collapse_MNm": "Progressive collapse", "closed_form_MNm": "Closed form"}
    note = "The closed form needs each element's part, and does not fit every section."
    strength = outcome.tables["strength"]
    page.table(strength, "The ultimate moment as built.", columns, note=note if strength.isna().any(axis=None) else "")


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    page.heading("Worked calculation")
    number, chosen, basis = page.number, outcome.tables["plans"].iloc[0], outcome.read(Basis)
    yearly, inspections = (
        t[t["plan"] == chosen["plan"]] for t in (outcome.tables["yearly_risk"], outcome.tables["inspections"])
    )
    worst = yearly.loc[yearly["risk_USD_per_yr"].idxmax()]
    steps = [
        (
            f"Chance of collapse as built, {sense}",
            "P(x_R·M_u ≤ x_{sw}·M_{sw} + x_w·M_w)",
            f"means: M_u = {number(mean.strength)}, M_{{sw}} = {number(mean.still_water)}, M_w = {number(mean.wave)} "
            "MN·m",
            number(outcome.results[f"intact_failure_probability.{sense}"].value),
            f"{_DONG}, eq. 12.2, by quadrature",
        )
        for sense, mean in basis.means.items()
    ]
    chance, rate = number(worst["failure_probability"]), settings.risk_discount_rate
    discount = f"/{1 + rate:g}^{{{worst['year'] - settings.age}}}" if rate else ""
    steps += [
        (
            f"Chance of collapse at age {worst['year']}",
            "The same with M_u(t), averaged over every rate of ageing and branch of the event tree",
            f"β = {number(worst['reliability_index'])}",
            chance,
            "",
        ),
        (
            "Worst yearly risk",
            "R = P_f·C/(1 + r)^t" if rate else "R = P_f·C",
            f"{chance} × {number(basis.failure_cost)} USD{discount}",
            f"{number(worst['risk_USD_per_yr'])} USD",
            f"{_DONG}, eq. 12.9",
        ),
    ]
    steps += [
        (
            f"Cost: {row.zone} at age {row.year}",
            "(C_{insp} + C_{rep}·P_{RE})/(1 + r)^t",
            f"({number(row.inspection_USD)} + {number(row.renewal_USD)} × {number(row.renewed)})"
            f"/{1 + settings.discount_rate:g}^{{{row.year - settings.age}}}",
            f"{number(row.present_cost_USD)} USD",
            f"{_DONG}, eq. 12.28",
        )
        for row in inspections.head(6).itertuples()
    ]
    if len(inspections) > 1:
        steps.append(
            (
                "Cost of the plan",
                f"The sum over {len(inspections)} inspections",
                "",
                f"{number(chosen['cost_USD'])} USD",
                "",
            )
        )
    page.calculation(steps, "The chosen plan in its worst year.")
