"""The figures of ship-collision."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from searoom.analyses.ship_collision.details import Downtime
from searoom.analyses.ship_collision.settings import Settings, Utility
from searoom.evaluation.outcome import Outcome
from searoom.models.utility import utility
from searoom.report.figures import BLUE, GREY, INK, ORANGE, legend_below, new_figure, short
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page

_MAX_PANELS = 6
_FREQUENCY = "Collisions a year"


def site_map(settings: Settings, outcome: Outcome, page: Page) -> Figure:
    sites, gates = outcome.layers["sites"], [np.array(gate.corners) for gate in settings.gates.values()]
    points = np.vstack([sites[["lon_deg", "lat_deg"]].to_numpy(), *gates])
    chart = Map(
        extent_around(points[:, 0], points[:, 1], margin=0.4, least_m=8000),
        page.units,
        shoreline=page.shoreline,
        height=3.4,
    )
    if gates:
        chart.lines(gates, "Gate", color=INK, linewidth=1.2)
    rates = sites["frequency_per_yr"]
    dots = chart.points(sites["lon_deg"], sites["lat_deg"], c=rates, cmap="YlOrRd", vmin=0, s=70, edgecolors=INK)
    chart.colour_bar(dots, _FREQUENCY)
    chart.labels(sites["lon_deg"], sites["lat_deg"], sites["site"])
    return chart.finish()


def sketch(settings: Settings, outcome: Outcome) -> Figure:
    """The worst sites, not to scale."""
    sites = outcome.tables["sites"].nlargest(4, "frequency_per_yr")
    figure, grid = new_figure(1, len(sites), height=1.9, squeeze=False)
    colours = ScalarMappable(Normalize(0, sites["frequency_per_yr"].max() or 1), "YlOrRd")
    for axes, site in zip(grid[0], sites.itertuples(), strict=True):
        if crossing := settings.crossings.get(site.site):
            angle = crossing.collision_angle or 90
            arrows, words = [(0j, 1 + 0j), (0j, np.exp(1j * np.radians(angle)))], f"crossing at {angle:g}°"
        else:
            reach = settings.reaches[site.site]
            arrows, words = [(-0.25j, 1 + 0j), (0.25j, -1 + 0j if reach.up and reach.down else 1 + 0j)], "reach"
        for centre, heading in arrows:
            start, colour = centre - heading, colours.to_rgba(site.frequency_per_yr)
            axes.arrow(
                start.real,
                start.imag,
                2 * heading.real,
                2 * heading.imag,
                width=0.12,
                head_width=0.32,
                head_length=0.3,
                length_includes_head=True,
                facecolor=colour,
                edgecolor=INK,
                linewidth=0.5,
            )
        axes.set(xlim=(-1.2, 1.2), ylim=(-1.1, 1.1), aspect=1)
        axes.set_title(f"{short(site.site, 24)}\n({words})", loc="center", weight="normal")
        axes.axis("off")
    figure.colorbar(colours, ax=grid, label=_FREQUENCY, aspect=10, panchor=False)
    return figure


def lanes(outcome: Outcome, page: Page) -> Figure:
    transits, streams = outcome.working["lanes"], outcome.working["gate_streams"]
    gates = list(dict.fromkeys(transits["gate"]))[:_MAX_PANELS]
    figure, grid = new_figure(len(gates), height=0.5 + 1.5 * len(gates), squeeze=False)
    scale, label = page.axis(1.0, "m", "Across the fairway, from the gate's start")
    for axes, gate in zip(grid[:, 0], gates, strict=True):
        here = transits[transits["gate"] == gate]
        edges = np.linspace(here["across"].min() - 40, here["across"].max() + 40, 61)
        x = np.linspace(edges[0], edges[-1], 300)[:, None]
        for (sign, going), colour in zip(here.groupby("sign"), (BLUE, ORANGE), strict=False):
            axes.hist(scale * going["across"], scale * edges, color=colour, alpha=0.5)
            parts = streams[(streams["gate"] == gate) & (streams["sign"] == sign)]
            centre, spread, weight = parts[["offset", "spread", "transits"]].to_numpy().T
            density = (
                np.exp(-(((x - centre) / spread) ** 2) / 2) / (spread * np.sqrt(2 * np.pi)) @ (weight / weight.sum())
            )
            axes.plot(
                scale * x, density * len(going) * np.diff(edges)[0], color=colour, label=going["direction"].iloc[0]
            )
        axes.set(title=short(gate), ylabel="Transits")
        axes.legend(loc="upper right")
    grid[-1, 0].set_xlabel(label)
    return figure


def damage(outcome: Outcome) -> Figure:
    figure, (left, right) = new_figure(1, 2, height=2.4)
    states = outcome.tables["damage_states"]
    left.bar_label(left.bar(states["state"].astype(str), states["probability"], color=BLUE), fmt="%.3f", size=7.5)
    left.set(xlabel="Damage state", ylabel="Probability")
    left.margins(y=0.15)
    downtime = outcome.read(Downtime)
    right.stairs(downtime.density, downtime.edges, fill=True, color=BLUE)
    right.set(xlabel="Downtime (days)", ylabel="Density (per day)")
    return figure


def exceedance(outcome: Outcome) -> Figure:
    figure, both = new_figure(1, 2, height=2.6)
    for axes, name, where in zip(both, ("collision", "yearly"), ("in a collision", "in a year"), strict=True):
        curve = outcome.tables[f"{name}_loss_exceedance"]
        if len(curve):
            axes.loglog(curve["loss_USD"] / 1e6, curve["chance"], color=BLUE)
        axes.set(xlabel=f"Loss {where} (million USD)", ylabel="Chance of as much or more")
    return figure


def attitudes(rules: Utility, outcome: Outcome) -> Figure:
    figure, (curves, expected, sure) = new_figure(1, 3, height=2.6)
    share, table = np.linspace(0, 1, 101), outcome.tables["attitudes"]
    for index, (name, attitude) in enumerate(rules.attitudes.items()):
        curves.plot(
            share * rules.worst_loss / 1e6,
            utility(share, attitude),
            ("-", "--", ":")[index % 3],
            label=f"{name} (ρ = {attitude:g})",
        )
    curves.set(xlabel="Loss (million USD)", ylabel="Utility")
    expected.plot(table["attitude"], table["expected_utility"], color=GREY)
    expected.set(xlabel="Risk attitude ρ", ylabel="Expected utility")
    sure.plot(table["attitude"], table["certainty_equivalent_USD"] / 1e3, color=GREY)
    sure.set(xlabel="Risk attitude ρ", ylabel="Sure loss (thousand USD)", ylim=(0, None))
    legend_below(figure)
    return figure
