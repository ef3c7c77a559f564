"""The share of approaching vessels that dolphins stop before a pier."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from searoom.models.vessels.elements import Array, Dolphin

_APPROACH_SD = math.radians(30)


def half_angle(dolphin: Dolphin, beam: Array) -> Array:
    """α: half the sector that the dolphin, widened by three quarters of the beam, covers as seen from the pier."""
    return np.arcsin(np.minimum((dolphin.diameter + 0.75 * beam) / (2 * dolphin.distance), 1.0))


def _united(dolphins: Sequence[Dolphin], beam: Array, energy: Array) -> Array:
    """The probability that an approach falls in any of the sectors."""
    halves = np.array(
        [half_angle(each, beam) * (math.isinf(each.capacity) | (energy <= each.capacity)) for each in dolphins]
    )
    centres = np.array([[each.angle] for each in dolphins])
    # Sorting starts and ends apart leaves the union of a set of intervals unchanged.
    starts, ends = (np.sort(ndtr((centres + sign * halves) / _APPROACH_SD), axis=0) for sign in (-1, 1))
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    return (ends - starts).sum(axis=0)


def shielded_share(dolphins: Sequence[Dolphin], beam: Array, direction: Array, energy: Array) -> Array:
    """Dolphins that face the same direction unite their sectors; those known only by a share of traffic add up."""
    share = np.zeros(len(beam))
    for faces in (1, -1):
        if facing := [dolphin for dolphin in dolphins if dolphin.faces == faces]:
            share += (1 + faces * direction) / 2 * _united(facing, beam, energy)
    for dolphin in dolphins:
        if not dolphin.faces:
            share += dolphin.traffic_share * _united([dolphin], beam, energy)
    return np.minimum(share, 1.0)
