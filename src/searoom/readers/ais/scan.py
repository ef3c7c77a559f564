"""The quick way through MarineCadastre's CSV.

Its lines begin with the vessel, the time, the position and the motion, and these cells are parsed. The rest of a line,
its tail, describes the vessel and is the same again and again, so each different tail is parsed once. Whatever is
unusual is left to the ordinary parser, a line or a block at a time, and the outcome is always what that would give.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from searoom.errors import InputError
from searoom.readers.ais.arrays import to_arrow, to_numpy
from searoom.readers.ais.blocks import Block, line_feeds
from searoom.readers.ais.cells import Converter
from searoom.readers.ais.columns import MARINECADASTRE
from searoom.readers.ais.profiles import Profiles
from searoom.readers.ais.reports import MOTION, STEADY, Batch

_NEEDED = ("mmsi", "time", "lon", "lat")
_VARYING = (*_NEEDED, *(name for name in MOTION if name not in STEADY))
# Bytes that stay in the processor's cache. A multiple of 8.
_PIECE = 2**18
# Cells that are looked for among 64 bytes. A line with longer ones is odd.
_CELLS_IN_A_WORD = 4
_MOST_TAILS = 200_000
# In place of a profile, for a line that the ordinary parser must read.
_ODD = -1


def leading_fields(converter: Converter, types: dict[str, pa.DataType]) -> list[str]:
    """The fields that begin each line, in order. Empty if the file cannot be scanned."""
    position = converter.columns.position
    fields = sorted(position.keys() & _VARYING, key=position.__getitem__)
    plain = converter.columns.agency == MARINECADASTRE and not converter.mixed and converter.decimal == "point"
    leading = [position[name] for name in fields] == list(range(len(fields))) and {*_NEEDED} <= {*fields} <= {*types}
    has_tail = len(converter.columns.headers) > len(fields) and position.keys() <= {*_VARYING, *STEADY}
    return fields if plain and leading and has_tail else []


def _words(bits: np.ndarray, place: np.ndarray) -> np.ndarray:
    """The 64 bits from each place on, the first of them lowest."""
    index, shift = place >> 6, (place & 63).view(np.uint64)
    return bits.take(index, mode="clip") >> shift | bits[1:].take(index, mode="clip") << 64 - shift


def _cell_starts(
    text: np.ndarray, first: np.ndarray, delimiter: int, cells: int
) -> tuple[list[np.ndarray], np.ndarray]:
    """Where each line's first `cells` cells and its tail start, and whether all those were found."""
    bits = np.zeros(len(text) // 64 * 8 + 32, np.uint8)
    for at in range(0, len(text), _PIECE):
        packed = np.packbits(text[at : at + _PIECE] == delimiter, bitorder="little")
        bits[at // 8 : at // 8 + len(packed)] = packed
    starts, found = [first], np.ones(len(first), bool)
    for cell in range(cells):
        if cell % _CELLS_IN_A_WORD == 0:
            origin = starts[-1]
            word = _words(bits.view("<u8"), origin)
        found &= word != 0
        less = word - np.uint64(1)
        starts.append(origin + np.bitwise_count(word ^ less))
        word &= less
    return starts, found


def _slices(data: pa.Buffer, start: np.ndarray, end: np.ndarray, kind: pa.DataType) -> pa.Array:
    """Parts of `data`, uncopied, at the even places of an array. What lies between them is null, as is a blank text."""
    offsets = np.empty(2 * len(start) + 1, np.int32)
    offsets[:-1:2], offsets[1::2], offsets[-1] = start, end, end[-1]
    valid = (end > start) | (kind == pa.binary())
    bits = np.packbits(valid.astype("<u2").view(np.uint8), bitorder="little")
    return pa.Array.from_buffers(kind, 2 * len(start), [pa.py_buffer(bits), pa.py_buffer(offsets), data])


def _parsed(data: pa.Buffer, start: np.ndarray, end: np.ndarray, kind: pa.DataType) -> pa.Array:
    """Raises ArrowInvalid unless every cell is of that kind, or blank."""
    parsed, filled = _slices(data, start, end, pa.string()).cast(kind), end > start
    values = np.frombuffer(parsed.buffers()[1], f"i{kind.byte_width}", len(parsed))[::2]
    return to_arrow(values, kind, None if filled.all() else filled)


def _lines(data: pa.Buffer, feeds: np.ndarray, chosen: np.ndarray) -> memoryview:
    offsets = pa.py_buffer(np.append(0, feeds + 1).astype(np.int32))
    lines = pa.Array.from_buffers(pa.binary(), len(feeds), [None, offsets, data]).take(to_arrow(chosen))
    return memoryview(lines.buffers()[2])[: pc.sum(pc.binary_length(lines)).as_py()]


@dataclass
class Scanner:
    converter: Converter
    fields: list[str]
    types: dict[str, pa.DataType]
    delimiter: str
    profiles: Profiles
    # The cells of sound lines, or else ArrowInvalid; and the ordinary parser.
    split: Callable[[memoryview], dict[str, pa.Array]]
    ordinary: Callable[[Block], Batch]
    # The tails met so far, and the profile of each.
    _known: tuple[pa.Array, np.ndarray] = (pa.nulls(0, pa.binary()), np.empty(0, np.int32))
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def read(self, block: Block) -> Batch:
        try:
            batch = self._scan(block) if block.lines else None
        except (pa.ArrowInvalid, InputError):
            batch = None
        return batch or self.ordinary(block)

    def _scan(self, block: Block) -> Batch | None:
        data = pa.py_buffer(block.data)
        text = np.frombuffer(data, np.uint8)
        feeds = line_feeds(block.data) if block.feeds is None else block.feeds
        starts, sound = _cell_starts(text, np.append(0, feeds[:-1] + 1), ord(self.delimiter), len(self.fields))
        # A repeated header or a comment begins with no digit.
        sound &= (starts[-1] <= feeds) & (text.take(starts[0]) - ord("0") < 10)
        sound &= starts[self.fields.index("mmsi") + 1] - starts[self.fields.index("mmsi")] > 1
        if len(rows := np.flatnonzero(sound)) < len(sound):
            starts = [start[rows] for start in starts]
        if not len(rows) or (profile := self._profiles_of(data, feeds, rows, starts[-1])) is None:
            return None
        if len(plain := np.flatnonzero(profile != _ODD)) < len(rows):
            starts, rows, profile = [start[plain] for start in starts], rows[plain], profile[plain]
        if not len(rows):
            return None
        cells = {}
        for name, start, following in zip(self.fields, starts, starts[1:], strict=False):
            cells[name] = _parsed(data, start, following - 1, self.types[name])
        batch = self.converter.batch(cells, rows + block.first_line)
        batch.columns["profile"] = profile
        if len(rows) == block.lines:
            return batch
        odd = np.delete(np.arange(block.lines), rows)
        rest = self.ordinary(Block(_lines(data, feeds, odd), 0, len(odd)))
        return self._joined(batch, rest, odd + block.first_line)

    def _profiles_of(self, data: pa.Buffer, feeds: np.ndarray, rows: np.ndarray, at: np.ndarray) -> np.ndarray | None:
        """Of the lines `rows`, whose tails start `at`. None if a tail has anything that must be accounted for."""
        tails = _slices(data, at, feeds[rows], pa.binary())
        known, numbers = self._known
        index = to_numpy(pc.index_in(tails, known, skip_nulls=True), np.int32, -1)[::2]
        profile = np.append(numbers, np.int32(_ODD))[index]
        if not len(new := np.flatnonzero(index < 0)):
            return profile
        encoded = tails.take(to_arrow(2 * new)).dictionary_encode()
        which, texts = to_numpy(encoded.indices, np.int32), encoded.dictionary
        delimiters = to_numpy(pc.count_substring(texts, self.delimiter), np.int32)
        quotes = to_numpy(pc.count_substring(texts, '"'), np.int32)
        plain = (delimiters == len(self.converter.columns.headers) - len(self.fields) - 1) & (quotes == 0)
        found = np.full(len(texts), _ODD, np.int32)
        if len(examples := rows[new[np.unique(which, return_index=True)[1][plain]]]):
            cells = self.split(_lines(data, feeds, examples))
            if len(cells["mmsi"]) != len(examples):
                return None
            batch = self.converter.batch(cells, examples)
            if batch.unreadable.counts or batch.not_vessel is not None:
                return None
            self.profiles.number(batch)
            found[plain] = batch.columns["profile"]
        with self._lock:
            known, numbers = self._known
            if len(known) < _MOST_TAILS:
                self._known = pa.concat_arrays([known, texts]), np.append(numbers, found)
        profile[new] = found[which]
        return profile

    def _joined(self, batch: Batch, rest: Batch, lines: np.ndarray) -> Batch:
        """`rest` holds the odd lines, numbered from 0, and `lines` their true numbers."""
        self.profiles.number(rest)
        rest.columns["line"] = lines[rest.columns["line"]]
        for entered in (rest.rejections, rest.unreadable):
            entered.lines = {reason: lines[some].tolist() for reason, some in entered.lines.items()}
        order = np.argsort(np.append(batch.columns["line"], rest.columns["line"]), kind="stable")
        if rest.not_vessel is not None:
            rest.not_vessel = np.append(np.zeros(batch.rows_read, bool), rest.not_vessel)[order]
        rest.columns = {name: np.append(values, rest.columns[name])[order] for name, values in batch.columns.items()}
        rest.rows_read += batch.rows_read
        return rest
