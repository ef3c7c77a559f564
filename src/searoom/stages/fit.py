"""What an analysis estimates from data before it is evaluated: transits and lanes, earthquake rates."""

from searoom.evaluation.storage import save_outcome
from searoom.stages.inputs import inputs_of
from searoom.stages.readings import save_table_readings
from searoom.stages.task import Task
from searoom.study.analysis import build
from searoom.study.kinds import find_kind


def fit_analysis(task: Task) -> None:
    kind, inputs = find_kind(task.settings["kind"]), inputs_of(task)
    settings = build(kind.settings.FIT or kind.settings, task.settings["written"]).settings
    save_outcome(kind.module("fit").fit(settings, inputs), task.work)
    save_table_readings(task, inputs.readings)
