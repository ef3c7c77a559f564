"""Tells the layout of an AIS file from its content, and opens it.

A format's module is loaded by name, so that what is made of a file depends on no other format's code or libraries.
"""

import csv
import io
import re
import shutil
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any

import pyarrow as pa

from searoom.errors import InputError
from searoom.readers.ais import delimited, marks
from searoom.readers.ais.blocks import Block, read_blocks
from searoom.readers.ais.options import FORMATS, AisOptions
from searoom.readers.ais.profiles import Profiles
from searoom.readers.ais.reports import Parsing
from searoom.readers.replies import refuse_text_reply
from searoom.readers.text import (
    MAX_LINE_LENGTH,
    compression,
    data_members,
    decode,
    detect_encoding,
    is_json,
    open_binary,
    unpacking,
)

_HEAD_BYTES = 2**15
# The keys that only a table in text or in a workbook has a use for.
_OF_TEXT = ("sheet", "delimiter", "header_line")


@dataclass
class Opening:
    """What the readers of a file share, and those of an archive's files."""

    options: AisOptions
    profiles: Profiles
    # Those of FORMATS that have been needed.
    formats: set[str] = field(default_factory=set)

    def load(self, name: str) -> Any:
        self.formats.add(name)
        return import_module(FORMATS[name])


def _is_workbook(path: Path) -> bool:
    return bool(import_module(FORMATS["workbook"]).is_workbook(path))


def _is_geodatabase(path: Path) -> bool:
    if compression(path) != "zip":
        return False
    with unpacking(path), zipfile.ZipFile(path) as archive:
        return any(name.endswith(".gdbtable") for name in archive.namelist())


def _head(path: Path, options: AisOptions) -> Block:
    with closing(read_blocks(path, options.encoding, _HEAD_BYTES, marks.LONGEST_TRAJECTORY)) as blocks:
        if (head := next(blocks, None)) is None:
            raise InputError("the file is empty")
        return head


def _sheet(path: Path, opening: Opening) -> Block:
    """A worksheet as comma-separated text, row for line."""
    text, line = io.StringIO(), 0
    rows = opening.load("workbook").read_sheet(path, opening.options.sheet)[1]
    width = max((len(cells or ()) for _, cells in rows), default=0)
    for number, cells in rows:
        text.write("\n" * (number - line - 1))
        flat = [" ".join(cell.split()) for cell in cells or ()]
        csv.writer(text, lineterminator="\n").writerow(flat + [""] * (width - len(flat)))
        line = number
    return Block(text.getvalue().encode(), 1, line)


@contextmanager
def _seekable(path: Path) -> Iterator[IO[bytes]]:
    with open_binary(path) as content:
        if not compression(path):
            yield content
            return
        with TemporaryFile() as unpacked:
            shutil.copyfileobj(content, unpacked)
            yield unpacked


def _is_zip_of_many(path: Path) -> bool:
    if compression(path) != "zip" or _is_workbook(path):
        return False
    with unpacking(path), zipfile.ZipFile(path) as archive:
        return len(data_members(archive)) > 1


def _is_tar(start: bytes) -> bool:
    return start[257:262] == b"ustar" and start[262:263] in (b"\0", b" ") and b"\0" in start[:257]


def _open_json(path: Path, start: str, opening: Opening, blocks: Callable[..., Iterator[Block]]) -> Parsing:
    feeds, options = opening.load("json"), opening.options
    json_rows = feeds.json_rows
    if json_rows.is_lines(start):

        def records() -> Any:
            lines = (line for block in blocks(feeds.BLOCK_BYTES) for line in block.numbered())
            return json_rows.records_of_lines(lines, path)

        parsing: Parsing = feeds.parse("JSON Lines", records, path, options)
        return parsing
    with open_binary(path) as file:
        data = file.read(json_rows.MAX_BYTES + 1)
    json_rows.check_size(len(data), path)
    content = json_rows.content(decode(data, path, options.encoding), path)
    parsing = feeds.parse(content.format, lambda: content.records, path, options)
    if json_rows.page_of(content.envelope, len(list(content.records)))["more"]:
        parsing.warnings.append(["it is one page of a reply, and the service has more. List the other pages too"])
    return parsing


def _open(path: Path, opening: Opening, stack: ExitStack, scratch: Path | None) -> Parsing:
    """`scratch` is a folder in which to unpack an archive, or None for a file that came out of one."""
    options = opening.options
    parsing: Parsing
    if _is_geodatabase(path):
        parsing = opening.load("geodatabase").parse(path, options, stack)
        return replace(parsing, unused_options=_OF_TEXT)
    many = _is_zip_of_many(path)
    sheet, start = _sheet(path, opening) if not many and _is_workbook(path) else None, b""
    if not sheet and not many:
        with open_binary(path) as content:
            start = content.read(_HEAD_BYTES)
    if scratch and (many or _is_tar(start)):
        folder = Path(stack.enter_context(TemporaryDirectory(dir=scratch)))
        parsing = opening.load("archive").parse(path, not many, folder, lambda member: open_file(member, opening, None))
        return parsing
    if start.startswith(b"PAR1"):
        parsing = opening.load("parquet").parse(stack.enter_context(_seekable(path)), options)
        return replace(parsing, unused_options=_OF_TEXT)

    def blocks(size: int | None = None, longest: int = MAX_LINE_LENGTH) -> Iterator[Block]:
        if sheet:
            return iter([sheet])
        return stack.enter_context(closing(read_blocks(path, options.encoding, size, longest)))

    text = start.decode(detect_encoding(start[:256], options.encoding, complete=False), "replace")
    refuse_text_reply(text, path)
    # Some feeds wrap raw sentences in JSON without decoding them.
    if is_json(text) and (not marks.NMEA.search(text) or re.search(r'(?i)"(?:mmsi|lat|latitude)"', text)):
        parsing = _open_json(path, text, opening, blocks)
        parsing.unused_options = _OF_TEXT
        return parsing
    head = sheet or _head(path, options)
    text = head.text()
    if marks.TRAJECTORY.search(text):
        tracktable = opening.load("tracktable")
        parsing = tracktable.parse(blocks(tracktable.BLOCK_BYTES, marks.LONGEST_TRAJECTORY), options)
        return replace(parsing, unused_options=(*_OF_TEXT, "scale"))
    if text.count("\0") > len(text) / 100:
        raise InputError("is not AIS that can be read: it is neither text, nor Parquet, nor a workbook")
    layout = delimited.find_table(text, path, options)
    if marks.NMEA.search(text) and (not layout or layout[1].known < 4):
        nmea = opening.load("nmea")
        unused = (*_OF_TEXT, "decimal", "columns", "ignore", "scale")
        parsing = nmea.parse(blocks(nmea.BLOCK_BYTES), options)
        return replace(parsing, unused_options=unused)
    if not layout:
        raise InputError("the file is empty")
    parsing = delimited.parse(options, layout, head, blocks, opening.profiles)
    parsing.unused_options = () if sheet else ("sheet",)
    if sheet:
        parsing.format = parsing.format.replace("CSV", "workbook")
    return parsing


@contextmanager
def open_file(path: Path, opening: Opening, scratch: Path | None) -> Iterator[Parsing]:
    """A mistake met while the file is open is reported with its name."""
    try:
        with ExitStack() as stack:
            yield _open(path, opening, stack, scratch)
    except InputError as error:
        raise InputError(error.message, file=path, line=error.line) from None
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, pa.ArrowTypeError) as error:
        raise InputError(f"is damaged, or has a column of a type that AIS cannot have ({error})", file=path) from None
