"""What is done and checked before any job starts."""

from pathlib import Path
from typing import Any

from searoom.errors import InputError, InputErrors
from searoom.pipeline.snapshots import ensure_snapshot
from searoom.provenance.hashes import Hashes
from searoom.readers import options_class
from searoom.study.loading import Study


def fetch_sources(study: Study, folder: Path, hashes: Hashes, *, refresh: bool) -> list[str]:
    """Returns a warning for each source that could not be refreshed."""
    warnings = []
    for name in study.used_sources():
        source = study.sources[name]
        if source.location.url and not source.files:
            try:
                warning = ensure_snapshot(folder, source.location.url, source.location.sha256, hashes, refresh=refresh)
            except InputError as error:
                raise study.document.locate(error, ("sources", name)) from None
            warnings += [warning] if warning else []
    return warnings


def check_pins(study: Study, hashes: Hashes) -> None:
    for name, source in study.sources.items():
        if source.location.sha256 and source.files:
            file = source.files[0]
            if (found := hashes.of(file.path)) != source.location.sha256.lower():
                raise study.document.error(("sources", name, "sha256"), f"{file.label} has SHA-256 {found}")


def check_tables(study: Study) -> None:
    """Read each table whose columns an analysis declares."""
    wanted = dict.fromkeys(
        (name, reference.columns)
        for analysis in study.analyses.values()
        for variant in analysis.variants
        for reference, name in variant.context.references
        if reference.columns and study.sources[name].kind == "table"
    )
    errors = []
    for name, columns in wanted:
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
    check_pins(study, Hashes())
    check_tables(study)
