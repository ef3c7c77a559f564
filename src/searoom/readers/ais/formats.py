"""Tells the layout of an AIS file from its content, and opens it."""

import csv
import io
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import pyarrow as pa

from searoom.errors import InputError
from searoom.readers import workbook
from searoom.readers.ais import delimited, geodatabase, parquet, tracktable
from searoom.readers.ais.blocks import Block, read_blocks
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reports import Parsing
from searoom.readers.ais.sentences import MARK
from searoom.readers.text import MAX_LINE_LENGTH, compression, open_binary

_HEAD_BYTES = 2**15


def _head(path: Path, options: AisOptions) -> Block:
    with closing(read_blocks(path, options.encoding, _HEAD_BYTES, tracktable.LONGEST_LINE)) as blocks:
        if (head := next(blocks, None)) is None:
            raise InputError("the file is empty")
        return head


def _sheet(path: Path, options: AisOptions) -> Block:
    """A worksheet as comma-separated text, row for line."""
    text, line = io.StringIO(), 0
    rows = workbook.read_sheet(path, options.sheet)[1]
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


def _open(path: Path, options: AisOptions, skip: set[str], stack: ExitStack) -> Parsing:
    if geodatabase.is_zipped(path):
        return geodatabase.parse(path, options, stack)
    sheet = _sheet(path, options) if workbook.is_workbook(path) else None
    if not sheet:
        with open_binary(path) as content:
            if content.read(4) == b"PAR1":
                return parquet.parse(stack.enter_context(_seekable(path)), options)

    def blocks(size: int | None = None, longest: int = MAX_LINE_LENGTH) -> Iterator[Block]:
        if sheet:
            return iter([sheet])
        return stack.enter_context(closing(read_blocks(path, options.encoding, size, longest)))

    head = sheet or _head(path, options)
    text = head.text()
    if re.search(r"(?m)^\*T\*", text):
        return tracktable.parse(blocks(tracktable.BLOCK_BYTES, tracktable.LONGEST_LINE), options)
    if text.count("\0") > len(text) / 100:
        raise InputError("is not AIS that can be read: it is neither text, nor Parquet, nor a workbook")
    layout = delimited.find_table(text, path, options)
    if MARK.search(text) and (not layout or layout[1].known < 4):
        from searoom.readers.ais import nmea

        return nmea.parse(blocks(nmea.BLOCK_BYTES), options)
    if not layout:
        raise InputError("the file is empty")
    parsing = delimited.parse(options, layout, head, blocks, skip)
    if sheet:
        parsing.format = parsing.format.replace("CSV", "workbook")
    return parsing


@contextmanager
def open_file(path: Path, options: AisOptions, skip: set[str]) -> Iterator[Parsing]:
    """The fields in `skip` need not be read. A mistake met while the file is open is reported with its name."""
    try:
        with ExitStack() as stack:
            yield _open(path, options, skip, stack)
    except InputError as error:
        raise InputError(error.message, file=path, line=error.line) from None
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, pa.ArrowTypeError) as error:
        raise InputError(f"is damaged, or has a column of a type that AIS cannot have ({error})", file=path) from None
