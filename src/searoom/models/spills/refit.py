"""The steps by which van de Wiel (2008) fitted his models, for a table of one's own simulations."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special

from searoom.errors import InputError
from searoom.models.spills.fits import POWERS, Extent, Fit, Transform, Trapezoid, weibull
from searoom.stats.fitting import fit as fit_distribution

# A predictor, counted from 0, and a power.
Term = tuple[int, int]
_ENTER_AND_LEAVE = 0.15
_MOST_KNOTS = 201


def fit_transform(values: np.ndarray, is_energy: bool) -> dict[str, Any]:
    """A Weibull for an energy, else the empirical distribution function, as JSON can hold it."""
    if is_energy and len(np.unique(values[values > 0])) > POWERS:
        parameters = fit_distribution(values[values > 0], "weibull").parameters
        return {"shape": parameters["shape"], "scale": parameters["scale"]}
    knots = np.unique(values)
    if len(knots) > _MOST_KNOTS:
        knots = np.unique(np.quantile(values, np.linspace(0, 1, _MOST_KNOTS)))
    return {"x": knots.tolist(), "p": (np.searchsorted(np.sort(values), knots, "right") / len(values)).tolist()}


def transform(stored: dict[str, Any]) -> Transform:
    if "shape" in stored:
        return partial(weibull, stored["shape"], stored["scale"])
    return partial(np.interp, xp=stored["x"], fp=stored["p"])


def candidate_terms(predictors: Sequence[np.ndarray]) -> list[Term]:
    return [(i, p) for i, x in enumerate(predictors) for p in range(1, min(POWERS, len(np.unique(x)) - 1) + 1)]


def _design(predictors: Sequence[np.ndarray], terms: Sequence[Term]) -> np.ndarray:
    return np.column_stack([np.ones(len(predictors[0])), *(predictors[i] ** power for i, power in terms)])


def select_terms(predictors: Sequence[np.ndarray], response: np.ndarray) -> list[Term]:
    """Stepwise selection; then the fewest of those terms with N < Cp < 2N, or else those with the least Cp."""
    terms, count = candidate_terms(predictors), len(response)
    # After a QR step every subset is a problem of a few dozen rows.
    small: Any = np.linalg.qr(np.column_stack([_design(predictors, terms), response]), mode="r")

    def error(subset: Sequence[int]) -> float:
        columns = small[:, [0, *(index + 1 for index in subset)]]
        left = small[:, -1] - columns @ np.linalg.lstsq(columns, small[:, -1])[0]
        return max(float(left @ left), 1e-20 * count)

    def p_value(without: Sequence[int], with_it: Sequence[int]) -> float:
        freedom = count - len(with_it) - 1
        return float(special.fdtrc(1, freedom, max(error(without) / error(with_it) - 1, 0) * freedom))

    def less_one(subset: list[int]) -> list[int]:
        return min(([each for each in subset if each != out] for out in subset), key=error)

    chosen: list[int] = []
    for _ in range(4 * len(terms)):
        wider = min(([*chosen, new] for new in range(len(terms)) if new not in chosen), key=error, default=None)
        if chosen and p_value(narrower := less_one(chosen), chosen) > _ENTER_AND_LEAVE:
            chosen = narrower
        elif wider and p_value(chosen, wider) < _ENTER_AND_LEAVE:
            chosen = wider
        else:
            break
    nested = [chosen]
    while nested[0]:
        nested.insert(0, less_one(nested[0]))
    variance = error(range(len(terms))) / (count - len(terms) - 1)
    scores = [error(subset) / variance - count + 2 * (len(subset) + 1) for subset in nested]
    fitting = (size for size, cp in enumerate(scores) if size + 1 < cp < 2 * (size + 1))
    return [terms[index] for index in sorted(nested[next(fitting, int(np.argmin(scores)))])]


def fit_residuals(residuals: np.ndarray, upper: float) -> Trapezoid:
    """Least squares on the distribution function, between 2·min − max and `upper`."""
    levels = (np.arange(400) + 0.5) / 400
    values, spread = np.quantile(residuals, levels), max(float(residuals.std()), 1e-6)
    a, d = min(2 * residuals.min() - residuals.max(), -6 * spread), max(upper, residuals.max() + spread)

    def shape(free: np.ndarray) -> Trapezoid:
        b = a + (d - a) * special.expit(free[0])
        return Trapezoid(*map(float, (a, b, b + (d - b) * special.expit(free[1]), d, *np.exp(free[2:]))))

    b = -spread / 4
    start = np.array(
        [
            special.logit((b - a) / (d - a)),
            special.logit(spread / 2 / (d - b)),
            *np.log([-2 * a / spread, 2 * d / spread]),
        ]
    )
    return shape(optimize.least_squares(lambda free: shape(free).cdf(values) - levels, start, bounds=(-30, 30)).x)


def fit_extent(predictors: Sequence[np.ndarray], logs: np.ndarray, most: float, terms: Sequence[Term] | None) -> Extent:
    """`most` is the ship's length or breadth. Without `terms`, they are selected."""
    terms = select_terms(predictors, logs) if terms is None else terms
    design = _design(predictors, terms)
    solution, _, rank, _ = np.linalg.lstsq(design, logs)
    if rank < design.shape[1]:
        raise InputError("the scenarios cannot tell these terms apart: an input takes too few values for its powers")
    coefficients = np.zeros((len(predictors), POWERS))
    for (index, power), value in zip(terms, solution[1:], strict=True):
        coefficients[index, power - 1] = value
    return Extent(float(solution[0]), coefficients, fit_residuals(logs - design @ solution, float(np.log(most))))


def fit_placement(matched: Callable[[float, float], float]) -> tuple[float, float, float]:
    """m, n and the share of outflows that they match, by ever finer grids: the share is a step function."""
    m, n, reach = 0.1, 6.0, np.array([0.3, 6.0])
    for _ in range(4):
        steps = sorted(np.linspace(-1, 1, 9), key=abs)
        grid = [(m + i * reach[0], max(n + j * reach[1], 0.0)) for i in steps for j in steps]
        (m, n), reach = max(grid, key=lambda pair: matched(*pair)), reach / 3
    return float(m), float(n), matched(m, n)


def restore(stored: dict[str, Any]) -> Fit:
    length, transverse = (
        Extent(intercept, np.array(coefficients), Trapezoid(*residual))
        for intercept, coefficients, residual in stored["extents"]
    )
    transforms, (m, n) = tuple(map(transform, stored["transforms"])), stored["placement"]
    return Fit("the study's own", transforms, length, transverse, tuple(stored["rupture"]), (m, n))
