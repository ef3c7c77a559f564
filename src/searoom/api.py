"""The Python API. `searoom/__init__.py` exports it."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from searoom.errors import InputError, RunError, suggest
from searoom.pipeline.agenda import loaders
from searoom.pipeline.preflight import check_whole
from searoom.pipeline.run import RunOptions, run_studies
from searoom.provenance.editions import is_edition, results_of
from searoom.provenance.files import read_stored
from searoom.provenance.hashes import hash_file
from searoom.provenance.manifest import SUMMARY_FILE, read_manifest
from searoom.provenance.out_of_date import out_of_date_warning
from searoom.provenance.store import kept_path
from searoom.study.loading import load_study
from searoom.study.raw_file import checked_options, read_file

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Results:
    """A study's results folder, or one of its editions. Each file is checked against the manifest as it is read."""

    folder: Path

    def _checked(self, name: str) -> Path:
        outputs = read_manifest(self.folder)["outputs"]
        path = self.folder / name
        if name not in outputs:
            beside = [other.rpartition("/")[2] for other in outputs if Path(other).parent == Path(name).parent]
            raise InputError(f"this build has no such file. {suggest(path.name, beside)}", file=path)
        if not path.exists() and is_edition(self.folder):
            if not (kept := kept_path(results_of(self.folder), outputs[name])).exists():
                raise RunError(f"{name} of this edition is not kept")
            path = kept
        if not path.is_file() or hash_file(path) != outputs[name]:
            raise RunError(f"{path} does not match the manifest; run the study again")
        return path

    def _summary(self) -> dict[str, Any]:
        if warning := self.out_of_date:
            warnings.warn(warning, stacklevel=3)
        return read_stored(self._checked(SUMMARY_FILE))

    @property
    def out_of_date(self) -> str | None:
        """Why these results are out of date, if the study's last run failed or has not finished."""
        return out_of_date_warning(self.folder)

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return self._summary()

    def value(self, analysis: str, result: str) -> float:
        """One result, in the unit that the summary gives for it."""
        from searoom.provenance.explain import find_result

        summary = self._summary()
        section, name, key = find_result(summary, f"{analysis}.{result}")
        return float(summary[section][name]["results"][key]["value"])

    def table(self, analysis: str, table: str) -> "pd.DataFrame":
        """One of an analysis's or a fit's CSV tables."""
        from searoom.evaluation.export import read_exported

        section = "analyses" if analysis in self._summary()["analyses"] else "fits"
        return read_exported(self._checked(f"{section}/{analysis}/{table}.csv"))


def run(study: PathLike, results: PathLike = "results", *, cores: int | None = None, report: bool = True) -> Results:
    """Build what is stale, as `searoom run` does. Raises InputError for bad input, and RunError if a job fails."""
    (built,) = run_studies(loaders([Path(study)]), Path(results), RunOptions(cores, report))
    if built.status:
        raise (InputError if built.status == 2 else RunError)("\n".join(built.errors))
    return Results(built.folder)


def open_results(folder: PathLike) -> Results:
    """The results of an earlier run, such as `results/my-study`."""
    read_manifest(Path(folder))
    return Results(Path(folder))


def check(study: PathLike) -> None:
    """Raise InputError with every mistake that `searoom check` finds."""
    check_whole(load_study(Path(study)))


def read(kind: str, file: PathLike, **options: Any) -> "pd.DataFrame":
    """A raw file's clean table. `attrs["reading"]` has the rows read, kept and rejected."""
    import pandas as pd

    checked = checked_options(kind, options)
    reading, frames = read_file(kind, Path(file), checked)
    reading.check(Path(file), checked)
    chunks = list(frames)
    table = chunks[0] if len(chunks) == 1 else pd.concat(chunks, ignore_index=True) if chunks else pd.DataFrame()
    table.attrs["reading"] = vars(reading)
    return table
