"""A zone of a hull that corrodes and cracks, and is renewed when an inspection finds it beyond a limit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.models.hulls.cracks import CrackGrowth, Detection
from searoom.stats.distributions import Array, Distribution
from searoom.stats.sampling import normal_points

# Points are drawn this much wider than the variables and weighted back, since the fast tail sets the risk.
_WIDENING = 1.5


def thickness_loss(rate: ArrayLike, age: ArrayLike, coating_life: float, exponent: float = 1.0) -> Array:
    """d = C_1·(t − t_0)^C_2 (Dong 2016, eq. 12.10)."""
    return np.asarray(rate) * np.maximum(np.subtract(age, coating_life), 0.0) ** exponent


@dataclass(frozen=True)
class Cracking:
    growth: CrackGrowth
    initial: Distribution
    coefficient: Distribution
    # C_corr·ν_0·Δσ^m, which times C drives a year's growth.
    loading: float
    # The plate breadth or web height that a crack can run through, and the share of the members that crack.
    breadth: float
    share: float = 1.0


@dataclass(frozen=True)
class Zone:
    """Lengths in mm and times in years."""

    rate: Distribution
    thickness: float
    coating_life: float
    exponent: float = 1.0
    cracking: Cracking | None = None

    def lost_area(self, corroded: ArrayLike, cracked: ArrayLike) -> Array:
        share = self.cracking.share if self.cracking else 0.0
        return 1 - np.subtract(1, corroded) * (1 - np.multiply(share, cracked))


@dataclass(frozen=True)
class Damage:
    """Lost shares of thickness and of breadth, by whole year since renewal (rows) and by weighted case (columns).

    A case keeps its corrosion rate and its crack's constants for life, through every renewal.
    """

    weights: Array
    corroded: Array
    cracked: Array


def damage(zone: Zone, years: int, size: int, rng: np.random.Generator) -> Damage:
    crack, ages = zone.cracking, np.arange(years + 1.0)[:, None]
    points = normal_points("sobol", 3, size, rng) if crack else special.ndtri((np.arange(size) + 0.5) / size)[None]
    scores = _WIDENING * points
    weights = special.softmax((points**2 - scores**2).sum(axis=0) / 2)
    loss = thickness_loss(zone.rate.from_normal(scores[0]), ages, zone.coating_life, zone.exponent)
    corroded, cracked = np.minimum(loss / zone.thickness, 1), np.zeros_like(loss)
    if crack:
        driving = crack.coefficient.from_normal(scores[2]) * crack.loading * ages
        cracked = np.minimum(crack.growth.size(crack.initial.from_normal(scores[1]), driving) / crack.breadth, 1)
    return Damage(weights, corroded, cracked)


@dataclass(frozen=True)
class Policy:
    """What an inspection finds, and the lost shares of thickness and breadth that call for renewal."""

    corrosion_detection: Detection
    corrosion_limit: float
    crack_detection: Detection
    crack_limit: float
    # Dong's eqs. 12.22 and 12.25 apply the share of parts beyond the limit twice.
    as_published: bool = False


@dataclass(frozen=True)
class Inspected:
    """A zone just after an inspection. The event tree reduces to the year of the last renewal."""

    # The chance of each case together with each such year; 0 is building.
    branches: dict[int, Array]
    found: float = 0.0
    renewed: float = 0.0


def inspect(zone: Zone, state: Damage, policy: Policy, before: Inspected, year: int) -> Inspected:
    ages, weights = [year - renewal for renewal in before.branches], np.array(list(before.branches.values()))
    causes = [(policy.corrosion_detection(state.corroded[ages]), state.corroded[ages] >= policy.corrosion_limit)]
    if zone.cracking:
        cracked = state.cracked[ages]
        causes.append((policy.crack_detection(cracked * zone.cracking.breadth), cracked >= policy.crack_limit))
    missed, kept = np.ones_like(weights), np.ones_like(weights)
    for detected, beyond in causes:
        missed *= 1 - detected
        kept *= 1 - detected * beyond * (np.sum(weights * beyond) if policy.as_published else 1.0)
    renewed = np.sum(weights * (1 - kept), axis=0)
    branches = dict(zip(before.branches, weights * kept, strict=True)) | {year: renewed}
    return Inspected(branches, float(np.sum(weights * (1 - missed))), float(renewed.sum()))
