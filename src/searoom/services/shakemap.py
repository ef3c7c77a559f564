"""The ShakeMap of an earthquake, by way of its entry in ComCat."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from searoom.services.addresses import resolved, same_service, with_query
from searoom.services.base import Part, Service, Word
from searoom.services.client import fetch_json
from searoom.services.comcat import BASE
from searoom.services.downloads import Facts, NoDataError, ServiceError
from searoom.services.files import first_found
from searoom.services.periods import Days


def _fetch(event_url: str, content: str, target: Path, known: Facts) -> Facts | None:
    event = fetch_json(event_url)
    try:
        # The preferred product comes first.
        url = resolved(event["properties"]["products"]["shakemap"][0]["contents"][content]["url"], event_url)
    except (KeyError, IndexError, TypeError, AttributeError):
        raise NoDataError(f"the event has no ShakeMap with {content}") from None
    if not same_service(url, event_url):
        raise ServiceError(f"its link to the grid leads out of the service, to {url[:200]!r}, and is not followed")
    return first_found([url], target, known)


class Settings(Service):
    KINDS, BASE, ORIGIN = ("shakemap",), BASE, "USGS ShakeMap"
    TRIAL: ClassVar[dict[str, Any]] = {"event": "nc216859"}

    event: Word = Field(description="The earthquake's identifier in ComCat, such as nc216859.")
    uncertainty: bool = Field(default=False, description="Whether to fetch uncertainty.xml too.")

    def parts(self, days: Days | None, today: date) -> list[Part]:
        url = with_query(f"{self.base}/query", {"eventid": self.event, "format": "geojson"})
        names = ["grid.xml", *["uncertainty.xml"] * self.uncertainty]
        return [Part(f"{url}#{name}", name, partial(_fetch, url, f"download/{name}"), about=name) for name in names]
