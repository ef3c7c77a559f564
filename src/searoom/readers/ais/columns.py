"""Which column of a table holds what, and which agency's layout it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from searoom import units
from searoom.errors import InputError, suggest
from searoom.readers.ais.options import AisOptions
from searoom.readers.headers import key, renamed

# Each field's headers, the surest first.
_HEADERS = {
    "mmsi": "mmsi userid vesselid objectid",
    "time": "basedatetime timestamp datetime time",
    "date": "date",
    "lon": "lon longitude long lng",
    "lat": "lat latitude",
    "geometry": "geometry geom",
    "mobile": "typeofmobile",
    "sog": "sog speedoverground speed",
    "cog": "cog courseoverground course",
    "heading": "heading trueheading",
    "status": "navigationalstatus navstatus status",
    "vessel_type": "vesseltype shiptype",
    "length": "length lengthoverall loa",
    "beam": "beam width breadth",
    "draught": "draught draft",
    "imo": "imo imonumber",
    "name": "vesselname shipname name",
    "cargo": "cargo",
}
_FIELDS = {header: (field, rank) for field, headers in _HEADERS.items() for rank, header in enumerate(headers.split())}
_BEGINNING = re.compile(rf"(?i)[\W_]*(?:{'|'.join(sorted({header[:2] for header in _FIELDS}))})")
_UNITS = {"sog": "kn", "length": "m", "beam": "m", "draught": "m"} | dict.fromkeys(
    ("lon", "lat", "cog", "heading"), "deg"
)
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


def _meaning(header: str) -> tuple[str, int, str] | None:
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
        if ending != rest or not ending:
            return field, rank, ending
        if _TIME_ENDING.fullmatch(ending) if field in ("time", "date") else _is_unit(ending, field):
            return field, rank, ending
    return None


def _is_unit(ending: str, field: str) -> bool:
    try:
        return field in _UNITS and units.header_unit(ending, _UNITS[field]) is not None
    except InputError:
        return False


def knows(header: str, options: AisOptions) -> bool:
    return _meaning(header) is not None or key(header) in map(key, options.columns.values())


def _scale(field: str, ending: str, header: str) -> float:
    wanted = _UNITS[field]
    if not ending or ending == wanted or (wanted == "deg" and not ending.lower().startswith("rad")):
        return 1.0
    if (unit := units.header_unit(ending, wanted)) is None:
        raise InputError(f"column '{header}': '{ending}' is not a unit that converts to {wanted}")
    return units.factor(unit, wanted)


def match(headers: Sequence[str], options: AisOptions) -> Columns:
    """Raises InputError, without the file's name, if the table cannot be AIS."""
    headers = [" ".join(header.split()) for header in headers]
    for name in options.columns:
        if not _meaning(name):
            wanted = [field for field in _HEADERS if field not in ("geometry", "mobile")]
            raise InputError(f"the source's `columns` has '{name}', which is no part of AIS. {suggest(name, wanted)}")
    mapped = set(map(key, options.columns.values()))
    candidates: dict[str, list[tuple[int, int, str]]] = {}
    for position, name in enumerate(renamed(headers, options.columns)):
        if meaning := _meaning(name):
            rank = -1 if key(headers[position]) in mapped else meaning[1]
            candidates.setdefault(meaning[0], []).append((rank, position, meaning[2]))
    found = {}
    for field, choices in candidates.items():
        best, *others = sorted(choices)
        if others and others[0][0] == best[0]:
            raise InputError(
                f"both '{headers[best[1]]}' and '{headers[others[0][1]]}' could be the {field}. "
                "Remove one, or choose in the source's `columns`"
            )
        found[field] = best[1:]
    if "time" not in found and "date" in found:
        found["time"] = found.pop("date")
    if {"lon", "lat"} <= found.keys():
        found.pop("geometry", None)
    needed = ["mmsi", "time"] + ([] if "geometry" in found else ["lon", "lat"])
    if missing := [field for field in needed if field not in found]:
        raise InputError(
            f"no column is recognised as {', '.join(missing)}. The headers are: {', '.join(headers)[:300]}. "
            f"Name yours in the source's `columns`, such as `columns: {{{missing[0]}: Your Header}}`"
        )

    header = {field: headers[position] for field, (position, _) in found.items()}
    agency = MARINECADASTRE if key(header["time"]) == "basedatetime" else DANISH if "mobile" in found else OTHER
    bare = [f"'{header[f]}' in {_UNITS[f]}" for f in _UNITS if _UNITS[f] != "deg" and f in found and not found[f][1]]
    return Columns(
        agency,
        {field: position for field, (position, _) in found.items()},
        header,
        {field: _scale(field, found[field][1], header[field]) for field in _UNITS if field in found},
        found["time"][1],
        [f"its headers state no unit, so AIS's own were assumed: {', '.join(bare)}"]
        if bare and agency == OTHER
        else [],
    )
