"""Follows the jobs of a run by their events, and shows its progress."""

import time
from collections.abc import Callable
from pathlib import Path

from searoom.pipeline.agenda import StudyRun
from searoom.pipeline.state import State
from searoom.progress import progress_text
from searoom.provenance.files import read_cached_json
from searoom.provenance.jobs import Job

BETWEEN_LINES_S = 5.0
# With less to read, the time goes to other things, and the pace says nothing.
FEWEST_BYTES = 20_000_000


def _bytes_to_read(job: Job) -> int:
    paths = map(Path, job.raw.values()) if job.stage == "ingest" else ()
    return sum(path.stat().st_size for path in paths if path.is_file())


class Follower:
    def __init__(self, runs: list[StudyRun], state: State, show: Callable[[str], None]) -> None:
        self.state = state
        self.show = show
        self.owners = {key: run for run in runs for key in run.jobs}
        self.total = sum(len(run.stale) for run in runs)
        self.several = len(runs) > 1
        self.seen: set[Path] = set()
        self.count = 0
        self.sizes = {key: size for run in runs for key, job in run.stale.items() if (size := _bytes_to_read(job))}
        self.reading: set[str] = set()
        self.bytes_read = 0
        self.reading_since = self.last_line = 0.0

    def update(self) -> None:
        new = set(self.state.events.glob("*.json")) - self.seen
        self.seen |= new
        for event in sorted(filter(None, map(read_cached_json, new)), key=lambda event: event["time"]):
            if (run := self.owners.get(event["key"])) is None:
                continue
            job = run.jobs[event["key"]]
            self._note_reading(event["key"], event["what"])
            if event["what"] == "failed":
                run.fail(event["status"], event["message"])
            elif event["what"] == "ran":
                run.ran.append(event["key"])
            elif job.reason:
                self.count += 1
                reason = job.reason if event["what"] == "started" else "skipped, its inputs came out the same"
                study = f"{run.name}: " if self.several else ""
                self.show(f"[{self.count}/{self.total}] {study}{job.stage} {job.name}: {reason}")
        self._show_reading()

    def _note_reading(self, key: str, what: str) -> None:
        if key not in self.sizes:
            return
        if what == "started":
            self.reading.add(key)
            if not self.reading_since:
                self.reading_since = self.last_line = time.monotonic()
            return
        self.reading.discard(key)
        if what == "ran":
            self.bytes_read += self.sizes[key]
        else:
            del self.sizes[key]

    def _show_reading(self) -> None:
        now = time.monotonic()
        if not self.reading or now < self.last_line + BETWEEN_LINES_S:
            return
        told = {key: read_cached_json(self.state.events / f"{key}.progress") for key in self.reading}
        done = self.bytes_read + sum(self.sizes[key] * event["share"] for key, event in told.items() if event)
        if done and (total := sum(self.sizes.values())) >= FEWEST_BYTES:
            self.last_line = now
            self.show(f"  read {progress_text(done, total, now - self.reading_since)}")
