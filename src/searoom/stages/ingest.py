"""One raw file to clean tables."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

from searoom.evaluation.storage import save_dataset, save_reading
from searoom.provenance.hashes import hash_content
from searoom.readers import options_class, reader
from searoom.readers.base import Needs
from searoom.stages.task import Task


def _needs(task: Task, planned: dict[str, Any] | None, jobs: list[str]) -> Needs:
    if planned is None:
        return Needs()
    found = [json.loads((task.work_of(job) / "needs.json").read_text("utf-8")) for job in jobs]
    wanted = [planned, *(needs.get(task.settings["source"], {}) for needs in found)]
    if not all(any(needs.values()) for needs in wanted[1:]):
        return Needs()
    gates, areas = (sorted({tuple(shape) for needs in wanted for shape in needs[key]}) for key in ("gates", "areas"))
    return Needs(tuple(gates), tuple(areas))


def ingest(task: Task) -> None:
    def shared_copy(needs: Needs) -> Path:
        key = [list(task.basis.raw.values()), task.settings["kind"], task.settings["written"], asdict(needs)]
        return task.shared / hash_content(key)

    own = _needs(task, task.settings["gates and areas"], task.job.after)
    if shared_copy(own).is_dir():
        shutil.copytree(shared_copy(own), task.work, dirs_exist_ok=True)
        return
    others = dict.fromkeys(_needs(task, planned, []) for planned in task.shared_needs)
    targets = {needs: task.new_folder("shared", str(index)) for index, needs in enumerate(others) if needs != own}
    _read(task, {own: task.work} | targets)
    if own in others:
        targets[own] = Path(shutil.copytree(task.work, task.out / "shared" / "own"))
    for needs, folder in targets.items():
        if not shared_copy(needs).exists():
            task.shared.mkdir(parents=True, exist_ok=True)
            shutil.move(folder, shared_copy(needs))
    shutil.rmtree(task.out / "shared", ignore_errors=True)


def _read(task: Task, targets: dict[Needs, Path]) -> None:
    kind, path = task.settings["kind"], Path(next(iter(task.job.raw.values())))
    module, options = reader(kind), options_class(kind)(**task.settings["written"])
    if hasattr(module, "ingest_many"):
        readings = module.ingest_many(path, options, list(targets.items()))
        for reading, folder in zip(readings, targets.values(), strict=True):
            reading.check(path, options)
            save_reading(reading, folder)
    else:
        dataset = module.read(path, options)
        dataset.reading.check(path, options)
        save_dataset(dataset, task.work)
