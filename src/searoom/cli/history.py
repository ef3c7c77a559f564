"""The commands diff and explain."""

from dataclasses import asdict
from pathlib import Path

import click

from searoom.cli.console import PATH, amount, json_option, results_option, say, say_json, study_folder
from searoom.errors import InputError, suggest
from searoom.provenance.changes import Build, Comparison, compare
from searoom.provenance.editions import Edition, edition_folders, latest_edition
from searoom.provenance.explain import find_result, trace, trace_lines
from searoom.provenance.hashes import hash_file
from searoom.provenance.manifest import SUMMARY_FILE


def _checked(edition: Edition) -> Edition:
    path = edition.folder / SUMMARY_FILE
    if not path.is_file() or hash_file(path) != edition.manifest["outputs"][SUMMARY_FILE]:
        raise InputError("this file does not match its manifest. `searoom verify` says more", file=path)
    return edition


def _numbered(folder: Path, number: str) -> Edition:
    known = {str(int(place.name)): place for place in edition_folders(folder)}
    if number.lstrip("0") not in known:
        raise InputError(f"there is no edition {number}. {suggest('', known)}", file=folder)
    return Edition.open(known[number.lstrip("0")])


def _pair(folder: Path, editions: tuple[str, ...]) -> tuple[Edition | None, Edition]:
    if len(editions) > 2:
        raise InputError("name two editions at most")
    if len(editions) == 1 and not editions[0].isdecimal():
        return Edition.open(folder), Edition.open(Path(editions[0]))
    new = _numbered(folder, editions[1]) if len(editions) == 2 else latest_edition(folder) or Edition.open(folder)
    return _numbered(folder, editions[0]) if editions else latest_edition(folder, new.manifest["content_sha256"]), new


@click.command()
@click.argument("folder", type=PATH, metavar="DIR/STUDY")
@click.argument("editions", nargs=-1, metavar="[OLD [NEW]]")
@results_option
@json_option
def diff(folder: Path, editions: tuple[str, ...], results: Path, as_json: bool) -> None:
    """Compare two editions: the results that moved, and why.

    OLD and NEW are edition numbers. By default the latest is compared with the last that differs from it.
    Two folders may be given instead: editions, or results folders.
    """
    old, new = _pair(study_folder(folder, results), editions)
    comparison = Comparison([], [])
    if old:
        builds = (
            Build(e.summary, e.manifest["study_file"]["settings"], e.manifest["jobs"])
            for e in map(_checked, (old, new))
        )
        comparison = compare(*builds)
    if as_json:
        say_json({"old": old and old.manifest["edition"], "new": new.manifest["edition"]} | asdict(comparison))
    elif old is None:
        say("There is no earlier, different edition to compare with.")
    else:
        say(" → ".join(f"edition {e.manifest['edition']} ({e.manifest['built'][:19]} UTC)" for e in (old, new)))
        _show(comparison)


def _show(comparison: Comparison) -> None:
    if not comparison.changes:
        say("No result moved.")
    for change in comparison.changes:
        say(f"\n{change.name}: {change.state}")
        for case, was, now in change.flips:
            say(f"  verdict{f' of the case {case}' if case else ''} flipped: {was} → {now}")
        for move in change.moves:
            by = "" if move.relative is None else f" ({100 * move.relative:+.3g} %)"
            case = f" [{move.case}]" if move.case else ""
            say(f"  {move.result}{case}: {amount(move.old, move.unit)} → {amount(move.new, move.unit)}{by}")
        for cause in change.causes:
            say(f"  because: {cause}")
    if comparison.without_effect:
        say("\nAlso different, moving no result:")
        for phrase in comparison.without_effect:
            say(f"  {phrase}")


@click.command()
@click.argument("folder", type=PATH, metavar="DIR/STUDY")
@click.argument("result", nargs=-1, metavar="[ANALYSIS.]RESULT")
@results_option
@json_option
def explain(folder: Path, result: tuple[str, ...], results: Path, as_json: bool) -> None:
    """Trace one result back to its raw files and settings. DIR/STUDY may be an edition's folder."""
    edition = _checked(Edition.open(study_folder(folder, results)))
    section, name, key = find_result(edition.summary, ".".join(result) or None)
    entry, tree = edition.summary[section][name], trace(edition.manifest, section, name)
    found, assumptions = entry["results"][key], entry.get("assumptions", [])
    if as_json:
        say_json({"result": f"{name}.{key}", **found, "assumptions": assumptions, "job": tree})
        return
    say(f"{name}.{key} = {amount(found['value'], found['unit'])}  ({found['label']})")
    say(f"Edition {edition.manifest['edition']} of {edition.manifest['study']}\n")
    for line in trace_lines(tree):
        say(line)
    for heading, texts in (("Assumed", assumptions), ("Warnings", entry["warnings"])):
        if texts:
            say(f"\n{heading}:")
            for text in texts:
                say(f"  - {text}")
