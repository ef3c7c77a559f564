"""The shaking of both shocks, and the demand ratio that follows."""

import numpy as np

from searoom.analyses.aftershock_resilience.details import FittedRatios, RatioLine
from searoom.analyses.aftershock_resilience.settings import Settings, Shock
from searoom.arrays import Array
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.sampling import Sampler
from searoom.models.structures.sequence import GREATEST_RATIO, LEAST_RATIO
from searoom.subjects.bridges.loading import shaking_every
from searoom.subjects.bridges.products import AssessedBridge
from searoom.subjects.bridges.shaking import site_shaking

_PUBLISHED_RATIO = (0.3, 0.85)


def shaking(settings: Settings, bridge: AssessedBridge, sampler: Sampler, notes: Notes) -> tuple[Array, Array]:
    """The intensity of the mainshock and of the aftershock in each sample, in g."""

    def of(shock: Shock, name: str, magnitude: Array) -> Array:
        if shock.distance is None:
            key = "pga" if shock.pga is not None else "sa1"
            return sampler.draw(getattr(shock, key), f"{name}.{key}")
        scores = sampler.scores(f"{name} residual") if settings.shaking_scatter else None
        distance = sampler.draw(shock.distance, f"{name}.distance")
        return site_shaking(magnitude, distance, settings.vs30, settings.intensity, scores, notes)

    mainshock, aftershock = settings.mainshock, settings.aftershock
    magnitude = drop = np.zeros(sampler.size)
    if mainshock is None or mainshock.magnitude is None:
        notes.unused.extend(["vs30", "shaking_scatter"])
    else:
        magnitude = sampler.draw(mainshock.magnitude, "mainshock.magnitude")
    if mainshock:
        first = of(mainshock, "mainshock", magnitude)
    else:
        assert settings.return_period is not None
        first = np.full(sampler.size, shaking_every(settings.return_period, settings, bridge, sampler.inputs, notes))
    if aftershock.intensity_ratio is not None:
        return first, first * sampler.draw(aftershock.intensity_ratio, "aftershock.intensity_ratio")
    if aftershock.magnitude_drop is not None:
        drop = sampler.draw(aftershock.magnitude_drop, "aftershock.magnitude_drop")
    return first, of(aftershock, "aftershock", magnitude - drop)


def ratio_line(settings: Settings, ratios: Array, fitted: Outcome, notes: Notes) -> RatioLine:
    """The line of the demand ratio, with what a reader must know of it at these intensity ratios."""
    if settings.demand_ratio:
        slope, intercept = settings.demand_ratio.slope, settings.demand_ratio.intercept
    elif settings.oscillator:
        line = fitted.read(FittedRatios).line
        slope, intercept = line.slope, line.intercept
        notes.fitted["Aftershock demand ratio"] = f"{slope:.3g}·ρ + {intercept:.3g}"
        notes.assumptions.append(
            "The demand ratio is fitted through 1 at ρ = 0.5, to the youngest and least scoured oscillator under each "
            "record followed by the next, the spring keeping its state."
        )
    else:
        slope, intercept = _PUBLISHED_RATIO
        notes.assumptions.append("The demand ratio 0.3·ρ + 0.85 is borrowed from the bridge of Dong (2016), chapter 3.")
    start = slope * LEAST_RATIO + intercept
    if start < 0.995:
        notes.warnings.append(
            f"The demand ratio's line is {start:.3g} at ρ = 0.5. An aftershock cannot lower the peak demand, so "
            "it is held at 1."
        )
    elif start > 1.005:
        notes.warnings.append(f"The demand ratio jumps from 1 to {start:.3g} at ρ = 0.5.")
    if (beyond := float(np.mean(ratios > GREATEST_RATIO))) > 0:
        note = (
            f"In {100 * beyond:.3g} % of the samples the aftershock is over 1.5 times as strong as the mainshock, "
            "beyond the range of the demand ratio; its line is extended."
        )
        (notes.warnings if beyond > 0.01 else notes.assumptions).append(note)
    return RatioLine(slope, intercept)
