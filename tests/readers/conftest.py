import itertools
import json

import pytest

import searoom.readers.ais.reader as ais_reader
from searoom.readers import options_class, reader
from searoom.readers.base import Dataset, Needs


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Reads a path, text, bytes or a JSON value, as any kind of source. Several are joined as a study joins them."""
    root, numbers = tmp_path_factory.mktemp("load"), itertools.count()

    def one(kind, content, options):
        path = content
        if not hasattr(content, "is_file"):
            text = content if isinstance(content, str | bytes) else json.dumps(content)
            path = root / f"file{next(numbers)}"
            path.write_bytes(text.encode() if isinstance(text, str) else text)
        if kind != "ais":
            return reader(kind).read(path, options)
        import pandas as pd

        folder = root / f"ingested{next(numbers)}"
        reading = ais_reader.ingest(path, options, Needs(), folder)
        return Dataset({"fixes": pd.read_parquet(folder / "fixes.parquet").sort_values("line")}, reading)

    def load(kind, *contents, joined=False, **options):
        datasets = [one(kind, content, options_class(kind)(**options)) for content in contents]
        dataset = reader(kind).combine(datasets) if joined or len(datasets) > 1 else datasets[0]
        assert dataset.reading.rows_read == dataset.reading.rows_kept + sum(dataset.reading.rejected.values())
        return dataset

    return load


@pytest.fixture(scope="session")
def faults(shared):
    return shared / "faults"
