"""The figures of a bridge-collision report."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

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
    RED,
    SKY,
    legend_below,
    new_figure,
    short,
)
from searoom.report.page import Page
from searoom.shared.vessels.traffic_section import DIRECTION_COLOURS
from searoom.shared.vessels.wording import called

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
    scale, label = page.axis(1.0, "m", "Position along the bridge")
    curve, piers, sizes = outcome.working["aberrant_density"], outcome.tables["piers"], outcome.working["sizes"]
    y = curve["y_m"].to_numpy() * scale
    per = 100 / scale
    axes.plot(y, curve["share_per_m"] * 100 * per, color=INK, label="Aberrant vessels, as the method spreads them")
    beam = np.average(sizes["beam_m"], weights=sizes["transits_per_yr"] + 1e-12)
    for position, width in zip(piers["y_m"] * scale, piers["width_m"] * scale, strict=True):
        half = (width + beam * scale) / 2
        axes.axvspan(position - half, position + half, color=RED, alpha=0.25, linewidth=0, label="Strike zone")
    axes.set(xlim=(y[0], y[-1]), xlabel=label, ylabel=page.axis(1, "m", "Share")[1].replace("(", "(% per 100 "))
    axes.set_ylim(bottom=0)
    if "transits" in outcome.tables:
        transits, counted = outcome.tables["transits"], axes.twinx()
        for direction in outcome.details["directions"]:
            going = transits.loc[transits["assessed"] & (transits["direction"] == direction["sign"]), "y_m"] * scale
            style = {"color": DIRECTION_COLOURS[direction["sign"]], "alpha": 0.5, "histtype": "stepfilled"}
            counted.hist(going, np.linspace(y[0], y[-1], 120), label=f"Crossings {direction['name']}", **style)
        counted.set_ylabel("Transits")
        counted.grid(False)
        counted.locator_params(axis="y", integer=True)
        counted.spines["right"].set_visible(True)
    _name_piers(axes, piers["y_m"].to_numpy() * scale, piers["pier"])
    legend_below(figure, 2)
    return figure


def fleet_sizes(sizes: pd.DataFrame) -> Figure:
    figure, axes = new_figure(height=2.4)
    low, high = np.log10(sizes["size_t"].min()) - 0.1, np.log10(sizes["size_t"].max()) + 0.1
    edges, below = np.logspace(low, high, 36), np.zeros(35)
    for basis, colour in _BASIS_COLOURS.items():
        if len(part := sizes[sizes["basis"] == basis]):
            heights = np.histogram(part["size_t"], edges, weights=part["transits_per_yr"])[0]
            axes.bar(
                edges[:-1], heights, np.diff(edges) * 0.92, below, align="edge", color=colour, label=f"Size {basis}"
            )
            below = below + heights
    axes.set(xscale="log", xlabel="Deadweight of a ship, or displacement of a tow (t)", ylabel="Transits per year")
    legend_below(figure)
    return figure


def cross_section(outcome: Outcome, channel: tuple[float, float] | None, page: Page) -> Figure:
    figure, (above, below) = new_figure(2, 1, height=3.9, sharex=True)
    scale, label = page.axis(1.0, "m", "Position along the bridge")
    profile, fleet = outcome.working["speed_profile"], outcome.tables["fleet"].dropna(subset="draught_m")
    piers = outcome.tables["piers"].query("element == 'pier'")
    speeds, speed_label = page.axis(profile["speed_m_s"], "m/s", "Impact speed")
    above.plot(profile["y_m"] * scale, speeds, color=INK, label="Impact speed of the governing vessel")
    above.set(ylabel=speed_label, ylim=(0, np.nanmax(speeds, initial=0.1) * 1.15))
    y, depth = piers["y_m"].to_numpy() * scale, piers["depth_m"].to_numpy() * scale
    deepest = 1.15 * np.nanmax([*depth, *fleet["draught_m"] * scale, 1])
    width = np.maximum(piers["width_m"] * scale, np.ptp([*y, *profile["y_m"] * scale]) / 200)
    below.bar(
        y, deepest, width, color=LIGHT, zorder=2, label=None if np.isfinite(depth).all() else "Pier, depth not stated"
    )
    if np.isfinite(depth).any():
        below.bar(y, np.nan_to_num(depth), width, color=GREY, zorder=2, label="Pier, down to the stated depth")
    for colour, (_, row) in zip(PALETTE, fleet.nlargest(5, "transits_per_yr").iterrows(), strict=False):
        below.axhline(
            row["draught_m"] * scale, color=colour, linestyle="--", linewidth=1.1, label=f"Draught: {row['class']}"
        )
    if channel is not None:
        for axes in (above, below):
            axes.axvspan(*np.array(channel) * scale, color=SKY, alpha=0.15, linewidth=0, label="Channel")
    below.set(ylim=(deepest, 0), xlabel=label, ylabel=page.axis(1, "m", "Depth")[1])
    if len(y):
        _name_piers(below, y, piers["pier"])
    legend_below(figure, 3)
    return figure


def by_pier(outcome: Outcome, name: str, limit: float | None) -> Figure:
    table = outcome.tables["piers_by_class"].pivot(index="pier", columns="class", values=f"{name}_per_yr")
    table = table.loc[table.sum(axis="columns") > 0, table.sum() > 0]
    ranked = table.sum().sort_values(ascending=False, kind="stable").index
    parts = {f"Class {label}" if len(label) < 3 else label: table[label] for label in ranked[:_MOST_CLASSES]}
    if len(ranked) > _MOST_CLASSES:
        parts["All other classes"] = table[ranked[_MOST_CLASSES:]].sum(axis="columns")
    options = {"log": True, "limit": limit, "limit_label": "Limit for the whole bridge"}
    return figures.ranked_bars(list(table.index), parts, frequency_label(name), **options)  # type: ignore[arg-type]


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
    axes.plot([], [], "D", color=INK, markerfacecolor="white", label="Needed for its share of the limit")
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


def growth(table: pd.DataFrame, name: str, limit: float | None) -> Figure:
    figure, axes = new_figure(height=2.1)
    axes.plot(table["years_ahead"], table[f"{name}_per_yr"])
    if limit is not None:
        axes.axhline(limit, color=RED, linestyle="--", linewidth=1.2, label="Limit")
    axes.set(
        xlabel="Years ahead", ylabel=frequency_label(name).replace(" (", "\n("), xlim=(0, table["years_ahead"].max())
    )
    axes.set_ylim(0, axes.get_ylim()[1] * 1.1)
    legend_below(figure)
    return figure
