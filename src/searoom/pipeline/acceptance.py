"""Reads a download as the study will, before it may become the copy in use. Services send errors with status 200."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from searoom.errors import InputError, InputErrors
from searoom.readers import options_class, reader
from searoom.readers.base import Column, Needs, Reading
from searoom.services.words import WEB_PAGE, quoted
from searoom.study.loading import Study

# A large file is parsed whole, but next to nothing of it need be written.
NEXT_TO_NOTHING = Needs(areas=((0.0, 0.0, 1e-6, 1e-6),))


def declared_columns(study: Study) -> list[tuple[str, tuple[Column, ...]]]:
    """Each table source with each set of columns that an analysis asks of it."""
    wanted = (
        (name, reference.columns)
        for analysis in study.analyses.values()
        for variant in analysis.variants
        for reference, name in variant.context.references
        if reference.columns and study.sources[name].kind == "table"
    )
    return list(dict.fromkeys(wanted))


def accept(study: Study, sources: list[str], path: Path, replaces_a_copy: bool) -> None:
    """`sources` are those that read this download."""
    with in_its_own_words(path):
        for name in sources:
            if not _read(study, name, path).rows_read and replaces_a_copy:
                raise InputError("it has no rows")


@contextmanager
def in_its_own_words(path: Path) -> Iterator[None]:
    """Adds to a reader's refusal of a download what the server said in it."""
    try:
        yield
    except InputError as error:
        if WEB_PAGE.match(_beginning(path)):
            raise InputError(f"{_answer(path)}that is a web page, not data") from None
        first = error.errors[0] if isinstance(error, InputErrors) else error
        why = f"{f'line {first.line}: ' if first.line else ''}{first.message}".replace(str(path), path.name)
        raise InputError(f"{_answer(path)}its reader refuses it: {why.rstrip('.')}") from None


def _read(study: Study, name: str, path: Path) -> Reading:
    kind = study.sources[name].kind
    module, options = reader(kind), options_class(kind)(**study.sources[name].options)
    if kind == "table":
        return _read_table(study, name, path, options)
    if hasattr(module, "ingest"):
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            reading: Reading = module.ingest(path, options, NEXT_TO_NOTHING, Path(scratch))
    else:
        reading = module.read(path, options).reading
    reading.check(path, options)
    return reading


def _read_table(study: Study, name: str, path: Path, options: Any) -> Reading:
    """Nearly any text is a table, so it must have the columns that are asked of it."""
    from searoom.evaluation.fit_values import find_header
    from searoom.readers.table import read, read_columns

    readings = [
        read_columns(path, options, columns).reading for each, columns in declared_columns(study) if each == name
    ]
    fitted = [fit.settings.column for fit in study.fits.values() if fit.settings.source == name]
    if readings and not fitted:
        return readings[0]
    if WEB_PAGE.match(_beginning(path)):
        raise InputError("it is a web page")
    dataset = read(path, options)
    for column in fitted:
        if dataset.main[find_header(dataset.main, column, "column")].isna().all():
            raise InputError(f"its column '{column}' has no values")
    return dataset.reading


def _beginning(path: Path) -> str:
    with path.open("rb") as stream:
        return stream.read(1 << 14).decode(errors="replace")


def _answer(path: Path) -> str:
    """A web page or a reply of a few lines is the service's explanation."""
    text = _beginning(path)
    is_brief = len(text.strip().splitlines()) <= 3 or (text.lstrip().startswith("{") and len(text) < 2000)
    words = quoted(text.encode()) if is_brief or WEB_PAGE.match(text) else ""
    return words and f"the server answered {words}, and "
