"""Runs one job: in a scratch folder, so that its outputs appear whole or not at all."""

import json
import shutil
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from searoom.errors import InputError, InputErrors, RunError
from searoom.pipeline.events import progress_teller, tell
from searoom.pipeline.state import State
from searoom.progress import listening
from searoom.provenance.files import move_into_place, now
from searoom.provenance.hashes import Hashes, hash_file
from searoom.provenance.jobs import Basis, Job, Record, current_basis, is_inside, own_reasons, read_record, write_record
from searoom.provenance.out_of_date import unmark
from searoom.stages.task import Task

FAILED, BAD_INPUT = 1, 2


def run_order(order_file: Path, *, force: bool = False) -> int:
    """The exit status. The outcome is also left as an event, since a cluster's job has no console."""
    state, key = State(order_file.resolve().parents[2]), order_file.stem
    order = json.loads(order_file.read_bytes())
    job = Job(**order["job"])
    status, message = 0, ""
    try:
        with state.lock_job(), listening(progress_teller(state, key)):
            ran = _run(job, state, key, order["shared_needs"], force or order["force"])
        if job.reads_records:
            unmark(Path(job.folder))
        state.receipt(job.stage, key).parent.mkdir(parents=True, exist_ok=True)
        state.receipt(job.stage, key).touch()
        tell(state, key, "ran" if ran else "skipped")
    except InputError as error:
        status, message = BAD_INPUT, _located(error, job)
    except Exception as error:
        status, message = FAILED, _failure(error, job, state.log(job.stage, key))
    if status:
        print(message, file=sys.stderr)
        with suppress(OSError):
            tell(state, key, "failed", status=status, message=message)
    return status


def _located(error: InputError, job: Job) -> str:
    from searoom.study.document import read_document
    from searoom.study.resolving import resolve

    try:
        document = read_document(Path(job.study_file))
        if job.place[:1] == ["analyses"] and job.place[1] in document.content.get("analyses", ()):
            document = resolve(document, job.place[1]).document
    except InputError:
        return str(error)
    errors = error.errors if isinstance(error, InputErrors) else [error]
    return str(InputErrors(document.locate(item, tuple(job.place)) for item in errors))


def _failure(error: Exception, job: Job, log: Path) -> str:
    where = f"{job.stage} {job.name} failed"
    if isinstance(error, RunError | OSError):
        return f"{where}: {error}"
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(traceback.format_exc(), "utf-8")
    return f"{where}: {type(error).__name__}: {error}\nThe details are in {log}"


def _run(job: Job, state: State, key: str, shared_needs: list[Any], force: bool) -> bool:
    folder, hashes = Path(job.folder), Hashes(state.hashes)
    earlier = {job_id: read_record(folder, job_id) for job_id in job.after}
    basis, previous = current_basis(job, hashes, earlier), read_record(folder, job.id)
    # Earlier jobs rewrote the same bytes: the rebuild stops here.
    unchanged = previous is not None and previous.fingerprint() == basis.fingerprint()
    if unchanged and not force and not own_reasons(job, basis, previous, hashes):
        return False
    _check_inputs(job, basis, earlier)
    tell(state, key, "started")
    state.scratch.mkdir(exist_ok=True)
    started, clock, out = now(), time.perf_counter(), Path(tempfile.mkdtemp(dir=state.scratch))
    try:
        module, _, function = job.function.partition(":")
        task = Task(
            job, basis, out, state.shared, shared_needs, hashes=hashes, hints=None if force else state.hints(key)
        )
        getattr(import_module(module), function)(task)
        if current_basis(job, hashes, earlier) != basis:
            raise RunError("an input was changed while it was being read; run it again")
        outputs = _install(out, folder, previous)
    finally:
        shutil.rmtree(out, ignore_errors=True)
    times = {"started": started, "finished": now(), "seconds": round(time.perf_counter() - clock, 3)}
    identity = {"id": job.id, "stage": job.stage, "name": job.name, "after": job.after}
    facts: dict[str, Any] = vars(basis) | identity | times
    write_record(folder, Record(**facts, outputs=outputs, reason=job.reason or "forced"))
    return True


def _check_inputs(job: Job, basis: Basis, earlier: dict[str, Record | None]) -> None:
    for label, digest in basis.raw.items():
        if digest is None:
            raise InputError("this file is gone", file=job.raw[label])
    for job_id, record in earlier.items():
        if record is None or any(basis.derived.get(name, digest) != digest for name, digest in record.outputs.items()):
            raise RunError(f"the outputs of the job {job_id} were changed during the run; run it again")


def _install(out: Path, folder: Path, previous: Record | None) -> dict[str, str]:
    written = {path.relative_to(out).as_posix(): path for path in sorted(out.rglob("*")) if path.is_file()}
    outputs = {name: hash_file(path) for name, path in written.items()}
    for name in previous.outputs if previous else ():
        if name not in outputs and is_inside(name):
            (folder / name).unlink(missing_ok=True)
    for name, path in written.items():
        if not (folder / name).is_file() or hash_file(folder / name) != outputs[name]:
            move_into_place(path, folder / name)
    return outputs
