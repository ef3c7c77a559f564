"""Every vessel's place and velocity on one clock, so that exposure does not depend on how often it reports."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from searoom.geo.runs import expand
from searoom.models.traffic.coverage import DAY


class Reports(NamedTuple):
    """Time in seconds; place as east + i·north, in metres."""

    track: np.ndarray
    vessel: np.ndarray
    time: np.ndarray
    place: np.ndarray


class Snapshots(NamedTuple):
    # The time over the clock's step.
    tick: np.ndarray
    vessel: np.ndarray
    place: np.ndarray
    velocity: np.ndarray
    # How many vessels the row stands for: 1, unless a case has changed the traffic.
    presence: np.ndarray

    def take(self, rows: Any) -> "Snapshots":
        return Snapshots(*(values[rows] for values in self))


def joined(parts: Sequence[Snapshots]) -> Snapshots:
    """In order of time."""
    whole = Snapshots(*map(np.concatenate, zip(*parts, strict=True)))
    return whole.take(np.lexsort((whole.vessel, whole.tick)))


def slices(snapshots: Snapshots, rows: int) -> Iterator[Snapshots]:
    """Whole ticks, about `rows` rows at a time."""
    cuts = np.unique(np.searchsorted(snapshots.tick, snapshots.tick[::rows]))
    for start, end in zip(cuts, [*cuts[1:], None], strict=False):
        yield snapshots.take(slice(start, end))


def _interpolate(reports: Reports, step: float, max_gap: float) -> Snapshots:
    track, vessel, time, place = reports
    duration = np.diff(time)
    legs = np.flatnonzero((track[1:] == track[:-1]) & (duration > 0) & (duration <= max_gap))
    ticks = np.ceil(time / step).astype(np.int64)
    which, tick = expand(ticks[legs], ticks[legs + 1] - ticks[legs])
    leg = legs[which]
    velocity = (place[leg + 1] - place[leg]) / duration[leg]
    return Snapshots(tick, vessel[leg], place[leg] + velocity * (tick * step - time[leg]), velocity, np.ones(len(leg)))


def days(chunks: Iterable[Reports], step: float, max_gap: float) -> Iterator[tuple[int, Snapshots]]:
    """Each day, counted from 1970, and its snapshots. The chunks come in order of time, and only a day is held."""
    carried: list[Reports] = []
    waiting: dict[int, list[Snapshots]] = {}
    for chunk in chunks:
        if not len(chunk.time):
            continue
        both = Reports(*map(np.concatenate, zip(*carried, chunk, strict=True)))
        order = np.argsort(both.track, kind="stable")
        reports, settled = Reports(*(values[order] for values in both)), chunk.time[-1] - max_gap
        made = _interpolate(reports, step, max_gap)
        day = (made.tick * step // DAY).astype(int)
        for each in np.unique(day).tolist():
            waiting.setdefault(each, []).append(made.take(day == each))
        open_ends = np.append(reports.track[1:] != reports.track[:-1], True) & (reports.time >= settled)
        carried = [Reports(*(values[open_ends] for values in reports))]
        for each in sorted(each for each in waiting if (each + 1) * DAY <= settled):
            yield each, joined(waiting.pop(each))
    for each in sorted(waiting):
        yield each, joined(waiting[each])
