"""What the planner, the manifest and an audit know of the extracts of AIS, none of which opens one."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from searoom.provenance.files import read_cached_json
from searoom.provenance.hashes import hash_content
from searoom.provenance.jobs import NOTES

# The hashes of files of code, and the versions of libraries.
Tools = tuple[dict[str, str], dict[str, str]]


@dataclass(frozen=True)
class ReadingCode:
    """A file's format is known only once it has been read, so its job is told of the code of every format."""

    # Of the job, and of the extraction within it, whatever the format.
    job: Tools
    extraction: Tools
    # What each format adds.
    formats: dict[str, Tools]

    def _with(self, base: Tools, formats: Iterable[str]) -> Tools:
        parts = [base, *(self.formats[name] for name in formats if name in self.formats)]
        code, versions = (dict(sorted(item for part in parts for item in part[at].items())) for at in (0, 1))
        return code, versions

    def of_job(self, formats: Iterable[str]) -> Tools:
        return self._with(self.job, formats)

    def of_extract(self, formats: Iterable[str]) -> str:
        return hash_content(self._with(self.extraction, formats))


def note_path(job_id: str) -> str:
    return f"{NOTES}/{job_id}.json"


def read_note(results: Path, job_id: str) -> dict[str, Any]:
    """The `formats` of an ingested file; and its `raw_sha256` and `extract`, if that is in a folder of the study's."""
    note = read_cached_json(results / note_path(job_id))
    return note if isinstance(note, dict) else {}


def extracts_of(manifest: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Those that may stand for raw files, by their names as the study would write them."""
    return {extract["file"]: extract for entry in manifest["inputs"].values() for extract in entry.get("extracts", ())}
