"""One AIS file to a folder of Parquet tables, in bounded memory.

Blocks of the file are parsed and screened, spooled to a scratch file by vessel, and then sorted and thinned some
vessels at a time. Block and group sizes are fixed, so the bytes written do not depend on the number of threads.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from copy import deepcopy
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from searoom.errors import InputError
from searoom.readers.ais import store
from searoom.readers.ais.arrays import text_array, to_arrow, to_numpy
from searoom.readers.ais.formats import open_file
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reports import Batch, Parsing, Rejections, as_records, screen
from searoom.readers.ais.spool import Spool, bucket_of, take
from searoom.readers.ais.workers import in_parallel, sorted_batches
from searoom.readers.base import Needs, Reading

if TYPE_CHECKING:
    import pandas as pd


def ingest(path: Path, options: AisOptions, needs: Needs, folder: Path) -> Reading:
    """Write what `needs` asks for of the file into `folder`."""
    return ingest_many(path, options, [(needs, folder)])[0]


def ingest_many(path: Path, options: AisOptions, targets: Sequence[tuple[Needs, Path]]) -> list[Reading]:
    """`ingest` for each target, with one parse of the file."""
    for _, folder in targets:
        folder.mkdir(parents=True, exist_ok=True)
    unneeded = [store.unneeded(needs) for needs, _ in targets]
    # Having freed one large buffer, glibc reuses smaller ones and stops paging each in afresh: a tenth of the time.
    np.empty(31 * 2**20, np.uint8)
    # Beside the results, because the system's temporary folder is often small, or held in memory.
    with TemporaryFile(dir=targets[0][1]) as scratch:
        spool = Spool(scratch)
        with open_file(path, options, set.intersection(*unneeded), targets[0][1]) as parsing:
            reading, rejections, unreadable, names = _parse(parsing, spool, path)
        reading.idle(path, options, parsing.unused_options, f"the file is {parsing.format}")
        for name, reason in parsing.account.idle_options.items():
            reading.idle(path, options, [name], reason)
        readings = _write(spool, names, targets, reading, rejections)
    for reading, skipped in zip(readings, unneeded, strict=True):
        reading.warnings += [
            f"{path.name}: {count:,} cells of {field.replace('_', ' ')} could not be read and count as unknown "
            f"(first on line {' of '.join(map(str, filter(None, parsing.place(lines[0]))))})."
            for field, count in sorted(unreadable.counts.items())
            if field not in skipped and (lines := unreadable.lines[field])
        ]
        if parsing.members:
            _place_samples(reading, parsing)
    return readings


def _place_samples(reading: Reading, parsing: Parsing) -> None:
    """Keep, for each reason, the sample lines of the first of an archive's files that has any."""
    for reason, lines in reading.sample_lines.items():
        places = [parsing.place(line) for line in lines]
        reading.facts.setdefault("sample_members", {})[reason] = places[0][1]
        reading.sample_lines[reason] = [line for line, member in places if member == places[0][1]]


def rows(path: Path, options: AisOptions) -> Iterator["pd.DataFrame"]:
    """The clean table in the order of the file, a chunk at a time."""
    import pandas as pd

    with TemporaryDirectory(prefix="searoom-") as folder:
        ingest(path, options, Needs(), Path(folder)).check(path, options)
        columns = "* EXCLUDE (line, away_until)"
        with sorted_batches([Path(folder) / store.FIXES], "line, mmsi, time, lon_deg, lat_deg", columns) as batches:
            for batch in batches:
                frame = batch.to_pandas(types_mapper={pa.int32(): pd.Int64Dtype()}.get)
                yield frame.assign(time=frame["time"].dt.tz_convert("UTC"))


def _prepare(task: Callable[[], Batch]) -> tuple[Batch, np.ndarray, np.ndarray]:
    batch = task()
    usable = screen(batch)
    buckets = bucket_of(batch.columns["mmsi"][usable])
    order = np.argsort(buckets, kind="stable")
    records = take(as_records(batch), usable[order])
    batch.columns = {}
    return batch, records, buckets[order]


def _parse(parsing: Parsing, spool: Spool, path: Path) -> tuple[Reading, Rejections, Rejections, pa.Array]:
    reading, rejections, unreadable = Reading(""), Rejections(), Rejections()
    tallies: Counter[tuple[str, ...]] = Counter()
    names = text_array([""])
    for batch, records, buckets in in_parallel(_prepare, parsing.tasks):
        if batch.names is not None:
            # The names met so far keep their numbers, and the empty one stays first.
            merged = pa.concat_arrays([names, batch.names]).dictionary_encode()
            index = to_numpy(merged.indices, np.int32)[len(names) :] - 1
            names, records["name"] = merged.dictionary, np.append(index, -1)[records["name"]]
        spool.add(records, buckets)
        reading.rows_read += batch.rows_read
        rejections.merge(batch.rejections)
        unreadable.merge(batch.unreadable)
        tallies.update(batch.tallies)
    if not reading.rows_read:
        raise InputError("the file has no rows of AIS", file=path)
    reading.format, reading.facts = parsing.format, dict(parsing.facts)
    reading.add_columns(parsing.account)
    for (name, *within), count in sorted((+tallies).items()):
        reading.facts[name] = reading.facts.get(name, {}) | {within[0]: count} if within else count
    doubts = (warning for some in (*parsing.warnings, parsing.account.warnings) for warning in sorted(some))
    reading.warnings = [f"{path.name}: {warning}." for warning in dict.fromkeys(doubts)]
    return reading, rejections, unreadable, pc.replace_substring_regex(names[1:], r"[\p{Cc}\pZ]", " ")


def _write(
    spool: Spool, names: pa.Array, targets: Sequence[tuple[Needs, Path]], common: Reading, rejected: Rejections
) -> list[Reading]:
    wanted = [needs for needs, _ in targets]
    kept, rejections = [0] * len(targets), [deepcopy(rejected) for _ in targets]
    vessels, bounds = 0, []
    activity, cells = np.empty((0, 5), np.int64), np.empty(0, complex)
    with ExitStack() as stack:
        writers = [
            stack.enter_context(
                pq.ParquetWriter(
                    stack.enter_context((folder / store.FIXES).open("wb")),
                    store.SCHEMA,
                    use_dictionary=["mmsi", "name", *store.MEASURES.values()],
                    write_statistics=False,
                )
            )
            for _, folder in targets
        ]
        for group in in_parallel(partial(store.digest, names=names, wanted=wanted), spool.groups()):
            for index, part in enumerate(group.kept):
                writers[index].write_table(part.fixes)
                kept[index] += len(part.fixes)
                rejections[index].merge(part.rejections)
            vessels += group.vessels
            bounds += [group.bounds] if group.bounds else []
            activity = store.sum_activity(np.concatenate([activity, group.activity]))
            cells = np.union1d(cells, group.cells[:, 0] + 1j * group.cells[:, 1])

    facts: dict[str, Any] = {"vessels": vessels}
    if bounds:
        least, most = np.min(bounds, axis=0).tolist(), np.max(bounds, axis=0).tolist()
        facts |= {"lon": [least[0], most[2]], "lat": [least[1], most[3]]}
        common.period = [_iso(activity[0, 3]), _iso(activity[-1, 4])]
    common.facts = facts | common.facts
    readings = []
    for (_, folder), count, reasons in zip(targets, kept, rejections, strict=True):
        _save(folder / store.ACTIVITY, ["hour", "vessels", "new_vessels", "first_ms", "last_ms"], activity.T)
        _save(folder / store.EXTENT, ["lon_deg", "lat_deg"], [cells.real, cells.imag])
        reading = deepcopy(common)
        reading.rows_kept = count
        reasons.enter(reading)
        readings.append(reading)
    return readings


def _iso(milliseconds: int) -> str:
    return f"{np.datetime64(int(milliseconds), 'ms')}".removesuffix(".000") + "Z"


def _save(path: Path, names: list[str], columns: Any) -> None:
    with path.open("wb") as file:
        pq.write_table(
            pa.Table.from_arrays([to_arrow(values) for values in columns], names, metadata=store.FORMAT), file
        )
