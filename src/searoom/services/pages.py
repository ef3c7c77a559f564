"""A reply that comes in pages, joined into one file. It is whole, or it is an error."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

from searoom.errors import InputError
from searoom.readers.json_rows import mapping, page_of
from searoom.services.addresses import resolved, same_service
from searoom.services.client import fetch, parse_json, records_of
from searoom.services.downloads import Facts, NoDataError, Request, ServiceError, download

MOST_PAGES = 5000
CHANGED = "the service's data changed between one page and the next"
_LARGEST_PAGE = 1 << 28


@dataclass(frozen=True)
class Page:
    url: str
    document: dict[str, Any]
    records: list[Any]
    sha256: str
    # As the reply spells it, in its body or in a Link header.
    link: str | None


def _page(url: str, key: str, reply: bytes, facts: Facts) -> Page:
    records = records_of(document := parse_json(reply), key)
    links = document["links"] if isinstance(document.get("links"), list) else ()
    link = next((each.get("href") for each in map(mapping, links) if each.get("rel") == "next"), facts.get("next"))
    return Page(url, document, records, hashlib.sha256(reply).hexdigest(), link and str(link))


def get_page(url: str, key: str, of_service: bool = True) -> Page:
    """`key` holds the records."""
    return _page(url, key, *fetch(Request(url, of_service)))


def by_link(pages: list[Page], of_service: bool = True) -> str | None:
    last = pages[-1]
    if not last.link or not last.records or last.document.get("hasMore") is False:
        return None
    url = resolved(last.link, last.url) if of_service else urljoin(last.url, last.link)
    if not same_service(url, last.url):
        raise ServiceError(f"its link to the next page leads out of the service, to {url[:200]!r}, and is not followed")
    return url


def all_pages(
    first: Page, key: str, following: Callable[[list[Page]], str | None], of_service: bool = True
) -> list[Page]:
    pages = [first]
    while url := following(pages):
        try:
            page = get_page(url, key, of_service)
        except ServiceError as error:
            raise ServiceError(f"page {len(pages) + 1}: {error}", wait=error.wait) from None
        if len(pages) == MOST_PAGES or any(page.records == earlier.records for earlier in pages):
            raise ServiceError("the service's pages repeat or do not end")
        pages.append(page)
    return pages


def confirmed(pages: list[Page], key: str, of_service: bool = True) -> list[Page]:
    """A row that is added or removed meanwhile shifts all later pages, which only a second look shows."""
    count, last = sum(len(page.records) for page in pages), pages[-1]
    stated = {total for page in pages if isinstance(total := page.document.get("numberMatched"), int)}
    if len(stated) > 1 or any(get_page(page.url, key, of_service).records != page.records for page in pages[:-1]):
        raise ServiceError(CHANGED)
    if stated - {count} or last.document.get("hasMore"):
        raise ServiceError(f"the service sent {count:,} records of {max(stated, default='more')}, and no further page")
    return pages


def write_joined(pages: list[Page], key: str, target: Path) -> Facts:
    """Without the pages' links and time stamps, so that the same records always give the same bytes."""
    if not (records := [record for page in pages for record in page.records]):
        raise NoDataError("nothing matched the request")
    kept = {name: value for name, value in pages[0].document.items() if name in ("type", "crs")}
    target.write_text(json.dumps(kept | {key: records}), "utf-8")
    return {"pages": [{"url": page.url, "sha256": page.sha256} for page in pages]}


def download_whole(url: str, listed: list[str], target: Path, known: Facts) -> Facts | None:
    """The address of a `url` source, with the pages that follow it unless they are `listed` too."""
    if (facts := download(Request(url, of_service=False), target, known)) is None:
        return None
    first, key = None, ""
    with target.open("rb") as stream:
        if stream.read(64).lstrip().startswith(b"{") and target.stat().st_size <= _LARGEST_PAGE:
            reply = target.read_bytes()
            for key in (key for key in ("features", "items") if f'"{key}"'.encode() in reply):
                # What is no such page is for its reader to judge.
                with suppress(ServiceError):
                    first = _page(url, key, reply, facts)
                    break
    if (link := first.link if first else facts.get("next")) and urljoin(url, link) in listed:
        return facts
    if first and by_link([first], of_service=False):
        pages = all_pages(first, key, lambda pages: by_link(pages, of_service=False), of_service=False)
        return write_joined(confirmed(pages, key, of_service=False), key, target)
    if (page_of(first.document, len(first.records))["more"] and len(listed) == 1) if first else link:
        raise InputError("this is only the first page of the reply. List every page in `url`, or name a `service`")
    return facts
