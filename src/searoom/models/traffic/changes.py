"""Traffic as it might be: more of it, less of it, slower, or on a new route."""

import numpy as np
import shapely

from searoom.geo.runs import expand
from searoom.models.traffic.snapshots import Snapshots, joined

# Seconds between the stand-ins on a new route. It divides no timetable's interval.
_HEADWAY = 23 * 60


def multiplied(
    day: Snapshots, chosen: np.ndarray, factor: float, most_shift: int, rng: np.random.Generator
) -> Snapshots:
    """Every vessel with a `chosen` row sails its day `factor` times, each copy up to `most_shift` ticks away.

    A fraction of a copy, or of the original, is present in that proportion. Copies wrap round within the day.
    """
    rows = np.isin(day.vessel, day.vessel[chosen])
    if not rows.any():
        return day
    original, first, ticks = day.take(rows), day.tick[0], day.tick[-1] - day.tick[0] + 1
    vessels, vessel = np.unique(original.vessel, return_inverse=True)
    parts = [day._replace(presence=day.presence * np.where(rows, min(factor, 1), 1))]
    for copy in range(1, int(np.ceil(factor))):
        shift = rng.integers(-most_shift, most_shift + 1, len(vessels))[vessel]
        tick = first + (original.tick - first + shift) % ticks
        parts.append(original._replace(tick=tick, presence=original.presence * min(factor - copy, 1)))
    whole = joined(parts)
    return whole.take(whole.presence > 0)


def slowed(day: Snapshots, chosen: np.ndarray, limit: float) -> Snapshots:
    """A vessel held to the limit stays longer in each place, in the ratio of the speeds."""
    ratio = np.where(chosen, np.maximum(np.abs(day.velocity) / limit, 1), 1)
    return day._replace(velocity=day.velocity / ratio, presence=day.presence * ratio)


def on_route(
    route: shapely.LineString, speed: float, rate: float, vessel: int, ticks: np.ndarray, step: float
) -> Snapshots:
    """`rate` transits a second, as a steady stream of stand-ins that are each partly present."""
    spacing = speed * _HEADWAY
    nearest = (ticks * step % _HEADWAY) * speed
    which, place_in_line = expand(np.zeros(len(ticks), int), np.ceil((route.length - nearest) / spacing).astype(int))
    along, corners = nearest[which] + spacing * place_in_line, shapely.get_coordinates(route) @ [1, 1j]
    legs = np.diff(corners)
    starts = np.cumsum(np.abs(legs)) - np.abs(legs)
    leg = np.searchsorted(starts, along, "right") - 1
    heading = legs[leg] / np.abs(legs[leg])
    place = corners[leg] + heading * (along - starts[leg])
    return Snapshots(
        ticks[which], np.full(len(along), vessel), place, speed * heading, np.full(len(along), rate * _HEADWAY)
    )
