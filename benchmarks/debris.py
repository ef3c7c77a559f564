"""100,000 jams of 50 containers, through the analysis, in a process of its own."""

import sys

from benchmarks.common import measure, show

SCRIPT = """
from searoom.validation.cases.debris import _impact, _lognormal
jam = {"debris": "20 ft", "count": 50, "draught": "0.914 m", "water_speed": _lognormal(10, 2, "m/s")}
_impact(jam=jam | {"runs": 100_000})
"""

if __name__ == "__main__":
    run = measure([sys.executable, "-c", SCRIPT])
    show("100,000 jams of 50 containers, start-up included", run.seconds, "s", at_most=5)
    show("Peak memory", run.peak_mb, "MB", at_most=500)
