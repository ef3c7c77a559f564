"""One pier of the three-pier example is edited: the wait for the new results, against an empty Snakefile."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.common import measure, show
from searoom.cli.examples import write_example

TURNS = 5

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "Snakefile").write_text("rule all:\n    input: []\n")
        empty = [sys.executable, "-m", "snakemake", "--cores", "2", "--quiet", "all"]
        run = [sys.executable, "-m", "searoom", "run", write_example("bridge-collision", folder), "--cores", "2"]
        piers = folder / "data" / "piers.csv"
        original = piers.read_text()
        for label, flags, target in (("summary.json", ["--no-report"], 1.5), ("both reports", [], 2.5)):
            piers.write_text(original)
            measure([*run, *flags], cwd=folder)
            turns = []
            for turn in range(TURNS):
                piers.write_text(original.replace(",1.4,", f",{turn + 2}.4,"))
                edited = measure([*run, *flags], cwd=folder)
                assert "piers.csv changed" in edited.output
                turns.append((edited.seconds, measure(empty, cwd=folder).seconds))
            ours, theirs = map(median, zip(*turns, strict=True))
            show(f"To {label} ({ours:.2f} s), over an empty Snakefile ({theirs:.2f} s)", ours / theirs, at_most=target)
