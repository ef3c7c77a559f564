"""A bridge's piers and crossings as a small SVG. A portfolio has scores of them, which matplotlib draws too slowly."""

from html import escape

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from searoom.analyses.bridge_screening.details import BridgePage
from searoom.report.figures import BLUE, GREY, INK, ORANGE, short
from searoom.report.page import Page

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BASE = 482, 156, 46, 468, 18, 106


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    printable = "".join(filter(str.isprintable, words))
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(printable)}</text>'


def _bar(x: float, width: float, top: float, bottom: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{top:.1f}" width="{width:.1f}" height="{bottom - top:.1f}" fill="{colour}"/>'


def _ticks(low: float, high: float, count: int) -> list[float]:
    return [
        tick
        for tick in MaxNLocator(count, steps=[1, 2, 5, 10], integer=True).tick_values(low, high)
        if low <= tick <= high
    ]


def strip(facts: BridgePage, piers: pd.DataFrame, page: Page) -> str:
    scale, label = page.axis(1.0, "m", "Position along the bridge")
    piers = piers.sort_values("carried_y_m")
    y, widths = piers["carried_y_m"].to_numpy() * scale, piers["width_m"].to_numpy() * scale
    first, last = np.array(facts.span) * scale
    low, high = min(first, *(y - widths / 2)), max(last, *(y + widths / 2))
    per_unit = (_RIGHT - _LEFT) / (high - low)
    counts = np.array(list(facts.crossings.values()))
    tallest = counts.sum(axis=0).max() * 1.05

    def across(position: float) -> float:
        return _LEFT + (position - low) * per_unit

    def up(count: float) -> float:
        return _BASE - count / tallest * (_BASE - _TOP)

    shapes = [
        _text(_WIDTH / 2, _BASE + 25, label),
        _text(-(_TOP + _BASE) / 2, 9, "Transits", more='transform="rotate(-90)"'),
    ]
    for tick in _ticks(0, tallest, 4):
        shapes += [
            _bar(_LEFT, _RIGHT - _LEFT, up(tick) - 0.3, up(tick) + 0.3, "#e6e9ed"),
            _text(_LEFT - 4, up(tick) + 3, page.number(tick), "end"),
        ]
    for tick in _ticks(low, high, 8):
        shapes += [
            _bar(across(tick) - 0.3, 0.6, _BASE, _BASE + 3, GREY),
            _text(across(tick), _BASE + 13, page.number(tick)),
        ]
    step, below = (last - first) / counts.shape[1], np.zeros(counts.shape[1])
    for row, colour in zip(counts, (BLUE, ORANGE), strict=True):
        shapes += [
            _bar(across(first + i * step), step * per_unit * 0.9, up(below[i] + row[i]), up(below[i]), colour)
            for i in np.flatnonzero(row)
        ]
        below += row
    free_from = 0.0
    for position, width, name in zip(map(across, y), np.maximum(widths * per_unit, 1.5), piers["pier"], strict=True):
        shapes.append(_bar(position - width / 2, width, _TOP - 3, _BASE, GREY))
        if position - (half := 2.6 * len(short(name, 14)) + 2) >= free_from and position + half <= _WIDTH:
            shapes.append(_text(position, _TOP - 7, short(name, 14)))
            free_from = position + half
    shapes.append(_bar(_LEFT, _RIGHT - _LEFT, _BASE, _BASE + 0.7, GREY))
    for index, (name, colour) in enumerate(zip([*facts.crossings, "piers"], (BLUE, ORANGE, GREY), strict=True)):
        x = 135 + 85 * index
        shapes += [
            _bar(x, 14, _HEIGHT - 12, _HEIGHT - 6, colour),
            _text(x + 18, _HEIGHT - 6, name.capitalize(), "start"),
        ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}pt" height="{_HEIGHT}pt" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'font-family="DejaVu Sans, Verdana, sans-serif" font-size="8" fill="{INK}">{"".join(shapes)}</svg>'
    )
