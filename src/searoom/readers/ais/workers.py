"""The threads and the database that a job may use."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import pyarrow as pa

T = TypeVar("T")
R = TypeVar("R")

# Each thread holds a block of the file, so this bounds memory too.
_MOST_THREADS = 4
BATCH_ROWS = 250_000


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


@contextmanager
def sorted_batches(files: Sequence[Path], order: str, columns: str = "*") -> Iterator[Iterator[pa.RecordBatch]]:
    """The rows of Parquet files, sorted by DuckDB, which spills to disk what memory cannot hold."""
    import duckdb

    # DuckDB takes a path for a pattern.
    patterns = ["".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(file)) for file in files]
    with TemporaryDirectory(prefix="searoom-") as scratch:
        settings: dict[str, Any] = {
            "threads": threads(),
            "memory_limit": "350MB",
            "temp_directory": scratch,
            "autoinstall_known_extensions": False,
        }
        with duckdb.connect(config=settings) as database:
            database.execute("SET enable_progress_bar = false")
            query = f"SELECT {columns} FROM read_parquet(?, hive_partitioning = false) ORDER BY {order}"
            yield iter(database.sql(query, params=[patterns]).to_arrow_reader(BATCH_ROWS))
