"""Edits to an SQLite file, such as a GeoPackage, that lie in a log beside it while a program has it open."""

import os
from contextlib import suppress
from pathlib import Path

# How a write-ahead log and a rollback journal begin while they hold anything (SQLite's file format, sections 3 and 4).
_LOGS = {"-wal": b"\x37\x7f\x06", "-journal": b"\xd9\xd5\x05\xf9"}


def unsaved_edits(path: Path) -> Path | None:
    """The log without which the file is not what SQLite would read. It lies beside a link's target."""
    for ending, start in _LOGS.items():
        log = Path(os.path.realpath(path) + ending)
        with suppress(OSError), log.open("rb") as stream:
            if stream.read(len(start)) == start:
                return log
    return None
