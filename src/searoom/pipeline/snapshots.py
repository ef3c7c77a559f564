"""The local copy of a download. It is replaced only by a whole file that its reader accepts, and every try is recorded.

A source may consist of any number of pieces. Each goes through `ensure_snapshot` and has a folder of its own.
"""

import json
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from searoom.errors import InputError, RunError
from searoom.provenance.files import RESULTS_FORMAT, move_into_place, now, read_cached_json, write_json
from searoom.provenance.hashes import Hashes, hash_content, hash_file
from searoom.provenance.manifest import SNAPSHOTS
from searoom.provenance.store import EARLIER
from searoom.services.downloads import Request, download
from searoom.services.downloads import ServiceError as DownloadError

NOTE_FILE = ".snapshot.json"
LOG_FILE = ".refreshes.jsonl"


@dataclass(frozen=True)
class Piece:
    url: str
    # Given the download and whether a good copy exists, it raises InputError unless the study can read the download.
    accept: Callable[[Path, bool], None]
    sha256: str | None = None


@dataclass(frozen=True)
class Copy:
    """How current the copy in use is."""

    url: str
    fetched: str
    # The last time that the server sent these bytes, or said that they are unchanged.
    confirmed: str
    age_days: int
    # Why the last refresh failed, and when the unbroken series of failures began.
    failure: str | None
    failing_since: str | None

    def warning(self) -> str:
        return (
            f"{self.url} could not be refreshed ({self.failure}). The last good copy is used: {self.age()}. "
            f"Refreshes have failed since {str(self.failing_since)[:10]}."
        )

    def age(self) -> str:
        days = f"{self.age_days} day{'' if self.age_days == 1 else 's'}"
        return f"fetched on {self.fetched[:10]}, last confirmed on {self.confirmed[:10]}, {days} ago"


def snapshot_path(results: Path, url: str) -> Path:
    name = re.sub(r"[^\w.-]+", "_", unquote(urlsplit(url).path.rpartition("/")[2]))[-60:].lstrip(".")
    return results / SNAPSHOTS / hash_content(url)[:12] / (name or "download")


def _note(snapshot: Path) -> dict[str, Any]:
    note = read_cached_json(snapshot.parent / NOTE_FILE)
    return note if isinstance(note, dict) else {}


def fetched_at(snapshot: Path) -> str | None:
    return _note(snapshot).get("fetched")


def _record(snapshot: Path, outcome: str, **more: str) -> None:
    with (snapshot.parent / LOG_FILE).open("a+b") as log:
        # A full disk may have cut the last line short.
        log.seek(max(log.tell() - 1, 0))
        start = b"" if log.read(1) in (b"", b"\n") else b"\n"
        log.write(start + json.dumps({"time": now(), "outcome": outcome, **more}).encode() + b"\n")


def _tries(snapshot: Path) -> list[dict[str, str]]:
    log, tries = snapshot.parent / LOG_FILE, []
    for line in log.read_bytes().splitlines() if log.is_file() else ():
        with suppress(ValueError):
            tries.append(json.loads(line))
    return tries


def copy_of(results: Path, url: str) -> Copy | None:
    """None if it was never fetched."""
    path = snapshot_path(results, url)
    if (fetched := fetched_at(path)) is None:
        return None
    confirmed, failure, since = fetched, None, None
    for entry in _tries(path):
        if entry["outcome"] == "failed":
            failure, since = entry["why"], since or entry["time"]
        else:
            confirmed, failure, since = entry["time"], None, None
    age = datetime.fromisoformat(now()) - datetime.fromisoformat(confirmed)
    return Copy(url, fetched, confirmed, max(age.days, 0), failure, since)


def ensure_snapshot(results: Path, piece: Piece, hashes: Hashes, *, refresh: bool) -> None:
    """Fetch if there is no good copy, or if asked. A failure is raised only if there is no good copy to go on with."""
    path = snapshot_path(results, piece.url)
    note, found = _note(path), hashes.of(path)
    good = found is not None and found == note.get("sha256") and found == (piece.sha256 or found).lower()
    if good and not refresh:
        return
    # Under its own name, since a reader may go by the ending.
    incoming = path.parent / ".incoming" / path.name
    incoming.parent.mkdir(parents=True, exist_ok=True)
    try:
        outcome = _fetch(piece, incoming, path, note if good else {})
        _record(path, outcome, sha256=_note(path)["sha256"])
    except (DownloadError, InputError) as error:
        _record(path, "failed", why=error.message if isinstance(error, InputError) else str(error))
        if not good and isinstance(error, InputError):
            raise InputError(f"{piece.url} is not kept: {error.message}", setting=error.setting or "url") from None
        if not good:
            raise RunError(f"{piece.url} could not be fetched ({error}), and there is no good earlier copy") from None
    finally:
        shutil.rmtree(incoming.parent, ignore_errors=True)


def _fetch(piece: Piece, incoming: Path, path: Path, note: dict[str, Any]) -> str:
    """`note` is that of the good copy, if there is one. Returns the outcome."""
    if (validators := download(Request(piece.url, False), incoming, note)) is None:
        return "unchanged"
    digest = hash_file(incoming)
    if piece.sha256 and digest != piece.sha256.lower():
        raise InputError(f"the download has SHA-256 {digest}, not {piece.sha256}", setting="sha256")
    if not (unchanged := digest == note.get("sha256")):
        piece.accept(incoming, bool(note))
        if path.exists():
            earlier = path.parent / EARLIER / hash_file(path)
            earlier.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, earlier / path.name)
        move_into_place(incoming, path)
    fetched = note["fetched"] if unchanged else now()
    content = {"format": RESULTS_FORMAT, "url": piece.url, "sha256": digest, "fetched": fetched}
    write_json(path.parent / NOTE_FILE, content | validators)
    return "unchanged" if unchanged else "fetched"
