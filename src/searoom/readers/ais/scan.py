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
from searoom.readers.ais.blocks import Block
from searoom.readers.ais.cells import Converter
from searoom.readers.ais.columns import MARINECADASTRE
from searoom.readers.ais.profiles import Profiles
from searoom.readers.ais.reports import MOTION, STEADY, Batch

_NEEDED = ("mmsi", "time", "lon", "lat")
_VARYING = (*_NEEDED, *(name for name in MOTION if name not in STEADY))
# Bytes that stay in the processor's cache. A multiple of 8.
_PIECE = 2**18
# One word of bits covers at least 57 bytes, which is room for this many cells.
_CELLS_IN_A_WORD = 3
_MOST_TAILS = 200_000
# In place of a profile, for a line that the ordinary parser must read.
_ODD = -1


def leading_fields(converter: Converter, types: dict[str, pa.DataType]) -> list[str]:
    """The fields that begin each line, in order. None if the file cannot be scanned."""
    position = converter.columns.position
    fields = sorted(position.keys() & _VARYING, key=position.__getitem__)
    plain = converter.columns.agency == MARINECADASTRE and not converter.mixed and converter.decimal == "point"
    leading = [position[name] for name in fields] == list(range(len(fields))) and {*_NEEDED} <= {*fields} <= {*types}
    has_tail = len(converter.columns.headers) > len(fields) and position.keys() <= {*_VARYING, *STEADY}
    return fields if plain and leading and has_tail else []


def _marks(data: np.ndarray, delimiter: int) -> tuple[np.ndarray, np.ndarray]:
    """Where the line feeds are; and for every eighth byte, a word with a bit for each delimiter from there on."""
    feeds, bits = [], np.zeros(len(data) // 8 + 128, np.uint8)
    for at in range(0, len(data), _PIECE):
        piece = data[at : at + _PIECE]
        feeds.append(np.flatnonzero(piece == 10) + at)
        packed = np.packbits(piece == delimiter, bitorder="little")
        bits[at // 8 : at // 8 + len(packed)] = packed
    return np.concatenate(feeds), np.ndarray(len(bits) - 7, "<u8", bits, strides=(1,))


def _cell_starts(first: np.ndarray, words: np.ndarray, cells: int) -> tuple[list[np.ndarray], np.ndarray]:
    """Where each line's first `cells` cells and its tail start, and whether all those were found."""
    starts, found = [first], np.ones(len(first), bool)
    for cell in range(cells):
        if cell % _CELLS_IN_A_WORD == 0:
            origin = starts[-1]
            word = words[origin >> 3] >> (origin & 7).view(np.uint64)
        found &= word != 0
        less = word - np.uint64(1)
        starts.append(origin + np.bitwise_count(word ^ less))
        word &= less
    return starts, found


def _slices(data: pa.Buffer, start: np.ndarray, end: np.ndarray, kind: pa.DataType, valid: np.ndarray) -> pa.Array:
    """Parts of `data`, uncopied, at the even places of an array. What lies between them is null."""
    offsets = np.empty(2 * len(start) + 1, np.int32)
    offsets[:-1:2], offsets[1::2], offsets[-1] = start, end, end[-1]
    bits = np.packbits(valid.astype("<u2").view(np.uint8), bitorder="little")
    return pa.Array.from_buffers(kind, 2 * len(start), [pa.py_buffer(bits), pa.py_buffer(offsets), data])


def _every_other(array: pa.Array, valid: np.ndarray) -> pa.Array:
    values = np.frombuffer(array.buffers()[1], f"i{array.type.byte_width}", len(array))[::2]
    return to_arrow(values, array.type, None if valid.all() else valid)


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
        feeds, words = _marks(np.frombuffer(data, np.uint8), ord(self.delimiter))
        starts, sound = _cell_starts(np.append(0, feeds[:-1] + 1), words, len(self.fields))
        # A repeated header or a comment begins with no digit.
        sound &= (starts[-1] <= feeds) & (np.frombuffer(data, np.uint8)[starts[0]] - ord("0") < 10)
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
            filled = following - start > 1
            text = _slices(data, start, following - 1, pa.string(), filled)
            cells[name] = _every_other(text.cast(self.types[name]), filled)
        batch = self.converter.batch(cells, rows + block.first_line)
        batch.columns["profile"] = profile
        if len(rows) == block.lines:
            return batch
        odd = np.delete(np.arange(block.lines), rows)
        rest = self.ordinary(Block(_lines(data, feeds, odd), 0, len(odd)))
        return self._joined(batch, rest, odd + block.first_line)

    def _profiles_of(self, data: pa.Buffer, feeds: np.ndarray, rows: np.ndarray, at: np.ndarray) -> np.ndarray | None:
        """Of the lines `rows`, whose tails start `at`. None if a tail has anything that must be accounted for."""
        tails = _slices(data, at, feeds[rows], pa.binary(), np.ones(len(rows), bool))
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
