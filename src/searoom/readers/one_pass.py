"""Hashes a file, and tells of the progress, as its reader goes through it. Imports nothing heavy."""

import hashlib
import io
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from searoom.progress import report_progress

_CHUNK = 2**20


class _Digest:
    """Of a file's first `done` bytes. A reader may go over those again, or look ahead, as at a zip's directory."""

    def __init__(self, file: IO[bytes]) -> None:
        self._descriptor, self._size = file.fileno(), os.fstat(file.fileno()).st_size
        self._sha256, self._done, self._lock = hashlib.sha256(), 0, threading.Lock()

    def _catch_up(self, position: int) -> None:
        while data := os.pread(self._descriptor, max(min(position - self._done, _CHUNK), 0), self._done):
            self._sha256.update(data)
            self._done += len(data)

    def saw(self, position: int, data: memoryview) -> None:
        with self._lock:
            if position <= self._done + _CHUNK and position + len(data) > self._done:
                self._catch_up(position)
                self._sha256.update(data[self._done - position :])
                self._done = position + len(data)
                report_progress(self._done, self._size)

    def finish(self) -> str:
        self._catch_up(self._size)
        report_progress(self._done, self._size)
        return self._sha256.hexdigest()


class _Watched(io.FileIO):
    def __init__(self, path: Path, digest: _Digest) -> None:
        super().__init__(path)
        self._digest = digest

    def readinto(self, buffer: Any) -> int:
        position, count = self.tell(), super().readinto(buffer) or 0
        self._digest.saw(position, memoryview(buffer)[:count])
        return count


_digests: dict[Path, _Digest] = {}


def open_raw(path: Path) -> IO[bytes]:
    """The file's own bytes."""
    digest = _digests.get(path)
    return io.BufferedReader(_Watched(path, digest), 2**16) if digest else path.open("rb")


@contextmanager
def hashing(path: Path) -> Iterator[Callable[[], str]]:
    """Gives a function for the file's SHA-256, which reads only what `open_raw` has not passed through by then."""
    with path.open("rb") as file:
        _digests[path] = digest = _Digest(file)
        try:
            yield digest.finish
        finally:
            _digests.pop(path, None)
