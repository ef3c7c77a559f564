"""The commands verify, sign and bundle."""

import sys
from contextlib import AbstractContextManager
from pathlib import Path

import click

from searoom.cli.console import PATH, cores_option, results_option, say, short, study_folder
from searoom.errors import InputError, RunError
from searoom.pipeline.audit import audit, rerun
from searoom.pipeline.run import RunOptions
from searoom.pipeline.state import State
from searoom.provenance.bundle import shortcomings, write_bundle
from searoom.provenance.editions import edition_folder, is_edition, results_of
from searoom.provenance.hashes import hash_file
from searoom.provenance.manifest import MANIFEST_FILE
from searoom.provenance.signatures import sign_manifests
from searoom.provenance.verify import Findings

_folder_argument = click.argument("folder", type=PATH, metavar="DIR/STUDY")


def _no_run_in(folder: Path) -> AbstractContextManager[None]:
    return State(results_of(folder).parent).reading()


def _conclude(findings: Findings, failures: list[str]) -> None:
    for label, found in findings.inputs.items():
        copy = "" if found.state == "present" else "; a copy is kept" if found.path else "; no copy is kept"
        say(f"input {label}: {found.state}{'; its extract is kept' if found.extracts else copy}")
    if findings.let_go:
        say(f"note: {findings.let_go_note()}")
    for note in findings.notes:
        say(f"note: {note}")
    for failure in failures:
        say(f"MISMATCH: {failure}")
    if failures:
        say(f"Verification failed: {len(failures)} of {findings.checked} checks.", err=True)
        sys.exit(1)


@click.command()
@_folder_argument
@click.option("--rerun", "rebuild", is_flag=True, help="Also rebuild from nothing in a scratch folder, and compare.")
@click.option("--signers", type=PATH, help="An OpenSSH allowed-signers file. One of its keys must have signed.")
@results_option
@cores_option
def verify(folder: Path, rebuild: bool, signers: Path | None, results: Path, cores: int | None) -> None:
    """Rehash every input, output and edition against the manifest. DIR/STUDY may be an edition's folder."""
    folder = study_folder(folder, results)
    if signers and not signers.is_file():
        raise InputError("no such allowed-signers file", file=signers)
    with _no_run_in(folder):
        findings = audit(folder, signers)
        if rebuild and not findings.mismatches:
            rerun(folder, findings, RunOptions(cores, progress=say))
        digest = findings.manifest and hash_file(folder / MANIFEST_FILE)
    # One edition is sound even if an earlier one is not. A results folder answers for all of them.
    if is_edition(folder):
        findings.notes, findings.damage = findings.notes + findings.damage, []
    _conclude(findings, findings.mismatches + findings.damage)
    say(f"SHA-256 of {MANIFEST_FILE}: {digest}")
    rebuilt = f", and a rebuild{' from the extracts' if findings.let_go else ''} gives the same bytes"
    say(f"All {findings.checked} checks pass{rebuilt if rebuild else ''}.")


@click.command()
@_folder_argument
@click.option("--key", type=PATH, required=True, help="Your SSH private key, or the public key of one in your agent.")
@results_option
def sign(folder: Path, key: Path, results: Path) -> None:
    """Verify a build, and sign its manifest with an SSH key. DIR/STUDY may be an edition's folder."""
    folder = study_folder(folder, results)
    with _no_run_in(folder):
        findings = audit(folder)
        number = findings.manifest["edition"] if findings.manifest else 0
        filed = folder if is_edition(folder) else edition_folder(folder, number)
        if filed != folder and findings.manifest:
            # Damage to other editions is stated, but the edition that takes the signature must be whole.
            findings.mismatches += [text for text in findings.damage if f"editions/{filed.name}" in text]
        _conclude(findings, findings.mismatches)
        signatures = sign_manifests(list(dict.fromkeys([folder, filed])), key)
    for damage in findings.damage:
        say(f"warning: {damage}", err=True)
    say(f"Signed edition {number} with the key {signatures[0].key}:")
    for signature in signatures:
        say(f"  {short(signature.path)}")


@click.command()
@_folder_argument
@click.argument("archive", type=PATH, required=False, metavar="[FILE.zip]")
@click.option("--output", "-o", type=PATH, help="The archive to write.  [default: STUDY.zip]")
@results_option
def bundle(folder: Path, archive: Path | None, output: Path | None, results: Path) -> None:
    """Write one archive from which a build can be verified and rerun elsewhere.

    DIR/STUDY may be an edition's folder.
    """
    folder = study_folder(folder, results)
    name = "-".join(dict.fromkeys([results_of(folder).name, folder.resolve().name]))
    target = output or archive or Path(f"{name}.zip")
    if target.exists():
        raise InputError("this file exists; remove it, or name another with --output", file=target)
    try:
        with _no_run_in(folder):
            findings = audit(folder)
            _conclude(findings, findings.mismatches)
            write_bundle(folder, findings, target)
    except RunError:
        target.unlink(missing_ok=True)
        raise
    for shortcoming in shortcomings(findings):
        say(f"warning: {shortcoming}. The bundle's README.txt says so.", err=True)
    if findings.let_go:
        say("The bundle holds their extracts in place of the raw files that were let go.")
    say(f"Wrote {short(target)} ({target.stat().st_size / 1e6:.1f} MB). Its README.txt says how to check it.")
