"""A folder of extracts. Each lies in a folder named for its raw file's bytes, and is named for its own."""

import fcntl
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from searoom.errors import InputError
from searoom.geo.boxes import Box
from searoom.provenance.extracts import ReadingCode
from searoom.provenance.files import move_into_place
from searoom.provenance.hashes import hash_content, hash_file
from searoom.readers.ais.extract import extract
from searoom.readers.ais.extract_file import Label, read_label
from searoom.readers.ais.options import AisOptions

_DIGITS = 24


@dataclass(frozen=True)
class Extract:
    path: Path
    label: Label

    def sound_hash(self) -> str | None:
        """None if it is damaged."""
        digest = hash_file(self.path)
        return digest if digest[:_DIGITS] == self.path.stem else None


def opened(paths: Sequence[Path], raw_sha256: str) -> tuple[list[Extract], list[InputError]]:
    """Those that are of this raw file, the smallest first; and why any other cannot be read."""
    extracts, faults = [], []
    for path in paths:
        try:
            if (label := read_label(path)).raw_sha256 != raw_sha256:
                raise InputError("this extract is damaged, or is of another file", file=path)
            extracts.append(Extract(path, label))
        except InputError as error:
            faults.append(error)
    return sorted(extracts, key=lambda each: each.path.stat().st_size), faults


@dataclass(frozen=True)
class Shelf:
    folder: Path

    def may_have(self, size: int) -> bool:
        """Whether it is worth hashing a raw file of this size before reading it."""
        return any(self.folder.glob(f"*-{size}/*.parquet"))

    def paths(self, raw_sha256: str) -> list[Path]:
        return sorted(self.folder.glob(f"{raw_sha256[:_DIGITS]}-*/[!.]*.parquet"))

    @contextmanager
    def turn(self, raw: Path) -> Iterator[None]:
        """Another job that wants this file waits, and then finds its extract."""
        lock = self.folder / ".locks" / hash_content(str(raw.resolve()))[:_DIGITS]
        lock.parent.mkdir(parents=True, exist_ok=True)
        with lock.open("ab") as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            yield

    def make(self, raw: Path, options: AisOptions, area: Sequence[Box], code: ReadingCode, scratch: Path) -> Extract:
        """Reads the raw file, once, hashing it on the way. With no `area`, everything is kept."""
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            size, path = raw.stat().st_size, Path(folder, "extract")
            label = extract(raw, options, area, path, code.of_extract)
            target = self.folder / f"{label.raw_sha256[:_DIGITS]}-{size}" / f"{hash_file(path)[:_DIGITS]}.parquet"
            _put(path, target)
        return Extract(target, label)

    def adopt(self, other: Extract) -> Extract:
        """A copy of another shelf's."""
        if (target := self.folder / other.path.parent.name / other.path.name) != other.path:
            _put(other.path, target)
        return replace(other, path=target)


def _put(source: Path, target: Path) -> None:
    """It appears whole or not at all, also on another disk."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as folder:
        move_into_place(Path(shutil.copyfile(source, Path(folder, "partial"))), target)
