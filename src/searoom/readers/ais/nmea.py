"""Raw AIS, decoded by pyais. Each sentence counts as a row."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from pyais import decode
from pyais.exceptions import AISBaseException

from searoom.errors import InputError
from searoom.readers.ais import codes
from searoom.readers.ais.arrays import text_array
from searoom.readers.ais.blocks import Block
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reports import (
    FIX,
    MOTION,
    NO_TIME,
    NOT_A_POSITION,
    PARTICULARS,
    STATIC,
    Batch,
    Parsing,
    Rejections,
    ready,
)
from searoom.readers.ais.sentences import Assembler, Message
from searoom.readers.ais.times import Clock, from_unix

BLOCK_BYTES = 2**21
# The types that are used, and the bits that hold what is read of each. pyais decodes a cut field as if it were whole.
_LEAST_BITS = {1: 137, 2: 137, 3: 137, 18: 133, 19: 301, 5: 302, 24: 160}
# The bit at which the ship type starts.
_SHIP_TYPE_AT = {5: 232, 19: 263, 24: 40}
_MEASURES = (*MOTION, *(field for field in PARTICULARS if field != "cargo"))
_FIELDS = ("mmsi", "lon", "lat", *_MEASURES)


def _six_bits(letter: str) -> int:
    code = ord(letter) - 48
    return code - 8 if code > 40 else code


def _type(payload: str) -> int:
    return _six_bits(payload[0])


def _ship_type(payload: str) -> int:
    """As it was sent. pyais folds the codes that its list lacks into others, such as 57 into 56."""
    letter, bit = divmod(_SHIP_TYPE_AT[_type(payload)], 6)
    first, second, third = map(_six_bits, payload[letter : letter + 3])
    return (first << 12 | second << 6 | third) >> (10 - bit) & 255


def _decode(message: Message) -> tuple[list[Any], str] | None:
    """The values of _FIELDS, and the name."""
    if 6 * len(message.payload) - int(message.fill_bits) < _LEAST_BITS[_type(message.payload)]:
        return None
    try:
        decoded = decode(f"!AIVDM,1,1,,A,{message.payload[:80]},{message.fill_bits}*00")
    except (AISBaseException, ValueError):
        return None

    def get(name: str) -> Any:
        return getattr(decoded, name, None)

    def across(one: str, other: str) -> float:
        return (get(one) or 0) + (get(other) or 0)

    motion = [get("speed"), get("course"), get("heading"), get("status")]
    sizes = [across("to_bow", "to_stern"), across("to_port", "to_starboard"), get("draught")]
    ship_type = _ship_type(message.payload) if hasattr(decoded, "ship_type") else None
    return [get("mmsi"), get("lon"), get("lat"), *motion, ship_type, *sizes, get("imo")], get("shipname") or ""


def _times(stamps: list[float | str | None], clock: Clock) -> np.ndarray:
    times = from_unix(np.array([stamp if isinstance(stamp, float) else np.nan for stamp in stamps], float))
    if written := {row: stamp for row, stamp in enumerate(stamps) if isinstance(stamp, str)}:
        times[list(written)] = clock.read(text_array(list(written.values())))
    return times


def _batch(messages: Iterable[Message], assembler: Assembler, clock: Clock) -> Batch:
    rows, names, used, others = [], [], [], []
    for message in messages:
        kind = _type(message.payload) if message.payload else 0
        if kind not in _LEAST_BITS and 0 < kind <= 28:
            others += message.lines
        elif kind in _LEAST_BITS and (decoded := _decode(message)):
            rows.append(decoded[0])
            names.append(decoded[1].strip(" @"))
            used.append(message)
            others += message.lines[1:]
        else:
            assembler.rejections.add("message cut short or of no known type", message.lines)
            continue
        assembler.tallies["messages_by_type", str(kind)] += 1
    assembler.rejections.add(NOT_A_POSITION, others)

    columns = dict(zip(_FIELDS, np.array(rows, float).reshape(-1, len(_FIELDS)).T, strict=True))
    columns |= {field: codes.tidy(field, columns[field]) for field in _MEASURES}
    columns["role"] = np.array([STATIC if _type(message.payload) in (5, 24) else FIX for message in used], np.int32)
    columns["line"] = np.array([message.lines[0] for message in used], np.int64)
    columns["time"] = _times([message.time for message in used], clock)
    columns["name"] = np.arange(len(used))
    tallies, rejections = assembler.tallies, assembler.rejections
    assembler.tallies, assembler.rejections = Counter(), Rejections()
    tallies["position_reports",] += int(np.sum(columns["role"] == FIX))
    return Batch(columns, tallies["sentences",], rejections, text_array(names), tallies=tallies)


def batches(blocks: Iterable[Block], clock: Clock) -> Iterator[Batch]:
    assembler = Assembler()
    for block in blocks:
        yield _batch(assembler.messages(block.numbered()), assembler, clock)
    assembler.abandon()
    yield _batch([], assembler, clock)


def parse(blocks: Iterable[Block], options: AisOptions) -> Parsing:
    clock = Clock.of(options)

    def tasks() -> Iterator[Callable[[], Batch]]:
        positions, timed = 0, False
        for batch in batches(blocks, clock):
            positions += batch.tallies["position_reports",]
            timed |= bool(np.any(batch.columns["time"] != NO_TIME))
            yield ready(batch)
        if positions and not timed:
            raise InputError(
                f"this NMEA log has {positions:,} position reports but no time stamps. An AIS message holds only the "
                "second of its minute, so tracks and yearly rates cannot be found from it. Record with a logger that "
                "adds the time: a tag block (\\c:1700000000*hh\\), a $PGHP line, or Unix seconds after the checksum"
            )

    return Parsing("NMEA", tasks(), {}, [clock.assumptions])
