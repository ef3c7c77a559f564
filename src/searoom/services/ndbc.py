"""NDBC's buoys: a file for each past year, for each month of this year, and for the last 45 days."""

import calendar
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from searoom.services.base import Part, Service, Word
from searoom.services.downloads import Facts, NoDataError
from searoom.services.files import first_found
from searoom.services.periods import DAY, Days, PeriodSetting, windows
from searoom.services.words import quoted

BASE = "https://www.ndbc.noaa.gov"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_REAL_TIME = 45 * DAY


def _fetch(addresses: list[str], target: Path, known: Facts) -> Facts | None:
    facts = first_found(addresses, target, known)
    if facts and target.stat().st_size < 1000 and b"Unable to access data file" in (reply := target.read_bytes()):
        raise NoDataError(f"the service answered {quoted(reply)}")
    return facts


def _part(days: Days, *addresses: str) -> Part:
    return Part(addresses[0], addresses[0].rpartition("/")[2], partial(_fetch, list(addresses)), days)


class Settings(Service):
    KINDS, BASE, ORIGIN = ("buoy",), BASE, "NOAA National Data Buoy Center"
    TRIAL: ClassVar[dict[str, Any]] = {"station": "46097", "period": 2019}

    station: Word = Field(description="Such as 46026.")
    period: PeriodSetting = Field(description="Every year, or month of this year, that it touches is taken whole.")

    def parts(self, days: Days | None, today: date) -> list[Part]:
        assert days
        station, parts = self.station.lower(), []
        for first, last in windows(days, lambda day: (day.year, day.month * (day.year >= today.year))):
            year, month = first.year, first.month
            if year < today.year:
                parts.append(_part((first, last), f"{self.base}/data/historical/stdmet/{station}h{year}.txt.gz"))
            elif (age := today - date(year, month, calendar.monthrange(year, month)[1])).days > 0:
                folder = f"{self.base}/data/stdmet/{_MONTHS[month - 1]}"
                newest = [f"{folder}/{station}.txt"] * (age < 2 * _REAL_TIME)
                parts.append(_part((first, last), f"{folder}/{station}{month:x}{year}.txt.gz", *newest))
        if days[1] >= today - _REAL_TIME:
            # First, so that the checked archive replaces it wherever both have a time.
            recent = max(days[0], today - _REAL_TIME), days[1]
            parts.insert(0, _part(recent, f"{self.base}/data/realtime2/{station.upper()}.txt"))
        return parts
