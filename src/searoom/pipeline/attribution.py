"""Shares a move among its causes, by rebuilding the older edition with one thing changed at a time."""

import math
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from searoom.errors import RunError
from searoom.pipeline.replay import Files, Replay, inputs_of, replaying
from searoom.pipeline.run import RunOptions
from searoom.provenance.changes import Change, Move, former_names, in_todays_spelling, results_by_name, shown
from searoom.provenance.editions import Edition, results_of
from searoom.provenance.files import read_stored
from searoom.provenance.jobs import changed_files, listed
from searoom.provenance.manifest import SUMMARY_FILE
from searoom.provenance.store import find_inputs
from searoom.readers.ais.options import KEEPING

_SOFTWARE = "searoom and its libraries"
_CREDITS = ("path", "url", "sha256", "package", "origin", "licence", *KEEPING)
_SECTIONS = ("analyses", "fits", "assets", "costs", "seed")
# Smaller differences are the last bits of a sum, which vary with the processor.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Part:
    cause: str
    # "data", "settings", "software", or "remainder" for what no cause explains alone.
    kind: str
    # In the result's unit, and as a share of its move. None where the rerun gives no such result.
    effect: float | None
    share: float | None


@dataclass(frozen=True)
class Attributed:
    section: str
    name: str
    move: Move
    parts: list[Part]


@dataclass
class Attribution:
    moves: list[Attributed] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Factor:
    cause: str
    kind: str
    # Of the setting or the source that takes its new value.
    place: tuple[str, ...]


def _differences(old: Any, new: Any, place: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict) and old.get("distribution") == new.get("distribution"):
        for key in new | old:
            yield from _differences(old.get(key), new.get(key), (*place, key))
    elif old != new:
        yield place, old, new


def _setting_factors(old: dict[str, Any], new: dict[str, Any]) -> Iterator[_Factor]:
    for section in _SECTIONS:
        for place, was, now in _differences(old.get(section), new.get(section), (section,)):
            added_or_removed = len(place) <= 2 and section in _SECTIONS[:3] and (was is None or now is None)
            if not added_or_removed and place[-1] != "title":
                yield _Factor(f"{'.'.join(place)}: {shown(was)} → {shown(now)}", "settings", place)


def _source_factors(old: dict[str, Any], new: dict[str, Any]) -> Iterator[_Factor]:
    """Given the manifests. A source's files change together, and with them the options that say how to read them."""
    for name in (name for name in new["sources"] if name in old["sources"]):
        files = changed_files(inputs_of(old, name), inputs_of(new, name))
        was, now = (manifest["study_file"]["settings"]["sources"][name] for manifest in (old, new))
        options = [
            f"{'.'.join(place)}: {shown(before)} → {shown(after)}"
            for place, before, after in _differences(was, now, ("sources", name))
            if place[2] not in _CREDITS
        ]
        if files or options:
            yield _Factor(listed(files + options), "data" if files else "settings", ("sources", name))


def _with_new(study: dict[str, Any], new: dict[str, Any], place: tuple[str, ...]) -> dict[str, Any]:
    target = changed = deepcopy(study)
    for key in place[:-1]:
        target, new = target[key], new[key]
    if place[-1] in new:
        target[place[-1]] = new[place[-1]]
    else:
        del target[place[-1]]
    return changed


def _files(replay: Replay, edition: Edition) -> Files:
    found = find_inputs(results_of(edition.folder), edition.manifest)
    paths = {label: each.path for label, each in found.items() if each.path}
    return replay.files(edition.manifest, paths, {label: e.extracts for label, e in found.items() if e.extracts})


def attribute(old: Edition, new: Edition, changes: list[Change], progress: Callable[[str], None]) -> Attribution:
    attribution = Attribution()
    moves = [(change, move) for change in changes for move in change.moves if None not in (move.old, move.new)]
    if not moves:
        return attribution
    before, after = (in_todays_spelling(edition.manifest["study_file"]["settings"]) for edition in (old, new))
    factors = [*_source_factors(old.manifest, new.manifest), *_setting_factors(before, after)]
    # A changed setting may name a source, a fit or an asset that only the newer edition has.
    study = before | {key: after.get(key, {}) | before.get(key, {}) for key in ("sources", "fits", "assets")}
    with replaying(old.manifest) as replay:
        old_files, new_files = _files(replay, old), _files(replay, new)
        files = new_files | old_files
        if lost := [name for name in old.manifest["sources"] if name not in files]:
            raise RunError(f"the source '{lost[0]}' cannot be had as it was in either edition, so nothing can be rerun")
        unkept = [each for each in factors if each.kind == "data" and each.place[1] not in old_files]
        for factor in unkept:
            study = _with_new(study, after, factor.place)
            attribution.notes.append(
                f"The earlier files of the source '{factor.place[1]}' are not kept, so their effect cannot be told "
                f"from that of {_SOFTWARE}."
            )

        def rerun(cause: str, settings: dict[str, Any], sources: Files) -> dict[str, Any] | None:
            progress(f"Rerunning edition {old.manifest['edition']} with {cause}")
            run = replay.run(settings, sources, RunOptions(reports=False, inline=True))
            attribution.notes += [f"It cannot be rerun with {cause}: {error}" for error in run.errors[:1]]
            return None if run.status else read_stored(run.folder / SUMMARY_FILE)

        if (base := rerun("today's searoom", study, files)) is None:
            raise RunError(attribution.notes[-1])
        trials = []
        for factor in (factor for factor in factors if factor not in unkept):
            source = factor.place[1] if factor.place[0] == "sources" else None
            if source and source not in new_files:
                attribution.notes.append(f"The later files of the source '{source}' are not kept.")
                continue
            sources = files | ({source: new_files[source]} if source else {})
            trials.append((factor, rerun(f"only: {factor.cause}", _with_new(study, after, factor.place), sources)))
    first = _Factor(" and ".join([*(each.cause for each in unkept), _SOFTWARE]), "data" if unkept else "software", ())
    attribution.moves = [_shared_out(change, move, first, base, trials) for change, move in moves]
    return attribution


def _value(summary: dict[str, Any] | None, change: Change, move: Move) -> float | None:
    entry = (summary or {}).get(change.section, {}).get(change.name, {})
    part = entry.get("cases", {}).get(move.case, {}) if move.case else entry
    renamed = former_names(entry)
    result = results_by_name(part, renamed, entry.get("limit")).get(renamed.get(move.result, move.result))
    return float(result["value"]) if result else None


def _shared_out(
    change: Change,
    move: Move,
    first: _Factor,
    base: dict[str, Any],
    trials: list[tuple[_Factor, dict[str, Any] | None]],
) -> Attributed:
    """`first` stands for what differs between the older edition and `base`, its rerun."""
    assert move.old is not None and move.new is not None
    start, whole = _value(base, change, move), move.new - move.old
    steps = [(first, move.old, start), *((factor, start, _value(summary, change, move)) for factor, summary in trials)]
    parts = []
    for factor, was, now in steps:
        if was is None or now is None:
            parts.append(Part(factor.cause, factor.kind, None, None))
        elif not math.isclose(was, now, rel_tol=_ROUNDING):
            parts.append(Part(factor.cause, factor.kind, now - was, (now - was) / whole))
    rest = whole - sum(part.effect or 0 for part in parts)
    if abs(rest) > _ROUNDING * max(abs(move.old), abs(move.new)):
        parts.append(Part("the changes acting together, or that could not be rerun", "remainder", rest, rest / whole))
    return Attributed(change.section, change.name, move, parts)
