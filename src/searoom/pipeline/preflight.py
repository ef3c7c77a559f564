"""What is done and checked before any job starts."""

from functools import partial
from pathlib import Path
from typing import Any

from searoom.errors import InputError, InputErrors
from searoom.pipeline.acceptance import accept, declared_columns
from searoom.pipeline.snapshots import Copy, Piece, copy_of, ensure_snapshot
from searoom.provenance.hashes import Hashes
from searoom.readers import options_class
from searoom.study.loading import Study


def _downloads(study: Study) -> dict[str, list[str]]:
    """Each address that the study needs, with the sources that read it."""
    readers: dict[str, list[str]] = {}
    for name in study.used_sources():
        source = study.sources[name]
        if source.location.url and not source.files:
            readers.setdefault(source.location.url, []).append(name)
    return readers


def fetch_sources(study: Study, folder: Path, hashes: Hashes, *, refresh: bool) -> None:
    for url, names in _downloads(study).items():
        pins = {pin.lower(): name for name in names if (pin := study.sources[name].location.sha256)}
        try:
            if len(pins) > 1:
                raise InputError(f"the sources {' and '.join(pins.values())} give one url different hashes")
            piece = Piece(url, partial(accept, study, names), next(iter(pins), None))
            ensure_snapshot(folder, piece, hashes, refresh=refresh)
        except InputError as error:
            raise study.document.locate(error, ("sources", names[0])) from None


def copies_in_use(study: Study, folder: Path) -> list[Copy]:
    return [copy for url in _downloads(study) if (copy := copy_of(folder, url))]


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
    rehearse(study)
