"""The sources that name a service: what is held of each, what is still to be fetched, and the fetching.

Each piece is a snapshot. The request as a whole has a note and a log of its own, which hold the dates that its period
came to and how its refreshes went.
"""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from searoom.errors import InputError, RunError
from searoom.pipeline import snapshots
from searoom.pipeline.fetching import Failure, fetch_each
from searoom.pipeline.holdings import Copies, Extracts, record_gap
from searoom.pipeline.snapshots import NOTE_FILE, note_of, record_try, renew, snapshot_path, why_of
from searoom.progress import size_text
from searoom.provenance.code import CodeIndex
from searoom.provenance.coverage import gap_warning
from searoom.provenance.files import RESULTS_FORMAT, write_json
from searoom.provenance.hashes import Hashes, hash_content
from searoom.provenance.manifest import SNAPSHOTS
from searoom.services.base import Part
from searoom.services.downloads import NoDataError, ServiceError
from searoom.services.periods import Days, span_text
from searoom.services.remote_zip import WHOLE_ARCHIVE
from searoom.study.loading import Study
from searoom.study.sources import Source

Say = Callable[[str], None]
_EXTRACTS = "extracts"
# A refresh goes on past a few faulty pieces, but does not ask a service that is down for hundreds.
_MOST_FAILURES = 5


def request_name(source: Source) -> str:
    return f"service://{source.location.service}/{hash_content(sorted(source.asked.items()))[:16]}"


@dataclass(frozen=True)
class Settled:
    days: Days | None
    on: date


@dataclass(frozen=True)
class Pending:
    """What a run without `--refresh` would fetch of one source."""

    source: str
    service: str
    pieces: int
    # From the usual size of a piece. None where they are small.
    about_bytes: int | None
    text: str


class Served:
    def __init__(self, study: Study, name: str, folder: Path, hashes: Hashes, code: CodeIndex) -> None:
        self.study, self.name, self.folder, self.source = study, name, folder, study.sources[name]
        assert self.source.service
        self.service, self.ledger = self.source.service, snapshot_path(folder, request_name(self.source))
        is_ais = self.source.kind == "ais"
        self.held = Extracts(study, name, folder, hashes, code) if is_ais else Copies(study, name, folder, hashes)
        self.today = date.fromisoformat(snapshots.now()[:10])

    def _stored(self) -> Settled | None:
        note = note_of(self.ledger)
        try:
            days = note["period"] and (date.fromisoformat(note["period"][0]), date.fromisoformat(note["period"][1]))
            return Settled(days, date.fromisoformat(note["settled"]))
        except (KeyError, ValueError, TypeError):
            return None

    def _store(self, settled: Settled, fetched: str | None) -> None:
        note = {"format": RESULTS_FORMAT, "url": request_name(self.source), "asked": self.source.asked}
        period = settled.days and list(map(str, settled.days))
        write_json(
            self.ledger.parent / NOTE_FILE, note | {"period": period, "settled": str(settled.on), "fetched": fetched}
        )

    def _settled(self) -> Settled:
        return self._stored() or Settled(self.service.days(self.today), self.today)

    def _parts(self, settled: Settled) -> list[Part]:
        return self.service.parts(settled.days, settled.on)

    def _wanted(self, settled: Settled) -> list[Part]:
        return [part for part in self._parts(settled) if not self.held.leaves_out(part)]

    def _lacking(self, settled: Settled) -> list[Part]:
        """A gap is not asked for again, unless there is nothing else."""
        parts = self._wanted(settled)
        absent = [part for part in parts if not self.held.note(part)]
        return absent if len(absent) == len(parts) else [part for part in absent if not self.held.gap(part)]

    def _pending(self, parts: list[Part]) -> Pending:
        size, count = round(self.service.PART_BYTES * len(parts)), len(parts)
        text = f"{self.name}: {count:,} {'day' if size else 'piece'}{'s' * (count != 1)} to fetch"
        text += f" from {self.source.location.service}{f', about {size_text(size)}' * bool(size)}."
        text += " Each is cut to an extract and then deleted." * bool(size) + self.held.why_again(parts)
        return Pending(self.name, str(self.source.location.service), count, size or None, text)

    def pending(self) -> Pending | None:
        return self._pending(lacking) if (lacking := self._lacking(self._settled())) else None

    def fetch(self, say: Say, *, refresh: bool) -> None:
        """A failure is raised only if there is no whole earlier state to go on with."""
        stored = self._stored()
        whole = stored is not None and not self._lacking(stored)
        if whole and not refresh:
            if not note_of(self.ledger).get("fetched"):
                self._conclude(self._settled())
            return
        try:
            settled = stored if stored and not refresh else Settled(self.service.settle(self.today), self.today)
            if whole and stored and stored.days and settled.days and settled.days[1] < stored.days[1]:
                raise ServiceError(f"its data now end on {settled.days[1]}, although they reached {stored.days[1]}")
            if stored is None:
                # A run that is killed then carries on with the same days.
                self._store(settled, None)
            self._fetch(settled, say, refresh=refresh, most_failures=_MOST_FAILURES if whole else 1)
        except (ServiceError, InputError) as error:
            if refresh:
                record_try(self.ledger, "failed", why=why_of(error))
            if stored and not self._lacking(stored):
                return
            if not any(map(self.held.note, self._wanted(self._settled()))):
                (self.ledger.parent / NOTE_FILE).unlink(missing_ok=True)
            message = f"could not be fetched from {self.source.location.service}: {why_of(error)}"
            if isinstance(error, InputError):
                raise self.study.document.error(("sources", self.name), message) from None
            raise RunError(f"the source '{self.name}' {message}. What has arrived is kept for the next run") from None
        finally:
            shutil.rmtree(self.folder / SNAPSHOTS / WHOLE_ARCHIVE, ignore_errors=True)
        self._conclude(settled, confirms=refresh or not note_of(self.ledger).get("fetched"))

    def _conclude(self, settled: Settled, *, confirms: bool = True) -> None:
        self._store(settled, self._fetched(settled) or snapshots.now())
        if confirms:
            record_try(self.ledger, "fetched")

    def _fetched(self, settled: Settled) -> str | None:
        return max(filter(None, (self.held.note(part).get("fetched") for part in self._wanted(settled))), default=None)

    def _fetch(self, settled: Settled, say: Say, *, refresh: bool, most_failures: int) -> None:
        if not (wanted := self._wanted(settled)):
            raise InputError("the period holds nothing that can be asked for")
        notes = {part.url: self.held.note(part) for part in wanted}
        new = [part for part in wanted if not notes[part.url]] if refresh else self._lacking(settled)
        if new:
            say(self._pending(new).text)

        def one(part: Part) -> None:
            path = self.held.path(part)
            try:
                renew(path, self.held.piece(part), notes[part.url])
            except NoDataError as error:
                if notes[part.url] or "sha256" in note_of(path):
                    raise ServiceError(f"{error}, although it had data before") from None
                record_gap(path, part.url, str(error))

        asked = [*new, *(part for part in wanted if refresh and notes[part.url])]
        if failures := fetch_each(self.name, asked, one, self.service.AT_ONCE, say, most_failures):
            raise _in_sum(failures)
        if not any(map(self.held.note, wanted)):
            during = f" from {settled.days[0]} to {settled.days[1]}" if settled.days else ""
            raise InputError(
                f"it has no data for this request{during}. For {wanted[0].url}, {self.held.gap(wanted[0])}"
            )

    def bound(self) -> Source:
        """With its files. One that is not fetched yet is among them, so that `status` shows its job."""
        settled, files, gaps, cautions = self._settled(), [], [], []
        for part in (parts := self._parts(settled)):
            note = {} if (left_out := self.held.leaves_out(part)) else self.held.note(part)
            if why := "the study leaves it out" if left_out else not note and self.held.gap(part):
                first, last = map(str, part.days) if part.days else (None, None)
                gaps.append({"first": first, "last": last, "about": part.about, "why": why, "url": part.url})
            else:
                files.append(self.held.file(part, note))
                cautions += [note["caution"]] if "caution" in note else []
        location, period = self.source.location, settled.days and list(map(str, settled.days))
        warnings = [gap_warning(gaps, period, self.service.OF_GAPS)] if gaps else []
        rolling = getattr(self.service, "period", None)
        coverage = {
            **location.model_dump(include={"kind", "origin", "licence", "service"}),
            "request": request_name(self.source),
            "period": period,
            "rolling": self.source.asked["period"] if rolling and not rolling.fixed else None,
            "gaps": gaps,
            "warnings": warnings + cautions + self.service.cautions(settled.days, settled.on),
        }
        fetched, files = self._fetched(settled), files or [self.held.file(part, {}) for part in parts]
        if not files:
            raise self.study.document.error(("sources", self.name, "period"), "the service has nothing for these days")
        return replace(self.source, files=tuple(replace(file, fetched=fetched, coverage=coverage) for file in files))


def _in_sum(failures: list[tuple[Part, Failure]]) -> Failure:
    part, error = failures[0]
    which = f"{span_text(*part.days)}, at " if part.days else ""
    others = f"; {len(failures) - 1} more failed too" if len(failures) > 1 else ""
    return type(error)(f"{which}{part.url}: {why_of(error)}{others}")


def served_names(study: Study) -> list[str]:
    """AIS comes last: it takes longest, and its gates may come from another source."""
    names = (name for name in study.used_sources() if study.sources[name].service and not study.sources[name].files)
    return sorted(names, key=lambda name: study.sources[name].kind == "ais")


def _with(study: Study, name: str, source: Source) -> Study:
    return replace(study, sources=study.sources | {name: source})


def _at_home(study: Study, name: str, folder: Path) -> Study:
    """The extracts are the only copy of the data, so by default they lie among the snapshots and not in the cache."""
    source = study.sources[name]
    if source.kind != "ais":
        return study
    keeping = replace(source.keeping, raw_files="optional", home=folder / SNAPSHOTS / _EXTRACTS)
    return _with(study, name, replace(source, keeping=keeping))


def with_services(
    study: Study, folder: Path, hashes: Hashes, code: CodeIndex, visit: Callable[[Served], Any] = lambda served: None
) -> Study:
    """The study with the files of its services. `visit` meets each first, to fetch it or to ask what it lacks."""
    for name in served_names(study):
        study = _at_home(study, name, folder)
        visit(served := Served(study, name, folder, hashes, code))
        study = _with(study, name, served.bound())
    return study


def request_copies(study: Study, folder: Path) -> Iterator[snapshots.Copy]:
    for name in study.used_sources():
        if (source := study.sources[name]).location.service:
            yield from snapshots.request_copy(folder, request_name(source), name, source.location.service)
