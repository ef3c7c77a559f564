"""How far a long job has come. Whoever runs the job listens; without a listener, nothing is said."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[int, int], None]] = []


def report_progress(done: int, total: int) -> None:
    """In bytes. It is cheap, so call it for every block, from any thread."""
    for listener in _listeners:
        listener(done, total)


@contextmanager
def listening(listener: Callable[[int, int], None]) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
