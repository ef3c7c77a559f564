"""What jobs say of themselves. It goes through files, since a cluster's job has no console."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from searoom.pipeline.state import State
from searoom.provenance.files import write_json

_BETWEEN_PROGRESS_S = 1.0


def tell(state: State, key: str, what: str, **more: Any) -> None:
    write_json(state.events / f"{key}.{what}.json", {"key": key, "what": what, "time": time.time(), **more})


def progress_teller(state: State, key: str) -> Callable[[int, int], None]:
    due, turn = time.monotonic() + _BETWEEN_PROGRESS_S, threading.Lock()

    def tell_progress(done: int, total: int) -> None:
        nonlocal due
        with turn:
            if time.monotonic() < due:
                return
            due = math.inf
        with suppress(OSError):
            write_json(state.events / f"{key}.progress", {"share": min(done / max(total, 1), 1)})
        due = time.monotonic() + _BETWEEN_PROGRESS_S

    return tell_progress
