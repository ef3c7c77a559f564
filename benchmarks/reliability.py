"""Monte Carlo on the plastic frame (RP8): speed against OpenTURNS, and memory for 100 million samples."""

import json
import sys
from tempfile import TemporaryDirectory

from benchmarks.common import SCRATCH, best_seconds, measure, show, side_python

SAMPLES = 10_000_000
EXACT = 7.8979e-4
# OpenTURNS gets every core, and the best of several block sizes.
OPENTURNS = """
import sys, time
import openturns as ot

samples = int(sys.argv[1])
moments = [(120, 12)] * 4 + [(50, 10), (40, 8)]
joint = ot.JointDistribution([ot.LogNormalMuSigma(mean, sd).getDistribution() for mean, sd in moments])
margin = ot.SymbolicFunction([f"x{n}" for n in range(1, 7)], ["x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6"])
event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.LessOrEqual(), 0.0)
runs = []
for block in (1_000, 10_000, 100_000):
    simulation = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    simulation.setBlockSize(block)
    simulation.setMaximumOuterSampling(samples // block)
    simulation.setMaximumCoefficientOfVariation(0.0)
    start = time.perf_counter()
    simulation.run()
    runs.append((time.perf_counter() - start, simulation.getResult().getProbabilityEstimate()))
print(*min(runs))
"""


def main():
    import numpy as np

    from searoom.stats.reliability.simulation import monte_carlo
    from searoom.validation.cases.reliability import BENCHMARKS

    frame = BENCHMARKS[2]
    seconds, estimate = best_seconds(lambda: monte_carlo(frame.problem(), SAMPLES, np.random.default_rng(1)))
    python = side_python("openturns", "openturns")
    their_seconds, their_estimate = map(float, measure([python, "-c", OPENTURNS, SAMPLES]).output.split())
    assert max(abs(estimate.probability / EXACT - 1), abs(their_estimate / EXACT - 1)) < 0.05
    show("searoom", SAMPLES / seconds / 1e6, "million samples/s")
    show("OpenTURNS", SAMPLES / their_seconds / 1e6, "million samples/s")
    show("searoom's speed over OpenTURNS's", their_seconds / seconds, at_least=2)

    folder = SCRATCH / "reliability"
    folder.mkdir(parents=True, exist_ok=True)
    analysis = frame.settings() | {"methods": ["monte-carlo"], "samples": 100_000_000}
    (folder / "frame.yaml").write_text(json.dumps({"format": 1, "title": "Frame", "analyses": {"frame": analysis}}))
    with TemporaryDirectory() as results:
        run = measure(
            [sys.executable, "-m", "searoom", "run", folder / "frame.yaml", "--results", results, "--no-report"]
        )
    show("`searoom run` with 100 million samples", run.seconds, "s")
    show("Its peak memory", run.peak_mb, "MB", at_most=500)


if __name__ == "__main__":
    main()
