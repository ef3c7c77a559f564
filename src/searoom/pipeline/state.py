"""The pipeline's own folder in the results, and its locks. All of it may be deleted between runs.

The locks are the kernel's, so they end with the process that held them and never need to be removed by hand.
"""

import fcntl
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from searoom.errors import RunError


@dataclass(frozen=True)
class State:
    results: Path

    @property
    def folder(self) -> Path:
        return self.results / ".searoom"

    @property
    def hashes(self) -> Path:
        return self.folder / "hashes.json"

    @property
    def imports(self) -> Path:
        return self.folder / "imports.json"

    @property
    def agenda(self) -> Path:
        return self.folder / "agenda.json"

    @property
    def events(self) -> Path:
        return self.folder / "events"

    @property
    def shared(self) -> Path:
        return self.folder / "shared"

    @property
    def scratch(self) -> Path:
        return self.folder / "scratch"

    @property
    def orders(self) -> Path:
        return self.folder / "orders"

    def order(self, key: str) -> Path:
        return self.orders / f"{key}.json"

    def hints(self, key: str) -> Path:
        return self.folder / "hints" / f"{key}.json"

    def receipt(self, stage: str, key: str) -> Path:
        return self.folder / "done" / stage / key

    def log(self, stage: str, key: str) -> Path:
        return self.folder / "logs" / stage / f"{key}.log"

    def _open_lock(self, name: str) -> IO[bytes]:
        self.folder.mkdir(parents=True, exist_ok=True)
        return (self.folder / name).open("a+b")

    def lock_run(self) -> IO[bytes]:
        """Held until the file is closed. Waits for another run, and for any job that outlived a killed one."""
        lock = self._open_lock("run.lock")
        self._wait_for(lock)
        with self._open_lock("jobs.lock") as jobs:
            self._wait_for(jobs)
        return lock

    def lock_job(self) -> IO[bytes]:
        lock = self._open_lock("jobs.lock")
        fcntl.flock(lock, fcntl.LOCK_SH)
        return lock

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Keeps runs out while the results are checked or copied. It writes nothing, so a read-only disk will do."""
        path = self.folder / "run.lock"
        if path.is_file():
            with path.open("rb") as lock:
                self._wait_for(lock, fcntl.LOCK_SH)
                yield
            return
        yield
        if path.exists():
            raise RunError(f"a run began in {self.results} meanwhile, so nothing was concluded; try again")

    def _wait_for(self, lock: IO[bytes], mode: int = fcntl.LOCK_EX) -> None:
        try:
            fcntl.flock(lock, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            print(f"Another command is using {self.results}. Waiting for it to end.", file=sys.stderr, flush=True)
            fcntl.flock(lock, mode)
