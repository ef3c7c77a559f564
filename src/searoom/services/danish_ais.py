"""The Danish Maritime Authority's AIS: a zip for each day, or up to February 2024 for each month."""

import re
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from searoom.services.base import Part, Service
from searoom.services.client import ServiceError, absent_as_no_data, fetch_bytes, unexpected
from searoom.services.downloads import Facts, NoDataError
from searoom.services.files import exists, first_found, is_unchanged
from searoom.services.marinecadastre import NOT_TRAFFIC
from searoom.services.periods import Days, PeriodSetting, each_day
from searoom.services.remote_zip import WHOLE_ARCHIVE, fetch_member

BASE = "https://s3.eu-central-1.amazonaws.com/aisdata.ais.dk"
_FIRST_DAILY = date(2024, 3, 1)


class Settings(Service):
    # One at a time: a day is up to 1 GB, and its extraction needs as much again.
    KINDS, BASE, PART_BYTES, AT_ONCE, OF_GAPS = ("ais",), BASE, 800e6, 1, NOT_TRAFFIC
    ORIGIN, LICENCE = "Danish Maritime Authority", "free to use, on the Danish Maritime Authority's terms"
    TRIAL: ClassVar[dict[str, Any]] = {"period": "2025-01-01"}

    period: PeriodSetting = Field(description="The days.")

    def _daily(self, day: date) -> list[str]:
        """A day is moved into its year's folder after a time."""
        return [f"{self.base}/{folder}aisdk-{day}.zip" for folder in (f"{day.year}/", "")]

    def _monthly(self, day: date) -> list[str]:
        return [f"{self.base}/{day.year}/{start}{day:%Y-%m}.zip" for start in ("aisdk-", "all_sources_")]

    def _fetch(self, day: date, target: Path, known: Facts) -> Facts | None:
        def is_of_day(name: str) -> bool:
            return name.lower().endswith((f"{day:%Y%m%d}.csv", f"{day}.csv"))

        monthly = self._monthly(day) if day < _FIRST_DAILY else []
        if is_unchanged([*monthly, *self._daily(day)], known):
            return None
        for url in monthly:
            try:
                with absent_as_no_data():
                    return fetch_member(url, is_of_day, target, target.parents[2] / WHOLE_ARCHIVE)
            except NoDataError as error:
                if error.status != 404:
                    raise
        return first_found(self._daily(day), target, known)

    def probe(self, today: date) -> str:
        listing = fetch_bytes(f"{self.base}/?list-type=2&prefix=")
        if not (names := re.findall(rb"<Key>([\w/.-]*aisdk-[\d-]+\.zip)</Key>", listing)):
            raise unexpected(listing)
        if not exists(url := f"{self.base}/{names[-1].decode()}", b"PK"):
            raise ServiceError(f"there is no {url} (HTTP 404)")
        return f"{names[-1].decode()} is there"

    def parts(self, days: Days | None, today: date) -> list[Part]:
        assert days
        return [
            Part(
                self._daily(day)[0] if day >= _FIRST_DAILY else f"{self._monthly(day)[0]}#{day}",
                f"aisdk-{day}.zip",
                partial(self._fetch, day),
                (day, day),
            )
            for day in each_day(days)
        ]
