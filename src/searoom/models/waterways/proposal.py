"""Lines that follow the traffic: stretches of real tracks, busiest first, each centred on the ships beside it."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from searoom.geo.runs import expand

_MOST_POINTS, _MOST_LINES = 40_000, 40
# Points of a track to each `scale`; a line has at least this many scales, and a leg this many.
_PER_SCALE, _SHORTEST_LINE, _SHORTEST_LEG = 2, 5, 1.5
# A stretch needs this many tracks beside it, and this share of the busiest stretch's.
_FEWEST_TRACKS, _LEAST_SHARE = 3, 0.02
# In scales: how far from a line its traffic lies, and how far its end reaches for another line.
HALF_WIDTH, _JOIN = 1.5, 2.5


def _resampled(track: np.ndarray, spacing: float) -> np.ndarray:
    gone = np.append(0, np.cumsum(np.abs(np.diff(track))))
    return np.interp(np.arange(0, gone[-1], spacing), gone, track)


def _features(places: np.ndarray, steps: np.ndarray, scale: float) -> np.ndarray:
    """Points less than 1 apart are near each other and on much the same course, or its reverse."""
    axis = 0.8 * np.exp(2j * np.angle(steps))
    return np.column_stack([places.real / scale, places.imag / scale, axis.real, axis.imag])


def _before_return(line: np.ndarray, scale: float) -> int:
    """The number of points before a track comes back to where it has been."""
    pairs = KDTree(np.column_stack([line.real, line.imag])).query_pairs(scale, output_type="ndarray")
    returns = pairs[pairs[:, 1] - pairs[:, 0] > 2 * _PER_SCALE]
    return int(returns[returns[:, 1].argmin()].mean()) + 1 if len(returns) else len(line)


def _simplified(line: np.ndarray, scale: float) -> np.ndarray:
    corners = shapely.get_coordinates(shapely.LineString(np.column_stack([line.real, line.imag])).simplify(scale / 4))
    kept = list(corners @ [1, 1j])
    while len(kept) > 2 and (lengths := np.abs(np.diff(kept))).min() < _SHORTEST_LEG * scale:
        at = int(lengths.argmin())
        kept[at : at + 2] = [kept[0] if at == 0 else kept[-1] if at == len(kept) - 2 else (kept[at] + kept[at + 1]) / 2]
    return np.array(kept)


def _attached(line: np.ndarray, others: list[np.ndarray], scale: float) -> np.ndarray:
    """With each end moved to a waypoint, or else onto a leg, that is within reach."""
    if not others:
        return line
    corners = np.concatenate(others)
    network = shapely.MultiLineString([np.column_stack([each.real, each.imag]) for each in others])
    for end in (0, -1):
        link = shapely.shortest_line(network, shapely.Point(line[end].real, line[end].imag))
        if link.length <= _JOIN * scale:
            foot = complex(*link.coords[0])
            corner = corners[np.abs(corners - foot).argmin()]
            line[end] = corner if abs(corner - foot) <= _SHORTEST_LEG * scale else foot
    return line


def proposed(tracks: Sequence[np.ndarray], scale: float) -> list[np.ndarray]:
    """`tracks` are the places of ships under way. Routes closer than about `scale` metres become one."""
    fewest = _SHORTEST_LINE * _PER_SCALE
    runs = [run for track in tracks if len(run := _resampled(track, scale / _PER_SCALE)) >= fewest]
    if not runs:
        return []
    runs = runs[:: sum(map(len, runs)) // _MOST_POINTS + 1]
    places, steps = np.concatenate(runs), np.concatenate([np.gradient(run) for run in runs])
    run, _ = expand(np.zeros(len(runs), int), np.array([len(each) for each in runs]))
    features = _features(places, steps, scale)
    tree = KDTree(features)
    beside = tree.query_ball_point(features, 1, return_length=True) / (2 * _PER_SCALE)
    free = beside >= max(_FEWEST_TRACKS, _LEAST_SHARE * beside.max())
    lines: list[np.ndarray] = []
    while len(lines) < _MOST_LINES:
        stretch = np.cumsum(~free | (np.diff(run, prepend=-1) != 0))
        score = np.bincount(stretch, beside * free) * (np.bincount(stretch, free) >= fewest)
        if not score.any():
            break
        chosen = np.flatnonzero(free & (stretch == score.argmax()))
        chosen = chosen[: _before_return(places[chosen], scale)]
        free[chosen] = False
        if len(chosen) < fewest:
            continue
        line, side = places[chosen], 1j * np.exp(1j * np.angle(steps[chosen]))
        for _ in range(2):
            near = tree.query_ball_point(_features(line, steps[chosen], scale), 1)
            middle = np.array([places[each].mean() if each else own for each, own in zip(near, line, strict=True)])
            line = line + side * ((middle - line) * np.conj(side)).real
        distance, _ = KDTree(_features(line, steps[chosen], scale)).query(features, distance_upper_bound=HALF_WIDTH)
        free &= np.isinf(distance)
        lines.append(_attached(_simplified(line, scale), lines, scale))
    return lines
