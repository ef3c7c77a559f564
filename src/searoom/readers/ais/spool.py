"""Sorting a file's records by vessel and time in bounded memory."""

import os
from collections.abc import Iterator
from itertools import pairwise
from typing import IO

import numpy as np

from searoom.readers.ais.reports import RECORD, Records
from searoom.stats.runs import starts

_BUCKETS = 251
GROUP_ROWS = 250_000
_WIDTHS = {name: np.dtype(kind).itemsize for name, kind in RECORD.items()}


def bucket_of(mmsi: np.ndarray) -> np.ndarray:
    return (mmsi.astype(np.int32) % _BUCKETS).astype(np.uint8)


class Spool:
    """Batches in a scratch file, each in order of bucket, so that all of a vessel's records can be read together."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        # For each batch: where its columns start in the file; and the row at which each bucket starts, and its last.
        self._places: list[int] = []
        self._bounds: list[np.ndarray] = []

    def add(self, records: Records, buckets: np.ndarray) -> None:
        self._places.append(self._file.tell())
        for name in RECORD:
            self._file.write(records[name].data)
        self._bounds.append(np.append(np.searchsorted(buckets, np.arange(_BUCKETS, dtype=np.uint8)), len(buckets)))

    def groups(self) -> Iterator[Records]:
        """The records of some whole vessels at a time, each vessel's in the order of the file."""
        self._file.flush()
        bounds = np.array(self._bounds)
        before = bounds.sum(axis=0)
        cuts = np.unique([*np.unique(before // GROUP_ROWS, return_index=True)[1], _BUCKETS])
        for first, last in pairwise(cuts):
            if count := before[last] - before[first]:
                yield self._read(bounds[:, [first, last, -1]].tolist(), count)

    def _read(self, spans: list[list[int]], count: int) -> Records:
        records, filled = {name: np.empty(count, kind) for name, kind in RECORD.items()}, 0
        for place, (start, end, rows) in zip(self._places, spans, strict=True):
            for name, width in _WIDTHS.items() if end > start else ():
                os.preadv(
                    self._file.fileno(), [records[name][filled : filled + end - start].data], place + start * width
                )
                place += rows * width
            filled += end - start
        return records


def in_order(records: Records) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The order by vessel and time, with those two in it. Records that tie stay in the order given."""
    # Sorting plain numbers is several times quicker than finding an order, so each carries its row.
    keys = records["mmsi"].astype(np.int64)
    keys <<= 32
    keys |= np.arange(len(keys))
    keys.sort()
    order, mmsi = keys & 0xFFFFFFFF, (keys >> 32).astype(np.int32)
    time, new_vessel = records["time"].take(order), starts(mmsi)
    # Most files are in order of time, and need no more.
    if np.any((time[1:] < time[:-1]) & ~new_vessel[1:]):
        # Times before 2100 take 42 bits, which leaves room for two million vessels in a group.
        by_time = np.argsort(np.cumsum(new_vessel) << 42 | time, kind="stable")
        order, time = order[by_time], time[by_time]
    return order, mmsi, time
