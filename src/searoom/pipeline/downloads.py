"""Fetches one address into one file, with retries and time limits."""

import time
from pathlib import Path
from typing import Any

ATTEMPTS = 3
FIRST_PAUSE_S = 0.5
CONNECT_TIMEOUT_S, SILENCE_TIMEOUT_S, WHOLE_TIMEOUT_S = 10, 30, 6 * 3600
_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}


class DownloadError(Exception):
    def __init__(self, message: str, retry: bool) -> None:
        super().__init__(message)
        self.retry = retry


def download(url: str, target: Path, note: dict[str, Any]) -> dict[str, str | None] | None:
    attempt = 1
    while True:
        try:
            return _download(url, target, note)
        except DownloadError as error:
            if not error.retry or attempt == ATTEMPTS:
                raise
        time.sleep(FIRST_PAUSE_S * 2 ** (attempt - 1))
        attempt += 1


def _download(url: str, target: Path, note: dict[str, Any]) -> dict[str, str | None] | None:
    """The validators for the next conditional request, or None if the server's file is unchanged."""
    import requests
    import urllib3

    conditions = {"If-None-Match": note.get("etag"), "If-Modified-Since": note.get("last_modified")}
    headers = {"Accept-Encoding": "identity"} | {name: value for name, value in conditions.items() if value}
    deadline = time.monotonic() + WHOLE_TIMEOUT_S
    try:
        with requests.get(url, headers=headers, stream=True, timeout=(CONNECT_TIMEOUT_S, SILENCE_TIMEOUT_S)) as reply:
            if reply.status_code == 304 and note:
                return None
            if reply.status_code != 200:
                raise DownloadError(f"HTTP {reply.status_code}", reply.status_code in _WORTH_RETRYING)
            with target.open("wb") as stream:
                # The bytes as sent, so that a published SHA-256 of a .gz file matches.
                for chunk in reply.raw.stream(1 << 16, decode_content=False):
                    stream.write(chunk)
                    if time.monotonic() > deadline:
                        raise DownloadError("the download took too long", retry=False)
            size, promised = target.stat().st_size, reply.headers.get("Content-Length", "")
            if size == 0 or (promised.isdecimal() and size < int(promised)):
                raise DownloadError("the download was empty or cut off", retry=True)
            return {"etag": reply.headers.get("ETag"), "last_modified": reply.headers.get("Last-Modified")}
    except urllib3.exceptions.ProtocolError:
        raise DownloadError("the download was cut off", retry=True) from None
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise DownloadError("the server did not answer in time", retry=True) from None
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise DownloadError(f"the connection failed: {type(error).__name__}", retry=True) from None
