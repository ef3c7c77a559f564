"""What an analysis may read. The job hashes all of it, so an analysis opens no file by itself."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from searoom.errors import InputError
from searoom.evaluation import storage
from searoom.evaluation.outcome import Outcome
from searoom.readers import options_class, reader
from searoom.readers.base import Column, Dataset, Reading, Table

T = TypeVar("T")


@dataclass(frozen=True)
class SourceFiles:
    kind: str
    options: dict[str, Any]
    # The raw files. Only a `table` is read from them here; any other kind has been ingested into `folders`.
    paths: list[Path]
    folders: list[Path]
    # Every file as the study names it, for messages.
    labels: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Inputs:
    name: str = "analysis"
    seed: int = 0
    sources: dict[str, SourceFiles] = field(default_factory=dict)
    fit_folders: dict[str, Path] = field(default_factory=dict)
    analysis_folders: dict[str, Path] = field(default_factory=dict)
    # What this analysis's own fit.py gave.
    fitted: Outcome = field(default_factory=Outcome)
    # What its part.py gave for each index, in order.
    parts: tuple[Outcome, ...] = ()
    # The base case's outcome, while a case, a sweep or a sample is evaluated.
    base: Outcome | None = None
    # False when only the results are kept (a sample, a sweep, a case): skip tables, layers and side studies.
    detailed: bool = True
    # True for one sample of many, of which only the numbers and the verdict are kept.
    sampled: bool = False
    # The dotted paths that the study spells as an earlier release did, and how.
    spelt: Mapping[str, str] = field(default_factory=dict)
    # The account of each table read so far, by source and then by file, for the report's data section.
    readings: dict[str, dict[str, Reading]] = field(default_factory=dict)
    _memory: dict[Hashable, Any] = field(default_factory=dict)

    def rng(self, stream: str = "") -> np.random.Generator:
        """A generator that starts afresh on each call, so that cases share their random numbers."""
        digest = hashlib.sha256(f"{self.seed}\0{self.name}\0{stream}".encode()).digest()
        return np.random.default_rng(int.from_bytes(digest, "big"))

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once for all samples and cases. `key` must hold everything that the value depends on."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]

    def latest(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """Like `remember`, for a large value: only that of the last `key` is kept under `name`."""
        slot: dict[Hashable, T] = self.remember(("latest", name), dict)
        if key not in slot:
            slot.clear()
            slot[key] = compute()
        return slot[key]

    def kind(self, source: str) -> str:
        return self.sources[source].kind

    def table(self, source: str, columns: Sequence[Column]) -> Table:
        """The wanted columns of a `table` source of one file, checked and converted."""
        tables = self.tables(source, columns)
        if len(tables) > 1:
            raise InputError(f"the source '{source}' has {len(tables)} files, but one table is needed here")
        return tables[0]

    def tables(self, source: str, columns: Sequence[Column]) -> list[Table]:
        """The same for each file of a `table` source."""

        def read() -> list[Table]:
            from searoom.readers.table import read_columns

            tables = [read_columns(path, self._options(source), columns) for path in self.sources[source].paths]
            self.readings[source] = {str(table.path): table.reading for table in tables}
            return tables

        return [replace(table, frame=table.frame.copy()) for table in self.remember((source, *columns), read)]

    def datasets(self, source: str) -> list[Dataset]:
        """The clean tables of each file of a source. Do not change them in place."""

        def read() -> list[Dataset]:
            files = self.sources[source]
            if files.kind != "table":
                return [storage.load_dataset(folder) for folder in files.folders]
            datasets = {str(path): reader("table").read(path, self._options(source)) for path in files.paths}
            self.readings[source] = {path: dataset.reading for path, dataset in datasets.items()}
            return list(datasets.values())

        return self.remember(("datasets", source), read)

    def dataset(self, source: str) -> Dataset:
        """The clean tables of a source, its files joined."""
        combine = getattr(reader(self.kind(source)), "combine", storage.stack_datasets)
        return self.remember(("dataset", source), lambda: combine(self.datasets(source)))

    def folders(self, source: str) -> list[Path]:
        """Where each file of a large source was ingested, for its reader's own queries."""
        return self.sources[source].folders

    def fit(self, name: str) -> Outcome:
        """The outcome of an entry of `fits:`."""
        return self.remember(("fit", name), lambda: storage.load_outcome(self.fit_folders[name]))

    def analysis(self, name: str) -> Outcome:
        """The outcome of another analysis."""
        return self.remember(("analysis", name), lambda: storage.load_outcome(self.analysis_folders[name]))

    def _options(self, source: str) -> Any:
        return options_class(self.kind(source))(**self.sources[source].options)
