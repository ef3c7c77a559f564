"""AIS as delimited text: MarineCadastre's, the Danish Maritime Authority's, or anyone's."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from searoom.errors import InputError
from searoom.readers.ais.blocks import Block
from searoom.readers.ais.cells import Cells, Converter, plan
from searoom.readers.ais.columns import Columns, is_unit, knows, match
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.profiles import Profiles
from searoom.readers.ais.reports import Batch, Parsing
from searoom.readers.ais.scan import Scanner, leading_fields
from searoom.readers.delimited import Header, extent, find_layout, holds_values
from searoom.readers.headers import key

_TEXT = pa.dictionary(pa.int32(), pa.string())
_NUMBER = r"-?[0-9.,]+"
_QUICK = {
    "mmsi": (pa.int64(), "[0-9]+"),
    "time": (pa.timestamp("us"), r"\d{4}-\d\d-\d\d[T ][\d:.]+"),
    "lon": (pa.float64(), _NUMBER),
    "lat": (pa.float64(), _NUMBER),
}
_SPREADSHEET_ROWS = 2**20
# The Danish files of about 2015 have these columns, and no header.
_DANISH_HEADER = (
    "Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,ROT,SOG,COG,Heading,IMO,Callsign,Name,"
    "Ship type,Cargo type,Width,Length,Type of position fixing device,Draught,Destination,ETA,Data source type,A,B,C,D"
)
_DANISH_ROW = re.compile(
    r'(?im)^"?\d[\d/.: T-]{9,22}"? *([;,\t|]) *"?(?:Class [AB]|Base Station|AtoN|SAR Airborne)\b.*'
)


@dataclass(frozen=True)
class _Splitter:
    delimiter: str
    header: Header
    columns: Columns
    code_pages: set[str]
    decimal: str = "point"

    def arrow(self, data: bytes | memoryview, types: dict[str, pa.DataType]) -> dict[str, pa.Array]:
        """Raises ArrowInvalid unless every row has the header's width and every cell its type."""
        names = {field: str(position) for field, position in self.columns.position.items()}
        if not len(data):
            return {field: pa.nulls(0, pa.string()) for field in names}
        table = arrow_csv.read_csv(
            pa.py_buffer(data),
            arrow_csv.ReadOptions(
                column_names=list(map(str, range(len(self.header.cells)))), use_threads=False, block_size=2**21
            ),
            arrow_csv.ParseOptions(delimiter=self.delimiter),
            arrow_csv.ConvertOptions(
                column_types={name: types.get(field, _TEXT) for field, name in names.items()},
                include_columns=list(names.values()),
                null_values=[""],
                strings_can_be_null=True,
                decimal_point="," if self.decimal == "comma" else ".",
            ),
        )
        return {field: table[name].combine_chunks() for field, name in names.items()}

    def split(self, block: Block, types: dict[str, pa.DataType], account: Batch) -> Cells:
        """The cells of a block's sound rows. The other rows are entered in `account`."""
        with suppress(pa.ArrowInvalid):
            cells = self.arrow(block.data, types)
            # As text, a header or a comment would pass for a row.
            if len(cells["mmsi"]) == block.lines and not cells["mmsi"].null_count and types.keys() & {"mmsi", "lon"}:
                return cells, np.arange(block.first_line, block.first_line + block.lines)
        sound = dict(self._sound_lines(block, account))
        data, lines = "\n".join(sound.values()).encode(), np.fromiter(sound, np.int64)
        with suppress(pa.ArrowInvalid):
            return self.arrow(data, types), lines
        return self.arrow(data, {}), lines

    def _sound_lines(self, block: Block, account: Batch) -> Iterator[tuple[int, str]]:
        delimiter, width = self.delimiter, len(self.header.cells)
        heading = re.compile(re.escape(self.columns.header["mmsi"]), re.IGNORECASE)
        at, blank = self.columns.position["mmsi"], f' \t"\0{delimiter}'
        for number, line in block.numbered(self.code_pages):
            line = line.rstrip("\r")
            cells = line.split(delimiter)
            if len(cells) == width and cells[at].isdigit() and '"' not in line and "\r" not in line:
                yield number, line
                continue
            line = line.replace("\r", " ").lstrip("\ufeff")
            if not line.strip(blank):
                continue
            cells = self._cells(line)
            if any(heading.fullmatch(cell.strip()) for cell in cells):
                self._check_repeated_header(cells, number)
                account.tallies["repeated_headers",] += 1
            elif line.lstrip(' "').startswith("#") and (len(cells) != width or extent(cells) == 1):
                account.tallies["comment_lines",] += 1
            elif extent(cells) > width or len(cells) < extent(self.header.cells):
                account.rejections.add(
                    f"{'more' if len(cells) > width else 'fewer'} cells than the header has", [number]
                )
            else:
                padded = (cells + [""] * width)[:width]
                yield number, delimiter.join('"' + cell.replace('"', '""') + '"' for cell in padded)

    def _cells(self, line: str) -> list[str]:
        if '"' in line:
            with suppress(csv.Error):
                return next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True, strict=True))
        # AIS allows a quotation mark in a name, and some files do not escape it.
        return line.split(self.delimiter)

    def _check_repeated_header(self, cells: list[str], line: int) -> None:
        for position in self.columns.position.values():
            if position >= len(cells) or key(cells[position]) != key(self.header.cells[position]):
                raise InputError("a different header starts here. Keep files of different layouts apart", line=line)


def find_table(head: str, path: Path, options: AisOptions) -> tuple[str, Header] | None:
    delimiter = "\t" if options.delimiter == "tab" else options.delimiter
    layout = find_layout(head, path, cache(partial(knows, options=options)), delimiter, options.header_line)
    if (not layout or layout[1].known < 4) and not options.columns and (row := _DANISH_ROW.search(head)):
        cells = next(csv.reader([row[0].replace("\r", "")], delimiter=row[1]))
        # A spreadsheet may add empty columns.
        if width := next((size for size in (26, 22) if extent(cells) <= size <= len(cells)), None):
            first = re.search(r'(?m)^"?\d', head) or row
            return row[1], Header(head.count("\n", 0, first.start()), _DANISH_HEADER.split(",")[:width], width, 0, 0)
    return layout


def _unit_row(head: Block, layout: tuple[str, Header], columns: Columns) -> tuple[int, list[str]] | None:
    """The line below the header and its cells, if they are the columns' units."""
    delimiter, header = layout
    lines = (row for row in head.after(header.line).numbered() if row[1].strip(f' \t\r"{delimiter}'))
    number, line = next(lines, (0, ""))
    cells = [cell.strip(' \r"()[]-') for cell in next(csv.reader([line.replace("\r", "")], delimiter=delimiter), [])]
    stated = [(cells[at], field) for field, at in columns.position.items() if at < len(cells) and cells[at]]
    if holds_values(cells) or not any(is_unit(cell, field) for cell, field in stated):
        return None
    return number, cells


def parse(
    options: AisOptions,
    layout: tuple[str, Header],
    head: Block,
    blocks: Callable[[], Iterator[Block]],
    profiles: Profiles,
) -> Parsing:
    delimiter, header = layout
    try:
        columns = match(header.cells, options)
        if unit_row := _unit_row(head, layout, columns):
            columns, header = match(header.cells, options, unit_row[1]), replace(header, line=unit_row[0])
        if "geometry" in columns.position:
            raise InputError("the positions must be in two columns, lon and lat. Name them in the source's `columns`")
    except InputError as error:
        raise InputError(error.message, line=header.line) from None
    splitter, warnings = _Splitter(delimiter, header, columns, set()), list[str]()

    def as_text(block: Block) -> Cells:
        return splitter.split(block.after(header.line), {}, Batch({}, 0))

    sample, _ = as_text(head)
    converter = plan(columns, options, sample, lambda: map(as_text, blocks()), warnings)
    splitter = replace(splitter, columns=converter.columns, decimal=converter.decimal)
    types, guesses = _types(sample, converter), set[str]()

    def read(block: Block) -> Batch:
        account = Batch({}, 0)
        batch = converter.batch(*splitter.split(block, types, account))
        for codec in list(splitter.code_pages):
            guesses.add(f"it is not UTF-8 and was read as {codec}. If names look wrong, give the source's `encoding`")
        batch.rejections.merge(account.rejections)
        batch.tallies.update(account.tallies)
        batch.rows_read += account.rejections.counts.total()
        return batch

    fields, split = leading_fields(converter, types), partial(splitter.arrow, types=types)
    quickly = Scanner(converter, fields, types, delimiter, profiles, split, read).read if fields else read

    def tasks() -> Iterator[Callable[[], Batch]]:
        end = 0
        for block in blocks():
            end = block.first_line + block.lines - 1
            yield partial(quickly, block.after(header.line))
        if end == _SPREADSHEET_ROWS:
            warnings.append("it has exactly as many lines as a spreadsheet can hold, and may have been cut short")

    facts = {"columns": {field: columns.header[field] for field in converter.columns.position}}
    doubts = [warnings, guesses, converter.clock.assumptions]
    return Parsing(f"{columns.agency} CSV", tasks(), facts, doubts, converter.account(options))


def _types(sample: dict[str, pa.Array], converter: Converter) -> dict[str, pa.DataType]:
    """The columns that Arrow can parse by itself in this file, which is much the quickest way."""
    types = {"name": pa.string(), "imo": pa.string()}
    for field in converter.columns.position.keys() - {*types, "date", "mobile"}:
        if field == "mmsi" and converter.aliased:
            continue
        if field == "time" and (converter.clock.pattern or "date" in converter.columns.position):
            continue
        kind, pattern = _QUICK.get(field, (pa.float32(), _NUMBER))
        cells = [cell for cell in sample[field].to_pylist() if cell]
        if 2 * len(list(filter(re.compile(pattern).fullmatch, cells))) >= len(cells):
            types[field] = kind
    return types
