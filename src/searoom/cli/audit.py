"""The commands verify and bundle."""

import sys
from pathlib import Path

import click

from searoom.cli.console import PATH, cores_option, results_option, say, short, study_folder
from searoom.errors import InputError
from searoom.pipeline.audit import check_study_file, rerun
from searoom.pipeline.run import RunOptions
from searoom.provenance import verify as verification
from searoom.provenance.bundle import write_bundle


def _verified(folder: Path) -> verification.Findings:
    findings = verification.verify(folder)
    if findings.checked > 1:
        check_study_file(folder, findings)
    return findings


def _conclude(findings: verification.Findings) -> None:
    for note in findings.notes:
        say(f"note: {note}")
    for mismatch in findings.mismatches:
        say(f"MISMATCH: {mismatch}")
    if findings.mismatches:
        say(f"Verification failed: {len(findings.mismatches)} of {findings.checked} checks.", err=True)
        sys.exit(1)


@click.command()
@click.argument("folder", type=PATH, metavar="DIR/STUDY")
@click.option("--rerun", "rebuild", is_flag=True, help="Also rebuild from nothing in a scratch folder, and compare.")
@results_option
@cores_option
def verify(folder: Path, rebuild: bool, results: Path, cores: int | None) -> None:
    """Rehash every input, output and edition against the manifest."""
    folder = study_folder(folder, results)
    findings = _verified(folder)
    if rebuild and not findings.mismatches:
        rerun(folder, findings, RunOptions(cores, progress=say))
    _conclude(findings)
    say(f"All {findings.checked} checks pass{', and a rebuild gives the same bytes' if rebuild else ''}.")


@click.command()
@click.argument("folder", type=PATH, metavar="DIR/STUDY")
@click.argument("archive", type=PATH, required=False, metavar="[FILE.zip]")
@click.option("--output", "-o", type=PATH, help="The archive to write.  [default: STUDY.zip]")
@results_option
def bundle(folder: Path, archive: Path | None, output: Path | None, results: Path) -> None:
    """Write one archive from which a build can be verified and rerun elsewhere."""
    folder = study_folder(folder, results)
    target = output or archive or Path(f"{folder.resolve().name}.zip")
    if target.exists():
        raise InputError("this file exists; remove it, or name another with --output", file=target)
    _conclude(_verified(folder))
    write_bundle(folder, target)
    say(f"Wrote {short(target)} ({target.stat().st_size / 1e6:.1f} MB). Its README.txt says how to check it.")
