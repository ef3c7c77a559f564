"""Checks that need the study itself: its file against the manifest, and a rebuild from nothing."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.pipeline.run import RunOptions, run_studies
from searoom.provenance.code import installed_version
from searoom.provenance.editions import EDITIONS, STUDY_COPY, edition_folders
from searoom.provenance.files import json_text, read_stored
from searoom.provenance.hashes import hash_file
from searoom.provenance.jobs import changed_settings, listed
from searoom.provenance.manifest import CRATE_FILE, MANIFEST_FILE, REPORT_FILES, SUMMARY_FILE, Locator
from searoom.provenance.verify import Findings
from searoom.study.document import read_document
from searoom.study.loading import check_study, load_study
from searoom.study.sources import raw_file


def check_study_file(folder: Path, findings: Findings) -> None:
    manifest = read_stored(folder / MANIFEST_FILE)
    path, recorded = Locator(folder, manifest).study_file(), manifest["study_file"]
    findings.checked += 1
    try:
        changes = [place for place, _, _ in changed_settings(recorded["settings"], read_document(path).content)]
    except InputError as error:
        findings.mismatches.append(f"the study file cannot be read: {error}")
        return
    if changes:
        findings.mismatches.append(f"the study file {path.name} has changed: {listed(changes)}")
        return
    if hash_file(path) != recorded["sha256"]:
        findings.notes.append(f"{path.name} differs in comments or layout only; its settings are the same")
    try:
        sources = load_study(path).sources
    except InputError:
        # A missing file has been named already, and a bundle keeps some files elsewhere.
        return
    for name, source in manifest["sources"].items():
        if new := [file.label for file in sources[name].files if file.label not in source["files"]]:
            findings.notes.append(f"the source '{name}' now also matches {listed(new)}, which this build did not use")


def rerun(folder: Path, findings: Findings, options: RunOptions) -> None:
    """Rebuild from the manifest's settings and files in a scratch folder, and compare every output."""
    manifest = read_stored(folder / MANIFEST_FILE)
    locator = Locator(folder, manifest)
    files = {
        name: tuple(raw_file(label, locator.input(label)) for label in source["files"])
        for name, source in manifest["sources"].items()
    }
    with tempfile.TemporaryDirectory(prefix="searoom-rerun-") as scratch:
        study_file, results = Path(scratch, STUDY_COPY), Path(scratch, "results")
        study_file.write_text(json_text(manifest["study_file"]["settings"]), "utf-8")
        _copy_history(folder, results / manifest["study"])
        options = replace(options, reports=REPORT_FILES[0] in manifest["outputs"])
        study = {manifest["study"]: lambda: check_study(manifest["study"], read_document(study_file), files)}
        (run,) = run_studies(study, results, options)
        if run.status:
            findings.mismatches += [f"the rebuild failed: {error}" for error in run.errors]
            return
        _compare(manifest, read_stored(run.folder / MANIFEST_FILE), findings)


def _copy_history(folder: Path, target: Path) -> None:
    """The report compares itself with an earlier edition, so the rebuild needs them too."""
    for edition in edition_folders(folder):
        (target / EDITIONS / edition.name).mkdir(parents=True)
        for name in (MANIFEST_FILE, SUMMARY_FILE):
            if (edition / name).is_file():
                shutil.copyfile(edition / name, target / EDITIONS / edition.name / name)


def _compare(recorded: dict[str, Any], rebuilt: dict[str, Any], findings: Findings) -> None:
    differing = []
    for name, digest in recorded["outputs"].items():
        # The crate holds clock times, and work/ shows in the files that are made from it.
        left_out = "/figures/" in name or name.endswith(".gpkg")
        if name == CRATE_FILE or name.startswith("work/") or (left_out and REPORT_FILES[0] not in rebuilt["outputs"]):
            continue
        findings.checked += 1
        if rebuilt["outputs"].get(name) != digest:
            differing.append(f"{name} {'differs when' if name in rebuilt['outputs'] else 'is not made when'} rebuilt")
    findings.mismatches += differing
    if differing:
        used = {name: version for job in recorded["jobs"] for name, version in job["versions"].items()}
        findings.notes += [
            f"{name} is {installed_version(name) or 'absent'} here, but was {version} in the build"
            for name, version in sorted(used.items())
            if installed_version(name) != version
        ]
        if changed := [
            name for name, digest in rebuilt["code"].items() if recorded["code"].get(name, digest) != digest
        ]:
            findings.notes.append(f"searoom's code is not that of the build: {listed(changed)}")
