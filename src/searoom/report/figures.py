"""The plot style, SVG output, and the charts that many analyses share."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import Formatter, LogFormatter, LogFormatterSciNotation, NullFormatter, ScalarFormatter

from searoom.report.numbers import number, power_of_ten

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#F0E442",
)
INK, GREY, LIGHT = "#1d2733", "#6b7683", "#d9dee4"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY, YELLOW)
# Inches: the width of the PDF's text.
WIDTH = 6.7
_RASTER_DPI = 170
_MOST_VECTOR_POINTS = 4000
_MOST_VECTOR_SHAPES = 600
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)

_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "text.parse_math": False,
    "text.color": INK,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "grid.color": "#e6e9ed",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "image.cmap": "viridis",
    "svg.hashsalt": "searoom",
    "svg.fonttype": "path",
}


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, width: float = WIDTH, **subplots: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as `pyplot.subplots` gives them. Text is literal: write σ and m², not TeX."""
    # Artists read the style as they are made, and a user's matplotlibrc must not change a report.
    mpl.rcdefaults()
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **subplots)


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One legend under the figure, where it hides nothing, for every labelled artist."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        for handle, label in zip(handles, labels, strict=True):
            entries.setdefault(label, handle)
    if entries:
        labels = [short(label, 60) for label in entries]
        lengths = np.array([len(label) + 8 for label in labels])

        def fits(count: int) -> bool:
            return sum(part.max(initial=0) for part in np.array_split(lengths, count)) <= figure.get_figwidth() * 16

        count = next((count for count in range(columns, 1, -1) if fits(count)), 1)
        legend = figure.legend(entries.values(), labels, loc="outside lower center", ncols=count)
        # One of many faint lines would be invisible alone.
        for line in legend.get_lines():
            line.set_alpha(1)


def short(label: object, most: int = 40) -> str:
    text = str(label)
    return text if len(text) <= most else text[: most - 1] + "…"


class _LogLabels(LogFormatterSciNotation):
    """Matplotlib's choice of which ticks to label, written without mathtext."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        if x == 0 or (low >= 5e-4 and high < 1e6):
            return number(float(f"{x:.6g}"), 6)
        mantissa, _, exponent = f"{x:.2e}".partition("e")
        power = power_of_ten(int(exponent))
        return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


class _LinearLabels(Formatter):
    """Whole values on every tick: an offset or a factor in the corner is easily missed."""

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        largest = max(map(abs, values), default=0)
        if not largest:
            return ["0"] * len(values)
        exponent = 0 if 2e-3 <= largest < 1e7 else math.floor(math.log10(largest / 1.5))
        scaled = np.asarray(values) / 10.0**exponent
        exact = (n for n in range(7) if np.allclose(scaled.round(n), scaled, rtol=0, atol=1e-4 * np.ptp(scaled)))
        decimals = next(exact, 6)
        separator = "," if largest >= 1e4 else ""
        power = f"×{power_of_ten(exponent)}" if exponent else ""
        texts = [f"{value:z{separator}.{decimals}f}".replace("-", "−") for value in scaled]
        return ["0" if power and not text.strip("0.") else text + power for text in texts]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x)


def _plain_ticks(axis: Axis) -> None:
    if isinstance(axis.get_major_formatter(), LogFormatter):
        axis.set_major_formatter(_LogLabels())
    elif type(axis.get_major_formatter()) is ScalarFormatter:
        axis.set_major_formatter(_LinearLabels())
    if isinstance(axis.get_minor_formatter(), LogFormatter):
        low, high = sorted(axis.get_view_interval())
        # Side by side, labels between the decades run into each other; they are needed only where no decade shows.
        crowded = axis is axis.axes.xaxis and high > 8 * low
        axis.set_minor_formatter(NullFormatter() if crowded else _LogLabels(labelOnlyBase=False))


def _rasterise_dense(axes: Axes) -> None:
    for collection in axes.collections:
        if isinstance(collection, mpl.collections.QuadMesh):
            collection.set_rasterized(True)
            continue
        paths = collection.get_paths()
        shapes = max(len(paths), len(np.asarray(collection.get_offsets())))
        if shapes > _MOST_VECTOR_SHAPES or sum(map(len, paths)) > _MOST_VECTOR_POINTS:
            collection.set_rasterized(True)
    if sum(len(line.get_path()) for line in axes.lines) > _MOST_VECTOR_POINTS:
        for line in axes.lines:
            line.set_rasterized(True)


def to_svg(figure: Figure) -> str:
    """The same figure always gives the same text."""
    for axes in figure.axes:
        for each in (axes, *axes.child_axes):
            _plain_ticks(each.xaxis)
            _plain_ticks(each.yaxis)
        _rasterise_dense(axes)
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        # savefig would lay the figure out and draw it twice.
        figure.set_dpi(_RASTER_DPI)
        FigureCanvasSVG(figure).print_svg(text, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    # Matplotlib repeats each label in a comment, where a control character would break the XML.
    return _COMMENT.sub("", svg[svg.index("<svg") :])


def _row_figure(labels: Sequence[str], extra_height: float) -> tuple[Figure, Axes]:
    wrapped = [textwrap.fill(short(label, 70), 36) for label in labels]
    row = 0.33 if any("\n" in label for label in wrapped) else 0.25
    figure, axes = new_figure(height=min(8.0, extra_height + row * max(len(labels), 2)))
    axes.set_yticks(range(len(labels)), wrapped)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)
    return figure, axes


def tornado(
    labels: Sequence[str],
    low: Any,
    high: Any,
    base: float,
    axis_label: str,
    *,
    names: tuple[str, str] = ("Input lowered", "Input raised"),
    limit: float | None = None,
    most: int = 15,
) -> Figure:
    """The result with each input lowered and raised, widest swing first."""
    low, high = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    swing = np.fmax(np.fmax(low, high), base) - np.fmin(np.fmin(low, high), base)
    order = np.argsort(-swing, kind="stable")[:most]
    figure, axes = _row_figure([list(labels)[index] for index in order], 1.0)
    for values, shift, colour, name in ((low, -0.18, BLUE, names[0]), (high, 0.18, ORANGE, names[1])):
        axes.barh(np.arange(len(order)) + shift, values[order] - base, 0.36, left=base, color=colour, label=name)
    axes.axvline(base, color=INK, linewidth=1, label="Base case")
    if limit is not None:
        axes.axvline(limit, color=RED, linestyle="--", linewidth=1.2, label="Limit")
    axes.use_sticky_edges = False
    axes.locator_params(axis="x", nbins=6)
    axes.set_xlabel(axis_label)
    legend_below(figure)
    return figure


def ranked_bars(
    labels: Sequence[str],
    values: Any,
    axis_label: str,
    *,
    log: bool = False,
    limit: float | None = None,
    limit_label: str = "Limit",
    most: int = 25,
    sort: bool = True,
) -> Figure:
    """Horizontal bars, largest first, each with its value. `values` may map the names of stacked parts to arrays.

    On a log axis the parts of a bar divide its length in proportion to their shares.
    """
    named = values if isinstance(values, Mapping) else {"": values}
    parts = np.array([np.asarray(part, dtype=float) for part in named.values()]).reshape(len(named), len(labels))
    totals = parts.sum(axis=0)
    order = (np.argsort(-totals, kind="stable") if sort else np.arange(len(totals)))[:most]
    parts, totals = np.nan_to_num(parts[:, order]), totals[order]
    figure, axes = _row_figure([list(labels)[index] for index in order], 1.0 + 0.2 * (len(named) // 4))
    edges = np.vstack([np.zeros(len(order)), parts.cumsum(axis=0)])
    if log and (totals > 0).any():
        marks = np.append(totals[totals > 0], [limit] if limit else [])
        floor = 10.0 ** math.floor(math.log10(max(marks.min(), marks.max() * 1e-7)) - 0.3)
        edges = floor * np.fmax(totals / floor, 1) ** (edges / np.where(totals > 0, totals, 1))
        axes.set_xscale("log")
        axes.set_xlim(floor, marks.max() * (marks.max() / floor) ** 0.2)
    else:
        axes.margins(x=0.18)
        axes.locator_params(axis="x", nbins=6)
    rows = np.arange(len(order))
    for index, name in enumerate(named):
        colour = PALETTE[index % len(PALETTE)]
        axes.barh(rows, edges[index + 1] - edges[index], 0.62, left=edges[index], color=colour, label=name)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
    for row, total, end in zip(rows, totals, edges[-1], strict=True):
        place = (end if total > 0 else edges[0, row], row)
        axes.annotate(number(total), place, (4, 0), textcoords="offset points", va="center", size=7.5, bbox=backing)
    if limit is not None:
        axes.axvline(limit, color=RED, linestyle="--", linewidth=1.2, label=limit_label)
    axes.set_xlabel(axis_label)
    legend_below(figure)
    return figure
