"""Lognormal fragility curves and damage states. The last axis runs over the states, from least to worst."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from searoom.arrays import Array


def exceedance(intensity: ArrayLike, medians: ArrayLike, dispersion: ArrayLike) -> Array:
    """P(state ≥ i) = Φ(ln(IM/m_i)/β) (Dong 2016, eq. 4.7). `intensity` gains the axis of the states.

    A dispersion of zero gives a step.
    """
    intensity, dispersion = np.asarray(intensity, float)[..., None], np.asarray(dispersion, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        margin = np.log(intensity) - np.log(np.asarray(medians, float))
        probability = ndtr(margin / dispersion)
    return probability if dispersion.all() else np.where(dispersion > 0, probability, margin >= 0)


def uncrossed(exceeded: ArrayLike, crossing: Literal["raise", "lower"] = "raise") -> Array:
    """Curves of unequal dispersion cross. Either raise the lighter state's curve to the worse one's, or lower that."""
    exceeded = np.asarray(exceeded, float)
    if crossing == "lower":
        return np.minimum.accumulate(exceeded, axis=-1)
    return np.maximum.accumulate(exceeded[..., ::-1], axis=-1)[..., ::-1]


def state_probabilities(exceeded: ArrayLike, crossing: Literal["raise", "lower"] = "raise") -> Array:
    """The probability of being in each state, with "no damage" first. They sum to 1."""
    return 0.0 - np.diff(uncrossed(exceeded, crossing), prepend=1.0, append=0.0, axis=-1)


def sampled_states(exceeded: ArrayLike, uniform: ArrayLike) -> NDArray[np.intp]:
    """The state that a uniform draw gives, 0 being no damage. `exceeded` must not cross."""
    return np.sum(np.asarray(uniform)[..., None] < np.asarray(exceeded), axis=-1)


def ageing_factor(age: ArrayLike, rate: float, exponent: float) -> Array:
    """What is left of a median or a dispersion at `age` years: 1 − γ·t^ζ (Dong 2016, eqs. 4.8 and 4.9).

    It turns negative at great ages, so the caller bounds the age.
    """
    return 1 - rate * np.asarray(age, float) ** exponent


@dataclass(frozen=True)
class DemandModel:
    """ln(demand) = intercept + slope·ln(intensity), with lognormal scatter (Dong 2016, eq. 2.8)."""

    intercept: float
    slope: float
    dispersion: float

    @staticmethod
    def fit(intensity: ArrayLike, demand: ArrayLike) -> "DemandModel":
        """By least squares. Needs three points or more, at two intensities or more."""
        x, y = np.log(np.asarray(intensity, float)), np.log(np.asarray(demand, float))
        slope, intercept = np.polyfit(x, y, 1)
        residuals = y - intercept - slope * x
        return DemandModel(float(intercept), float(slope), float(np.sqrt(residuals @ residuals / (x.size - 2))))

    def median(self, intensity: ArrayLike) -> Array:
        return np.exp(self.intercept) * np.asarray(intensity, float) ** self.slope

    def fragility(self, capacities: ArrayLike, capacity_dispersion: float) -> tuple[Array, float]:
        """Medians and dispersion in terms of intensity, for states with these median capacities."""
        medians = np.exp((np.log(np.asarray(capacities, float)) - self.intercept) / self.slope)
        return medians, float(np.hypot(capacity_dispersion, self.dispersion) / self.slope)
