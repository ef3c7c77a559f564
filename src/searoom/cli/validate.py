"""The command validate."""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from searoom.cli.console import results_option, say, short
from searoom.errors import InputError, suggest
from searoom.provenance.files import RESULTS_FORMAT
from searoom.validation.case import Case


def _tally(cases: list[Case]) -> str:
    published, calculated, others = (
        sum(case.group == group and not case.missed for case in cases)
        for group in ("published", "calculated", "not reproducible")
    )
    missed = sum(case.missed for case in cases)
    recorded = [case.within for case in cases if case.group == "recorded"]
    apart = f"{len(recorded)} recorded ({recorded.count(False)} beyond their tolerance), " if recorded else ""
    return f"{published} confirmed, {calculated} checked, {apart}{others} not reproducible, {missed} missed"


@click.command()
@click.argument("subjects", nargs=-1, metavar="[SUBJECT ...]")
@results_option
def validate(subjects: tuple[str, ...], results: Path) -> None:
    """Rerun the published and closed-form cases on this installation, and write the record."""
    from searoom.evaluation.stored_json import to_json
    from searoom.report.render import html, pdf
    from searoom.validation.record import record, run_subjects, subject_names

    names = [subject.replace("-", "_") for subject in subjects] or subject_names()
    for name in names:
        if name not in subject_names():
            raise InputError(f"there is no subject '{name}'. {suggest(name, subject_names())}")
    done = []
    for subject in run_subjects(names):
        done.append(subject)
        say(f"{subject.title}: {_tally(subject.cases)}")
        for case in (case for case in subject.cases if case.missed):
            say(f"  MISSED {case.quantity}: {case.ours}, but {case.expected} ± {case.tolerance:.3g} is expected")
        for case in (case for case in subject.cases if case.group == "recorded" and not case.within):
            say(f"  Beyond {100 * case.relative:g} %: {case.quantity}: {case.ours}, against {case.expected}")
    rows = [
        {"subject": s.title, **asdict(case), "missed": case.missed, "within": case.within}
        for s in done
        for case in s.cases
    ]
    document = record(done)
    results.mkdir(parents=True, exist_ok=True)
    (results / "validation.json").write_text(to_json({"format": RESULTS_FORMAT, "cases": rows}), "utf-8")
    (results / "validation.html").write_text(html.render(document), "utf-8")
    (results / "validation.pdf").write_bytes(pdf.render(document))
    say(f"\nIn all: {_tally([case for subject in done for case in subject.cases])}")
    say(f"{short(results / 'validation.html')}\n{short(results / 'validation.pdf')}")
    sys.exit(1 if any(row["missed"] for row in rows) else 0)
