"""Writes an outcome: whole for later jobs, and its tables as CSV for people."""

import math
import re
from dataclasses import replace
from pathlib import Path

from searoom.evaluation.export import csv_text
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.storage import save_outcome
from searoom.stages.readings import reading_warnings, save_table_readings
from searoom.stages.task import Task


def _finite(results: dict[str, Result]) -> dict[str, Result]:
    """JSON has no infinity. NaN is never an answer, so it stops the job."""
    if undefined := [name for name, result in results.items() if math.isnan(result.value)]:
        raise ArithmeticError(f"the calculation gave no number for {', '.join(undefined)}")
    return {
        name: replace(
            result,
            interval=result.interval if result.interval and all(map(math.isfinite, result.interval)) else None,
            standard_error=result.standard_error if math.isfinite(result.standard_error or 0) else None,
        )
        for name, result in results.items()
        if math.isfinite(result.value)
    }


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w .-]*", name):
        raise ValueError(f"'{name}' cannot be a file name")
    return name


def deliver(task: Task, outcome: Outcome, inputs: Inputs, *earlier_folders: Path) -> None:
    """`earlier_folders` are those of the analysis's own earlier jobs, which may have read tables too."""
    save_table_readings(task, inputs.readings)
    finite = _finite(outcome.results)
    for name in [name for name in outcome.results if name not in finite]:
        outcome.not_assessed[name] = f"{outcome.results[name].label} is unbounded for these inputs."
    outcome.results, outcome.base_results = finite, _finite(outcome.base_results)
    outcome.cases = {name: _finite(results) for name, results in outcome.cases.items()}
    for name, case in outcome.case_outcomes.items():
        case.results = outcome.cases[name]
    outcome.warnings = list(dict.fromkeys([*outcome.warnings, *reading_warnings(task, task.work, *earlier_folders)]))
    outcome.assumptions = list(dict.fromkeys(outcome.assumptions))
    save_outcome(outcome, task.work)
    folder = task.new_folder(*task.job.place)
    texts = {f"{name}.csv": csv_text(table) for name, table in outcome.tables.items()} | outcome.files
    for name, text in texts.items():
        (folder / _file_name(name)).write_text(text, "utf-8", newline="")
