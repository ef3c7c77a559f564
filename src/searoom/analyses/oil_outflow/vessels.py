"""A ship of the study, ready for the model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.oil_outflow.settings import TANKS, Vessel
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.models.spills.layouts import Layout, from_tanks
from searoom.models.spills.outflow import Ship
from searoom.subjects.spills.ships import complete, frame_of

# Tables give positions to the centimetre.
_SLACK = 0.05


@dataclass(frozen=True)
class Prepared:
    ship: Ship
    layout: Layout
    particulars: pd.Series
    guesses: list[str]


def _own_layout(source: str, length: float, beam: float, inputs: Inputs) -> Layout:
    table = inputs.table(source, TANKS)
    tanks = table.frame
    for start, size, most, word in (("x", "length", length, "stern"), ("y", "width", beam, "starboard side")):
        if (beyond := tanks[start] + tanks[size] > most + _SLACK).any():
            raise table.error(f"the tank reaches past the ship's {word}, at {most:g} m", beyond.idxmax(), size)
    layout = from_tanks("own", tanks, length, beam)
    if not np.any(layout.capacity):
        raise table.error("no tank holds any oil")
    return layout


def prepare(vessel: Vessel, key: str, inputs: Inputs, **options: Any) -> Prepared:
    """`key` is its place in the settings; `options` are those of `complete`."""

    def fault(_: int, column: str, message: str) -> InputError:
        return InputError(message, setting=f"{key}.{column}")

    def make() -> Prepared:
        own = None
        if vessel.tanks and vessel.length and vessel.beam:
            own = _own_layout(vessel.tanks, vessel.length, vessel.beam, inputs)
        ships = complete(frame_of([vessel]), fault, own=own, **options)
        return Prepared(ships.fleet.ships.take(0), ships.layouts[0], ships.frame.iloc[0], list(ships.guesses))

    return inputs.remember(("vessel", repr(vessel), repr(options)), make)
