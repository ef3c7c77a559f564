"""The plan of a bridge at its own scale: its shapes, and the figure that shows them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.geo.polyline import through
from searoom.models.vessels import geometry
from searoom.models.vessels.elements import Crossing, Paths, Pier
from searoom.subjects.vessels.piers import Structure
from searoom.subjects.vessels.tables import channel_edges, dolphin_place

_CIRCLE = np.exp(2j * np.pi * np.arange(24) / 24) / 2
_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2
_MOST_PATHS, _MOST_TRACKS = 8, 150
_LEAST_SHARE = 0.02


@dataclass(frozen=True)
class Shape:
    # "pier", "span", "dolphin", "gate", "channel", "path" or "track".
    kind: str
    name: str
    x: Array
    y: Array


@dataclass(frozen=True)
class Plan:
    """In metres, turned so that the bridge runs from left to right."""

    shapes: list[Shape]
    # Least and greatest x, then y.
    frame: tuple[float, float, float, float]
    # Radians anticlockwise from the x axis; None where the bridge is not on the map.
    north: float | None


def _outline(crossing: Crossing, pier: Pier, across: complex) -> Any:
    line = crossing.waterway.line
    centre = line.point(pier.position, pier.aside)
    axis = across * np.exp(1j * geometry.skew(Paths(line, centre, across), pier))
    if pier.is_span:
        return centre + axis * pier.width * np.array([-0.5, 0.5])
    if math.isnan(pier.length):
        return centre + pier.width * _CIRCLE
    return centre + axis * (pier.width * _CORNERS.real + 1j * pier.length * _CORNERS.imag)


def _main_paths(crossing: Crossing) -> pd.DataFrame:
    fleet = crossing.fleet
    paths = pd.DataFrame({"y": fleet.path, "angle": fleet.angle, "direction": fleet.direction, "n": fleet.transits})
    paths = paths.groupby(["y", "angle", "direction"], as_index=False).sum().nlargest(_MOST_PATHS, "n")
    return paths[paths["n"] >= _LEAST_SHARE * fleet.transits.sum()]


def _shapes(
    crossing: Crossing, structure: Structure, tracks: pd.DataFrame | None, across: complex, reach: float
) -> Iterator[tuple[str, str, Any]]:
    line, gate = structure.line, structure.gate
    for pier in crossing.piers:
        yield "span" if pier.is_span else "pier", pier.name, _outline(crossing, pier, across)
        for dolphin in pier.dolphins:
            if (place := dolphin_place(line, pier, dolphin, across)) is not None:
                yield "dolphin", pier.name, place + dolphin.diameter * _CIRCLE
    edges = [edge for channel in crossing.waterway.channels for edge in channel]
    yield from (("channel", "", ends) for ends in channel_edges(line, edges, across, reach))
    for path in _main_paths(crossing).itertuples():
        name = gate.bound(int(path.direction)) if gate and path.direction else ""
        yield "path", name, channel_edges(line, [path.y], Paths.of(line, path.y, path.angle).across, reach)[0]
    if gate is not None:
        yield "gate", "", gate.place(*np.array(gate.outline).T)
        if tracks is not None:
            shown = tracks[tracks["track"] < _MOST_TRACKS]
            places = gate.place(shown["lon_deg"], shown["lat_deg"])
            yield from (("track", "", places[rows]) for rows in shown.groupby("track").indices.values())


def plan_of(crossing: Crossing, structure: Structure, tracks: pd.DataFrame | None) -> Plan:
    line, fleet = structure.line, crossing.fleet
    across = geometry.mean_across(crossing.paths, fleet.transits)
    piers = np.array([line.point(pier.position, pier.aside) for pier in crossing.piers])
    bridge = through(piers)
    along = bridge.vertices[-1] - bridge.vertices[0] if bridge else line.tangent(crossing.piers[0].position)
    # Positions grow to the right, as in the other figures.
    along = along / abs(along) * math.copysign(1, (along * np.conj(across)).real)
    origin = piers[np.argmin((piers / along).real)] if structure.gate else 0j
    reach = 3 * float(np.abs(piers[:, None] - line.point(_main_paths(crossing)["y"].to_numpy())).max(initial=0)) + 1000
    shapes = [
        Shape(
            kind,
            name,
            *(part.round(2) for part in (((points - origin) / along).real, ((points - origin) / along).imag)),
        )
        for kind, name, points in _shapes(crossing, structure, tracks, across, reach)
    ]
    built = [shape for shape in shapes if shape.kind in ("pier", "span", "dolphin")]
    x, y = (np.concatenate([getattr(shape, axis) for shape in built]) for axis in "xy")
    middle = (y.min() + y.max()) / 2
    passing = [s.x[0] + (middle - s.y[0]) * np.diff(s.x)[0] / np.diff(s.y)[0] for s in shapes if s.kind == "path"]
    low, high = min([x.min(), *passing]), max([x.max(), *passing])
    margin = 0.12 * (high - low) + 40
    half = max(0.2 * (high - low + 2 * margin), 0.65 * np.ptp(y))
    north = float(np.angle(1j / along)) if structure.gate else None
    return Plan(shapes, (low - margin, high + margin, middle - half, middle + half), north)
