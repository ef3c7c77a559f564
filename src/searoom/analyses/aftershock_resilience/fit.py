"""The demand of the mainshock, and what an aftershock adds to an oscillator's."""

import numpy as np
import pandas as pd

from searoom.analyses.aftershock_resilience.details import FittedRatios, RatioLine
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.structures.oscillator import respond
from searoom.models.structures.sequence import GREATEST_RATIO, LEAST_RATIO
from searoom.subjects.bridges.demands import fit_structure, oscillator_of, scales_of
from searoom.subjects.bridges.records import load_records
from searoom.subjects.bridges.settings import Oscillator, Structure


def fit(settings: Structure, inputs: Inputs) -> Outcome:
    outcome = fit_structure(settings, inputs)
    if settings.oscillator:
        outcome.tables["sequences"] = runs = _sequences(settings.oscillator, outcome.tables["oscillators"][:1], inputs)
        # The ratio multiplies the median demand, which a geometric mean estimates.
        typical = np.exp(np.log(runs["demand_ratio"]).groupby(runs["intensity_ratio"]).mean())
        ratios, increases = typical.index.to_numpy(), typical.to_numpy()
        # Dong's line starts from 1 at the least ratio. A free line would jump there, or fall below 1.
        slope = float(np.sum((ratios - LEAST_RATIO) * (increases - 1)) / np.sum((ratios - LEAST_RATIO) ** 2))
        outcome.keep(FittedRatios(ratios, increases, RatioLine(slope, 1 - slope * LEAST_RATIO)))
    return outcome


def _sequences(settings: Oscillator, condition: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Each record at each PGA, then a rest, then the next record at several strengths and in both directions."""
    oscillator = oscillator_of(settings, condition)
    records = load_records(settings.records, oscillator, inputs, "oscillator.records")
    scales = scales_of(settings.pgas, records)
    mainshock = respond(oscillator, records.ground, records.step, scales)
    strengths = np.linspace(LEAST_RATIO, GREATEST_RATIO, 6)[1:]
    signed, following = np.concatenate([strengths, -strengths]), np.roll(np.arange(len(records.names)), -1)
    pgas = scales * records.pgas
    second = signed[:, None, None] * pgas / records.pgas[following]
    both = respond(oscillator, records.ground[:, following], records.step, second, after=mainshock)
    ratio = both.peak_displacement / mainshock.peak_displacement
    strength, level, record = np.indices(ratio.shape).reshape(3, -1)
    names = np.array(records.names)
    return pd.DataFrame(
        {
            "mainshock": names[record],
            "aftershock": names[following[record]],
            "pga_g": pgas[level, record],
            "direction": np.sign(signed[strength]).astype(int),
            "intensity_ratio": abs(signed[strength]),
            "demand_ratio": ratio.ravel(),
        }
    )
