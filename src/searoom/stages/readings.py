"""The account of the tables that a job read, for the report's data section and the analysis's warnings."""

import json
from dataclasses import asdict
from pathlib import Path

from searoom.evaluation.stored_json import load_reading, to_json
from searoom.readers.base import Reading
from searoom.stages.task import Task
from searoom.study.sources import copy_warning

_MOST_WARNINGS_PER_SOURCE = 8


def save_table_readings(task: Task, by_path: dict[str, dict[str, Reading]]) -> None:
    labels = {path: label for label, path in task.job.raw.items()}
    readings = {
        source: {labels[path]: asdict(reading) for path, reading in files.items()}
        for source, files in sorted(by_path.items())
    }
    (task.work / "readings.json").write_text(to_json(readings), "utf-8")


def load_table_readings(folder: Path) -> dict[str, dict[str, Reading]]:
    """By source, then by label."""
    stored = json.loads((folder / "readings.json").read_text("utf-8"))
    return {source: {label: Reading(**entry) for label, entry in files.items()} for source, files in stored.items()}


def reading_warnings(task: Task, *job_folders: Path) -> list[str]:
    """What the readers doubted in the job's sources. `job_folders` hold the accounts of its tables."""
    tables = {name: files for folder in job_folders for name, files in load_table_readings(folder).items()}
    warnings = []
    for name, source in task.settings["sources"].items():
        readings = [load_reading(task.work_of(job_id)) for job_id in source["files"].values() if job_id is not None]
        found = Reading.total([*readings, *tables.get(name, {}).values()]).warnings
        warnings += [f"Source '{name}': {warning}" for warning in source.get("warnings", ())]
        copies = source.get("copies", {})
        warnings += [f"Source '{name}': {copy_warning(original, copies[original])}" for original in copies]
        warnings += [f"Source '{name}': {warning}" for warning in found[:_MOST_WARNINGS_PER_SOURCE]]
        if len(found) > _MOST_WARNINGS_PER_SOURCE:
            warnings.append(f"Source '{name}' has {len(found)} warnings in all; the data section lists them.")
    return warnings
