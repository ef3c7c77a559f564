"""A text file as blocks of whole lines, whatever its compression, encoding and line ends."""

import codecs
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from searoom.errors import InputError
from searoom.readers.text import MAX_LINE_LENGTH, detect_encoding, open_binary

BLOCK_BYTES = 12 * 2**20


class Block(NamedTuple):
    """Lines that each end with a line feed. They are UTF-8, or in a code page that the file does not state."""

    data: bytes | memoryview
    first_line: int
    lines: int

    def text(self, guessed: set[str] | None = None) -> str:
        """A code page that had to be guessed, for the lines that are not UTF-8, is added to `guessed`."""
        data = bytes(self.data)
        with suppress(UnicodeDecodeError):
            return data.decode()
        lines = data.split(b"\n")
        foreign = {line for line in lines if line.decode(errors="ignore").encode() != line}
        codec = detect_encoding(b"\n" + b"\n".join(sorted(foreign)))
        codec = "cp1252" if codec.startswith("utf") else codec
        if guessed is not None:
            guessed.add(codec)
        return "\n".join(line.decode(codec if line in foreign else "utf-8", "replace") for line in lines)

    def numbered(self, guessed: set[str] | None = None) -> Iterator[tuple[int, str]]:
        return enumerate(self.text(guessed).split("\n")[:-1], self.first_line)

    def after(self, line: int) -> "Block":
        """Without the lines up to this one."""
        skipped = min(line + 1 - self.first_line, self.lines)
        if skipped <= 0:
            return self
        return Block(bytes(self.data).split(b"\n", skipped)[-1], self.first_line + skipped, self.lines - skipped)


def _chunks(path: Path, encoding: str | None, size: int) -> Iterator[bytes]:
    with open_binary(path) as file:
        chunk = file.read(size)
        codec = detect_encoding(chunk[:65536], encoding, complete=False)
        recode = codec not in ("utf-8", "utf-8-sig") and (encoding or codec.startswith("utf"))
        decoder = codecs.getincrementaldecoder(codec)("replace") if recode else None
        old_mac = None
        while chunk:
            if decoder:
                chunk = decoder.decode(chunk).encode()
            if old_mac is None:
                chunk = chunk.removeprefix(codecs.BOM_UTF8)
                old_mac = chunk.count(b"\r", 0, 65536) > 4 * chunk.count(b"\n", 0, 65536) + chunk.endswith(b"\r\n")
            yield chunk.replace(b"\r", b"\n") if old_mac else chunk
            chunk = file.read(size)


def _count_lines(data: memoryview) -> int:
    array = np.frombuffer(data, np.uint8)
    return sum(int(np.count_nonzero(array[at : at + 2**18] == 10)) for at in range(0, len(array), 2**18))


def _check_lengths(data: bytes, line: int, longest: int, path: Path) -> None:
    start = 0
    while len(data) - start > longest:
        if (end := data.rfind(b"\n", start, start + longest + 1)) < 0:
            line += data.count(b"\n", 0, start)
            raise InputError(f"the line is longer than the limit of {longest:,} characters", file=path, line=line)
        start = end + 1


def read_blocks(
    path: Path, encoding: str | None, size: int | None = None, longest: int = MAX_LINE_LENGTH
) -> Generator[Block, None, None]:
    line, rest = 1, b""
    for chunk in _chunks(path, encoding, size or BLOCK_BYTES):
        data = rest + chunk
        _check_lengths(data, line, longest, path)
        cut = data.rfind(b"\n") + 1
        whole, rest = memoryview(data)[:cut], data[cut:]
        if cut:
            count = _count_lines(whole)
            yield Block(whole, line, count)
            line += count
    # Old DOS programs end a file with Ctrl-Z.
    if rest := rest.rstrip(b"\x1a"):
        yield Block(rest + b"\n", line, 1)
