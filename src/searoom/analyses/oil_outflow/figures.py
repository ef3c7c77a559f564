"""The figures of oil-outflow."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

from searoom.analyses.oil_outflow.details import Worked
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, GREY, INK, LIGHT, ORANGE, RED, SKY, legend_below, new_figure
from searoom.report.page import Page


def plan(outcome: Outcome, page: Page) -> Figure:
    ship, worked = outcome.tables["ships"].iloc[0], outcome.read(Worked)
    scale, along = page.axis(1.0, "m", "Aft of the bow")
    length, breadth = scale * ship["length_m"], scale * ship["breadth_m"]
    figure, axes = new_figure(height=1.3 + 5.6 * breadth / length)
    outline = [(0, 0), (length, 0), (length, breadth), (0, breadth), (-0.05 * length, breadth / 2)]
    axes.add_patch(Polygon(outline, facecolor="white", edgecolor=INK))
    for tank in outcome.tables["tanks"].itertuples():
        fuel = tank.oil in ("diesel", "heavy_fuel")
        colour, label = (ORANGE, "Breached tank") if tank.breached else (SKY, "Fuel") if fuel else (LIGHT, "Cargo")
        size = scale * (tank.aft_m - tank.fore_m), scale * (tank.starboard_m - tank.port_m)
        corner = scale * tank.fore_m, scale * tank.port_m
        axes.add_patch(Rectangle(corner, *size, facecolor=colour, edgecolor=GREY, linewidth=0.6, label=label))
    fore, aft, port, starboard = scale * np.clip(
        worked.rectangle, 0, ship[["length_m"] * 2 + ["breadth_m"] * 2].to_numpy(float)
    )
    axes.add_patch(
        Rectangle((fore, port), aft - fore, starboard - port, fill=False, hatch="////", edgecolor=RED, label="Damage")
    )
    axes.set(xlim=(-0.07 * length, 1.02 * length), ylim=(-0.08 * breadth, 1.08 * breadth), aspect=1, xlabel=along)
    axes.set_ylabel(page.axis(0, "m", "From port")[1])
    axes.grid(False)
    legend_below(figure)
    return figure


def outflows(outcome: Outcome, collision: bool, page: Page) -> Figure:
    figure, (left, right) = new_figure(1, 2, height=2.8)
    table = outcome.tables["by_position"]
    values, label = page.axis(table["expected_outflow_m3"], "m3", "Expected outflow")
    left.fill_between(table["position"], values, step="mid", color=BLUE, alpha=0.7, linewidth=0)
    where = "Point of impact (0 stern, 1 bow)" if collision else "Rock's offset (0 centreline, 1 side)"
    left.set(xlabel=where, ylabel=label, xlim=(1, 0) if collision else (0, 1), ylim=(0, None))
    table = outcome.tables["outflows"]
    volumes, label = page.axis(table["volume_m3"], "m3", "Outflow")
    right.step(volumes, np.maximum(1 - table["probability"].cumsum(), 0), where="post", color=BLUE)
    right.set(xlabel=label, ylabel="Chance of more", ylim=(0, 1), xlim=(0, None))
    right.locator_params(axis="x", nbins=4)
    right.set_title(f"Chance of no outflow: {page.number(float(table['probability'].iloc[0]), 2)}", weight="normal")
    return figure


def rupture(outcome: Outcome, collision: bool, page: Page) -> Figure:
    figure, axes = new_figure(height=2.4)
    curves = outcome.working["rupture"]
    x, label = page.axis(curves["x"], "m", "Penetration" if collision else "Height of the rock's tip above the keel")
    for name, style in zip(curves.columns[1:], ("-", "--", ":"), strict=False):
        axes.plot(x, curves[name], style, label=name)
    axes.set(xlabel=label, ylabel="Chance of rupture", ylim=(0, 1.02), xlim=(0, None))
    legend_below(figure)
    return figure


def bands(outcome: Outcome, collision: bool, page: Page) -> Figure:
    table = outcome.working["bands"]
    across = (
        {"speed": "Speed of the striking ship (kn)", "angle": "Collision angle (°; 180 is head-on)"}
        if collision
        else {"speed": "Speed (kn)"}
    )
    figure, grid = new_figure(len(across), 2, height=0.6 + 1.8 * len(across), squeeze=False)
    for row, (varied, label) in zip(grid, across.items(), strict=True):
        for axes, measure, name in zip(
            row, ("length", "width"), ("Length", "Penetration" if collision else "Width"), strict=True
        ):
            part = table[(table["varied"] == varied) & (table["measure"] == measure)]
            (low, median, high), sized = page.axis(part[["low", "median", "high"]].T, "m", name)
            axes.fill_between(part["x"], low, high, color=SKY, alpha=0.4, linewidth=0, label="5 to 95 %")
            axes.plot(part["x"], median, color=BLUE, label="Median")
            axes.set(xlabel=label, ylabel=sized, ylim=(0, None))
    legend_below(figure)
    return figure


def refit(outcome: Outcome) -> Figure:
    figure, grid = new_figure(2, 3, height=4.4)
    for (scatter, quantiles, _), name in zip(grid, ("length", "width"), strict=True):
        view = outcome.working[f"refit_{name}"]
        scatter.plot(view["fitted"], view["observed"], ".", markersize=1.5, alpha=0.4, rasterized=True)
        scatter.set(xlabel=f"Fitted ln {name} (m)", ylabel="Observed")
        quantiles.plot(view["quantile"], view["residual"], ".", markersize=2, rasterized=True)
        quantiles.set(xlabel="Quantile of the trapezoid", ylabel=f"Residual of ln {name}")
    view = outcome.working["refit_rupture"]
    grid[0, 2].plot(view["fitted"], view["observed"], "o")
    grid[0, 2].set(
        xlabel="Fitted chance of rupture", ylabel="Share that leaked", xlim=(-0.03, 1.03), ylim=(-0.03, 1.03)
    )
    grid[1, 2].remove()
    for axes in figure.axes:
        axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    return figure
