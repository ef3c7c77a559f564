"""Forces and probabilities from outside AASHTO, never mixed into its figure. None was confirmed against its source."""

from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.models.vessels.coefficients import table
from searoom.models.vessels.impact import FOOT, KIP, TONNE, kinetic_energy

# Length between perpendiculars over length overall; assumed.
PERPENDICULARS_RATIO = 0.95


def eurocode_inland_force(mass: Any, speed: Any) -> Array:
    """EN 1991-1-7, Annex C: head-on, with 10 % added mass."""
    megajoules = kinetic_energy(1.1, mass, speed) / 1e6
    return 1e6 * np.where(megajoules <= 0.21, 10.95 * np.sqrt(megajoules), 5.0 * np.sqrt(1 + 0.128 * megajoules))


def eurocode_seagoing_force(mass: Any, speed: Any, length_between_perpendiculars: Any) -> Array:
    """EN 1991-1-7, Annex C: head-on, with 5 % added mass."""
    length, energy = length_between_perpendiculars / 275, kinetic_energy(1.05, mass, speed) / 1425e6
    crushed = length * np.sqrt(energy + (5 - length) * length**1.6)
    return 210e6 * np.where(energy >= length**2.6, crushed, 2.24 * np.sqrt(energy * length))


def eurocode_class(waterway: str, mass: float) -> tuple[str, float, float] | None:
    """The lightest "inland" or "sea" class that covers this mass, with its indicative frontal and lateral forces."""
    classes = table("eurocode_indicative_forces").loc[waterway]
    covering = classes[classes["mass_max_t"] * TONNE >= mass]
    if covering.empty:
        return None
    row = covering.iloc[0]
    return row["class"], 1e3 * float(row["frontal_force_kN"]), 1e3 * float(row["lateral_force_kN"])


def dynamic_collapse_probability(demand_to_capacity: Any) -> Array:
    """Davidson and Consolazio, for barges. The ratio comes from a dynamic analysis of the pier; it is not P/H."""
    return np.exp(np.minimum(np.log(2.33e-6) + 13.0 * demand_to_capacity, 0.0))


def round_pier_bow_yield(width: Any) -> Array:
    """Davidson and Consolazio: the force at which a barge's bow yields against a round pier."""
    return KIP * (1400 + 30 * width / FOOT)
