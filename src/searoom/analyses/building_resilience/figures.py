"""The figures of a building-resilience section."""

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.building_resilience.details import Designs
from searoom.analyses.building_resilience.inventory import GROUPS
from searoom.analyses.building_resilience.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import PALETTE, legend_below, new_figure, ranked_bars
from searoom.subjects.bridges.figures import LINE_STYLES, draw_exceedance


def demands(outcome: Outcome) -> Figure:
    table = outcome.tables["floors"]
    figure, panels = new_figure(1, 2, height=2.7, sharey=True)
    labels = {"drift_percent": "Peak storey drift (%)", "acceleration_g": "Peak floor acceleration (g)"}
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        for index, (design, rows) in enumerate(table.groupby("design", sort=False)):
            colour, by_floor = PALETTE[index % 8], rows.groupby("floor")[column]
            axes.plot(by_floor.mean(), by_floor.mean().index, "os^D"[index % 4] + "-", color=colour, label=design)
            axes.fill_betweenx(
                by_floor.mean().index, by_floor.min(), by_floor.max(), color=colour, alpha=0.15, linewidth=0
            )
        axes.set(xlabel=label, xlim=(0, 1.1 * table[column].max() or None))
    panels[0].set_ylabel("Floor")
    panels[0].locator_params(axis="y", integer=True)
    legend_below(figure)
    return figure


def losses(outcome: Outcome) -> Figure:
    table = outcome.tables["designs"]
    parts = GROUPS | {"collapse": "Rebuilding after a collapse"}
    values = {
        label: table[f"{name}_loss_USD"].to_numpy() / 1e3
        for name, label in parts.items()
        if f"{name}_loss_USD" in table
    }
    return ranked_bars(table["design"].tolist(), values, "Expected repair cost (thousand USD)", sort=False)


def distributions(settings: Settings, outcome: Outcome) -> Figure:
    panels = {"cost": ("Repair cost (million USD)", 1e6)}
    panels |= {"fatality_loss": ("Cost of lost lives (million USD)", 1e6)} if settings.occupants else {}
    panels |= {"co2": ("CO₂ (t)", 1e3)} if settings.materials else {}
    panels |= {
        "slow_downtime": ("Downtime, slow track (days)", 1),
        "quick_downtime": ("Downtime, quick track (days)", 1),
    }
    panels |= {"functionality": ("Functionality left", 1)}
    figure, grid = new_figure(2, (len(panels) + 1) // 2, height=4.1, sharey=True)
    for axes, (key, (label, scale)) in zip(grid.flat, panels.items(), strict=False):
        by_design = {design: getattr(each, key) / scale for design, each in outcome.read(Designs).spreads.items()}
        for index, (design, values) in enumerate(by_design.items()):
            draw_exceedance(axes, values, design, color=PALETTE[index % 8], linestyle=LINE_STYLES[index % 4])
        # A rare collapse would squeeze everything else against the axis.
        widest = max(np.quantile(values, 0.97) for values in by_design.values())
        axes.set(xlabel=label, xlim=(-0.02 * widest, 1.15 * widest) if widest else None)
    for axes in grid.flat[len(panels) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel("Chance of exceeding it")
    legend_below(figure)
    return figure


def recovery(outcome: Outcome) -> Figure:
    figure, (curve, resilience) = new_figure(1, 2, height=3.0, sharey=True)
    for index, (design, rows) in enumerate(outcome.tables["recovery"].groupby("design", sort=False)):
        for style, (track, table) in zip(LINE_STYLES, rows.groupby("track", sort=False), strict=False):
            curve.plot(
                table["time_d"],
                table["functionality"],
                color=PALETTE[index % 8],
                linestyle=style,
                label=f"{design}, {track} track",
            )
            resilience.plot(table["time_d"], table["resilience"], color=PALETTE[index % 8], linestyle=style)
    curve.set(xlabel="Time since the earthquake (days)", ylabel="Mean functionality")
    resilience.set(xlabel="Horizon (days)", ylabel="Resilience")
    legend_below(figure, 2)
    return figure
