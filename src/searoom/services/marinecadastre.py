"""The national AIS of the United States: a file for each day since 2015."""

import re
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any, ClassVar, Literal

from pydantic import Field, field_validator

from searoom.errors import InputError
from searoom.services.base import Part, Service
from searoom.services.client import ServiceError, fetch_bytes
from searoom.services.files import exists, large_file
from searoom.services.periods import Days, Period, PeriodSetting, each_day

BASE = "https://noaaocm.blob.core.windows.net/ais/csv2"
OLDER_BASE = "https://coast.noaa.gov/htdata/CMSP/AISDataHandler"
FIRST_DAY = date(2015, 1, 1)
NOT_TRAFFIC = "That time counts as not observed, and not as time without traffic."
_YEARS_SEARCHED = 4
_ZSTANDARD = b"\x28\xb5\x2f\xfd"
_LISTED = re.compile(r"(?i)ais[-_](\d{4})[-_](\d\d)[-_](\d\d)\.(?:csv\.zst|zip)")


class Settings(Service):
    KINDS, BASE, PART_BYTES, OF_GAPS = ("ais",), BASE, 200e6, NOT_TRAFFIC
    ORIGIN, LICENCE = "MarineCadastre (NOAA and BOEM), from the US Coast Guard's receivers", "CC0 1.0"
    TRIAL: ClassVar[dict[str, Any]] = {"period": "2024-01-01"}

    period: PeriodSetting = Field(description="The days. A rolling period ends on the newest day that is published.")
    archive: Literal["current", "older"] = Field(
        default="current", description="`older` is the archive of zip files on coast.noaa.gov, which ends in 2024."
    )

    @field_validator("period")
    @classmethod
    def _check(cls, period: Period) -> Period:
        if period.fixed and period.fixed[0] < FIRST_DAY:
            raise InputError("daily files begin in 2015. Download earlier months yourself, and name them in `path`")
        return period

    def _folder(self, year: int) -> str:
        if self.archive == "older":
            return f"{(self.base_url or OLDER_BASE).rstrip('/')}/{year}"
        return f"{self.base}/csv{year}"

    def published(self, today: date) -> date | None:
        """The newest day in the yearly listings, if there are any. Files appear months late."""
        for year in range(today.year, today.year - _YEARS_SEARCHED, -1):
            try:
                listing = fetch_bytes(f"{self._folder(year)}/index.html").decode(errors="replace")
            except ServiceError as error:
                if error.status not in (403, 404):
                    raise
                continue
            for found in sorted(_LISTED.findall(listing), reverse=True):
                with suppress(ValueError):
                    return date(*map(int, found))
        return None

    def settle(self, today: date) -> Days:
        return self.period.fixed or self.period.days(self.published(today) or self.newest(today))

    def probe(self, today: date) -> str:
        day = self.published(today) or self.period.days(today)[0]
        if not exists(url := self.parts((day, day), today)[0].url, _ZSTANDARD):
            raise ServiceError(f"there is no {url} (HTTP 404)")
        return f"the file of {day} is there"

    def parts(self, days: Days | None, today: date) -> list[Part]:
        assert days
        parts = []
        for day in each_day((max(days[0], FIRST_DAY), days[1])):
            name = f"AIS_{day:%Y_%m_%d}.zip" if self.archive == "older" else f"ais-{day}.csv.zst"
            url = f"{self._folder(day.year)}/{name}"
            parts.append(Part(url, name, partial(large_file, [url]), (day, day)))
        return parts
