"""Sorting a file's records by vessel and time in bounded memory."""

from collections.abc import Iterator
from itertools import pairwise
from typing import IO

import numpy as np

from searoom.readers.ais.reports import RECORD

_BUCKETS = 251
GROUP_ROWS = 250_000
_RAW = np.dtype((np.void, RECORD.itemsize))


def bucket_of(mmsi: np.ndarray) -> np.ndarray:
    return (mmsi.astype(np.int32) % _BUCKETS).astype(np.uint8)


class Spool:
    """Batches in a scratch file, each in order of bucket, so that all of a vessel's records can be read together."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._rows = file, 0
        # For each batch, the row at which each bucket starts, and its last row.
        self._bounds: list[np.ndarray] = []

    def add(self, records: np.ndarray, buckets: np.ndarray) -> None:
        self._file.write(records.view(np.uint8).data)
        self._bounds.append(self._rows + np.searchsorted(buckets, np.arange(_BUCKETS + 1)))
        self._rows += len(records)

    def groups(self) -> Iterator[np.ndarray]:
        """The records of some whole vessels at a time, each vessel's in the order of the file."""
        if not self._rows:
            return
        bounds = np.array(self._bounds)
        before = bounds.sum(axis=0) - bounds[:, 0].sum()
        cuts = np.unique([*np.unique(before // GROUP_ROWS, return_index=True)[1], _BUCKETS])
        for first, last in pairwise(cuts):
            records, filled = np.empty(before[last] - before[first], RECORD), 0
            for start, end in bounds[:, [first, last]].tolist():
                self._file.seek(start * RECORD.itemsize)
                self._file.readinto(records[filled : filled + end - start].view(np.uint8))  # type: ignore[attr-defined]
                filled += end - start
            if filled:
                yield records


def take(records: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`records[rows]`, copied whole and not field by field."""
    return records.view(_RAW).take(rows).view(RECORD)


def in_order(records: np.ndarray) -> np.ndarray:
    """The records by vessel and time; those that tie stay in the order given."""
    # Sorting plain numbers is several times quicker than finding an order, so each carries its row.
    keys = np.sort(records["mmsi"].astype(np.int64) << 32 | np.arange(len(records)))
    records, mmsi = take(records, keys & 0xFFFFFFFF), keys >> 32
    # Most files are in order of time, and need no more.
    time = records["time"]
    new_vessel = np.diff(mmsi, prepend=mmsi[:1]) != 0
    if np.any((np.diff(time) < 0) & ~new_vessel[1:]):
        # Times before 2100 take 42 bits, which leaves room for two million vessels in a group.
        return take(records, np.argsort(np.cumsum(new_vessel) << 42 | time, kind="stable"))
    return records
