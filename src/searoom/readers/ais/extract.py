"""One AIS file to its extract, in bounded memory: a Parquet file of an area's records, with the account of them all.

Blocks of the file are parsed and screened, spooled to a scratch file by vessel, and then sorted and sifted some
vessels at a time. Block and group sizes are fixed, so the bytes written do not depend on the number of threads.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from searoom.errors import InputError
from searoom.geo.boxes import Box
from searoom.readers.ais import spool
from searoom.readers.ais.extract_file import Account, Label, Writer
from searoom.readers.ais.formats import Opening, open_file
from searoom.readers.ais.neighbourhood import sift, sum_activity
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.profiles import Profiles
from searoom.readers.ais.reports import FAR_AWAY, PARTICULARS, REPEATED, Batch, Parsing, Records, as_records, screen
from searoom.readers.ais.workers import in_parallel
from searoom.readers.one_pass import hashing
from searoom.readers.text import compression


def extract(
    path: Path,
    options: AisOptions,
    area: Sequence[Box],
    target: Path,
    code_of: Callable[[list[str]], str] = lambda formats: "",
) -> Label:
    """With no `area`, everything is kept. `code_of` gives the hash of the code that reads some formats."""
    compression(path)  # It words the error of a file that cannot be opened.
    # Having freed one large buffer, glibc reuses smaller ones and stops paging each in afresh: a tenth of the time.
    np.empty(31 * 2**20, np.uint8)
    opening = Opening(options, Profiles())
    # Beside the results, because the system's temporary folder is often small, or held in memory.
    with TemporaryFile(dir=target.parent) as scratch:
        spooled = spool.Spool(scratch)
        with hashing(path) as digest:
            with open_file(path, opening, target.parent) as parsing:
                account = _parse(parsing, opening, spooled, path)
            formats = sorted(opening.formats)
            label = Label(digest(), options.for_reading(), [list(box) for box in area], formats, code_of(formats))
        with Writer(target, opening.profiles.table, opening.profiles.names()) as writer:
            _sift(spooled.groups(), opening.profiles.table, area, writer, account)
            writer.finish(label, account)
    return label


def _prepare(task: Callable[[], Batch], profiles: Profiles) -> tuple[Batch, Records, np.ndarray]:
    batch = task()
    profiles.number(batch)
    usable = screen(batch)
    buckets = spool.bucket_of(batch.columns["mmsi"].take(usable))
    order = np.argsort(buckets, kind="stable")
    records = as_records(batch, usable.take(order))
    batch.columns = {}
    return batch, records, buckets.take(order)


def _parse(parsing: Parsing, opening: Opening, spooled: spool.Spool, path: Path) -> Account:
    account = Account()
    reading, tallies = account.reading, Counter[tuple[str, ...]]()
    for batch, records, buckets in in_parallel(partial(_prepare, profiles=opening.profiles), parsing.tasks):
        spooled.add(records, buckets)
        reading.rows_read += batch.rows_read
        account.rejections.merge(batch.rejections)
        account.unreadable.merge(batch.unreadable)
        tallies.update(batch.tallies)
    if not reading.rows_read:
        raise InputError("the file has no rows of AIS", file=path)
    reading.format, reading.facts, account.members = parsing.format, dict(parsing.facts), parsing.members
    reading.add_columns(parsing.account)
    for (name, *within), count in sorted((+tallies).items()):
        reading.facts[name] = reading.facts.get(name, {}) | {within[0]: count} if within else count
    reading.idle(path, opening.options, parsing.unused_options, f"the file is {parsing.format}")
    for name, reason in parsing.account.idle_options.items():
        reading.idle(path, opening.options, [name], reason)
    # The same bytes may go by another name in another study.
    idle = [warning.removeprefix(f"{path.name}: ") for warning in reading.warnings]
    doubts = (warning for some in (*parsing.warnings, parsing.account.warnings) for warning in sorted(some))
    reading.warnings = [*(f"{warning}." for warning in dict.fromkeys(doubts)), *idle]
    return account


def _sift(
    groups: Iterator[Records], profiles: np.ndarray, area: Sequence[Box], writer: Writer, account: Account
) -> None:
    known = np.zeros(len(profiles), np.uint8)
    for bit, field in enumerate((*PARTICULARS, "name")):
        known[profiles[field] >= 0] |= 1 << bit
    vessels, bounds = 0, []
    activity, cells = np.empty((0, 5), np.int64), np.empty(0, complex)
    for group in in_parallel(partial(sift, known=known, area=area), groups):
        writer.add(group.records)
        account.rejections.add(REPEATED, group.repeats)
        account.rejections.add(FAR_AWAY, group.left_out)
        vessels += group.vessels
        bounds += [group.bounds] if group.bounds else []
        activity = sum_activity(np.concatenate([activity, group.activity]))
        cells = np.union1d(cells, group.cells)
    facts: dict[str, Any] = {"vessels": vessels}
    if bounds:
        least, most = np.min(bounds, axis=0).tolist(), np.max(bounds, axis=0).tolist()
        facts |= {"lon": [least[0], most[2]], "lat": [least[1], most[3]]}
        account.reading.period = [_iso(activity[0, 3]), _iso(activity[-1, 4])]
    account.reading.facts = facts | account.reading.facts
    account.activity, account.cells = activity.T.tolist(), [cells.real.tolist(), cells.imag.tolist()]


def _iso(milliseconds: int) -> str:
    return f"{np.datetime64(int(milliseconds), 'ms')}".removesuffix(".000") + "Z"
