"""From raw AIS to transits, against a bare DuckDB query and MovingPandas: `python -m benchmarks.ais [ROWS]`."""

import json
import os
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import ais_contenders, ais_data
from benchmarks.common import SCRATCH, Measured, measure, show, side_python

CORES, FILES = 2, 10
GATES = ais_data.gates()


def run(name, paths, gates, python=sys.executable, threads=CORES):
    command = [python, ais_contenders.__file__, name, json.dumps([list(map(str, paths)), gates])]
    return measure(command, env=os.environ | {"SEAROOM_THREADS": str(threads)})


def searoom(paths, gates):
    """One job for each file, sharing the cores, and then the query. Gives the whole, and the ingest jobs' peak."""
    start, threads = time.perf_counter(), max(CORES // len(paths), 1)
    with ThreadPoolExecutor(CORES) as pool:
        jobs = list(pool.map(lambda path: run("ingest", [path], gates, threads=threads), paths))
    jobs.append(run("transits", paths, gates))
    cpu, peak = sum(job.cpu_seconds for job in jobs), max(job.peak_mb for job in jobs)
    return Measured(time.perf_counter() - start, cpu, peak, jobs[-1].output), max(job.peak_mb for job in jobs[:-1])


def report(label, result):
    found = len(json.loads(result.output))
    print(
        f"{label}: {result.seconds:.1f} s, {result.cpu_seconds:.1f} CPU s, {result.peak_mb:.0f} MB, {found} crossings"
    )
    return result


def agree(one, other):
    if one.output != other.output or not json.loads(one.output):
        sys.exit("The contenders did not find the same crossings.")


def join(paths, target):
    with target.open("wb") as whole:
        for path in paths:
            with path.open("rb") as part:
                if whole.tell():
                    part.readline()
                shutil.copyfileobj(part, whole, 2**22)
            path.unlink()
    return target


def main(folder, wanted):
    # In a process of its own: a child's peak memory counts that of its parent.
    rows = int(measure([sys.executable, "-m", "benchmarks.ais_data", folder, wanted, FILES]).output)
    paths = sorted(folder.glob("*.csv"))
    print(f"{rows:,} rows in {FILES} files, {sum(path.stat().st_size for path in paths) / 1e9:.2f} GB")
    bare = report("Bare DuckDB", run("bare_duckdb", paths, GATES[:1]))
    ours, job_peak = searoom(paths, GATES[:1])
    agree(report("searoom, one gate", ours), bare)
    many = report(f"searoom, {len(GATES)} gates", searoom(paths, GATES)[0])
    agree(many, bare)
    show("Time over bare DuckDB's", ours.seconds / bare.seconds, at_most=1.5)
    show(f"Time of {len(GATES)} gates over one gate's", many.seconds / ours.seconds, at_most=1.5)

    tenth, tenth_peak = searoom(paths[:1], GATES[:1])
    report("searoom, one of the files", tenth)
    whole, whole_peak = searoom([join(paths, folder / "whole.csv")], GATES[:1])
    agree(report("searoom, all rows in one file", whole), bare)
    show("Time of ten files over one's", ours.seconds / tenth.seconds, at_most=11)
    show("Time of a file ten times as large", whole.seconds / tenth.seconds, at_most=11)
    show("Memory of an ingest job among ten, over one alone", job_peak / tenth_peak, at_most=1.1)
    show("Memory of ingesting a file ten times as large", whole_peak / tenth_peak, at_most=1.1)
    show("Peak memory of any job", max(ours.peak_mb, many.peak_mb, whole.peak_mb), "MB", at_most=1000)

    # Fewer vessels, so that each has as long a track as in one of the large files at full size.
    few, few_rows = ais_data.write(folder / "few", 200_000, 1, vessels=600)
    slow = report("MovingPandas", run("moving_pandas", few, GATES[:1], side_python("movingpandas", "movingpandas")))
    agree(slow, searoom(few, GATES[:1])[0])
    show("Rows a second over MovingPandas's", (rows / ours.seconds) / (few_rows / slow.seconds), at_least=50)


if __name__ == "__main__":
    SCRATCH.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=SCRATCH) as scratch:
        main(Path(scratch), int(float(sys.argv[1])) if len(sys.argv) > 1 else 50_000_000)
