"""The example `regional` from nothing, against the smaller one of version 0.1.0 on that version."""

import sys
from tempfile import TemporaryDirectory

from benchmarks.common import ROOT, SCRATCH, measure, released_environment, show


def build(root, environment=None):
    with TemporaryDirectory() as results:
        study = root / "config" / "regional.yaml"
        command = [sys.executable, "-m", "searoom", "run", study, "--results", results, "--cores", 2]
        return measure(command, env=environment).seconds


if __name__ == "__main__":
    turns = [(build(ROOT), build(SCRATCH / "released", released_environment())) for _ in range(2)]
    ours, released = map(min, zip(*turns, strict=True))
    show("`regional`, from nothing", ours, "s", at_most=180)
    show(f"Its time over that of version 0.1.0 ({released:.1f} s)", ours / released, at_most=0.7)
