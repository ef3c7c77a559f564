"""Sorting more rows than memory holds."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa

from searoom.readers.ais.workers import threads

BATCH_ROWS = 250_000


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
