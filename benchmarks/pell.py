"""The Pell Bridge study, from nothing to both reports, on two cores: `python -m benchmarks.pell`."""

import sys
from tempfile import TemporaryDirectory

from benchmarks.common import SHARED, measure, released_environment, show


def build(environment=None):
    with TemporaryDirectory() as results:
        study = SHARED / "studies" / "pell-bridge.yaml"
        return measure(
            [sys.executable, "-m", "searoom", "run", study, "--results", results, "--cores", 2], env=environment
        )


if __name__ == "__main__":
    turns = [(build(), build(released_environment())) for _ in range(3)]
    run, released = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
    show("Pell Bridge, from nothing", run.seconds, "s", at_most=45)
    show("Its time over that of version 0.1.0", run.seconds / released.seconds, at_most=1.15)
    show("Its processor time", run.cpu_seconds, "s")
    show("Its largest process", run.peak_mb, "MB", at_most=1000)
