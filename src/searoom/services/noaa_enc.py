"""The layers of NOAA's electronic charts: depths, bridges and their piers, and the coast."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any, ClassVar, Literal

from pydantic import Field

from searoom.readers.json_rows import mapping
from searoom.services import arcgis
from searoom.services.addresses import with_query
from searoom.services.base import Area, Part, Service, Several
from searoom.services.client import ServiceError, fetch_json, records_of
from searoom.services.downloads import Facts
from searoom.services.pages import Page, write_joined
from searoom.services.periods import Days

BASE = "https://encdirect.noaa.gov/arcgis/rest/services/encdirect"
# The finest first.
SCALES = ("berthing", "harbour", "approach", "coastal")
_ABSENT = re.compile(r"(?i)service.{0,80}not found|invalid url")


def _key(name: str) -> str:
    """The service writes Harbor.Depth_Area."""
    return re.sub(r"[^a-z0-9]", "", name.rpartition(".")[2].lower())


def _pages(area: Sequence[float], names: Sequence[str], base: str, scales: Sequence[str]) -> list[Page]:
    wanted, absence, is_known = {_key(name) for name in names}, None, False
    for scale in scales:
        server = f"{base}/enc_{scale}/MapServer"
        try:
            layers = list(map(mapping, records_of(fetch_json(f"{server}?f=json"), "layers")))
        except ServiceError as error:
            # Any other failure must not pass for a scale without features, or a coarser chart would be taken.
            if error.status != 404 and not _ABSENT.search(str(error)):
                raise
            absence = absence or error
            continue
        numbers = [
            each["id"] for each in layers if _key(str(each.get("name"))) in wanted and not each.get("subLayerIds")
        ]
        is_known, absence = is_known or bool(numbers), ServiceError(f"the charts have no layer {' or '.join(names)}")
        pages = [page for number in numbers for page in arcgis.feature_pages(f"{server}/{number}", area)]
        if any(page.records for page in pages):
            return pages
    if absence and not is_known:
        raise absence
    return []


def layer_features(area: Sequence[float], names: Sequence[str]) -> list[dict[str, Any]]:
    """The GeoJSON features of the layers of these names, at the finest scale that has any."""
    pages = _pages(area, [names] if isinstance(names, str) else names, BASE, SCALES)
    return [feature for page in pages for feature in page.records]


class Settings(Service):
    KINDS, BASE, ORIGIN = ("layer",), BASE, "NOAA Office of Coast Survey, ENC Direct (not for navigation)"
    TRIAL: ClassVar[dict[str, Any]] = {"area": [-122.26, 37.58, -122.24, 37.59], "layer": "Pylon_Bridge_Support_area"}

    area: Area = Field(description="[west, south, east, north] in degrees.")
    layer: Several = Field(description="A layer's name, such as Depth_Area, or a list of them.")
    chart: Literal["berthing", "harbour", "approach", "coastal"] | None = Field(
        default=None, description="The scale. Else the finest that has features, which may cover only part of the area."
    )

    def _fetch(self, target: Path, known: Facts) -> Facts:
        pages = _pages(self.area, self.layer, self.base, [self.chart] if self.chart else SCALES)
        facts = write_joined(pages, "features", target)
        if not self.chart and "/enc_berthing/" in pages[0].url:
            facts["caution"] = (
                "Its features are from the berthing charts, which cover only parts of a harbour. "
                "If the area is wider than they are, give the source `chart: harbour`."
            )
        return facts

    def parts(self, days: Days | None, today: date) -> list[Part]:
        asked = with_query("", {"layer": self.layer, "area": ",".join(map(str, self.area)), "chart": self.chart})
        return [Part(f"{self.base}#{asked[1:]}", "chart.geojson", self._fetch)]
