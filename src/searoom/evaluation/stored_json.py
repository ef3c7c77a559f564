"""What passes between jobs as JSON. It stands apart from the tables, so that reading AIS needs no library of maps."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from searoom.readers.base import Reading


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "isoformat"):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} cannot be stored as JSON")


def to_json(content: Any, indent: int | None = 1) -> str:
    return json.dumps(content, default=_plain, ensure_ascii=False, indent=indent) + "\n"


def save_reading(reading: Reading, folder: Path) -> None:
    (folder / "reading.json").write_text(to_json(asdict(reading)), "utf-8")


def load_reading(folder: Path) -> Reading:
    return Reading(**json.loads((folder / "reading.json").read_text("utf-8")))
