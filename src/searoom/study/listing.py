"""Every setting of an analysis with its standing: given by the user, fitted to data, or assumed by default."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from searoom.study.analysis import AnalysisSettings
from searoom.study.random import Random
from searoom.study.settings import Model

_LONGEST_VALUE = 220
_LISTED_ELSEWHERE = AnalysisSettings.model_fields.keys() - {"asset", "require"}


@dataclass(frozen=True)
class Listed:
    path: str
    value: str
    standing: str
    description: str


def _text(value: Any, outermost: bool = True) -> str:
    if isinstance(value, dict):
        text = ", ".join(f"{key} {_text(item, False)}".removeprefix("distribution ") for key, item in value.items())
    elif isinstance(value, list | tuple):
        text = ", ".join(_text(item, False) for item in value)
    else:
        return ("yes" if value else "no") if isinstance(value, bool) else str(value)
    if not outermost:
        return f"({text})"
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"


def _entries(value: Any, written: Any) -> list[tuple[Any, Any, Any]] | None:
    """Key, group and what was written for it, if `value` is a list or a mapping of groups of settings."""
    if isinstance(value, dict) and isinstance(written, dict) and value.keys() == written.keys():
        entries = [(key, item, written[key]) for key, item in value.items()]
    elif isinstance(value, list | tuple) and isinstance(written, list | tuple) and len(value) == len(written):
        entries = [(index, item, written[index]) for index, item in enumerate(value)]
    else:
        return None
    return entries if entries and all(isinstance(item, BaseModel | Random) for _, item, _ in entries) else None


def _walk(path: str, value: Any, written: Any, given: bool, description: str, assumed: Any = None) -> Iterator[Listed]:
    if isinstance(value, BaseModel) and isinstance(written, Mapping | BaseModel):
        stated = written if isinstance(written, Mapping) else {}
        for name, field in type(value).model_fields.items():
            key = field.alias or name
            if isinstance(value, AnalysisSettings) and name in _LISTED_ELSEWHERE:
                continue
            usual = (assumed or {}).get(key)
            inner = stated.get(key, field.get_default(call_default_factory=True) if usual is None else usual)
            place = f"{path}.{key}" if path else key
            own = given and key in stated
            yield from _walk(place, getattr(value, name), inner, own, field.description or "", usual)
    elif entries := _entries(value, written):
        for key, item, inner in entries:
            yield from _walk(f"{path}.{key}", item, inner, given, description)
    elif written is not None and written not in ({}, [], ()):
        fitted = isinstance(written, dict) and "fit" in written
        yield Listed(path, _text(written), "fitted" if fitted else "given" if given else "assumed", description)


def list_settings(settings: Model, written: Mapping[str, Any], unused: list[str]) -> list[Listed]:
    """`unused` are the paths, or their beginnings, of defaults that did not enter the run."""
    return [
        entry
        for entry in _walk("", settings, written, True, "", settings.assumed(written))
        if entry.standing != "assumed"
        or not any(f"{entry.path}.".startswith(f"{path.rstrip('.')}.") for path in unused)
    ]
