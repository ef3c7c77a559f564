"""The growth of a jam at piers, piece by piece, after Brown (2021, section 6.4.3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.debris.strikes import projected_length
from searoom.stats.distributions import Distribution


@dataclass(frozen=True)
class Pieces:
    count: int
    length: float
    breadth: float
    angle: Distribution
    # e₀: the chance that a piece whose centre is over the jam sticks.
    sticking: float
    # The share that a boom or a deflector keeps away.
    stopped: float = 0.0


def grow_jams(
    pieces: Pieces,
    path: Distribution,
    centres: ArrayLike,
    widths: ArrayLike,
    channel_width: float,
    runs: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """The left and right edge of each pier's jam, a row per run. Piers are in order across the channel.

    A piece at a gap g from a jam sticks with chance e₀·(1 − g/p), p being half its length across the flow. It is tried
    on the nearest jam, which grows until it meets a bank or its neighbour.
    """
    bank, row = channel_width / 2, np.arange(runs)
    centres, half = np.asarray(centres, float), np.asarray(widths, float) / 2
    # The banks stand as two more columns, so that every jam has a neighbour on each side.
    left = np.tile(np.concatenate([[-np.inf], np.maximum(centres - half, -bank), [bank]]), (runs, 1))
    right = np.tile(np.concatenate([[-bank], np.minimum(centres + half, bank), [np.inf]]), (runs, 1))
    for _ in range(pieces.count):
        place = path.ppf(rng.random(runs))
        reach = projected_length(pieces.length, pieces.breadth, pieces.angle.ppf(rng.random(runs))) / 2
        gaps = np.maximum(left[:, 1:-1] - place[:, None], place[:, None] - right[:, 1:-1])
        pier = gaps.argmin(axis=1) + 1
        gap = np.maximum(gaps[row, pier - 1], 0)
        sticks = rng.random(runs) * reach < pieces.sticking * (1 - pieces.stopped) * (reach - gap)
        run, pier, place, reach = row[sticks], pier[sticks], place[sticks], reach[sticks]
        left[run, pier] = np.maximum(np.minimum(left[run, pier], place - reach), right[run, pier - 1])
        right[run, pier] = np.minimum(np.maximum(right[run, pier], place + reach), left[run, pier + 1])
    return left[:, 1:-1], right[:, 1:-1]
