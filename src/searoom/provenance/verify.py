"""Checks the files of a results folder, its raw inputs and its editions against their hashes. It writes nothing."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.provenance.editions import STUDY_COPY, Edition, edition_folders
from searoom.provenance.files import read_stored
from searoom.provenance.hashes import hash_file
from searoom.provenance.jobs import is_inside, read_record
from searoom.provenance.manifest import MANIFEST_FILE, OUT_OF_DATE_FILE, REPORT_FILES, SUMMARY_FILE, Locator


@dataclass
class Findings:
    checked: int = 0
    mismatches: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def check(self, what: str, path: Path, expected: str) -> bool:
        """Always reads the bytes: an audit trusts no cache."""
        self.checked += 1
        if not path.is_file():
            self.mismatches.append(f"{what} is missing (looked for {path})")
        elif (found := hash_file(path)) != expected:
            self.mismatches.append(f"{what} has changed: SHA-256 {found[:16]}…, but the manifest has {expected[:16]}…")
        else:
            return True
        return False


def check_inputs(folder: Path, manifest: dict[str, Any], findings: Findings) -> None:
    locator = Locator(folder, manifest)
    for label, entry in manifest["inputs"].items():
        findings.check(f"input {label}", locator.input(label), entry["sha256"])


def verify(folder: Path) -> Findings:
    findings = Findings()
    try:
        manifest = read_stored(folder / MANIFEST_FILE)
    except InputError as error:
        if not edition_folders(folder):
            raise
        return Findings(1, [str(error)])
    if (folder / OUT_OF_DATE_FILE).exists():
        findings.notes.append("a later build was begun and has not finished")
    record = read_record(folder, "manifest")
    if record and hash_file(folder / MANIFEST_FILE) != record.outputs[MANIFEST_FILE]:
        return Findings(1, [f"{MANIFEST_FILE} has changed since it was written"])
    check_inputs(folder, manifest, findings)
    for name, digest in manifest["outputs"].items():
        findings.check(f"output {name}", folder / name if is_inside(name) else folder, digest)
    shown = (path for section in ("analyses", "fits") for path in sorted((folder / section).rglob("*")))
    strays = (path.relative_to(folder).as_posix() for path in shown if path.is_file())
    findings.notes += [f"{name} is not part of this build" for name in strays if name not in manifest["outputs"]]
    _check_editions(folder, manifest, findings)
    return findings


def _check_editions(folder: Path, manifest: dict[str, Any], findings: Findings) -> None:
    for place in edition_folders(folder):
        try:
            kept = Edition.open(place).manifest
            expected = {name: kept["outputs"].get(name) for name in (SUMMARY_FILE, *REPORT_FILES)}
            expected[STUDY_COPY] = kept["study_file"]["sha256"]
        except (InputError, KeyError):
            findings.mismatches.append(f"editions/{place.name}/{MANIFEST_FILE} is missing or damaged")
            continue
        for name, digest in expected.items():
            if digest:
                findings.check(f"editions/{place.name}/{name}", place / name, digest)
        if (
            int(place.name) == manifest["edition"]
            and kept["outputs"][SUMMARY_FILE] != manifest["outputs"][SUMMARY_FILE]
        ):
            findings.mismatches.append(f"{MANIFEST_FILE} does not agree with editions/{place.name}")
