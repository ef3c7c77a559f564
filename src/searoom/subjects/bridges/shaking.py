"""Shaking at a site from a magnitude and a distance, with the warnings that go with it."""

import numpy as np

from searoom.arrays import Array
from searoom.evaluation.notes import Notes
from searoom.models.seismic import campbell_bozorgnia as model


def site_shaking(
    magnitude: Array, distance_km: Array | float, vs30: float, intensity: str, scores: Array | None, notes: Notes
) -> Array:
    """In g. `scores` are the standard normal residuals of the ground motion; None gives the median."""
    ranges = (
        ("magnitude", magnitude, model.MAGNITUDES, ""),
        ("distance", distance_km, tuple(bound / 1e3 for bound in model.DISTANCES), " km"),
        ("Vs30", vs30, model.VS30S, " m/s"),
    )
    for name, values, (low, high), unit in ranges:
        if np.mean((np.asarray(values) < low) | (np.asarray(values) > high)) > 0.01:
            notes.warnings.append(f"The {name} leaves the ground-motion model's range of {low:g} to {high:g}{unit}.")
    notes.assumptions.append(
        "Shaking follows Campbell and Bozorgnia (2008) for a vertical strike-slip fault and no basin effect, "
        + ("at its median, which understates the spread." if scores is None else "with its scatter on rock.")
    )
    median = model.median(magnitude, 1e3 * np.asarray(distance_km), vs30, intensity)
    return median if scores is None else median * np.exp(model.dispersion(intensity) * scores)
