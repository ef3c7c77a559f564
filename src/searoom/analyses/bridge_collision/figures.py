"""The figures of a bridge-collision report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from searoom.analyses.bridge_collision.details import Overview
from searoom.evaluation.outcome import Outcome
from searoom.report import figures
from searoom.report.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    LIGHT,
    ORANGE,
    PALETTE,
    PURPLE,
    RED,
    SKY,
    legend_below,
    new_figure,
    short,
)
from searoom.report.page import Page
from searoom.subjects.vessels.traffic_fit import TrafficFit
from searoom.subjects.vessels.traffic_section import DIRECTION_COLOURS, speed_axis
from searoom.subjects.vessels.wording import called

_MOST_CLASSES, _MOST_CURVES = 6, 6
_BASIS_COLOURS = {"given": GREEN, "registered": SKY, "estimated": BLUE, "assumed": ORANGE}


def frequency_label(name: str) -> str:
    return f"{name.replace('_', ' ').capitalize()} (per year)"


def _name_piers(axes: "figures.Axes", y: np.ndarray, names: pd.Series) -> None:
    """Along the top, leaving out a name that would touch the one before."""
    low, high = axes.get_xlim()
    shown, free_from = [], -np.inf
    for position, name in sorted(zip(y, (short(name, 20) for name in names), strict=True)):
        half = (len(name) + 1) * (high - low) / 180
        if position - half >= free_from:
            shown.append((position, name))
            free_from = position + half
    top = axes.secondary_xaxis("top")
    top.set_ticks(*zip(*shown, strict=True))
    top.spines["top"].set_visible(False)


def exposure(outcome: Outcome, page: Page) -> Figure:
    figure, axes = new_figure(height=2.9)
    scale, label = page.axis(1.0, "m", "Position along the gate")
    curve, piers, sizes = outcome.working["aberrant_density"], outcome.tables["piers"], outcome.working["sizes"]
    y = curve["y_m"].to_numpy() * scale
    per = 100 / scale
    axes.plot(y, curve["share_per_m"] * 100 * per, color=INK, label="Aberrant vessels, as the method spreads them")
    piers = piers[piers["element"] == "pier"] if (piers["element"] == "pier").any() else piers
    beam = np.average(sizes["beam_m"], weights=sizes["transits_per_yr"] + 1e-12)
    for position, width in zip(piers["carried_y_m"] * scale, piers["width_m"] * scale, strict=True):
        half = (width + beam * scale) / 2
        axes.axvspan(position - half, position + half, color=RED, alpha=0.25, linewidth=0, label="Strike zone")
    axes.set(xlim=(y[0], y[-1]), xlabel=label, ylabel=page.axis(1, "m", "Share")[1].replace("(", "(% per 100 "))
    axes.set_ylim(bottom=0)
    if "transits" in outcome.tables:
        transits, counted = outcome.tables["transits"], axes.twinx()
        for direction in outcome.read(TrafficFit).directions:
            going = transits.loc[transits["counted"] & (transits["direction"] == direction.sign), "y_m"] * scale
            style = {"color": DIRECTION_COLOURS[direction.sign], "alpha": 0.5, "histtype": "stepfilled"}
            counted.hist(going, np.linspace(y[0], y[-1], 120), label=f"Crossings {direction.name}", **style)
        counted.set_ylabel("Transits")
        counted.grid(False)
        counted.locator_params(axis="y", integer=True)
        counted.spines["right"].set_visible(True)
    _name_piers(axes, piers["carried_y_m"].to_numpy() * scale, piers["pier"])
    legend_below(figure, 2)
    return figure


def fleet_sizes(sizes: pd.DataFrame) -> Figure:
    figure, axes = new_figure(height=2.4)
    low, high = np.log10(sizes["size_t"].min()) - 0.1, np.log10(sizes["size_t"].max()) + 0.1
    edges, below = np.logspace(low, high, 36), np.zeros(35)
    for basis, colour in _BASIS_COLOURS.items():
        if len(part := sizes[sizes["basis"] == basis]):
            heights = np.histogram(part["size_t"], edges, weights=part["transits_per_yr"])[0]
            axes.stairs(below + heights, edges, baseline=below, fill=True, color=colour, label=f"Size {basis}")
            below = below + heights
    axes.set(xscale="log", xlabel="Deadweight of a ship, or displacement of a tow (t)", ylabel="Transits per year")
    legend_below(figure)
    return figure


def _draw_heights(axes: Any, outcome: Outcome, scale: float, reach: float) -> None:
    """Heights are above the water, so depths are negative."""
    table, fleet = outcome.tables["piers"], outcome.tables["fleet"].dropna(subset="draught_m")
    piers, spans = table[table["element"] == "pier"], table[table["element"] == "span"]
    masts = outcome.read(Overview).air_draughts * scale
    y, depth = piers["carried_y_m"].to_numpy() * scale, piers["depth_m"].to_numpy() * scale
    deepest = 1.15 * np.nanmax([*depth, *fleet["draught_m"] * scale, scale])
    deck = np.nanmax([*spans["clearance_m"] * scale, *-depth + 0.2 * deepest, 0.4 * deepest])
    width = np.maximum(piers["width_m"] * scale, reach / 200)
    axes.axhspan(-deepest, 0, color=SKY, alpha=0.15, linewidth=0)
    axes.bar(y, deck + deepest, width, -deepest, color=LIGHT, zorder=2, label="Pier")
    if (sounded := np.isfinite(depth)).any():
        bed = (deepest - depth[sounded], 2.5 * width[sounded], -deepest)
        axes.bar(y[sounded], *bed, color=GREY, zorder=3, label="Bed at the stated depth")
    for span in spans.itertuples():
        ends = (span.carried_y_m + np.array([-0.5, 0.5]) * span.width_m) * scale
        style = {"color": PURPLE, "linewidth": 3, "solid_capstyle": "butt", "zorder": 4}
        axes.plot(ends, [span.clearance_m * scale] * 2, label="Underside of a span", **style)
    for height in {masts.min(), masts.max()} if len(masts) else ():
        axes.axhline(height, color=INK, linestyle=":", linewidth=1, label="Least and greatest known air draught")
    for colour, (_, row) in zip(PALETTE, fleet.nlargest(3, "transits_per_yr").iterrows(), strict=False):
        name = f"{row['class'].partition(',')[0]}, {row['loa_m'] * scale:.0f} {'m' if scale == 1 else 'ft'} long"
        axes.axhline(-row["draught_m"] * scale, color=colour, linestyle="--", linewidth=1.1, label=f"Draught: {name}")
    axes.axhline(0, color=BLUE, linewidth=0.8)
    axes.set_ylim(-deepest, 1.15 * max([deck, *masts]))
    if len(y):
        _name_piers(axes, y, piers["pier"])


def elevation(outcome: Outcome, channels: Sequence[tuple[float, float]], page: Page) -> Figure:
    """With channels, the impact speed of the governing vessel is drawn beneath."""
    profile, piers = outcome.working.get("speed_profile"), outcome.tables["piers"]
    if not channels or profile is None or profile["speed_m_s"].isna().all():
        profile = None
    rows = [2.2] if profile is None else [2.2, 1]
    figure, grid = new_figure(len(rows), 1, height=1 + sum(rows), sharex=True, squeeze=False, height_ratios=rows)
    scale, label = page.axis(1.0, "m", "Position along the gate")
    marks = [
        *(piers["carried_y_m"] - piers["width_m"] / 2),
        *(piers["carried_y_m"] + piers["width_m"] / 2),
        *np.ravel(channels),
    ]
    margin = 0.15 * np.ptp(marks) + 30
    grid[0, 0].set(
        xlim=((min(marks) - margin) * scale, (max(marks) + margin) * scale), ylabel=page.axis(1, "m", "Height")[1]
    )
    _draw_heights(grid[0, 0], outcome, scale, (np.ptp(marks) + 2 * margin) * scale)
    for axes in grid[:, 0]:
        for edge in np.ravel(channels):
            axes.axvline(edge * scale, color=GREEN, linestyle="-.", linewidth=0.9, label="Channel edge")
    if profile is not None:
        to_shown, speed_label = speed_axis(page, "Impact\nspeed")
        speeds = profile["speed_m_s"] * to_shown
        grid[1, 0].plot(profile["y_m"] * scale, speeds, color=INK, label="Impact speed of the governing vessel")
        grid[1, 0].set(ylabel=speed_label, ylim=(0, max(speeds.max(), 0.1) * 1.15))
    grid[-1, 0].set_xlabel(label)
    legend_below(figure, 3)
    return figure


def by_pier(outcome: Outcome, name: str) -> Figure:
    table = outcome.tables["piers_by_class"].pivot(index="pier", columns="class", values=f"{name}_per_yr")
    table = table.loc[table.sum(axis="columns") > 0, table.sum() > 0]
    ranked = table.sum().sort_values(ascending=False, kind="stable").index
    parts = {f"Class {label}" if len(label) < 3 else label: table[label] for label in ranked[:_MOST_CLASSES]}
    if len(ranked) > _MOST_CLASSES:
        parts["All other classes"] = table[ranked[_MOST_CLASSES:]].sum(axis="columns")
    return figures.ranked_bars(list(table.index), parts, frequency_label(name))


def resistance_curves(outcome: Outcome, page: Page) -> Figure:
    figure, axes = new_figure(height=3.2)
    curves, piers = outcome.tables["resistance_curves"], outcome.tables["piers"]
    piers = piers[piers["pier"].isin(curves["pier"])].nlargest(_MOST_CURVES, "collision_frequency_per_yr")
    scale, label = page.axis(1.0, "MN", "Resistance of the pier")
    floor = piers["allowed_frequency_per_yr"].min() / 100
    for colour, (_, pier) in zip(PALETTE, piers.sort_index().iterrows(), strict=False):
        curve = curves[curves["pier"] == pier["pier"]]
        frequencies = curve["collapse_frequency_per_yr"].clip(lower=floor / 10)
        axes.plot(curve["resistance_MN"] * scale, frequencies, color=colour, label=f"At {called(pier['pier'])}")
        axes.plot(
            pier["required_resistance_MN"] * scale,
            pier["allowed_frequency_per_yr"],
            "D",
            color=colour,
            markerfacecolor="white",
        )
        axes.plot(
            pier["resistance_MN"] * scale,
            np.maximum(pier["collapse_frequency_per_yr"], floor),
            "o",
            color=colour,
            clip_on=False,
        )
    axes.plot([], [], "D", color=INK, markerfacecolor="white", label="Required for its share of the limit")
    if piers["resistance_MN"].notna().any():
        axes.plot([], [], "o", color=INK, label="Present resistance")
    axes.set(yscale="log", xlabel=label, ylabel=frequency_label("collapse_frequency"))
    axes.set_ylim(floor, 2 * max(curves["collapse_frequency_per_yr"].max(), piers["allowed_frequency_per_yr"].max()))
    axes.set_xlim(left=0)
    legend_below(figure, 3)
    return figure


def tornado(outcome: Outcome, name: str, step: float) -> Figure:
    base, table = outcome.results[name].value, outcome.tables["sensitivity"].dropna(subset="factor")
    swings = table.pivot(index="input", columns="factor", values=f"{name}_per_yr")
    swings = swings[((swings - base).abs() > 1e-9 * base).any(axis="columns")]
    names = (f"Input {100 * step:g} % lower", f"Input {100 * step:g} % higher")
    return figures.tornado(
        list(swings.index), swings.iloc[:, 0], swings.iloc[:, 1], base, frequency_label(name), names=names
    )


def growth(table: pd.DataFrame, name: str, limit: float | None, base_year: float | None) -> Figure:
    figure, axes = new_figure(height=2.1)
    years = table["years_ahead"] + (0 if base_year is None else base_year - 0.5)
    axes.plot(years, table[f"{name}_per_yr"])
    if limit is not None:
        axes.axhline(limit, color=RED, linestyle="--", linewidth=1.2, label="Limit")
    axes.set(xlabel="Years ahead" if base_year is None else "Year", ylabel=frequency_label(name).replace(" (", "\n("))
    axes.margins(x=0)
    axes.locator_params(axis="x", integer=True)
    axes.set_ylim(0, axes.get_ylim()[1] * 1.1)
    legend_below(figure)
    return figure
