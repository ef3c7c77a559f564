"""A bridge's seismic fragility at any age and scour depth, by whichever route the study gives."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.models.fragility import DemandModel, ageing_factor
from searoom.models.seismic import hazus
from searoom.subjects.bridges.corrosion import corrosion_at
from searoom.subjects.bridges.demand_runs import DemandRuns
from searoom.subjects.bridges.products import HazusBridge, StateCurves
from searoom.subjects.bridges.settings import Fragility

_OLDEST_CALIBRATED = 75
_SLACK = 1e-9


def _span(values: Array, unit: str) -> str:
    return f"{values.min():g} {unit}" if np.ptp(values) == 0 else f"{values.min():g} to {values.max():g} {unit}"


class BridgeFragility:
    def __init__(self, settings: Fragility, classed: HazusBridge | None, fitted: Outcome) -> None:
        self.settings, self.classed = settings, classed
        self._corrodes = "corrosion" in fitted.tables
        self.models: pd.DataFrame | None = fitted.tables.get("demand_models")
        self._fitted, runs = fitted, fitted.find(DemandRuns)
        self._spalls = runs is not None and runs.has_spalled
        self._analysed = {each.scour: each for each in runs.by_scour} if runs else {}
        self._ages = {scour: np.array([at.age for at in each.by_age]) for scour, each in self._analysed.items()}
        self._has_ages = any(len(ages) > 1 for ages in self._ages.values())
        if settings.ageing and any(ages.max() > 0 for ages in self._ages.values()):
            message = "the demands are already those of an aged bridge, so this would age it twice"
            raise InputError(message, setting="fragility.ageing")

    @property
    def changes_with_age(self) -> bool:
        return self._has_ages or self._spalls or self.settings.ageing is not None

    @property
    def scours(self) -> list[float]:
        return list(self._analysed) or [0.0]

    def _neighbours(self, scour: float) -> list[float]:
        scours = np.array(self.scours)
        if not scours[0] - _SLACK <= scour <= scours[-1] + _SLACK:
            message = f"the fragility is known for a scour of {_span(scours, 'm')}, not {scour:g} m"
            raise InputError(f"{message}. Add that depth to `demands` or `oscillator.conditions`", setting="scour")
        return sorted({float(scours[scours <= scour + _SLACK][-1]), float(scours[scours >= scour - _SLACK][0])})

    def ages(self, scour: float = 0.0) -> tuple[float, float]:
        """The youngest and the oldest age for which there are curves."""
        if not self._has_ages:
            return 0.0, np.inf
        spans = [self._ages[depth] for depth in self._neighbours(scour)]
        return max(ages.min() for ages in spans), min(ages.max() for ages in spans)

    def _analysed_demand(self, age: float, scour: float) -> DemandModel:
        youngest, oldest = self.ages(scour)
        if not youngest - _SLACK <= age <= oldest + _SLACK:
            message = (
                f"the fragility is known for an age of {_span(np.array([youngest, oldest]), 'years')}, not {age:g}"
            )
            raise InputError(f"{message}. Add that age to `demands` or `oscillator.conditions`", setting="age")
        depths, spalling = self._neighbours(scour), corrosion_at(self._fitted, "spalled", age) if self._spalls else 0.0
        by_depth = [self._analysed[depth].parameters(age, spalling) for depth in depths]
        intercept, slope, dispersion = (float(np.interp(scour, depths, each)) for each in np.transpose(by_depth))
        if slope <= 0:
            raise InputError(f"the demand interpolated for {age:g} years does not grow with PGA", setting="age")
        return DemandModel(intercept, slope, max(dispersion, 0.0))

    def _unaged(self, age: float, scour: float) -> StateCurves:
        settings = self.settings
        self._neighbours(scour)
        if classed := self.classed:
            medians = hazus.medians(classed.name, classed.spans, classed.skew_deg)
            return StateCurves(medians, np.array(settings.dispersion))
        if settings.curves:
            return StateCurves(np.array(settings.curves.medians), np.array(settings.curves.dispersion))
        if stated := settings.demand:
            intercept = np.log(stated.multiplier) if stated.multiplier else stated.log_intercept
            demand = DemandModel(float(intercept or 0.0), stated.slope, stated.dispersion)
        else:
            demand = self._analysed_demand(age, scour)
        scatter = float(np.hypot(settings.capacity_dispersion, settings.modelling_dispersion))
        medians, dispersion = demand.fragility(settings.capacities, scatter)
        return StateCurves(medians, np.full(4, dispersion), demand)

    def at(self, age: float, scour: float = 0.0) -> StateCurves:
        return self.by_age([age], scour)[0]

    def by_age(self, ages: ArrayLike, scour: float = 0.0) -> list[StateCurves]:
        ages = np.asarray(ages, float)
        if self._has_ages or self._spalls:
            unaged = [self._unaged(age, scour) for age in ages]
        else:
            unaged = [self._unaged(0.0, scour)] * len(ages)
        if (law := self.settings.ageing) is None:
            return unaged
        held = ages if law.oldest is None else np.minimum(ages, law.oldest)
        strength = ageing_factor(held, law.rate, law.exponent)
        spread = ageing_factor(held, law.dispersion_rate, law.dispersion_exponent)
        if (gone := (strength <= 0) | (spread <= 0)).any():
            message = (
                f"this law leaves the bridge no strength, or no dispersion, by the age of {ages[gone].min():.3g} years"
            )
            raise InputError(message, setting="fragility.ageing")
        return [
            StateCurves(new.medians * m, new.dispersions * s, new.demand)
            for new, m, s in zip(unaged, strength, spread, strict=True)
        ]

    def note(self, notes: Notes, oldest: float, intensity: float) -> None:
        """Say what a reader must know of the curves, when they are used up to this age and near this intensity."""
        settings = self.settings
        if self.classed or settings.curves:
            notes.unused.extend(
                f"fragility.{name}" for name in ("capacities", "capacity_dispersion", "modelling_dispersion")
            )
        if self.classed is None:
            notes.unused.append("fragility.dispersion")
        else:
            notes.assumptions.append(
                f"The fragility is that of the Hazus class {self.classed.name}, which stands for many bridges and "
                "knows nothing of scour. Its state “extensive” is called major here."
            )
        if law := settings.ageing:
            held = oldest if law.oldest is None else min(oldest, law.oldest)
            if held > _OLDEST_CALIBRATED:
                notes.warnings.append(
                    f"The ageing law is used up to {held:g} years; Dong (2016) uses it up to {_OLDEST_CALIBRATED}."
                )
            if held < oldest:
                notes.warnings.append(
                    f"The bridge passes {held:g} years of age, where the ageing law ends. It weakens no further."
                )
        if not self._has_ages and (other := [ages[0] for ages in self._ages.values() if ages[0] not in (0, oldest)]):
            notes.warnings.append(f"The demands are for an age of {other[0]:g} years, and are used at {oldest:g}.")
        if self._spalls:
            notes.assumptions.append("Intact and spalled demands are weighted by the chance of spalling at each age.")
        if not self.changes_with_age:
            notes.assumptions.append("The seismic fragility does not change with age.")
            if self._corrodes:
                notes.warnings.append(
                    "Corrosion is reported, but does not change the fragility with age. For that, give `demands` or "
                    "`oscillator` for several ages."
                )
        elif self._has_ages:
            notes.assumptions.append(
                "Demands are linear between the analysed ages, and their fits between scour depths. Dong (2016) takes "
                "a quadratic in age, which can overshoot."
            )
        if self.models is not None:
            low, high = self.models["least_pga_g"].max(), self.models["greatest_pga_g"].min()
            if intensity > 0 and not low - _SLACK <= intensity <= high + _SLACK:
                notes.warnings.append(
                    f"The PGA of {intensity:.3g} g is outside the {low:.3g} to {high:.3g} g of the fitted demands."
                )
