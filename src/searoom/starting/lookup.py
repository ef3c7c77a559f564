"""Reading a service's reply with the readers that a study uses."""

import tempfile
from pathlib import Path
from typing import Any

from searoom.errors import InputError, RunError
from searoom.readers import options_class, reader
from searoom.readers.base import Dataset
from searoom.services import client


class NotFound(RunError):
    """The service works, but has nothing that will do."""


def fetch_if_there(url: str) -> bytes | None:
    try:
        return client.fetch_bytes(url)
    except client.ServiceError as error:
        if error.status != 404:
            raise
        return None


def read_reply(kind: str, name: str, content: bytes, **options: Any) -> Dataset:
    with tempfile.TemporaryDirectory(prefix="searoom-") as folder:
        (path := Path(folder, name)).write_bytes(content)
        try:
            return reader(kind).read(path, options_class(kind)(**options))
        except InputError as error:
            raise RunError(f"its reply could not be read: {error.message}") from None
