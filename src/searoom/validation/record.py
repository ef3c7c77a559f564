"""Runs the cases, and lays them out as a document."""

import pkgutil
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module

from searoom.provenance.manifest import dependency_versions
from searoom.report.document import Document, Section
from searoom.report.page import Page
from searoom.validation import cases
from searoom.validation.case import Case

GROUPS = {
    "published": (
        "Confirmed against a publication",
        "Each expected value is printed in the source named. Agreement shows that searoom computes the same.",
    ),
    "calculated": (
        "Checked against a closed form or a second calculation",
        "No publication prints these values. Agreement shows that the formulas are coded as they are stated, and not "
        "that they match a standard or the world.",
    ),
    "recorded": (
        "Recorded against the national seismic hazard model",
        "searoom's western model approximates the national one, and these rows show how well. They need USGS's files "
        "of faults and background rates, which are not installed, so they were not rerun here: they are the recorded "
        "values of this version, which its tests compute again from those files. They count neither as passed nor as "
        "missed, and nothing is tuned towards them.",
    ),
    "not reproducible": (
        "Not reproducible",
        "These values are printed, but cannot be had from what the publication gives. Nothing is tuned towards them, "
        "and they count neither as passed nor as missed.",
    ),
}
_LIBRARIES = ("searoom", "numpy", "scipy", "pandas", "pygmm", "oxidd")


@dataclass(frozen=True)
class Subject:
    title: str
    cases: list[Case]


def subject_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(cases.__path__)]


def run_subjects(names: list[str]) -> Iterator[Subject]:
    for name in names:
        module = import_module(f"{cases.__name__}.{name}")
        yield Subject((module.__doc__ or name).strip().splitlines()[0].removesuffix("."), list(module.cases()))


def _tolerance(case: Case, page: Page) -> str:
    if case.relative and case.relative * abs(case.expected) >= case.absolute:
        return f"{page.number(100 * case.relative, 2)} %"
    return page.number(case.absolute, 2) if case.absolute else "exact"


def _row(case: Case, page: Page) -> list[str | None]:
    values = [page.quantity(value, case.unit, 6) for value in (case.expected, case.ours)]
    source = ". ".join(filter(None, (case.source.removesuffix("."), case.note)))
    if case.group == "not reproducible":
        return [case.quantity, *values, source]
    results = ("met", "MISSED") if case.checked else ("within", f"BEYOND {_tolerance(case, page)}")
    return [case.quantity, *values, _tolerance(case, page), results[not case.within], source]


def record(subjects: list[Subject]) -> Document:
    everything = [case for subject in subjects for case in subject.cases]
    missed = [case for case in everything if case.missed]
    checked = sum(case.checked for case in everything)
    opening, sections = Page(), []
    opening.verdict(
        "fails" if missed else "passes", f"{checked - len(missed)} of {checked} checks are within tolerance."
    )
    opening.key_figures(
        {title: str(sum(case.group == group for case in everything)) for group, (title, _) in GROUPS.items()}
    )
    opening.text("Every value marked as ours was computed by this installation when the record was made.")
    if recorded := [case for case in everything if case.group == "recorded"]:
        beyond = "; ".join(case.quantity for case in recorded if not case.within) or "none"
        opening.text(
            f"The exceptions are the {len(recorded)} recorded values of the western seismic model. Those that miss "
            f"USGS's by more than their tolerance are: {beyond}."
        )
    opening.bullets(f"Missed: {case.quantity} ({case.source})" for case in missed)
    for group, (title, meaning) in GROUPS.items():
        page = Page()
        page.text(meaning)
        expected = "Expected" if group == "calculated" else "Published"
        last = ["Source, and why not"] if group == "not reproducible" else ["Tolerance", "Result", "Source"]
        for subject in subjects:
            if rows := [_row(case, page) for case in subject.cases if case.group == group]:
                page.heading(subject.title, 2)
                page.rows(["Quantity", expected, "Ours", *last], rows)
        sections.append(Section(title=title, blocks=page.blocks))
    versions = dependency_versions()
    front = [("Made with", ", ".join(f"{name} {versions[name]}" for name in _LIBRARIES if name in versions))]
    return Document(title="Validation record", front=front, opening=opening.blocks, sections=sections)
