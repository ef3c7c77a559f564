"""Builds a stored study again in a scratch folder, from exactly the files that its manifest names."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from searoom.pipeline.agenda import Loader, StudyRun
from searoom.pipeline.run import RunOptions, run_studies
from searoom.provenance.coverage import coverage_of
from searoom.provenance.editions import STUDY_COPY
from searoom.provenance.files import json_text
from searoom.provenance.hashes import hash_content
from searoom.study.document import read_document
from searoom.study.loading import check_study
from searoom.study.sources import RawFile, raw_file

Files = dict[str, tuple[RawFile, ...]]


@dataclass(frozen=True)
class Replay:
    scratch: Path
    name: str

    @property
    def folder(self) -> Path:
        return self.scratch / "results" / self.name

    def files(self, manifest: dict[str, Any], paths: dict[str, Path], let_go: dict[str, tuple[Path, ...]]) -> Files:
        """The files of each source that `paths` has whole, linked under their own names and beside their sidecars.

        `let_go` has the extracts of those that are not in `paths`.
        """
        links, root = {}, Path(tempfile.mkdtemp(dir=self.scratch))
        for label in (*paths, *let_go):
            # A download goes by its snapshot's name, and has no sidecars.
            known_as = manifest["inputs"][label]["path"] if "://" in label else label
            links[label] = link = root / hash_content(known_as.rpartition("/")[0])[:12] / Path(known_as).name
            link.parent.mkdir(exist_ok=True)
            if label in paths:
                link.symlink_to(paths[label].absolute())
        return {
            name: tuple(
                replace(
                    raw_file(label, links[label]),
                    copies=tuple(manifest["inputs"][label].get("copies", ())),
                    fetched=source.get("fetched"),
                    coverage=coverage_of(source),
                    let_go=manifest["inputs"][label]["sha256"] if label in let_go else None,
                    extracts=let_go.get(label, ()),
                )
                for label in source["files"]
            )
            for name, source in manifest["sources"].items()
            if links.keys() >= {*source["files"], *inputs_of(manifest, name)}
        }

    def run(self, settings: dict[str, Any], files: Files, options: RunOptions) -> StudyRun:
        """Each run rebuilds only what differs from the one before."""
        study_file = self.scratch / STUDY_COPY
        study_file.write_text(json_text(settings), "utf-8")
        loader = Loader(lambda: check_study(self.name, read_document(study_file), files))
        return run_studies({self.name: loader}, self.folder.parent, options)[0]


def inputs_of(manifest: dict[str, Any], source: str) -> dict[str, str]:
    """The hashes of a source's files, and of their sidecars."""
    labels, inputs = manifest["sources"][source]["files"], manifest["inputs"]
    shapes = {label[:-4] for label in labels if label.lower().endswith(".shp")}
    sidecars = [label for label in inputs if label[:-4] in shapes]
    return {label: inputs[label]["sha256"] for label in (*labels, *sidecars) if label in inputs}


@contextmanager
def replaying(manifest: dict[str, Any]) -> Iterator[Replay]:
    with tempfile.TemporaryDirectory(prefix="searoom-rerun-") as scratch:
        yield Replay(Path(scratch).resolve(), Path(manifest["study"]).name)
