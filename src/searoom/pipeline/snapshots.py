"""A `url` source's local copy. The copy in use is replaced only by a whole download, and earlier ones are kept."""

import re
import shutil
import time
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from searoom.errors import InputError, RunError
from searoom.provenance.files import RESULTS_FORMAT, move_into_place, now, read_cached_json, write_json
from searoom.provenance.hashes import Hashes, hash_content, hash_file

SNAPSHOTS = "snapshots"
NOTE_FILE = ".snapshot.json"
ATTEMPTS = 3
FIRST_PAUSE_S = 0.5
CONNECT_TIMEOUT_S, SILENCE_TIMEOUT_S, WHOLE_TIMEOUT_S = 10, 30, 6 * 3600
_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}


class _DownloadError(Exception):
    def __init__(self, message: str, retry: bool) -> None:
        super().__init__(message)
        self.retry = retry


def snapshot_path(results: Path, url: str) -> Path:
    name = re.sub(r"[^\w.-]+", "_", unquote(urlsplit(url).path.rpartition("/")[2]))[-60:].lstrip(".")
    return results / SNAPSHOTS / hash_content(url)[:12] / (name or "download")


def _note(snapshot: Path) -> dict[str, Any]:
    note = read_cached_json(snapshot.parent / NOTE_FILE)
    return note if isinstance(note, dict) else {}


def fetched_at(snapshot: Path) -> str | None:
    return _note(snapshot).get("fetched")


def ensure_snapshot(results: Path, url: str, sha256: str | None, hashes: Hashes, *, refresh: bool) -> str | None:
    """Fetch if there is no good copy, or if asked. Returns a warning when an older copy has to serve."""
    path = snapshot_path(results, url)
    note, found = _note(path), hashes.of(path)
    good = found is not None and found == note.get("sha256") and (not sha256 or found == sha256.lower())
    if good and not refresh:
        return None
    try:
        _fetch(url, path, note if good else {}, sha256)
    except (_DownloadError, InputError) as error:
        if good:
            return f"{url} could not be refreshed ({error}). The last good copy, fetched {note['fetched']}, is used."
        if isinstance(error, InputError):
            raise
        raise RunError(f"{url} could not be fetched ({error}), and there is no good earlier copy") from None
    return None


def _fetch(url: str, path: Path, note: dict[str, Any], sha256: str | None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.parent / ".download"
    try:
        validators = _download_with_retries(url, partial, note)
        if validators is None:
            return
        digest = hash_file(partial)
        if sha256 and digest != sha256.lower():
            raise InputError(f"the download has SHA-256 {digest}, not {sha256}", setting="sha256")
        unchanged = digest == note.get("sha256")
        if not unchanged:
            if path.exists():
                earlier = path.parent / ".earlier" / hash_file(path)
                earlier.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, earlier / path.name)
            move_into_place(partial, path)
        fetched = note["fetched"] if unchanged else now()
        content = {"format": RESULTS_FORMAT, "url": url, "sha256": digest, "fetched": fetched}
        write_json(path.parent / NOTE_FILE, content | validators)
    finally:
        partial.unlink(missing_ok=True)


def _download_with_retries(url: str, target: Path, note: dict[str, Any]) -> dict[str, str | None] | None:
    attempt = 1
    while True:
        try:
            return _download(url, target, note)
        except _DownloadError as error:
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
                raise _DownloadError(f"HTTP {reply.status_code}", reply.status_code in _WORTH_RETRYING)
            with target.open("wb") as stream:
                # The bytes as sent, so that a published SHA-256 of a .gz file matches.
                for chunk in reply.raw.stream(1 << 16, decode_content=False):
                    stream.write(chunk)
                    if time.monotonic() > deadline:
                        raise _DownloadError("the download took too long", retry=False)
            size, promised = target.stat().st_size, reply.headers.get("Content-Length", "")
            if size == 0 or (promised.isdecimal() and size < int(promised)):
                raise _DownloadError("the download was empty or cut off", retry=True)
            return {"etag": reply.headers.get("ETag"), "last_modified": reply.headers.get("Last-Modified")}
    except urllib3.exceptions.ProtocolError:
        raise _DownloadError("the download was cut off", retry=True) from None
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise _DownloadError("the server did not answer in time", retry=True) from None
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise _DownloadError(f"the connection failed: {type(error).__name__}", retry=True) from None
