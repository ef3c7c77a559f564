"""Decides, from content alone, which jobs must run."""

from pathlib import Path

from searoom.pipeline.extracting import what_it_lacks
from searoom.pipeline.plan import plan_study, with_manifest
from searoom.provenance.code import CodeIndex
from searoom.provenance.editions import edition_folder
from searoom.provenance.hashes import Hashes
from searoom.provenance.jobs import Job, Record, current_basis, listed, own_reasons, read_record
from searoom.provenance.manifest import MANIFEST_FILE, manifest_if_readable
from searoom.study.loading import Study


def assess(study: Study, folder: Path, hashes: Hashes, code: CodeIndex, *, reports: bool = True) -> list[Job]:
    """The study's jobs, with a `reason` on each that is stale or waits on one that is.

    Without `reports`, the profile and report jobs are left out unless they are fresh.
    """
    judge = _Judge(hashes)
    jobs = [judge.judge(job) for job in plan_study(study, folder, code)]
    if not reports:
        jobs = [job for job in jobs if not (job.reason and job.stage in ("profile", "report"))]
    jobs = with_manifest(study, jobs, code)
    manifest = judge.judge(jobs[-1])
    if not manifest.reason and not _is_filed(folder):
        manifest.reason = "its edition is missing"
    return jobs


def are_fresh(jobs: list[Job], hashes: Hashes) -> bool:
    """Each job comes after those that it reads from."""
    judge = _Judge(hashes)
    return not any(judge.judge(job).reason for job in jobs)


def _is_filed(folder: Path) -> bool:
    manifest = manifest_if_readable(folder)
    return manifest is not None and (edition_folder(folder, manifest["edition"]) / MANIFEST_FILE).is_file()


class _Judge:
    def __init__(self, hashes: Hashes) -> None:
        self.hashes = hashes
        self.records: dict[str, Record | None] = {}
        # For each job that will run, the first causes: those of the jobs that are stale in their own right.
        self.causes: dict[str, list[str]] = {}
        # The labels of new files that their jobs will hash. All that follows is stale, whatever they hold.
        self.unread: set[str] = set()

    def judge(self, job: Job) -> Job:
        self.records[job.id] = record = read_record(Path(job.folder), job.id)
        job.hashes_raw, job.lacks = job.hashes_raw and record is None, what_it_lacks(job, self.hashes)
        self.unread.update(job.raw if job.hashes_raw else ())
        basis = current_basis(job, self.hashes, self.records, self.unread if job.stage == "report" else ())
        own = own_reasons(job, basis, record, self.hashes)
        inherited = list(dict.fromkeys(cause for earlier in job.after for cause in self.causes.get(earlier, ())))
        if record and not own and not inherited and record.derived != basis.derived:
            own = ["an earlier job's output changed"]
        if own or inherited:
            self.causes[job.id] = [cause.replace("its output ", "") for cause in own] + inherited
            job.reason = listed(own) if own else f"follows an earlier job ({listed(inherited)})"
        return job
