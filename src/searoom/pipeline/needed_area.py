"""The area that a service's AIS is cut to. It must be known before a day is fetched, and so before any job runs."""

import json
import tempfile
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.geo.boxes import Box
from searoom.pipeline.plan import plan_needs
from searoom.pipeline.staleness import are_fresh
from searoom.provenance.code import CodeIndex
from searoom.provenance.hashes import Hashes
from searoom.provenance.jobs import WORK, Job
from searoom.readers.ais.regions import around, beyond, boxes_of, covers, joined_needs
from searoom.study.loading import Study


def _worked_out(study: Study, job: Job, jobs: dict[str, Job]) -> dict[str, Any]:
    """What the job will find, from its tables and layers."""
    from searoom.evaluation.inputs import Inputs, SourceFiles
    from searoom.evaluation.storage import save_dataset
    from searoom.readers import options_class, reader
    from searoom.stages.needs import needs_of

    with tempfile.TemporaryDirectory(prefix="searoom-") as scratch:
        sources = {}
        for name, source in job.settings["sources"].items():
            kind, options = source["kind"], source["options"]
            sources[name] = files = SourceFiles(kind, options, [], [], list(source["files"]))
            for label, job_id in source["files"].items():
                if job_id is None:
                    files.paths.append(Path(job.raw[label]))
                else:
                    files.folders.append(Path(tempfile.mkdtemp(dir=scratch)))
                    dataset = reader(kind).read(Path(jobs[job_id].raw[label]), options_class(kind)(**options))
                    save_dataset(dataset, files.folders[-1])
        try:
            return needs_of(job.settings, Inputs(job.settings["name"], job.settings["seed"], sources))
        except InputError as error:
            raise study.document.locate(error, tuple(job.place)) from None


def needed_area(study: Study, name: str, folder: Path, hashes: Hashes, code: CodeIndex) -> tuple[list[Box], list[Box]]:
    """What an extract must cover, and what a new one is cut to. Both are empty while a layer is not fetched yet."""
    stated = study.sources[name].keeping.area
    area: list[Box] = [(stated[0], stated[1], stated[2], stated[3])] if stated else []
    planned, after, jobs = plan_needs(study, folder, code, name)
    if not all(Path(path).is_file() for job in jobs.values() for path in job.raw.values()):
        return area, area
    if any(job.settings.get("fits") or job.settings.get("analyses") for job in jobs.values()):
        boxes = []
    elif are_fresh(list(jobs.values()), hashes):
        found = [json.loads((folder / WORK / job_id / "needs.json").read_bytes()) for job_id in after]
        boxes = boxes_of(joined_needs(planned, found, name))
    else:
        boxes = boxes_of(joined_needs(planned, [_worked_out(study, jobs[job_id], jobs) for job_id in after], name))
    if not (area or boxes):
        message = f"{beyond(area, boxes)}. Give the source's `area`, to which each day's file is cut"
        raise study.document.error(("sources", name), message)
    if area and boxes and not covers(area, boxes):
        message = f"{beyond(area, boxes)}, which this does not cover. Widen or remove it"
        raise study.document.error(("sources", name, "area"), message)
    return area or boxes, area or around(boxes)
