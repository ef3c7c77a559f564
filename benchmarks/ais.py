"""Reading AIS, against DuckDB and MovingPandas: `python -m benchmarks.ais [PART ...] [--rows N] [--days N]`.

The parts are day, memory, study and movingpandas. Every figure is of whole processes. The synthetic files are kept in
the scratch folder for the next run.
"""

import argparse
import json
import os
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import ais_contenders, ais_data, screening
from benchmarks.common import SCRATCH, measure, show, side_python

TURNS = 3
GATE = ais_data.gates()[0]


def files(rows, *names):
    # In a process of its own: a child's peak memory counts that of its parent.
    measure([sys.executable, "-m", "benchmarks.ais_data", folder := SCRATCH / f"ais-{rows}", rows, *names])
    return [folder / name for name in names]


def run(name, path, folder, python=sys.executable):
    """On one thread, as each job of a study with many files is."""
    command = [python, ais_contenders.__file__, name, json.dumps([str(path), GATE, str(folder)])]
    return measure(command, env=os.environ | {"SEAROOM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})


def report(label, result):
    print(f"{label}: {result.seconds:.1f} s, {result.cpu_seconds:.1f} CPU s, {result.peak_mb:.0f} MB", flush=True)
    return result


def agree(one, other):
    if one.output != other.output or not json.loads(one.output):
        sys.exit("The contenders did not find the same crossings.")


def day(scratch, given):
    plain, zstd, zipped = files(given.rows, "day.csv", "day.csv.zst", "day.zip")
    entries = [("box_first", plain), ("ingest", plain), ("box_first", zstd), ("ingest", zstd), ("ingest", zipped)]

    def afresh(name, path):
        with TemporaryDirectory(dir=scratch) as folder:
            result = run(name, path, folder)
            return replace(result, output=run("transits", path, folder).output) if name == "ingest" else result

    turns = [[afresh(*entry) for entry in entries] for _ in range(TURNS)]
    best = {
        (name, path): report(f"{name}, {path.name}", min(runs, key=lambda each: each.cpu_seconds))
        for (name, path), runs in zip(entries, zip(*turns, strict=True), strict=True)
    }
    for path, at_most in ((plain, 1.2), (zstd, 1.2), (zipped, 1.4)):
        ours, query = best["ingest", path], best.get(("box_first", path), best["box_first", plain])
        agree(ours, query)
        show(f"CPU of ingesting {path.name} over DuckDB's", ours.cpu_seconds / query.cpu_seconds, at_most=at_most)


def memory(scratch, given):
    tenth, whole = (
        report(f"searoom, {rows:,} rows", run("ingest", *files(rows, "day.csv"), scratch))
        for rows in (given.rows // 10, given.rows)
    )
    show("Memory of ingesting a file ten times as large", whole.peak_mb / tenth.peak_mb, at_most=1.1)
    show("Peak memory of that job", whole.peak_mb, "MB", at_most=1000)


def study(scratch, given):
    days = files(given.rows, *(f"2024-01-{number:02}.csv.zst" for number in range(1, given.days + 1)))

    def build(label, count, results, north=0.0):
        path = screening.write_study(scratch, count, list(map(str, days)), north)
        return report(label, screening.build(path, scratch / results, count, "--no-report"))

    first = build(f"One bridge, {given.days} days", 1, "one")
    moved = build("Its gate moved by 30 m", 1, "one", 30 / 111_195)
    show("A moved gate over the first build", moved.seconds / first.seconds, at_most=0.2)
    show("The same in processor time", moved.cpu_seconds / first.cpu_seconds)
    many = build(f"{ais_data.PORTS} bridges", ais_data.PORTS, "many")
    show(f"{ais_data.PORTS} bridges over one", many.seconds / first.seconds, at_most=1.5)
    show("The same in processor time", many.cpu_seconds / first.cpu_seconds)


def movingpandas(scratch, given):
    # Fewer vessels, so that each has as long a track as in the national day.
    (few,), few_rows = ais_data.write(scratch / "few", 200_000, 1, vessels=600)
    slow = report("MovingPandas", run("moving_pandas", few, scratch, side_python("movingpandas", "movingpandas")))
    run("ingest", few, scratch)
    agree(slow, run("transits", few, scratch))
    (plain,) = files(given.rows, "day.csv")
    seconds = sum(run(name, plain, scratch).seconds for name in ("ingest", "transits"))
    show("Rows a second over MovingPandas's", (given.rows / seconds) / (few_rows / slow.seconds), at_least=50)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (day, memory, study, movingpandas)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--rows", type=int, default=8_000_000, help="of one national day")
    parser.add_argument("--days", type=int, default=10, choices=range(1, 32), metavar="DAYS")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    SCRATCH.mkdir(parents=True, exist_ok=True)
    for name in arguments.parts or parts:
        with TemporaryDirectory(dir=SCRATCH) as temporary:
            parts[name](Path(temporary), arguments)
