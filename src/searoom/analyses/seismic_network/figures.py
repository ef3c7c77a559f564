"""The map and figures of seismic-network."""

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from searoom.analyses.seismic_network.details import CostliestBridge, WithoutCorrelation
from searoom.analyses.seismic_network.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.roads.links import LINK_STATES
from searoom.report.figures import BLUE, GREY, INK, legend_below, new_figure
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page
from searoom.subjects.bridges.road_costs import COSTS, METRICS
from searoom.subjects.seismic.figures import STATE_COLOURS


def loss_map(outcome: Outcome, page: Page) -> Figure:
    layers = outcome.layers
    bridges = layers["bridges"].iloc[::-1]
    points = np.vstack([layers[name].get_coordinates() for name in ("bridges", "links") if name in layers])
    chart = Map(
        extent_around(
            points[:, 0], points[:, 1], 0.15, 50_000 if "faults" in layers and "links" not in layers else 3000
        ),
        page.units,
        shoreline=page.shoreline,
        height=4,
    )
    losses = bridges["loss_USD_per_yr"].fillna(0)
    greatest = max(outcome.tables["links"]["loss_USD_per_yr"].max() if "links" in layers else losses.max(), 1e-3)
    scale: dict[str, Any] = {
        "norm": LogNorm(min(max(losses.min(), greatest / 1e3), greatest / 3), greatest, clip=True),
        "cmap": "YlOrRd",
    }
    if "faults" in layers:
        chart.lines(layers["faults"], "Fault", color=GREY, linewidth=0.9)
        for number, fault in enumerate(layers["faults"].nlargest(4, "share").query("share >= 0.05").itertuples()):
            label = f"{fault.source}: {100 * fault.share:.0f} % of the loss"
            chart.lines(
                [fault.geometry],
                label,
                color=BLUE,
                linewidth=1.2 + 3 * fault.share,
                linestyle=("-", "--", "-.", ":")[number],
            )
    if "links" in layers:
        chart.lines(layers["links"], "Road", color=GREY, linewidth=0.7)
        if len(bridged := layers["links"].dropna()):
            chart.lines(bridged, array=bridged["loss_USD_per_yr"].to_numpy(), linewidth=3.5, **scale)
    size = 46 if len(bridges) <= 100 else 12
    dots = chart.points(
        bridges["lon_deg"],
        bridges["lat_deg"],
        "Bridge",
        c=losses.clip(lower=1e-9),
        s=size,
        edgecolors=INK,
        linewidths=size / 80,
        **scale,
    )
    chart.colour_bar(dots, "Expected loss (USD per year)")
    top = layers["bridges"].head(8 if len(bridges) <= 100 else 4)
    chart.labels(top["lon_deg"], top["lat_deg"], top["name"])
    return chart.finish()


def by_year(outcome: Outcome) -> Figure:
    table = outcome.tables["years"]
    has_spread = table["loss_sd_USD"].notna().all()
    figure, panels = new_figure(1, 2, width_ratios=[3, 2]) if has_spread else new_figure()
    left = panels[0] if has_spread else panels
    years, loss, sd = table["years_ahead"], table["loss_USD_per_yr"], table["loss_sd_USD"]
    left.stackplot(years, [table[f"{name}_USD_per_yr"] for name in COSTS], labels=[METRICS[name][1] for name in COSTS])
    left.set(title="Expected loss", xlabel="Years from now", ylabel="USD per year", xlim=(0, years.max()))
    if not has_spread:
        legend_below(figure)
        return figure
    right = panels[1]
    right.fill_between(
        years, (loss - sd).clip(lower=0), loss + sd, color=GREY, alpha=0.25, linewidth=0, label="One standard deviation"
    )
    right.plot(years, loss, color=INK, label="Total")
    right.set(title="One year's loss", xlabel="Years from now", ylabel="USD", xlim=(0, years.max()), ylim=(0, None))
    legend_below(figure)
    return figure


def exceedance(settings: Settings, outcome: Outcome) -> Figure:
    figure, axes = new_figure(height=2.7)
    table = outcome.tables["exceedance"]
    axes.loglog(table["loss_USD"], table["rate_per_yr"])
    for period in settings.return_periods:
        axes.axhline(1 / period, color=GREY, linestyle=":", linewidth=1)
        axes.annotate(
            f"{period:,g} years", (0.01, 1 / period), xycoords=("axes fraction", "data"), va="bottom", size=7.5
        )
    axes.set(xlabel="Loss in one earthquake (USD)", ylabel="Rate of exceedance (per year)")
    return figure


def link_states(outcome: Outcome) -> Figure:
    figure, axes = new_figure(height=2.7)
    rates, apart = outcome.read(CostliestBridge).link_rates, outcome.find(WithoutCorrelation)
    for index, (state, colour) in enumerate(zip(LINK_STATES[1:], STATE_COLOURS, strict=True)):
        if rates[:, index].any():
            axes.semilogy(
                np.where(rates[:, index] > 0, rates[:, index], np.nan), color=colour, label=state.capitalize()
            )
            if apart:
                axes.plot(
                    apart.years,
                    [row[index] or np.nan for row in apart.link_rates],
                    color=colour,
                    linestyle="--",
                    linewidth=1,
                )
    if apart:
        axes.plot([], [], color=GREY, linestyle="--", linewidth=1, label="Without spatial correlation")
    axes.set(xlabel="Years from now", ylabel="Rate (per year)", xlim=(0, len(rates) - 1))
    legend_below(figure, 5)
    return figure
