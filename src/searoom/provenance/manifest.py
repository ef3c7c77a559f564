"""manifest.json: what each job read and wrote, and with which settings, code and versions."""

import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.provenance.code import installed_version
from searoom.provenance.files import read_cached_json, read_stored
from searoom.provenance.hashes import hash_content
from searoom.provenance.jobs import Record, read_record

MANIFEST_FORMAT = 2
MANIFEST_FILE = "manifest.json"
SUMMARY_FILE = "summary.json"
CRATE_FILE = "ro-crate-metadata.json"
REPORT_FILES = ("report.html", "report.pdf")
# In a bundle: where it keeps the files that the manifest places elsewhere.
LOCATIONS_FILE = "locations.json"
SNAPSHOTS = "snapshots"
_SHAPE = {"edition": int, "built": str, "build_sha256": str, "content_sha256": str, "jobs": list} | dict.fromkeys(
    ("study_file", "sources", "inputs", "outputs", "editions", "kept"), dict
)


def read_manifest(folder: Path) -> dict[str, Any]:
    """In today's shape. A manifest of format 1 vouches for no earlier edition, and promises no kept file."""
    manifest = read_stored(folder / MANIFEST_FILE, MANIFEST_FORMAT)
    if manifest["format"] == 1:
        manifest |= {"editions": {}, "kept": {"inputs": [], "outputs": []}}
    if not all(isinstance(manifest.get(key), kind) for key, kind in _SHAPE.items()):
        raise InputError("this file is damaged, or was not written by searoom", file=folder / MANIFEST_FILE)
    return manifest


def manifest_if_readable(folder: Path) -> dict[str, Any] | None:
    try:
        return read_manifest(folder)
    except InputError:
        return None


def input_hashes(manifest: dict[str, Any]) -> dict[str, Any]:
    return {label: entry["sha256"] for label, entry in manifest["inputs"].items()}


def read_records(folder: Path, job_ids: list[str]) -> list[Record]:
    records = [read_record(folder, job_id) for job_id in job_ids]
    if None in records:
        raise RuntimeError(f"the record of the job {job_ids[records.index(None)]} is missing")
    return [record for record in records if record]


def describe_job(record: Record, seed: int | None = None) -> dict[str, Any]:
    return {
        "id": record.id,
        "stage": record.stage,
        "name": record.name,
        "after": record.after,
        "raw_inputs": record.raw,
        "inputs": record.derived,
        "outputs": record.outputs,
        "settings": record.settings,
        "seed": record.settings.get("seed", seed),
        "code_sha256": hash_content(record.code),
        "versions": record.versions,
        "reason": record.reason,
        "started": record.started,
        "finished": record.finished,
        "seconds": record.seconds,
    }


def content_key(study: dict[str, Any], raw: dict[str, str | None], summary_sha256: str | None) -> str:
    """The same for two builds with the same settings, inputs and results, whatever their reports look like."""
    return hash_content([study, sorted(raw.items()), summary_sha256])


@cache
def dependency_versions() -> dict[str, str]:
    """searoom's installed dependencies, direct and indirect."""
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    versions: dict[str, str] = {}
    waiting = ["searoom", "basemap-data-hires"]
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name not in versions and (version := installed_version(name)):
            versions[name] = version
            required = map(Requirement, metadata.requires(name) or ())
            waiting += [item.name for item in required if not item.marker or item.marker.evaluate({"extra": ""})]
    return dict(sorted(versions.items()))


def make_manifest(
    folder: Path, settings: dict[str, Any], records: list[Record], study_sha256: str, built: str
) -> dict[str, Any]:
    """`settings` are those of the manifest's own job."""
    study = settings["study"]
    raw = {label: digest for record in records for label, digest in record.raw.items()}
    outputs = {name: digest for record in records for name, digest in record.outputs.items()}
    sources = {
        name: {
            "kind": study["sources"][name].get("kind"),
            **{key: study["sources"][name].get(key) for key in ("origin", "licence", "url")},
            "fetched": settings["fetched"].get(name),
            "files": labels,
            **settings.get("services", {}).get(name, {}),
        }
        for name, labels in settings["files"].items()
    }
    inputs = {label: {"path": settings["locations"][label], "sha256": digest} for label, digest in raw.items()}
    for label, copies in settings["copies"].items():
        inputs[label]["copies"] = copies
    content = content_key(study, raw, outputs[SUMMARY_FILE])
    return {
        "format": MANIFEST_FORMAT,
        "study": settings["name"],
        "title": str(study["title"]),
        "edition": None,
        "editions": {},
        "built": built,
        "built_in": str(folder),
        "content_sha256": content,
        "build_sha256": hash_content([content, sorted(outputs.items())]),
        "seed": study.get("seed", 1),
        "study_file": {"path": settings["study_location"], "sha256": study_sha256, "settings": study},
        "sources": sources,
        "inputs": inputs,
        "outputs": outputs,
        "kept": {},
        "jobs": [describe_job(record, study.get("seed", 1)) for record in records],
        "code": dict(sorted((name, digest) for record in records for name, digest in record.code.items())),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": dependency_versions() | {k: v for record in records for k, v in record.versions.items()},
    }


class Locator:
    """Finds a manifest's raw files: in its bundle, beside the results as they were, or where they were built."""

    def __init__(self, folder: Path, manifest: dict[str, Any]) -> None:
        self.folder = folder.resolve()
        self.manifest = manifest
        stored = read_cached_json(folder / LOCATIONS_FILE)
        current = isinstance(stored, dict) and stored.get("built") == manifest["built"]
        self.bundled: dict[str, str] = stored["paths"] if current else {}

    def _find(self, relative: str, moves_with_study: bool) -> Path:
        if relative in self.bundled:
            return (self.folder / self.bundled[relative]).resolve()
        beside, as_built = ((root / relative).resolve() for root in (self.folder, Path(self.manifest["built_in"])))
        # In a copy of the whole project, an input that is gone is missing, whatever the original still has.
        copied = moves_with_study and (self.folder / self.manifest["study_file"]["path"]).exists()
        return beside if copied or beside.exists() else as_built

    def study_file(self) -> Path:
        return self._find(self.manifest["study_file"]["path"], True)

    def input(self, label: str) -> Path:
        return self._find(self.manifest["inputs"][label]["path"], not is_fixed_place(label))

    def extract(self, entry: dict[str, Any]) -> Path:
        """`entry` is one of an input's `extracts`."""
        return self._find(entry["path"], not is_fixed_place(entry["file"]))


def is_fixed_place(label: str) -> bool:
    """Whether a label is an absolute path or lies in a package, and so does not move with the study file."""
    scheme, colon, rest = label.partition(":")
    return label.startswith("/") or bool(colon and scheme.isidentifier() and not rest.startswith("//"))
