"""The flood frequency curve, and the seismic demand."""

from searoom.analyses.multi_hazard_lifecycle.gauge import fit_gauge
from searoom.analyses.multi_hazard_lifecycle.settings import Fitted
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.subjects.bridges.demands import fit_structure


def fit(settings: Fitted, inputs: Inputs) -> Outcome:
    outcome = fit_structure(settings, inputs)
    if settings.gauge:
        fit_gauge(settings.gauge, inputs, outcome)
    return outcome
