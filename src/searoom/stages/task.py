"""What a stage's function is given."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from searoom.errors import RunError
from searoom.provenance.hashes import Hashes
from searoom.provenance.jobs import UNREAD, WORK, Basis, Job


@dataclass(frozen=True)
class Task:
    job: Job
    basis: Basis
    # An empty stand-in for the study's results folder. What is written here is moved there when the job succeeds.
    out: Path
    # For an ingest job: where it leaves this file for other studies of the run, and what each of them needs of it.
    shared: Path
    shared_needs: list[Any] = field(default_factory=list)
    # A file that outlasts the job, for what may save its next run some work. No output may depend on it.
    hints: Path | None = None
    hashes: Hashes = field(default_factory=Hashes)

    def settle(self, label: str, sha256: str, code: dict[str, str], versions: dict[str, str]) -> None:
        """For a job that learns only by reading a file what its hash is, and which code it takes."""
        if self.basis.raw[label] not in (UNREAD, sha256):
            raise RunError("an input was changed while it was being read; run it again")
        self.basis.raw[label], self.job.hashes_raw = sha256, False
        self.basis.code, self.basis.versions = self.job.code, self.job.versions = code, versions

    @property
    def settings(self) -> dict[str, Any]:
        return self.job.settings

    @property
    def results(self) -> Path:
        return Path(self.job.folder)

    def new_folder(self, *names: str) -> Path:
        folder = self.out.joinpath(*names)
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    @property
    def work(self) -> Path:
        """For what later jobs read."""
        return self.new_folder(WORK, self.job.id)

    def work_of(self, job_id: str) -> Path:
        return self.results / WORK / job_id
