"""summary.json: the results of every analysis and fit, with no clock time and no path."""

from typing import Any

from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.storage import load_outcome
from searoom.provenance.files import RESULTS_FORMAT, json_text
from searoom.stages.task import Task


def _results(results: dict[str, Result]) -> dict[str, Any]:
    described: dict[str, Any] = {}
    for name, result in results.items():
        described[name] = entry = {"value": result.value, "unit": result.unit, "label": result.label}
        optional = {"interval": result.interval, "standard_error": result.standard_error}
        entry |= {key: value for key, value in optional.items() if value is not None}
    return described


def _analysis(kind: str, outcome: Outcome) -> dict[str, Any]:
    cases = {}
    for name, results in outcome.cases.items():
        case = outcome.details["variation"]["cases"][name]
        cases[name] = {"verdict": case["verdict"], "results": _results(results)}
        cases[name] |= {key: case[key] for key in ("range", "checks") if case[key]}
    beside_the_verdict = {
        "at_least": outcome.at_least,
        "no_pass": outcome.no_pass,
        "range": outcome.range and vars(outcome.range),
        "checks": {name: vars(check) for name, check in outcome.checks.items()},
    }
    return {
        "kind": kind,
        "verdict": outcome.verdict,
        "limit": outcome.limit and vars(outcome.limit),
        **{key: value for key, value in beside_the_verdict.items() if value},
        "results": _results(outcome.results),
        "headline": [name for name, result in outcome.results.items() if result.headline],
        "not_assessed": outcome.not_assessed,
        "cases": cases,
        "assumptions": outcome.assumptions,
        "warnings": outcome.warnings,
    }


def _fit(outcome: Outcome) -> dict[str, Any]:
    return outcome.details.get("summary", {}) | {"results": _results(outcome.results), "warnings": outcome.warnings}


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
