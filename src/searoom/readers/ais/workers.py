"""The threads that a job may use."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

# Each thread holds a block of the file, so this bounds memory too.
_MOST_THREADS = 4


def threads() -> int:
    given = os.environ.get("SEAROOM_THREADS", "")
    return min(max(int(given) if given.isdecimal() else os.cpu_count() or 1, 1), _MOST_THREADS)


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """`map`, in order, reading only a little ahead."""
    if (count := threads()) == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(count) as pool:
        running: deque[Future[R]] = deque()
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
