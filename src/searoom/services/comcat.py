"""The USGS catalog of earthquakes, as CSV, which alone says what is a blast."""

import csv
import io
import re
from datetime import date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from searoom.services.addresses import with_query
from searoom.services.base import Area, Part, Service
from searoom.services.client import fetch, unexpected
from searoom.services.downloads import Facts, NoDataError, Request, ServiceError
from searoom.services.periods import DAY, Days, PeriodSetting, windows

BASE = "https://earthquake.usgs.gov/fdsnws/event/1"
_TOO_MANY = re.compile(r"(?i)exceed|search limit|20,?000")
_SHORTEST = timedelta(minutes=10)
# A longer period is asked for by decades.
_MOST_YEARS = 12


class Settings(Service):
    KINDS, BASE, ORIGIN = ("earthquakes",), BASE, "USGS Comprehensive Earthquake Catalog (ComCat)"
    OF_GAPS = "Either no such earthquake occurred then, or the catalog does not cover that time."
    TRIAL: ClassVar[dict[str, Any]] = {"period": "1989-10-18", "area": [-123, 36, -121, 38], "min_magnitude": 5}

    period: PeriodSetting = Field(description="The days.")
    area: Area | None = Field(default=None, description="[west, south, east, north] in degrees. Else the world.")
    min_magnitude: float | None = Field(default=None, ge=-2, le=10, description="The least magnitude. Else all.")

    def _address(self, start: datetime, end: datetime) -> str:
        edges = dict(zip(("minlongitude", "minlatitude", "maxlongitude", "maxlatitude"), self.area or (), strict=False))
        times = {"starttime": start.isoformat(), "endtime": end.isoformat()}
        asked = {"format": "csv", **times, "minmagnitude": self.min_magnitude, **edges, "orderby": "time-asc"}
        return with_query(f"{self.base}/query", asked)

    def _replies(self, start: datetime, end: datetime) -> list[bytes]:
        """A window with more events than the service will send is halved."""
        try:
            return [fetch(Request(self._address(start, end), may_be_empty=True))[0]]
        except NoDataError:
            return []
        except ServiceError as error:
            if error.status != 400 or not _TOO_MANY.search(str(error)) or end - start <= _SHORTEST:
                raise
        middle = (start + (end - start) / 2).replace(microsecond=0)
        return [*self._replies(start, middle), *self._replies(middle, end)]

    def _fetch(self, start: datetime, end: datetime, target: Path, known: Facts) -> Facts:
        header, events = "", {}
        for reply in filter(bytes.strip, self._replies(start, end)):
            header, *lines = io.StringIO(reply.decode("utf-8-sig", "replace"), newline=None).read().strip().split("\n")
            if not {"time", "id"} <= set(names := header.split(",")):
                raise unexpected(reply)
            for line in filter(None, lines):
                if len(cells := next(csv.reader([line]))) != len(names):
                    raise unexpected(line.encode())
                # Both ends of a window are inclusive.
                if not cells[names.index("time")].startswith(str(end.date())):
                    events[cells[names.index("id")]] = line
        if not events:
            raise NoDataError("no event matched the request")
        target.write_text("\n".join([header, *events.values(), ""]), "utf-8")
        return {}

    def parts(self, days: Days | None, today: date) -> list[Part]:
        assert days
        years, parts = 1 if (days[1] - days[0]).days <= 366 * _MOST_YEARS else 10, []
        for first, last in windows(days, lambda day: day.year // years):
            times = datetime.combine(first, time()), datetime.combine(last + DAY, time())
            parts.append(
                Part(self._address(*times), f"comcat-{first}.csv", partial(self._fetch, *times), (first, last))
            )
        return parts
