"""One member of a zip archive on a server, as a small archive of its own."""

import io
import json
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from searoom.services.client import fetch
from searoom.services.downloads import Facts, NoDataError, NoRangesError, Request, ServiceError, download, version_of

# Beside a source's pieces: the one whole archive that is held, where a server sends no ranges.
WHOLE_ARCHIVE = ".archive"
_READ_AHEAD = 1 << 16


class _Remote(io.RawIOBase):
    """Enough of a file for zipfile to read the list of members, which is at its end."""

    def __init__(self, url: str, facts: Facts) -> None:
        self.url, self.size, self.version = url, facts["size"], version_of(facts)
        self.position, self.start, self.held = 0, self.size, b""

    def seek(self, offset: int, whence: int = 0) -> int:
        self.position = max(offset + (0, self.position, self.size)[whence], 0)
        return int(self.position)

    def read(self, size: int = -1) -> bytes:
        if self.position < self.start:
            start = max(min(self.position, self.size - _READ_AHEAD), 0)
            self.held = fetch(Request(self.url, span=(start, self.start - 1), of_version=self.version))[0] + self.held
            self.start = start
        data = self.held[self.position - self.start :][: None if size < 0 else size]
        self.position += len(data)
        return data


def _find(file: Any, wanted: Callable[[str], bool]) -> tuple[zipfile.ZipInfo, tuple[int, int]]:
    """The member, and the first and last byte of its header and data."""
    try:
        archive = zipfile.ZipFile(file)
    except zipfile.BadZipFile:
        raise ServiceError("the month's file is not a whole zip archive") from None
    members = [each for each in archive.infolist() if wanted(each.filename) and "__MACOSX" not in each.filename]
    if len(members) != 1:
        raise (ServiceError if members else NoDataError)(f"the month's archive has {len(members) or 'no'} files for it")
    later = [each.header_offset for each in archive.infolist() if each.header_offset > members[0].header_offset]
    return members[0], (members[0].header_offset, min(later, default=archive.start_dir) - 1)


def _close(stream: IO[bytes], member: zipfile.ZipInfo) -> None:
    """Adds the list of members to a file that holds this one's header and data."""
    stream.seek(0, io.SEEK_END)
    member.header_offset, member.extra = 0, b""
    with zipfile.ZipFile(stream, "w") as archive:
        archive.filelist.append(member)


def fetch_member(url: str, wanted: Callable[[str], bool], target: Path, spare: Path) -> Facts:
    """`spare` is a folder for the whole archive, which is fetched only if the server sends no ranges."""
    whole = spare / url.rpartition("/")[2]
    facts: Facts = {}
    try:
        facts = fetch(Request(url, span=(0, 0)))[1]
        if not facts["size"]:
            raise NoRangesError("the server does not state the size")
        member, span = _find(_Remote(url, facts), wanted)
        download(Request(url, span=span, of_version=version_of(facts)), target)
    except NoRangesError:
        facts = _held_whole(url, whole)
        with whole.open("rb") as source, target.open("wb") as copy:
            member, (first, last) = _find(source, wanted)
            source.seek(first)
            for start in range(first, last + 1, 1 << 20):
                copy.write(source.read(min(1 << 20, last + 1 - start)))
    with target.open("r+b") as stream:
        _close(stream, member)
    return facts | {"address": url, "member": member.filename}


def _held_whole(url: str, whole: Path) -> Facts:
    if not (note := whole.with_suffix(".json")).is_file():
        if not whole.exists():
            shutil.rmtree(whole.parent, ignore_errors=True)
            whole.parent.mkdir(parents=True)
        note.write_text(json.dumps(download(Request(url), whole)), "utf-8")
    return dict(json.loads(note.read_bytes()))
