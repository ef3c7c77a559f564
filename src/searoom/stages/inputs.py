"""Gives an analysis or a fit its Inputs."""

from pathlib import Path

from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.stages.task import Task


def inputs_of(task: Task) -> Inputs:
    settings = task.settings
    sources = {
        name: SourceFiles(
            source["kind"],
            source["options"],
            [Path(task.job.raw[label]) for label, job_id in source["files"].items() if job_id is None],
            [task.work_of(job_id) for job_id in source["files"].values() if job_id is not None],
            list(source["files"]),
        )
        for name, source in settings["sources"].items()
    }
    return Inputs(
        settings["name"],
        settings["seed"],
        sources,
        {name: task.work_of(f"fits/{name}") for name in settings["fits"]},
        {name: task.work_of(f"evaluate/{name}") for name in settings["analyses"]},
        spelt=settings.get("spelt", {}),
    )
