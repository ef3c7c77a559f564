"""Pairs of vessels whose present courses bring them close, found through an index of the water that each sweeps."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from searoom.geo.runs import expand
from searoom.models.traffic.snapshots import Snapshots

_LEAST_CLOSING_SPEED = 0.01
_PAIRS_AT_ONCE = 60_000


class Encounters(NamedTuple):
    """Rows of the snapshots. `own` is a watched vessel; where both are watched, the pair is listed both ways."""

    own: np.ndarray
    other: np.ndarray
    # To the closest point of approach (s), and the distance there (m).
    time: np.ndarray
    distance: np.ndarray


def closest_approach(apart: np.ndarray, closing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """t = −(r·w)/|w|² and d = |r + wt|. The time is NaN for vessels that keep station."""
    square = closing.real**2 + closing.imag**2
    square = np.where(square < _LEAST_CLOSING_SPEED**2, np.nan, square)
    time = -(apart.real * closing.real + apart.imag * closing.imag) / square
    return time, np.abs(apart.real * closing.imag - apart.imag * closing.real) / np.sqrt(square)


def collision_angle(velocity: np.ndarray, other: np.ndarray) -> np.ndarray:
    """In degrees: 0 head-on and 180 on the same course, as the outflow fits take it."""
    return 180 - np.abs(np.angle(other * velocity.conj(), deg=True))


def _near_pairs(
    snapshots: Snapshots, watched: np.ndarray, horizon: float, distance: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each pair with a watched vessel whose boxes overlap, once.

    A box holds a vessel's path to the horizon and half the distance around it. Boxes are filed by tick and by strip
    of the plane, and sorted along the strip, so that those which overlap one follow it in a run.
    """
    start, end, margin = snapshots.place, snapshots.place + horizon * snapshots.velocity, distance / 2 + 0.5
    axes = [
        (np.minimum(a, b) - margin, np.maximum(a, b) + margin)
        for a, b in ((start.real, end.real), (start.imag, end.imag))
    ]
    (west, east), (south, north) = sorted(axes, key=lambda edges: -np.ptp(edges[0]))
    lowest, highest = (
        ((edge - south.min()) // (2 * np.mean(north - south))).astype(np.int64) for edge in (south, north)
    )
    row, strip = expand(lowest, highest - lowest + 1)
    tick = np.cumsum(np.diff(snapshots.tick, prepend=snapshots.tick[0]) != 0)
    base = (tick[row] * (highest.max() + 1) + strip) * (east.max() - west.min() + 1)
    order = np.argsort(base + west[row])
    row, base, begins_here = row[order], base[order], (strip == lowest[row])[order]
    key, limit, south, north, watched = base + west[row], base + east[row], south[row], north[row], watched[row]
    # A watched vessel pairs with any that follows it, and another only with the watched.
    for askers, pool in (
        (np.flatnonzero(watched), np.arange(len(row))),
        (np.flatnonzero(~watched), np.flatnonzero(watched)),
    ):
        first = np.searchsorted(pool, askers, "right")
        counts = np.searchsorted(key[pool], limit[askers], "right") - first
        cuts = np.searchsorted(np.cumsum(counts), np.arange(_PAIRS_AT_ONCE, counts.sum(), _PAIRS_AT_ONCE))
        for part in np.split(np.arange(len(askers)), cuts):
            which, position = expand(first[part], counts[part])
            a, b = askers[part][which], pool[position]
            # Two boxes may share several strips, of which only the first counts.
            keep = np.flatnonzero((south[a] <= north[b]) & (south[b] <= north[a]) & (begins_here[a] | begins_here[b]))
            yield row[a[keep]], row[b[keep]]


def find_encounters(snapshots: Snapshots, watched: np.ndarray, horizon: float, distance: float) -> Encounters:
    """Pairs that will pass within `distance` inside `horizon`. The snapshots are in order of time."""
    found = [Encounters(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))]
    for a, b in _near_pairs(snapshots, watched, horizon, distance) if watched.any() else ():
        time, least = closest_approach(
            snapshots.place[b] - snapshots.place[a], snapshots.velocity[b] - snapshots.velocity[a]
        )
        close = np.flatnonzero((time >= 0) & (time <= horizon) & (least <= distance))
        for own, other in ((a, b), (b, a)):
            rows = close[watched[own[close]]]
            found.append(Encounters(own[rows], other[rows], time[rows], least[rows]))
    return Encounters(*map(np.concatenate, zip(*found, strict=True)))
