"""Sources of services, fetched with or without a build."""

import json

import pytest

from searoom.pipeline import snapshots
from searoom.pipeline.preflight import copies_in_use, fetch_services, fetch_urls
from searoom.provenance.code import CodeIndex
from searoom.provenance.hashes import Hashes
from searoom.readers import options_class, reader
from searoom.services import downloads
from searoom.study.loading import load_study

CODE = CodeIndex()


class Fetcher:
    """A study of one source, `a`, which a fit uses so that it is fetched."""

    def __init__(self, folder, source):
        self.path, self.folder, self.said = folder / "study.yaml", folder / "results" / "study", []
        self.write(source)

    def write(self, source):
        study = {"format": 1, "title": "T", "sources": {"a": source}, "fits": {"b": {"source": "a", "column": "c"}}}
        self.path.write_text(json.dumps(study, indent=1))

    def fetch(self, refresh=False):
        study = load_study(self.path)
        fetch_urls(study, self.folder, Hashes(), self.said.append, refresh=refresh)
        self.source = fetch_services(study, self.folder, Hashes(), CODE, self.said.append, refresh=refresh).sources["a"]
        self.failure = next((copy.failure for copy in copies_in_use(study, self.folder) if copy.failure), None)
        return self

    @property
    def coverage(self):
        return self.source.files[0].coverage

    @property
    def paths(self):
        urls = self.source.location.urls
        return [file.path for file in self.source.files] or [snapshots.snapshot_path(self.folder, url) for url in urls]

    def held(self):
        return [path.read_bytes() for path in self.paths]

    def dataset(self):
        module, options = reader(self.source.kind), options_class(self.source.kind)(**self.source.options)
        datasets = [module.read(path, options) for path in self.paths]
        return module.combine(datasets) if hasattr(module, "combine") else datasets[0]


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds that the downloader would have waited."""
    monkeypatch.setattr(downloads, "pause", (waited := []).append)
    return waited


def on(monkeypatch, day):
    monkeypatch.setattr(snapshots, "now", lambda: f"{day}T05:00:00+00:00")
