"""Passages that the reports on one structure share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.bridges.figures import corrosion_figure, demand_figure, history_figure
from searoom.subjects.bridges.pricing import RoadPricing
from searoom.subjects.bridges.products import CorrosionMilestones, ResponseHistory, StateCurves
from searoom.subjects.bridges.road_costs import ITEMS, METRICS, counted_items, left_out

DONG = "Dong (2016)"
Step = tuple[str, str, str, str, str]


def money(page: Page, usd: float) -> str:
    return page.quantity(usd / 1e6, "MUSD") if abs(usd) >= 1e6 else page.quantity(usd, "USD")


def percent(page: Page, share: float) -> str:
    return page.quantity(100 * share, "percent")


def listed(page: Page, values: Any, digits: int = 3) -> str:
    return "; ".join(page.number(float(value), digits) for value in values)


def with_omissions(sentence: str, settings: RoadPricing) -> str:
    """A sentence that gives a loss, followed by what that loss leaves out."""
    return f"{sentence} {left_out(counted_items(settings.costs))}".strip()


def loss_by_item(
    settings: RoadPricing, columns: Mapping[str, Mapping[str, float]], unit: str, caption: str, page: Page
) -> None:
    """Each column has the metrics that add up to the loss, by name."""
    counted = counted_items(settings.costs)
    priced = [name for name, item in ITEMS.items() if item in counted]
    rows = [
        [
            METRICS[name][1],
            *(page.quantity(each[name], unit, 4) if name in priced else "not counted" for each in columns.values()),
        ]
        for name in ITEMS
    ]
    rows.append(["Total", *(page.quantity(sum(each[name] for name in priced), unit, 4) for each in columns.values())])
    note = with_omissions(f"What the study does not state comes from the defaults {settings.default_set}.", settings)
    page.rows(["Item", *columns], rows, caption, note=note)


def structure_section(outcome: Outcome, page: Page, oldest: float) -> None:
    """Whatever the fit stage found: corrosion, and the fitted demands."""
    if means := outcome.find(CorrosionMilestones):
        quantity = page.quantity
        page.heading("Corrosion")
        start = "At the mean inputs the chloride never reaches its threshold."
        if np.isfinite(means.start):
            start = (
                f"At the mean inputs corrosion starts after {quantity(means.start, 'yr')} and runs at "
                f"{quantity(1e3 * means.rate, 'mm/yr')}; the cover cracks {quantity(means.cracking, 'yr')} "
                f"later, and spalls at an age of {quantity(means.spalling, 'yr')}."
            )
        page.text(f"{start} In {percent(page, means.never)} of the samples corrosion never starts.")
        page.figure(corrosion_figure(outcome, oldest), "Corrosion and spalling, and the steel that is left.")
    if "demand_models" not in outcome.tables:
        return
    page.heading("Seismic demand")
    if history := outcome.find(ResponseHistory):
        caption = f"The oscillator under “{history.record}” at a PGA of {page.quantity(history.pga, 'g')}."
        page.figure(history_figure(history, page), caption)
    page.figure(demand_figure(outcome, page), "Peak ductility against PGA, with the fitted median.")
    columns = {"age_yr": "Age", "scour_m": "Scour", "runs": "Runs", "log_intercept": "Log intercept a"}
    columns |= {"slope": "Slope b", "dispersion": "Dispersion"}
    page.table(outcome.tables["demand_models"], "The fits of ln(ductility) = a + b·ln(PGA in g).", columns)


def fragility_steps(page: Page, curves: StateCurves, intensity: str, level: float, probabilities: Any) -> list[Step]:
    """From the shaking to the chance of each state. Lists run from slight to complete damage."""
    number, steps = page.number, []
    if demand := curves.demand:
        a, b = number(demand.intercept, 4), number(demand.slope, 4)
        median = np.exp(demand.intercept) * level**demand.slope
        steps.append(
            (
                "Median ductility",
                "μ_d = exp(a)·PGA^b",
                f"exp({a}) × {number(level, 4)}^{{{b}}}",
                number(median, 4),
                f"{DONG}, eq. 2.8",
            )
        )
    exceeded = 1 - np.cumsum(probabilities)[:-1]
    given = (
        f"{intensity} = {number(level, 4)} g; m_i = {listed(page, curves.medians)} g; "
        f"β_i = {listed(page, curves.dispersions)}"
    )
    return [
        *steps,
        (
            "Chance of slight, moderate, major and complete damage, or worse",
            f"F_i = Φ(ln({intensity}/m_i)/β_i)",
            given,
            listed(page, exceeded.round(12), 4),
            f"{DONG}, eq. 4.7",
        ),
        ("Chance of each state, from none to complete", "p_i = F_i − F_{i+1}", "", listed(page, probabilities, 4), ""),
    ]
