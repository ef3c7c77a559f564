"""A batch of oscillator histories, and a sampled ageing bridge, in a process of its own."""

import sys

import numpy as np

from benchmarks.common import best_seconds, measure, show
from searoom.models.structures.oscillator import Oscillator, respond

LIFE = """
from dataclasses import replace
from searoom.analyses.bridge_sustainability import evaluate, fit
from searoom.analyses.bridge_sustainability.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.study.analysis import build
from searoom.validation.cases.structures import AGEING

fragility = AGEING["fragility"] | {"ageing": {}}
changes = {"samples": 100_000, "corrosion": {"bar_diameter": "32 mm"}, "fragility": fragility}
settings = build(Settings, AGEING | changes).settings
outcome = evaluate.evaluate(settings, replace(Inputs(), fitted=fit.fit(settings, Inputs())))
assert len(outcome.tables["by_age"]) == 76
"""

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    ground, batch = (
        3 * rng.standard_normal((8000, 1000)),
        Oscillator(rng.uniform(0.5, 2, 1000), rng.uniform(0.1, 1, 1000)),
    )
    seconds, response = best_seconds(lambda: respond(batch, ground, 0.005))
    assert np.mean(response.peak_displacement > batch.yield_displacement) > 0.5
    show("1,000 yielding oscillators of 8,000 steps", seconds, "s", at_most=3)
    del ground
    run = measure([sys.executable, "-c", LIFE])
    show("100,000 samples over 75 years, start-up included", run.seconds, "s", at_most=10)
    show("Peak memory", run.peak_mb, "MB", at_most=1000)
