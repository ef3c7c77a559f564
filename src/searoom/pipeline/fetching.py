"""Fetches the pieces of one source, a few at a time, and says how far it has come."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from searoom.errors import InputError
from searoom.progress import listening, progress_text
from searoom.services.downloads import ServiceError, interrupted

T = TypeVar("T")
Failure = ServiceError | InputError
REPORT_EVERY_S = 10.0


class _Meter:
    def __init__(self, label: str, count: int, say: Callable[[str], None]) -> None:
        self.label, self.count, self.say = label, count, say
        self.began = self.said = time.monotonic()
        self.lock, self.local = threading.Lock(), threading.local()
        # By piece: its bytes so far, and its size. One that turned out to be unchanged or absent has neither.
        self.sizes: dict[int, tuple[int, int]] = {}
        self.begun = self.ended = 0

    def begin(self, index: int) -> None:
        with self.lock:
            self.local.piece, self.begun = index, self.begun + 1

    def end(self) -> None:
        with self.lock:
            self.local.piece, self.ended = None, self.ended + 1

    def hear(self, done: int, total: int) -> None:
        if (piece := getattr(self.local, "piece", None)) is None:
            return
        with self.lock:
            # The reader of a piece reports its bytes a second time.
            self.sizes[piece] = max(self.sizes.get(piece, (0, 0)), (done, total))
            if (now := time.monotonic()) - self.said >= REPORT_EVERY_S:
                held, known = map(sum, zip(*self.sizes.values(), strict=True))
                whole = known + known / len(self.sizes) * (self.count - self.begun)
                pieces = f"{self.ended:,} of {self.count:,} pieces done, " * (self.count > 1)
                self.say(f"{self.label}: {pieces}{progress_text(held, whole, now - self.began)}")
                self.said = now


def fetch_each(
    label: str,
    pieces: Sequence[T],
    fetch: Callable[[T], None],
    at_once: int,
    say: Callable[[str], None],
    most_failures: int = 1,
) -> list[tuple[T, Failure]]:
    """The failures. No piece is begun after `most_failures`, or once the server has asked for a long wait."""
    meter, failures = _Meter(label, len(pieces), say), dict[int, Failure]()

    def one(index: int) -> None:
        told_to_wait = any(isinstance(each, ServiceError) and each.wait for each in list(failures.values()))
        if len(failures) >= most_failures or told_to_wait or interrupted.is_set():
            return
        meter.begin(index)
        try:
            fetch(pieces[index])
        except (ServiceError, InputError) as error:
            failures[index] = error
        meter.end()

    with listening(meter.hear):
        if at_once == 1 or len(pieces) < 2:
            for index in range(len(pieces)):
                one(index)
        else:
            pool = ThreadPoolExecutor(at_once)
            try:
                list(pool.map(one, range(len(pieces))))
            finally:
                # After Ctrl-C or a full disk, the other threads stop too.
                interrupted.set()
                pool.shutdown(cancel_futures=True)
                interrupted.clear()
    return [(pieces[index], failures[index]) for index in sorted(failures)]
