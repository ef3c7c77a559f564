"""What moved between two builds, and what lies behind each move."""

import json
from dataclasses import dataclass, field
from typing import Any

from searoom.provenance.jobs import changed_files, changed_settings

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
    causes: list[str] = field(default_factory=list)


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


def _settings_used(study: dict[str, Any], jobs: Jobs) -> dict[str, Any]:
    used: dict[str, Any] = {"seed": study.get("seed"), "sources": {}, "fits": {}, "analyses": {}}
    for job in jobs:
        group, _, name = job["id"].partition("/")
        if group in ("evaluate", "fits"):
            used["analyses" if group == "evaluate" else "fits"][name] = job["settings"]["written"]
        for source, described in job["settings"].get("sources", {}).items():
            used["sources"][source] = described["options"]
    return used


def _shown(value: Any) -> str:
    text = "not given" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else f"{text[:77]}..."


def _setting_phrases(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return [f"{path}: {_shown(was)} → {_shown(now)}" for path, was, now in changed_settings(old, new)]


def _causes(old: Build, new: Build, job_id: str) -> list[str]:
    before, after = lineage(old.jobs, job_id), lineage(new.jobs, job_id)
    causes = changed_files(_raw(before), _raw(after))
    causes += _setting_phrases(_settings_used(old.study, before), _settings_used(new.study, after))
    versions = ({k: v for job in jobs for k, v in job["versions"].items()} for jobs in (before, after))
    causes += [f"library {phrase}" for phrase in _setting_phrases(*versions)]
    code = {job["id"]: job["code_sha256"] for job in before}
    if any(code.get(job["id"], job["code_sha256"]) != job["code_sha256"] for job in after):
        causes.append("the program's code changed")
    return causes or ["no input, setting, code or library differs: the machine or the order of the files did"]


def _change(section: str, name: str, old: dict[str, Any], new: dict[str, Any]) -> Change:
    change = Change(section, name, "added" if not old else "removed" if not new else "changed")
    cases_old, cases_new = old.get("cases", {}), new.get("cases", {})
    pairs = {None: (old, new)} | {c: (cases_old.get(c, {}), cases_new.get(c, {})) for c in cases_new | cases_old}
    for case, (was, now) in pairs.items():
        results_old, results_new = was.get("results", {}), now.get("results", {})
        for result, entry in (results_new | results_old | results_new).items():
            values = [results.get(result, {}).get("value") for results in (results_old, results_new)]
            if values[0] != values[1]:
                change.moves.append(Move(result, entry.get("label", result), entry["unit"], case, *values))
        if was and now and was.get("verdict") != now.get("verdict"):
            change.flips.append((case, was.get("verdict"), now.get("verdict")))
    return change


def compare(old: Build, new: Build) -> Comparison:
    changes = []
    for section in ("fits", "analyses"):
        entries_old, entries_new = old.summary.get(section, {}), new.summary.get(section, {})
        for name in entries_new | entries_old:
            change = _change(section, name, entries_old.get(name, {}), entries_new.get(name, {}))
            if change.moves or change.flips:
                if change.state == "changed":
                    change.causes = _causes(old, new, outcome_job(section, name))
                changes.append(change)
    explained = {cause for change in changes for cause in change.causes}
    whole = tuple(f"{change.section}.{change.name}" for change in changes if change.state != "changed")
    differences = changed_files(_raw(old.jobs), _raw(new.jobs)) + _setting_phrases(old.study, new.study)
    unexplained = [phrase for phrase in differences if phrase not in explained and phrase.split(":")[0] not in whole]
    # A new path is the new file that a cause already names.
    return Comparison(changes, [phrase for phrase in unexplained if not _is_path(phrase)])


def _is_path(phrase: str) -> bool:
    key = phrase.partition(": ")[0]
    return key.startswith("sources.") and key.endswith((".path", ".url"))
