"""The retrofit-planning section of a report."""

from searoom.analyses.retrofit_planning import figures
from searoom.analyses.retrofit_planning.details import Front, LargestAction, Owner, Schedule
from searoom.analyses.retrofit_planning.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.seismic.figures import fragility
from searoom.subjects.seismic.loss_items import omission, show_items

_DONG = "Dong (2016), eq. "
_METHODS = {
    "exact": "The front is exact: each link's options are tabulated, and merged by dynamic programming.",
    "hull": "Each link's options are tabulated. With so many bridges, the front shown is its convex hull, each of "
    "whose plans is the best for its own cost. A budget is solved as an integer programme.",
    "search": "The front was searched by NSGA-II, on one fixed set of draws.",
}


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    tables, action = outcome.tables, outcome.read(LargestAction)
    _finding(settings, outcome, page)
    page.heading("What to retrofit now")
    page.text(_METHODS[outcome.read(Front).method] + " A level of 1 is a full retrofit.")
    page.figure(
        figures.front(settings, outcome),
        "The least loss that each sum of money buys, and the loss by year under the best plan.",
    )
    columns = {"name": "Bridge", "level": "Level", "cost_USD": "Cost"}
    columns |= {"collapse_before_per_yr": "Collapse without", "collapse_after_per_yr": "Collapse with"}
    if settings.budget is not None:
        columns["net_benefit_level"] = "Level for the greatest net benefit"
    if settings.utility:
        columns["utility_level"] = "Level for the greatest indicator"
    page.table(tables["plan"], f"The best plan. Collapse frequencies are for year {settings.horizon}.", columns, 20)
    headings = {"without_USD": "No retrofit", "with_plan_USD": "Best plan"}
    show_items(settings, tables["loss_items"], headings, "The present value of the losses, by item.", page)
    if "plan" in outcome.layers:
        page.figure(figures.plan_map(outcome, page), "The best plan.")
    page.figure(figures.grid(outcome), "How the plans grow along the front, and how many of them hold each bridge.")
    medians = {f"Level {level:g}": values for level, values in zip(action.levels, action.medians, strict=True)}
    page.figure(
        fragility(medians, action.dispersion, action.intensity),
        f"Today's fragility of {action.name} at each level.",
    )
    if "sensitivity" in tables:
        columns = {"horizon_yr": "Horizon", "discount_rate_percent": "Discount rate", "cost_USD": "Cost"}
        columns |= {"net_benefit_USD": "Net benefit", "bridges_changed": "Bridges that change level"}
        page.table(tables["sensitivity"], "The best plan, found again for other horizons and rates.", columns)
    if settings.utility:
        page.heading("By the owner's utility")
        page.text(
            "A positive indicator means that the gain in utility outweighs the cost. Its sign depends on the ranges "
            f"below and on the greatest tolerable cost, {page.quantity(outcome.read(Owner).max_cost, 'USD')}, so read "
            "it beside the money figures. Utilities are of expected values, and express no aversion to rare "
            "disasters."
        )
        page.figure(figures.utility_curves(outcome, page), f"The utility of each total over {settings.horizon} years.")
        page.figure(
            figures.utility_front(outcome),
            "The front of the two utilities, and the indicator of the chosen plan and of one level on every bridge.",
        )
        columns = {"attribute": "Attribute", "weight": "Its weight", "cost_USD": "Cost", "indicator": "Indicator"}
        page.table(
            tables["weights"],
            "The plan with the greatest indicator, with each weight at its bounds.",
            columns | {"bridges_changed": "Bridges that change level"},
        )
    if settings.timing:
        page.heading("When to retrofit")
        page.figure(
            figures.timing(settings.timing.max_annual_loss, outcome),
            "The cost of keeping every year's loss under a cap. This is a separate question from the plan above.",
        )
        if len(tables.get("schedule", ())):
            columns = {
                "year": "Year",
                "name": "Bridge",
                "level": "Level reached",
                "cost_USD": "Cost",
                "present_cost_USD": "Present cost",
            }
            page.table(
                tables["schedule"],
                "The cheapest schedule" + (", proved so." if outcome.read(Schedule).proved else " that was found."),
                columns,
            )
        elif "schedule" in tables:
            page.text("The loss stays under the cap without any retrofit.")
    _calculation(settings, outcome, page)


def _finding(settings: Settings, outcome: Outcome, page: Page) -> None:
    def money(name: str) -> str:
        return page.quantity(outcome.results[name].value, "USD")

    plan = outcome.tables["plan"]
    within = "" if settings.budget is None else f" within {page.quantity(settings.budget, 'USD')}"
    if count := int((plan["level"] > 0).sum()):
        text = (
            f"The best plan{within} retrofits {count:,} of the {len(plan):,} bridges for {money('plan_cost')}. It "
            f"lowers the present value of {settings.horizon} years' losses from "
            f"{money('lifecycle_loss_without_retrofit')} to {money('lifecycle_loss')}."
        )
    else:
        text = f"The best plan{within} retrofits nothing. The present value of the losses is {money('lifecycle_loss')}."
    if outcome.results["greatest_net_benefit"].value > outcome.results["net_benefit"].value + 1:
        text += (
            f" Spending {money('greatest_net_benefit_cost')} would give the greatest net benefit, "
            f"{money('greatest_net_benefit')}."
        )
    if settings.timing and "schedule_cost" in outcome.results:
        text += (
            f" Keeping the loss under {page.quantity(settings.timing.max_annual_loss, 'USD/yr')} costs "
            f"{money('schedule_cost')}."
        )
    page.finding(text + omission(settings))


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    bridge, years, n = outcome.read(LargestAction), outcome.tables["years"]["with_plan_USD_per_yr"], page.number
    values, level = {name: result.value for name, result in outcome.results.items()}, n(bridge.level)
    median, base = bridge.medians[0, 3], f"{1 + settings.discount_rate:g}"
    full = " × ".join(map(n, (settings.cost_ratio, settings.costs.rebuild_cost, bridge.deck_width, bridge.deck_length)))
    cost = (
        f"{level} × {full if bridge.priced_by_area else n(bridge.full_cost)} + "
        f"{n(settings.fixed_cost if bridge.level else 0)}"
    )
    series = f"{n(years.iloc[0])}/{base}"
    if len(years) > 1:
        series += f" + … + {n(years.iloc[-1])}/{base}^{{{settings.horizon}}}"
    net = f"{n(values['lifecycle_loss_without_retrofit'])} − {n(values['lifecycle_loss'])} − {n(values['plan_cost'])}"
    steps = [
        (
            "Median of collapse",
            "m (1 + g R)",
            f"{n(median)} × (1 + {n(bridge.gain)} × {level})",
            page.quantity(median * (1 + bridge.gain * bridge.level), "g"),
            _DONG + "9.3",
        ),
        (
            "Cost of its retrofit",
            "R × r_{ret} c_{reb} W L + fixed cost",
            cost,
            page.quantity(bridge.cost, "USD"),
            _DONG + "9.4",
        ),
        ("Present value of all losses", "Σ E(t)/(1 + r)^t", series, page.quantity(values["lifecycle_loss"], "USD"), ""),
        ("Net benefit", "PV without − PV with − cost", net, page.quantity(values["net_benefit"], "USD"), ""),
    ]
    if settings.utility:
        substituted = f"{n(values['benefit_utility'])} − (1 − {n(values['cost_utility'])})"
        steps.append(
            ("Greatest indicator", "u_B − (1 − u_C)", substituted, n(values["cost_benefit_indicator"]), _DONG + "9.10")
        )
    page.heading("Worked calculation")
    page.calculation(steps, f"The best plan, and its largest action, on {bridge.name}.")
