"""An AIS file, by way of its extract, to the folder of Parquet tables that a study's gates and areas need."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from searoom.readers.ais import store
from searoom.readers.ais.arrays import to_arrow
from searoom.readers.ais.extract import extract
from searoom.readers.ais.extract_file import read_account, read_vessels
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.regions import boxes_of
from searoom.readers.ais.reports import FAR_AWAY, place
from searoom.readers.ais.workers import in_parallel
from searoom.readers.base import Needs, Reading


def ingest(path: Path, options: AisOptions, needs: Needs, folder: Path) -> Reading:
    """Write what `needs` asks for of the file into `folder`, keeping no extract."""
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder) as scratch:
        extract(path, options, boxes_of(needs), extracted := Path(scratch, "extract"))
        return select(extracted, path.name, needs, folder)


def select(extracted: Path, name: str, needs: Needs, folder: Path) -> Reading:
    """The same from an extract whose area covers `needs`. `name` is the raw file's."""
    account = read_account(extracted)
    reading = account.reading
    dictionary = ["mmsi", "name", *store.MEASURES.values()]
    with (
        (folder / store.FIXES).open("wb") as file,
        pq.ParquetWriter(file, store.SCHEMA, use_dictionary=dictionary, write_statistics=False) as writer,
    ):
        for kept in in_parallel(partial(store.choose, needs=needs), read_vessels(extracted)):
            writer.write_table(kept.fixes)
            reading.rows_kept += len(kept.fixes)
            account.rejections.add(FAR_AWAY, kept.left_out)
    _save(folder / store.ACTIVITY, ["hour", "vessels", "new_vessels", "first_ms", "last_ms"], account.activity, "i8")
    _save(folder / store.EXTENT, ["lon_deg", "lat_deg"], account.cells, "f8")
    account.rejections.enter(reading)
    reading.warnings += [
        f"{count:,} cells of {field.replace('_', ' ')} could not be read and count as unknown "
        f"(first on line {' of '.join(map(str, filter(None, place(lines[0], account.members))))})."
        for field, count in sorted(account.unreadable.counts.items())
        if field not in store.unneeded(needs) and (lines := account.unreadable.lines[field])
    ]
    reading.warnings = [f"{name}: {warning}" for warning in reading.warnings]
    if account.members:
        _place_samples(reading, account.members)
    return reading


def _place_samples(reading: Reading, members: list[str]) -> None:
    """Keep, for each reason, the sample lines of the first of an archive's files that has any."""
    for reason, lines in reading.sample_lines.items():
        places = [place(line, members) for line in lines]
        reading.facts.setdefault("sample_members", {})[reason] = places[0][1]
        reading.sample_lines[reason] = [line for line, member in places if member == places[0][1]]


def _save(path: Path, names: list[str], columns: list[list[Any]], dtype: str) -> None:
    arrays = [to_arrow(np.array(values, dtype)) for values in columns]
    with path.open("wb") as file:
        pq.write_table(pa.Table.from_arrays(arrays, names, metadata=store.FORMAT), file)
