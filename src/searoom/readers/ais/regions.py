"""The area of an extract, as boxes. No boxes at all stand for everywhere."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from searoom.geo.boxes import Box, box_between, widen
from searoom.readers.base import Needs

# Metres about each gate and area, and the degrees of the grid on which the edges then lie.
MARGIN, GRID = 25e3, 0.25


def boxes_of(needs: Needs) -> list[Box]:
    return [*(box_between(*gate) for gate in needs.gates), *needs.areas]


def joined_needs(planned: dict[str, Any] | None, found: list[dict[str, Any]], source: str) -> Needs:
    """The gates and areas that the settings give, with those that jobs have `found` for each source."""
    wanted = [needs.get(source, {}) for needs in found]
    if planned is None or not all(any(needs.values()) for needs in wanted):
        return Needs()
    gates, areas = (
        {tuple(shape) for needs in (planned, *wanted) for shape in needs[key]} for key in ("gates", "areas")
    )
    return Needs(tuple(sorted(gates)), tuple(sorted(areas)))


def box_words(boxes: Sequence[Sequence[float]]) -> str:
    words = [f"[{', '.join(f'{round(edge, 5):.8g}' for edge in box)}]" for box in boxes]
    return ", ".join(words[:3]) + f" and {len(words) - 3} more" * (len(words) > 3)


def beyond(area: Sequence[Sequence[float]], boxes: list[Box]) -> str:
    if not boxes:
        return (
            "the study uses every fix of this source, as a fit of it, an uncertain gate or a map without an area does"
        )
    return f"the study has a gate or an area at {box_words(uncovered(area, boxes))}"


def _holds(outer: Sequence[float], inner: Sequence[float]) -> bool:
    def width(box: Sequence[float]) -> float:
        return box[2] - box[0] + 360 * (box[0] > box[2])

    along = width(outer) >= 360 or (inner[0] - outer[0]) % 360 + width(inner) <= width(outer) + 1e-9
    return along and outer[1] <= inner[1] and inner[3] <= outer[3]


def uncovered(area: Sequence[Sequence[float]], boxes: Iterable[Box]) -> list[Box]:
    return [box for box in boxes if area and not any(_holds(outer, box) for outer in area)]


def covers(area: Sequence[Sequence[float]], boxes: Sequence[Box]) -> bool:
    """No margin is asked for: an extract has all that a gate on its very edge can depend on."""
    return not area or (bool(boxes) and not uncovered(area, boxes))


def _snapped(box: Box) -> Box:
    west, south = (math.floor(edge / GRID) * GRID for edge in box[:2])
    east, north = (math.ceil(edge / GRID) * GRID for edge in box[2:])
    if box[0] > box[2] and west <= east:
        west, east = -180.0, 180.0
    return west, south, east, north


def around(boxes: Iterable[Box]) -> list[Box]:
    """The default area for some gates and areas."""
    wide = sorted({_snapped(widen(box, MARGIN)) for box in boxes})
    return [box for box in wide if not any(other != box and _holds(other, box) for other in wide)]
