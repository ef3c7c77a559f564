"""Addresses as the agencies spell them, and as a mirror does."""

import os
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode, urljoin, urlsplit

from searoom.errors import InputError

MIRROR = "SEAROOM_MIRROR"


def check_address(url: str) -> str:
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError("must start with http:// or https:// and name a host")
    if parts.password:
        raise InputError("a password here would be printed in the report; put it in ~/.netrc")
    return url


def with_query(url: str, parameters: Mapping[str, Any]) -> str:
    """A list repeats its key, and None leaves it out."""
    given = {key: value for key, value in parameters.items() if value is not None}
    return f"{url}?{urlencode(given, doseq=True, safe=',:*', quote_via=quote)}"


def mirror() -> str:
    if (base := os.environ.get(MIRROR, "").strip().rstrip("/")) and not base.startswith(("http://", "https://")):
        raise InputError(f"{MIRROR} must start with http:// or https://")
    return base


def mirrored(url: str) -> str:
    base = mirror()
    return f"{base}/{url.partition('://')[2]}" if base else url


def resolved(link: str, current: str) -> str:
    """A link in the reply to `current`, as the agency would spell it. A mirror may have rewritten it, or not."""
    scheme, host = urlsplit(current)[:2]
    if base := mirror():
        there = urljoin(mirrored(current), link)
        if there.startswith(f"{base}/{host}/") or link.startswith(f"{base}/"):
            return f"{scheme}://{there.removeprefix(f'{base}/')}"
    return urljoin(current, link)


def same_service(url: str, other: str) -> bool:
    one, two = urlsplit(url), urlsplit(other)
    return one.netloc.lower() == two.netloc.lower() and one.scheme in (two.scheme, "https")
