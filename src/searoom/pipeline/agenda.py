"""Loads the studies of a run, and writes out for Snakemake what has to be done.

Snakemake is told of each job's receipt and of the receipts that it waits for. A stale job's receipt is removed here,
so the decision rests on content, and neither file times nor Snakemake's own metadata can make it pass as fresh.
"""

import re
import shutil
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from searoom.errors import InputError, RunError
from searoom.pipeline.extracting import refuse_lost_files
from searoom.pipeline.plan import MANIFEST, slug
from searoom.pipeline.preflight import check_pins, check_tables, copies_in_use, fetch_services, fetch_urls
from searoom.pipeline.served import Say, with_services
from searoom.pipeline.staleness import assess
from searoom.pipeline.state import State
from searoom.provenance.chain import secure_current_edition
from searoom.provenance.code import CodeIndex
from searoom.provenance.editions import refuse_other_study
from searoom.provenance.files import json_text, write_json
from searoom.provenance.hashes import Hashes, hash_content
from searoom.provenance.jobs import Job
from searoom.provenance.manifest import MANIFEST_FILE
from searoom.provenance.out_of_date import mark
from searoom.study.loading import Study, load_study, study_name

_MOST_THREADS = 4


@dataclass(frozen=True)
class Loader:
    load: Callable[[], Study]
    # None for a rebuild in a scratch folder, which belongs to no study file.
    path: Path | None = None


@dataclass
class StudyRun:
    """One study's part in a run."""

    name: str
    folder: Path
    jobs: dict[str, Job] = field(default_factory=dict)
    # The keys of the jobs that did work.
    ran: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    # As the command's exit status: 0 built, 1 a job failed, 2 bad input.
    status: int = 0
    # False if the folder is another study's, or if there is no such study: this run then says nothing of the folder.
    owns_folder: bool = True
    # Whether the last refresh of one of its downloads failed, so that an older copy is used.
    refresh_failed: bool = False

    def fail(self, status: int, message: str) -> None:
        self.status = max(self.status, status)
        if message not in self.errors:
            self.errors.append(message)

    @property
    def stale(self) -> dict[str, Job]:
        return {key: job for key, job in self.jobs.items() if job.reason}


def job_key(job: Job, job_id: str | None = None) -> str:
    """Snakemake shows it in its graphs, so it is the plain name wherever that is safe and means one job only."""
    whole = f"{Path(job.folder).name}/{job_id or job.id}"
    return whole.replace("/", ".") if re.fullmatch(r"[A-Za-z0-9_/-]{1,120}", whole) else slug(whole)


def loaders(paths: list[Path]) -> dict[str, Loader]:
    by_name: dict[str, Path] = {}
    for path in paths:
        if (other := by_name.setdefault(study_name(path), path)).resolve() != path.resolve():
            message = f"has the same name as {other}, so they would share one results folder. Rename one"
            raise InputError(message, file=path)
    return {name: Loader(partial(load_study, path), path) for name, path in by_name.items()}


def prepare(
    studies: dict[str, Loader],
    state: State,
    say: Say = lambda line: None,
    *,
    reports: bool,
    fetch: bool = True,
    refresh: bool = False,
    only_looking: bool = False,
) -> list[StudyRun]:
    """A study that cannot be loaded fails alone. A dry run is `only_looking`, and asks no service."""
    hashes, code = Hashes(state.hashes), CodeIndex(state.imports)
    runs = []
    for name, loader in studies.items():
        runs.append(run := StudyRun(name, state.results / name))
        try:
            if loader.path:
                _claim_folder(run, loader.path)
            run.warnings += secure_current_edition(run.folder) if fetch else []
            study = loader.load()
            run.warnings += study.document.warnings
            if fetch:
                fetch_urls(study, run.folder, hashes, say, refresh=refresh)
            if fetch and not only_looking:
                study = fetch_services(study, run.folder, hashes, code, say, refresh=refresh)
            else:
                study = with_services(study, run.folder, hashes, code)
            failed = [copy.warning() for copy in copies_in_use(study, run.folder) if copy.failure]
            run.warnings, run.refresh_failed = run.warnings + failed, bool(failed)
            check_pins(study, hashes)
            refuse_lost_files(study, run.folder)
            jobs = assess(study, run.folder, hashes, code, reports=reports)
            if any(job.reason and job.stage == "ingest" for job in jobs):
                # Ingestion can take hours, and a mistake in a small table should not wait for it.
                check_tables(study)
            run.jobs = {job_key(job): job for job in jobs}
        except InputError as error:
            run.fail(2, str(error))
        except (RunError, OSError) as error:
            run.fail(1, str(error))
    hashes.save()
    code.save()
    return runs


def _claim_folder(run: StudyRun, study_file: Path) -> None:
    run.owns_folder = False
    refuse_other_study(run.folder, study_file)
    run.owns_folder = study_file.is_file() or (run.folder / MANIFEST_FILE).exists()


def _share_ingestion(stale: dict[str, Job]) -> dict[str, list[str]]:
    """For each file that several studies must ingest: the job that reads it, and those that take its work."""
    groups = defaultdict(list)
    for key, job in stale.items():
        if job.id.startswith("ingest/") and not job.after and not job.let_go:
            files = [str(Path(path).resolve()) for path in job.raw.values()]
            alike = [*map(job.settings.get, ("kind", "written", "area")), job.context.get("extracts")]
            groups[hash_content([files, alike])].append(key)
    return {keys[0]: keys[1:] for keys in groups.values() if len(keys) > 1}


def write_agenda(runs: list[StudyRun], state: State, *, with_fresh: bool) -> dict[str, Any]:
    """Orders for the jobs, and Snakemake's configuration. Call it holding the run's lock."""
    snakemake = state.folder / ".snakemake"
    # With the lock held, whatever these hold was left by a run that was killed or has ended.
    for folder in (
        state.events,
        state.shared,
        state.scratch,
        state.orders,
        snakemake / "locks",
        snakemake / "incomplete",
    ):
        shutil.rmtree(folder, ignore_errors=True)
    state.orders.mkdir(parents=True)
    stale = {key: job for run in runs for key, job in run.stale.items()}
    jobs = {key: job for run in runs for key, job in run.jobs.items()} if with_fresh else stale
    followers = _share_ingestion(stale)
    leaders = {key: leader for leader, keys in followers.items() for key in keys}
    large = [key for key, job in stale.items() if job.id.startswith("ingest/") and job.settings["kind"] == "ais"]
    described = {}
    for key, job in jobs.items():
        shared_needs = [jobs[other].settings["gates and areas"] for other in followers.get(key, ())]
        order = {
            "job": vars(job),
            "shared_needs": shared_needs,
            "force": job.id == MANIFEST and "edition" in job.reason,
        }
        state.order(key).write_text(json_text(order), "utf-8")
        receipt = state.receipt(job.stage, key)
        receipt.parent.mkdir(parents=True, exist_ok=True)
        if job.reason:
            receipt.unlink(missing_ok=True)
        elif not receipt.exists():
            receipt.touch()
        after = [*(job_key(job, earlier) for earlier in job.after), *([leaders[key]] if key in leaders else [])]
        described[key] = {
            "study": Path(job.folder).name,
            "stage": job.stage,
            "after": [earlier for earlier in after if earlier in jobs],
            "threads": _MOST_THREADS if large == [key] else 1,
            "message": f"{Path(job.folder).name}: {job.stage} {job.name} ({job.reason or 'up to date'})",
        }
    write_json(state.agenda, {"agenda": described})
    return described


def mark_out_of_date(runs: list[StudyRun]) -> None:
    for run in runs:
        if run.owns_folder and (run.status or (run.stale and (run.folder / MANIFEST_FILE).exists())):
            mark(run.folder, "\n".join(run.errors))
