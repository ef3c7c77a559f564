"""A text file as blocks of whole lines, whatever its compression, encoding and line ends."""

import codecs
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from searoom.errors import InputError
from searoom.readers.text import MAX_LINE_LENGTH, detect_encoding, open_binary

BLOCK_BYTES = 12 * 2**20
# Bytes that stay in the processor's cache. A multiple of 8.
_PIECE = 2**18


class Block(NamedTuple):
    """Lines that each end with a line feed. They are UTF-8, or in a code page that the file does not state."""

    data: bytes | memoryview
    first_line: int
    lines: int
    # Where they end, if that is known.
    feeds: np.ndarray | None = None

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
        start = (line_feeds(self.data) if self.feeds is None else self.feeds)[skipped - 1] + 1
        return Block(memoryview(self.data)[start:], self.first_line + skipped, self.lines - skipped)


def line_feeds(data: bytes | memoryview) -> np.ndarray:
    text = np.frombuffer(data, np.uint8)
    bits = np.zeros(len(text) // 64 * 8 + 8, np.uint8)
    for at in range(0, len(text), _PIECE):
        packed = np.packbits(text[at : at + _PIECE] == 10, bitorder="little")
        bits[at // 8 : at // 8 + len(packed)] = packed
    # Few words of 64 bits have more than one, so each round takes the first of those that are left.
    index = np.flatnonzero(bits.view("<u8") != 0)
    words, found = bits.view("<u8")[index], [np.empty(0, np.int64)]
    while len(words):
        less = words - np.uint64(1)
        found.append(index * 64 + np.bitwise_count(words ^ less) - 1)
        more = np.flatnonzero(words & less != 0)
        words, index = words[more] & less[more], index[more]
    feeds = np.concatenate(found)
    return np.sort(feeds, kind="stable") if len(found) > 2 else feeds


def _recoder(start: bytes, encoding: str | None) -> Callable[[bytes], bytes] | None:
    """What brings each chunk of a file that has this `start` to lines that end with line feeds, if they need it."""
    codec = detect_encoding(start, encoding, complete=False)
    recode = codec not in ("utf-8", "utf-8-sig") and (encoding or codec.startswith("utf"))
    decoder = codecs.getincrementaldecoder(codec)("replace") if recode else None
    text = start.decode(codec, "replace").encode() if decoder else start
    old_mac = text.count(b"\r") > 4 * text.count(b"\n") + text.endswith(b"\r\n")

    def convert(chunk: bytes) -> bytes:
        chunk = decoder.decode(chunk).encode() if decoder else chunk
        return chunk.replace(b"\r", b"\n") if old_mac else chunk

    return convert if decoder or old_mac else None


def _read_after(rest: bytes, file: Any, size: int) -> memoryview:
    """In one buffer, so that a block is never copied."""
    buffer = np.empty(len(rest) + size, np.uint8).data
    buffer[: len(rest)] = rest
    return buffer[: len(rest) + file.readinto(buffer[len(rest) :])]


def read_blocks(
    path: Path, encoding: str | None, size: int | None = None, longest: int = MAX_LINE_LENGTH
) -> Generator[Block, None, None]:
    line, rest, convert, at_start = 1, b"", None, True
    with open_binary(path) as file:
        while len(data := _read_after(rest, file, size or BLOCK_BYTES)) > len(rest):
            convert = _recoder(bytes(data[:65536]), encoding) if at_start else convert
            if convert:
                data = memoryview(rest + convert(bytes(data[len(rest) :])))
            if at_start and data[:3] == codecs.BOM_UTF8:
                data = data[3:]
            feeds, at_start = line_feeds(data), False
            if len(long := np.flatnonzero(np.diff(feeds, prepend=-1, append=len(data)) > longest + 1)):
                message = f"the line is longer than the limit of {longest:,} characters"
                raise InputError(message, file=path, line=line + long[0])
            cut = feeds[-1] + 1 if len(feeds) else 0
            rest = bytes(data[cut:])
            if cut:
                yield Block(data[:cut], line, len(feeds), feeds)
                line += len(feeds)
    # Old DOS programs end a file with Ctrl-Z.
    if rest := rest.rstrip(b"\x1a"):
        yield Block(rest + b"\n", line, 1)
