"""The figures of a debris-impact section."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.debris_impact.details import Channel, Densities, DrawnJams, ForceBySpeed, Growth
from searoom.analyses.debris_impact.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, GREY, INK, ORANGE, PALETTE, RED, legend_below, new_figure
from searoom.report.page import Page

FORMULAS = {
    "contact-stiffness": ("Contact stiffness", "u·√(k·m)"),
    "impulse-momentum": ("Impulse-momentum", "π·m·u/(2·Δt)"),
    "work-energy": ("Work-energy", "m·u²/S"),
    "fema-2008": ("FEMA P-646, 2008", "C_m·u·√(k·m)"),
    "fema-2012": ("FEMA P-646, 2012", "1.3·u·√(k·m·(1 + c))"),
    "asce-tsunami": ("ASCE 7-16 tsunami", "I_{tsu}·C_o·u·√(k·m)"),
    "asce-flood": ("ASCE 7-16 flood", "π·m·u·C_I·C_O·C_D·C_B·R_{max}/(2·Δt)"),
}
_ACROSS = "Distance from the middle of the channel"


def _draw_piers(axes: Any, settings: Settings, outcome: Outcome, page: Page) -> None:
    for pier in outcome.read(Channel).piers.values():
        edges, _ = page.axis([pier.offset - pier.width / 2, pier.offset + pier.width / 2], "m")
        axes.axvspan(*edges, color=INK, alpha=0.75, linewidth=0, label="Pier", zorder=3)
    banks, label = page.axis([-settings.channel_width / 2, settings.channel_width / 2], "m", _ACROSS)
    axes.set(xlim=banks, xlabel=label)


def plan(settings: Settings, outcome: Outcome, page: Page) -> Figure:
    figure, axes = new_figure(height=2.6)
    channel = outcome.read(Channel)
    place, density = channel.places, channel.density
    shown, (density, label) = page.axis(place, "m")[0], page.axis(density, "1/m", "Density of the path")
    widest_first = sorted(zip(channel.reaches, settings.debris, strict=True), reverse=True)
    for index, (reach, name) in enumerate(widest_first):
        struck = np.any([abs(place - pier.offset) <= pier.width / 2 + reach for pier in channel.piers.values()], axis=0)
        axes.fill_between(
            shown, density, where=struck, color=PALETTE[(index + 4) % 8], linewidth=0, label=f"Strikes: {name}"
        )
    axes.plot(shown, density, color=BLUE, label="Path of the debris")
    _draw_piers(axes, settings, outcome, page)
    axes.set(ylabel=label, ylim=(0, None))
    legend_below(figure)
    return figure


def inputs(outcome: Outcome, page: Page) -> Figure:
    figure, grid = new_figure(2, 2, height=4.4)
    given = outcome.read(Densities)
    panels = (
        ("speed", given.speed, "m/s", 1),
        ("mass", given.mass, "kg", 1),
        ("stiffness", given.stiffness, "kN/m", 1e-3),
    )
    for axes, (name, curves, unit, scale) in zip(grid.flat, panels, strict=False):
        for index, (label, curve) in enumerate(curves.items()):
            values, axis_label = page.axis(curve.values * scale, unit, name.capitalize())
            style = {"color": PALETTE[index % 8], "label": label}
            if name == "speed":
                style = {"color": GREY, "linestyle": ("-", "--", ":", "-.")[index % 4], "label": label}
            if curve.density is None:
                axes.axvline(float(values[0]), **style)
            else:
                axes.plot(values, curve.density, **style)
            axes.set(xlabel=axis_label, ylabel="Density", yticks=[])
        axes.set_ylim(bottom=0)
        axes.locator_params(axis="x", nbins=5)
    for name, rows in outcome.tables["hazard_by_debris"].groupby("debris", sort=False):
        force, label = page.axis(rows["force_kN"], "kN", "Force")
        grid[1, 1].plot(force, rows["force_exceedance"], label=name)
        grid[1, 1].set(xlabel=label, ylabel="Chance of a greater blow")
    legend_below(figure)
    return figure


def hazard(settings: Settings, outcome: Outcome, page: Page) -> Figure:
    figure, axes = new_figure(height=3.6)
    curve = outcome.tables["hazard_curve"]
    force, label = page.axis(curve["force_kN"], "kN", "Force")
    axes.plot(force, curve["frequency_per_yr"], color=INK, linewidth=2.2, label="Any blow")
    for factor, name, style in ((8, "Releases 8 times as often", "--"), (1 / 8, "An eighth as often", ":")):
        axes.plot(force, factor * curve["frequency_per_yr"], color=GREY, linewidth=1, linestyle=style, label=name)
    if len(settings.debris) > 1:
        for name, own in outcome.tables["hazard_by_debris"].groupby("debris", sort=False):
            axes.plot(force, own["frequency_per_yr"], label=name)
    if settings.jam:
        axes.plot(force, curve["jam_frequency_per_yr"], color=PALETTE[3], linestyle="-.", label="Drag on a jam")
    axes.axvline(
        float(page.axis(settings.threshold / 1e3, "kN")[0]), color=RED, linestyle="--", linewidth=1, label="Threshold"
    )
    if highest := curve.filter(like="frequency").max().max():
        axes.set(yscale="log", ylim=(highest * 1e-5, highest * 15))
    axes.set(xlabel=label, ylabel="Frequency of a greater force (per year)", xlim=(0, force.max()))
    legend_below(figure)
    return figure


def growth(outcome: Outcome) -> Figure:
    figure, (by_time, by_count) = new_figure(1, 2, height=2.9)
    chance = outcome.read(Growth)
    by_time.plot(chance.years, chance.all_events, label="Every event counted")
    by_time.plot(chance.years, chance.as_published, linestyle="--", label="As published: one event at most")
    by_time.set(xlabel="Horizon (years)", ylabel="Chance in the horizon", ylim=(0, None))
    by_count.plot(chance.count_factors, chance.shared_speed, color=PALETTE[2], label="Shared speed")
    by_count.plot(
        chance.count_factors, chance.independent_speeds, color=PALETTE[3], linestyle="--", label="Independent speeds"
    )
    by_count.set(
        xlabel="Pieces, as a multiple of those given", ylabel="Chance in one event", xscale="log", ylim=(0, 1.02)
    )
    legend_below(figure, 2)
    return figure


def formulas(outcome: Outcome, page: Page) -> Figure:
    figure, axes = new_figure(height=3.3)
    curves = outcome.read(ForceBySpeed)
    speed, speed_label = page.axis(curves.speeds, "m/s", "Speed")
    for formula, (name, _) in FORMULAS.items():
        force, label = page.axis(curves.forces[formula] / 1e3, "kN", "Force")
        axes.plot(speed, force, label=name)
    axes.set(xlabel=speed_label, ylabel=label)
    legend_below(figure)
    return figure


def jams(settings: Settings, outcome: Outcome, page: Page) -> Figure:
    figure, (drawn, widths, drags) = new_figure(1, 3, height=2.9, width_ratios=[1.7, 1, 1])
    first = outcome.read(DrawnJams)
    left, right = (page.axis(edges, "m")[0] for edges in (first.left, first.right))
    runs = np.broadcast_to(np.arange(1, len(left) + 1)[:, None], left.shape)
    drawn.barh(runs.ravel(), (right - left).ravel(), 0.7, left=left.ravel(), color=ORANGE, label="Jam")
    _draw_piers(drawn, settings, outcome, page)
    drawn.set(ylabel="Run", xlabel=page.axis(0, "m", "Across the channel")[1], yticks=range(2, len(left) + 1, 2))
    for axes, column, unit, name in ((widths, "width_m", "m", "Width"), (drags, "drag_kN", "kN", "Drag")):
        values, label = page.axis(outcome.working["jam_runs"][column], unit, name)
        axes.hist(values, 30, weights=np.full(len(values), 100 / len(values)), color=BLUE)
        axes.set(xlabel=label, ylabel="Share of runs (%)")
        axes.locator_params(axis="x", nbins=3)
    legend_below(figure)
    return figure
