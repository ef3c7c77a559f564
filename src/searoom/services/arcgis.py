"""The features of any ArcGIS layer."""

import json
from collections.abc import Sequence
from typing import Any

from searoom.readers.json_rows import mapping, page_of
from searoom.services.addresses import with_query
from searoom.services.client import ServiceError, fetch_json, unexpected
from searoom.services.pages import CHANGED, Page, all_pages, get_page

_PAGE_SIZE = 1000


def _filters(area: Sequence[float] | None, where: str) -> dict[str, Any]:
    if area is None:
        return {"where": where}
    return {"where": where, "geometry": ",".join(map(str, area)), "geometryType": "esriGeometryEnvelope", "inSR": 4326}


def query_address(layer_url: str, area: Sequence[float] | None = None, where: str = "1=1", **more: Any) -> str:
    shape = {"outSR": 4326, "outFields": "*", "orderByFields": "OBJECTID", "f": "geojson"}
    return with_query(f"{layer_url.rstrip('/')}/query", _filters(area, where) | shape | more)


def count(layer_url: str, area: Sequence[float] | None = None, where: str = "1=1") -> int:
    asked = _filters(area, where) | {"returnCountOnly": "true", "f": "json"}
    reply = mapping(document := fetch_json(with_query(f"{layer_url.rstrip('/')}/query", asked)))
    if not isinstance(found := reply.get("count", mapping(reply.get("properties")).get("count")), int):
        raise unexpected(json.dumps(document).encode())
    return found


def feature_pages(layer_url: str, area: Sequence[float] | None = None, where: str = "1=1") -> list[Page]:
    def following(pages: list[Page]) -> str | None:
        held, last = sum(len(page.records) for page in pages), pages[-1]
        if not last.records or not (held < expected or page_of(last.document, 0)["more"]):
            return None
        size = min(len(pages[0].records), _PAGE_SIZE)
        return query_address(layer_url, area, where, resultOffset=held, resultRecordCount=size)

    first = get_page(query_address(layer_url, area, where), "features")
    expected = count(layer_url, area, where)
    pages = all_pages(first, "features", following)
    found = [feature for page in pages for feature in page.records]
    if len(found) != expected:
        raise ServiceError(f"the service counts {expected:,} features, but sent {len(found):,}")
    if len(pages) > 1:
        distinct = sum(len({json.dumps(each) for each in page.records}) for page in pages)
        if len(set(map(json.dumps, found))) < distinct or count(layer_url, area, where) != expected:
            raise ServiceError(CHANGED)
    return pages


def features(layer_url: str, area: Sequence[float] | None = None, where: str = "1=1") -> list[dict[str, Any]]:
    """As GeoJSON in WGS 84. `area` is west, south, east, north."""
    return [feature for page in feature_pages(layer_url, area, where) for feature in page.records]
