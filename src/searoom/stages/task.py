"""What a stage's function is given."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from searoom.provenance.jobs import WORK, Basis, Job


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
