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


def size_text(size: float) -> str:
    unit, scale = next((each for each in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)) if size >= each[1]), ("kB", 1e3))
    return f"{size / scale:.{0 if size >= 10 * scale else 1}f} {unit}"


def progress_text(done: float, total: float, seconds: float) -> str:
    """The time left assumes that the pace of the `seconds` so far holds."""
    text = f"{size_text(done)} of {size_text(total)}"
    if not 0 < done < total:
        return text
    left = seconds * (total - done) / done
    unit, scale = next((each for each in (("h", 3600), ("min", 60)) if left >= 2 * each[1]), ("s", 1))
    return f"{text}, about {max(1, round(left / scale))} {unit} left"
