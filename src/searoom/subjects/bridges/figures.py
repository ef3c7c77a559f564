"""Figures that the reports on one structure share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from searoom.evaluation.outcome import Outcome
from searoom.models.fragility import exceedance, uncrossed
from searoom.report.figures import BLUE, INK, ORANGE, PALETTE, PURPLE, legend_below, new_figure
from searoom.report.page import Page
from searoom.subjects.bridges.damage_settings import STATES
from searoom.subjects.bridges.products import ResponseHistory, StateCurves

LINE_STYLES = ("-", "--", ":", "-.")


def label_within_decades(*log_axes: Any) -> None:
    """Ticks at 1, 2 and 5, since an axis of under two decades would otherwise have one label."""
    for axis in log_axes:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_locator(NullLocator())


def draw_exceedance(axes: Any, percentiles: Any, label: str, **style: Any) -> None:
    """The chance of exceeding each value, from equally likely values in rising order."""
    count = len(percentiles)
    axes.plot(
        [percentiles[0], *percentiles, percentiles[-1]],
        [1, *(1 - (np.arange(count) + 0.5) / count), 0],
        label=label,
        **style,
    )
    axes.set_ylim(0, 1.02)
    axes.locator_params(axis="x", nbins=5)


def fragility_figure(curves: Mapping[str, StateCurves], intensity: str, marked: float | None) -> Figure:
    """A panel for each state, and a line for each named set of curves."""
    figure, panels = new_figure(1, 4, height=2.6, sharey=True)
    first = next(iter(curves.values()))
    levels = np.linspace(0, max(min(2 * first.medians[-1], 4.0), 1.2 * (marked or 0)), 120)
    for index, (label, each) in enumerate(curves.items()):
        chances = uncrossed(exceedance(levels, each.medians, each.dispersions))
        for axes, chance in zip(panels, chances.T, strict=True):
            axes.plot(levels, chance, color=PALETTE[index % 8], linestyle=LINE_STYLES[index % 4], label=label)
    for axes, state in zip(panels, STATES, strict=True):
        if marked is not None:
            axes.axvline(marked, color=INK, linewidth=0.8, label="The scenario")
        axes.set(title=state.capitalize(), xlabel=f"{intensity} (g)", xlim=(0, levels[-1]), ylim=(0, 1.02))
    panels[0].set_ylabel("Chance of this or worse")
    legend_below(figure)
    return figure


def corrosion_figure(outcome: Outcome, oldest: float) -> Figure:
    table = outcome.tables["corrosion"]
    table = table[table["age_yr"] <= max(np.ceil(oldest), 10)]
    figure, (chance, steel) = new_figure(1, 2, height=2.7)
    chance.plot(table["age_yr"], table["corroding"], color=ORANGE, label="Corrosion has started")
    chance.plot(table["age_yr"], table["spalled"], color=PURPLE, linestyle="--", label="The cover has spalled")
    chance.set(xlabel="Age (years)", ylabel="Probability", ylim=(0, 1))
    steel.plot(table["age_yr"], table["steel_area"], color=BLUE, label="Mean steel area")
    band = table["steel_area_p5"], table["steel_area_p95"]
    steel.fill_between(table["age_yr"], *band, color=BLUE, alpha=0.2, linewidth=0, label="5 % to 95 %")
    steel.set(xlabel="Age (years)", ylabel="Steel area over the new area")
    legend_below(figure)
    return figure


def demand_figure(outcome: Outcome, page: Page) -> Figure:
    figure, axes = new_figure(height=3.1)
    points, models = outcome.tables["demands"], outcome.tables["demand_models"]
    for index, model in enumerate(models.iloc[sorted({0, len(models) - 1})].itertuples()):
        own = points[(points["age_yr"] == model.age_yr) & (points["scour_m"] == model.scour_m)]
        ends = np.array([model.least_pga_g, model.greatest_pga_g])
        label = f"Age {model.age_yr:g} years, scour {page.quantity(model.scour_m, 'm')}"
        axes.plot(own["pga_g"], own["ductility"], "ox"[index], color=PALETTE[index], markersize=3.5, alpha=0.7)
        axes.plot(ends, np.exp(model.log_intercept) * ends**model.slope, color=PALETTE[index], label=label)
    axes.set(xscale="log", yscale="log", xlabel="PGA (g)", ylabel="Peak ductility")
    label_within_decades(axes.xaxis, axes.yaxis)
    legend_below(figure)
    return figure


def history_figure(history: ResponseHistory, page: Page) -> Figure:
    figure, (trace, loops) = new_figure(1, 2, height=2.5, width_ratios=[1.7, 1])
    displacement, label = page.axis(1e3 * history.displacement, "mm", "Displacement")
    trace.plot(history.step * np.arange(len(displacement)), displacement, linewidth=0.9)
    trace.set(xlabel="Time (s)", ylabel=label)
    loops.plot(displacement, history.force, linewidth=0.7)
    loops.set(xlabel=label, ylabel="Spring force over mass (g)")
    return figure
