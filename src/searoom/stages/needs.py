"""The gates and areas that an analysis takes from a table. A job of its own, so that other edits ingest nothing."""

from dataclasses import asdict

from searoom.evaluation.storage import to_json
from searoom.stages.inputs import inputs_of
from searoom.stages.task import Task
from searoom.study.analysis import build
from searoom.study.kinds import find_kind


def find_needs(task: Task) -> None:
    kind = find_kind(task.settings["kind"])
    settings = build(kind.settings.NEEDS or kind.settings, task.settings["written"]).settings
    needs = kind.module("needs").needs(settings, inputs_of(task))
    (task.work / "needs.json").write_text(to_json({name: asdict(need) for name, need in needs.items()}), "utf-8")
