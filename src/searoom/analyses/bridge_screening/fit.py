"""The transits at every gate, from one pass over the AIS."""

import pandas as pd

from searoom.analyses.bridge_screening.portfolio import read_bridges
from searoom.analyses.bridge_screening.settings import GatesTraffic
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.shared.vessels.fleet import TRANSIT_COLUMNS
from searoom.shared.vessels.transits import record, survey, why_unusable


def fit(settings: GatesTraffic, inputs: Inputs) -> Outcome:
    """`details["records"]` says which rows of `working["transits"]` are each bridge's."""
    gates = {bridge.name: bridge.gate for bridge in read_bridges(settings, inputs) if bridge.gate}
    records, problems, tables, first = {}, {}, [], 0
    for (name, gate), found in zip(
        gates.items(), survey(settings.traffic, list(gates.values()), settings, inputs), strict=True
    ):
        if reason := why_unusable(found, gate, settings.traffic, inputs):
            problems[name] = reason
            continue
        tables.append(found.transits[TRANSIT_COLUMNS])
        records[name] = record(found) | {"rows": [first, first + len(found.transits)]}
        first += len(found.transits)
    working = {"transits": pd.concat(tables, ignore_index=True)} if tables else {}
    return Outcome(working=working, details={"records": records, "problems": problems})
