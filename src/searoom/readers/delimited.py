"""Rows of cells from delimited text, and where a table's header is. Imports nothing heavy."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from searoom.readers.text import MAX_LINE_LENGTH, numbered_lines

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
# The "delimiter" of a table of one column. Decoded text never holds it.
ONE_COLUMN = "\0"
ROWS_SEARCHED = 500

# A line number and its cells. None stands for a line whose quotation marks do not pair up.
Row = tuple[int, list[str] | None]
# Tells whether a cell is a header that the reader knows.
Knows = Callable[[str], bool]

_VALUE = re.compile(r"[-+−$]*[.,]?\d[\d.,:/ +-]*(?:[eET][-+\d:.]+Z?)?%?")

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))


def split_rows(text: str, delimiter: str, path: Path, *, keep_spaces: bool = False) -> Iterator[Row]:
    """Each row that is not empty. A quotation mark that is never closed spoils its own line, not those below."""
    fresh = numbered_lines(text, path)
    again: deque[tuple[int, str]] = deque()
    taken: list[tuple[int, str]] = []

    def feed() -> Iterator[str]:
        while line := (again.popleft() if again else next(fresh, None)):
            taken.append(line)
            yield line[1]

    def parse(lines: Iterable[str], strict: bool) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=not keep_spaces, strict=strict)

    reader = parse(feed(), strict=True)
    while True:
        taken.clear()
        try:
            cells: list[str] | None = next(reader)
        except StopIteration:
            return
        except csv.Error:
            again.extendleft(reversed(taken[1:]))
            reader = parse(feed(), strict=True)
            line = taken[0][1]
            cells = None if line.count('"') % 2 else next(parse([line], strict=False))
        if cells is None or "".join(cells).strip():
            yield taken[0][0], cells


@dataclass(frozen=True)
class Header:
    line: int
    cells: list[str]
    # How many of its cells the reader knows.
    known: int
    # How many rows are below it, and how many of those are as wide as it.
    below: int
    fitting: float


def extent(cells: list[str]) -> int:
    """The number of cells up to the last one that is filled."""
    size = len(cells)
    while size and not cells[size - 1].strip():
        size -= 1
    return size


def is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith(("# ", "##", "```")) or (cells[0].strip() == "#" and extent(cells) == 1)


def holds_values(cells: list[str]) -> bool:
    return any(_VALUE.fullmatch(cell.strip()) for cell in cells)


def _by_shape(rows: list[tuple[int, list[str]]]) -> int:
    """The position of the header: the first row of words that is as wide as the table. Titles are narrower."""
    plain = [position for position, (_, cells) in enumerate(rows) if not is_comment(cells)] or [0]
    extents = {position: extent(rows[position][1]) for position in plain}
    usual = max(Counter(extents.values()).items(), key=lambda item: item[::-1])[0]
    wide = [position for position in plain if extents[position] >= usual]
    first_values = next((position for position in wide if holds_values(rows[position][1])), None)
    words = [position for position in wide if first_values is None or position < first_values]
    if words and usual == 1 and first_values is not None:
        return words[-1]
    if words:
        return max(words[:5], key=lambda p: min(usual, sum(bool(cell.strip()) for cell in rows[p][1]) + 1))
    # Either the header holds numbers, such as years, or the rows have a cell more than it has.
    above = [position for position in plain if position < wide[0]]
    if above and extents[above[-1]] >= max(2, usual - 1) and not holds_values(rows[above[-1]][1]):
        return above[-1]
    return wide[0]


def find_header(sample: list[Row], knows: Knows | None = None, line: int | None = None) -> Header | None:
    """The row that has the most known headers, or else the one that is shaped like a header."""
    rows = [(number, cells) for number, cells in sample if cells and (line is None or number >= line)]
    if not rows:
        return None
    known = [sum(map(knows, cells)) if knows and len(cells) < 1000 else 0 for _, cells in rows]
    position = 0 if line else _by_shape(rows)
    if not line and max(known) > known[position] and (max(known) > 1 or known.index(1) < position):
        position = known.index(max(known))
    number, cells = rows[position]
    below = [other for _, other in rows[position + 1 :] if not is_comment(other)]
    fitting = sum(1 if len(other) == len(cells) else 0.5 * (1 < extent(other) <= len(cells)) for other in below)
    return Header(number, cells, known[position], len(below), fitting)


def find_layout(
    text: str, path: Path, knows: Knows | None = None, delimiter: str | None = None, line: int | None = None
) -> tuple[str, Header] | None:
    """The delimiter and the header, or None for an empty file."""
    if declared := re.match(r'"?sep=([;,|\t])"?[;,\t]*(?=[\r\n])', text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    present = [mark for mark in DELIMITERS if mark in text[:MAX_LINE_LENGTH]]
    layouts = []
    for mark in [delimiter] if delimiter else [*present, ONE_COLUMN]:
        sample = list(islice(split_rows(text, mark, path), ROWS_SEARCHED + (line or 0)))
        header = find_header(sample, knows, line)
        if header and (delimiter or mark == ONE_COLUMN or _splits(header)):
            layouts.append((mark, header))
    return max(layouts, key=_merit, default=None)


def _splits(header: Header) -> bool:
    """False where the delimiter is really a decimal comma, or absent from the header."""
    return len(header.cells) > 1 and not all(holds_values([cell]) for cell in header.cells)


def _merit(layout: tuple[str, Header]) -> tuple[bool, int, float]:
    mark, header = layout
    if mark == ONE_COLUMN:
        return False, header.known, 0
    return header.fitting >= 0.3 * header.below and (header.below > 0 or header.line == 1), header.known, header.fitting
