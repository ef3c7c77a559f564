"""A source of accelerograms, made ready for a batch of oscillators."""

from dataclasses import dataclass

import numpy as np

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.models.structures.oscillator import Oscillator, aligned
from searoom.units import factor

GRAVITY = factor("g", "m/s2")
# ASCE 7-10 asks for seven before a mean response may be used.
_ENOUGH_RECORDS = 7


@dataclass(frozen=True)
class Records:
    names: list[str]
    # In m/s², a column for each record, ending in a rest.
    ground: Array
    step: float
    # In g.
    pgas: Array

    def warnings(self) -> list[str]:
        if len(self.names) >= _ENOUGH_RECORDS:
            return []
        count = "1 record" if len(self.names) == 1 else f"{len(self.names)} records"
        return [f"The oscillator was run on only {count}, too few to show how demand varies between earthquakes."]


def load_records(source: str, oscillator: Oscillator, inputs: Inputs, setting: str) -> Records:
    frames = [dataset.main for dataset in inputs.datasets(source)]
    titles = [str(frame["record"].iloc[0]) or "Record" for frame in frames]
    names = [f"{title} ({index + 1})" if titles.count(title) > 1 else title for index, title in enumerate(titles)]
    motions = [frame["acceleration_m_per_s2"].to_numpy() for frame in frames]
    for name, motion in zip(names, motions, strict=True):
        if len(motion) < 2 or not motion.any():
            raise InputError(f"the record '{name}' holds no motion", setting=setting)
    ground, step = aligned(motions, [float(frame["time_s"].iloc[1]) for frame in frames], oscillator)
    return Records(names, ground, step, np.array([abs(motion).max() for motion in motions]) / GRAVITY)
