"""The commands diff and explain."""

from dataclasses import asdict
from pathlib import Path

import click

from searoom.cli.console import PATH, amount, json_option, results_option, say, say_json, study_folder
from searoom.errors import InputError, suggest
from searoom.pipeline.attribution import Attribution, Part, attribute
from searoom.provenance.changes import Build, Comparison, Move, compare
from searoom.provenance.editions import Edition, edition_folders, is_edition, latest_edition, results_of
from searoom.provenance.explain import find_result, trace, trace_lines
from searoom.provenance.hashes import hash_file
from searoom.provenance.manifest import SUMMARY_FILE
from searoom.provenance.out_of_date import out_of_date_warning

_LARGEST_SHARE = 2


def _checked(edition: Edition) -> Edition:
    path = edition.folder / SUMMARY_FILE
    if not path.is_file() or hash_file(path) != edition.manifest["outputs"][SUMMARY_FILE]:
        raise InputError("this file does not match its manifest. `searoom verify` says more", file=path)
    return edition


def _opened(target: Path, results: Path) -> Path:
    folder = study_folder(target, results)
    if warning := out_of_date_warning(folder):
        say(f"warning: {warning}", err=True)
    return folder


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
    if not editions and is_edition(folder):
        new = Edition.open(folder)
        return latest_edition(results_of(folder), new.manifest["content_sha256"], before=new.manifest["edition"]), new
    folder = results_of(folder)
    new = _numbered(folder, editions[1]) if len(editions) == 2 else latest_edition(folder) or Edition.open(folder)
    return _numbered(folder, editions[0]) if editions else latest_edition(folder, new.manifest["content_sha256"]), new


@click.command()
@click.argument("folder", type=PATH, metavar="DIR/STUDY")
@click.argument("editions", nargs=-1, metavar="[OLD [NEW]]")
@click.option("--attribute", "share_out", is_flag=True, help="Rerun with one change at a time, to share out each move.")
@results_option
@json_option
def diff(folder: Path, editions: tuple[str, ...], share_out: bool, results: Path, as_json: bool) -> None:
    """Compare two editions: the results that moved, and why.

    OLD and NEW are edition numbers. By default the latest is compared with the last that differs from it.
    Two folders may be given instead: editions, or results folders.
    """
    old, new = _pair(_opened(folder, results), editions)
    comparison = Comparison([], [])
    if old:
        builds = (
            Build(e.summary, e.manifest["study_file"]["settings"], e.manifest["jobs"])
            for e in map(_checked, (old, new))
        )
        comparison = compare(*builds)
    attribution = Attribution()
    if old and share_out:
        attribution = attribute(old, new, comparison.changes, (lambda line: None) if as_json else say)
    if as_json:
        numbers = {"old": old and old.manifest["edition"], "new": new.manifest["edition"]}
        say_json(numbers | asdict(comparison) | ({"attribution": asdict(attribution)} if share_out else {}))
    elif old is None:
        say("There is no earlier, different edition to compare with.")
    else:
        say(" → ".join(f"edition {e.manifest['edition']} ({e.manifest['built'][:19]} UTC)" for e in (old, new)))
        _show(comparison, attribution)


def _move_line(move: Move) -> str:
    by = "" if move.relative is None else f" ({100 * move.relative:+.3g} %)"
    case = f" [{move.case}]" if move.case else ""
    return f"{move.result}{case}: {amount(move.old, move.unit)} → {amount(move.new, move.unit)}{by}"


def _show_parts(parts: list[Part], unit: str) -> None:
    # Where causes nearly cancel, their shares of the move run to thousands of percent and say nothing.
    telling = all(abs(part.share or 0) <= _LARGEST_SHARE for part in parts)
    for part in parts:
        effect = "unknown" if part.effect is None else f"{'+' * (part.effect > 0)}{amount(part.effect, unit)}"
        share = f" ({100 * part.share:.0f} % of the move)" if telling and part.share is not None else ""
        say(f"    {effect}{share} from {part.cause}")


def _show(comparison: Comparison, attribution: Attribution) -> None:
    parts = {(each.section, each.name, each.move): each.parts for each in attribution.moves}
    if not comparison.changes:
        say("No result moved.")
    for change in comparison.changes:
        say(f"\n{change.name}: {change.state}")
        for case, was, now in change.flips:
            say(f"  verdict{f' of the case {case}' if case else ''} flipped: {was} → {now}")
        for case, label, was, now in change.other_flips:
            say(f"  {label}{f' of the case {case}' if case else ''} flipped: {was or 'none'} → {now or 'none'}")
        for move in change.moves:
            say(f"  {_move_line(move)}")
            _show_parts(parts.get((change.section, change.name, move), []), move.unit)
        for kind, causes in (change.causes_by_kind or {"": change.causes}).items():
            for cause in causes:
                say(f"  because: {cause}{kind and f'  [{kind}]'}")
    for note in attribution.notes:
        say(f"note: {note}")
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
    edition = _checked(Edition.open(_opened(folder, results)))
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
