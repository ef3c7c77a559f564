"""Records from JSON or JSON Lines, as the agencies' services wrap them. Imports nothing heavy."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.readers.delimited import Row
from searoom.readers.replies import refuse_json_reply
from searoom.readers.text import MAX_LINE_LENGTH, numbered_lines

MAX_BYTES = 512 * 2**20
MAX_DEPTH = 200
MAX_KEYS = 5_000
MAX_CELLS = 50_000_000
NOT_A_RECORD = "not a JSON object, or cut short"
# The name of a point's third coordinate.
THIRD_COORDINATE = "geometry z"

# A line, or a record's number in a document, and the record. None stands for one that cannot be read.
Record = tuple[int, dict[str, Any] | None]

_LISTS = ("features", "items", "data", "predictions", "cp", "entries", "results", "records", "rows", "value")
_TOO_DEEP = f"is nested too deeply: the limit is {MAX_DEPTH} levels"


@dataclass
class Content:
    format: str
    records: Iterable[Record]
    # What the document says beside its records.
    envelope: dict[str, Any] = field(default_factory=dict)
    # The key that holds the records.
    holder: str = ""


def is_lines(text: str) -> bool:
    """Whether the text, which may be a file's beginning, has an object on each line."""
    lines = [line.strip(" \t\x1e") for line in re.split(r"[\r\n]+", text[: 2 * MAX_LINE_LENGTH].strip(), maxsplit=2)]
    # A document with one feature to a line opens its list on the first.
    goes_on = lines[0].endswith((",", "[", ":"))
    return len(lines) > 1 and lines[1].startswith("{") and lines[0].startswith("{") and not goes_on


def check_size(size: int, path: Path) -> None:
    if size > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES // 2**20} MB for a JSON document", file=path)


def load(text: str, path: Path) -> Any:
    check_size(len(text), path)
    try:
        return json.loads(text.strip("\x1e"), strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg}", file=path, line=error.lineno) from None
    except ValueError:
        raise InputError("is not valid JSON: a number has too many digits", file=path) from None
    except RecursionError:
        raise InputError(_TOO_DEEP, file=path) from None


def _unwrapped(document: Any) -> tuple[list[Any], dict[str, Any], str] | None:
    """The list of records in a document, what stands beside it, and its key."""
    if isinstance(document, list):
        # AISHub sends a list of its account of the request and the list of records.
        nested = [entry for part in document if isinstance(part, list) for entry in part]
        return (nested if nested and isinstance(nested[0], dict) else document), {}, ""
    if not isinstance(document, dict):
        return None
    inner = [value for value in document.values() if isinstance(value, dict)] if len(document) == 1 else []
    for holder in (document, *inner):
        lists = {
            name: value
            for name, value in holder.items()
            if isinstance(value, list) and name.lower() not in ("links", "errors", "details", "fields")
            if (name.lower() in _LISTS and not value) or (value and isinstance(value[0], dict))
        }
        known = [name for wanted in _LISTS for name in lists if name.lower() == wanted]
        # A record may hold a list of its own parts, so another key counts only where little stands beside it.
        if known or (len(lists) == 1 and len(holder) <= 3):
            name = (known or list(lists))[0]
            return lists[name], {key: value for key, value in holder.items() if key != name}, name
    return None


def records_of_lines(lines: Iterable[tuple[int, str]], path: Path) -> Iterator[Record]:
    """A line may hold one record, or a service's whole reply."""
    for number, line in lines:
        if not (line := line.strip(" \t\r\n\x1e\ufeff")):
            continue
        try:
            document = json.loads(line, strict=False)
        except ValueError:
            document = None
        except RecursionError:
            raise InputError(_TOO_DEEP, file=path, line=number) from None
        found = _unwrapped(document)
        for entry in found[0] if found and found[2].lower() in _LISTS else [document]:
            yield number, entry if isinstance(entry, dict) else None


def content(text: str, path: Path) -> Content:
    if is_lines(text):
        check_size(len(text), path)
        records = list(records_of_lines(numbered_lines(text, path), path))
        if len({number for number, _ in records}) < len(records):
            records = [(number, record) for number, (_, record) in enumerate(records, 1)]
        return Content("JSON Lines", records)
    document = load(text, path)
    if not (found := _unwrapped(document)):
        refuse_json_reply(document, path)
    entries, envelope, holder = found or ([document], {}, "")
    if len(entries) == 1 and not holder:
        refuse_json_reply(entries[0], path)
    if not entries:
        refuse_json_reply(envelope, path)
        raise InputError("is JSON with no records: nothing matched the request", file=path)
    numbered = [(number, entry if isinstance(entry, dict) else None) for number, entry in enumerate(entries, 1)]
    return Content("JSON", numbered, envelope, holder)


def mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def page_of(envelope: dict[str, Any], rows: int) -> dict[str, Any]:
    """Where a reply starts among the matches, if it says so, and whether the service has more."""
    listed = envelope.get("links")
    links = {str(mapping(link).get("rel")): mapping(link) for link in (listed if isinstance(listed, list) else ())}
    offset = re.search(r"[?&]offset=(\d{1,12})\b", str(links.get("self", {}).get("href")))
    first = envelope["offset"] if isinstance(envelope.get("offset"), int) else int(offset[1]) if offset else None
    matched = envelope.get("numberMatched")
    if isinstance(matched, int):
        more = (first or 0) + rows < matched and ("next" in links or not (first or "prev" in links))
    else:
        more = bool(envelope.get("hasMore", "next" in links))
    limited = envelope.get("exceededTransferLimit") or mapping(envelope.get("properties")).get("exceededTransferLimit")
    return {"first": first, "rows": rows, "more": more or bool(limited)}


def _own_keys(record: dict[str, Any]) -> dict[str, Any]:
    """A feature of GeoJSON or ArcGIS as its attributes and its point."""
    holder = next((name for name in ("properties", "attributes") if isinstance(record.get(name), dict)), None)
    if holder is None or (holder == "properties" and "geometry" not in record):
        return record
    shape = mapping(record.get("geometry"))
    point = shape.get("coordinates") if shape.get("type") == "Point" else [shape.get("x"), shape.get("y")]
    own = {name: value for name, value in record.items() if name not in ("type", "geometry", "bbox", holder)}
    own |= record[holder]
    taken = {name.lower() for name in own}
    names = {"longitude": "lon", "latitude": "lat", THIRD_COORDINATE: THIRD_COORDINATE}
    for (name, short), value in zip(names.items(), point if isinstance(point, list) else (), strict=False):
        if value is not None and not {name, short} & taken:
            own[name] = value
    return own


def flattened(record: dict[str, Any], path: Path) -> dict[str, Any]:
    """The plain values of a record, by their dotted paths. A list of plain values is joined with commas."""
    flat: dict[str, Any] = {}

    def walk(entries: Iterable[tuple[Any, Any]], prefix: str, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(_TOO_DEEP, file=path)
        for name, value in entries:
            if isinstance(value, dict):
                walk(value.items(), f"{prefix}{name}.", depth + 1)
            elif not isinstance(value, list):
                flat[f"{prefix}{name}"] = value
            elif any(isinstance(entry, dict | list) for entry in value):
                walk(enumerate(value, 1), f"{prefix}{name}.", depth + 1)
            else:
                flat[f"{prefix}{name}"] = ",".join(map(cell, value))

    walk(_own_keys(record).items(), "", 1)
    return flat


def cell(value: Any) -> str:
    if isinstance(value, str):
        # JSON can spell half of a surrogate pair, which no file can store.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value).lower()


def table(records: Iterable[Record], path: Path) -> tuple[list[str], list[Row]]:
    """The headers, and a row of cells for each record."""
    flat = [(number, None if record is None else flattened(record, path)) for number, record in records]
    keys = list(dict.fromkeys(name for _, record in flat for name in record or ()))
    if len(keys) > MAX_KEYS or len(keys) * len(flat) > MAX_CELLS:
        raise InputError(f"has more than the limit of {MAX_KEYS:,} different keys or {MAX_CELLS:,} values", file=path)
    if not any(name.strip() for name in keys):
        raise InputError("is JSON, but holds no objects with keys", file=path)
    rows = [(number, None if record is None else [cell(record.get(key)) for key in keys]) for number, record in flat]
    for number, cells in rows:
        if cells and max(map(len, cells)) > MAX_LINE_LENGTH:
            raise InputError(
                f"a value is longer than the limit of {MAX_LINE_LENGTH:,} characters", file=path, line=number
            )
    return [cell(key) for key in keys], rows
