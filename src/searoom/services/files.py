"""Pieces that are files in an archive, as opposed to the replies to queries."""

from collections.abc import Sequence
from pathlib import Path

from searoom.services.client import absent_as_no_data, unexpected
from searoom.services.downloads import Facts, NoDataError, Request, ServiceError, beginning, describe, download

_WITHOUT_HEAD = (400, 403, 405, 501)


def first_found(addresses: Sequence[str], target: Path, known: Facts) -> Facts | None:
    """A file may lie at any of several addresses."""
    for url in addresses:
        try:
            with absent_as_no_data():
                facts = download(Request(url), target, known if known.get("address") == url else {})
            return facts and facts | {"address": url}
        except NoDataError:
            if url == addresses[-1]:
                raise
    raise NoDataError("the service has no such file")


def is_unchanged(addresses: Sequence[str], known: Facts) -> bool:
    """For a large file, which must not come again merely because its server ignores conditional requests."""
    if "address" not in known:
        return False
    for url in dict.fromkeys([known["address"], *addresses]):
        try:
            now = describe(url)
        except ServiceError as error:
            if error.status == 404:
                continue
            return error.status in _WITHOUT_HEAD and not (known.get("etag") or known.get("last_modified"))
        keys = ["etag"] if now["etag"] and known.get("etag") else ["size", "last_modified"]
        return all(now[key] == known[key] for key in keys if now[key] and known.get(key))
    return False


def large_file(addresses: Sequence[str], target: Path, known: Facts) -> Facts | None:
    return None if is_unchanged(addresses, known) else first_found(addresses, target, known)


def exists(url: str, start: bytes = b"") -> bool:
    """`start` is how the file must begin."""
    try:
        if not (found := beginning(url)).startswith(start):
            raise unexpected(found)
    except ServiceError as error:
        if error.status != 404:
            raise
        return False
    return True
