"""Distributions of moment magnitude, moment balance, and the size of a rupture."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from searoom.arrays import Array

# The box of Youngs and Coppersmith (1985): its width, and how far below it the exponential part is as high.
BOX_WIDTH, _BOX_DROP = 0.5, 1.0
# Wells and Coppersmith (1994), with A in km². These are separate regressions, not each other's inverse.
_MAGNITUDE = {"strike-slip": (3.98, 1.02), "reverse": (4.33, 0.90), "normal": (3.93, 1.02), "all": (4.07, 0.98)}
_AREA = {"strike-slip": (-3.42, 0.90), "reverse": (-3.99, 0.98), "normal": (-2.87, 0.82), "all": (-3.49, 0.91)}
_MAGNITUDE["peer"], _AREA["peer"] = (4.0, 1.0), (-4.0, 1.0)


def mechanism(rake: float) -> str:
    """Strike slip lies within 30° of horizontal."""
    dip_slip = np.sin(np.radians(rake))
    return "strike-slip" if abs(dip_slip) <= 0.5 + 1e-9 else "reverse" if dip_slip > 0 else "normal"


def magnitude_of_area(area: float, relation: str) -> float:
    intercept, slope = _MAGNITUDE[relation]
    return float(intercept + slope * np.log10(area))


def area_of_magnitude(magnitude: float, relation: str) -> float:
    intercept, slope = _AREA[relation]
    return float(10 ** (intercept + slope * magnitude))


def moment(magnitude: ArrayLike) -> Array:
    """In N·m (Hanks and Kanamori 1979)."""
    return 10 ** (1.5 * np.asarray(magnitude, float) + 9.05)


@dataclass(frozen=True)
class Magnitudes:
    """`shape` is single, truncated-exponential, truncated-normal or youngs-coppersmith."""

    shape: str
    least: float
    greatest: float
    b_value: float = 1.0
    mean: float = 0.0
    sd: float = 0.0

    def _cumulative(self, magnitudes: Array) -> Array:
        """Up to a factor and a constant."""
        if self.shape == "truncated-normal":
            return ndtr((magnitudes - self.mean) / self.sd)
        beta = self.b_value * np.log(10)
        if self.shape == "truncated-exponential":
            return -np.exp(-beta * magnitudes)
        box = self.greatest - BOX_WIDTH
        height = beta * np.exp(-beta * (box - _BOX_DROP))
        return height * np.maximum(magnitudes - box, 0) - np.exp(-beta * np.minimum(magnitudes, box))

    def bins(self, step: float) -> tuple[Array, Array]:
        """The centres of equal bins at most `step` wide, and each one's share of the events."""
        if self.shape == "single":
            return np.array([self.greatest]), np.ones(1)
        count = max(1, int(np.ceil((self.greatest - self.least) / step - 1e-9)))
        edges = np.linspace(self.least, self.greatest, count + 1)
        shares = np.diff(self._cumulative(edges))
        return (edges[1:] + edges[:-1]) / 2, shares / shares.sum()

    def balanced_rate(self, moment_rate: float) -> float:
        """Events a year from `least` up that release `moment_rate`. An exponential part counts moment from M 0."""
        if self.shape == "single":
            return float(moment_rate / moment(self.greatest))
        edges = np.linspace(self.least if self.shape == "truncated-normal" else 0, self.greatest, 20_001)
        released = np.diff(self._cumulative(edges)) @ moment((edges[1:] + edges[:-1]) / 2)
        return float(moment_rate * np.ptp(self._cumulative(np.array([self.least, self.greatest]))) / released)
