"""SHA-256 of files and of settings."""

import hashlib
import json
import time
from pathlib import Path
from typing import Any

from searoom.provenance.files import read_cached_json, write_json

# A file changed again within one tick of its file system's clock would keep its stamp, so young files are not cached.
_SETTLED_NS = 2_000_000_000


def hash_file(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def hash_content(content: Any) -> str:
    """The order of keys counts: it is the order of cases, rows and sections."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


class Hashes:
    """File hashes, remembered by size, mtime, ctime and inode. No program can set ctime back."""

    def __init__(self, cache: Path | None = None) -> None:
        self._cache = cache
        stored = read_cached_json(cache) if cache else None
        self._known: dict[str, list[Any]] = stored if isinstance(stored, dict) else {}
        self._changed = False

    def of(self, path: Path) -> str | None:
        """None if there is no such file."""
        try:
            status = path.stat()
            stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]
            if (known := self._known.get(str(path))) and known[:-1] == stamp:
                return str(known[-1])
            settled = time.time_ns() - status.st_ctime_ns > _SETTLED_NS
            digest = hash_file(path)
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None
        if settled:
            self._known[str(path)] = [*stamp, digest]
            self._changed = True
        return digest

    def save(self) -> None:
        if self._cache and self._changed:
            write_json(self._cache, {name: entry for name, entry in self._known.items() if Path(name).exists()})
            self._changed = False
