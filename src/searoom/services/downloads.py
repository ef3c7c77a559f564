"""The one downloader: an address into a file, with retries, time limits and resuming."""

import json
import math
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

from searoom.errors import RunError
from searoom.progress import report_progress
from searoom.services.addresses import mirrored, resolved
from searoom.services.words import quoted

ATTEMPTS = 3
FIRST_PAUSE_S = 0.5
CONNECT_TIMEOUT_S, SILENCE_TIMEOUT_S, WHOLE_TIMEOUT_S = 10, 30, 6 * 3600
LONGEST_WAIT_S = 120
_MOST_REDIRECTS = 10
_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}
_RESUME_FILE = ".resume.json"
# Set when the run is interrupted, so that downloads in other threads end too.
interrupted = threading.Event()

# What is known of a download: its validators, its size, and the addresses that gave it.
Facts = dict[str, Any]
T = TypeVar("T")


class ServiceError(RunError):
    """A request failed. The message has the service's own words, if it gave any."""

    def __init__(self, message: str, status: int | None = None, *, retry: bool = False, wait: float = 0) -> None:
        super().__init__(message)
        self.status, self.retry, self.wait = status, retry, wait


class NoDataError(ServiceError):
    """The service answered that it has nothing for this request."""


class NoRangesError(ServiceError):
    """The server sends only whole files."""


@dataclass(frozen=True)
class Request:
    url: str
    # That of a `url` source is not sent to the mirror.
    of_service: bool = True
    # The first and last byte that are wanted, and the validator of the file that they must be from.
    span: tuple[int, int] | None = None
    of_version: str | None = None
    may_be_empty: bool = False


def pause(seconds: float) -> None:
    interrupted.wait(seconds)


@cache
def _user_agent() -> str:
    return f"searoom/{metadata.version('searoom')}"


@contextmanager
def _opened(method: str, request: Request, headers: dict[str, str]) -> Iterator[Any]:
    import requests
    import urllib3

    headers = {"User-Agent": _user_agent(), "Accept-Encoding": "identity"} | headers
    url, limits = request.url.partition("#")[0], (CONNECT_TIMEOUT_S, SILENCE_TIMEOUT_S)
    try:
        for _ in range(_MOST_REDIRECTS):
            # A service's redirects are followed here, since they must go to the mirror too.
            sent, follow = (mirrored(url), False) if request.of_service else (url, True)
            with requests.request(
                method, sent, headers=headers, stream=True, timeout=limits, allow_redirects=follow
            ) as reply:
                if not reply.is_redirect:
                    yield reply
                    return
                url = resolved(reply.headers["Location"], url)
        raise ServiceError("the server redirects without end")
    except urllib3.exceptions.ProtocolError:
        raise ServiceError("the download was cut off", retry=True) from None
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise ServiceError("the server did not answer in time", retry=True) from None
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise ServiceError(f"the connection failed: {type(error).__name__}", retry=True) from None


def _seconds_to_wait(header: str) -> float:
    """RFC 9110, 10.2.3: seconds, or a date."""
    if re.fullmatch(r"[0-9]+(\.[0-9]*)?", header):
        return min(float(header), 1e9)
    try:
        when = parsedate_to_datetime(header)
    except ValueError:
        return 0
    return max(math.ceil((when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds()), 0)


def _refusal(reply: Any) -> ServiceError:
    status = reply.status_code
    if status == 204:
        return NoDataError("HTTP 204: nothing matched the request", status)
    words = quoted(next(reply.iter_content(1 << 14), b""))
    message, retry = f"HTTP {status}{words and ': '}{words}", status in _WORTH_RETRYING
    wait = _seconds_to_wait(reply.headers.get("Retry-After", "").strip()) if retry else 0
    if wait > LONGEST_WAIT_S:
        message += (
            f"; the server asks for a wait of {wait:.0f} s, and searoom waits {LONGEST_WAIT_S} s at most. "
            f"Try again after {datetime.now(UTC) + timedelta(seconds=wait + 59):%Y-%m-%d %H:%M} UTC"
        )
    return ServiceError(message, status, retry=retry and wait <= LONGEST_WAIT_S, wait=wait)


def _facts(reply: Any) -> Facts:
    """`size` is that of the server's whole file."""
    headers = reply.headers
    size = headers.get("Content-Range", "").rpartition("/")[2] if reply.status_code == 206 else None
    size = headers.get("Content-Length", "") if size is None else size
    facts = {"etag": headers.get("ETag"), "last_modified": headers.get("Last-Modified")}
    facts["size"] = int(size) if size.isdecimal() else None
    return facts | ({"next": reply.links["next"]["url"]} if "next" in reply.links else {})


def version_of(facts: Facts) -> str | None:
    """For If-Range, which takes no weak tag (RFC 9110, 13.1.5)."""
    tag = facts.get("etag")
    return tag if tag and not tag.startswith("W/") else facts.get("last_modified")


def describe(url: str) -> Facts:
    """Of a service's file, without fetching it. One attempt."""
    with _opened("HEAD", Request(url), {}) as reply:
        if reply.status_code != 200:
            raise _refusal(reply)
        return _facts(reply)


def beginning(url: str) -> bytes:
    """Of a service's file, without fetching the rest."""

    def attempt() -> bytes:
        with _opened("GET", Request(url), {"Range": "bytes=0-1023"}) as reply:
            if reply.status_code not in (200, 206):
                raise _refusal(reply)
            return bytes(reply.raw.read(1024))

    return _with_retries(attempt)


def download(request: Request, target: Path, known: Facts | None = None) -> Facts | None:
    """None if the server says that the file is still as `known`. What a broken try left in `target` is continued."""
    transfer = _Transfer(request, target, known or {})
    return _with_retries(transfer.attempt, lambda: transfer.advanced)


def _with_retries(attempt: Callable[[], T], advanced: Callable[[], bool] = lambda: False) -> T:
    failures = 0
    while True:
        try:
            return attempt()
        except ServiceError as error:
            # A large file may break many times. Only a try that brought it no further counts.
            failures += not advanced()
            if not error.retry or failures == ATTEMPTS or interrupted.is_set():
                raise
            pause(max(error.wait, FIRST_PAUSE_S * 2 ** (failures - 1)))


def can_resume(target: Path) -> bool:
    return target.is_file() and (target.parent / _RESUME_FILE).is_file()


class _Transfer:
    def __init__(self, request: Request, target: Path, known: Facts) -> None:
        self.request, self.target, self.known = request, target, known
        self.resume_file, self.identity = target.parent / _RESUME_FILE, f"{request.url} {request.span}"
        self.deadline, self.advanced = time.monotonic() + WHOLE_TIMEOUT_S, False

    def _held(self) -> tuple[int, str | None]:
        """How many bytes an earlier try left, and of which version of the file."""
        with suppress(OSError, ValueError, TypeError):
            identity, version = json.loads(self.resume_file.read_bytes())
            if identity == self.identity and self.request.of_version in (None, version):
                return self.target.stat().st_size, version
        return 0, self.request.of_version

    def _headers(self, held: int, version: str | None) -> dict[str, str]:
        first, last = self.request.span or (0, "")
        headers = {"If-None-Match": self.known.get("etag"), "If-Modified-Since": self.known.get("last_modified")}
        if held or self.request.span:
            headers |= {"Range": f"bytes={first + held}-{last}", "If-Range": version}
        return {name: value for name, value in headers.items() if value}

    def attempt(self) -> Facts | None:
        (held, version), span, self.advanced = self._held(), self.request.span, False
        with _opened("GET", self.request, self._headers(held, version)) as reply:
            status, facts = reply.status_code, _facts(reply)
            if status == 304 and self.known:
                return None
            start = f"bytes {held + (span[0] if span else 0)}-"
            fits = reply.headers.get("Content-Range", "").startswith(start) and version in (
                None,
                version_of(facts) or version,
            )
            if (status == 206 and not fits) or (status == 416 and held):
                self.resume_file.unlink(missing_ok=True)
                raise ServiceError("the server sent another part of the file than was asked for", retry=True)
            if status not in (200, 206):
                raise _refusal(reply)
            if status == 200 and span:
                if version and version != version_of(facts):
                    raise ServiceError("the file was replaced while it was being read")
                raise NoRangesError("the server does not send parts of a file")
            whole = span[1] - span[0] + 1 if span else facts["size"]
            self._receive(reply, held if status == 206 else 0, whole, version_of(facts))
        self.resume_file.unlink(missing_ok=True)
        return facts

    def _receive(self, reply: Any, held: int, whole: int | None, version: str | None) -> None:
        with self.target.open("ab" if held else "wb") as stream:
            if not held:
                self.resume_file.unlink(missing_ok=True)
                if version:
                    self.resume_file.write_text(json.dumps([self.identity, version]), "utf-8")
            size = held
            # The bytes as sent, so that a published SHA-256 of a .gz file matches.
            for chunk in reply.raw.stream(1 << 16, decode_content=False):
                size += stream.write(chunk)
                stream.flush()
                self.advanced = bool(held)
                report_progress(size, whole or size)
                if interrupted.is_set():
                    raise ServiceError("the download was interrupted")
                if time.monotonic() > self.deadline:
                    raise ServiceError("the download took too long")
        if (size == 0 and not self.request.may_be_empty) or self.target.stat().st_size < (whole or 0):
            raise ServiceError("the download was empty or cut off", retry=True)
