"""Annual peak flows from the USGS Water Data API."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from searoom.services.addresses import with_query
from searoom.services.base import Part, Service, Word
from searoom.services.downloads import Facts
from searoom.services.pages import all_pages, by_link, confirmed, get_page, write_joined
from searoom.services.periods import Days

BASE = "https://api.waterdata.usgs.gov/ogcapi/v0"


def _fetch(url: str, target: Path, known: Facts) -> Facts:
    pages = all_pages(get_page(url, "features"), "features", by_link)
    return write_joined(confirmed(pages, "features"), "features", target)


class Settings(Service):
    KINDS, BASE, ORIGIN = ("peak-flows",), BASE, "USGS Water Data for the Nation"
    TRIAL: ClassVar[dict[str, Any]] = {"station": "03335500"}

    station: Word = Field(description="The gauge's number, such as 03335500. Its whole record is taken.")

    def parts(self, days: Days | None, today: date) -> list[Part]:
        station = self.station.upper() if "-" in self.station else f"USGS-{self.station.zfill(8)}"
        asked = {"monitoring_location_id": station, "parameter_code": "00060", "f": "json", "limit": 10000}
        url = with_query(f"{self.base}/collections/peaks/items", asked)
        return [Part(url, f"peaks-{station}.json", partial(_fetch, url))]
