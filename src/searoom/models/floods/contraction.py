"""Scour of the whole bed in a bridge's opening: HEC-18 (Arneson and others 2012), chapter 6. SI."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.floods.scour import FINEST_GRAIN

TRANSPORT_EXPONENTS = {"bed": 0.59, "mixed": 0.64, "suspended": 0.69}


def clear_water_depth(flow: ArrayLike, opening: float, grain_size: float) -> Array:
    """Laursen's y2, where no sediment comes from upstream."""
    moved = 1.25 * max(grain_size, FINEST_GRAIN)
    return (0.025 * np.asarray(flow, float) ** 2 / (moved ** (2 / 3) * opening**2)) ** (3 / 7)


def live_bed_depth(depth: ArrayLike, flow_ratio: ArrayLike, width_ratio: ArrayLike, transport: str) -> Array:
    """Laursen's y2, from Q2/Q1 and W1/W2. The main channel upstream is 1, and the opening 2."""
    narrowing = np.asarray(width_ratio) ** TRANSPORT_EXPONENTS[transport]
    return np.asarray(depth) * np.asarray(flow_ratio) ** (6 / 7) * narrowing


def share_below(height: ArrayLike, depth: ArrayLike) -> Array:
    """Of the flow, where the velocity rises as the seventh root of the height."""
    return (np.asarray(height) / np.asarray(depth)) ** (8 / 7)


def separation_thickness(depth: ArrayLike, clearance: float, deck_thickness: float) -> Array:
    """t, of the dead water under a submerged deck."""
    depth = np.asarray(depth, float)
    submerged = np.maximum(depth - clearance, 0.0)
    overtopping = np.maximum(submerged / deck_thickness, 1.0)
    return 0.5 * clearance * (clearance * submerged / depth**2) ** 0.2 * overtopping**0.1


def pressure_scour(depth: ArrayLike, scoured_depth: ArrayLike, clearance: float, deck_thickness: float) -> Array:
    """`scoured_depth` is y2 for the flow that passes under the deck. Zero while the water stays below it."""
    below_bed = np.asarray(scoured_depth) + separation_thickness(depth, clearance, deck_thickness) - clearance
    return np.where(np.asarray(depth) > clearance, np.maximum(below_bed, 0.0), 0.0)
