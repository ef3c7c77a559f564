"""Settings and clean tables to results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from searoom import units
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.requirement import apply_requirement
from searoom.evaluation.storage import load_outcome, save_outcome
from searoom.evaluation.variation import evaluate_all
from searoom.provenance.hashes import hash_content
from searoom.stages.delivery import deliver
from searoom.stages.inputs import inputs_of
from searoom.stages.readings import save_table_readings
from searoom.stages.task import Task
from searoom.study.analysis import AnalysisSettings, Built, Link, build, subset
from searoom.study.kinds import find_kind
from searoom.study.messages import explain


def evaluate(task: Task) -> None:
    analysis, inputs = Runner.of(task), inputs_of(task)
    outcome = evaluate_all(analysis.model, analysis.written, analysis.run, inputs)
    outcome.values = analysis.linked(analysis.written, inputs) | outcome.values
    own_jobs = [job_id for job_id in (task.settings["fit_job"], *task.settings["parts"]) if job_id]
    deliver(task, outcome, inputs, *map(task.work_of, own_jobs))


def evaluate_part(task: Task) -> None:
    analysis = Runner.of(task)
    settings, inputs = analysis.prepare(analysis.written, {}, inputs_of(task))
    save_outcome(analysis.kind.module("part").part(settings, inputs, task.settings["part"]), task.work)
    save_table_readings(task, inputs.readings)


def _linked_value(path: str, link: Link, inputs: Inputs) -> float:
    outcome = inputs.analysis(link.analysis)
    if (name := outcome.current_name(link.result)) not in outcome.results:
        why = outcome.not_assessed.get(name) or suggest(link.result, outcome.results)
        raise InputError(f"the analysis '{link.analysis}' has no result '{link.result}'. {why}", setting=path)
    result = outcome.results[name]
    try:
        return float(result.value * units.factor(result.unit, link.quantity.unit))
    except InputError as error:
        raise InputError(f"{link.analysis}.{link.result}: {error.message}", setting=path) from None


class Runner:
    """Runs a kind on any variant of its settings, using the stored fit and parts wherever they still apply."""

    def __init__(
        self, kind: str, written: Mapping[str, Any], fit_folder: Path | None = None, part_folders: Sequence[Path] = ()
    ) -> None:
        self.kind, self.written = find_kind(kind), written
        self.model = self.kind.settings
        self.fit_folder, self.part_folders = fit_folder, part_folders

    @classmethod
    def of(cls, task: Task) -> "Runner":
        fit_job, parts = task.settings["fit_job"], [task.work_of(job_id) for job_id in task.settings.get("parts", ())]
        return cls(task.settings["kind"], task.settings["written"], task.work_of(fit_job) if fit_job else None, parts)

    def linked(self, written: Mapping[str, Any], inputs: Inputs) -> dict[str, float]:
        if not inputs.analysis_folders:
            return {}
        links = build(self.model, written).context.links
        return {path: _linked_value(path, link, inputs) for path, link in links.items()}

    def build(self, written: Mapping[str, Any], values: Mapping[str, float]) -> Built[AnalysisSettings]:
        try:
            return build(self.model, written, values)
        except ValidationError as error:
            raise explain(error, self.model, written)[0] from None

    def prepare(
        self, written: Mapping[str, Any], values: Mapping[str, float], inputs: Inputs
    ) -> tuple[AnalysisSettings, Inputs]:
        values = {**self.linked(written, inputs), **values}
        settings = self.build(written, values).settings
        if (fit_model := self.model.FIT) is None:
            return settings, inputs
        part = subset(fit_model, written)
        if (folder := self.fit_folder) and part == subset(fit_model, self.written):
            return settings, replace(inputs, fitted=inputs.remember("own fit", lambda: load_outcome(folder)))
        used = {path: value for path, value in values.items() if path.partition(".")[0] in part}

        def fit() -> Outcome:
            return self.kind.module("fit").fit(build(fit_model, part, used).settings, replace(inputs, detailed=True))

        # Each sample has a fit of its own, and keeping them all would fill the memory.
        fitted = fit() if used else inputs.remember(("own fit", hash_content(part)), fit)
        return settings, replace(inputs, fitted=fitted)

    def run(self, written: Mapping[str, Any], values: Mapping[str, float], inputs: Inputs) -> Outcome:
        settings, inputs = self.prepare(written, values, inputs)
        if self.part_folders and written == self.written:
            parts = [load_outcome(folder) for folder in self.part_folders]
        else:
            parts = [self.kind.module("part").part(settings, inputs, index) for index in range(settings.parts())]
        outcome = self.kind.module("evaluate").evaluate(settings, replace(inputs, parts=tuple(parts)))
        outcome.renamed = dict(self.model.RENAMED_RESULTS)
        apply_requirement(settings, outcome)
        return outcome
