"""A study that is being drafted, and its text. Whatever a service said stays text, in values and in comments."""

import json
import math
import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from searoom.errors import InputError, RunError

NOT_TRIED_LIVE = (
    "No service has been tried live: searoom was tested only against imitations of them. `searoom services --check` "
    "tries each one."
)
# What a look-up raises if the service fails, or answers with something other than it should.
FAILURES = (RunError, InputError, LookupError, TypeError, ValueError, AttributeError)
_PLAIN = re.compile(r"(?!(?i:true|false|null)$)(?:[A-Za-z][\w/.-]*|[\d.]+ [a-z/]+)", re.ASCII)
_WIDTH, _LONGEST_CAUSE = 118, 400


def one_line(text: object) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in str(text)).split())


def sentence(error: Exception) -> str:
    """The cause of a failed look-up."""
    cause = one_line(error) if isinstance(error, RunError | InputError) else "its reply was not understood"
    return cause[:_LONGEST_CAUSE].rstrip(".") + "."


def flow(value: Any) -> str:
    """YAML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(flow, value)) + "]"
    if isinstance(value, str):
        return value if _PLAIN.fullmatch(value) else json.dumps(one_line(value), ensure_ascii=False)
    return json.dumps(value)


def _comment(text: str, indent: str) -> list[str]:
    start = f"{indent}# "
    return textwrap.wrap(one_line(text), _WIDTH, initial_indent=start, subsequent_indent=start, break_on_hyphens=False)


def _listed(key: str, texts: list[str], indent: str) -> list[str]:
    lines = [f"{indent}{key}:"]
    for text in texts:
        quoted = json.dumps(one_line(text), ensure_ascii=False)
        # YAML folds a quoted line break into the one space that it replaces here.
        lines += textwrap.wrap(
            quoted,
            _WIDTH,
            initial_indent=f"{indent}  - ",
            subsequent_indent=f"{indent}    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    return lines


@dataclass(frozen=True)
class Noted:
    """A value with a comment above it."""

    value: Any
    comment: str


@dataclass
class Entry:
    """A source, an asset or an analysis."""

    keys: dict[str, Any]
    comment: str = ""
    # One that cannot run yet is written as a comment, ready to be taken in.
    active: bool = True

    def lines(self, name: str) -> list[str]:
        lines = [f"{flow(name)}:"]
        for key, value in self.keys.items():
            if isinstance(value, Noted):
                lines, value = lines + _comment(value.comment, "  "), value.value
            lines += _listed(key, value, "  ") if key == "unconfirmed" else [f"  {key}: {flow(value)}"]
        return _comment(self.comment, "  ") + [("  " if self.active else "  # ") + line for line in lines]


@dataclass
class Draft:
    title: str
    assets: dict[str, Entry] = field(default_factory=dict)
    sources: dict[str, Entry] = field(default_factory=dict)
    analyses: dict[str, Entry] = field(default_factory=dict)
    # The text of each file beside the study, by name.
    files: dict[str, str] = field(default_factory=dict)
    # Sentences on what the services gave, on what is absent, and on what is assumed outside `unconfirmed`.
    found: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """A failure inside is listed as missing, and the drafting goes on."""
        try:
            yield
        except FAILURES as error:
            self.missing.append(f"{what}: {sentence(error)}")

    @property
    def runs(self) -> bool:
        return any(entry.active for entry in self.analyses.values())

    @property
    def to_confirm(self) -> list[str]:
        listed = [entry.keys.get("unconfirmed") for entry in self.analyses.values() if entry.active]
        return [text for noted in listed if noted for text in noted.value] + self.assumed

    def text(self) -> str:
        lines = _comment(f"Written by `searoom init` from public data. {NOT_TRIED_LIVE}", "")
        for heading, texts in (("Found:", self.found), ("Missing, and left empty:", self.missing)):
            lines += ["#", f"# {heading}"] if texts else []
            for text in texts:
                lines += textwrap.wrap(one_line(text), _WIDTH, initial_indent="# - ", subsequent_indent="#   ")
        lines += ["format: 1", f"title: {flow(self.title)}", "units: us"]
        notes = [*(f"Missing: {text}" for text in self.missing), *(f"Assumed: {text}" for text in self.assumed)]
        if notes:
            lines += [
                "# These stand on page one. Rewrite them as you complete the study.",
                *_listed("notes", notes, ""),
            ]
        for section, entries in (("assets", self.assets), ("sources", self.sources), ("analyses", self.analyses)):
            if entries:
                lines += ["", f"{section}:" if any(entry.active for entry in entries.values()) else f"# {section}:"]
                lines += [line for name, entry in entries.items() for line in entry.lines(name)]
        return "\n".join([*lines, ""])


def rounded_out(box: tuple[float, float, float, float]) -> list[float]:
    west, south, east, north = (edge * 10_000 for edge in box)
    return [edge / 10_000 for edge in (math.floor(west), math.floor(south), math.ceil(east), math.ceil(north))]
