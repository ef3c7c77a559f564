"""The transits at every gate, from one pass over the AIS."""

import pandas as pd

from searoom.analyses.bridge_screening.details import Surveys
from searoom.analyses.bridge_screening.portfolio import read_bridges
from searoom.analyses.bridge_screening.settings import GatesTraffic
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.subjects.vessels.ais_fleet import TRANSIT_COLUMNS
from searoom.subjects.vessels.record import record_of
from searoom.subjects.vessels.transits import survey, why_unusable


def fit(settings: GatesTraffic, inputs: Inputs) -> Outcome:
    """The working tables `transits` and `lost` hold every bridge's, with its name."""
    gates = {bridge.name: bridge.gate for bridge in read_bridges(settings, inputs) if bridge.gate}
    surveys, transits, lost, outcome = Surveys({}, {}), [], [], Outcome()
    for (name, gate), found in zip(
        gates.items(), survey(settings.traffic, list(gates.values()), settings, inputs), strict=True
    ):
        if reason := why_unusable(found, gate, settings.traffic, inputs):
            surveys.problems[name] = reason
            continue
        surveys.records[name] = record_of(found)
        transits.append(found.transits[TRANSIT_COLUMNS].assign(bridge=name))
        lost.append(found.lost[TRANSIT_COLUMNS].assign(bridge=name))
    if transits:
        outcome.working = {
            "transits": pd.concat(transits, ignore_index=True),
            "lost": pd.concat(lost, ignore_index=True),
        }
    outcome.keep(surveys)
    return outcome
