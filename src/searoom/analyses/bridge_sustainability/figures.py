"""The figures of a bridge-sustainability section."""

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.bridge_sustainability.details import Charts, Scenario
from searoom.analyses.bridge_sustainability.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import GREY, INK, PALETTE, legend_below, new_figure
from searoom.report.page import Page
from searoom.subjects.bridges.figures import LINE_STYLES, draw_exceedance
from searoom.subjects.bridges.road_costs import COSTS, METRICS

_LOSS = "Expected loss (million USD)"


def metrics_by_age(outcome: Outcome, page: Page) -> Figure:
    table = outcome.tables["by_age"]
    figure, grid = new_figure(2, 2, height=3.9, sharex=True)
    panels = (
        (table["downtime_d"], "d", "Downtime"),
        (table["fatalities"], "1", "Deaths"),
        (table["co2_kg"] / 1e3, "t", "CO₂"),
        (table["energy_MJ"] / 1e3, "GJ", "Energy"),
    )
    for axes, (values, unit, name) in zip(grid.flat, panels, strict=True):
        shown, label = page.axis(values, unit, name)
        axes.plot(table["age_yr"], shown)
        axes.set(ylabel=label, ylim=(0, 1.1 * shown.max() or None))
    for axes in grid[-1]:
        axes.set_xlabel("Age (years)")
    return figure


def loss_by_age(outcome: Outcome) -> Figure:
    table = outcome.tables["by_age"]
    age, kinds = table["age_yr"], [name for name in COSTS if table[f"{name}_USD"].any()] or COSTS[:1]
    figure, (parts, closures) = new_figure(1, 2, height=3.3, sharey=True)
    parts.stackplot(age, *(table[f"{name}_USD"] / 1e6 for name in kinds), labels=[METRICS[name][1] for name in kinds])
    parts.plot(age, table["present_loss_USD"] / 1e6, color=INK, linestyle="-.", label="Present value")
    parts.set(xlabel="Age (years)", ylabel=_LOSS, title="By kind")
    for column, style, label in (
        ("loss_with_longer_closures_USD", "--", "Closures 1.5 times as long"),
        ("loss_USD", "-", "Closures as given"),
        ("loss_with_shorter_closures_USD", ":", "Closures half as long"),
    ):
        closures.plot(age, table[column] / 1e6, color=GREY, linestyle=style, label=label)
    closures.set(xlabel="Age (years)", title="By closure time")
    legend_below(figure, 3)
    return figure


def loss_by_shaking(settings: Settings, outcome: Outcome) -> Figure:
    table, scenario = outcome.tables["by_shaking"], outcome.read(Scenario)
    age = scenario.bridge.age
    levels, ageing = np.unique(table["intensity_g"]), table["age_yr"].nunique() > 1
    figure, panels = new_figure(1, 1 + ageing, height=2.7, sharey=True, squeeze=False)
    now, first = table[table["age_yr"] == age], panels[0, 0]
    first.plot(now["intensity_g"], now["loss_USD"] / 1e6, color=INK, label=f"At {age:g} years")
    first.plot(
        scenario.shaking,
        outcome.tables["by_age"].set_index("age_yr")["loss_USD"][age] / 1e6,
        "o",
        color=INK,
        label="The scenario",
    )
    first.set(xlabel=f"{settings.intensity} (g)", ylabel=_LOSS, ylim=(0, 1.05 * table["loss_USD"].max() / 1e6 or None))
    for level, style in zip(levels[5::5] if ageing else [], LINE_STYLES, strict=False):
        curve = table[table["intensity_g"] == level]
        panels[0, 1].plot(curve["age_yr"], curve["loss_USD"] / 1e6, linestyle=style, label=f"{level:.3g} g")
        panels[0, 1].set_xlabel("Age (years)")
    legend_below(figure, 6)
    return figure


def distributions(outcome: Outcome) -> Figure:
    figure, panels = new_figure(1, 2, height=2.8, sharey=True)
    for index, spread in enumerate(outcome.read(Charts).spreads):
        for axes, values in zip(panels, (spread.expected, spread.realised), strict=True):
            label = f"At {spread.age:g} years"
            draw_exceedance(axes, values / 1e6, label, color=PALETTE[index], linestyle=LINE_STYLES[index])
    panels[0].set(xlabel=_LOSS, ylabel="Chance of exceeding it", title="Unit costs vary")
    panels[1].set(xlabel="Loss (million USD)", title="Unit costs and the damage vary")
    legend_below(figure)
    return figure
