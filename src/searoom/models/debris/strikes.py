"""The chance that debris strikes a pier, and that the blow passes a force (Brown 2021, chapter 6), by quadrature."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.debris.forces import ForceLaw
from searoom.stats.distributions import Distribution, Empirical, normal_grid

_NEARLY_ONE = 1 - 1e-12


def nodes(variable: Distribution, points: int) -> tuple[Array, Array]:
    """Values and weights for an expectation."""
    if isinstance(variable, Empirical) and len(variable.values) <= points:
        return variable.values, variable.pdf(variable.values)
    scores, weights = normal_grid(points)
    return variable.from_normal(scores), weights


def projected_length(length: float, breadth: float, angle: ArrayLike) -> Array:
    """Across the flow: ℓ·|sin θ| + B·|cos θ|."""
    return length * np.abs(np.sin(angle)) + breadth * np.abs(np.cos(angle))


def overlap(
    path: Distribution, centres: ArrayLike, widths: ArrayLike, length: float, breadth: float, angle: Distribution
) -> float:
    """ψ: the chance that one piece meets at least one of the piers. `path` is truncated at the banks."""
    angles, weights = nodes(angle, 801)
    reach = np.asarray(widths) / 2 + projected_length(length, breadth, angles)[:, None] / 2
    left, right = np.sort(np.asarray(centres) - reach), np.sort(np.asarray(centres) + reach)
    # Windows that overlap are counted once.
    left[:, 1:] = np.maximum(left[:, 1:], right[:, :-1])
    return float(weights @ np.sum(path.cdf(right) - path.cdf(left), axis=1))


@dataclass(frozen=True)
class Blow:
    """One kind of debris under one force formula. Mass and stiffness are independent."""

    law: ForceLaw
    mass: Distribution
    stiffness: Distribution

    @cached_property
    def is_fixed(self) -> bool:
        return self.mass.sd == 0 and (self.stiffness.sd == 0 or self.law.stiffness_power == 0)

    def exceeded(self, force: float, speeds: Array) -> Array:
        """P(F ≥ force) at each speed. The wider of the two variables is integrated exactly, and the other by nodes."""
        law = self.law
        if force > law.cap:
            return np.zeros_like(speeds)
        by_stiffness = law.stiffness_power * self.stiffness.sd / self.stiffness.mean
        with np.errstate(divide="ignore", over="ignore"):
            if by_stiffness <= law.mass_power * self.mass.sd / self.mass.mean:
                others, weights = nodes(self.stiffness, 33)
                needed = (force / law.uncapped(speeds[:, None], 1.0, others)) ** (1 / law.mass_power)
                return self.mass.sf(needed * _NEARLY_ONE) @ weights
            others, weights = nodes(self.mass, 33)
            needed = (force / law.uncapped(speeds[:, None], others, 1.0)) ** (1 / law.stiffness_power)
            return np.where(needed <= law.most_stiffness, self.stiffness.sf(needed * _NEARLY_ONE), 0) @ weights

    def moments(self, speed: Distribution) -> tuple[float, float]:
        """Mean and standard deviation of the force."""
        (u, by_u), (m, by_m), (k, by_k) = nodes(speed, 401), nodes(self.mass, 41), nodes(self.stiffness, 41)
        forces, weights = self.law(u[:, None, None], m[:, None], k), by_u[:, None, None] * by_m[:, None] * by_k
        mean = float(np.sum(weights * forces))
        return mean, float(np.sqrt(np.sum(weights * (forces - mean) ** 2)))


def speed_nodes(speed: Distribution, blows: Sequence[Blow]) -> tuple[Array, Array]:
    # Debris of one fixed mass makes the integrand a step, which needs a finer grid.
    return nodes(speed, 40_001 if any(blow.is_fixed for blow in blows) else 601)


def at_least_one(chances: ArrayLike, counts: ArrayLike) -> Array:
    """1 − Π(1 − q_i)^N_i over the last axis. A fractional count is a last piece that is there with that chance."""
    each, (part, whole) = np.clip(np.asarray(chances, float), 0, 1 - 1e-16), np.modf(np.asarray(counts, float))
    missed = whole * np.log1p(-each) + np.log1p(-each * part)
    return -np.expm1(np.sum(missed, axis=-1))


def event_probability(exceeded: Array, weights: Array, strikes: Array, counts: Array, shared: bool) -> float:
    """q: at least one strike above the force in one event. `exceeded` has a row per speed and a column per kind.

    `strikes` is (1 − r)·ψ of each kind. With `shared`, all pieces have the event's speed.
    """
    if shared:
        return float(weights @ at_least_one(exceeded * strikes, counts))
    return float(at_least_one(weights @ exceeded * strikes, counts))


def horizon_probability(rate: ArrayLike, years: ArrayLike) -> Array:
    """At least one Poisson event in the horizon."""
    return -np.expm1(-np.asarray(rate) * np.asarray(years))
