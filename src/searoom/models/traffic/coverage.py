"""The time during which the receivers worked, judged from how many vessels they heard."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

HOUR, DAY = 3600, 86400
# With this many vessels in a usual hour or day, chance leaves fewer than one in 20,000 silent.
_BUSY = 10
# The chance of finding an outage in a record that has none.
_FALSE_ALARM = 0.01
_LEAST_DAYS_FOR_A_DAILY_PATTERN = 3


class Activity(NamedTuple):
    """One file's hours with any fix, counted from 1970, and its first and last time (s)."""

    hour: np.ndarray
    vessels: np.ndarray
    # Those not heard earlier in the same day.
    new_vessels: np.ndarray
    first: float
    last: float


@dataclass(frozen=True)
class Coverage:
    """The period of the data, in UTC, and the stretches of it that count as not observed."""

    start: pd.Timestamp
    end: pd.Timestamp
    outages: list[tuple[pd.Timestamp, pd.Timestamp]]

    @property
    def covered_days(self) -> float:
        return self.covered_between(self.start, self.end)

    def covered_between(self, start: pd.Timestamp, end: pd.Timestamp) -> float:
        """Days observed between two times."""

        def overlap(first: pd.Timestamp, last: pd.Timestamp) -> float:
            return max(min(last, end).timestamp() - max(first, start).timestamp(), 0) / DAY

        return overlap(self.start, self.end) - sum(overlap(*outage) for outage in self.outages)

    def monthly(self) -> pd.DataFrame:
        """For each calendar month of the period: its first instant, its days, and its days observed."""
        months = pd.date_range(self.start.normalize().replace(day=1), self.end, freq="MS")
        months = months[months < self.end]
        covered = [self.covered_between(month, month + pd.offsets.MonthBegin()) for month in months]
        return pd.DataFrame({"month": months, "days": months.days_in_month, "covered_days": covered})


def _runs(mask: np.ndarray) -> np.ndarray:
    """The start and the end, exclusive, of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _outage_days(vessels: np.ndarray) -> np.ndarray:
    """The days in runs of silence that are too long for chance."""
    active = vessels > 0
    usual, silences = float(np.median(vessels[active])), _runs(~active)
    chance = np.exp(-usual)
    if usual < _BUSY:
        # Ships come in clusters, so take the larger of Poisson's chance and the share of days that start a silence.
        chance = max(chance, (len(silences) + 1) / (active.sum() + 2))
    out = np.zeros(len(vessels), bool)
    for start, end in silences:
        out[start:end] = usual >= _BUSY or chance ** (end - start) * active.sum() < _FALSE_ALARM
    return out


def _busy_hours(vessels: np.ndarray) -> np.ndarray:
    """For each hour of the day, whether silence then would be implausible. `vessels` has a row for each day."""
    active = vessels[vessels.any(axis=1)]
    if len(active) < _LEAST_DAYS_FOR_A_DAILY_PATTERN:
        return np.full(24, np.median(active[active > 0]) >= _BUSY)
    return np.median(active, axis=0) >= _BUSY


def judge(files: Sequence[Activity]) -> Coverage:
    """The coverage of files that each have at least one fix."""
    first, last = min(file.first for file in files), max(file.last for file in files)
    origin = int(first // DAY) * DAY
    days = int((last - origin) // DAY) + 1
    hourly, daily, in_a_file = np.zeros(days * 24), np.zeros(days), np.zeros(days * 24, bool)
    for file in files:
        hour = file.hour - origin // HOUR
        # Files may hold the same reports, so their counts are not added.
        hourly[hour] = np.maximum(hourly[hour], file.vessels)
        daily = np.maximum(daily, np.bincount(hour // 24, file.new_vessels, days))
        in_a_file[hour.min() : hour.max() + 1] = True

    busy = np.tile(_busy_hours(hourly.reshape(days, 24)), days)
    out = np.repeat(_outage_days(daily), 24) | (busy & (hourly == 0))
    if np.median(hourly[in_a_file]) >= _BUSY and hourly[in_a_file].all():
        out |= ~in_a_file

    def edge(time: float, midnight: int) -> float:
        """Midnight, if the silence between it and the outermost fix is no longer than is usual."""
        quiet = _runs((hourly == 0) & ~out & in_a_file)
        usual = np.quantile(np.diff(quiet), 0.9) + 2 if len(quiet) >= _LEAST_DAYS_FOR_A_DAILY_PATTERN else 0
        return midnight if abs(time - midnight) <= usual * HOUR else time

    start, end = edge(np.floor(first), origin), edge(np.floor(last) + 1, origin + days * DAY)
    outages = np.clip(origin + _runs(out) * HOUR, start, end)

    def stamp(seconds: float) -> pd.Timestamp:
        return pd.Timestamp(int(seconds), unit="s", tz="UTC")

    return Coverage(stamp(start), stamp(end), [(stamp(begin), stamp(stop)) for begin, stop in outages if stop > begin])
