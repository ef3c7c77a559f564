"""A vessel's speed on a leg: measured over a minute of its track, and checked against what it reports."""

from typing import NamedTuple

import numpy as np

from searoom.geo.gate import Gate
from searoom.models.traffic.following import Tracks
from searoom.models.traffic.tracks import SPEED_ALLOWANCE, TOP_SPEED, UNDER_WAY

_LEAST_SPAN = 60.0


class Motion(NamedTuple):
    speed: np.ndarray
    # The measured speed failed the check, and the mean of those reported was taken.
    as_reported: np.ndarray
    # From the first fix of the stretch measured to its last, in the gate's plane.
    step: np.ndarray


def checked(measured: np.ndarray, sog: np.ndarray, other_sog: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The speed to believe, and whether it is the reported one."""
    agrees = (measured >= np.fmin(sog, other_sog) / SPEED_ALLOWANCE) & (
        measured <= np.fmax(sog, other_sog) * SPEED_ALLOWANCE
    )
    one, other = (np.where(each <= TOP_SPEED, each, np.nan) for each in (sog, other_sog))
    as_reported = ~agrees & (np.fmax(one, other) >= UNDER_WAY)
    return np.where(as_reported, (np.fmin(one, other) + np.fmax(one, other)) / 2, measured), as_reported


def motion(tracks: Tracks, gate: Gate, leg: np.ndarray) -> Motion:
    """Each leg is widened by a fix on each side until it spans a minute, or its whole track."""
    fixes, joined = tracks.fixes, tracks.goes_on
    first, last, growing = leg.copy(), leg + 1, np.arange(len(leg))
    while len(growing := growing[fixes.time[last[growing]] - fixes.time[first[growing]] < _LEAST_SPAN]):
        back, on = joined[first[growing] - 1], joined[last[growing]]
        first[growing] -= back
        last[growing] += on
        growing = growing[back | on]
    step = gate.place(fixes.lon[last], fixes.lat[last]) - gate.place(fixes.lon[first], fixes.lat[first])
    measured = np.abs(step) / (fixes.time[last] - fixes.time[first])
    return Motion(*checked(measured, fixes.sog[leg], fixes.sog[leg + 1]), step)
