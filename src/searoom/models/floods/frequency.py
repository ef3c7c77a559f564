"""Flood frequency: log-Pearson III by the moments of Bulletin 17B (1982), and regional regression."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.stats.distributions import distribution
from searoom.units import factor

FEWEST_PEAKS = 10
_Z_95 = 1.645


def skew_error(skew: float, count: int) -> float:
    """MSE_G, the mean square error of a station's skew."""
    size = abs(skew)
    a = -0.33 + 0.08 * size if size <= 0.9 else -0.52 + 0.30 * size
    b = 0.94 - 0.26 * size if size <= 1.5 else 0.55
    return float(10 ** (a - b * np.log10(count / 10)))


def weighted_skew(station: float, count: int, regional: float, regional_error: float) -> float:
    error = skew_error(station, count)
    return (regional_error * station + error * regional) / (regional_error + error)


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
        standard = distribution("log-pearson3", geometric_mean=1.0, log10_sd=1.0, skew=self.skew)
        return np.log10(standard.isf(1 / np.asarray(return_period, float)))

    def flow(self, return_period: ArrayLike) -> Array:
        return 10 ** (self.mean + self.sd * self.frequency_factor(return_period))

    def limits(self, return_period: ArrayLike) -> tuple[Array, Array]:
        """The 5 % and 95 % confidence limits of the flow, which take the skew as known."""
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
