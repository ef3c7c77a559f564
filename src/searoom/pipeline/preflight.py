"""What is done and checked before any job starts."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from searoom.errors import InputError, InputErrors, RunError
from searoom.pipeline.acceptance import accept, declared_columns
from searoom.pipeline.fetching import fetch_each
from searoom.pipeline.served import Say, Served, request_copies, with_services
from searoom.pipeline.snapshots import Copy, Piece, copy_of, ensure_snapshot, good_note, snapshot_path
from searoom.provenance.code import CodeIndex
from searoom.provenance.hashes import Hashes
from searoom.readers import options_class
from searoom.services.base import Service
from searoom.services.pages import download_whole
from searoom.study.loading import Study


def _downloads(study: Study) -> dict[str, list[str]]:
    """Each address that the study needs, with the sources that read it."""
    readers: dict[str, list[str]] = {}
    for name in study.used_sources():
        source = study.sources[name]
        for url in source.location.urls if not source.files else ():
            readers.setdefault(url, []).append(name)
    return readers


def _piece(study: Study, url: str, names: list[str]) -> Piece:
    pins = {pin.lower(): name for name in names if (pin := study.sources[name].location.sha256)}
    if len(pins) > 1:
        message = f"the sources {' and '.join(pins.values())} give one url different hashes"
        raise study.document.error(("sources", names[0]), message)
    fetch = partial(download_whole, url, study.sources[names[0]].location.urls)
    return Piece(url, fetch, partial(accept, study, names), next(iter(pins), None))


def fetch_urls(study: Study, folder: Path, hashes: Hashes, say: Say, *, refresh: bool) -> None:
    readers = _downloads(study)
    pieces = [_piece(study, url, names) for url, names in readers.items()]
    notes = {piece.url: good_note(snapshot_path(folder, piece.url), piece.sha256, hashes) for piece in pieces}

    def fetch(piece: Piece) -> None:
        ensure_snapshot(snapshot_path(folder, piece.url), piece, notes[piece.url])

    wanted = [piece for piece in pieces if refresh or not notes[piece.url]]
    for piece, error in fetch_each(study.name, wanted, fetch, Service.AT_ONCE, say):
        if isinstance(error, InputError):
            refusal = InputError(f"{piece.url} is not kept: {error.message}", setting=error.setting or "url")
            raise study.document.locate(refusal, ("sources", readers[piece.url][0]))
        raise RunError(f"{piece.url} could not be fetched ({error}), and there is no good earlier copy")


def fetch_services(study: Study, folder: Path, hashes: Hashes, code: CodeIndex, say: Say, *, refresh: bool) -> Study:
    def fetch(served: Served) -> None:
        if served.service.PART_BYTES and served.pending():
            # It can take hours, and a mistake in a small table should not wait for it.
            check_tables(study)
        served.fetch(say, refresh=refresh)

    return with_services(study, folder, hashes, code, fetch)


def copies_in_use(study: Study, folder: Path) -> list[Copy]:
    return [*(copy for url in _downloads(study) if (copy := copy_of(folder, url))), *request_copies(study, folder)]


def check_pins(study: Study, hashes: Hashes) -> None:
    for name, source in study.sources.items():
        if source.location.sha256 and source.files:
            file = source.files[0]
            if (found := file.let_go or hashes.of(file.path)) != source.location.sha256.lower():
                raise study.document.error(("sources", name, "sha256"), f"{file.label} has SHA-256 {found}")


def check_tables(study: Study) -> None:
    """Read each table whose columns an analysis declares."""
    errors = []
    for name, columns in declared_columns(study):
        from searoom.readers.table import read_columns

        options: Any = options_class("table")(**study.sources[name].options)
        for file in study.sources[name].files:
            try:
                read_columns(file.path, options, columns)
            except InputError as error:
                errors.append(
                    error if isinstance(error, InputErrors) else study.document.locate(error, ("sources", name))
                )
    if errors:
        raise InputErrors(errors)


def check_whole(study: Study) -> None:
    from searoom.pipeline.rehearsal import rehearse

    check_pins(study, Hashes())
    check_tables(study)
    with tempfile.TemporaryDirectory(prefix="searoom-") as empty:
        with_services(study, Path(empty), Hashes(), CodeIndex())
    rehearse(study)
