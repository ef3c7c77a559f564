"""Checks the files of a results folder, its raw inputs and its editions against their hashes. It writes nothing."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.provenance.chain import witnesses
from searoom.provenance.editions import edition_folder, edition_folders, is_edition, own_files, results_of
from searoom.provenance.hashes import hash_file
from searoom.provenance.jobs import is_inside, listed, read_record, record_path
from searoom.provenance.manifest import (
    CRATE_FILE,
    MANIFEST_FILE,
    REPORT_FILES,
    SUMMARY_FILE,
    Locator,
    content_key,
    input_hashes,
    manifest_if_readable,
    read_manifest,
)
from searoom.provenance.out_of_date import why_out_of_date
from searoom.provenance.signatures import can_check, read_signatures, signature_files
from searoom.provenance.store import SHOWN_FOLDERS, Whereabouts, find_inputs, kept_path

_MOST_EDITIONS = 100_000


@dataclass
class Findings:
    checked: int = 0
    # Of the build that was asked about.
    mismatches: list[str] = field(default_factory=list)
    # Of the history behind it, which leaves that build fit to be bundled or rerun.
    damage: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # None if the manifest itself cannot be trusted, so that nothing was checked against it.
    manifest: dict[str, Any] | None = None
    # For an edition's folder.
    inputs: dict[str, Whereabouts] = field(default_factory=dict)
    # The raw files that are no longer there, each with the extracts that were checked in its place.
    let_go: dict[str, tuple[Path, ...]] = field(default_factory=dict)

    def let_go_note(self) -> str:
        count = f"{len(self.let_go):,} raw file{' has' if len(self.let_go) == 1 else 's have'}"
        return (
            f"{count} been let go ({listed(list(self.let_go))}). The manifest has the SHA-256 of each, but only the "
            "extracts could be checked"
        )

    def expect(self, holds: bool, mismatch: str) -> bool:
        self.checked += 1
        if not holds:
            self.mismatches.append(mismatch)
        return holds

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


def verify(folder: Path, signers: Path | None = None) -> Findings:
    """`folder` is a study's results folder, or one of its editions. `signers` is an allowed-signers file."""
    findings, results = Findings(), results_of(folder)
    try:
        manifest = read_manifest(folder)
    except InputError as error:
        if not edition_folders(results) or not folder.is_dir():
            raise
        return Findings(1, [str(error)])
    if is_edition(folder):
        _check_edition(folder.resolve(), manifest, findings)
        signed = [folder.resolve()]
    else:
        _check_current(results, manifest, findings)
        signed = [edition_folder(results, manifest["edition"]), results]
    if findings.manifest:
        _check_signatures(results, signed, signers, findings)
    return findings


def _check_current(folder: Path, manifest: dict[str, Any], findings: Findings) -> None:
    if why := why_out_of_date(folder):
        findings.notes.append(f"these results are out of date: a later run failed or has not finished. {why}")
    if record := read_record(folder, "manifest"):
        unchanged = hash_file(folder / MANIFEST_FILE) == record.outputs[MANIFEST_FILE]
        if not findings.expect(unchanged, f"{MANIFEST_FILE} has changed since it was written"):
            return
    else:
        findings.expect(False, f"{record_path('manifest')}, the record of {MANIFEST_FILE}, is missing or damaged")
    findings.manifest, locator = manifest, Locator(folder, manifest)
    for label, entry in manifest["inputs"].items():
        extracts = {locator.extract(extract): extract["sha256"] for extract in entry.get("extracts", ())}
        for path, digest in extracts.items():
            findings.check(f"the extract of {label}", path, digest)
        if extracts and not locator.input(label).exists():
            findings.let_go[label] = tuple(extracts)
        else:
            findings.check(f"input {label}", locator.input(label), entry["sha256"])
    for name, digest in manifest["outputs"].items():
        findings.check(f"output {name}", folder / name if is_inside(name) else folder, digest)
    _check_for_stray_reports(folder, "", manifest, findings)
    shown = (path for section in SHOWN_FOLDERS for path in sorted((folder / section).rglob("*")))
    strays = (path.relative_to(folder).as_posix() for path in shown if path.is_file())
    findings.notes += [f"{name} is not part of this build" for name in strays if name not in manifest["outputs"]]
    history = check_history(folder)
    if filed := manifest_if_readable(own := edition_folder(folder, manifest["edition"])):
        history.expect(_substance(filed) == _substance(manifest), f"{MANIFEST_FILE} does not agree with {_name(own)}")
    if (folders := edition_folders(folder)) and not why:
        later = f"{MANIFEST_FILE} is of edition {manifest['edition']}, but {_name(folders[-1])} is later"
        history.expect(int(folders[-1].name) <= manifest["edition"], later)
    findings.checked += history.checked
    findings.damage = history.mismatches


def _substance(manifest: dict[str, Any]) -> list[Any]:
    """What a later rebuild of the same edition leaves as it was."""
    outputs = manifest["outputs"].items()
    made = {name: digest for name, digest in outputs if name != CRATE_FILE and not name.startswith("work/manifest/")}
    return [manifest["study_file"]["settings"], input_hashes(manifest), made]


def _name(edition: Path) -> str:
    return f"editions/{edition.name}"


def _check_for_stray_reports(folder: Path, prefix: str, manifest: dict[str, Any], findings: Findings) -> None:
    for name in REPORT_FILES:
        if (folder / name).exists() and name not in manifest["outputs"]:
            findings.expect(False, f"{prefix}{name} is not part of this build: the manifest lists no such report")


def check_history(results: Path, first: int = 1, last: float = math.inf) -> Findings:
    """Each edition that was ever filed, from `first` to `last`: its place in the chain, and all that it keeps."""
    findings, seen = Findings(), set[str]()
    # For each edition, each hash that is given for its manifest, and the first file that gives it.
    vouched: dict[int, dict[str, str]] = {int(folder.name): {} for folder in edition_folders(results)}
    for witness, chain in witnesses(results):
        for number, digest in chain.items():
            claims = vouched.setdefault(number, {})
            if digest:
                claims.setdefault(digest, witness)
    given = {*range(1, min(max(vouched, default=0), _MOST_EDITIONS)), *vouched}
    for number in sorted(number for number in given if first <= number <= last):
        folder = edition_folder(results, number)
        if not findings.expect(folder.is_dir(), f"edition {number} is missing (looked for {_name(folder)})"):
            continue
        if (manifest := manifest_if_readable(folder)) is None:
            findings.expect(False, f"{_name(folder)}/{MANIFEST_FILE} is missing or damaged")
            continue
        found = hash_file(folder / MANIFEST_FILE)
        others = [witness for digest, witness in vouched.get(number, {}).items() if digest != found]
        misfiled = f"{_name(folder)} holds edition {manifest['edition']}: the editions are out of order"
        if findings.expect(manifest["edition"] == number, misfiled):
            edited = f"{_name(folder)}/{MANIFEST_FILE} has changed: {' and '.join(others)} recorded another hash for it"
            findings.expect(not others, edited)
        _check_own_files(folder, f"{_name(folder)}/", manifest, findings)
        _check_kept(results, manifest, seen, findings)
        for signature in read_signatures(folder) if can_check() else ():
            broken = f"{_name(folder)}/{signature.path.name} is not a signature of the manifest beside it"
            findings.expect(signature.key is not None, broken)
    return findings


def _check_own_files(folder: Path, prefix: str, manifest: dict[str, Any], findings: Findings) -> None:
    content = content_key(
        manifest["study_file"]["settings"], input_hashes(manifest), manifest["outputs"].get(SUMMARY_FILE)
    )
    # This shows a careless edit also in an edition of format 1 that no later one vouches for yet.
    inconsistent = (
        f"{prefix}{MANIFEST_FILE} has changed: its settings, inputs and results do not give its content_sha256"
    )
    findings.expect(content == manifest["content_sha256"], inconsistent)
    for name, digest in own_files(manifest).items():
        findings.check(prefix + name, folder / name, digest)
    _check_for_stray_reports(folder, prefix, manifest, findings)


def _check_kept(results: Path, manifest: dict[str, Any], seen: set[str], findings: Findings) -> None:
    for group, digests in (("inputs", input_hashes(manifest)), ("outputs", manifest["outputs"])):
        for name in manifest["kept"].get(group, ()):
            if (digest := digests.get(name, "")) not in seen:
                seen.add(digest)
                what = f"the kept copy of {name} of edition {manifest['edition']}"
                findings.check(what, kept_path(results, digest), digest)


def _check_edition(folder: Path, manifest: dict[str, Any], findings: Findings) -> None:
    results, findings.manifest = results_of(folder), manifest
    if results == folder:
        findings.notes.append("this edition is outside its results folder, so its tables and its chain are not checked")
        _check_own_files(folder, "", manifest, findings)
    else:
        own = check_history(results, int(folder.name), int(folder.name))
        findings.checked, findings.mismatches = own.checked, own.mismatches
        findings.damage = check_history(results, last=int(folder.name) - 1).mismatches
    findings.inputs = find_inputs(results, manifest)
    findings.let_go = {label: found.extracts for label, found in findings.inputs.items() if found.extracts}


def _check_signatures(results: Path, folders: list[Path], signers: Path | None, findings: Findings) -> None:
    """`folders` hold the manifests of the one edition that is asked about."""
    folders = [folder for folder in folders if signature_files(folder) and (folder / MANIFEST_FILE).is_file()]
    if folders and not signers and not can_check():
        findings.notes.append("its signatures are not checked, since ssh-keygen is not installed")
        return
    signatures = [signature for folder in folders for signature in read_signatures(folder, signers)]
    unknown = "is not in the allowed-signers file" if signers else "is not identified without --signers"
    notes = []
    for signature in signatures:
        name = signature.path.relative_to(results).as_posix()
        if findings.expect(signature.key is not None, f"{name} is not a signature of the manifest beside it"):
            by = f"{signature.signer}, with the key {signature.key}"
            notes.append(
                f"signed by {by}" if signature.signer else f"signed with the key {signature.key}, which {unknown}"
            )
    findings.notes += dict.fromkeys(notes)
    findings.mismatches = list(dict.fromkeys(findings.mismatches))
    findings.damage = [damage for damage in findings.damage if damage not in findings.mismatches]
    if signers:
        lacking = f"is signed by nobody whom {signers.name} allows" if signatures else "is not signed"
        findings.expect(any(signature.signer for signature in signatures), f"this edition {lacking}")
