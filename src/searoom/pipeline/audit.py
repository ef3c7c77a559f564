"""Checks that need the study itself: its file against the manifest, and a rebuild from nothing."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.pipeline.replay import replaying
from searoom.pipeline.run import RunOptions
from searoom.provenance.code import installed_version
from searoom.provenance.editions import EDITIONS, edition_folders, is_edition, results_of
from searoom.provenance.hashes import hash_file
from searoom.provenance.jobs import changed_settings, listed
from searoom.provenance.manifest import CRATE_FILE, MANIFEST_FILE, REPORT_FILES, SUMMARY_FILE, Locator, read_manifest
from searoom.provenance.store import is_drawn
from searoom.provenance.verify import Findings, verify
from searoom.study.document import read_document
from searoom.study.loading import load_study


def audit(folder: Path, signers: Path | None = None) -> Findings:
    findings = verify(folder, signers)
    if findings.manifest and not is_edition(folder):
        _check_study_file(Locator(folder, findings.manifest), findings)
    return findings


def _check_study_file(locator: Locator, findings: Findings) -> None:
    manifest = locator.manifest
    path, recorded = locator.study_file(), manifest["study_file"]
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
    except InputError as error:
        # A missing file has been named already, and a bundle keeps some files elsewhere.
        if not locator.bundled and not findings.mismatches:
            findings.notes.append(f"the study could not be run as it stands: {error}")
        return
    for name in manifest["sources"]:
        parts = [part for file in sources[name].files for part in file.with_sidecars()]
        if new := [part.label for part in parts if part.label not in manifest["inputs"]]:
            findings.notes.append(f"the source '{name}' now also matches {listed(new)}, which this build did not use")
        findings.notes += [
            f"{part.label} now leads to {part.path.resolve()}, but this build used {locator.input(part.label)}"
            for part in parts
            if part.label not in new and not part.let_go
            if not locator.bundled and part.path.resolve() != locator.input(part.label)
        ]


def rerun(folder: Path, findings: Findings, options: RunOptions) -> None:
    """Rebuild from the manifest's settings and files in a scratch folder, and compare every output."""
    assert findings.manifest is not None
    manifest, results = findings.manifest, results_of(folder)
    if lost := [label for label, found in findings.inputs.items() if found.is_lost]:
        findings.expect(False, f"it cannot be rebuilt without {listed(lost)} as it was, and no copy is kept")
        return
    locator = Locator(results, manifest)
    paths = {label: locator.input(label) for label in manifest["inputs"] if label not in findings.let_go}
    paths |= {label: found.path for label, found in findings.inputs.items() if found.path}
    with replaying(manifest) as replay:
        _copy_history(results, manifest["edition"], replay.folder)
        options = replace(options, reports=REPORT_FILES[0] in manifest["outputs"])
        run = replay.run(manifest["study_file"]["settings"], replay.files(manifest, paths, findings.let_go), options)
        if run.status:
            findings.mismatches += [f"the rebuild failed: {error}" for error in run.errors]
            return
        _compare(manifest, read_manifest(run.folder), findings)


def _copy_history(results: Path, last: int, target: Path) -> None:
    """The report compares itself with an earlier edition, so the rebuild needs them too."""
    for edition in (folder for folder in edition_folders(results) if int(folder.name) <= last):
        (target / EDITIONS / edition.name).mkdir(parents=True)
        for name in (MANIFEST_FILE, SUMMARY_FILE):
            if (edition / name).is_file():
                shutil.copyfile(edition / name, target / EDITIONS / edition.name / name)


def _compare(recorded: dict[str, Any], rebuilt: dict[str, Any], findings: Findings) -> None:
    differing = []
    for name, digest in recorded["outputs"].items():
        # The crate holds clock times, and work/ shows in the files that are made from it.
        left_out = is_drawn(name) and REPORT_FILES[0] not in rebuilt["outputs"]
        if name == CRATE_FILE or name.startswith("work/") or left_out:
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
