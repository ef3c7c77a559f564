"""SHA-256 of files and of settings."""

import hashlib
import json
import shutil
import time
from pathlib import Path
from typing import Any, NamedTuple

from searoom.provenance.files import read_cached_json, write_json

# A file changed again within one tick of its file system's clock would keep its stamp, so young files are not cached.
_SETTLED_NS = 2_000_000_000


def hash_file(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def hash_content(content: Any) -> str:
    """The order of keys counts: it is the order of cases, rows and sections."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


class Stamp(NamedTuple):
    """Size, mtime, ctime and inode. No program can set ctime back."""

    marks: list[int]
    settled: bool

    @staticmethod
    def of(path: Path) -> "Stamp":
        status = path.stat()
        marks = [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]
        return Stamp(marks, time.time_ns() - status.st_ctime_ns > _SETTLED_NS)


class Hashes:
    """File hashes, remembered by their stamps."""

    def __init__(self, cache: Path | None = None) -> None:
        self._cache = cache
        # Jobs run side by side, so what they learn waits here, a file for each, until the cache is next saved.
        self._learnt = cache.with_suffix(".new") if cache else None
        stored = read_cached_json(cache) if cache else None
        self._known: dict[str, list[Any]] = stored if isinstance(stored, dict) else {}
        self._fresh: dict[str, list[Any]] = {}

    def _cached(self, path: Path, stamp: Stamp) -> str | None:
        known = self._known.get(str(path))
        if (not known or known[:-1] != stamp.marks) and self._learnt:
            known = (read_cached_json(self._learnt / hash_content(str(path))) or {}).get(str(path))
        return str(known[-1]) if known and known[:-1] == stamp.marks else None

    def of(self, path: Path, otherwise: str | None = None) -> str | None:
        """None if there is no such file. With `otherwise`, that is given in place of reading it."""
        try:
            stamp = Stamp.of(path)
            if known := self._cached(path, stamp) or otherwise:
                return known
            digest = hash_file(path)
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None
        if stamp.settled:
            self._known[str(path)] = self._fresh[str(path)] = [*stamp.marks, digest]
        return digest

    def remember(self, path: Path, stamp: Stamp, digest: str) -> None:
        """For a job that has read a file, and took `stamp` before it began. Later jobs know it too."""
        if stamp.settled and self._learnt:
            write_json(self._learnt / hash_content(str(path)), {str(path): [*stamp.marks, digest]})

    def save(self) -> None:
        if not self._cache or not self._learnt:
            return
        learnt = [read_cached_json(path) or {} for path in self._learnt.glob("[!.]*")]
        if self._fresh or learnt:
            self._known = self._known | {name: entry for each in learnt for name, entry in each.items()} | self._fresh
            write_json(self._cache, {name: entry for name, entry in self._known.items() if Path(name).exists()})
            shutil.rmtree(self._learnt, ignore_errors=True)
            self._fresh = {}
