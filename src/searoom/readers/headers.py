"""Which header is which column, and in what unit. Imports nothing heavy."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from searoom import units
from searoom.errors import InputError, suggest
from searoom.readers.base import Column

_POSITIONS = {"lon": ("longitude", "long", "lng"), "lat": ("latitude",)}
_COUNTED = re.compile(
    r"(?i)^(?:veh|vehicles?|ships?|vessels?|transits?|trips?|events?|persons?|people)(?:[ _]+|(?=/)|$)"
)
_ZONE = re.compile(r"(?i)utc|gmt|z|local|lst|ce?s?t|(?:[ecmph]|ak)[sd]t")
# How alike two names are when one is taken for a misspelling of the other, and when it is worth a warning.
_MISSPELT, _SIMILAR = 0.8, 0.6


def key(header: str) -> str:
    """A header without letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


def words(header: str) -> str:
    """A header as words in lower case, parted by spaces."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))).casefold()


def lookalikes(unread: Iterable[str], wanted: Mapping[str, str], found: Collection[str]) -> list[str]:
    """Doubts about unread columns. `wanted` has a pattern of `words` for each thing that the reader looks for."""
    return [
        f"the column '{header}' was not read, but may hold the {name.replace('_', ' ')}. Name it in the source's "
        "`columns`, or list it in `ignore`"
        for header in unread
        for name, pattern in wanted.items()
        if name not in found and re.search(pattern, words(header))
    ]


def locate(headers: Sequence[str], own: str, option: str) -> int:
    """The position of a header that a key of the source names."""
    found = [position for position, header in enumerate(headers) if header == own.strip()]
    found = found or [position for position, header in enumerate(headers) if key(header) == key(own)]
    if len(found) != 1:
        problem = "heads two columns" if found else f"is not a header. {suggest(own, filter(None, headers))}"
        raise InputError(f"the source's `{option}` names '{own}', which {problem}")
    return found[0]


def renamed(headers: list[str], mapping: Mapping[str, str | list[str]]) -> list[str]:
    """The headers under a source's `columns`. A new name without a unit keeps that of the header."""
    names = ["" if key(header) in map(key, mapping) else header for header in headers]
    for name, own in mapping.items():
        if isinstance(own, str):
            position = locate(headers, own, "columns")
            unit = None if stated_unit(name) else stated_unit(headers[position])
            names[position] = f"{name} ({unit})" if unit else name
    return names


def stated_unit(header: str) -> str | None:
    if bracketed := re.search(r"[(\[]([^()\[\]]+)[)\]]$", header):
        return bracketed[1]
    try:
        name, unit = units.split_header(header)
    except InputError:
        return header.rpartition("_")[2]
    return header[len(name) + 1 :] if unit else None


def _spellings(column: Column) -> tuple[str, ...]:
    return (column.name, *column.aliases, *_POSITIONS.get(column.name, ()))


@cache
def _beginning(name: str) -> re.Pattern[str]:
    words = map(re.escape, re.findall(r"[^\W_]+", name))
    return re.compile(r"[\W_]*" + r"[\W_]*".join(words) + r"(?![^\W_])", re.IGNORECASE)


def _endings(header: str, column: Column) -> list[str]:
    """What follows each of the column's names with which the header begins."""
    matches = (_beginning(name).match(header) for name in _spellings(column))
    return [header[match.end() :].strip(" _,.:*-") for match in matches if match]


def knows(columns: Sequence[Column], cell: str) -> bool:
    """Whether a cell looks like the header of one of the columns."""
    return len(cell) < 100 and any(len(ending) < 16 for column in columns for ending in _endings(cell, column))


def _unit_of(ending: str, column: Column) -> str | None:
    """The unit that a header's ending gives this column: "" for none, None if the ending is something else."""
    bare = ending.strip("()[] ")
    if column.type == "time":
        return "" if not bare or _ZONE.fullmatch(bare) or bare != ending else None
    if column.type in ("text", "boolean"):
        return "" if not bare or bare != ending or bare == "?" else None
    if bare in ("", "-", "1", "#"):
        return ""
    for text in dict.fromkeys((bare, _COUNTED.sub("", re.sub(r"(?i)^in +|^/ *", "", bare)))):
        if unit := units.header_unit(text, column.unit or "1") if text else "1":
            return unit if units.compatible(unit, column.unit or "1") else None
    return None


def _may_be_bare(column: Column) -> bool:
    words = set(column.name.split("_"))
    position = column.unit == "deg" and bool(words & {"lon", "lat", "longitude", "latitude"})
    return position or column.type not in ("number", "integer") or column.unit in (None, "1")


@dataclass
class Matching:
    # For each wanted column that was found: its position, and the unit of its cells.
    found: dict[str, tuple[int, str]] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def example(column: Column) -> str:
    return units.column_name(column.name, column.unit or "1")


def match_headers(headers: Sequence[str], columns: Sequence[Column], ignore: Iterable[str] = ()) -> Matching:
    matching, ignored = Matching(), set(map(key, ignore))
    refused: set[str] = set()
    for position, header in enumerate(headers):
        if not header or key(header) in ignored:
            continue
        # The longest name wins: `depth_min` is that column, not `depth` in minutes.
        candidates = sorted(((e, c) for c in columns for e in _endings(header, c)), key=lambda pair: len(pair[0]))
        for ending, column in candidates:
            try:
                if (unit := _unit_of(ending, column)) is None:
                    continue
                if not unit and not _may_be_bare(column):
                    raise InputError(
                        f"the header has no unit. Write it as '{example(column)}' or '{header} ({column.unit})', in "
                        f"the unit that you used, or give the source `columns: {{{example(column)}: {header}}}`"
                    )
                if column.name in matching.found:
                    other = headers[matching.found[column.name][0]]
                    raise InputError(f"both it and '{other}' give {column.name}. Remove one, or list it in `ignore`")
                matching.found[column.name] = position, unit or column.unit or "1"
            except InputError as error:
                matching.errors.append(f"column '{header}': {error.message}")
                refused.add(column.name)
            break
        else:
            matching.unused.append(header)
    for column in columns:
        if column.name not in matching.found and column.name not in refused:
            _explain_absence(column, matching)
    return matching


def _likeness(header: str, column: Column) -> float:
    """Of the header, or of its first words if the rest may be a unit, to any of the column's names."""
    words = re.findall(r"[^\W_]+", header.casefold())
    stems = ["".join(words)]
    for size in range(1, len(words)):
        try:
            if _unit_of("_".join(words[size:]), column) is not None:
                stems.append("".join(words[:size]))
        except InputError:
            stems.append("".join(words[:size]))
    names = [key(name) for name in _spellings(column)]
    return max(difflib.SequenceMatcher(None, stem, name).ratio() for stem in stems for name in names)


def is_unit(ending: str) -> bool:
    return (
        ending[:1] in "(["
        or stated_unit(f"x_{ending}") == ending
        or stated_unit(f"x_{ending.lower()}") == ending.lower()
    )


def _explain_absence(column: Column, matching: Matching) -> None:
    wanted = example(column)
    begun = [(header, ending) for header in matching.unused for ending in _endings(header, column)]
    if column.type in ("number", "integer") and (wrong := [pair for pair in begun if is_unit(pair[1])]):
        header, ending = wrong[0]
        target = "a plain number" if column.unit in (None, "1") else column.unit
        matching.errors.append(f"column '{header}': '{ending.strip('()[]')}' is not a unit that converts to {target}")
        return
    likeness, nearest = max(((_likeness(header, column), header) for header in matching.unused), default=(0, ""))
    if likeness < _MISSPELT and begun:
        likeness, nearest = _SIMILAR, begun[0][0]
    if column.required:
        hint = f"Is it '{nearest}'? Rename it" if likeness >= _SIMILAR else "Add it"
        matching.errors.append(
            f"there is no column '{wanted}' ({column.description.rstrip('.')}). "
            f"{hint}, or name your own header in the source's `columns`"
        )
    elif likeness >= _MISSPELT:
        matching.errors.append(
            f"column '{nearest}': did you mean '{wanted}'? If it is something else, list it in the source's `ignore`"
        )
    elif likeness >= _SIMILAR:
        matching.doubts.append(f"the column '{nearest}' was not used. If it is meant as '{wanted}', rename it")


def gives(header: str, column: Column) -> bool:
    """Whether the header is one of the column's names, alone or followed by a unit, right or wrong."""
    return any(is_unit(ending) for ending in _endings(header, column))
