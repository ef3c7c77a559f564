"""Fatigue crack growth by Paris's law, da/dN = C·(Δσ·G(a)·√(πa))^m, and the detection of damage.

Sizes are in mm and stresses in MPa, because the unit of C depends on m.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.stats.distributions import Array


def equivalent_range(scale: ArrayLike, inverse_shape: ArrayLike, exponent: float) -> Array:
    """The constant stress range that does the damage of Weibull ranges: A·Γ(1 + m/B)^(1/m)."""
    return scale * np.exp(special.gammaln(1 + exponent * np.asarray(inverse_shape)) / exponent)


def _continued(x: Array, xs: Array, ys: Array) -> Array:
    """Linear interpolation, with the first and last pieces carried on."""
    if len(xs) == 2:
        return ys[0] + (x - xs[0]) * ((ys[1] - ys[0]) / (xs[1] - xs[0]))
    first, last = (np.diff(ys) / np.diff(xs))[[0, -1]]
    return np.interp(x, xs, ys) + first * np.minimum(x - xs[0], 0) + last * np.maximum(x - xs[-1], 0)


@dataclass(frozen=True)
class CrackGrowth:
    """The geometry factor G is linear between `depths`, and level beyond them."""

    exponent: float
    factors: tuple[float, ...] = (1.0,)
    depths: tuple[float, ...] = (1.0,)

    @property
    def _power(self) -> float:
        return 1 - self.exponent / 2

    @cached_property
    def _knots(self) -> tuple[Array, Array]:
        """Where G is level, ψ is linear in (a^(1 − m/2) − 1)/(1 − m/2), which is ln a at m = 2."""
        sizes = np.geomspace(self.depths[0] / 2, self.depths[-1] * 2, 2 if len(self.depths) == 1 else 600)
        factors = np.interp(np.sqrt(sizes[1:] * sizes[:-1]), self.depths, self.factors)
        linear = special.boxcox(sizes, self._power)
        return linear, np.append(0.0, np.cumsum(np.diff(linear) / (factors * math.sqrt(math.pi)) ** self.exponent))

    def _integral(self, size: ArrayLike) -> Array:
        return _continued(special.boxcox(size, self._power), *self._knots)

    def resistance(self, initial: ArrayLike, final: ArrayLike) -> Array:
        """ψ = ∫ dx/(G·√(πx))^m: the C·N·Δσ^m that grows a crack from one size to another (Dong 2016, eq. 13.2)."""
        return self._integral(final) - self._integral(initial)

    def size(self, initial: ArrayLike, driving: ArrayLike) -> Array:
        """The crack after a C·N·Δσ^m of `driving`. For m > 2 it becomes infinite in finite time, and stays so."""
        linear = _continued(self._integral(initial) + driving, *self._knots[::-1])
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            return np.exp(np.log(np.maximum(1 + self._power * linear, 0)) / self._power if self._power else linear)


def detection_scale(size: float, probability: float, smallest: float = 0.0) -> float:
    """The λ with which damage of `size` is found with that probability."""
    return -(size - smallest) / math.log1p(-probability)


@dataclass(frozen=True)
class Exponential:
    """PoD = 1 − exp(−(a − a_l)/λ) (Dong 2016, eqs. 12.20, 12.24 and 13.5)."""

    scale: float
    smallest: float = 0.0

    def __call__(self, size: ArrayLike) -> Array:
        return 1 - np.exp(-np.clip(np.subtract(size, self.smallest) / self.scale, 0, 50))


@dataclass(frozen=True)
class LogLogistic:
    """PoD = 1 − 1/(1 + (a/x_0)^b), the form of DNV-RP-C210."""

    median: float
    shape: float

    def __call__(self, size: ArrayLike) -> Array:
        return special.expit(self.shape * np.log(np.maximum(size, 1e-300) / self.median))


@dataclass(frozen=True)
class Tabulated:
    """Linear between the sizes, zero below the first and level beyond the last."""

    sizes: tuple[float, ...]
    chances: tuple[float, ...]

    def __call__(self, size: ArrayLike) -> Array:
        return np.interp(np.asarray(size, float), self.sizes, self.chances, left=0.0)


Detection = Exponential | LogLogistic | Tabulated
