"""A source's `period`, fixed or rolling, and its division into windows."""

import calendar
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from searoom.errors import InputError

# The first day and the last, in UTC. Both belong to it.
Days = tuple[date, date]
DAY = timedelta(days=1)
_ROLLING = re.compile(r"(?:the )?(?:last|past) (?:([1-9][0-9]{0,3}) )?(day|week|month|year)s?")
_EARLIEST = date(1500, 1, 1)
_FORMS = "write [first day, last day], such as [2024-01-01, 2024-12-31], or a rolling period such as `last 3 years`"


@dataclass(frozen=True)
class Period:
    fixed: Days | None = None
    count: int = 0
    unit: str = ""

    def days(self, newest: date) -> Days:
        """A rolling period ends on `newest`."""
        if self.fixed:
            return self.fixed
        if self.unit in ("day", "week"):
            return newest - (self.count * (7 if self.unit == "week" else 1) - 1) * DAY, newest
        after = newest + DAY
        year, month = divmod(12 * after.year + after.month - 1 - self.count * (12 if self.unit == "year" else 1), 12)
        if year < _EARLIEST.year:
            return _EARLIEST, newest
        return date(year, month + 1, min(after.day, calendar.monthrange(year, month + 1)[1])), newest


def _day(written: Any, ending: str) -> date:
    text = str(written).strip()
    try:
        day = date.fromisoformat(text + ending if re.fullmatch(r"\d{4}", text) else text)
    except ValueError:
        raise InputError(f"'{text[:40]}' is not a day: {_FORMS}") from None
    if not _EARLIEST <= day <= date(2200, 1, 1):
        raise InputError(f"{day} is not between the years 1500 and 2200")
    return day


def parse_period(written: Any) -> Period:
    if isinstance(written, str) and (match := _ROLLING.fullmatch(" ".join(written.lower().split()))):
        return Period(None, int(match[1] or 1), match[2])
    ends = [written, written] if isinstance(written, int | str) else written
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(_FORMS)
    first, last = _day(ends[0], "-01-01"), _day(ends[1], "-12-31")
    if last < first:
        raise InputError(f"it ends on {last}, before it begins on {first}")
    return Period((first, last))


PeriodSetting = Annotated[
    Period, PlainValidator(parse_period), WithJsonSchema({"type": ["array", "string", "integer"]})
]


def each_day(days: Days) -> list[date]:
    return [days[0] + step * DAY for step in range((days[1] - days[0]).days + 1)]


def windows(days: Days, window_of: Callable[[date], object]) -> list[Days]:
    """Cut by the calendar, and not from the first day, so that a period that rolls on keeps its inner windows."""
    groups = (list(group) for _, group in groupby(each_day(days), window_of))
    return [(group[0], group[-1]) for group in groups]


def span_text(first: date | str, last: date | str) -> str:
    return str(first) if first == last else f"{first} to {last}"
