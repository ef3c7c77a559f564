"""Design points: FORM by the improved HL-RF search (Zhang and Der Kiureghian 1995), and SORM (Breitung 1984)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from searoom.stats.distributions import Array
from searoom.stats.reliability.problem import Problem

_GRADIENT_STEP, _HESSIAN_STEP = 1e-5, 2e-3
_MOST_STEPS, _MOST_STARTS = 200, 16
_STEP_LENGTHS = 0.5 ** np.arange(16)
# A point this much less likely than the nearest adds nothing.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class DesignPoint:
    # In standard normal space: u = beta × alpha, where alpha is the unit normal that points into failure.
    u: Array
    alpha: Array
    beta: float
    values: dict[str, float]
    # Shares that sum to 1. Unlike alpha², they do not depend on the order of correlated variables.
    importance: dict[str, float]

    @property
    def probability(self) -> float:
        return float(special.ndtr(-self.beta))


def design_point(problem: Problem, u: Array, alpha: Array) -> DesignPoint:
    # The direction in the space of correlated scores: the vector γ of Der Kiureghian (2005).
    shares = np.linalg.solve(problem.joint.cholesky.T, alpha) ** 2
    importance = dict(zip(problem.joint.names, (shares / shares.sum()).tolist(), strict=True))
    return DesignPoint(u, alpha, float(alpha @ u), problem.values_at(u), importance)


def margin_and_gradient(problem: Problem, u: Array) -> tuple[float, Array]:
    size = len(u)
    offsets = _GRADIENT_STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
    margins = problem.margin(u[:, None] + offsets, strict=False)
    with np.errstate(invalid="ignore"):
        return float(margins[0]), (margins[1 : size + 1] - margins[size + 1 :]) / (2 * _GRADIENT_STEP)


def form(problem: Problem, start: Array | None = None) -> DesignPoint | None:
    """The design point reached from one start, the medians by default; None if the search fails."""
    u = np.zeros(problem.dimensions) if start is None else start
    for _ in range(_MOST_STEPS):
        margin, gradient = margin_and_gradient(problem, u)
        slope = np.linalg.norm(gradient)
        if not (np.isfinite(margin) and 0 < slope < np.inf):
            return None
        alpha = -gradient / slope
        target = (alpha @ u + margin / slope) * alpha
        # The error of beta is of the second order in the sideways error.
        if abs(margin) / slope < 1e-6 and np.linalg.norm(target - u) < 1e-4:
            return _confirmed(problem, target, alpha)
        penalty = 2 * max(np.linalg.norm(u), np.linalg.norm(target)) / slope
        trials = u[:, None] + np.outer(target - u, _STEP_LENGTHS) * min(1.0, 10 / float(np.linalg.norm(target - u)))
        merit = (trials**2).sum(axis=0) / 2 + penalty * np.abs(problem.margin(trials, strict=False))
        if not (merit < u @ u / 2 + penalty * abs(margin)).any():
            return _confirmed(problem, target, alpha) if np.linalg.norm(target - u) < 1e-2 else None
        u = trials[:, np.nanargmin(merit)]
    return None


def _confirmed(problem: Problem, u: Array, alpha: Array) -> DesignPoint | None:
    """A jump in g looks like a steep slope and can stop the search anywhere, so g must truly change sign here."""
    before, after = problem.margin(u[:, None] + np.outer(alpha, [-0.01, 0.01]), strict=False)
    return design_point(problem, u, alpha) if before > 0 >= after else None


def design_points(problem: Problem) -> list[DesignPoint]:
    """Every design point that matters and can be found, nearest first. The answer is the same on every call.

    A search starts from the medians, and from each far-flung failed point that no design point yet accounts for.
    """
    size = problem.dimensions
    probes = np.random.default_rng(0).standard_normal((size, 2000)) * np.geomspace(1, 6, 2000)
    side = -1 if problem.margin(np.zeros((size, 1)), strict=False)[0] < 0 else 1
    margins = side * problem.margin(probes, strict=False)
    starts = probes[:, margins <= 0] if (margins <= 0).any() else probes[:, np.argsort(margins)[:4]]
    starts = starts[:, np.argsort(np.linalg.norm(starts, axis=0))]
    found: list[DesignPoint] = []
    start = np.zeros(size)
    for _ in range(_MOST_STARTS):
        point = form(problem, start)
        if point and side * point.beta > -1e-6 and all(np.linalg.norm(point.u - other.u) > 0.1 for other in found):
            found.append(point)
            starts = starts[:, side * (point.alpha @ starts - point.beta) < -1e-6]
        starts = starts[:, start @ starts <= 0.9 * np.linalg.norm(start) * np.linalg.norm(starts, axis=0)]
        if not starts.size:
            break
        start = starts[:, 0]
    found.sort(key=lambda point: round(abs(point.beta), 5))
    if side < 0:
        return found[:1]
    return [point for point in found if point.probability >= _NEGLIGIBLE * found[0].probability]


def curvatures(problem: Problem, point: DesignPoint) -> Array:
    """The principal curvatures of g = 0, positive where it bends into the failed side."""
    tangents = np.linalg.svd(point.alpha[None, :])[2][1:].T
    size = tangents.shape[1]
    rows, columns = np.triu_indices(size)
    first, second = _HESSIAN_STEP * tangents[:, rows], _HESSIAN_STEP * tangents[:, columns]
    corners = [
        problem.margin(point.u[:, None] + offset, strict=False)
        for offset in (first + second, first - second, second - first, -first - second)
    ]
    hessian = np.zeros((size, size))
    hessian[columns, rows] = (corners[0] - corners[1] - corners[2] + corners[3]) / (4 * _HESSIAN_STEP**2)
    if not np.isfinite(hessian).all():
        return np.full(size, np.nan)
    return np.linalg.eigvalsh(hessian) / np.linalg.norm(margin_and_gradient(problem, point.u)[1])


def breitung(beta: float, curvature: Array) -> float | None:
    """None where the formula does not hold: it needs every 1 + βκ above 0."""
    factors = 1 + beta * curvature
    if not (factors > 1e-3).all():
        return None
    far_side = float(special.ndtr(-abs(beta)) / np.sqrt(factors.prod()))
    if far_side > 1:
        return None
    return far_side if beta >= 0 else 1 - far_side
