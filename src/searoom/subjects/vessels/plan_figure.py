"""The figure of a bridge's plan."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from searoom.report.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, legend_below, new_figure, short
from searoom.report.page import Page
from searoom.subjects.vessels.plan import Plan

_LINES: dict[str, dict[str, Any]] = {
    "track": {"color": GREY, "linewidth": 0.4, "alpha": 0.3, "label": "Sample of tracks", "zorder": 1},
    "channel": {"color": GREEN, "linestyle": "--", "linewidth": 1.1, "label": "Channel edge"},
    "gate": {"color": INK, "linewidth": 0.8, "linestyle": ":", "label": "Gate"},
    "span": {"color": PURPLE, "linewidth": 3, "solid_capstyle": "butt", "label": "Span"},
}
_AREAS = {"pier": (RED, "Pier"), "dolphin": (ORANGE, "Dolphin")}
_HALO = [withStroke(linewidth=2.2, foreground="white")]


def _name_piers(axes: Any, plan: Plan, scale: float) -> None:
    """Above and below by turns where names would touch; a name that fits in neither place is left out."""
    free_from, width = [-np.inf, -np.inf], plan.frame[1] - plan.frame[0]
    for shape in sorted((each for each in plan.shapes if each.kind == "pier"), key=lambda each: each.x.mean()):
        name, middle = short(shape.name, 20), shape.x.mean()
        half = (len(name) + 1) * width / 170
        if (side := next((side for side in (0, 1) if middle - half >= free_from[side]), None)) is not None:
            free_from[side], sign = middle + half, 1 - 2 * side
            place = (middle * scale, sign * (sign * shape.y).max() * scale)
            style = {"ha": "center", "va": ("bottom", "top")[side], "path_effects": _HALO, "zorder": 7}
            axes.annotate(name, place, (0, 4 * sign), textcoords="offset points", **style)


def plan_figure(plan: Plan, page: Page) -> Figure:
    left, right, bottom, top = plan.frame
    figure, axes = new_figure(height=1.1 + min(5.9 * (top - bottom) / (right - left), 4.5))
    scale, label = page.axis(1.0, "m", "Distance along the bridge")
    colours: dict[str, str] = {}
    if tracks := [np.column_stack([shape.x, shape.y]) * scale for shape in plan.shapes if shape.kind == "track"]:
        axes.add_collection(LineCollection(tracks, **_LINES["track"]), autolim=False)
    for shape in (shape for shape in plan.shapes if shape.kind != "track"):
        x, y = shape.x * scale, shape.y * scale
        if shape.kind in _AREAS:
            colour, name = _AREAS[shape.kind]
            axes.fill(x, y, facecolor=colour, edgecolor=colour, linewidth=1.2, label=name, zorder=5)
        elif shape.kind == "path":
            colour = colours.setdefault(shape.name, (BLUE, ORANGE, INK)[len(colours)])
            axes.plot(x, y, color=colour, linewidth=1.3, label=f"Mean path{f', {shape.name}' if shape.name else ''}")
        elif shape.kind != "gate" or (shape.y.max() >= bottom and shape.y.min() <= top):
            axes.plot(x, y, **_LINES[shape.kind])
    _name_piers(axes, plan, scale)
    if plan.north is not None:
        tip = 16 * np.array([np.cos(plan.north), np.sin(plan.north)])
        arrow = {"arrowstyle": "<|-", "color": INK}
        place = {"xycoords": "axes fraction", "textcoords": "offset points", "ha": "center", "va": "center"}
        axes.annotate("N", (0.93, 0.8), 1.7 * tip, arrowprops=arrow, weight="bold", path_effects=_HALO, **place)
    axes.set(xlim=(left * scale, right * scale), ylim=(bottom * scale, top * scale), aspect=1, xlabel=label)
    axes.set_ylabel(page.axis(1.0, "m", "Offset")[1])
    axes.spines[:].set_visible(True)
    axes.grid(False)
    legend_below(figure)
    return figure
