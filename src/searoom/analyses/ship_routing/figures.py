"""The figures of a ship-routing section."""

import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from searoom.analyses.ship_routing.details import Flips, Polar, Scoring, Spectra
from searoom.analyses.ship_routing.settings import ATTRIBUTES, Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, GREY, INK, LIGHT, PALETTE, RED, legend_below, new_figure, ranked_bars, short
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page

_MAX_BARS = 8


def route_map(settings: Settings, outcome: Outcome, page: Page) -> Figure:
    nodes, routes = outcome.layers["waypoints"], outcome.layers["routes"]
    points = np.vstack([shapely.get_coordinates(layer.geometry) for layer in (nodes, routes)])
    chart = Map(extent_around(points[:, 0], points[:, 1], margin=0.06), page.units, shoreline=page.shoreline)
    if (stations := outcome.working.get("stations")) is not None and len(stations):
        heights, label = page.axis(stations["height"], "m", "Wave height at departure")
        grid = stations.assign(lon=chart.x(stations["lon"]), height=heights)
        grid = grid.pivot_table(index="lat", columns="lon", values="height")
        if min(grid.shape) > 2 and grid.size <= 2 * len(stations):
            chart.grid(_edges(grid.columns), _edges(grid.index), grid, label, cmap="Blues", vmin=0, alpha=0.75)
        else:
            style = {
                "c": heights,
                "cmap": "Blues",
                "vmin": 0,
                "marker": "s",
                "s": 60,
                "edgecolors": GREY,
                "zorder": 2.5,
            }
            chart.colour_bar(chart.points(stations["lon"], stations["lat"], "Station", **style), label)
    chart.points(nodes.geometry.x, nodes.geometry.y, "Waypoint", s=4, color=INK, linewidths=0)
    if len(routes) > 1:
        chart.lines(routes.geometry[1:], "Other Pareto routes", color=GREY, linewidth=0.9)
    chart.lines(routes.geometry[:1], "Best route", color=RED, linewidth=2.4, zorder=4)
    ends = nodes[nodes["waypoint"].isin([settings.origin, settings.destination])]
    chart.points(ends.geometry.x, ends.geometry.y, color=RED, edgecolors="white", s=40)
    named = nodes if len(nodes) <= 15 else ends
    chart.labels(named.geometry.x, named.geometry.y, named["waypoint"])
    return chart.finish()


def _edges(middles: object) -> np.ndarray:
    padded = np.pad(np.asarray(middles, float), 1, "reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2


def distinct(outcome: Outcome) -> pd.DataFrame:
    """The best route along each track: those that differ only in speed would fill a list."""
    routes = outcome.tables["routes"]
    return routes.drop_duplicates("nodes") if "nodes" in routes else routes


def utilities(outcome: Outcome) -> Figure:
    routes = distinct(outcome).head(_MAX_BARS)
    weighted = zip(ATTRIBUTES.items(), outcome.read(Scoring).weights, strict=True)
    parts = {label: weight * routes[f"utility_of_{name}"] for (name, (label, _)), weight in weighted}
    return ranked_bars(routes["route"].tolist(), parts, "Utility")


def trade_off(outcome: Outcome, page: Page) -> Figure:
    figure, axes = new_figure(height=2.8)
    routes = outcome.tables["routes"]
    hours, loss = routes["travel_time_s"] / 3600, routes["repair_loss_USD"]
    co2, label = page.axis(routes["co2_kg"] / 1e3, "t", "CO₂")
    figure.colorbar(axes.scatter(hours, loss, c=co2, s=26 if len(routes) < 100 else 9), ax=axes, label=label)
    axes.scatter(hours[0], loss[0], s=130, facecolors="none", edgecolors=RED, linewidths=1.6, label="Best route")
    for name, x, y in zip(routes["route"], hours, loss, strict=True) if len(routes) <= _MAX_BARS else ():
        axes.annotate(short(name, 24), (x, y), (8, 5), textcoords="offset points", size=7.5)
    if loss.min() > 0 and loss.max() > 50 * loss.min():
        axes.set_yscale("log")
    axes.margins(0.14)
    axes.set(xlabel="Travel time (h)", ylabel="Expected repair loss (USD)")
    legend_below(figure)
    return figure


def flips(settings: Settings, outcome: Outcome) -> Figure:
    figure, (by_attitude, by_weight) = new_figure(1, 2, height=3.4, width_ratios=[1.25, 1])
    curves = outcome.read(Flips)
    grid = curves.winners
    names, (winning, cells) = outcome.tables["routes"]["route"], np.unique(grid[grid >= 0], return_counts=True)
    coloured = list(dict.fromkeys([*curves.routes, *winning[np.argsort(-cells, kind="stable")]]))[: len(PALETTE)]
    for route, utility, colour in zip(curves.routes, curves.utility, PALETTE, strict=False):
        by_attitude.plot(curves.attitudes, np.subtract(utility, curves.best), color=colour, label=names[route])
    spans = outcome.tables["flips"].query("parameter == 'risk_attitude'")
    by_attitude.plot(spans["from"][1:], np.zeros(len(spans) - 1), "o", color=INK, markersize=3.5, label="A flip")
    by_attitude.axvline(settings.risk_attitude, color=INK, linewidth=0.9, linestyle="--")
    by_attitude.set(xlabel="Risk attitude ρ", ylabel="Utility, less that of the best route")
    shades = np.full(grid.shape, float(len(PALETTE)))
    for place, route in enumerate(coloured):
        shades[grid == route] = place
        if route not in curves.routes:
            by_weight.plot([], [], color=PALETTE[place], label=names[route])
    if (shades[grid >= 0] == len(PALETTE)).any():
        by_weight.plot([], [], color=LIGHT, linewidth=5, label="Another route")
    edges, colours = np.linspace(0, 1, len(grid) + 1), ListedColormap([*PALETTE, LIGHT])
    by_weight.pcolormesh(edges, edges, np.ma.masked_where(grid < 0, shades), cmap=colours, vmin=-0.5, vmax=8.5)
    weights = outcome.read(Scoring).weights
    by_weight.plot(weights[0], weights[2], "*", color="white", markeredgecolor=INK, markersize=10, label="This study")
    by_weight.set(xlabel="Weight of repair loss", ylabel="Weight of travel time")
    legend_below(figure, 5)
    return figure


def along_route(outcome: Outcome, page: Page) -> Figure:
    figure, grid = new_figure(2, 2, height=3.8, sharex=True)
    log = outcome.tables["best_route"]
    edges, distance = page.axis(np.append(0, log["length_km"].cumsum()), "km", "Distance sailed")
    panels = (
        ("wave_height_m", "m", "Wave height"),
        ("speed_m_s", "m/s", "Speed"),
        ("reliability_index", "1", "β of the leg"),
    )
    for axes, (column, unit, name) in zip(grid.flat, panels, strict=False):
        values, label = page.axis(log[column], unit, name)
        axes.stairs(values, edges, baseline=None, color=BLUE, linewidth=1.6)
        axes.set(ylabel=label, ylim=(min(0, 1.1 * values.min()), 1.15 * max(values.max(), 1)))
    grid[1, 1].plot(edges, np.append(0, log["fatigue_increment"].cumsum()), color=BLUE)
    grid[1, 1].set(ylabel="Fatigue damage added", xlabel=distance)
    grid[1, 0].set(xlabel=distance)
    return figure


def spectra(curves: Spectra, page: Page) -> Figure:
    figure, grid = new_figure(1, 3, height=2.3)
    panels = (
        (curves.waves, "m2*s", "Waves"),
        (curves.amplitude, "MN*m/m", "Operator"),
        (curves.response, "MN2*m2*s", "Moment"),
    )
    for axes, (curve, unit, name) in zip(grid, panels, strict=True):
        values, label = page.axis(curve, unit, name)
        axes.plot(curves.frequency, values)
        axes.set(xlabel="Wave frequency (rad/s)", ylabel=label, ylim=(0, None))
    return figure


def polar(curves: Polar, page: Page) -> Figure:
    figure, grid = new_figure(1, len(curves.seas), height=3.3, subplot_kw={"projection": "polar"}, squeeze=False)
    half = np.radians(curves.headings)
    for axes, sea in zip(grid.flat, curves.seas, strict=True):
        for speed, index in zip(curves.speeds, sea.index, strict=True):
            axes.plot(
                np.append(half, 2 * np.pi - half[::-1]),
                np.append(index, index[::-1]),
                label=page.quantity(speed, "m/s"),
            )
        axes.set_theta_zero_location("S")
        axes.set_xticks(np.radians([0, 90, 180, 270]), ["Following", "Beam", "Head", "Beam"])
        axes.tick_params(axis="x", pad=5)
        axes.set(ylim=(min(0, np.min(sea.index)), 8), yticks=[2, 4, 6, 8])
        axes.set_title(f"Waves of {page.quantity(sea.height, 'm', 2)}, {sea.period:.1f} s", loc="center")
    legend_below(figure)
    return figure
