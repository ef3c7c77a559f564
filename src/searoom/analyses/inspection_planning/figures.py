"""The figures of an inspection-planning section."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from searoom.analyses.inspection_planning.details import AsBuilt, Basis, Choice
from searoom.analyses.inspection_planning.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, GREY, INK, LIGHT, PALETTE, RED, legend_below, new_figure, short
from searoom.report.page import Page

_AGE = "Age (years)"
_MARKERS = "*sD^vP<>"
_MAX_PLANS, _MAX_ZONES = 6, 8


def section(outcome: Outcome, page: Page) -> Figure:
    figure, (sketch, bending) = new_figure(1, 2, height=3, width_ratios=[1.3, 1])
    elements, built = outcome.working["elements"], outcome.read(AsBuilt)
    placed = elements["offset"].notna().all()
    for index, zone in enumerate(outcome.read(Basis).zones):
        for row in elements[elements["zone"] == zone].itertuples():
            across = page.axis([row.offset, row.to_offset], "m")[0] if placed else np.array([index, index])
            up, label = page.axis([row.height, row.to_height], "m", "Height")
            style = {"color": PALETTE[index % 8], "marker": "." if np.ptp(up) + np.ptp(across) == 0 else ""}
            for side in (1, -1) if placed else (1,):
                sketch.plot(side * across, up, linewidth=2.4, label=zone, **style)
    axis = float(page.axis(built.neutral_axis, "m")[0])
    sketch.axhline(axis, color=INK, linewidth=0.8, linestyle="-.", label="Neutral axis")
    sketch.set(ylabel=label, xlabel=page.axis(0, "m", "From the centreline")[1] if placed else "Zone")
    if placed:
        sketch.set_aspect("equal")
    else:
        sketch.set_xticks([])
    for (sense, curve), dashes in zip(built.curves.items(), ("-", "--"), strict=False):
        (x, across_label), (y, label) = (
            page.axis(1e3 * curve.x, "1/km", "Curvature"),
            page.axis(curve.y, "MN*m", "Moment"),
        )
        bending.plot(x, y, color=INK, linestyle=dashes, label=sense.capitalize())
        bending.set(xlabel=across_label, ylabel=label)
    legend_below(figure, 6)
    return figure


def deterioration(settings: Settings, outcome: Outcome, page: Page) -> Figure:
    panels = {"loss": "Thickness lost"} | ({"crack": "Crack size"} if settings.cracks else {})
    figure, grid = new_figure(len(panels), 2, height=0.4 + 2.2 * len(panels), squeeze=False)
    zones = list(outcome.tables["deterioration"].groupby("zone", sort=False))[:_MAX_ZONES]
    for (what, name), axes in zip(panels.items(), grid[:, 0], strict=True):
        for (zone, curve), colour in zip(zones, PALETTE, strict=False):
            (low, middle, high), label = page.axis(curve.filter(like=what).T, "mm", name)
            axes.fill_between(curve["year"], low, high, color=colour, alpha=0.15, linewidth=0)
            axes.plot(curve["year"], middle, color=colour, label=zone)
        axes.set(xlabel=_AGE, ylabel=label, yscale="log" if what == "crack" else "linear")
    basis = outcome.read(Basis)
    grid[0, 1].plot(100 * basis.corrosion_detection.x, basis.corrosion_detection.y, color=INK)
    grid[0, 1].axvline(100 * settings.corrosion.limit, color=RED, linestyle="--", linewidth=1, label="Renewal limit")
    grid[0, 1].set(xlabel="Thickness lost (%)", ylabel="Chance of detection")
    if basis.crack_detection:
        sizes, label = page.axis(basis.crack_detection.x, "mm", "Crack size")
        grid[1, 1].plot(sizes, basis.crack_detection.y, color=INK)
        grid[1, 1].set(xlabel=label, ylabel="Chance of detection")
    legend_below(figure, 6)
    return figure


def ageing(outcome: Outcome, page: Page) -> Figure:
    figure, (strength, index) = new_figure(1, 2, height=2.9)
    colours = {"both": INK, "corrosion": PALETTE[1], "fatigue": BLUE}
    for (cause, sense), curve in outcome.tables["ageing"].groupby(["cause", "sense"], sort=False):
        style = {
            "color": colours[cause],
            "linestyle": "-" if sense == "hogging" else "--",
            "linewidth": 2.6 if cause == "both" else 1.4,
        }
        moment, label = page.axis(curve["strength_MNm"], "MN*m", "Strength")
        strength.plot(curve["year"], moment, label=f"{cause.capitalize()}, {sense}", **style)
        index.plot(curve["year"], curve["reliability_index"], **style)
    strength.set(xlabel=_AGE, ylabel=label)
    index.set(xlabel=_AGE, ylabel="Yearly reliability index β")
    legend_below(figure, 3)
    return figure


def front(settings: Settings, outcome: Outcome) -> Figure:
    figure, axes = new_figure(height=3.4)
    best, tried = outcome.tables["front"], outcome.read(Choice)
    axes.scatter(tried.costs, tried.risks, s=6, color=LIGHT, label="Other plans")
    axes.step(best["cost_USD"], best["worst_risk_USD_per_yr"], ".-", where="post", color=GREY, label="Pareto front")
    for plan, colour, marker in zip(outcome.tables["plans"].itertuples(), PALETTE[:_MAX_PLANS], _MARKERS, strict=False):
        style = {"color": colour, "marker": marker, "s": 130 if marker == "*" else 40, "zorder": 4}
        axes.scatter(plan.cost_USD, plan.worst_risk_USD_per_yr, label=plan.plan, **style)
    if settings.budget is not None:
        axes.axvline(settings.budget, color=RED, linestyle="--", linewidth=1, label="Budget")
    risks = np.concatenate([tried.risks, outcome.tables["plans"]["worst_risk_USD_per_yr"]])
    axes.set(xlabel="Present cost of inspection and renewal (USD)", ylabel="Worst yearly risk (USD)")
    axes.set_yscale("log" if risks.max() > 20 * risks.min() > 0 else "linear")
    legend_below(figure)
    return figure


def histories(settings: Settings, outcome: Outcome) -> Figure:
    zones, inspections = outcome.read(Basis).zones, outcome.tables["inspections"]
    rows = min(0.5 + 0.28 * len(zones), 4)
    figure, (risk, schedule) = new_figure(2, 1, height=3.1 + rows, height_ratios=[2.4, rows], sharex=True)
    plans = list(outcome.tables["yearly_risk"].groupby("plan", sort=False))[:_MAX_PLANS]
    for index, (name, curve) in enumerate(plans):
        style = {"color": PALETTE[index], "marker": _MARKERS[index]}
        risk.plot(
            curve["year"], curve["risk_USD_per_yr"], markersize=3, linewidth=1.3, label=name, zorder=9 - index, **style
        )
        own = inspections[inspections["plan"] == name]
        shift = 0.7 * (index + 0.5) / len(plans) - 0.35
        schedule.scatter(own["year"], [zones.index(zone) + shift for zone in own["zone"]], s=24, **style)
    risks = outcome.tables["yearly_risk"]["risk_USD_per_yr"]
    risk.set(ylabel="Yearly risk (USD)", yscale="log" if risks.max() > 50 * risks.min() > 0 else "linear")
    schedule.set_yticks(range(len(zones)), [short(zone, 18) for zone in zones])
    schedule.set(xlabel=_AGE, ylim=(len(zones) - 0.5, -0.5), xlim=(settings.age - 0.5, settings.final_age + 0.5))
    legend_below(figure)
    return figure


def event_tree(inspections: pd.DataFrame, page: Page) -> Figure:
    """Of one zone. Only a renewal changes it, so the branches join again before the next inspection."""
    figure, axes = new_figure(height=1.7)
    ends = {"nothing_found": "Nothing found", "within_limit": "Within the limit", "renewed": "Renewed"}
    for step, (_, row) in enumerate(inspections.iterrows()):
        axes.text(step, 0, f"Age {row['year']}", ha="center", va="center", bbox={"fc": "white", "ec": INK})
        for level, (column, label) in zip((1, 0, -1), ends.items(), strict=True):
            colour = RED if column == "renewed" else GREY
            axes.plot(
                step + np.array([0, 0.2, 0.8, 1]), [0, level, level, 0], color=colour, linewidth=0.6 + 3 * row[column]
            )
            axes.text(step + 0.5, level + 0.14, f"{label}: {page.number(round(row[column], 3))}", ha="center", size=7)
    axes.set(xlim=(-0.15, len(inspections) + 0.05), ylim=(-1.2, 1.5))
    axes.set_axis_off()
    return figure
