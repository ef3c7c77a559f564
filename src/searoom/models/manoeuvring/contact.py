"""Where a ship's rectangle first touches a pier's circle."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from searoom.arrays import Array
from searoom.models.manoeuvring.mmg import HEADING, X, Y
from searoom.models.manoeuvring.runs import Tracks, at_heading
from searoom.models.manoeuvring.ships import Ship

NEVER = np.iinfo(np.int32).max
_STEPS_AT_ONCE = 100


def touches(ship: Ship, heading: Array, ahead: Array, aside: Array, radius: float) -> NDArray[np.bool_]:
    """Whether a circle at (ahead, aside) from midship, in the track's axes, touches the hull."""
    cos, sin = np.cos(heading), np.sin(heading)
    past_end = np.maximum(np.abs(ahead * cos + aside * sin) - ship.length / 2, 0)
    past_side = np.maximum(np.abs(aside * cos - ahead * sin) - ship.beam / 2, 0)
    return past_end * past_end + past_side * past_side <= radius * radius


@dataclass(frozen=True)
class Starts:
    """A grid of places at which the power may fail: evenly spaced distances short of the bridge, and offsets."""

    short: Array
    across: Array


def _window(centres: Array, reach: Array, grid: Array) -> NDArray[np.intp]:
    spacing = grid[1] - grid[0]
    first = np.maximum(np.floor((centres - reach - grid[0]) / spacing).astype(int), 0)
    return np.minimum(
        first[:, None] + np.arange(min(math.ceil(2 * reach.max() / spacing) + 2, len(grid))), len(grid) - 1
    )


def first_contact(ship: Ship, track: Array, starts: Starts, pier: float, radius: float) -> NDArray[np.int32]:
    """For each start, the step at which one track, shifted there, first touches the pier; or NEVER.

    In uniform wind and current one run serves every start. `track` has a row per step.
    """
    first = np.full((len(starts.short), len(starts.across)), NEVER, np.int32)
    x, y, heading = track[:, X], pier - track[:, Y], track[:, HEADING]
    cos, sin = np.abs(np.cos(heading)), np.abs(np.sin(heading))
    along, across = (
        radius + (ship.length * cos + ship.beam * sin) / 2,
        radius + (ship.length * sin + ship.beam * cos) / 2,
    )
    near = (x + along >= starts.short[0]) & (x - along <= starts.short[-1])
    steps = np.flatnonzero(near & (y + across >= starts.across[0]) & (y - across <= starts.across[-1]))
    for begin in range(0, len(steps), _STEPS_AT_ONCE):
        some = steps[begin : begin + _STEPS_AT_ONCE]
        rows, columns = _window(x[some], along[some], starts.short), _window(y[some], across[some], starts.across)
        ahead, aside = starts.short[rows] - x[some, None], y[some, None] - starts.across[columns]
        step, row, column = np.nonzero(
            touches(ship, heading[some, None, None], ahead[:, :, None], aside[:, None], radius)
        )
        np.minimum.at(
            first.ravel(), rows[step, row] * first.shape[1] + columns[step, column], some[step].astype(np.int32)
        )
    return first


def first_grounding(ship: Ship, track: Array, starts: Starts, banks: tuple[float, float]) -> NDArray[np.intp]:
    """For each offset, the step at which the hull first reaches a bank."""
    heading = track[:, HEADING]
    reach = (ship.length * np.abs(np.sin(heading)) + ship.beam * np.abs(np.cos(heading))) / 2
    port, starboard = (np.maximum.accumulate(reach + sign * track[:, Y]) for sign in (-1, 1))
    return np.minimum(
        np.searchsorted(port, starts.across - banks[0]), np.searchsorted(starboard, banks[1] - starts.across)
    )


def escape_distance(ship: Ship, tracks: Tracks, run: int, radius: float) -> float:
    """The least distance from the bow to the face of a pier dead ahead at which this turn still clears it."""
    half_turn = at_heading(tracks, run, math.pi)[2]
    times = np.linspace(0, tracks.time[-1] if np.isnan(half_turn) else half_turn, 600)
    x, y, heading = (np.interp(times, tracks.time, tracks.states[:, row, run])[:, None] for row in (X, Y, HEADING))
    places = np.linspace(0, x.max() + ship.length + radius, 2000)
    return float(places[touches(ship, heading, places - x, -y, radius).any(axis=0)].max()) - ship.length / 2 - radius
