"""Which column of a table holds what, and which agency's layout it is."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from searoom import units
from searoom.errors import InputError, suggest
from searoom.readers.ais.options import AisOptions
from searoom.readers.base import Reading
from searoom.readers.delimited import holds_values
from searoom.readers.headers import key, locate, lookalikes, renamed

# Each field's headers, the surest first.
_HEADERS = {
    "mmsi": "mmsi userid vesselid ssvid shipid objectid",
    "time": "basedatetime timestamp datetime time timestampexternal rxtime rxuxtime msgtime positiontimestamp dtpos",
    "date": "date",
    "lon": "lon longitude long lng",
    "lat": "lat latitude",
    "geometry": "geometry geom",
    "mobile": "typeofmobile",
    "sog": "sog speedoverground speed",
    "cog": "cog courseoverground course",
    "heading": "heading trueheading",
    "status": "navigationalstatus navstatus status navigationstatus navstat",
    "vessel_type": "vesseltype shiptype shipandcargotype vesseltypecode shiptypecode",
    "length": "length lengthoverall loa",
    "beam": "beam width breadth",
    "draught": "draught draft maximumstaticdraught",
    "imo": "imo imonumber",
    "name": "vesselname shipname name",
    "cargo": "cargo",
    "message": "messagetype msgtype messageid msgid aismessagetype",
}
TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
# AIS sends a size as the antenna's distances from the hull's ends and sides, which it calls A to D.
OFFSETS = {"length": ("to_bow", "to_stern"), "beam": ("to_port", "to_starboard")}
_HEADERS |= {part: part for part in TIME_PARTS} | {
    f"to_{side}": " ".join(
        [f"{start}{side}" for start in ("to", "dimensionto", "distanceto", "dimension", "dim", "size")]
        + [f"{start}{letter}" for start in ("dimension", "dim", "size", "referencepoint", "ref", "")]
    )
    for side, letter in zip(("bow", "stern", "port", "starboard"), "abcd", strict=True)
}
_PARTS = (*TIME_PARTS, *OFFSETS["length"], *OFFSETS["beam"])
_IN_WORDS = {"sog": "speed", "cog": "course", "message": "message type", "mobile": "kind of sender"}
_LOOKALIKES = {
    "sog": r"\b(speed|sog|spd|knots|velocity)\b",
    "vessel_type": r"\b(ship|vessel|craft) ?(type|class|category)\b|^type$",
    "length": r"\b(len|length|loa|lpp|bow|stern|size|dimensions?)\b",
    "beam": r"\b(beam|width|breadth|starboard)\b",
    "draught": r"draught|draft",
}
_FIELDS = {header: (field, rank) for field, headers in _HEADERS.items() for rank, header in enumerate(headers.split())}
_BEGINNING = re.compile(rf"(?i)[\W_]*(?:{'|'.join(sorted({header[:2] for header in _FIELDS}))})")
UNITS = {"sog": "kn"} | dict.fromkeys(("length", "beam", "draught", *OFFSETS["length"], *OFFSETS["beam"]), "m")
UNITS |= dict.fromkeys(("lon", "lat", "cog", "heading"), "deg")
_TIME_ENDING = re.compile(r"(?i)utc|gmt|z|local|lst|ldt|ces?t|(?:[ecmph]|ak)[sd]t|m?s|unix|epoch")
MARINECADASTRE, DANISH, OTHER = "MarineCadastre", "Danish Maritime Authority", "AIS"


@dataclass(frozen=True)
class Columns:
    agency: str
    # By field: the column's position, and its header as written.
    position: dict[str, int]
    header: dict[str, str]
    # What a field's values are multiplied by to be in AIS's own units.
    scale: dict[str, float]
    # The words after the name in the header of the time, such as its zone.
    time_ending: str
    warnings: list[str]
    # The unit of a field's cells, in words, and all the headers of the table.
    unit: dict[str, str]
    headers: list[str]


@lru_cache(4096)
def meaning(header: str) -> tuple[str, int, str] | None:
    """The field that a header names, how sure that name is, and the unit or zone that follows it."""
    if len(header) > 100 or not _BEGINNING.match(header):
        return None
    for word in reversed(list(re.finditer(r"[^\W_]+", header))):
        if (name := key(header[: word.end()])) not in _FIELDS:
            continue
        (field, rank), rest = _FIELDS[name], header[word.end() :].strip(" _,.:*-")
        ending = rest.strip("()[] ")
        if field == "cargo" and ending:
            return None  # An amount, not MarineCadastre's code.
        if len(name) == 1 and ending:
            return None
        if ending != rest or not ending:
            return field, rank, ending
        if _TIME_ENDING.fullmatch(ending) if field in ("time", "date", *TIME_PARTS) else is_unit(ending, field):
            return field, rank, ending
    return None


def is_unit(ending: str, field: str) -> bool:
    if field == "time":
        return _TIME_ENDING.fullmatch(ending) is not None
    unit, factor = _in_tenths(ending)
    try:
        return field in UNITS and ((factor != 1 and not unit) or units.header_unit(unit, UNITS[field]) is not None)
    except InputError:
        return False


def knows(header: str, options: AisOptions) -> bool:
    found = meaning(header)
    return (found is not None and found[0] not in _PARTS) or any(key(header) == key(n) for n in options.named_headers)


def _in_tenths(ending: str) -> tuple[str, float]:
    """The unit and the factor in an ending such as KNOTSx10, 0.1 kn or dm."""
    if ending.lower() in ("dm", "decimeters", "decimetres"):
        return "m", 0.1
    if times := re.fullmatch(r"(?i)(.*?)[ _]*[x×*][ _]*(10{1,7})", ending):
        return times[1], 1 / int(times[2])
    if tenths := re.fullmatch(r"(?i)(?:0[.,]1|1/10|tenths?(?: of)?(?: a)?)[ _]*(.*)", ending):
        return tenths[1], 0.1
    return ending, 1.0


def scale_of(field: str, ending: str, header: str, options: AisOptions) -> tuple[float, str]:
    """What brings a column to AIS's own unit, and the unit of its cells in words."""
    wanted = UNITS[field]
    unit, factor = _in_tenths(ending)
    given = [value for own, value in options.scale.items() if key(own) in (key(header), key(header.rpartition(".")[2]))]
    if given:
        factor = given[0]
    elif factor == 1 and (own := meaning(header)) and own[0] == field:
        # A new name in `columns` may state the unit, but the cells are still in the header's tenths of it.
        factor = _in_tenths(own[2])[1]
    times = "" if factor == 1 else f"{factor:g} "
    if not unit or unit == wanted or (wanted == "deg" and not unit.lower().startswith("rad")):
        return factor, times + wanted
    if (known := units.header_unit(unit, wanted) or units.header_unit(unit.lower(), wanted)) is None:
        raise InputError(
            f"column '{header}': '{ending}' is not a unit that converts to {wanted}. Give its unit in the source's "
            "`columns`, or list it in `ignore`"
        )
    return factor * units.factor(known, wanted), times + known


def own_names(options: AisOptions) -> dict[str, str]:
    """The source's `columns`, with each list spelt out as the fields of its parts."""
    names = {}
    for name, own in options.columns.items():
        if not (found := meaning(name)):
            wanted = [field for field in _HEADERS if field not in ("geometry", "mobile", "message", *_PARTS)]
            raise InputError(f"the source's `columns` has '{name}', which is no part of AIS. {suggest(name, wanted)}")
        if isinstance(own, str):
            names[name] = own
            continue
        field, _, ending = found
        parts: tuple[str, ...] = OFFSETS.get(field, ())
        if field == "time":
            parts = ("date", "time") if len(own) == 2 else TIME_PARTS[: max(len(own), 5)]
        if len(parts) != len(own):
            raise InputError(
                f"the source's `columns` cannot make '{name}' of {len(own)} columns. A length or a beam takes two "
                f"offsets, and a time takes a date and a time of day, or {', '.join(TIME_PARTS)}"
            )
        names |= {f"{part} ({ending})" if ending else part: header for part, header in zip(parts, own, strict=True)}
    return names


def _find(headers: list[str], unit_row: Sequence[str], options: AisOptions) -> dict[str, tuple[int, str]]:
    """By field, the position of its column and the unit or zone that is stated for it."""
    own = own_names(options)
    mapped, ignored = set(map(key, own.values())), set(map(key, options.ignore))
    candidates: dict[str, list[tuple[int, int, str]]] = {}
    for position, name in enumerate(renamed(headers, own)):
        if key(headers[position]) not in ignored and (found := meaning(name)):
            field, rank, ending = found
            below = unit_row[position] if position < len(unit_row) and (field in UNITS or field == "time") else ""
            candidates.setdefault(field, []).append(
                (-1 if key(headers[position]) in mapped else rank, position, ending or below)
            )
    chosen = {}
    for field, choices in candidates.items():
        best, *others = sorted(choices)
        if others and others[0][0] == best[0] and field not in (*_PARTS, "message"):
            raise InputError(
                f"both '{headers[best[1]]}' and '{headers[others[0][1]]}' could be the {field}. "
                "Remove one, or choose in the source's `columns`"
            )
        chosen[field] = best[1:]
    # A whole that the source makes from parts overrules a column of that name.
    for whole, parts in (*OFFSETS.items(), ("time", TIME_PARTS[:5]), ("date", TIME_PARTS[:5])):
        if all(part in chosen and key(headers[chosen[part][0]]) in mapped for part in parts):
            chosen.pop(whole, None)
    return chosen


def _drop_spare_parts(found: dict[str, tuple[int, str]], headers: list[str], agency: str, options: AisOptions) -> None:
    """Columns called A or Hour may be anything, and count only as a whole set that nothing else gives."""
    mapped = set(map(key, options.named_headers))
    lettered = {field for field, (at, _) in found.items() if key(headers[at]) in set("abcd") - mapped}
    spare = lettered if len(lettered) < 4 else set()
    for whole, parts in OFFSETS.items():
        if not set(parts) <= found.keys() or (whole in found and (agency != OTHER or lettered)):
            spare |= set(parts)
    if "time" in found or not set(TIME_PARTS[:5]) <= found.keys():
        spare |= set(TIME_PARTS)
    for field in spare | ({"message"} if agency == DANISH else set()):
        found.pop(field, None)


def match(headers: Sequence[str], options: AisOptions, unit_row: Sequence[str] = ()) -> Columns:
    """Raises InputError, without the file's name, if the table cannot be AIS."""
    headers = [" ".join(header.split()) for header in headers]
    found = _find(headers, unit_row, options)
    if "time" not in found and "date" in found:
        found["time"] = found.pop("date")
    timed_by = key(headers[found["time"][0]]) if "time" in found else ""
    agency = MARINECADASTRE if timed_by == "basedatetime" else DANISH if "mobile" in found else OTHER
    _drop_spare_parts(found, headers, agency, options)
    if {"lon", "lat"} <= found.keys():
        found.pop("geometry", None)
    needed = ["mmsi", "year" if "year" in found else "time"] + ([] if "geometry" in found else ["lon", "lat"])
    if missing := [field for field in needed if field not in found]:
        raise unrecognised(missing, headers)
    header = {field: headers[position] for field, (position, _) in found.items()}
    scales = {field: scale_of(field, found[field][1], header[field], options) for field in UNITS if field in found}
    for own in options.scale:
        if (named := headers[locate(headers, own, "scale")]) not in [header[field] for field in scales]:
            raise InputError(f"the source's `scale` has no effect: '{named}' is not read as a speed, size or angle")
    bare = [f"'{header[f]}' in {UNITS[f]}" for f in scales if UNITS[f] != "deg" and not _in_tenths(found[f][1])[0]]
    return Columns(
        agency,
        {field: position for field, (position, _) in found.items()},
        header,
        {field: scale for field, (scale, _) in scales.items()},
        found["time" if "time" in found else "hour"][1],
        [f"its headers state no unit, so AIS's own were assumed: {', '.join(bare)}"] * (bool(bare) and agency == OTHER),
        {field: unit for field, (_, unit) in scales.items()},
        headers,
    )


def unrecognised(missing: Sequence[str], headers: Sequence[str]) -> InputError:
    if headers and 2 * sum(holds_values([header]) for header in headers) > len(headers):
        return InputError(f"the file has no header: its first row holds values ({', '.join(headers)[:40]}). Add one")
    return InputError(
        f"no column is recognised as {', '.join(missing)}. The headers are: {', '.join(headers)[:300]}. "
        f"Name yours in the source's `columns`, such as `columns: {{{missing[0]}: Your Header}}`"
    )


def account(used: Iterable[tuple[str, str, str | None]], headers: Sequence[str], options: AisOptions) -> Reading:
    """A file's columns, from the header, field and unit of each that is used. Its warnings lack the file's name."""
    reading, fields = Reading(""), set()
    for header, field, unit in used:
        reading.use(header, _IN_WORDS.get(field, field), unit)
        fields |= {field, *(whole for whole, parts in OFFSETS.items() if field in parts)}
    reading.leave_rest(headers)
    ignored = set(map(key, options.ignore))
    doubtful = [name for name in reading.columns_unread if not {key(name), key(name.rpartition(".")[2])} & ignored]
    reading.warnings = lookalikes(doubtful, _LOOKALIKES, fields)
    if absent := ignored - {key(part) for name in headers for part in (name, name.rpartition(".")[2])}:
        reading.idle_options["ignore"] = f"no column is headed '{next(n for n in options.ignore if key(n) in absent)}'"
    return reading
