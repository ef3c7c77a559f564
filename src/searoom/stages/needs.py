"""The gates and areas that an analysis takes from a table. A job of its own, so that other edits ingest nothing."""

from dataclasses import asdict
from typing import Any

from searoom.evaluation.inputs import Inputs
from searoom.evaluation.stored_json import to_json
from searoom.stages.inputs import inputs_of
from searoom.stages.task import Task
from searoom.study.analysis import build
from searoom.study.kinds import find_kind


def needs_of(job_settings: dict[str, Any], inputs: Inputs) -> dict[str, Any]:
    kind = find_kind(job_settings["kind"])
    settings = build(kind.settings.NEEDS or kind.settings, job_settings["written"]).settings
    return {name: asdict(need) for name, need in kind.module("needs").needs(settings, inputs).items()}


def find_needs(task: Task) -> None:
    (task.work / "needs.json").write_text(to_json(needs_of(task.settings, inputs_of(task))), "utf-8")
