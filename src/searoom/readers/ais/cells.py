"""Arrow columns, typed or text, to a batch of reports. Text is converted once for each distinct cell."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from searoom.errors import InputError
from searoom.readers.ais import codes
from searoom.readers.ais.arrays import text_array, to_numpy
from searoom.readers.ais.columns import DANISH, MARINECADASTRE, OFFSETS, OTHER, TIME_PARTS, Columns, account
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reports import FIRST_ALIAS, MOTION, NO_TIME, PARTICULARS, Batch
from searoom.readers.ais.times import Clock, from_unix, has_day_and_month, settle_order, text_series
from searoom.readers.base import Reading
from searoom.readers.headers import key

# Columns by field, and the line of each row.
Cells = tuple[dict[str, pa.Array], np.ndarray]

_UNREADABLE = np.inf
_SHORTENED = re.compile(r"\d[.,]?\d{0,6}E\+0?[7-9]")
_DANISH_TIME = re.compile(r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d")
_NO_SECONDS = re.compile(r"[^:]*\d:\d\d(?![:\d]).*")
_NO_CLOCK = re.compile(r"\d+[-/. ]+\w+[-/. ]+\d+|\d{8}")
_TIME_OF_DAY = re.compile(r"(?i)\d\d?:\d\d[\d:.,]* *(?:[ap]m|z)?")


def _is_text(array: pa.Array) -> bool:
    kind = array.type
    return not (pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_timestamp(kind))


def _distinct(array: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """The distinct cells as text, and the index of each row's; that of a null is -1."""
    if not pa.types.is_dictionary(array.type):
        array = array.cast(pa.string()).dictionary_encode()
    return array.dictionary.cast(pa.string()), to_numpy(array.indices.cast(pa.int32()), np.int32, -1)


def _each_distinct(array: pa.Array, convert: Callable[[pa.Array], np.ndarray], missing: Any) -> np.ndarray:
    texts, index = _distinct(array)
    values = convert(texts)
    return np.append(values, np.array(missing, values.dtype)).take(index)


def _floats(array: pa.Array) -> np.ndarray:
    if array.type == pa.float32():
        return to_numpy(array, np.float32, np.nan)
    return to_numpy(array.cast(pa.float64(), safe=False), np.float64, np.nan)


def _texts(array: pa.Array) -> list[str]:
    return [text for cell in array.cast(pa.string()).to_pylist() if (text := (cell or "").strip())]


@dataclass(frozen=True)
class Converter:
    columns: Columns
    decimal: str
    clock: Clock
    # Whether the vessels are known by something other than their MMSIs.
    aliased: bool = False
    # Whether the rows may be of any sender and any message, as in a vendor's table.
    mixed: bool = False

    def account(self, options: AisOptions) -> Reading:
        columns = self.columns
        unit = columns.unit | {"time": str(self.clock.zone or "UTC")}
        fields = sorted(columns.position, key=columns.position.__getitem__)
        return account(((columns.header[field], field, unit.get(field)) for field in fields), columns.headers, options)

    def values(self, field: str, array: pa.Array) -> np.ndarray:
        """NaN where a cell is blank or cannot be read."""
        if field == "mmsi" and self.aliased:
            from searoom.readers.ais.senders import aliases

            return _each_distinct(array, lambda texts: aliases(texts.to_pylist()), np.nan)
        values = self._each(field, array) if _is_text(array) else self._scaled(field, _floats(array))
        return values.astype(float, copy=False)

    def batch(self, cells: dict[str, pa.Array], lines: np.ndarray) -> Batch:
        batch = Batch({"line": lines, "time": self._times(cells)}, len(lines), aliased=self.aliased)
        for field in ("mmsi", "lon", "lat"):
            batch.columns[field] = self.values(field, cells[field])
        mmsi = batch.columns["mmsi"]
        batch.columns["mmsi"] = np.where(mmsi == np.floor(mmsi), mmsi, np.nan)
        tidy = partial(codes.tidy, marinecadastre=self.columns.agency == MARINECADASTRE)
        for field in cells.keys() & {*MOTION, *PARTICULARS}:
            if not _is_text(cells[field]):
                batch.columns[field] = tidy(field, self._scaled(field, _floats(cells[field])))
                continue
            texts, index = _distinct(cells[field])
            values = np.append(self._numbers(field, texts), np.nan)
            if (values == _UNREADABLE).any():
                batch.unreadable.add(field, lines[values[index] == _UNREADABLE])
            if field == "vessel_type" and (values == codes.NOT_A_VESSEL).any():
                batch.not_vessel = (values == codes.NOT_A_VESSEL)[index]
            batch.columns[field] = tidy(field, values).take(index)
        for field, parts in OFFSETS.items():
            if set(parts) <= cells.keys():
                size = tidy(field, np.add(*(self.values(part, cells[part]) for part in parts)))
                stated = batch.columns.get(field, size)
                batch.columns[field] = np.where(np.isnan(stated), size, stated)
        if "name" in cells:
            texts, batch.columns["name"] = _distinct(cells["name"])
            batch.names = pc.utf8_trim(texts, " \t\u00a0@")
        if "mobile" in cells:
            texts, index = _distinct(cells["mobile"])
            kinds = [(text or "").strip() for text in texts.to_pylist()]
            batch.not_vessel = ~np.array([*map(codes.is_vessel, kinds), True])[index]
            for kind, count in zip(kinds, np.bincount(index[index >= 0], minlength=len(kinds)).tolist(), strict=True):
                batch.tallies["type_of_mobile", kind[:40]] += count
        if self.mixed:
            from searoom.readers.ais.senders import sort_out

            sort_out(batch, self.values("message", cells["message"]) if "message" in cells else None)
        return batch

    def _scaled(self, field: str, values: np.ndarray) -> np.ndarray:
        return values if (scale := self.columns.scale.get(field, 1)) == 1 else values * scale

    def _each(self, field: str, array: pa.Array) -> np.ndarray:
        if field == "mmsi" and (lost := next(filter(_SHORTENED.fullmatch, _texts(_distinct(array)[0])), None)):
            raise InputError(
                f"the MMSI '{lost}' has lost its last digits, as a spreadsheet writes long numbers. "
                "Use the file as it was downloaded"
            )
        values = _each_distinct(array, lambda texts: self._numbers(field, texts), np.nan)
        return np.where(values == _UNREADABLE, np.nan, values)

    def _numbers(self, field: str, texts: pa.Array) -> np.ndarray:
        if self.decimal == "point":
            with suppress(pa.ArrowInvalid):
                return self._scaled(
                    field, _floats(pc.replace_substring(texts, "IMO", "0") if field == "imo" else texts)
                )
        cells = [(cell or "").strip() for cell in texts.to_pylist()]
        values = np.array([self._plain(field, cell) for cell in cells], float)
        if len(hard := np.flatnonzero(values == _UNREADABLE)):
            from searoom.readers import numbers

            series = text_series([cells[i] for i in hard])
            parsed = numbers.parse_numbers(series, self.decimal)
            if field in ("mmsi", "imo", "vessel_type"):
                # These are whole, so either mark may separate their thousands.
                whole = series.str.fullmatch(r"[0-9]{1,3}(?:[.,][0-9]{3})+")
                parsed[whole] = series[whole].str.replace("[.,]", "", regex=True).astype(float)
            values[hard] = parsed.mask(parsed.isna() & ~numbers.is_missing(series), _UNREADABLE)
        return self._scaled(field, values)

    def _plain(self, field: str, cell: str) -> float:
        """A simple number or a known word."""
        if re.fullmatch(r"-?[0-9]+(?:\.[0-9]+)?" if self.decimal == "point" else r"-?[0-9]+(?:,[0-9]+)?", cell):
            return float(cell.replace(",", "."))
        return _UNREADABLE if (value := codes.from_word(field, cell)) is None else value

    def _times(self, cells: dict[str, pa.Array]) -> np.ndarray:
        if "time" not in cells:
            parts = [self.values(part, cells[part]) for part in TIME_PARTS if part in cells]
            return self.clock.from_parts(*parts)
        array = cells["time"]
        if "date" in cells:
            dates, clocks = (cells[field].cast(pa.string()) for field in ("date", "time"))
            dates = pc.replace_substring_regex(pc.utf8_trim_whitespace(dates), r"[T ]00:00(:00(\.0+)?)?$", "")
            array = pc.binary_join_element_wise(dates, clocks, " ")
        if pa.types.is_timestamp(array.type):
            return self.clock.read(array)
        if not _is_text(array) and not self.clock.pattern:
            # Larger numbers than these are dates such as 20240131120000, and smaller ones a spreadsheet's days.
            values = _floats(array).astype(float)
            if not np.any((values < 1e8) | ((values > 5e12) & (values < 1e14))):
                return from_unix(values)
        return _each_distinct(array, self.clock.read, NO_TIME)


def _clock(columns: Columns, options: AisOptions) -> Clock:
    """A zone in the header overrules the source's."""
    clock = Clock.of(options)
    words = set(re.findall("[a-z]+", columns.time_ending.lower()))
    if words & {"utc", "gmt", "z"}:
        return replace(clock, zone=None)
    if words:
        from searoom.readers.dates import ZONE_HOURS, named_zone

        if stated := sorted(words & ZONE_HOURS.keys()):
            return replace(clock, zone=named_zone(stated[0]))
    if words & {"local", "lst", "ldt"} and not options.timezone:
        raise InputError("the times are local. Give the source's `timezone`, such as America/New_York")
    return clock


def _numbered_dates(parts: Iterable[Cells], field: str) -> Iterator[tuple[int, str]]:
    for cells, lines in parts:
        texts, index = _distinct(cells[field])
        distinct, first = np.unique(index, return_index=True)
        words = texts.to_pylist()
        yield from ((line, words[i] or "") for i, line in zip(distinct, lines[first], strict=True) if i >= 0)


def _check_resolution(times: list[str], columns: Columns, warnings: list[str]) -> None:
    def mostly(pattern: re.Pattern[str]) -> bool:
        return 2 * sum(pattern.fullmatch(time) is not None for time in times) > len(times)

    where = f"column '{columns.header['time']}'"
    if mostly(_NO_CLOCK):
        raise InputError(f"{where}: '{times[0]}' has no time of day, so tracks cannot be followed")
    if mostly(_NO_SECONDS):
        if columns.agency != OTHER:
            raise InputError(
                f"{where}: '{times[0]}' has lost its seconds, as happens when a spreadsheet saves the file, and speeds "
                "would be wrong. Use the file as it was downloaded, or accept it by giving the source's `time_format`"
            )
        warnings.append("its times have no seconds, so speeds between reports are rough")


def _holds_messages(converter: Converter, cells: pa.Array) -> bool:
    """A column such as `message_id` may number the rows instead."""
    kinds = converter.values("message", cells)
    kinds = kinds[~np.isnan(kinds)]
    numbered = len(kinds) > 3 and bool(np.all(np.diff(kinds) == 1))
    return not numbered and np.sum((kinds < 1) | (kinds > codes.LAST_MESSAGE)) <= len(kinds) / 20


def _needs_aliases(converter: Converter, cells: pa.Array, options: AisOptions) -> bool:
    header, texts = converter.columns.header["mmsi"], _texts(cells)
    numbers = converter.values(
        "mmsi", text_array(sorted({text for text in texts if codes.from_word("mmsi", text) is None}))
    )
    # Tracktable's name for a vessel, and ArcGIS's for a row.
    doubtful = key(header) == "objectid" and key(header) not in map(key, options.named_headers)
    if doubtful and len(numbers) == len(texts) > 1 and np.all(numbers < 1e8):
        raise InputError(
            f"the column '{header}' numbers the rows, and no other is recognised as the vessel. Name yours in the "
            "source's `columns`, such as `columns: {mmsi: Your Header}`"
        )
    others = np.sum(~((numbers >= 0) & (numbers < FIRST_ALIAS)))
    return bool(others > len(numbers) * (0.5 if key(header) == "mmsi" else 0.1))


def plan(
    columns: Columns,
    options: AisOptions,
    sample: dict[str, pa.Array],
    everything: Callable[[], Iterable[Cells]],
    warnings: list[str],
) -> Converter:
    """Decide once for the whole file how its numbers and times are written, from a `sample` if that suffices."""
    # No coordinate reaches a thousand, so a comma in one is a decimal mark.
    places = [text for field in ("lon", "lat") if field in sample for text in _texts(sample[field])]
    commas = sum("," in text for text in places) > sum("." in text for text in places)
    clock = _clock(columns, options)

    times = _texts(sample["time"]) if "time" in sample else []
    if "date" in sample and not any(map(_TIME_OF_DAY.fullmatch, times)) and not options.time_format:
        columns = replace(columns, position={f: at for f, at in columns.position.items() if f != "date"})
    if times and not options.time_format:
        _check_resolution(times, columns, warnings)
        dated = "date" if "date" in columns.position else "time"
        if not clock.order and any(map(has_day_and_month, _texts(sample[dated]))):
            as_published = columns.agency == DANISH and 2 * len(list(filter(_DANISH_TIME.fullmatch, times))) > len(
                times
            )
            clock.order = "day-first" if as_published else settle_order(_numbered_dates(everything(), dated))
    warnings += columns.warnings
    converter = Converter(columns, options.decimal or ("comma" if commas else "point"), clock)
    if columns.agency == DANISH:
        return converter
    unplaced = "lon" in sample and sample["lon"].null_count > 0
    converter = replace(converter, mixed=columns.agency == OTHER or "message" in sample or unplaced)
    if "message" in sample and not _holds_messages(converter, sample["message"]):
        position = {field: at for field, at in columns.position.items() if field != "message"}
        converter = replace(converter, columns=replace(columns, position=position))
    if _needs_aliases(converter, sample["mmsi"], options):
        warnings.append(
            f"the column '{columns.header['mmsi']}' does not hold MMSIs, so each vessel was given a number of ten "
            "digits. Vessels cannot be matched with a list of ships by MMSI"
        )
        return replace(converter, aliased=True)
    return converter
