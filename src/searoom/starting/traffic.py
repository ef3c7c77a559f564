"""The period of AIS that a first study asks for."""

import re
from contextlib import suppress
from datetime import date, timedelta

from searoom.progress import size_text
from searoom.services import marinecadastre
from searoom.services.client import ServiceError, fetch_bytes
from searoom.services.files import exists
from searoom.services.periods import Days
from searoom.starting.draft import Draft, Entry, Noted
from searoom.starting.lookup import NotFound
from searoom.subjects.vessels.wording import counted

SOURCE = "traffic"
_YEARS_TRIED = 5
# A year is whole if its files reach to within this of both its ends.
_SLACK = timedelta(7)


def _listed(year: int) -> list[date]:
    days = set()
    try:
        listing = fetch_bytes(f"{marinecadastre.BASE}/csv{year}/index.html").decode(errors="replace")
    except ServiceError as error:
        if error.status not in (403, 404):
            raise
        return []
    for found in re.findall(rf"ais-({year}-\d\d-\d\d)\.csv\.zst", listing):
        with suppress(ValueError):
            days.add(date.fromisoformat(found))
    return sorted(days)


def _latest_year() -> Days:
    """Where no year is whole, the days of the newest that has any."""
    partial = None
    for year in range(date.today().year, date.today().year - _YEARS_TRIED, -1):
        first, last = date(year, 1, 1), date(year, 12, 31)
        if days := _listed(year):
            if days[0] <= first + _SLACK and days[-1] >= last - _SLACK:
                return first, last
            partial = partial or (days[0], days[-1])
        elif last < date.today() and exists(f"{marinecadastre.BASE}/csv{year}/ais-{last}.csv.zst"):
            return first, last
    if partial is None:
        raise NotFound(f"the service has no year of the last {_YEARS_TRIED}. Name the days with --period")
    return partial


def add_traffic(draft: Draft, period: Days | None, needed: bool) -> Days | None:
    """None if no AIS can be had. The source is written even then, as a comment."""
    if period is None:
        with draft.attempt("Vessel traffic, and so every analysis of vessels"):
            period = _latest_year()
    first, last = period or (date(date.today().year - 2, 1, 1), date(date.today().year - 2, 12, 31))
    days = (last - first).days + 1
    size = size_text(days * marinecadastre.Settings.PART_BYTES)
    keys = {
        "service": "marinecadastre",
        "period": Noted([str(first), str(last)], "Write `last 1 year` to follow the newest files with --refresh."),
    }
    comment = f"The files are national: about {size} in all. Each day is cut to this place and then deleted."
    draft.sources[SOURCE] = Entry(keys, comment, active=period is not None)
    if period and needed:
        draft.found.append(
            f"AIS from {first} to {last}. The first run downloads {counted(days, 'daily file')}, about {size}, and "
            "needs under 3 GB of disk beyond its extracts. It can be stopped and started again."
        )
    return period
