"""The drawing of a fault tree. It runs from left to right, which leaves room for names on a page."""

import textwrap
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from searoom.report.figures import BLUE, GREY, INK, WIDTH, new_figure
from searoom.report.numbers import number

KEY = (
    "Gates are shaded, and each tag says how the inputs to its right combine. A dashed box feeds more than one gate. "
    "“+3” counts inputs that are not drawn there."
)
_TAGS = {"and": "AND", "or": "OR", "not": "NOT", "xor": "XOR", "exclusive": "EXCL"}
# Inches.
_GAP, _WIDEST_BOX, _LINE, _PADDING = 0.46, 1.9, 0.115, 0.06
_CHARACTERS_PER_INCH = 17.5


def draw(boxes: list[dict[str, Any]]) -> Figure:
    """`boxes` come from `stats.fault_tree.outline`."""
    columns = 1 + max(box["depth"] for box in boxes)
    width = min(_WIDEST_BOX, (WIDTH - 0.35 - _GAP * (columns - 1)) / columns)
    children = [[at for at, box in enumerate(boxes) if box["parent"] == parent] for parent in range(len(boxes))]
    most_lines = 2 if sum(not inputs for inputs in children) > 16 else 3
    letters = int(width * _CHARACTERS_PER_INCH)
    texts = [textwrap.wrap(box["label"], letters, max_lines=most_lines, placeholder="…") or [""] for box in boxes]
    heights = [_PADDING + _LINE * (len(lines) + 1) for lines in texts]
    middles, bottom = _rows(children, heights, [box["depth"] for box in boxes])
    figure, axes = new_figure(height=bottom + 0.1, width=columns * (width + _GAP))
    figure.set_layout_engine("none")
    axes.set(position=(0, 0, 1, 1), xlim=(-0.03, figure.get_figwidth() - 0.03), ylim=(bottom + 0.05, -0.05))
    axes.set_axis_off()
    for box, lines, height, y, inputs in zip(boxes, texts, heights, middles, children, strict=True):
        left, top, is_gate = box["depth"] * (width + _GAP), y - height / 2, box["operator"] is not None
        style: dict[str, Any] = {
            "facecolor": "#e3f0f8" if is_gate else "white",
            "linestyle": "--" if box["repeated"] else "-",
        }
        shape = f"round,pad=0,rounding_size={0.01 if is_gate else 0.07}"
        axes.add_patch(
            FancyBboxPatch((left, top), width, height, boxstyle=shape, edgecolor=GREY, linewidth=0.8, **style)
        )
        for row, line in enumerate([*lines, number(box["value"])]):
            ink = {"color": BLUE, "weight": "bold"} if row == len(lines) else {}
            axes.text(
                left + width / 2,
                top + _PADDING / 2 + _LINE * (row + 0.55),
                line,
                ha="center",
                va="center",
                size=6.8,
                **ink,
            )
        if not is_gate:
            continue
        spine = left + width + _GAP - 0.07
        for child in inputs:
            axes.plot(
                [left + width, spine, spine, spine + 0.07],
                [y, y, middles[child], middles[child]],
                color=GREY,
                linewidth=0.8,
            )
        tag = _TAGS.get(box["operator"]) or f"≥{box['minimum']}"
        tag += f"\n+{box['hidden']}" * bool(box["hidden"])
        backing = {"boxstyle": "round,pad=0.2", "facecolor": INK, "edgecolor": "none"}
        axes.text(left + width + 0.19, y, tag, ha="center", va="center", size=6, color="white", bbox=backing)
    return figure


def _rows(children: list[list[int]], heights: list[float], depths: list[int]) -> tuple[list[float], float]:
    """The middle of each box, and the foot of the drawing. Ends are stacked; a gate sits amid its inputs."""
    middles, free = [0.0] * len(heights), [0.0] * (max(depths) + 2)

    def place(box: int) -> None:
        for child in children[box]:
            place(child)
        depth, half = depths[box], heights[box] / 2
        wanted = (middles[children[box][0]] + middles[children[box][-1]]) / 2 if children[box] else max(free) + half
        middles[box] = max(wanted, free[depth] + half)
        free[depth] = middles[box] + half + _PADDING

    place(0)
    return middles, max(free)
