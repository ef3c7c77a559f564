"""The Pell Bridge study, from nothing to both reports, on two cores: `python -m benchmarks.pell`."""

import sys
from tempfile import TemporaryDirectory

from benchmarks.common import SHARED, measure, show

if __name__ == "__main__":
    with TemporaryDirectory() as results:
        study = SHARED / "studies" / "pell-bridge.yaml"
        run = measure([sys.executable, "-m", "searoom", "run", study, "--results", results, "--cores", 2])
    show("Pell Bridge, from nothing", run.seconds, "s", at_most=45)
    show("Its processor time", run.cpu_seconds, "s")
    show("Its largest process", run.peak_mb, "MB", at_most=1000)
