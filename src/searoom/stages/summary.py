"""summary.json: the results of every analysis and fit, with no clock time and no path."""

from typing import Any

from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.storage import load_outcome
from searoom.evaluation.studies import ColumnFit
from searoom.provenance.files import RESULTS_FORMAT, json_text
from searoom.stages.task import Task


def _results(results: dict[str, Result], outcome: Outcome) -> dict[str, Any]:
    """A renamed result stands under its former name too."""
    described: dict[str, Any] = {}
    for name, result in results.items():
        described[name] = entry = {"value": result.value, "unit": result.unit, "label": result.label}
        optional = {
            "interval": result.interval,
            "interval_of": result.interval_of if result.interval else None,
            "standard_error": result.standard_error,
        }
        entry |= {key: value for key, value in optional.items() if value is not None}
        described |= {former: entry | {"same_as": name} for former in outcome.former_names(name)}
    return described


def _beside_the_verdict(outcome: Outcome) -> dict[str, Any]:
    found = {
        "at_least": outcome.at_least,
        "no_pass": outcome.no_pass,
        "range": outcome.range and vars(outcome.range),
        "checks": {name: vars(check) for name, check in outcome.checks.items()},
    }
    return {key: value for key, value in found.items() if value}


def _analysis(kind: str, outcome: Outcome) -> dict[str, Any]:
    cases = {
        name: {"verdict": case.verdict, **_beside_the_verdict(case), "results": _results(case.results, outcome)}
        for name, case in outcome.case_outcomes.items()
    }
    not_assessed = {
        each: why for name, why in outcome.not_assessed.items() for each in (name, *outcome.former_names(name))
    }
    return {
        "kind": kind,
        "verdict": outcome.verdict,
        "limit": outcome.limit and vars(outcome.limit),
        **_beside_the_verdict(outcome),
        "results": _results(outcome.results, outcome),
        "headline": [name for name, result in outcome.results.items() if result.headline],
        "not_assessed": not_assessed,
        "cases": cases,
        "assumptions": outcome.assumptions,
        "warnings": outcome.warnings,
    }


def _fit(outcome: Outcome) -> dict[str, Any]:
    return outcome.read(ColumnFit).summary | {
        "results": _results(outcome.results, outcome),
        "warnings": outcome.warnings,
    }


def summarise(task: Task) -> None:
    def outcome(job_id: str) -> Outcome:
        return load_outcome(task.work_of(job_id), frames=False)

    settings = task.settings
    summary = {
        "format": RESULTS_FORMAT,
        "study": settings["name"],
        "analyses": {name: _analysis(kind, outcome(f"evaluate/{name}")) for name, kind in settings["analyses"].items()},
        "fits": {name: _fit(outcome(f"fits/{name}")) for name in settings["fits"]},
    }
    (task.out / "summary.json").write_text(json_text(summary), "utf-8")
