"""The share of approaching vessels that dolphins stop before a pier."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from searoom.arrays import Array
from searoom.models.vessels.elements import Dolphin

_APPROACH_SD = math.radians(30)


def half_angle(dolphin: Dolphin, beam: Array) -> Array:
    """α: half the sector that the dolphin, widened by three quarters of the beam, covers as seen from the pier."""
    return np.arcsin(np.minimum((dolphin.diameter + 0.75 * beam) / (2 * dolphin.distance), 1.0))


def seen_from_path(dolphin: Dolphin, across: Any) -> tuple[Any, Any]:
    """The direction of the traffic that meets it, and its angle from that traffic's line of approach."""
    if dolphin.place is None:
        return dolphin.faces, dolphin.angle
    local = dolphin.place * np.conj(across)
    return np.where(local.imag > 0, -1, 1), np.arctan2(local.real, np.abs(local.imag))


def _united(halves: Array, centres: Array) -> Array:
    """The probability that an approach falls in any of the sectors, which are a row each."""
    # Sorting starts and ends apart leaves the union of a set of intervals unchanged.
    starts, ends = (np.sort(ndtr((centres + sign * halves) / _APPROACH_SD), axis=0) for sign in (-1, 1))
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    return (ends - starts).sum(axis=0)


def shielded_share(
    dolphins: Sequence[Dolphin], beam: Array, direction: Array, energy: Array, across: Any = 1 + 0j
) -> Array:
    """Dolphins that face the same direction unite their sectors; those known only by a share of traffic add up.

    `across` is the unit vector square to each path, in the gate's plane.
    """
    share = np.zeros(len(beam))
    if not dolphins:
        return share
    halves = np.array(
        [half_angle(each, beam) * (math.isinf(each.capacity) | (energy <= each.capacity)) for each in dolphins]
    )
    seen = [np.broadcast_arrays(*seen_from_path(each, across), beam) for each in dolphins]
    faces, centres = (np.array([each[part] for each in seen]) for part in (0, 1))
    for sign in (1, -1):
        if (facing := (faces == sign).any(axis=1)).any():
            share += (1 + sign * direction) / 2 * _united((halves * (faces == sign))[facing], centres[facing])
    for row in np.flatnonzero(~faces.any(axis=1)).tolist():
        share += dolphins[row].traffic_share * _united(halves[[row]], centres[[row]])
    return np.minimum(share, 1.0)
