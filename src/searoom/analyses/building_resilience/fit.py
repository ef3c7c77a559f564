"""Storey demands from an oscillator, for screening."""

import numpy as np
import pandas as pd

from searoom.analyses.building_resilience.settings import Fitted
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.structures.oscillator import Oscillator, respond
from searoom.subjects.bridges.records import GRAVITY, load_records


def fit(settings: Fitted, inputs: Inputs) -> Outcome:
    if (screening := settings.screening) is None:
        return Outcome()
    frames = screening.designs.values()
    springs = np.array(
        [[each.period, each.yield_acceleration * GRAVITY, each.damping, each.hardening] for each in frames]
    )
    oscillator = Oscillator(*springs.T[..., None])
    records = load_records(screening.records, oscillator, inputs, "screening.records")
    pgas = records.pgas if screening.scale_to is None else np.full_like(records.pgas, screening.scale_to)
    response = respond(oscillator, records.ground, records.step, pgas / records.pgas)
    drifts, accelerations = response.peak_displacement / screening.storey_height, response.peak_acceleration / GRAVITY
    rows = [
        (name, record, floor + 1, share * drifts[row, column], factor * accelerations[row, column], pgas[column])
        for row, (name, frame) in enumerate(screening.designs.items())
        for column, record in enumerate(records.names)
        for floor, (share, factor) in enumerate(
            zip(frame.drift_shares, frame.acceleration_shares or [1.0] * len(frame.drift_shares), strict=True)
        )
    ]
    warning = (
        "The storey demands come from one oscillator and an assumed profile, for screening only. Higher modes are left "
        "out, so floor accelerations are understated."
    )
    return Outcome(
        working={"demands": pd.DataFrame(rows, columns=["design", "record", "floor", "drift", "acceleration", "pga"])},
        warnings=[warning, *records.warnings()],
    )
