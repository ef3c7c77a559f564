"""Where piers and spans stand as seen from a path that may cross the bridge obliquely."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from searoom.arrays import Array, Flags
from searoom.geo.polyline import Polyline
from searoom.models.vessels.elements import Fleet, Paths, Pier

_FEWEST_FOR_A_COURSE = 10


def offset(paths: Paths, pier: Pier) -> Array:
    """From each path to the pier's centre, positive towards the gate's end: (y_p − y_0)·cos φ − s_p·sin φ."""
    return ((paths.line.point(pier.position, pier.aside) - paths.origin) * np.conj(paths.across)).real


def skew(paths: Paths, pier: Pier) -> Array:
    """Between each path and the pier's long axis. A pier of no stated skew stands square to the bridge."""
    if not math.isnan(pier.skew):
        return np.full(np.shape(paths.across), pier.skew)
    return np.angle((pier.axis or paths.line.tangent(pier.position)) * np.conj(paths.across))


def projected_width(width: Any, length: Any, skew: Any) -> Any:
    """The width that a skewed rectangular pier shows to the path."""
    return width * np.abs(np.cos(skew)) + length * np.abs(np.sin(skew))


def shown_width(paths: Paths, pier: Pier) -> Array:
    """B_P. A pier of no stated length is taken as round."""
    if math.isnan(pier.length) and not pier.is_span:
        return np.full(np.shape(paths.across), pier.width)
    return projected_width(pier.width, np.nan_to_num(pier.length), skew(paths, pier))


def in_a_channel(path: Array, channels: Sequence[tuple[float, float]]) -> Flags:
    inside = np.zeros(len(path), bool)
    for low, high in channels:
        inside |= (path >= low) & (path <= high)
    return inside


def edge_distance(fleet: Fleet, channels: Sequence[tuple[float, float]], side: Any) -> Array:
    """x_c, to the edge of each path's own channel on the side of that sign. Infinite for a path in no channel."""
    distance = np.full(len(fleet.path), np.nan)
    for low, high in channels:
        own = np.where(side >= 0, high - fleet.path, fleet.path - low)
        distance = np.fmax(distance, np.where(in_a_channel(fleet.path, [(low, high)]), own, np.nan))
    return np.where(np.isnan(distance), np.inf, distance * np.cos(fleet.angle))


def median_courses(line: Polyline, y: Array, angle: Array, direction: Array, lane: Array) -> Any:
    """For each crossing, the unit vector square to the median course of its lane, or of its direction if that is rare.

    The median is of courses and not of angles, which on a bent gate refer to different pieces.
    """
    chord = (line.vertices[-1] - line.vertices[0]) / abs(line.vertices[-1] - line.vertices[0])
    turn = np.angle(Paths.of(line, y, angle).across / chord)
    median = np.zeros(len(y))
    for sign in np.unique(direction):
        going = direction == sign
        median[going] = np.median(turn[going])
        for number in np.unique(lane[going]):
            if (own := going & (lane == number)).sum() >= _FEWEST_FOR_A_COURSE:
                median[own] = np.median(turn[own])
    return chord * np.exp(1j * median)


def angle_at(line: Polyline, y: Any, across: Any) -> Array:
    """φ at a position on the gate, of the course that `across` is square to."""
    return np.angle(line.tangent(y) * np.conj(across))


def mean_across(paths: Paths, weights: Array) -> complex:
    """The unit vector square to the fleet's mean course."""
    total = complex(np.sum(paths.across * (weights + 1e-300)))
    return total / abs(total) if total else complex(paths.line.tangents[0])


def carried_position(line: Polyline, pier: Pier, across: complex) -> float:
    """Where on the gate a path on that course must cross it to meet the pier's centre."""
    if not pier.aside:
        return pier.position
    steps, y = line.met_by(line.point(pier.position, pier.aside), np.array([1j, -1j]) * across)
    return float(y[steps.argmin()]) if np.isfinite(steps).any() else pier.position


def span_number(paths: Paths, piers: Sequence[Pier]) -> Array:
    """How many piers each path leaves towards the gate's start."""
    passed = [offset(paths, pier) < 0 for pier in piers if not pier.is_span]
    return np.sum(passed, axis=0) if passed else np.zeros(len(paths.origin), int)


def clearance_over(paths: Paths, piers: Sequence[Pier]) -> Array:
    """The clearance of the span above each path, open if it is movable. NaN under no listed span."""
    clearance = np.full(len(paths.origin), np.nan)
    for span in (pier for pier in piers if pier.is_span):
        under = np.abs(offset(paths, span)) <= shown_width(paths, span) / 2
        # Where spans overlap the higher counts, since it is the weaker bound.
        clearance = np.fmax(clearance, np.where(under, np.fmax(span.clearance, span.open_clearance), np.nan))
    return clearance
