"""Series and parallel systems of normal margins, and the first-order solution of a system of limit states."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.stats.distributions import Array, normal_grid
from searoom.stats.reliability.form import (
    DesignPoint,
    breitung,
    curvatures,
    design_point,
    design_points,
    margin_and_gradient,
)
from searoom.stats.reliability.problem import Problem
from searoom.stats.sampling import normal_points

_POINTS = 2**14


def _given_common_part(betas: ArrayLike, correlation: float) -> tuple[Array, Array]:
    scores, weights = normal_grid(3201)
    margins = np.asarray(betas, dtype=float)[..., None] - math.sqrt(correlation) * scores
    return margins / math.sqrt(max(1 - correlation, 1e-12)), weights


def equicorrelated_series(betas: ArrayLike, correlation: float) -> Array:
    """The chance that any margin fails, for a common correlation from 0 to 1. Margins run along the last axis."""
    scores, weights = _given_common_part(betas, correlation)
    return (-np.expm1(special.log_ndtr(scores).sum(axis=-2)) * weights).sum(axis=-1)


def equicorrelated_parallel(betas: ArrayLike, correlation: float) -> Array:
    """The chance that all fail."""
    scores, weights = _given_common_part(betas, correlation)
    return (special.ndtr(-scores).prod(axis=-2) * weights).sum(axis=-1)


def _all_exceed(betas: Array, correlation: Array) -> float:
    """By the conditioning of Genz (1992), which stays accurate relative to a tiny answer; scipy's aims at absolute."""
    size = len(betas)
    factor = np.linalg.cholesky(correlation + 1e-10 * np.eye(size))
    shares = special.ndtr(normal_points("sobol", size, _POINTS, np.random.default_rng(0)))
    scores, chance = np.zeros((size, _POINTS)), np.ones(_POINTS)
    for row in range(size):
        beyond = special.ndtr(((factor[row, :row, None] * scores[:row]).sum(axis=0) - betas[row]) / factor[row, row])
        chance *= beyond
        scores[row] = -special.ndtri(np.maximum(shares[row] * beyond, 1e-300))
    return float(chance.mean())


def parallel_probability(betas: ArrayLike, correlation: ArrayLike) -> float:
    """The chance that all normal margins fail, for any correlation matrix."""
    order = np.argsort(-np.asarray(betas))
    return _all_exceed(np.asarray(betas)[order], np.asarray(correlation)[np.ix_(order, order)])


def series_probability(betas: ArrayLike, correlation: ArrayLike) -> float:
    """The chance that any fails: the sum of the chances that each fails while no weaker one does."""
    betas, correlation = np.asarray(betas, dtype=float), np.asarray(correlation)
    order = np.argsort(betas)
    total = 0.0
    for rank, index in enumerate(order):
        members, signs = np.append(index, order[:rank]), np.append(1.0, -np.ones(rank))
        total += _all_exceed(signs * betas[members], np.outer(signs, signs) * correlation[np.ix_(members, members)])
    return min(total, 1.0)


def _linearised(points: list[DesignPoint]) -> tuple[Array, Array]:
    alphas = np.array([point.alpha for point in points])
    return np.array([point.beta for point in points]), alphas @ alphas.T


@dataclass(frozen=True)
class FirstOrder:
    # Where to centre importance sampling, nearest first.
    points: list[DesignPoint]
    # Of all the linearised failure regions together. None if a search failed.
    probability: float | None
    components: dict[str, list[DesignPoint]]


def first_order(problem: Problem) -> FirstOrder:
    parts = {name: problem.component(name) for name in problem.limit_states}
    components = {name: design_points(part) for name, part in parts.items()}
    if problem.system == "parallel" and len(parts) > 1:
        points, probability = _corner(problem, list(parts.values()), components)
    else:
        points = sorted((point for found in components.values() for point in found), key=lambda p: round(p.beta, 5))
        probability = None
        if all(components.values()):
            probability = points[0].probability if len(points) == 1 else series_probability(*_linearised(points))
    problem.evaluations += sum(part.evaluations for part in parts.values())
    return FirstOrder(points, probability, components)


def second_order_series(problem: Problem, linear: FirstOrder) -> float | None:
    """A series system with each β replaced by that of its Breitung probability; None where that does not hold."""
    points, chances = [], []
    for name, found in linear.components.items():
        part = problem.component(name)
        points += found
        chances += [breitung(point.beta, curvatures(part, point)) for point in found]
        problem.evaluations += part.evaluations
    if None in chances:
        return None
    return series_probability(-special.ndtri(np.clip(np.array(chances), 1e-300, 1 - 1e-16)), _linearised(points)[1])


def _corner(
    problem: Problem, parts: list[Problem], components: dict[str, list[DesignPoint]]
) -> tuple[list[DesignPoint], float | None]:
    """The nearest point at which all limit states fail. Each is linearised there."""
    from scipy.optimize import minimize

    if not all(components.values()):
        return [], None
    own = [found[0] for found in components.values()]
    slopes = np.array(
        [np.linalg.norm(margin_and_gradient(*pair)[1]) for pair in zip(parts, (p.u for p in own), strict=True)]
    )

    def linear(u: Array) -> tuple[Array, Array]:
        margins, gradients = zip(*(margin_and_gradient(part, u) for part in parts), strict=True)
        return np.array(margins) / slopes, np.array(gradients) / slopes[:, None]

    failed = {"type": "ineq", "fun": lambda u: -linear(u)[0], "jac": lambda u: -linear(u)[1]}
    starts = [np.mean([point.u for point in own], axis=0), *(point.u for point in own)]
    searches = [
        minimize(lambda u: (u @ u / 2, u), start, jac=True, method="SLSQP", constraints=failed, tol=1e-9)
        for start in starts
    ]
    if not (ends := [search.x for search in searches if search.success]):
        return [], None
    u = min(ends, key=lambda end: end @ end)
    if np.linalg.norm(u) < 1e-4:
        return [max(own, key=lambda point: point.beta)], parallel_probability(*_linearised(own))
    margins, gradients = linear(u)
    lengths = np.linalg.norm(gradients, axis=1)
    alphas = -gradients[lengths > 0] / lengths[lengths > 0, None]
    betas = alphas @ u + margins[lengths > 0] / lengths[lengths > 0]
    return [design_point(problem, u, u / np.linalg.norm(u))], parallel_probability(betas, alphas @ alphas.T)
