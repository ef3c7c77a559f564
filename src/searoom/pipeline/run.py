"""Builds studies: plans them, hands the stale jobs to Snakemake, and follows its progress."""

import os
import shutil
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from searoom.pipeline.agenda import Loader, StudyRun, mark_out_of_date, prepare, write_agenda
from searoom.pipeline.engine import Engine, loading_engine
from searoom.pipeline.execute import run_order
from searoom.pipeline.following import Follower
from searoom.pipeline.index import write_index
from searoom.pipeline.state import State
from searoom.pipeline.warm import warm_process
from searoom.pipeline.workflow import only_looks
from searoom.provenance.hashes import Hashes
from searoom.provenance.jobs import listed, read_record
from searoom.provenance.out_of_date import unmark
from searoom.resources import WORKFLOW_ROOT

_LOG_LINES_SHOWN = 15


@dataclass(frozen=True)
class RunOptions:
    cores: int | None = None
    reports: bool = True
    refresh: bool = False
    snakemake_flags: Sequence[str] = ()
    # Run the jobs one by one in this process, without Snakemake's start-up cost.
    inline: bool = False
    progress: Callable[[str], None] = lambda line: None
    # Whether this process is the command's own, so that jobs may inherit what it has imported.
    own_process: bool = False


def run_studies(studies: dict[str, Loader], results: Path, options: RunOptions) -> list[StudyRun]:
    state = State(results.resolve())
    with state.lock_run() as lock, nullcontext() if options.inline else loading_engine(lock) as engine:
        builds = not only_looks(options.snakemake_flags)
        runs = prepare(
            studies, state, options.progress, reports=options.reports, refresh=options.refresh, only_looking=not builds
        )
        if builds:
            mark_out_of_date(runs)
        if any(run.stale for run in runs) or (options.snakemake_flags and any(run.jobs for run in runs)):
            _build(runs, state, options, lock, engine)
        for run in runs:
            if not run.status and is_complete(run, state):
                unmark(run.folder)
                if run.stale and len(runs) > 1:
                    _check_inputs_again(run, state)
        if builds:
            mark_out_of_date([run for run in runs if run.status])
        write_index(state.results, runs, wanted=options.reports and len(runs) > 1)
    return runs


def _check_inputs_again(run: StudyRun, state: State) -> None:
    """A study's last job checks its inputs, but the other studies of the run may go on for hours after it."""
    job, hashes = list(run.jobs.values())[-1], Hashes(state.hashes)
    record = read_record(run.folder, job.id)
    read = {label: digest for label, digest in record.raw.items() if label not in job.let_go} if record else {}
    if changed := [label for label, digest in read.items() if hashes.of(Path(job.raw[label])) != digest]:
        run.fail(1, f"{listed(changed)} was changed during the run; run it again")


def is_complete(run: StudyRun, state: State) -> bool:
    """False after a dry run, or after flags that stop Snakemake early."""
    return all(state.receipt(job.stage, key).exists() for key, job in run.stale.items())


def _build(runs: list[StudyRun], state: State, options: RunOptions, lock: IO[bytes], engine: Engine | None) -> None:
    agenda = write_agenda(runs, state, with_fresh=bool(options.snakemake_flags))
    progress = Follower(runs, state, options.progress)
    if engine is None:
        failed: set[str] = set()
        for key, entry in agenda.items():
            if failed.intersection(entry["after"]) or run_order(state.order(key)):
                failed.add(key)
            progress.update()
        trouble = "a job that it waits for failed" if failed else None
    elif only_looks(options.snakemake_flags) or _chooses_executor(options):
        trouble = _snakemake(state, options, engine, progress, {})
    else:
        stale = [key for run in runs for key in run.stale]
        with warm_process(state, stale, lock, fork=options.own_process) as environment:
            trouble = _snakemake(state, options, engine, progress, environment)
    shutil.rmtree(state.shared, ignore_errors=True)
    causes = [(run.status, error) for run in runs if run.jobs for error in run.errors]
    for run in runs:
        if trouble and not run.status and not (run.stale and is_complete(run, state)) and (run.stale or not causes):
            # It shares a file whose ingestion failed for another study, or Snakemake itself stopped.
            run.fail(*(causes[0] if causes else (1, trouble)))


def _chooses_executor(options: RunOptions) -> bool:
    return any(flag.startswith(("--profile", "--executor", "-e")) for flag in options.snakemake_flags)


def _snakemake(
    state: State, options: RunOptions, engine: Engine, progress: Follower, environment: dict[str, str]
) -> str | None:
    """What went wrong, if Snakemake failed."""
    cores = options.cores or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count())
    command = ["--snakefile", str(WORKFLOW_ROOT / "Snakefile")]
    command += ["--directory", str(state.folder), "--configfile", str(state.agenda), "--keep-going", "--nolock"]
    # The default scheduler solves an integer programme before every job.
    command += ["--scheduler", "greedy"]
    if options.cores or not _chooses_executor(options):
        command += ["--cores", str(cores)]
    log = state.folder / "snakemake.log"
    log.write_bytes(b"")
    # Whoever passes flags wants to see what Snakemake says.
    output = None if options.snakemake_flags else log
    if not (status := engine.run([*command, *options.snakemake_flags], environment, output, progress.update)):
        return None
    tail = log.read_text("utf-8", "replace").splitlines()[-_LOG_LINES_SHOWN:]
    if shutil.disk_usage(state.folder).free < 1 << 20:
        tail = [f"No space is left on the disk of {state.results}."]
    return "\n".join([f"Snakemake stopped with status {status}.", *tail])
