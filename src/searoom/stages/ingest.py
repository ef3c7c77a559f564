"""One raw file to clean tables."""

import shutil
from pathlib import Path

from searoom.evaluation.storage import save_dataset
from searoom.provenance.hashes import hash_content
from searoom.readers import options_class, reader
from searoom.stages.task import Task


def ingest(task: Task) -> None:
    kind, written = task.settings["kind"], task.settings["written"]
    shared_copy = task.shared / hash_content([list(task.basis.raw.values()), kind, written])
    if shared_copy.is_dir():
        shutil.copytree(shared_copy, task.work, dirs_exist_ok=True)
        return
    path, options = Path(next(iter(task.job.raw.values()))), options_class(kind)(**written)
    dataset = reader(kind).read(path, options)
    dataset.reading.check(path, options)
    save_dataset(dataset, task.work)
    if task.shared_needs and not shared_copy.exists():
        task.shared.mkdir(parents=True, exist_ok=True)
        shutil.move(shutil.copytree(task.work, task.out / "shared"), shared_copy)
