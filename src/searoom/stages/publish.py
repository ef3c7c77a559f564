"""Ends a build: clears what earlier plans left, writes the manifest and the RO-Crate, and keeps the edition."""

import shutil
from pathlib import Path
from typing import Any

from searoom.errors import RunError
from searoom.provenance.chain import keep_edition, number_build
from searoom.provenance.crate import make_crate
from searoom.provenance.editions import STUDY_COPY
from searoom.provenance.extracts import read_note
from searoom.provenance.files import json_text, now
from searoom.provenance.hashes import hash_file
from searoom.provenance.jobs import WORK, Record, is_inside, read_record, record_path
from searoom.provenance.manifest import (
    CRATE_FILE,
    MANIFEST_FILE,
    REPORT_FILES,
    dependency_versions,
    make_manifest,
    read_records,
)
from searoom.provenance.signatures import signature_files
from searoom.provenance.store import keep_build
from searoom.resources import WORKFLOW_ROOT
from searoom.stages.task import Task
from searoom.study.document import read_document


def warm_up() -> None:
    dependency_versions()


def publish(task: Task) -> None:
    records = read_records(task.results, task.job.after)
    study = Path(shutil.copyfile(task.job.study_file, task.work / STUDY_COPY))
    if read_document(study).content != task.settings["study"]:
        raise RunError("the study file was changed during the run; run it again")
    for label, digest in (item for record in records for item in record.raw.items()):
        if task.basis.raw[label] != digest:
            raise RunError(f"{label} was changed during the run; run it again")
    _clear_leftovers(task, records)
    snakefile = Path(shutil.copyfile(WORKFLOW_ROOT / "Snakefile", task.work / "Snakefile"))
    own = {path: path.relative_to(task.out).as_posix() for path in (snakefile, study)}
    manifest = make_manifest(task.results, task.settings, records, hash_file(study), now())
    _add_extracts(task, manifest, records)
    number_build(task.results, manifest)
    manifest["kept"] = keep_build(task.results, manifest, {label: Path(path) for label, path in task.job.raw.items()})
    manifest["outputs"] |= {name: hash_file(path) for path, name in own.items()}
    (task.out / CRATE_FILE).write_text(json_text(make_crate(manifest, own[snakefile], own[study])), "utf-8")
    manifest["outputs"][CRATE_FILE] = hash_file(task.out / CRATE_FILE)
    (task.out / MANIFEST_FILE).write_text(json_text(manifest), "utf-8")
    keep_edition(task.results, manifest, task.out / MANIFEST_FILE, study, task.out / "edition")
    # They sign the manifest that this one replaces. Its edition keeps its own.
    for signature in signature_files(task.results):
        signature.unlink()


def _add_extracts(task: Task, manifest: dict[str, Any], records: list[Record]) -> None:
    """To each raw file that may be let go."""
    folders = task.settings.get("extracts", {})
    for record in (record for record in records if record.id.startswith("ingest/")):
        if record.settings["source"] in folders:
            (label, path), extract = folders[record.settings["source"]], read_note(task.results, record.id)["extract"]
            name = extract.pop("name")
            entry = manifest["inputs"][next(iter(record.raw))]
            entry.setdefault("extracts", []).append({"file": label + name, "path": f"{path}/{name}"} | extract)


def _clear_leftovers(task: Task, records: list[Record]) -> None:
    """Remove what jobs that are no longer planned once wrote, lest it pass for current. A user's own files stay."""
    planned = {task.job.id, *task.job.after}
    current = {name for record in records for name in record.outputs}
    root = task.results / WORK / "records"
    leftovers: list[str] = [*REPORT_FILES]
    for path in sorted(root.rglob("*.json")):
        if (job_id := path.relative_to(root).as_posix().removesuffix(".json")) not in planned:
            record = read_record(task.results, job_id)
            leftovers += [*(record.outputs if record else ()), record_path(job_id)]
    for name in leftovers:
        if name not in current and is_inside(name):
            path = task.results / name
            path.unlink(missing_ok=True)
            while (path := path.parent) != task.results and path.is_dir() and not any(path.iterdir()):
                path.rmdir()
