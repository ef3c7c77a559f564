"""One AIS file to clean tables, from an extract if there is one that serves."""

import json
from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.evaluation.stored_json import save_reading
from searoom.geo.boxes import Box
from searoom.provenance.extracts import ReadingCode, note_path
from searoom.provenance.files import read_cached_json, write_json
from searoom.provenance.hashes import Stamp
from searoom.provenance.jobs import UNREAD, changed_settings, listed
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reader import select
from searoom.readers.ais.regions import around, beyond, box_words, boxes_of, covers, joined_needs
from searoom.readers.base import Needs
from searoom.stages.shelf import Extract, Shelf, opened
from searoom.stages.task import Task


def _needs(task: Task, planned: dict[str, Any] | None, jobs: list[str]) -> Needs:
    if planned is None:
        return Needs()
    found = [json.loads((task.work_of(job) / "needs.json").read_text("utf-8")) for job in jobs]
    return joined_needs(planned, found, task.settings["source"])


def ingest(task: Task) -> None:
    needs = _needs(task, task.settings["gates and areas"], task.job.after)
    if task.settings.get("of service") and not boxes_of(needs):
        # A service's `area` is all that the study asks of it.
        needs = Needs(areas=(tuple(task.settings["area"]),))
    finder = _Finder(task, boxes_of(needs))
    extract, digest = finder.stand_in() if finder.label in task.job.let_go else finder.of_raw_file()
    reading = select(extract.path, finder.path.name, needs, task.work)
    reading.check(finder.path, finder.options)
    save_reading(reading, task.work)

    note: dict[str, Any] = {"formats": extract.label.formats}
    if finder.named:
        name = extract.path.relative_to(finder.named.folder).as_posix()
        note["raw_sha256"] = extract.label.raw_sha256
        note["extract"] = {"name": name, "sha256": digest, "area": extract.label.area}
        _enter(task.job.context, extract)
    write_json(task.out / note_path(task.job.id), note)
    task.settle(finder.label, extract.label.raw_sha256, *finder.code.of_job(extract.label.formats))


def _enter(context: dict[str, Any], extract: Extract) -> None:
    """From here on the raw file may go. A folder that already lists it may be read-only."""
    size = int(extract.path.parent.name.rpartition("-")[2])
    entry, known = context["entry"] | {"sha256": extract.label.raw_sha256, "size": size}, Path(context["listed"])
    stored = read_cached_json(known)
    if not isinstance(stored, dict) or stored | {"label": entry["label"]} != entry:
        write_json(known, entry)


class _Finder:
    def __init__(self, task: Task, boxes: list[Box]) -> None:
        self.task, self.boxes, context = task, boxes, task.job.context
        self.label, path = next(iter(task.job.raw.items()))
        self.path, self.options = Path(path), AisOptions(**task.settings["written"])
        self.code = ReadingCode(**context["code"])
        self.named = Shelf(Path(context["extracts"])) if "extracts" in context else None
        self.cache = Shelf(Path(context["cache"]))
        self.shelves = [self.named, self.cache] if self.named else [self.cache]
        self.area: list[Box] = [tuple(task.settings["area"])] if "area" in task.settings else []
        if not covers(self.area, boxes):
            raise InputError(
                f"{beyond(self.area, boxes)}, which this does not cover. Widen or remove it", setting="area"
            )

    def of_raw_file(self) -> tuple[Extract, str]:
        if found := self._find():
            return found
        with self.shelves[0].turn(self.path):
            return self._find() or self._make()

    def _find(self) -> tuple[Extract, str] | None:
        raw, hashes = self.task.basis.raw, self.task.hashes
        if raw[self.label] == UNREAD:
            if not any(shelf.may_have(self.path.stat().st_size) for shelf in self.shelves):
                return None
            stamp = Stamp.of(self.path)
            raw[self.label] = str(hashes.of(self.path))
            hashes.remember(self.path, stamp, str(raw[self.label]))
        for shelf in self.shelves:
            for extract in opened(shelf.paths(str(raw[self.label])), str(raw[self.label]))[0]:
                label = extract.label
                current = label.options == self.options.for_reading() and self._is_of_this_code(extract)
                if current and covers(label.area, self.area or self.boxes) and (digest := extract.sound_hash()):
                    return self.shelves[0].adopt(extract), digest
        return None

    def _is_of_this_code(self, extract: Extract) -> bool:
        return extract.label.code_sha256 == self.code.of_extract(extract.label.formats)

    def _make(self) -> tuple[Extract, str]:
        # The other studies of the run wait for this job, and then use its extract.
        wanted = [self.boxes, *(boxes_of(_needs(self.task, planned, [])) for planned in self.task.shared_needs)]
        area = self.area or (around(box for boxes in wanted for box in boxes) if all(wanted) else [])
        stamp = Stamp.of(self.path)
        made = self.shelves[0].make(self.path, self.options, area, self.code, self.task.out)
        self.task.hashes.remember(self.path, stamp, made.label.raw_sha256)
        # Nothing is ever removed from a folder that a study names, since an earlier edition may rest on it.
        for earlier in opened(self.cache.paths(made.label.raw_sha256), made.label.raw_sha256)[0]:
            if not self._is_of_this_code(earlier):
                earlier.path.unlink(missing_ok=True)
        return made, str(made.sound_hash())

    def stand_in(self) -> tuple[Extract, str]:
        """Without the raw file, an extract of earlier code serves too."""
        raw_sha256, given = self.task.job.let_go[self.label], self.task.job.context.get("given")
        paths = [Path(path) for path in given] if given else self.shelves[0].paths(raw_sha256)
        extracts, faults = opened(paths, raw_sha256)
        read_alike = [each for each in extracts if each.label.options == self.options.for_reading()]
        serving = [each for each in read_alike if covers(each.label.area, self.boxes)]
        for extract in sorted(serving, key=lambda each: not self._is_of_this_code(each)):
            if digest := extract.sound_hash():
                return extract, digest
            faults.append(InputError("this extract is damaged", file=extract.path))
        start, advice = f"{self.label} has been let go, and", "Restore the raw file"
        if faults:
            raise InputError(f"{start} its extract cannot be used: {faults[0]}. Restore the one or the other")
        if read_alike:
            area = read_alike[-1].label.area
            raise InputError(
                f"{start} its extract covers only {box_words(area)}, but {beyond(area, self.boxes)}. {advice}"
            )
        if extracts:
            changes = changed_settings(extracts[0].label.options, self.options.for_reading())
            keys = listed(list(dict.fromkeys(f"`{place.partition('.')[0]}`" for place, _, _ in changes)))
            raise InputError(f"{start} its extract was read with another {keys}. {advice}, or undo that change")
        raise InputError(f"{start} its extract is missing from {self.shelves[0].folder}. Restore the one or the other")
