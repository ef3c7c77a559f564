"""How an extract is stored: Parquet, whole vessels to a row group, with its label and account in the footer.

An extract may be all that is left of a raw file. A change here raises FORMAT, and keeps the earlier ones readable.
"""

import base64
import json
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from searoom.errors import InputError
from searoom.readers.ais import spool
from searoom.readers.ais.arrays import text_array, to_arrow, to_numpy
from searoom.readers.ais.reports import MOTION, PARTICULARS, STEADY, Records, Rejections
from searoom.readers.base import Reading

FORMAT = 1
_LABEL, _ACCOUNT = b"searoom_extract", b"searoom_account"
# As in RECORD, whose units they have. An unknown number is NaN.
_NUMBERS = {"mmsi": "i4", "time": "i8", "lon": "f8", "lat": "f8", "line": "i8", "role": "u1", "resumes": "u1"}
_NUMBERS |= dict.fromkeys((*MOTION, *PARTICULARS), "f4")
_TYPES = {name: pa.from_numpy_dtype(np.dtype(kind)) for name, kind in _NUMBERS.items()}
_SCHEMA = pa.schema(_TYPES | {"time": pa.timestamp("ms", "UTC"), "name": pa.string()})
_RISING = ("time", "line")


@dataclass(frozen=True)
class Label:
    """What an extract is of, and how it was made."""

    raw_sha256: str
    options: dict[str, Any]
    # Boxes of west, south, east and north. None of them stands for everywhere.
    area: list[list[float]]
    # The modules that read the file, and the hash of their code and libraries.
    formats: list[str]
    code_sha256: str
    format: int = FORMAT


@dataclass
class Account:
    """Of all the raw file's rows, kept or not. The reading's warnings lack the file's name."""

    reading: Reading = field(default_factory=lambda: Reading(""))
    rejections: Rejections = field(default_factory=Rejections)
    unreadable: Rejections = field(default_factory=Rejections)
    # The names of an archive's files.
    members: list[str] = field(default_factory=list)
    # The columns of the tables of activity and of extent.
    activity: list[list[int]] = field(default_factory=list)
    cells: list[list[float]] = field(default_factory=list)


class Vessels(NamedTuple):
    """The records of some whole vessels, each vessel's in order of time. Their `name` indexes `names`, or is -1."""

    columns: dict[str, np.ndarray]
    names: pa.Array


class Writer(ExitStack):
    def __init__(self, path: Path, profiles: np.ndarray, names: pa.Array) -> None:
        super().__init__()
        self._profiles = {name: np.ascontiguousarray(profiles[name]) for name in STEADY}
        self._names, self._waiting = names, list[Records]()
        self._writer = pq.ParquetWriter(
            self.enter_context(path.open("wb")),
            _SCHEMA,
            compression="zstd",
            use_dictionary=["name"],
            column_encoding=dict.fromkeys(_RISING, "DELTA_BINARY_PACKED"),
            write_statistics=False,
        )
        self.enter_context(self._writer)

    def add(self, records: Records) -> None:
        self._waiting.append(records)
        if 2 * sum(len(records["line"]) for records in self._waiting) >= spool.GROUP_ROWS:
            self._flush()

    def _flush(self) -> None:
        waiting, self._waiting = self._waiting, []
        if not any(len(records["line"]) for records in waiting):
            return
        columns = {name: np.concatenate([records[name] for records in waiting]) for name in waiting[0]}
        profile = columns["profile"].astype(np.intp)
        columns |= {name: values.take(profile) for name, values in self._profiles.items()}
        arrays = [to_arrow(columns[name], _SCHEMA.field(name).type) for name in _NUMBERS]
        arrays.append(self._names.take(to_arrow(columns["name"], valid=columns["name"] >= 0)))
        self._writer.write_table(pa.Table.from_arrays(arrays, schema=_SCHEMA), len(profile))

    def finish(self, label: Label, account: Account) -> None:
        self._flush()
        entered = {name: vars(getattr(account, name)) for name in ("rejections", "unreadable")}
        text = json.dumps(vars(account) | entered | {"reading": asdict(account.reading)})
        packed = base64.b64encode(zlib.compress(text.encode(), 1))
        self._writer.add_key_value_metadata({_LABEL: json.dumps(asdict(label)), _ACCOUNT: packed})


def _footer(path: Path) -> dict[bytes, bytes]:
    with path.open("rb") as file:
        return dict(pq.read_metadata(file).metadata or {})


def read_label(path: Path) -> Label:
    try:
        stored = json.loads(_footer(path)[_LABEL])
        if stored["format"] <= FORMAT:
            return Label(**stored)
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError("this extract is damaged", file=path) from None
    raise InputError("this extract was written by a newer searoom; upgrade to read it", file=path)


def read_account(path: Path) -> Account:
    stored = json.loads(zlib.decompress(base64.b64decode(_footer(path)[_ACCOUNT])))
    for name in ("rejections", "unreadable"):
        stored[name] = Rejections(Counter(stored[name]["counts"]), stored[name]["lines"])
    return Account(**stored | {"reading": Reading(**stored["reading"])})


def read_vessels(path: Path) -> Iterator[Vessels]:
    with path.open("rb") as file:
        stored = pq.ParquetFile(file, read_dictionary=["name"])
        for group in range(stored.num_row_groups):
            table = stored.read_row_group(group, use_threads=False).combine_chunks()
            columns = {name: to_numpy(table[name].chunk(0), kind) for name, kind in _NUMBERS.items()}
            names = table["name"].chunk(0)
            columns["name"] = to_numpy(names.indices, np.int32, -1)
            yield Vessels(columns, names.dictionary if len(names.dictionary) else text_array([""]))
