"""Bytes and text from a file, whatever its compression and encoding. Imports nothing heavy."""

import codecs
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from isal import igzip, igzip_lib, isal_zlib

from searoom.errors import InputError
from searoom.readers.one_pass import open_raw
from searoom.readers.replies import refuse_text_reply

MAX_LINE_LENGTH = 1_000_000
MAX_RATIO = 200
# Below this size any ratio is harmless.
FREE_EXPANSION = 64 * 2**20

_CHUNK = 2**20
_INFLATE_ERROR: type[Exception] = cast(Any, isal_zlib).error
_SIGNATURES = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"PK\x05\x06": "zip", b"\x28\xb5\x2f\xfd": "zstd"}
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NON_LATIN_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
# Windows reads the five bytes that its Western page leaves undefined as Latin-1 does.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_JSON_START = re.compile(r'[\s\x1e]*(?:\{\s*["}]|\[\s*(?:[{\]]|\[\s*\{))')
_STRAY = re.compile(r"[\udc80-\udcff]")
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def compression(path: Path) -> str | None:
    """One of gzip, zip and zstd, told by the file's first bytes and not by its name."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from None
    return next((name for signature, name in _SIGNATURES.items() if start.startswith(signature)), None)


def check_expansion(size: int, packed_size: int, path: Path) -> None:
    if size > max(FREE_EXPANSION, MAX_RATIO * packed_size):
        raise InputError(
            f"expands to more than {MAX_RATIO} times its size, the limit on the decompression ratio. "
            "If you trust the file, unpack it yourself",
            file=path,
        )


@contextmanager
def unpacking(path: Path) -> Iterator[None]:
    """Turns the many ways in which an archive can be broken into one message."""
    try:
        yield
    except (EOFError, OSError, zlib.error, _INFLATE_ERROR, zipfile.BadZipFile, RuntimeError) as error:
        raise InputError(f"cannot be unpacked: it is damaged, cut short or encrypted ({error})", file=path) from None


def archive_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files of an archive, without those that macOS adds."""
    return [member for member in archive.infolist() if not member.is_dir() and not is_hidden(member.filename)]


def is_hidden(name: str) -> bool:
    return any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in PurePosixPath(name).parts)


def is_note(name: str) -> bool:
    """Whether a file of an archive only describes the data beside it."""
    return re.search(r"(?i)read_?me|licen[cs]e|\.(pdf|html?|md5|sha\d+)$", name) is not None


def data_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    members = archive_members(archive)
    return [member for member in members if len(members) == 1 or not is_note(member.filename)]


def _only_member(archive: zipfile.ZipFile, path: Path) -> zipfile.ZipInfo:
    members = data_members(archive)
    if len(members) != 1:
        names = ", ".join(member.filename for member in members[:5]) or "none"
        raise InputError(f"a zip archive must hold one data file, but this has {len(members)} ({names})", file=path)
    check_expansion(members[0].file_size, path.stat().st_size, path)
    return members[0]


def _inflated_chunks(file: IO[bytes], member: zipfile.ZipInfo) -> Iterator[bytes]:
    """zipfile can only use zlib, which takes three times as long."""
    # The member's own header has 30 bytes, and ends with the lengths of the name and the extra field that follow it.
    file.seek(member.header_offset + 26)
    file.seek(sum(struct.unpack("<HH", file.read(4))), io.SEEK_CUR)
    inflater, left, size, check = igzip_lib.IgzipDecompressor(), member.compress_size, 0, 0
    while not inflater.eof and size <= member.file_size:
        data = file.read(min(left, _CHUNK // 4)) if inflater.needs_input else b""
        starved, chunk = inflater.needs_input and not data, inflater.decompress(data, _CHUNK)
        left, size, check = left - len(data), size + len(chunk), isal_zlib.crc32(chunk, check)
        if chunk:
            yield chunk
        elif starved and not inflater.eof:
            raise EOFError("it ends in the middle of a file")
    if (size, check) != (member.file_size, member.CRC):
        raise zipfile.BadZipFile(f"Bad CRC-32 for file {member.filename!r}")


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._pending = chunks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._pending = self._pending or memoryview(next(self._chunks, b""))
        count = min(len(buffer), len(self._pending))
        buffer[:count], self._pending = self._pending[:count], self._pending[count:]
        return count


def _member_chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: IO[bytes]) -> Iterator[bytes]:
    # Opening it checks its header, and that it is not encrypted.
    with archive.open(member) as content:
        deflated = member.compress_type == zipfile.ZIP_DEFLATED
        yield from _inflated_chunks(file, member) if deflated else iter(partial(content.read, _CHUNK), b"")


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: IO[bytes]) -> IO[bytes]:
    """`file` is the archive's own. Read one member at a time, within `unpacking`."""
    return io.BufferedReader(_Chunks(_member_chunks(archive, member, file)))


def _zstd_chunks(file: IO[bytes]) -> Iterator[bytes]:
    """zstandard's own stream reader takes a file that was cut short for a complete one."""
    import zstandard

    context = zstandard.ZstdDecompressor()
    frame = context.decompressobj()
    # Small reads bound what one call can expand to.
    while data := file.read(2048):
        while data:
            if frame.eof:
                frame = context.decompressobj()
            try:
                chunk = frame.decompress(data)
            except zstandard.ZstdError as error:
                raise OSError(error) from None
            if chunk:
                yield chunk
            data = frame.unused_data if frame.eof else b""
    if not frame.eof:
        raise EOFError("it ends in the middle of a frame")


def _unpacked_chunks(file: IO[bytes], packing: str, path: Path) -> Generator[bytes, None, None]:
    packed_size, size = path.stat().st_size, 0
    with unpacking(path), ExitStack() as stack:
        if packing == "zstd":
            chunks = _zstd_chunks(file)
        elif packing == "gzip":
            chunks = iter(partial(stack.enter_context(igzip.IGzipFile(fileobj=file, mode="rb")).read, _CHUNK), b"")
        else:
            archive = stack.enter_context(zipfile.ZipFile(file))
            chunks = _member_chunks(archive, _only_member(archive, path), file)
        for chunk in chunks:
            size += len(chunk)
            check_expansion(size, packed_size, path)
            yield chunk


@contextmanager
def open_binary(path: Path) -> Iterator[IO[bytes]]:
    """A stream of the file's content, unpacked. Reading raises InputError on damage, or past the ratio limit."""
    packing = compression(path)
    with open_raw(path) as file:
        if not packing:
            yield file
            return
        with closing(_unpacked_chunks(file, packing, path)) as chunks:
            yield io.BufferedReader(_Chunks(chunks))


def read_bytes(path: Path) -> bytes:
    with open_binary(path) as file:
        return file.read()


def detect_encoding(data: bytes, encoding: str | None = None, *, complete: bool = True) -> str:
    """The codec for `data`, which is a file's beginning unless `complete`. A byte-order mark overrules `encoding`."""
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    if encoding:
        return encoding
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        if not data.isascii():
            codecs.getincrementaldecoder("utf-8")().decode(data, final=complete)
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western text has its accents one at a time. Detectors misjudge it, so they are asked only about other scripts."""
    runs = re.findall(rb"[\x80-\xff]+", data[: 4 * _CHUNK])
    if 2 * sum(len(run) for run in runs if len(run) > 3) <= sum(map(len, runs)):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", data[: 4 * _CHUNK])
    best = from_bytes(b" ".join(words[:2000]), cp_isolation=_NON_LATIN_PAGES).best()
    return best.encoding if best else "cp1252"


def _western(data: bytes, guessed: bool) -> str:
    """A file that was edited in two programs may be UTF-8 but for a few bytes."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if guessed and len(re.findall(r"[^\0-\x7f]", text)) >= 2 * strays:
        return _STRAY.sub(lambda stray: _WESTERN[ord(stray[0]) & 0xFF], text)
    return data.decode("latin-1").translate(_WESTERN)


def decode(data: bytes, path: Path | str, encoding: str | None = None, warnings: list[str] | None = None) -> str:
    """The text of a file, without its byte-order mark. A code page that had to be guessed is noted in `warnings`."""
    codec = detect_encoding(data, encoding)
    try:
        text = _western(data, guessed=not encoding) if codec == "cp1252" else data.decode(codec)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].decode(codec, "replace").count("\n") + 1
        raise InputError(
            f"is not valid {codec} text. Save it as UTF-8, or give the source's `encoding`", file=path, line=line
        ) from None
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("is not a text file: it holds zero bytes", file=path, line=line_at(text, text.index("\0")))
    if warnings is not None and not encoding and not codec.startswith("utf"):
        warnings.append(
            f"{Path(path).name} is not UTF-8 and was read as {codec}. If names look wrong, give its `encoding`."
        )
    return text


def read_text(path: Path, encoding: str | None = None, warnings: list[str] | None = None) -> str:
    text = decode(read_bytes(path), path, encoding, warnings)
    refuse_text_reply(text, path)
    return text


def is_json(text: str) -> bool:
    return _JSON_START.match(text[:4096]) is not None


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def numbered_lines(text: str, path: Path) -> Iterator[tuple[int, str]]:
    """Each line with its ending, numbered as an editor would. str.splitlines also breaks at form feeds and the like."""
    for number, match in enumerate(_LINE.finditer(text), 1):
        if match.end() - match.start() > MAX_LINE_LENGTH:
            raise InputError(
                f"the line is longer than the limit of {MAX_LINE_LENGTH:,} characters", file=path, line=number
            )
        yield number, match[0]


def read_lines(path: Path, encoding: str | None = None, warnings: list[str] | None = None) -> list[tuple[int, str]]:
    """The lines that are not blank, stripped, with their numbers."""
    lines = numbered_lines(read_text(path, encoding, warnings), path)
    filled = [(number, stripped) for number, line in lines if (stripped := line.strip())]
    if not filled:
        raise InputError("the file is empty", file=path)
    return filled
