"""Spellings of earlier releases, rewritten to today's before a kind sees its settings."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from searoom.errors import InputError, SettingPath


@dataclass(frozen=True)
class Renamed:
    """Where a retired key went, as a dotted path. A `*` stands for each name or position, on both sides alike."""

    to: str
    # Turns the old value into the new. It must leave alone what it does not understand, for validation to explain.
    convert: Callable[[Any], Any] | None = None
    # Other settings that the old key implied, by dotted path.
    implies: Mapping[str, Any] = field(default_factory=dict)
    # For a key that is still in use with another meaning: whether a value is of the old one.
    when: Callable[[Any], bool] | None = None


Aliases = Mapping[str, str | Renamed]
# For each place in the rewritten settings, the place that the user wrote.
Origins = dict[SettingPath, SettingPath]


def requirement(result: str, side: str = "at_most") -> Renamed:
    """For a key that gave a limit on one result."""
    return Renamed(f"require.{side}", implies={"require.name": result})


def in_years(value: Any) -> Any:
    """For a key that took a bare number of years."""
    bare = isinstance(value, int | float) or (isinstance(value, str) and value.strip().lstrip("+").isdecimal())
    return f"{value} yr" if bare and not isinstance(value, bool) else value


def is_text(value: Any) -> bool:
    return not isinstance(value, dict | list)


def rules(aliases: Aliases) -> Iterator[tuple[SettingPath, Renamed]]:
    for old, new in aliases.items():
        yield split(old), Renamed(new) if isinstance(new, str) else new


def split(path: str) -> SettingPath:
    return tuple(path.split("."))


def _dotted(path: SettingPath) -> str:
    return ".".join(map(str, path))


def _found(value: Any, pattern: SettingPath) -> Iterator[SettingPath]:
    """Every place within `value` that the pattern names."""
    if not pattern:
        yield ()
        return
    entries = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in list(entries):
        if pattern[0] in ("*", str(key)):
            yield from ((key, *rest) for rest in _found(item, pattern[1:]))


def _filled(path: str, pattern: SettingPath, place: SettingPath) -> SettingPath:
    """`path`, with the names that the stars of `pattern` stand for in `place`."""
    names = iter([name for part, name in zip(pattern, place, strict=False) if part == "*"])
    return tuple(next(names) if part == "*" else part for part in split(path))


def value_at(value: Any, place: SettingPath) -> Any:
    for key in place:
        value = value[key]
    return value


def has(value: Any, place: SettingPath) -> bool:
    return any(_found(value, tuple(map(str, place))))


def put(written: Any, place: SettingPath, value: Any) -> bool:
    """False, with nothing changed, if something other than a group of settings is in the way."""
    for key in place[:-1]:
        if isinstance(written, dict):
            written = written.setdefault(key, {})
        elif isinstance(written, list) and isinstance(key, int):
            written = written[key]
    if not isinstance(written, dict):
        return False
    written[place[-1]] = value
    return True


def _both(old: SettingPath, new: SettingPath) -> InputError:
    return InputError(
        f"is the former name of `{_dotted(new)}`, which is given too. Keep only that", setting=_dotted(old)
    )


def _rewrite(entries: dict[SettingPath, Any], pattern: SettingPath, rule: Renamed, origins: Origins) -> None:
    """`entries` are values by their dotted paths: the whole settings under (), or the overrides of a case."""

    def add(place: SettingPath, value: Any, old: SettingPath, *, implied: bool = False) -> None:
        start = next((start for start in entries if place[: len(start)] == start), None)
        if start is None or (start == place and entries[start] is None):
            entries[place] = value
        elif start == place or has(entries[start], place[len(start) :]):
            if not implied or value_at(entries[start], place[len(start) :]) != value:
                raise _both(old, place)
        elif not put(entries[start], place[len(start) :], value):
            raise _both(old, place)
        origins[place] = origins.get(old, old)

    for start in list(entries):
        if any(part not in ("*", str(key)) for part, key in zip(pattern, start, strict=False)):
            continue
        for rest in list(_found(entries[start], pattern[len(start) :])):
            old = (*start, *rest)
            value, inner = value_at(entries[start], rest), old[len(pattern) :]
            # A path that goes on below the key makes that key a group.
            if rule.when and not rule.when({inner[0]: value} if inner else value):
                continue
            if rest:
                del value_at(entries[start], rest[:-1])[rest[-1]]
            else:
                del entries[start]
            new = (*_filled(rule.to, pattern, old), *inner)
            if value is None and rule.implies and not inner:
                # An emptied key implies nothing.
                if start:
                    entries.setdefault(new, None)
                continue
            add(new, rule.convert(value) if rule.convert and not inner else value, old)
            for path, implied in rule.implies.items():
                add(_filled(path, pattern, old), implied, old, implied=True)


def _rewritten(entries: dict[SettingPath, Any], aliases: Aliases) -> tuple[dict[SettingPath, Any], Origins]:
    origins: Origins = {}
    for pattern, rule in rules(aliases):
        _rewrite(entries, pattern, rule, origins)
    return entries, origins


def _case(overrides: dict[str, Any], aliases: Aliases) -> tuple[dict[str, Any], Origins]:
    entries, origins = _rewritten({split(str(key)): value for key, value in overrides.items()}, aliases)
    bounds = [path for path in entries if path[0] == "require"]
    if bounds and "require" not in overrides and all(len(path) > 1 and entries[path] is None for path in bounds):
        entries = {path: value for path, value in entries.items() if path not in bounds} | {("require",): None}
    return {_dotted(path): value for path, value in entries.items()}, origins


def _sweep(path: str, sweep: Any, aliases: Aliases, written: dict[str, Any]) -> tuple[str, Any]:
    """What the old key implied goes into the base case, where that lacks it."""
    spelt = [path]

    def point(value: Any) -> Any:
        (new, value), *implied = _rewritten({split(path): value}, aliases)[0].items()
        spelt.append(_dotted(new))
        for place, setting in implied:
            if not has(written, place):
                put(written, place, setting)
        return value

    def points(values: Any) -> Any:
        return list(map(point, values)) if isinstance(values, list) else values

    if isinstance(sweep, dict):
        changes = {"values": points, "from": point, "to": point}
        sweep = {key: changes[key](value) if key in changes else value for key, value in sweep.items()}
    sweep = points(sweep)
    return spelt[-1], sweep


def _path(path: Any, aliases: Aliases) -> Any:
    """Of an uncertain setting, whose value is a mapping."""
    if not isinstance(path, str):
        return path
    return _dotted(next(iter(_rewritten({split(path): {"distribution": None}}, aliases)[0])))


def _refuse_mixed_conventions(written: dict[str, Any], aliases: Aliases) -> None:
    """A former key that implies a convention must not meet its successor, whose values would be read by it."""
    sweeps = written.get("sweep")
    uses: list[dict[SettingPath, Any]] = [
        {(): written},
        *({split(str(path)): None} for path in (sweeps if isinstance(sweeps, dict) else ())),
    ]
    cases = (value_at(written, place) for place in _found(written, ("cases", "*")))
    uses += [{split(str(key)): value for key, value in case.items()} for case in cases if isinstance(case, dict)]

    def used(path: SettingPath) -> bool:
        return any(
            start[: len(path)] == path[: len(start)] and any(True for _ in _found(value, path[len(start) :]))
            for entries in uses
            for start, value in entries.items()
        )

    for old, rule in rules(aliases):
        if rule.implies and not rule.to.startswith("require.") and used(old) and used(split(rule.to)):
            raise _both(old, split(rule.to))


def rewrite(written: dict[str, Any], aliases: Aliases) -> tuple[dict[str, Any], Origins]:
    """An analysis's settings in today's spelling, also in the dotted paths of its cases, sweeps and correlations."""
    if not aliases:
        return written, {}
    _refuse_mixed_conventions(written, aliases)
    entries, origins = _rewritten({(): deepcopy(written)}, aliases)
    written = entries[()]
    for _, name in _found(written, ("cases", "*")):
        if isinstance(overrides := written["cases"][name], dict):
            try:
                written["cases"][name], own = _case(overrides, aliases)
            except InputError as error:
                raise InputError(error.message, setting=f"cases.{name}.{error.setting}") from None
            origins |= {("cases", name, *new): ("cases", name, *old) for new, old in own.items()}
    if isinstance(sweeps := written.get("sweep"), dict):
        written["sweep"] = {}
        for old, sweep in sweeps.items():
            new, sweep = _sweep(str(old), sweep, aliases, written)
            if new in written["sweep"]:
                raise _both(("sweep", old), (new,))
            written["sweep"][new] = sweep
            origins |= {("sweep", *split(new)): ("sweep", old)} if new != old else {}
    for place in _found(written, ("uncertainty", "correlations", "*")):
        if isinstance(pair := value_at(written, place), list):
            pair[:2] = [_path(name, aliases) for name in pair[:2]]
    return written, origins
