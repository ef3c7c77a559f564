"""Writing that a crash or a full disk cannot leave half done, and the format check on reading back."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from searoom.errors import InputError

RESULTS_FORMAT = 1


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def move_into_place(written: Path, target: Path) -> None:
    flush(written)
    target.parent.mkdir(parents=True, exist_ok=True)
    written.replace(target)


def json_text(content: Any) -> str:
    return json.dumps(content, ensure_ascii=False, indent=1, allow_nan=False) + "\n"


def write_json(path: Path, content: Any) -> None:
    write_whole(path, json_text(content).encode())


def write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        move_into_place(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def read_cached_json(path: Path) -> Any:
    """The content of a file that can be made again, or None if it is missing or damaged."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def read_stored(path: Path, newest_format: int = RESULTS_FORMAT) -> dict[str, Any]:
    """A summary or a manifest, as it was written."""
    if not path.is_file():
        raise InputError("not found. Name a study's results folder, such as results/my-study", file=path)
    content = read_cached_json(path)
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise InputError("this file is damaged, or was not written by searoom", file=path)
    if content["format"] > newest_format:
        raise InputError(f"format {content['format']} was written by a newer searoom; upgrade to read it", file=path)
    return content
