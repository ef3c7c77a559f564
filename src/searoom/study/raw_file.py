"""Reads one raw file outside any study, for `searoom inspect` and for notebooks."""

import tempfile
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from searoom.errors import InputError, InputErrors
from searoom.readers import options_class, reader
from searoom.readers.base import Needs, Reading
from searoom.study.messages import explain


def checked_options(kind: str, written: dict[str, Any]) -> Any:
    try:
        return options_class(kind)(**written)
    except ValidationError as error:
        raise InputErrors(explain(error, options_class(kind), written)) from None


def read_file(kind: str, path: Path, options: Any) -> tuple[Reading, Iterable[Any]]:
    """The account of the file, and its main table in chunks. A large file's are read only when they are asked for."""
    module = reader(kind)
    if not path.is_file():
        raise InputError("this is a folder, not a file" if path.is_dir() else "no such file", file=path)
    if not hasattr(module, "ingest"):
        dataset = module.read(path, options)
        return dataset.reading, [dataset.main]
    rows = import_module(f"{module.__package__}.rows").rows
    with tempfile.TemporaryDirectory(prefix="searoom-") as scratch:
        return module.ingest(path, options, Needs(), Path(scratch)), rows(path, options)
