"""A zip or tar archive of many AIS files, read as one. Its files are unpacked one at a time."""

import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import IO

from searoom.errors import InputError
from searoom.readers import text, workbook
from searoom.readers.ais.reports import LINE_BITS, Batch, Parsing
from searoom.readers.one_pass import open_raw

MAX_MEMBERS = 20_000

Opener = Callable[[Path], AbstractContextManager[Parsing]]


def _zipped(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    with text.unpacking(path), open_raw(path) as file, zipfile.ZipFile(file) as archive:
        members = sorted(text.data_members(archive), key=lambda member: member.filename)
        text.check_expansion(sum(member.file_size for member in members), path.stat().st_size, path)
        for member in members:
            with text.open_member(archive, member, file) as content:
                yield member.filename, content


def _tarred(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """Links are passed over, and no name is ever used as a path."""
    with text.open_binary(path) as stream, tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            wanted = member.isfile() and not text.is_hidden(member.name) and not text.is_note(member.name)
            if wanted and (content := archive.extractfile(member)):
                yield member.name, content
        # tarfile takes a missing or damaged header for the end. A whole archive has a second block of zeros there.
        rest = iter(partial(archive.fileobj.read, 2**20), b"")
        if {not any(block) for block in rest} != {True}:
            raise tarfile.ReadError("it does not end as an archive does")


class _Unpacker:
    """Counts all that comes out of an archive, and out of the compressed files in it, against one limit."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self.folder, self.size = path, folder, 0

    def _count(self, size: int) -> None:
        self.size += size
        text.check_expansion(self.size, self.path.stat().st_size, self.path)

    def _copy(self, content: IO[bytes], name: str) -> Path:
        with (self.folder / name).open("wb") as copy:
            while True:
                with text.unpacking(self.path):
                    if not (chunk := content.read(2**20)):
                        return self.folder / name
                self._count(len(chunk))
                copy.write(chunk)

    def unpack(self, content: IO[bytes]) -> Path:
        copy = self._copy(content, "member")
        if not text.compression(copy):
            return copy
        if workbook.is_workbook(copy):
            with text.unpacking(copy), zipfile.ZipFile(copy) as book:
                self._count(sum(part.file_size for part in book.infolist()))
            return copy
        with text.open_binary(copy) as inner:
            copy = self._copy(inner, "unpacked")
        if text.compression(copy):
            raise InputError("it is compressed three times over. Unpack it yourself")
        return copy


def _numbered(task: Callable[[], Batch], index: int, name: str) -> Batch:
    try:
        batch = task()
    except InputError as error:
        raise _within(name, error) from None
    offset = index << LINE_BITS
    batch.columns["line"] = batch.columns["line"] + offset
    for entered in (batch.rejections, batch.unreadable):
        entered.lines = {reason: [line + offset for line in lines] for reason, lines in entered.lines.items()}
    return batch


def _within(name: str, error: InputError) -> InputError:
    return InputError(f"in its file {name}{f', line {error.line}' if error.line else ''}: {error.message}")


def parse(path: Path, tarred: bool, folder: Path, open_member: Opener) -> Parsing:
    """`folder` is for scratch."""
    unpacker, parts, empty = _Unpacker(path, folder), list[Parsing](), list[str]()

    def tasks_of(name: str, content: IO[bytes]) -> Iterator[Callable[[], Batch]]:
        try:
            if not (copy := unpacker.unpack(content)).stat().st_size:
                empty.append(f"its file {name} is empty")
                return
            with open_member(copy) as part:
                part.partial = True
                yield from (partial(_numbered, task, len(whole.members) - 1, name) for task in part.tasks)
            part.tasks = ()
            parts.append(part)
        except InputError as error:
            raise _within(name, error) from None

    def tasks() -> Iterator[Callable[[], Batch]]:
        try:
            for name, content in _tarred(path) if tarred else _zipped(path):
                if len(whole.members) == MAX_MEMBERS:
                    raise InputError(f"holds more than the limit of {MAX_MEMBERS:,} files")
                whole.members.append(name.encode(errors="replace").decode())
                yield from tasks_of(whole.members[-1], content)
        except tarfile.TarError as error:
            raise InputError(f"cannot be unpacked: it is damaged or cut short ({error})") from None
        _gather(whole, parts)

    whole = Parsing("tar" if tarred else "zip", tasks(), {}, [empty])
    return whole


def _gather(whole: Parsing, parts: list[Parsing]) -> None:
    whole.format = f"{', '.join(dict.fromkeys(part.format for part in parts))}, in a {whole.format} archive"
    whole.facts["files"] = len(whole.members)
    for part in parts:
        whole.facts = part.facts | whole.facts
        whole.warnings += [*part.warnings, part.account.warnings]
        whole.account.add_columns(part.account)
    if parts:
        whole.unused_options = tuple(n for n in parts[0].unused_options if all(n in p.unused_options for p in parts))
