"""An entry of the study's `fits:`."""

from searoom.evaluation.fits import evaluate_fit
from searoom.stages.delivery import deliver
from searoom.stages.inputs import inputs_of
from searoom.stages.task import Task
from searoom.study.analysis import build
from searoom.study.fits import FitSettings


def fit_column(task: Task) -> None:
    inputs = inputs_of(task)
    deliver(task, evaluate_fit(build(FitSettings, task.settings["written"]).settings, inputs), inputs)
