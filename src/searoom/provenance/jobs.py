"""A job, and the record of its last run. Comparing the two says whether it is stale, and why."""

from collections.abc import Container
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from searoom.provenance.files import RESULTS_FORMAT, read_cached_json, write_json
from searoom.provenance.hashes import Hashes, hash_content

WORK = "work"
# What jobs note for the planner and the manifest. No later job depends on it.
NOTES = f"{WORK}/notes"
# In place of the hash of a large file that its job will take as it reads it.
UNREAD = "not read yet"
_MOST_NAMED = 3


@dataclass
class Basis:
    """Everything that a job's outputs depend on."""

    settings: dict[str, Any]
    code: dict[str, str]
    versions: dict[str, str]
    # Hashes of raw files by label, and of earlier jobs' outputs by their path in the results folder.
    raw: dict[str, str | None]
    derived: dict[str, str | None]

    def fingerprint(self) -> str:
        return hash_content([self.settings, self.code, self.versions, self.raw, self.derived])


@dataclass
class Record(Basis):
    id: str
    stage: str
    name: str
    after: list[str]
    outputs: dict[str, str]
    reason: str
    started: str
    finished: str
    seconds: float
    format: int = RESULTS_FORMAT


@dataclass
class Job:
    """One unit of work, complete enough to run on another machine that shares the file system."""

    # Also its folder under work/.
    id: str
    stage: str
    name: str
    # `module:function`, which takes a Task.
    function: str
    settings: dict[str, Any]
    code: dict[str, str]
    versions: dict[str, str]
    # The study's results folder.
    folder: str
    # Path by label.
    raw: dict[str, str] = field(default_factory=dict)
    after: list[str] = field(default_factory=list)
    # Whether it reads the records of the jobs in `after`, and not only their outputs.
    reads_records: bool = False
    # Where its settings stand, for error messages.
    study_file: str = ""
    place: list[str] = field(default_factory=list)
    # The hashes, by label, of the raw files that have been let go.
    let_go: dict[str, str] = field(default_factory=dict)
    # Whether it hashes its raw file as it reads it, so that nobody else need.
    hashes_raw: bool = False
    # What it is told besides its settings. Its outputs do not depend on it.
    context: dict[str, Any] = field(default_factory=dict)
    # What the planner found missing of that which it keeps outside the results.
    lacks: str = ""
    # Why it will run; empty when it is fresh.
    reason: str = ""


def record_path(job_id: str) -> str:
    return f"{WORK}/records/{job_id}.json"


def read_record(folder: Path, job_id: str) -> Record | None:
    """None also for a damaged record or one of another format: the job then runs again."""
    content = read_cached_json(folder / record_path(job_id))
    names = {entry.name for entry in fields(Record)}
    if not isinstance(content, dict) or content.keys() != names or content["format"] != RESULTS_FORMAT:
        return None
    return Record(**content)


def write_record(folder: Path, record: Record) -> None:
    write_json(folder / record_path(record.id), vars(record))


def is_inside(name: str) -> bool:
    """Whether a path from a stored file stays within the results folder."""
    return bool(name) and not name.startswith("/") and ".." not in name.split("/")


def current_basis(job: Job, hashes: Hashes, records: dict[str, Record | None], unread: Container[str] = ()) -> Basis:
    """What `job` would be built from now. `records` holds those of the jobs before it.

    The raw files whose labels are in `unread` are not hashed, unless that was done before.
    """
    derived: dict[str, str | None] = {}
    for earlier in job.after:
        record = records[earlier]
        if job.reads_records or record is None:
            derived[record_path(earlier)] = hashes.of(Path(job.folder, record_path(earlier)))
        else:
            # Tables and figures are copies for people: jobs read work/ and summary.json.
            names = (name for name in record.outputs if not name.startswith(("analyses/", "fits/", "overview/", NOTES)))
            derived |= {name: hashes.of(Path(job.folder, name)) for name in names}
    raw = {
        label: job.let_go.get(label) or hashes.of(Path(path), UNREAD if job.hashes_raw or label in unread else None)
        for label, path in job.raw.items()
    }
    return Basis(job.settings, job.code, job.versions, raw, derived)


def listed(phrases: list[str]) -> str:
    more = f", and {len(phrases) - _MOST_NAMED} more" if len(phrases) > _MOST_NAMED else ""
    return ", ".join(phrases[:_MOST_NAMED]) + more


def changed_settings(old: Any, new: Any, place: str = "") -> list[tuple[str, Any, Any]]:
    """Dotted path, old value and new value of each difference."""
    if isinstance(old, dict) and isinstance(new, dict):
        keys = dict.fromkeys([*new, *old])
        return [item for key in keys for item in changed_settings(old.get(key), new.get(key), f"{place}{key}.")]
    return [] if old == new else [(place.removesuffix("."), old, new)]


def changed_files(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return [
        f"{name} {'is new' if name not in old else 'was removed' if name not in new else 'changed'}"
        for name in dict.fromkeys([*new, *old])
        if name not in old or name not in new or old[name] != new[name]
    ]


def changed_tools(old: Basis, new: Basis) -> list[str]:
    phrases = [f"code changed ({listed(changed)})"] if (changed := _differing(old.code, new.code)) else []
    return phrases + [
        f"{name} went from {old.versions.get(name, 'absent')} to {new.versions.get(name, 'absent')}"
        for name in _differing(old.versions, new.versions)
    ]


def _differing(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return [name for name in sorted(old.keys() | new.keys()) if old.get(name) != new.get(name)]


def _planned_change(path: str) -> str:
    key, _, rest = path.partition(".")
    if key == "sources":
        return f"the files or options of the source {rest.partition('.')[0]} changed"
    return f"setting {key} changed" if key in ("seed", "units", "synthetic") else f"its {key.replace('_', ' ')} changed"


def own_reasons(job: Job, basis: Basis, record: Record | None, hashes: Hashes) -> list[str]:
    """Why `job` is stale, in words, leaving aside what earlier jobs made."""
    if record is None:
        return [f"{listed(list(job.raw))} is new" if job.stage == "ingest" and job.raw else "not built yet"]
    reasons = changed_files(record.raw, basis.raw)
    # `study` and `written` hold what the study file says. The planner made the other keys from it.
    paths = [path for path, _, _ in changed_settings(record.settings, basis.settings)]
    stated = [path.partition(".")[2] for path in paths if path.startswith(("study.", "written."))]
    reasons += [f"setting {path} changed" for path in stated]
    if not reasons:
        reasons += dict.fromkeys(_planned_change(path) for path in paths)
    if not reasons and hash_content(record.settings) != hash_content(basis.settings):
        reasons.append("the order of the settings changed")
    reasons += changed_tools(record, basis)
    for name, digest in record.outputs.items():
        if (found := hashes.of(Path(job.folder, name))) != digest:
            reasons.append(f"its output {name} {'was altered' if found else 'is missing'}")
    return [*reasons, job.lacks] if job.lacks else reasons
