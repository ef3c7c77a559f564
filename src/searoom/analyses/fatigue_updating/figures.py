"""The figures of a fatigue-updating section."""

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.fatigue_updating.details import Ages, CrackCurves, Histories, Worked
from searoom.analyses.fatigue_updating.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.hulls.girder import reliability_index
from searoom.report.figures import BLUE, GREY, INK, PALETTE, RED, legend_below, new_figure, short
from searoom.report.page import Page

_AGE = "Age (years)"
_MAX_ROWS, _MAX_GROUPS = 15, 6


def histories(settings: Settings, outcome: Outcome) -> Figure:
    figure, (index, ranking) = new_figure(1, 2, height=3.3)
    shown = outcome.read(Histories)
    ages, table = shown.ages, outcome.tables["details"].set_index("detail")
    bound, coming = settings.yearly_target or settings.threshold, ages >= max(outcome.read(Ages).now, 0.05)
    for place, curve in enumerate(shown.curves):
        row, colour, after = table.loc[curve.detail], PALETTE[place], curve.after
        index.plot(
            ages[coming],
            reliability_index(after[coming]),
            color=colour,
            label=f"{short(row.name, 24)}: {row['last_finding']}",
        )
        watched = curve.yearly if settings.yearly_target else after * row["rating"]
        ranking.plot(ages[coming], np.maximum(watched[coming], bound * 1e-9), color=colour)
        ranking.plot(row["due_age_yr"], bound, "o", color=colour, markeredgecolor=INK, zorder=5)
        if place == 0 and "findings" in outcome.tables:
            style, before = {"color": GREY, "linestyle": ":"}, curve.before[1:]
            index.plot(ages[1:], reliability_index(before), label=f"{short(row.name, 24)}: before any finding", **style)
            if not settings.yearly_target:
                ranking.plot(ages[1:], before * row["rating"], **style)
    ranking.axhline(bound, color=RED, linestyle="--", linewidth=1, label="Due for inspection")
    index.set(xlabel=_AGE, ylabel="Reliability index β", xlim=(0, ages[-1]))
    label = "Yearly chance of failure" if settings.yearly_target else "Risk ranking"
    ranking.set(xlabel=_AGE, ylabel=label, yscale="log", xlim=(0, ages[-1]))
    peaks = [np.max(line.get_ydata()) for line in ranking.lines]
    ranking.set_ylim(min(bound, peaks[0]) / 100, 2 * max(peaks))
    legend_below(figure, 3)
    return figure


def order(settings: Settings, outcome: Outcome) -> Figure:
    table = outcome.tables["details"]
    table = table.assign(place=table["reliability_index"].round(4).rank(method="min").astype(int)).head(_MAX_ROWS)
    figure, (ranking, index) = new_figure(1, 2, height=0.9 + 0.21 * len(table), sharey=True)
    rows = np.arange(len(table))
    ranking.barh(rows, table["ranking"], 0.6, color=BLUE)
    if not settings.yearly_target:
        ranking.axvline(settings.threshold, color=RED, linestyle="--", linewidth=1)
    ranking.set_yticks(rows, [short(name, 24) for name in table["detail"]])
    ranking.set(
        xlabel="Risk ranking", xscale="log" if table["ranking"].min() > 0 else "linear", ylim=(len(table) - 0.4, -0.6)
    )
    index.bar_label(index.barh(rows, table["reliability_index"], 0.6, color=GREY), table["place"], padding=3, size=7.5)
    index.margins(x=0.12)
    index.set(xlabel="β, and the detail's place in order of β")
    return figure


def cracks(outcome: Outcome, page: Page) -> Figure:
    figure, (growth, detection) = new_figure(1, 2, height=3)
    curves = outcome.read(CrackCurves)
    (low, middle, high, highest), label = page.axis(curves.bands, "mm", "Crack depth")
    growth.fill_between(curves.ages, low, high, color=GREY, alpha=0.25, linewidth=0, label="5 to 95 %")
    growth.plot(curves.ages, middle, color=INK, label="Median")
    growth.plot(curves.ages, highest, color=INK, linewidth=1, linestyle=":", label="99 %")
    critical = float(page.axis(outcome.read(Worked).critical, "mm")[0])
    growth.axhline(critical, color=RED, linestyle="--", linewidth=1, label="Failure")
    growth.set(xlabel=_AGE, ylabel=label, yscale="log")
    for name, chances in curves.detection.items():
        detection.plot(page.axis(curves.depths, "mm")[0], chances, label=name)
    detection.set(xlabel=label, ylabel="Chance of detection", xscale="log")
    legend_below(figure, 6)
    return figure


def neighbours(outcome: Outcome) -> Figure:
    figure, axes = new_figure(height=2.8)
    for correlation, curve in outcome.tables["neighbours"].groupby("correlation"):
        axes.plot(curve["cracked_of_five"], curve["failure_probability"], "o-", label=f"ρ = {correlation:g}")
    prior = outcome.tables["details"]["prior_failure_probability"].iloc[0]
    axes.axhline(prior, color=GREY, linestyle=":", label="Before any finding, or ρ = 0")
    axes.set(
        xlabel="Found cracked, of five others inspected",
        ylabel="Chance of failure",
        yscale="log" if prior else "linear",
    )
    legend_below(figure)
    return figure


def systems(outcome: Outcome) -> Figure:
    figure, axes = new_figure(height=2.8)
    table, groups = outcome.tables["systems"], outcome.tables["groups"]["group"].unique()[:_MAX_GROUPS]
    for group, colour in zip(groups, PALETTE, strict=False):
        for (age, curve), style in zip(table[table["group"] == group].groupby("age_yr"), ("o-", "s--"), strict=False):
            axes.plot(
                curve["adjacent"],
                curve["failure_probability"],
                style,
                color=colour,
                label=f"{short(group, 24)}, by age {age:g}",
            )
    axes.set(xlabel="Neighbours that must all fail", ylabel="Chance of failure", xticks=table["adjacent"].unique())
    axes.set_yscale("log" if table["failure_probability"].max() > 0 else "linear")
    legend_below(figure)
    return figure
