"""One-off look-ups of a service, through the downloader and the mirror."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from searoom.services.downloads import Facts, NoDataError, Request, ServiceError, download
from searoom.services.words import quoted

__all__ = ["NoDataError", "ServiceError", "fetch_bytes", "fetch_json"]


def fetch(request: Request) -> tuple[bytes, Facts]:
    with tempfile.TemporaryDirectory(prefix="searoom-") as folder:
        facts = download(request, target := Path(folder, "reply"))
        return target.read_bytes(), facts or {}


def fetch_bytes(url: str) -> bytes:
    return fetch(Request(url))[0]


def unexpected(reply: bytes) -> ServiceError:
    return ServiceError(f"the server answered {quoted(reply) or 'with something else'} in place of data")


def parse_json(reply: bytes) -> Any:
    """ArcGIS and CO-OPS send their errors as JSON, with status 200."""
    try:
        document = json.loads(reply)
    except (ValueError, RecursionError):
        raise unexpected(reply) from None
    if isinstance(document, dict) and (error := document.get("error")):
        code = error.get("code") if isinstance(error, dict) else None
        raise ServiceError(str(unexpected(reply)), code if isinstance(code, int) else None)
    return document


def fetch_json(url: str) -> Any:
    return parse_json(fetch_bytes(url))


def records_of(document: Any, key: str) -> list[Any]:
    if not isinstance(document, dict) or not isinstance(document.get(key), list):
        raise unexpected(json.dumps(document, ensure_ascii=False).encode())
    return list(document[key])


@contextmanager
def absent_as_no_data() -> Iterator[None]:
    """For an archive of files, in which a day or a year that it lacks is a 404."""
    try:
        yield
    except ServiceError as error:
        if error.status == 404:
            raise NoDataError("the service has no such file (HTTP 404)", 404) from None
        raise
