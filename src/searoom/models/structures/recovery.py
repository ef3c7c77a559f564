"""Recovery of function after damage, and resilience: its mean over a horizon (Dong 2016, chapters 3 and 6)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from searoom.arrays import Array

# From open to closed: each level of service, the functionality that it lies above, and the traffic that it carries.
LEVELS = ("Immediate access", "Weight restriction", "Half of the lanes", "Emergency access", "Closed")
LEVEL_THRESHOLDS = np.array([0.9, 0.6, 0.4, 0.1])
LEVEL_CAPACITIES = np.array([1.0, 0.75, 0.5, 0.25, 0.0])


def _integral_of_normal_cdf(z: Array) -> Array:
    return z * ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class NormalRecovery:
    """Q(t) = max(floor, Φ((t − wait − mean)/(cov·mean))), held at its first value during the wait. All broadcast."""

    mean: Any
    cov: Any
    floor: Any = 0.0
    wait: float = 0.0

    @property
    def _sd(self) -> Array:
        # A repair that takes no time is a step.
        return np.maximum(self.cov * self.mean, 1e-12)

    def functionality(self, time: ArrayLike) -> Array:
        return np.maximum(self.floor, ndtr((np.maximum(np.subtract(time, self.wait), 0) - self.mean) / self._sd))

    def time_to_pass(self, level: float, horizon: float) -> Array:
        """How long, within the horizon, the functionality is at most `level`."""
        working = self.mean + self._sd * ndtri(level)
        return np.where((self.floor > level) | (working < 0), 0.0, np.minimum(working + self.wait, horizon))

    def resilience(self, horizon: float) -> Array:
        """The mean of Q from 0 to the horizon, in closed form."""
        wait, sd = min(self.wait, horizon), self._sd
        working = horizon - wait
        lifts = np.clip(self.mean + sd * ndtri(self.floor), 0, working)
        rising = _integral_of_normal_cdf((working - self.mean) / sd) - _integral_of_normal_cdf((lifts - self.mean) / sd)
        return (self.functionality(0.0) * wait + self.floor * lifts + sd * rising) / horizon

    def time_at_levels(self, horizon: float) -> Array:
        """The time spent at each level of service, on a new last axis."""
        below = np.stack([self.time_to_pass(level, horizon) for level in LEVEL_THRESHOLDS], axis=-1)
        return 0.0 - np.diff(below, prepend=horizon, append=0.0, axis=-1)


def service_level(functionality: ArrayLike) -> NDArray[np.intp]:
    """The position in LEVELS."""
    return np.sum(np.asarray(functionality)[..., None] <= LEVEL_THRESHOLDS, axis=-1)


@dataclass(frozen=True)
class SteppedRecovery:
    """Functionality is `residual`, then at least `partial` after `share` of the downtime, and 1 at its end."""

    residual: Any
    downtime: Any
    partial: float
    share: Any

    def functionality(self, time: float) -> Array:
        during = np.where(time < self.share * self.downtime, self.residual, np.maximum(self.residual, self.partial))
        return np.where(time < self.downtime, during, 1.0)

    def resilience(self, horizon: float) -> Array:
        first, whole = np.minimum(self.share * self.downtime, horizon), np.minimum(self.downtime, horizon)
        lost = (1 - self.residual) * first + (1 - np.maximum(self.residual, self.partial)) * (whole - first)
        return 1 - lost / horizon
