"""What moved between two builds, and what lies behind each move."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from searoom.errors import InputError
from searoom.provenance.jobs import changed_files, changed_settings
from searoom.study.aliases import rewrite
from searoom.study.kinds import find_kind

Jobs = list[dict[str, Any]]


@dataclass(frozen=True)
class Build:
    summary: dict[str, Any]
    # As the manifest has them.
    study: dict[str, Any]
    jobs: Jobs


@dataclass(frozen=True)
class Move:
    result: str
    label: str
    unit: str
    case: str | None
    # None where that build has no such result.
    old: float | None
    new: float | None

    @property
    def relative(self) -> float | None:
        return (self.new - self.old) / abs(self.old) if self.old and self.new is not None else None


@dataclass
class Change:
    """Of one analysis or fit."""

    section: str
    name: str
    state: str
    moves: list[Move] = field(default_factory=list)
    # Case (None for the base case), old verdict, new verdict.
    flips: list[tuple[str | None, str | None, str | None]] = field(default_factory=list)
    # Of what stands beside the verdict: case, what it is, old, new.
    other_flips: list[tuple[str | None, str, str | None, str | None]] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)
    # The same causes under "data", "settings" and "software", for those of the three that changed.
    causes_by_kind: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Comparison:
    changes: list[Change]
    # Differences in inputs and settings that moved no result.
    without_effect: list[str]


def outcome_job(section: str, name: str) -> str:
    return f"evaluate/{name}" if section == "analyses" else f"fits/{name}"


def lineage(jobs: Jobs, job_id: str) -> Jobs:
    """A job and all that it stands on, in the order of the build."""
    wanted, found = {job_id}, []
    for job in reversed(jobs):
        if job["id"] in wanted:
            wanted.update(job["after"])
            found.append(job)
    return found[::-1]


def _raw(jobs: Jobs) -> dict[str, str]:
    return {label: digest for job in jobs for label, digest in job["raw_inputs"].items()}


def _respelt(written: dict[str, Any]) -> dict[str, Any]:
    # A kind from outside may have been uninstalled since.
    with suppress(InputError):
        return rewrite(written, find_kind(str(written.get("kind")).strip()).settings.ALIASES)[0]
    return written


def in_todays_spelling(study: dict[str, Any]) -> dict[str, Any]:
    """A setting that only went from a former name to its successor is no change."""
    return study | {"analyses": {name: _respelt(written) for name, written in study.get("analyses", {}).items()}}


def _settings_used(study: dict[str, Any], jobs: Jobs) -> dict[str, Any]:
    used: dict[str, Any] = {"seed": study.get("seed"), "sources": {}, "fits": {}, "analyses": {}}
    for job in jobs:
        group, _, name = job["id"].partition("/")
        if group in ("evaluate", "fits"):
            used["analyses" if group == "evaluate" else "fits"][name] = job["settings"]["written"]
        for source, described in job["settings"].get("sources", {}).items():
            used["sources"][source] = described["options"]
    return in_todays_spelling(used)


def shown(value: Any) -> str:
    text = "not given" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else f"{text[:77]}..."


def _setting_phrases(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return [f"{path}: {shown(was)} → {shown(now)}" for path, was, now in changed_settings(old, new)]


def _causes(old: Build, new: Build, job_id: str) -> dict[str, list[str]]:
    before, after = lineage(old.jobs, job_id), lineage(new.jobs, job_id)
    versions = ({k: v for job in jobs for k, v in job["versions"].items()} for jobs in (before, after))
    software = [f"library {phrase}" for phrase in _setting_phrases(*versions)]
    code = {job["id"]: job["code_sha256"] for job in before}
    if any(code.get(job["id"], job["code_sha256"]) != job["code_sha256"] for job in after):
        software.append("the program's code changed")
    causes = {
        "data": changed_files(_raw(before), _raw(after)),
        "settings": _setting_phrases(_settings_used(old.study, before), _settings_used(new.study, after)),
        "software": software,
    }
    return {kind: phrases for kind, phrases in causes.items() if phrases}


def results_by_name(entry: dict[str, Any], renamed: dict[str, str], limit: dict[str, Any] | None) -> dict[str, Any]:
    """Each result once, under today's name. The part that could be assessed of one that could not counts too."""
    results = {renamed.get(name, name): result for name, result in entry.get("results", {}).items()}
    if "at_least" in entry and limit:
        label = f"{limit['result'].replace('_', ' ').capitalize()}, as far as it could be assessed"
        unit = "1/yr" if limit["result"].endswith("frequency") else "1"
        results["at_least"] = {"value": entry["at_least"], "unit": unit, "label": label}
    return results


def former_names(*entries: dict[str, Any]) -> dict[str, str]:
    parts = (part for entry in entries for part in (entry, *entry.get("cases", {}).values()))
    results = (item for part in parts for item in part.get("results", {}).items())
    return {name: result["same_as"] for name, result in results if "same_as" in result}


def _other_flips(was: dict[str, Any], now: dict[str, Any]) -> list[tuple[str, str | None, str | None]]:
    flips: list[tuple[str, str | None, str | None]] = []
    checks = [entry.get("checks", {}) for entry in (was, now)]
    for name, check in (checks[0] | checks[1]).items():
        before, after = (each.get(name, {}).get("verdict") for each in checks)
        # A check that is new and passes reverses nothing.
        if before != after and (before, after) != (None, "passes"):
            flips.append((check["label"], before, after))
    crossed = [bool(entry.get("range", {}).get("crosses_limit")) for entry in (was, now)]
    if crossed[0] != crossed[1]:
        before, after = ("crosses the limit" if each else "does not cross the limit" for each in crossed)
        flips.append(("Plausible range", before if "range" in was else None, after if "range" in now else None))
    return flips


def _change(section: str, name: str, old: dict[str, Any], new: dict[str, Any]) -> Change:
    change = Change(section, name, "added" if not old else "removed" if not new else "changed")
    cases_old, cases_new, renamed = old.get("cases", {}), new.get("cases", {}), former_names(old, new)
    pairs = {None: (old, new)} | {c: (cases_old.get(c, {}), cases_new.get(c, {})) for c in cases_new | cases_old}
    for case, (was, now) in pairs.items():
        results_old = results_by_name(was, renamed, old.get("limit"))
        results_new = results_by_name(now, renamed, new.get("limit"))
        for result, entry in (results_new | results_old | results_new).items():
            values = [results.get(result, {}).get("value") for results in (results_old, results_new)]
            if values[0] != values[1]:
                change.moves.append(Move(result, entry.get("label", result), entry["unit"], case, *values))
        if was and now:
            if was.get("verdict") != now.get("verdict"):
                change.flips.append((case, was.get("verdict"), now.get("verdict")))
            change.other_flips += [(case, *flip) for flip in _other_flips(was, now)]
    return change


def compare(old: Build, new: Build) -> Comparison:
    changes = []
    for section in ("fits", "analyses"):
        entries_old, entries_new = old.summary.get(section, {}), new.summary.get(section, {})
        for name in entries_new | entries_old:
            change = _change(section, name, entries_old.get(name, {}), entries_new.get(name, {}))
            if change.moves or change.flips or change.other_flips:
                if change.state == "changed":
                    change.causes_by_kind = _causes(old, new, outcome_job(section, name))
                    change.causes = [cause for causes in change.causes_by_kind.values() for cause in causes] or [
                        "no input, setting, code or library differs: the machine or the order of the files did"
                    ]
                changes.append(change)
    explained = {cause for change in changes for cause in change.causes}
    whole = tuple(f"{change.section}.{change.name}" for change in changes if change.state != "changed")
    differences = changed_files(_raw(old.jobs), _raw(new.jobs))
    differences += _setting_phrases(in_todays_spelling(old.study), in_todays_spelling(new.study))
    unexplained = [phrase for phrase in differences if phrase not in explained and phrase.split(":")[0] not in whole]
    return Comparison(changes, [phrase for phrase in unexplained if not _named_otherwise(phrase, explained)])


def _named_otherwise(phrase: str, causes: set[str]) -> bool:
    """A new path is the new file that a cause names, and an asset's value is named in the analysis that takes it."""
    key, _, values = phrase.partition(": ")
    if key.startswith(("assets.", "costs.")):
        return any(cause.partition(": ")[2] == values for cause in causes)
    return key.startswith("sources.") and key.endswith((".path", ".url"))
