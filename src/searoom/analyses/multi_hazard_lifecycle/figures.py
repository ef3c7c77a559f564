"""The figures of a multi-hazard-lifecycle section."""

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.multi_hazard_lifecycle.details import Discounting, Renewal
from searoom.analyses.multi_hazard_lifecycle.earthquakes import VARIANTS
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, INK, ORANGE, legend_below, new_figure
from searoom.subjects.bridges.figures import LINE_STYLES

_LOSS = "Life-cycle loss (million USD)"


def climate(outcome: Outcome) -> Figure:
    groups = outcome.tables["climate"].groupby("changed", sort=False)
    figure, panels = new_figure(1, len(groups), height=2.5, sharey=True, squeeze=False)
    for axes, (changed, table) in zip(panels[0], groups, strict=True):
        axes.plot(table["factor"], table["lifecycle_loss_USD"] / 1e6, "o-", label="All floods")
        if earthquake := outcome.results.get("earthquake_lifecycle_loss"):
            axes.axhline(earthquake.value / 1e6, color=ORANGE, linestyle="--", label="Earthquakes")
        axes.set_xlabel(f"Factor on each flood's {changed}")
    panels[0, 0].set(ylabel=_LOSS, ylim=(0, 1.05 * panels[0, 0].get_ylim()[1]))
    legend_below(figure)
    return figure


def renewal(elapsed: float, horizon: float, outcome: Outcome) -> Figure:
    curves = outcome.read(Renewal)
    figure, (density, loss) = new_figure(1, 2, height=2.7)
    density.plot(curves.elapsed, curves.density)
    window = np.linspace(elapsed, elapsed + horizon, 40)
    density.fill_between(
        window, np.interp(window, curves.elapsed, curves.density), color=ORANGE, linewidth=0, label="The horizon"
    )
    loss.plot(curves.elapsed, curves.loss / 1e6)
    for axes in (density, loss):
        axes.axvline(elapsed, color=INK, linewidth=0.8, label="Today")
        axes.set(xlabel="Time since the last rupture (years)", ylim=(0, None))
    density.set_ylabel("Density of the next (per year)")
    loss.set_ylabel(_LOSS)
    legend_below(figure)
    return figure


def event_by_age(outcome: Outcome) -> Figure:
    table = outcome.tables["earthquake_by_age"]
    figure, panels = new_figure(1, 1 + ("resilience" in table), height=2.3, squeeze=False)
    panels[0, 0].plot(table["age_yr"], table["loss_USD"] / 1e6)
    panels[0, 0].set(xlabel="Age (years)", ylabel="Loss (million USD)")
    if "resilience" in table:
        panels[0, 1].plot(table["age_yr"], table["resilience"])
        panels[0, 1].set(xlabel="Age (years)", ylabel="Resilience")
    return figure


def yearly_by_age(outcome: Outcome) -> Figure:
    table = outcome.tables["earthquake_by_age"]
    figure, (loss, collapse) = new_figure(1, 2, height=2.3)
    loss.plot(table["age_yr"], table["annual_loss_USD_per_yr"] / 1e3)
    loss.set(xlabel="Age (years)", ylabel="Loss (thousand USD a year)", ylim=(0, None))
    collapse.plot(table["age_yr"], table["collapse_frequency_per_yr"])
    collapse.set(xlabel="Age (years)", ylabel="Collapses (per year)", ylim=(0, None))
    return figure


def growth(settings: Settings, outcome: Outcome) -> Figure:
    table, by_rate = outcome.tables["earthquake_by_horizon"], outcome.read(Discounting)
    figure, (horizon, discount) = new_figure(1, 2, height=2.9)
    lines = {"loss": "As assessed"} | {name: words.capitalize() for name, (*_, words) in VARIANTS.items()}
    for style, (name, label) in zip(LINE_STYLES, lines.items(), strict=True):
        if f"{name}_USD" in table:
            horizon.plot(table["horizon_yr"], table[f"{name}_USD"] / 1e6, linestyle=style, label=label)
    discount.plot(100 * by_rate.rates, by_rate.losses / 1e6, color=BLUE)
    discount.plot(100 * settings.continuous_rate, table["loss_USD"].iloc[-1] / 1e6, "o", color=BLUE)
    horizon.set(xlabel="Horizon (years)", ylabel=_LOSS, ylim=(0, None))
    discount.set(xlabel="Continuous discount rate (% a year)", ylim=(0, None))
    legend_below(figure)
    return figure
