"""The reliability of a hull girder: G = x_R·M_u − x_sw·M_sw − x_w·M_w (Dong 2016, eqs. 11.14 and 12.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.interpolate import RectBivariateSpline

from searoom.arrays import Integers
from searoom.models.hulls.quadrature import Masses, binned, nodes, product, weighted_quantile
from searoom.stats.distributions import Array, Distribution, Empirical, normal_grid
from searoom.stats.reliability.form import DesignPoint, form
from searoom.stats.reliability.problem import Problem
from searoom.stats.sampling import Joint

_BINS, _CAPACITY_BINS = 3000, 1024
# Beyond this many standard deviations no wave peak matters.
_HIGHEST_PEAK = 9.0
_TABLE = (96, 16)
# The quadrature reaches 8 standard deviations, so a smaller probability only means "negligible".
LEAST_PROBABILITY = 1e-15


def reliability_index(probability: ArrayLike) -> Array:
    """β, within ±7.9."""
    return -special.ndtri(np.clip(probability, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY))


def _beyond(moment: Array, sd: Array) -> Array:
    """The Rayleigh chance that one peak passes each moment (rows), in each sea (columns)."""
    return np.exp(-0.5 * (moment[:, None] / np.maximum(sd, 1e-50)) ** 2)


def extreme_moment(sd: Array, peaks: Array) -> Distribution:
    """The greatest wave moment over seas that each bring that many peaks."""
    sds = np.linspace(0, sd.max(), 1024)
    moments = np.linspace(0, _HIGHEST_PEAK * sd.max(), 4096)
    passed = -np.expm1(-_beyond(moments, sds) @ binned(sd / sds[1], peaks, len(sds)))
    return Empirical(moments + moments[1] / 2, -np.diff(np.append(passed, 0.0)).clip(max=0))


def longer_extreme(extreme: Distribution, periods: float) -> Distribution:
    """The greatest value in that many independent periods, which may be a fraction."""
    if periods == 1:
        return extreme
    scores, weights = normal_grid(8001)
    return Empirical(extreme.from_normal(special.ndtri_exp(special.log_ndtr(scores) / periods)), weights)


@dataclass(frozen=True)
class Girder:
    """In hogging or in sagging, with every moment as a magnitude."""

    strength: Distribution
    still_water: Distribution
    strength_factor: Distribution
    still_water_factor: Distribution
    wave_factor: Distribution

    @cached_property
    def _step(self) -> float:
        return float(weighted_quantile(*product(self.strength_factor, self.strength), 1 - 1e-7)) / (_BINS - 1)

    def _masses(self, factor: Distribution, moment: Distribution) -> Array:
        """At whole steps from −_BINS to _BINS. A load beyond that breaks any hull."""
        values, weights = product(factor, moment)
        return binned(values / self._step + _BINS, weights, 2 * _BINS + 1)

    @cached_property
    def _resistance(self) -> Array:
        return self._masses(self.strength_factor, self.strength)

    @cached_property
    def _still_water(self) -> Array:
        return self._masses(self.still_water_factor, self.still_water)

    @cached_property
    def _reserve(self) -> Masses:
        masses = np.convolve(self._resistance, self._still_water[::-1])
        spare = masses[2 * _BINS :].copy()
        spare[0] += masses[: 2 * _BINS].sum()
        return np.arange(len(spare)) * self._step, spare

    def _capacity(self, sd: Array) -> Masses:
        """The wave moment y that the hull can just bear, as far up as these seas reach."""
        (reserve, masses), (factor, weights) = self._reserve, nodes(self.wave_factor, 81)
        moments = np.linspace(0, max(_HIGHEST_PEAK * sd.max(), self._step), _CAPACITY_BINS)
        places = reserve[:, None] / np.maximum(factor, 1e-9) / moments[1]
        return moments, binned(places, np.outer(masses, weights), _CAPACITY_BINS)

    def one_peak(self, sd: ArrayLike) -> Array:
        """The chance of failure under one wave peak of each sea."""
        sd = np.atleast_1d(sd)
        moments, masses = self._capacity(sd)
        return masses @ _beyond(moments, sd)

    def voyage(self, sd: ArrayLike, peaks: ArrayLike) -> float:
        """The chance of failure over all these seas, which one hull must survive."""
        return float(self.voyages(np.atleast_1d(sd), np.atleast_1d(peaks), [np.arange(np.size(sd))])[0])

    def voyages(self, sd: Array, peaks: Array, met: Sequence[Integers]) -> Array:
        """The same for several voyages, each of which meets the seas at some of these positions."""
        moments, masses = self._capacity(sd)
        passing = (_beyond(moments[1:], sd) * peaks).T.copy()
        return np.array([masses[0] + masses[1:] @ -np.expm1(-passing[seas].sum(axis=0)) for seas in met])

    def each_sea(self, sd: Array, peaks: Array) -> Array:
        """The chance of failure in each sea alone. Many are interpolated in a table."""
        moments, masses = self._capacity(sd)

        def direct(sd: Array, peaks: Array) -> Array:
            return masses[0] + masses[1:] @ -np.expm1(-_beyond(moments[1:], sd) * peaks)

        if sd.size <= 2 * _TABLE[0] * _TABLE[1] or not sd.max() > 0:
            return direct(sd.ravel(), peaks.ravel()).reshape(sd.shape)
        counts = np.log(np.maximum(peaks, 1e-3))
        sds = np.linspace(0, sd.max(), _TABLE[0])
        logs = np.linspace(counts.min() - 0.1, counts.max() + 0.1, _TABLE[1])
        table = np.column_stack([direct(sds, np.exp(each)) for each in logs])
        spline = RectBivariateSpline(sds, logs, np.log(table + 1e-3 * LEAST_PROBABILITY))
        return np.minimum(np.exp(spline.ev(sd, counts)), 1.0)

    def weakened(self, wave: Distribution, shares: ArrayLike) -> Array:
        """The chance of failure under an extreme wave moment, with each share of the strength left."""
        masses = np.convolve(self._still_water, self._masses(self.wave_factor, wave))
        loads = (np.arange(len(masses)) - 2 * _BINS)[masses > 1e-30]
        masses = masses[masses > 1e-30]
        steps, below = np.arange(-_BINS, _BINS + 1), np.cumsum(self._resistance) - self._resistance / 2
        chances = [masses @ np.interp(loads / max(share, 1e-9), steps, below) for share in np.ravel(shares)]
        return np.minimum(chances, 1.0).reshape(np.shape(shares))

    def design_point(self, wave: Distribution) -> DesignPoint | None:
        variables = {"x_R": self.strength_factor, "M_u": self.strength, "x_sw": self.still_water_factor}
        variables |= {"M_sw": self.still_water, "x_w": self.wave_factor, "M_w": wave}
        return form(
            Problem(lambda v: v["x_R"] * v["M_u"] - v["x_sw"] * v["M_sw"] - v["x_w"] * v["M_w"], Joint(variables))
        )
