"""AASHTO's impact energy, forces and probability of collapse. Its US forms govern; the constants convert them."""

from typing import Any, NamedTuple

import numpy as np

from searoom.arrays import Array
from searoom.models.constants import FOOT
from searoom.models.vessels.elements import Fleet

KIP, TONNE, SHORT_TON = 4448.2216152605, 1000.0, 907.18474
SHALLOW_WATER_MASS_COEFFICIENT = 1.25
BARGE_ELASTIC_CRUSH = 0.34 * FOOT
# Of the force of a deckhouse.
MAST_SHARE = 0.1
_RATIOS, _PROBABILITIES = (0.0, 0.1, 1.0), (1.0, 0.1, 0.0)


class Barge(NamedTuple):
    length: float
    beam: float
    deadweight: float
    light_weight: float
    loaded_draught: float
    light_draught: float


HOPPER_BARGE = Barge(195 * FOOT, 35 * FOOT, 1700 * SHORT_TON, 200 * SHORT_TON, 8.7 * FOOT, 1.7 * FOOT)


class Impact(NamedTuple):
    """C_H, KE, a and P."""

    mass_coefficient: Array
    energy: Array
    crush: Array
    force: Array


def mass_coefficient(depth: Any, draught: Any) -> Array:
    """C_H, from the clearance under the keel. Where that is not known it takes its greatest value."""
    coefficient = np.interp((depth - draught) / draught, [0.1, 0.5], [SHALLOW_WATER_MASS_COEFFICIENT, 1.05])
    return np.where(np.isnan(coefficient), SHALLOW_WATER_MASS_COEFFICIENT, coefficient)


def kinetic_energy(coefficient: Any, displacement: Any, speed: Any) -> Array:
    return 0.5 * coefficient * displacement * speed**2


def ship_force(deadweight: Any, speed: Any) -> Array:
    """P = 8.15·V·√DWT in kip, ft/s and tonnes. A ship in ballast counts with its deadweight capacity too."""
    return 8.15 * KIP * (speed / FOOT) * np.sqrt(deadweight / TONNE)


def barge_crush(energy: Any, width_ratio: Any = 1.0) -> Array:
    return 10.2 * FOOT * (np.sqrt(1 + energy / (5672 * KIP * FOOT)) - 1) / width_ratio


def barge_force(crush: Any, width_ratio: Any = 1.0) -> Array:
    feet = crush / FOOT
    return KIP * np.where(crush < BARGE_ELASTIC_CRUSH, 4112 * feet, 1349 + 110 * feet) * width_ratio


def head_on(fleet: Fleet, speed: Array, depth: float, barge_width_ratio: bool = False) -> Impact:
    """The bow of each class against a pier."""
    coefficient = mass_coefficient(depth, fleet.draught)
    energy = kinetic_energy(coefficient, fleet.displacement, speed)
    ratio = np.nan_to_num(fleet.barge_beam / HOPPER_BARGE.beam, nan=1.0) if barge_width_ratio else 1.0
    crush = barge_crush(energy, ratio)
    force = np.where(fleet.barge_bow, barge_force(crush, ratio), ship_force(fleet.deadweight, speed))
    ship_crush = 1.54 * energy / np.where(force > 0, force, np.inf)
    return Impact(coefficient, energy, np.where(fleet.barge_bow, crush, ship_crush), force)


def deckhouse_share(deadweight: Any) -> Array:
    """R_DH."""
    return np.maximum(0.2 - 0.1 * np.nan_to_num(deadweight) / (100_000 * TONNE), 0.1)


def span_force_share(fleet: Fleet, clearance: float, span_depth: float) -> Array:
    """The share of the head-on force that a span takes from a bow, a deckhouse or a mast, whichever is greatest.

    A deckhouse of unknown height is taken to strike, and a bow of unknown height to pass under.
    """
    upper = deckhouse_share(fleet.deadweight) * np.where(fleet.deckhouse_height <= clearance, MAST_SHARE, 1.0)
    overlap = np.minimum(fleet.bow_height - clearance, span_depth)
    bow = np.where(overlap > 0, np.fmin(1.0, overlap / fleet.bow_depth), 0.0)
    return np.maximum(upper, bow)


def least_design_force(least_speed: float, depth: float) -> float:
    """Every pier must resist an empty hopper barge adrift."""
    coefficient = mass_coefficient(depth, HOPPER_BARGE.light_draught)
    return float(barge_force(barge_crush(kinetic_energy(coefficient, HOPPER_BARGE.light_weight, least_speed))))


def collapse_probability(resistance: Any, force: Any) -> Array:
    """PC. NaN where the resistance or the force is not known."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(force == 0, np.inf, np.divide(resistance, force))
    return np.interp(ratio, _RATIOS, _PROBABILITIES)


def ratio_for(probability: Any) -> Array:
    """The least H/P that gives this PC."""
    return np.interp(probability, _PROBABILITIES[::-1], _RATIOS[::-1])
