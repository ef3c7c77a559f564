"""AIS as JSON or JSON Lines: aisstream, gpsd, AIS-catcher, Digitraffic, Global Fishing Watch, or anyone's.

Each kind of message has keys of its own, so every record is matched by itself.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from searoom.errors import InputError
from searoom.readers import json_rows
from searoom.readers.ais import columns as matching
from searoom.readers.ais.cells import Cells, Converter, plan
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reports import MOTION, NOT_A_POSITION, PARTICULARS, Batch, Parsing, Rejections
from searoom.readers.headers import key
from searoom.readers.json_rows import Record

BLOCK_BYTES = 2**21

_BATCH_RECORDS = 10_000
_NEEDED = ("mmsi", "time", "lon", "lat")
_OFFSETS = [part for parts in matching.OFFSETS.values() for part in parts]
_FIELDS = (*_NEEDED, *MOTION, *PARTICULARS, *_OFFSETS, "name", "message")
# Objects within a record that describe something other than the vessel's report.
_ELSEWHERE = re.compile(r"(?i)eta|destination|.*port(?<!report)|station|receiver|source|owner|route|flag")
# With "scaled": false, gpsd gives the integers that were sent. Message 27 has coarser ones.
_UNSCALED = {"lon": 1 / 600_000, "lat": 1 / 600_000, "sog": 0.1, "cog": 0.1, "draught": 0.1}
_UNSCALED_LONG_RANGE = {"lon": 1 / 600, "lat": 1 / 600}
_GO_TIME = re.compile(r"(\S+) (\d\d:\d\d:\d\d(?:\.\d{1,6})?)\d* ([-+]\d{4}) \w+")


class _Key(NamedTuple):
    field: str
    rank: int
    scale: float
    unit: str | None


class _Matcher:
    def __init__(self, path: Path, options: AisOptions) -> None:
        self.path, self.options = path, options
        self.own = {key(header): name for name, header in matching.own_names(options).items()}
        self.keys: dict[str, _Key | None] = {}
        self.used: dict[tuple[str, str, str | None], None] = {}
        self.time_ending = ""

    def _match(self, dotted: str) -> _Key | None:
        *within, leaf = dotted.split(".")
        if {key(dotted), key(leaf)} & set(map(key, self.options.ignore)):
            return None
        own = self.own.get(key(dotted)) or self.own.get(key(leaf))
        if not own and any(map(_ELSEWHERE.fullmatch, within)):
            return None
        if not own and leaf == "Type" and within[-1:] in (["ShipStaticData"], ["ExtendedClassBPositionReport"]):
            own = "vessel_type"
        if not (found := matching.meaning(own or leaf)):
            return None
        field, rank, ending = found
        if field not in _FIELDS and (field != "date" or own):
            if own:
                raise InputError(f"the source's `columns` cannot give '{own}' in JSON, where a time must be one value")
            return None
        if field in ("time", "date"):
            self.time_ending = self.time_ending or ending
            return _Key("time", -1 if own else rank + 100 * (field == "date"), 1, None)
        scale, unit = matching.scale_of(field, ending, dotted, self.options) if field in matching.UNITS else (1, None)
        return _Key(field, -1 if own else rank, scale, unit)

    def cells(self, record: dict[str, Any]) -> dict[str, str]:
        flat, best = json_rows.flattened(record, self.path), dict[str, tuple[_Key, str]]()
        for name, value in flat.items():
            if name not in self.keys:
                if len(self.keys) >= json_rows.MAX_KEYS:
                    raise InputError(f"has more than the limit of {json_rows.MAX_KEYS:,} different keys")
                self.keys[name] = self._match(name)
            if (found := self.keys[name]) is None or value is None or value == "":
                continue
            # A message's own "timestamp" is the second of its minute.
            if found.field == "time" and isinstance(value, int) and value < 64:
                continue
            if found.field not in best or found.rank < best[found.field][0].rank:
                best[found.field] = found, name
        decoded = flat.keys() & {"class", "repeat", "scaled", "nmea"} or str(flat.get("type")).startswith("AIS.")
        if decoded and "type" in flat and "message" not in best:
            best["message"] = _Key("message", 0, 1, None), "type"
        return self._converted(flat, best)

    def _converted(self, flat: dict[str, Any], best: dict[str, tuple[_Key, str]]) -> dict[str, str]:
        factors: dict[str, float] = {}
        if flat.get("scaled") is False:
            factors = _UNSCALED_LONG_RANGE if flat.get("type") == 27 else _UNSCALED
        elif "referencePointA" in flat or "refA" in flat:
            # Digitraffic gives the draught in tenths of a metre, as it was sent.
            factors = {"draught": 0.1}
        cells = {}
        for field, (found, name) in best.items():
            factor = factors.get(field, 1) if found.scale == 1 else 1
            self.used[name, field, found.unit if factor == 1 else f"{factor:.3g} {found.unit}"] = None
            cells[field] = _scaled(json_rows.cell(flat[name]), found.scale * factor)
        if written := _GO_TIME.fullmatch(cells.get("time", "")):
            cells["time"] = f"{written[1]}T{written[2]}{written[3]}"
        return cells

    def part(self, records: Iterable[Record]) -> tuple[Cells, Rejections]:
        rows, lines, rejections = [], [], Rejections()
        for number, record in records:
            if record is None:
                rejections.add(json_rows.NOT_A_RECORD, [number])
            elif record.get("class") in ("VERSION", "DEVICES", "DEVICE", "WATCH", "TPV", "SKY"):
                rejections.add(NOT_A_POSITION, [number])
            else:
                rows.append(self.cells(record))
                lines.append(number)
        cells = {field: pa.array([row.get(field) for row in rows], pa.string()) for field in _FIELDS}
        return (cells, np.array(lines, np.int64)), rejections

    def require(self, fields: Iterable[str]) -> None:
        if missing := [field for field in fields if field not in {used for _, used, _ in self.used}]:
            raise InputError(f"is JSON, but {matching.unrecognised(missing, list(self.keys)).message}")

    def check_options(self) -> None:
        def keys(names: Iterable[str]) -> set[str]:
            return {key(part) for name in names for part in (name, name.rpartition(".")[2])}

        measured = keys(name for name, _, unit in self.used if unit)
        for option, named, found in (
            ("columns", self.options.named_headers, keys(self.keys)),
            ("scale", self.options.scale, measured),
        ):
            if absent := [name for name in named if key(name) not in found]:
                raise InputError(f"the source's `{option}` has no effect: no record has such a value as '{absent[0]}'")


def _scaled(cell: str, scale: float) -> str:
    try:
        return cell if scale == 1 else f"{float(cell) * scale:.12g}"
    except ValueError:
        return cell


def _read(converter: Converter, cells: Cells, rejections: Rejections) -> Batch:
    batch = converter.batch({field: cells[0][field] for field in converter.columns.position}, cells[1])
    batch.rejections.merge(rejections)
    batch.rows_read += rejections.counts.total()
    return batch


def parse(name: str, records: Callable[[], Iterable[Record]], path: Path, options: AisOptions) -> Parsing:
    """`records` gives them from the start each time."""
    matcher, warnings = _Matcher(path, options), list[str]()

    def parts() -> Iterator[tuple[Cells, Rejections]]:
        remaining = iter(records())
        while some := list(islice(remaining, _BATCH_RECORDS)):
            yield matcher.part(some)

    rest = parts()
    if (first := next(rest, None)) is None:
        raise InputError("the file has no rows of AIS")
    matcher.require(_NEEDED[:2])
    written = {field: header for header, field, _ in matcher.used}
    columns = matching.match([field.replace("message", "message type") for field in _FIELDS], AisOptions())
    columns = replace(columns, header=columns.header | written, time_ending=matcher.time_ending, warnings=[])
    settled = options.model_copy(update={"decimal": options.decimal or "point"})
    converter = plan(columns, settled, first[0][0], lambda: (cells for cells, _ in parts()), warnings)

    def tasks() -> Iterator[Callable[[], Batch]]:
        yield from (partial(_read, converter, *part) for part in chain([first], rest))
        matcher.check_options()
        if not parsing.partial:
            matcher.require(_NEEDED)
        used = [entry for entry in matcher.used if entry[1] in converter.columns.position]
        parsing.account = matching.account(used, list(map(json_rows.cell, matcher.keys)), options)
        parsing.facts["columns"] = {field: header for header, field, _ in used}

    parsing = Parsing(f"AIS {name}", tasks(), {}, [warnings, converter.clock.assumptions])
    return parsing
