"""Damage to a hospital, and the wait there (Dong 2016, chapter 7)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.fragility import exceedance, state_probabilities
from searoom.stats.lognormal import scatter_factor

LEVELS = ("none", "slight", "moderate", "major")
# The greatest damage index of each level but the last.
LEVEL_LIMITS = (0.3, 0.6, 1.0)
# Table 7.2, after Hazus: medians in g and dispersions, of the structure under PGA and of the rest under PFA.
FRAGILITY = {
    "low": (((0.15, 0.23, 0.42, 0.73), (0.3, 0.6, 1.2, 2.4)), ((0.64,) * 4, (0.65, 0.67, 0.67, 0.67))),
    "moderate": (((0.16, 0.28, 0.6, 1.27), (0.38, 0.75, 1.5, 3.0)), ((0.64,) * 4, (0.67,) * 4)),
    "high": (((0.17, 0.34, 0.85, 2.1), (0.45, 0.9, 1.8, 3.6)), ((0.64,) * 4, (0.66, 0.67, 0.68, 0.66))),
}
_MEAN_INDICES = np.array([[0.025, 0.12, 0.6, 1.2], [0.02, 0.12, 0.36, 1.2]])


def floor_amplification(height: Any, first: float = 1.63, second: float = 1.53) -> Any:
    """Ω = PFA/PGA at a share `height` of the building's height (eq. 7.1)."""
    return (1 + first * np.sqrt(height)) * (1 - height) + second * height**3


def equicorrelated(
    correlation: float, shape: tuple[int, ...], rng: np.random.Generator, common: Array | None = None
) -> Array:
    """Normal scores, alike in correlation within each entry of the first axis. A correlation of 1 works too.

    `common` is the score that each entry shares, where it is tied to another group's.
    """
    common = (rng.standard_normal(shape[0]) if common is None else common).reshape(-1, *(1,) * (len(shape) - 1))
    return np.sqrt(correlation) * common + np.sqrt(1 - correlation) * rng.standard_normal(shape)


@dataclass(frozen=True)
class Building:
    # A row for the structure and a row for the non-structural parts.
    medians: Any
    dispersions: Any
    amplification: float
    structural_weight: float
    index_cov: float

    def terms(self, pga: ArrayLike) -> Array:
        """Weight × mean index × state probability, for the eight damaged states, on a new last axis."""
        demand = np.asarray(pga, float)[..., None] * [1, self.amplification]
        states = state_probabilities(exceedance(demand, self.medians, self.dispersions), "lower")[..., 1:]
        weighted = states * _MEAN_INDICES * [[self.structural_weight], [1 - self.structural_weight]]
        return weighted.reshape(*weighted.shape[:-2], 8)

    def sampled_index(
        self, pga: Array, correlation: float, rng: np.random.Generator, common: Array | None = None
    ) -> Array:
        """HDI (eqs. 7.2 to 7.4). It is not clipped at 1."""
        return np.sum(
            self.terms(pga) * scatter_factor(self.index_cov, equicorrelated(correlation, (len(pga), 8), rng, common)), 1
        )

    def moments(self, ln_median: float, sigma: float, correlation: float) -> tuple[float, float]:
        """The mean and standard deviation of HDI under lognormal PGA, by Gauss-Hermite quadrature."""
        scores, weights = hermegauss(96)
        terms, weights = self.terms(np.exp(ln_median + sigma * scores)), weights / weights.sum()
        products = (1 + self.index_cov**2) ** np.where(np.eye(8, dtype=bool), 1, correlation)
        mean = weights @ terms.sum(axis=1)
        return float(mean), float(np.sqrt(max(weights @ np.sum(terms @ products * terms, axis=1) - mean**2, 0)))


def waits(arrivals: Any, normal_arrivals: float, most_arrivals: float, normal_wait: float, longest: ArrayLike) -> Array:
    """The wait in each level, on a new last axis (eqs. 7.5 to 7.7; Paul et al. 2006)."""
    load = (np.asarray(arrivals, float)[..., None] - normal_arrivals) / (most_arrivals - normal_arrivals)
    return normal_wait * (np.asarray(longest, float) / normal_wait) ** load


def extra_waiting(arrivals: float, level_waits: Array) -> Array:
    """Person-time a day in each level, above that of the intact hospital under the same surge (eq. 7.9)."""
    return arrivals * (level_waits - level_waits[0])
