"""The local copy of a download. It is replaced only by a whole file that its reader accepts, and every try is recorded.

A source may consist of any number of pieces. Each goes through `renew` and has a folder of its own.
"""

import json
import re
import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from searoom.errors import InputError
from searoom.provenance.files import RESULTS_FORMAT, move_into_place, now, read_cached_json, write_json
from searoom.provenance.hashes import Hashes, hash_content, hash_file
from searoom.provenance.manifest import SNAPSHOTS
from searoom.provenance.store import EARLIER, INCOMING
from searoom.services.base import Fetch
from searoom.services.downloads import ServiceError, can_resume
from searoom.services.sameness import same_data

NOTE_FILE = ".snapshot.json"
LOG_FILE = ".refreshes.jsonl"
# Pieces arrive side by side, but are read one at a time, which bounds the memory and the scratch space.
_ONE_READER = threading.Lock()


@dataclass(frozen=True)
class Piece:
    url: str
    fetch: Fetch
    # Given the download and whether a good copy exists, it raises InputError unless the study can read the download.
    accept: Callable[[Path, bool], None] = lambda download, replaces_a_copy: None
    sha256: str | None = None
    # In place of keeping the download: given it and the good note, it returns the new note's `sha256` and `fetched`.
    install: Callable[[Path, dict[str, Any]], dict[str, Any]] | None = None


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


def snapshot_path(results: Path, url: str, name: str = "") -> Path:
    name = re.sub(r"[^\w.-]+", "_", name or unquote(urlsplit(url).path.rpartition("/")[2]))[-60:].lstrip(".")
    return results / SNAPSHOTS / hash_content(url)[:12] / (name or "download")


def note_of(snapshot: Path) -> dict[str, Any]:
    note = read_cached_json(snapshot.parent / NOTE_FILE)
    return note if isinstance(note, dict) else {}


def fetched_at(snapshot: Path) -> str | None:
    return note_of(snapshot).get("fetched")


def record_try(snapshot: Path, outcome: str, **more: str) -> None:
    snapshot.parent.mkdir(parents=True, exist_ok=True)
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


def request_copy(results: Path, request: str, source: str, service: str) -> list[Copy]:
    """The pieces of a service are refreshed together, and so count as one copy."""
    return [replace(copy, url=f"{source} (from {service})")] if (copy := copy_of(results, request)) else []


def good_note(path: Path, sha256: str | None, hashes: Hashes) -> dict[str, Any]:
    """Empty unless the copy is there as it was fetched, and has the `sha256` if one is wanted."""
    note, found = note_of(path), hashes.of(path)
    return note if found is not None and found == note.get("sha256") == (sha256 or found).lower() else {}


def why_of(error: Exception) -> str:
    return error.message if isinstance(error, InputError) else str(error)


def ensure_snapshot(path: Path, piece: Piece, note: dict[str, Any]) -> None:
    """`note` is that of the good copy, if there is one. A failure is raised only if there is none to go on with."""
    try:
        record_try(path, renew(path, piece, note), sha256=note_of(path)["sha256"])
    except (ServiceError, InputError) as error:
        record_try(path, "failed", why=why_of(error))
        if not note:
            raise


def renew(path: Path, piece: Piece, note: dict[str, Any]) -> str:
    """Returns the outcome. After a failure, the copy in use is as it was."""
    # Under its own name, since a reader may go by the ending.
    incoming = path.parent / INCOMING / path.name
    incoming.parent.mkdir(parents=True, exist_ok=True)
    for scratch in filter(Path.is_dir, list(incoming.parent.iterdir())):
        shutil.rmtree(scratch)
    try:
        if (facts := piece.fetch(incoming, note)) is None:
            return "unchanged"
        with _ONE_READER:
            held = (piece.install or partial(_install, path, piece))(incoming, note)
        write_json(path.parent / NOTE_FILE, {"format": RESULTS_FORMAT, "url": piece.url} | facts | held)
        return "unchanged" if held["sha256"] == note.get("sha256") else "fetched"
    finally:
        if not can_resume(incoming):
            shutil.rmtree(incoming.parent, ignore_errors=True)


def _install(path: Path, piece: Piece, incoming: Path, note: dict[str, Any]) -> dict[str, Any]:
    digest = hash_file(incoming)
    if piece.sha256 and digest != piece.sha256.lower():
        message = f"the download has SHA-256 {digest}, not {piece.sha256}"
        try:
            piece.accept(incoming, False)
        except InputError as error:
            message += f": {error.message}"
        raise InputError(message, setting="sha256")
    if note and (digest == note["sha256"] or same_data(incoming, path)):
        return {"sha256": note["sha256"], "fetched": note["fetched"]}
    piece.accept(incoming, bool(note))
    if path.exists():
        earlier = path.parent / EARLIER / hash_file(path)
        earlier.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, earlier / path.name)
    move_into_place(incoming, path)
    return {"sha256": digest, "fetched": now()}
