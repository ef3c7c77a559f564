"""A run with nothing to do, against Snakemake on an empty Snakefile."""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import measure, show
from searoom.pipeline.agenda import loaders
from searoom.pipeline.run import RunOptions, run_studies
from tests.pipeline.project import ais_day, write_project


def fastest(command, folder):
    return min(measure(command, cwd=folder).seconds for _ in range(5))


def idle_seconds(folder, files):
    study = write_project(folder, days=0)
    for number in range(files):
        year, day = divmod(number, 28)
        (folder / "ais" / f"{number}.csv").write_text(ais_day(day + 1, 2).replace("2024-", f"{1990 + year}-"))
    (built,) = run_studies(loaders([study]), folder / "results", RunOptions(inline=True))
    assert not built.status, built.errors
    # A file's hash is cached only once it is two seconds old.
    time.sleep(2)
    command = [sys.executable, "-m", "searoom", "run", study]
    assert "nothing to do" in measure(command, cwd=folder).output
    return fastest(command, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "Snakefile").write_text("rule all:\n    input: []\n")
        empty = fastest([sys.executable, "-m", "snakemake", "--cores", "2", "--quiet", "all"], scratch)
        show("An empty Snakefile", empty, "s")
        for files, target in ((3, 2), (1000, 3)):
            seconds = idle_seconds(Path(scratch, f"{files} files"), files)
            show(
                f"Nothing to do with {files:,} AIS files ({seconds:.2f} s), over that", seconds / empty, at_most=target
            )
