"""A hazard model from settings, and its passage from one analysis to another."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.models.seismic import bc_hydro
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.fields import jayaram_baker_length
from searoom.models.seismic.ground_motion import MODELS, GroundMotion
from searoom.models.seismic.hazard import HazardModel, Source
from searoom.models.seismic.sources import Geometry
from searoom.subjects.seismic.shaking_settings import GroundMotionSettings, period_of


def hazard_model(
    sources: Sequence[Source], settings: GroundMotionSettings, intensity: str, max_distance: float, path: str
) -> HazardModel:
    """`path` is the setting to blame if the model lacks this intensity measure."""
    period = period_of(intensity)
    motion = GroundMotion(
        settings.model, period, settings.basin, settings.sigma, settings.truncation, settings.tails == "both"
    )
    ten = np.full((1, 1), 10.0)
    try:
        GroundMotion(settings.model, period)(6.0, Geometry(0, 90, 0.0, 10.0, ten, ten, ten), np.full((1, 1), 760.0))
    except InputError as error:
        raise InputError(error.message, setting=path) from None
    form = settings.correlation
    if form is None:
        form = "jayaram-baker" if motion.scope.split and settings.correlation_length is None else "exponential"
    lengths = {"none": 0.0, "exponential": settings.correlation_length or 30.0}
    length = lengths.get(form, jayaram_baker_length(period, form.endswith("clustered")))
    if any(isinstance(source, Interface | Slab) for source in sources):
        try:
            bc_hydro.equation(period, False)
        except InputError as error:
            raise InputError(f"for Cascadia's earthquakes, {error.message}", setting=path) from None
    return HazardModel(sources, motion, max_distance, length)


def crustal_magnitudes(sources: Iterable[Source]) -> list[float]:
    return [each for source in sources if not isinstance(source, Interface | Slab) for each in source.magnitudes]


def describe_correlation(model: HazardModel) -> str:
    part = "The within-event scatter" if model.motion.scope.split else "The scatter"
    if not model.correlation_length:
        return f"{part} of shaking is independent from site to site."
    return f"{part} of shaking at sites h km apart has the correlation exp(−h/{model.correlation_length:.3g})."


def note_scope(motion: GroundMotion, magnitudes: Any, vs30: Any, notes: Notes) -> None:
    """Warn of magnitudes and soils that the model was not fitted to."""
    scope = MODELS[motion.name]
    for label, values, (low, high), unit in (
        ("magnitudes", magnitudes, scope.magnitudes, ""),
        ("Vs30", vs30, scope.vs30, " m/s"),
    ):
        smallest, largest = np.min(values, initial=np.inf), np.max(values, initial=-np.inf)
        if smallest < low or largest > high:
            used = f"{smallest:.4g}" if smallest == largest else f"{smallest:.3g} to {largest:.4g}"
            notes.warnings.append(
                f"The model of {scope.source} holds for {label} of {low:g} to {high:g}{unit}, but is used at "
                f"{used}{unit}."
            )
    if motion.name == "graizer-kalkan-2007":
        notes.assumptions.append(
            "The coefficients of Graizer and Kalkan (2007) are from secondary sources, not confirmed against the "
            "article."
        )
