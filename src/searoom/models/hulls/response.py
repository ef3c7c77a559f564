"""The midship wave bending moment: response amplitude operators, spectral moments and fatigue damage."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from searoom.models.constants import GRAVITY, SEA_WATER_DENSITY
from searoom.models.hulls import waves
from searoom.models.hulls.quadrature import grid_lookup
from searoom.stats.distributions import Array

MOST_FROUDE = 0.3
_HEADINGS = np.arange(181.0)
_FREQUENCIES, _PERIODS, _SPEEDS = 581, 160, 13


class Operator(Protocol):
    """MN·m per metre of wave amplitude, by wave frequency, speed and heading in degrees."""

    @property
    def frequencies(self) -> tuple[float, float]: ...

    def __call__(self, frequency: ArrayLike, speed: ArrayLike, heading: ArrayLike) -> Array: ...


@dataclass(frozen=True)
class ClosedForm:
    """A box hull with corrections for form and speed (Jensen and Mansour 2002; Jensen, Mansour and Olsen 2004)."""

    length: float
    breadth: float
    draught: float
    block: float
    frequencies: tuple[float, float] = (0.1, 3.0)

    def froude(self, speed: ArrayLike) -> Array:
        return np.asarray(speed, float) / math.sqrt(GRAVITY * self.length)

    def __call__(self, frequency: ArrayLike, speed: ArrayLike, heading: ArrayLike) -> Array:
        number, along = np.square(frequency) / GRAVITY, np.abs(np.cos(np.radians(heading)))
        q = number * along * self.length
        statics = np.where(q < 0.05, q**2 / 384, (1 - np.cos(q / 2) - q / 4 * np.sin(q / 2)) / np.maximum(q, 0.05) ** 2)
        depth = np.exp(-number * along * self.draught) * (1 - number * self.draught)
        fineness = 2.5 * (1 - max(self.block, 0.6))
        form = (1 - fineness) ** 2 + 0.6 * fineness * (2 - fineness)
        scale = SEA_WATER_DENSITY * GRAVITY * self.breadth * self.length**2 / 1e6
        return scale * np.abs(depth * statics) * (1 + 3 * self.froude(speed) ** 2) * form * np.cbrt(along)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Amplitudes on a grid of frequency, speed and heading. They are zero beyond its frequencies."""

    axes: tuple[Array, Array, Array]
    amplitudes: Array
    by_encounter: bool = False

    @property
    def frequencies(self) -> tuple[float, float]:
        return (0.1, 3.0) if self.by_encounter else (float(self.axes[0][0]), float(self.axes[0][-1]))

    def __call__(self, frequency: ArrayLike, speed: ArrayLike, heading: ArrayLike) -> Array:
        at = waves.encounter_frequency(frequency, speed, heading) if self.by_encounter else np.asarray(frequency)
        inside = (at >= self.axes[0][0]) & (at <= self.axes[0][-1])
        return grid_lookup(self.axes, self.amplitudes, at, speed, heading) * inside


@dataclass(frozen=True)
class Response:
    # σ in MN·m, f_0 in Hz, and ε.
    sd: Array
    rate: Array
    bandwidth: Array


@dataclass(frozen=True)
class Seaway:
    """A hull in irregular seas. With `spread`, wave energy lies in (2/π)·cos² about its main direction."""

    operator: Operator
    enhancement: float = 1.0
    spread: bool = True

    def spreading(self) -> Array:
        """The share of energy at each whole degree of heading (columns), for each main heading (rows)."""
        if not self.spread:
            return np.eye(len(_HEADINGS))
        offsets = np.arange(-90, 91)
        shares = np.cos(np.radians(offsets)) ** 2
        return np.array([np.bincount(waves.folded(main + offsets).astype(int), shares, 181) for main in _HEADINGS]) / 90

    def response(self, height: ArrayLike, period: ArrayLike, speed: ArrayLike, heading: ArrayLike) -> Response:
        """For any number of sea states, by peak period (Dong 2016, eqs. 11.5 and 11.17 to 11.20).

        The moments are integrated over the wave frequency: the change to ω_e is singular in following seas.
        """
        periods, speeds = np.unique(period), np.unique(speed)
        if len(periods) > _PERIODS:
            periods = np.geomspace(periods[0], periods[-1], _PERIODS)
        if len(speeds) > _SPEEDS:
            speeds = np.linspace(speeds[0], speeds[-1], _SPEEDS)
        frequency = np.linspace(*self.operator.frequencies, _FREQUENCIES)
        energy = waves.spectrum(frequency[:, None], 1.0, periods, self.enhancement) * (frequency[1] - frequency[0])
        energy[[0, -1]] /= 2
        table, spreading = np.empty((len(speeds), len(_HEADINGS), len(periods), 3)), self.spreading()
        for index, each in enumerate(speeds):
            squared = self.operator(frequency, each, _HEADINGS[:, None]) ** 2
            met = waves.encounter_frequency(frequency, each, _HEADINGS[:, None])
            for column, order in enumerate((0, 2, 4)):
                table[index, :, :, column] = spreading @ ((met**order * squared) @ energy)
        moments = grid_lookup((speeds, _HEADINGS, periods), table, speed, waves.folded(heading), period)
        zeroth, second, fourth = np.maximum(np.moveaxis(moments, -1, 0), 1e-100)
        bandwidth = np.sqrt(np.clip(1 - second**2 / (zeroth * fourth), 0, 1))
        return Response(np.sqrt(zeroth) * height, np.sqrt(second / zeroth) / (2 * math.pi), bandwidth)


def bandwidth_correction(exponent: float, bandwidth: ArrayLike) -> Array:
    """λ of Wirsching and Light (1980)."""
    floor = 0.926 - 0.033 * exponent
    return floor + (1 - floor) * (1 - np.asarray(bandwidth)) ** (1.587 * exponent - 2.323)


def fatigue_damage(
    stress_sd: ArrayLike, cycles: ArrayLike, bandwidth: ArrayLike, coefficient: float, exponent: float
) -> Array:
    """Miner's sum under the S-N curve N = A·S^−m, in stress ranges in MPa (Dong 2016, eq. 11.16)."""
    narrow = (2 * math.sqrt(2) * np.asarray(stress_sd)) ** exponent * math.gamma(1 + exponent / 2) / coefficient
    return narrow * np.asarray(cycles) * bandwidth_correction(exponent, bandwidth)
