"""What a report says of its vessel seldom changes, so a record holds only the number of that profile."""

import threading

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from searoom.readers.ais.arrays import text_array, to_numpy
from searoom.readers.ais.reports import STEADY, Batch

# Unknown is NaN, or -1 for the index of a name.
PROFILE = np.dtype([(name, "i4" if name == "name" else "f4") for name in STEADY])
_BYTES = pa.binary(PROFILE.itemsize)


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of each row among the distinct rows, and those, in the order in which they are met."""
    encoded = pa.Array.from_buffers(_BYTES, len(rows), [None, pa.py_buffer(rows.view(np.uint8))]).dictionary_encode()
    return to_numpy(encoded.indices, np.int32), to_numpy(encoded.dictionary, PROFILE)


class Profiles:
    """Those of one file. Their numbers depend on the order in which threads come, so none is ever stored."""

    def __init__(self) -> None:
        self.table = np.empty(0, PROFILE)
        # The names met so far keep their numbers, and the empty one stays first.
        self._names, self._lock = text_array([""]), threading.Lock()

    def names(self) -> pa.Array:
        return pc.replace_substring_regex(self._names[1:], r"[\p{Cc}\pZ]", " ")

    def number(self, batch: Batch) -> None:
        """Replace a batch's steady columns by the column `profile`."""
        if "profile" in batch.columns:
            return
        rows = np.empty(len(batch.columns["line"]), PROFILE)
        for name in STEADY:
            rows[name] = batch.columns.pop(name, -1 if name == "name" else np.nan)
        index, rows = _distinct(rows)
        rows = rows.copy()
        with self._lock:
            if batch.names is not None:
                merged = pa.concat_arrays([self._names, batch.names]).dictionary_encode()
                names = to_numpy(merged.indices, np.int32)[len(self._names) :] - 1
                self._names, rows["name"] = merged.dictionary, np.append(names, -1)[rows["name"]]
            known = len(self.table)
            numbers, self.table = _distinct(np.concatenate([self.table, rows]))
        batch.columns["profile"] = numbers[known:][index]
