"""The figures of an aftershock-resilience section."""

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.aftershock_resilience.details import Charts, FittedRatios, Worked
from searoom.evaluation.outcome import Outcome
from searoom.models.structures.recovery import LEVELS
from searoom.models.structures.sequence import GREATEST_RATIO, demand_ratio
from searoom.report.figures import BLUE, GREEN, GREY, ORANGE, RED, SKY, YELLOW, legend_below, new_figure
from searoom.subjects.bridges.figures import draw_exceedance

_STYLES = {
    "mainshock": ("Mainshock alone", BLUE, "-"),
    "with aftershock": ("With the aftershock", RED, "--"),
}
_DAYS = "Time since the earthquake (days)"


def sequences(outcome: Outcome) -> Figure:
    runs, ratios = outcome.tables["sequences"], np.linspace(0, GREATEST_RATIO, 151)
    fitted, line = outcome.read(FittedRatios), outcome.read(Worked).line
    figure, axes = new_figure(height=2.7)
    axes.plot(runs["intensity_ratio"], runs["demand_ratio"], ".", color=GREY, alpha=0.3, label="One sequence")
    axes.plot(fitted.intensity_ratios, fitted.demand_ratios, "o", color=ORANGE, label="Their geometric mean")
    axes.plot(ratios, demand_ratio(ratios, line.slope, line.intercept), color=BLUE, label="The line used")
    axes.set(xlabel="PGA of the aftershock over the mainshock's, ρ", ylabel="Demand ratio")
    legend_below(figure)
    return figure


def distributions(outcome: Outcome) -> Figure:
    spreads = outcome.read(Charts).spreads
    panels = {
        "functionality": ("Functionality left", 1),
        "resilience": ("Resilience", 1),
        "repair": ("Expected repair cost (million USD)", 1e6),
        "indirect": ("Expected indirect loss (million USD)", 1e6),
    }
    if all(np.ptp(each.resilience) < 1e-9 for each in spreads.values()):
        del panels["functionality"], panels["resilience"]
    figure, grid = new_figure(len(panels) // 2, 2, height=0.8 + 0.8 * len(panels), sharey=True, squeeze=False)
    for axes, (key, (label, scale)) in zip(grid.flat, panels.items(), strict=True):
        for name, (words, colour, style) in _STYLES.items():
            values = getattr(spreads[name], key) / scale
            draw_exceedance(axes, values, words, color=colour, linestyle=style)
        axes.set_xlabel(label)
    for axes in grid[:, 0]:
        axes.set_ylabel("Chance of exceeding it")
    legend_below(figure)
    return figure


def recovery(outcome: Outcome) -> Figure:
    figure, (curve, loss) = new_figure(1, 2, height=3.2)
    for name, table in outcome.tables["recovery"].groupby("sequence"):
        words, colour, style = _STYLES[name]
        time, mean, sd = table["time_d"], table["functionality"], table["functionality_sd"]
        curve.plot(time, mean, color=colour, linestyle=style, label=words)
        curve.fill_between(time, (mean - sd).clip(0), (mean + sd).clip(0, 1), color=colour, alpha=0.2, linewidth=0)
        loss.plot(time, table["loss_USD_per_d"] / 1e3, color=colour, linestyle=style)
    curve.fill_between(time, mean, color=GREY, alpha=0.12, linewidth=0, label="The area that resilience measures")
    band = (table[f"loss_with_{more}_capacity_USD_per_d"] / 1e3 for more in ("more", "less"))
    loss.fill_between(
        time, *band, color=ORANGE, alpha=0.35, linewidth=0, label="Capacities of 0.75 and 0.25 moved by 0.1"
    )
    curve.set(xlabel=_DAYS, ylabel="Functionality", ylim=(0, 1.02), xlim=(0, time.max()))
    loss.set(xlabel=_DAYS, ylabel="Indirect loss (thousand USD per day)", ylim=(0, None), xlim=(0, time.max()))
    legend_below(figure, 2)
    return figure


def service_levels(outcome: Outcome) -> Figure:
    figure, panels = new_figure(1, 2, height=3.0, sharey=True)
    for axes, (name, table) in zip(panels, outcome.tables["recovery"].groupby("sequence"), strict=True):
        chances = [table[level.lower().replace(" ", "_")] for level in LEVELS[::-1]]
        axes.stackplot(table["time_d"], *chances, labels=LEVELS[::-1], colors=(RED, ORANGE, YELLOW, SKY, GREEN))
        axes.set(title=_STYLES[name][0], xlabel=_DAYS, xlim=(0, table["time_d"].max()), ylim=(0, 1))
    panels[0].set_ylabel("Probability")
    legend_below(figure, 5)
    return figure
