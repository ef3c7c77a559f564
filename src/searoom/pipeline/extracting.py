"""The planner's part in the extracts of AIS: what each file's job depends on, and where it finds them."""

from pathlib import Path
from typing import Any

from searoom.errors import InputError
from searoom.pipeline.state import State
from searoom.provenance.code import CodeIndex
from searoom.provenance.extracts import ReadingCode, read_note
from searoom.provenance.hashes import Hashes
from searoom.provenance.jobs import Job, listed
from searoom.provenance.manifest import manifest_if_readable
from searoom.readers.ais.options import FORMATS
from searoom.study.let_go import Keeping, matches, read_entry
from searoom.study.loading import Study
from searoom.study.sources import RawFile

INGEST_AIS = "searoom.stages.ingest_ais"


def reading_code(code: CodeIndex) -> ReadingCode:
    common, formats = code.describe(["searoom.readers.ais.extract"]), {}
    for name, module in FORMATS.items():
        files, versions = code.describe([module])
        formats[name] = {file: digest for file, digest in files.items() if file not in common[0]}, versions
    return ReadingCode(code.describe([INGEST_AIS]), common, formats)


def stated(keeping: Keeping) -> dict[str, Any]:
    """For the settings of a file's job."""
    settings = {"area": keeping.area, "extracts": keeping.extracts, "raw_files": keeping.lets_go and keeping.raw_files}
    return {key: value for key, value in settings.items() if value}


def complete(job: Job, file: RawFile, keeping: Keeping, code: ReadingCode) -> None:
    results = Path(job.folder)
    if formats := read_note(results, job.id).get("formats"):
        job.code, job.versions = code.of_job(formats)
    job.context = {"code": vars(code), "cache": str(State(results.parent).folder / "extracts")}
    if file.extracts:
        job.context["given"] = [str(path) for path in file.extracts]
    if keeping.folder:
        place, entry = keeping.entry(file.label)
        job.context |= {"extracts": str(keeping.folder), "listed": str(place), "entry": entry}


def what_it_lacks(job: Job, hashes: Hashes) -> str:
    """A folder that the study names may be all that is left one day, so every run sees that it is whole."""
    if "extracts" not in job.context or "extract" not in (note := read_note(Path(job.folder), job.id)):
        return ""
    if (found := hashes.of(Path(job.context["extracts"], note["extract"]["name"]))) != note["extract"]["sha256"]:
        return f"its extract is {'damaged' if found else 'missing'}"
    if read_entry(Path(job.context["listed"])).get("sha256") != note["raw_sha256"]:
        return "it is not in the list beside the extracts"
    return ""


def refuse_lost_files(study: Study, results: Path) -> None:
    """With the list of raw files lost, a glob would quietly match only those that are still there."""
    for name in study.used_sources():
        source = study.sources[name]
        if not source.keeping.lets_go or not (manifest := manifest_if_readable(results)):
            continue
        known = {label for file in source.files for label in (file.label, *file.copies)}
        lost = [
            label
            for label in manifest["sources"].get(name, {}).get("files", ())
            if label not in known and not source.keeping.excludes(label)
            if any(matches(pattern, label) for pattern in source.location.patterns)
        ]
        if lost:
            message = (
                f"the last edition used {listed(lost)}, of which neither the raw file nor an extract is found now. "
                "Restore either, or list in the source's `leave_out` what is to be dropped"
            )
            raise study.document.locate(InputError(message, setting="path"), ("sources", name))
