"""Flood frequency: the log-Pearson III curve, its fit by Bulletin 17B (1982), and regional regression."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from searoom.arrays import Array, Flags
from searoom.errors import InputError
from searoom.stats.pearson3 import exceeded_with
from searoom.units import factor

FEWEST_PEAKS = 10
_Z_95 = 1.645


def check_enough(flows: Array, which: str) -> None:
    """`which` says of which part of the record these exact peaks are."""
    if len(flows) < FEWEST_PEAKS:
        raise InputError(f"the fit needs {FEWEST_PEAKS} exact annual peaks {which}, but there are {len(flows)}")
    if np.ptp(flows) == 0:
        raise InputError(f"every peak {which} is the same, so there is no curve to fit")


def skew_error(skew: ArrayLike, count: int) -> Array:
    """MSE_G, the mean square error of a station's skew."""
    size = np.abs(skew)
    a = np.where(size <= 0.9, -0.33 + 0.08 * size, -0.52 + 0.30 * size)
    b = np.where(size <= 1.5, 0.94 - 0.26 * size, 0.55)
    return 10 ** (a - b * np.log10(count / 10))


def weighted_skew(station: ArrayLike, count: int, regional: ArrayLike, regional_error: float) -> Array:
    error = skew_error(station, count)
    return (regional_error * np.asarray(station) + error * np.asarray(regional)) / (regional_error + error)


def flow_exceeded(chance: ArrayLike, mean: ArrayLike, sd: ArrayLike, skew: ArrayLike) -> Array:
    return 10 ** (np.asarray(mean) + np.asarray(sd) * exceeded_with(chance, skew))


@dataclass(frozen=True)
class FloodCurve:
    """The moments of the common logarithms of `count` annual peaks."""

    count: int
    mean: float
    sd: float
    skew: float

    @staticmethod
    def fit(peaks: ArrayLike) -> "FloodCurve":
        """With the station's own skew. The peaks must be positive, and not all equal."""
        logs = np.log10(np.asarray(peaks, float))
        count, mean, sd = len(logs), float(logs.mean()), float(logs.std(ddof=1))
        skew = count * np.sum((logs - mean) ** 3) / ((count - 1) * (count - 2) * sd**3)
        return FloodCurve(count, mean, sd, float(skew))

    def frequency_factor(self, return_period: ArrayLike) -> Array:
        """K, the standardised Pearson III quantile."""
        return exceeded_with(1 / np.asarray(return_period, float), self.skew)

    def flow(self, return_period: ArrayLike) -> Array:
        return flow_exceeded(1 / np.asarray(return_period, float), self.mean, self.sd, self.skew)

    def exceeds_bound(self, flow: ArrayLike) -> Flags:
        """A negative skew bounds the flow at 10^(m − 2·s/G)."""
        return (self.skew < 0) & (self.skew * (np.log10(flow) - self.mean) < -2 * self.sd)

    def sample_logs(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        return stats.pearson3.rvs(self.skew, self.mean, self.sd, size=shape, random_state=rng)

    def limits(self, return_period: ArrayLike) -> tuple[Array, Array]:
        """Bulletin 17B's 5 % and 95 % confidence limits of the flow, which take the skew as known."""
        k = self.frequency_factor(return_period)
        a, b = 1 - _Z_95**2 / (2 * (self.count - 1)), k**2 - _Z_95**2 / self.count
        spread = np.sqrt(k**2 - a * b)
        return 10 ** (self.mean + self.sd * (k - spread) / a), 10 ** (self.mean + self.sd * (k + spread) / a)

    def outlier_bounds(self) -> tuple[float, float]:
        """By the one-sided 10 % test of Grubbs and Beck."""
        size = np.log10(self.count)
        k = -0.9043 + 3.345 * np.sqrt(size) - 0.4046 * size
        return float(10 ** (self.mean - k * self.sd)), float(10 ** (self.mean + k * self.sd))


def regression_flow(coefficients: ArrayLike, area: float, precipitation: float, elevation: float) -> float:
    """Q = a·area^b·precipitation^c·elevation^d (Dong 2016, eq. 4.10).

    The arguments and the flow are SI. The coefficients are for ft³/s, square miles, inches and feet.
    """
    a, b, c, d = np.asarray(coefficients, float)
    square_miles, inches, feet = (
        area * factor("m2", "mi2"),
        precipitation * factor("m", "in"),
        elevation * factor("m", "ft"),
    )
    return float(a * square_miles**b * inches**c * feet**d * factor("cfs", "m3/s"))
