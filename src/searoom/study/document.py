"""The study file as plain data, with the line of every entry.

It is built from the parser's events, so that the limits hold before anything large is made, no tag can construct an
object, and scalars follow YAML 1.2: `1e-4` is a number, and `no`, `007` and dates are text.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from searoom.errors import InputError, SettingPath
from searoom.readers.text import decode

MOST_BYTES = 2_000_000
MOST_DEPTH = 60
MOST_ENTRIES = 300_000

_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?(0|[1-9]\d{0,30})")
_FLOAT = re.compile(r"[-+]?((\d+\.\d*|\.\d+)([eE][-+]?\d{1,3})?|\d+[eE][-+]?\d{1,3})")
_HINTS = {
    "mapping values are not allowed": "Check the indentation, and put quotes round text that holds ': '.",
    "cannot start any token": "Indent with spaces, not tabs, and put quotes round text that starts with a sign.",
    "did not find expected": "Check the indentation, and that every bracket and quote is closed.",
    "escape": "In double quotes a backslash is special: use single quotes, or / in a path.",
}


@dataclass(frozen=True)
class Document:
    path: Path
    content: dict[str, Any]
    lines: dict[SettingPath, int]
    # A code page that had to be guessed.
    warnings: list[str]
    # For a setting that was respelt, or taken from an asset: the place that the user wrote.
    origins: dict[SettingPath, SettingPath] = field(default_factory=dict)

    def _as_written(self, place: SettingPath) -> SettingPath:
        known = {tuple(map(str, new)): old for new, old in self.origins.items()}
        parts = tuple(part for key in place for part in (str(key).split(".") if key in place[2:] else [str(key)]))
        end = next((end for end in range(len(parts), 0, -1) if parts[:end] in known), None)
        return place if end is None else (*known[parts[:end]], *parts[end:])

    def error(self, place: SettingPath, message: str) -> InputError:
        """An error at the line of `place`, or of the nearest entry above it that the file has."""
        place = self._as_written(place)
        line = next((self.lines[place[:end]] for end in range(len(place), 0, -1) if place[:end] in self.lines), 1)
        return InputError(message, file=self.path, line=line, setting=".".join(map(str, place)) or None)

    def locate(self, error: InputError, within: SettingPath) -> InputError:
        """Give a line to an error that was raised about the entry `within`."""
        if error.file:
            return error
        parts = error.setting.split(".") if error.setting else []
        place = within
        for part in parts:
            place = (*place, int(part) if part.isdecimal() and (*place, int(part)) in self.lines else part)
        return self.error(place, error.message)


def read_document(path: Path) -> Document:
    if not path.is_file():
        raise InputError("this is a folder, not a study file" if path.is_dir() else "no such study file", file=path)
    with path.open("rb") as stream:
        data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise InputError(f"a study file may have {MOST_BYTES:,} bytes at most; put data in a table source", file=path)
    # Text pasted from a web page or a word processor has no-break spaces, which look like any other.
    warnings: list[str] = []
    text = (
        decode(data, path, warnings=warnings)
        .replace("\N{NO-BREAK SPACE}", " ")
        .replace("\N{NARROW NO-BREAK SPACE}", " ")
    )
    builder = _Builder(path, yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    try:
        content = builder.document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        hint = next((hint for words, hint in _HINTS.items() if words in str(error.problem)), "")
        begun = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
        message = f"not valid YAML: {error.problem}{begun}. {hint}".rstrip()
        raise InputError(message, file=path, line=mark.line + 1 if mark else None) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}", file=path) from None
    if not isinstance(content, dict):
        raise InputError("a study is a mapping with keys such as `format`, `title` and `analyses`", file=path, line=1)
    return Document(
        path,
        content,
        builder.lines,
        [f"{path}: it is not UTF-8, so its code page was guessed; check its names"] * bool(warnings),
    )


def parse_value(text: str) -> Any:
    """One value as a study file would hold it. What is not YAML, such as a lone comma, is text."""
    try:
        value = _Builder(Path("--set"), yaml.parse(text, yaml.SafeLoader)).document()
    except yaml.YAMLError:
        return text
    return text if value is None else value


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style:
        return text
    if text.lower() in _CONSTANTS:
        return _CONSTANTS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) and abs(float(text)) < float("inf") else text


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 0


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self.path = path
        self.events = events
        self.lines: dict[SettingPath, int] = {}
        self.anchors: dict[str, Any] = {}
        self.entries = 0

    def refuse(self, event: Any, message: str) -> InputError:
        return InputError(message, file=self.path, line=_line(event))

    def document(self) -> Any:
        content = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                if content is not None:
                    raise self.refuse(event, "a study file holds one YAML document; remove this `---`")
                content = self.value(next(self.events), ())
        return content

    def count(self, event: Any, depth: int, value: Any = None) -> None:
        self.entries += 1 + (len(value) // 100 if isinstance(value, str) else 0)
        if depth > MOST_DEPTH:
            raise self.refuse(event, f"entries may be nested {MOST_DEPTH} deep at most")
        if self.entries > MOST_ENTRIES:
            raise self.refuse(event, f"a study may have {MOST_ENTRIES:,} entries at most, with its aliases expanded")

    def copy(self, event: Any, value: Any, depth: int) -> Any:
        self.count(event, depth, value)
        if isinstance(value, dict):
            return {key: self.copy(event, item, depth + 1) for key, item in value.items()}
        return [self.copy(event, item, depth + 1) for item in value] if isinstance(value, list) else value

    def value(self, event: Any, place: SettingPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"the alias *{event.anchor} is not defined above. Put quotes round a glob")
            return self.copy(event, self.anchors[str(event.anchor)], len(place))
        self.count(event, len(place))
        if event.tag is not None:
            raise self.refuse(event, f"YAML tags such as {event.tag} are not allowed")
        value: Any
        if isinstance(event, yaml.MappingStartEvent):
            value = self.mapping(place)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                self.lines[(*place, len(value))] = _line(item)
                value.append(self.value(item, (*place, len(value))))
        else:
            value = _scalar(event)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def mapping(self, place: SettingPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(key := next(self.events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self.refuse(key, "a key must be plain text")
            if key.value in own:
                raise self.refuse(key, f"'{key.value}' is given twice, first on line {self.lines[(*place, key.value)]}")
            self.lines[(*place, key.value)] = _line(key)
            own[key.value] = self.value(next(self.events), (*place, key.value))
        merged = own.pop("<<", [])
        for inherited in merged if isinstance(merged, list) else [merged]:
            if not isinstance(inherited, dict):
                raise InputError("`<<` takes a mapping", file=self.path, line=self.lines[(*place, "<<")])
            own = inherited | own
        return own
