"""The figures of a debris-fragility section."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from searoom.analyses.debris_fragility.details import ReferencePoint, Sections, Variance
from searoom.analyses.debris_fragility.settings import CATEGORY, Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.fragility import exceedance
from searoom.report.figures import BLUE, GREY, INK, LIGHT, ORANGE, RED, legend_below, new_figure, short
from searoom.report.page import Page
from searoom.units import split_header

_MAX_PANELS = 4
_RARE = 0.05


def words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _axis(page: Page, outcome: Outcome, name: str, values: Any) -> tuple[Any, str]:
    predictors = outcome.read(ReferencePoint).predictors
    if name == "concrete_strength" and name not in predictors:
        return page.axis(np.divide(values, 1e6), "MPa", "f′c")
    unit = predictors[name]
    return (values, words(name)) if unit == CATEGORY else page.axis(values, unit, words(name))


def curves(outcome: Outcome, page: Page) -> Figure:
    reference, sections = outcome.read(ReferencePoint), outcome.read(Sections)
    levels = reference.levels[-_MAX_PANELS:]
    figure, grid = new_figure(len(sections.grids), len(levels), height=0.6 + 1.9 * len(sections.grids), squeeze=False)
    for row, (name, values) in zip(grid, sections.grids.items(), strict=True):
        shown, label = _axis(page, outcome, name, values)
        for axes, level in zip(row, levels, strict=True):
            lines = {key: line[:, reference.levels.index(level)] for key, line in sections.lines[name].items()}
            for (value, line), style in zip(lines.items(), itertools.cycle(("-", "--", ":")), strict=False):
                axes.plot(shown, line, linestyle=style, label=f"{words(sections.category)} {value}" if value else None)
            if 0 < max(line.max() for line in lines.values()) < _RARE:
                axes.set_yscale("log")
            axes.set(xlabel=label, title=short(level, 20))
            axes.locator_params(axis="x", nbins=3)
        row[0].set_ylabel("Chance of passing")
    legend_below(figure)
    return figure


def contours(outcome: Outcome, page: Page) -> Figure:
    reference, sections = outcome.read(ReferencePoint), outcome.read(Sections)
    levels, names = reference.levels[-_MAX_PANELS:], list(sections.grids)
    (across, across_label), (up, up_label) = (_axis(page, outcome, name, sections.grids[name]) for name in names)
    assert sections.surface is not None
    figure, grid = new_figure(1, len(levels), height=2.7, squeeze=False, sharey=True)
    for axes, level in zip(grid[0], levels, strict=True):
        surface = sections.surface[:, reference.levels.index(level)].reshape(len(up), len(across))
        axes.fill(
            across[[0, -1, -1, 0]], up[[0, 0, -1, -1]], facecolor="#f4f6f8", edgecolor=GREY, label="Range of the curves"
        )
        if np.ptp(surface) > 1e-12:
            axes.clabel(axes.contour(across, up, surface, 4, colors=BLUE, linewidths=1), fmt="%.3g", fontsize=7)
        point = (_axis(page, outcome, name, reference.values[name])[0] for name in names)
        axes.plot(*point, "o", color=RED, label="Reference point")
        axes.set(xlabel=across_label, title=short(level, 20))
        axes.locator_params(axis="x", nbins=3)
    grid[0, 0].set_ylabel(up_label)
    legend_below(figure)
    return figure


def main_effects(outcome: Outcome, page: Page) -> Figure:
    order = outcome.tables["anova"].sort_values("share", ascending=False)["factor"][:5]
    figure, grid = new_figure(1, len(order), height=2.2, squeeze=False, sharey=True)
    for axes, name in zip(grid[0], order, strict=True):
        effect = outcome.read(Variance).effects[name]
        values, label = _axis(page, outcome, name, effect.values)
        demand, demand_label = page.axis(effect.mean_demands / 1e3, "kN", "Mean base shear")
        axes.plot(values, demand, "o-")
        axes.set_xlabel(label)
        if not isinstance(values, list):
            axes.locator_params(axis="x", nbins=2)
    grid[0, 0].set_ylabel(demand_label)
    return figure


def design(table: pd.DataFrame, page: Page) -> Figure | None:
    columns = [
        name
        for name in table
        if table[name].dtype.kind == "f" and not name.startswith(("shear_demand", "computed ", "fitted "))
    ]
    if not (pairs := list(itertools.combinations(columns[:3], 2))):
        return None
    figure, grid = new_figure(1, len(pairs), height=2.5, squeeze=False)
    for axes, pair in zip(grid[0], pairs, strict=True):
        (x, x_label), (y, y_label) = (
            page.axis(table[c], split_header(c)[1] or "1", words(split_header(c)[0])) for c in pair
        )
        _scatter(axes, table, x, y)
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.locator_params(nbins=4)
    legend_below(figure)
    return figure


def _scatter(axes: Any, table: pd.DataFrame, x: Any, y: Any) -> None:
    for split, label, colour, marker in (("train", "Training runs", BLUE, "o"), ("test", "Test runs", ORANGE, "^")):
        chosen = (table["split"] == split).to_numpy()
        axes.scatter(x[chosen], y[chosen], 7, colour, marker=marker, linewidths=0, label=label)


def calibration(outcome: Outcome) -> Figure:
    table, levels = outcome.tables["runs"], outcome.tables["fit_quality"]["level"].unique()[-_MAX_PANELS:]
    figure, grid = new_figure(1, len(levels), height=2.6, squeeze=False)
    for axes, level in zip(grid[0], levels, strict=True):
        computed, fitted = (table[f"{kind} {level}"].to_numpy() for kind in ("computed", "fitted"))
        rare = computed.mean() < _RARE and computed.min() > 0
        _scatter(axes, table, computed, fitted)
        ends = [max(min(computed.min(), fitted.min()), 1e-7 if rare else 0), max(computed.max(), fitted.max())]
        axes.plot(ends, ends, color=INK, linewidth=0.7)
        if rare:
            axes.set(xscale="log", yscale="log", xlim=(ends[0], 2 * ends[1]), ylim=(ends[0], 2 * ends[1]))
        axes.set(xlabel="Computed chance", title=short(level, 20))
    grid[0, 0].set_ylabel("Fitted chance")
    legend_below(figure)
    return figure


def demands(settings: Settings, outcome: Outcome, page: Page) -> Figure:
    figure, axes = new_figure(height=2.7)
    demand, medians = outcome.tables["runs"]["shear_demand_kN"], outcome.read(ReferencePoint).medians
    forces = np.linspace(0, 1.5 * max(demand.max(), max(medians.values()) / 1e3), 200)
    shown, label = page.axis(forces, "kN", "Base shear")
    counts, edges = np.histogram(page.axis(demand, "kN")[0], 20)
    axes.stairs(counts / counts.max(), edges, fill=True, color=LIGHT, label="Demands, scaled to 1")
    for level, median in medians.items():
        if (log_sd := settings.levels[level].log_sd) is not None:
            axes.plot(shown, exceedance(forces, [median / 1e3], log_sd)[:, 0], label=f"Capacity at {level}")
    axes.set(xlabel=label, ylabel="Chance that the capacity is lower")
    legend_below(figure)
    return figure
