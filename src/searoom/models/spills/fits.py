"""The regressions of van de Wiel (2008), which stand in for structural simulations of collision and grounding.

Each predictor is an input passed through its distribution function. Energies are in kt·kn², as they were fitted.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betainc

from searoom.errors import InputError
from searoom.models.spills.coefficients import DESIGNS, POOLED, rows, tanker

Transform = Callable[[Any], Any]
POWERS = 5
DEEPEST_ROCK = 20.0
# No deeper rock was fitted, and the polynomials run away beyond it.
_DEPTH_CAP = 0.733


class Trapezoid(NamedTuple):
    """The generalized trapezoidal distribution of a residual, level between b and c."""

    a: float
    b: float
    c: float
    d: float
    n1: float
    n3: float

    def _parts(self) -> tuple[float, float, float]:
        left, right = (self.b - self.a) / self.n1, (self.d - self.c) / self.n3
        whole = left + self.c - self.b + right
        return whole, left / whole, right / whole

    def ppf(self, u: Any) -> Any:
        whole, left, right = self._parts()
        low = self.a + (self.b - self.a) * (u / left) ** (1 / self.n1)
        high = self.d - (self.d - self.c) * ((1 - u) / right) ** (1 / self.n3)
        return np.where(u < left, low, np.where(u > 1 - right, high, self.b + whole * (u - left)))

    def cdf(self, r: Any) -> Any:
        whole, left, right = self._parts()
        low = left * np.clip((r - self.a) / (self.b - self.a), 0, 1) ** self.n1
        high = right * (1 - np.clip((self.d - r) / (self.d - self.c), 0, 1) ** self.n3)
        return low + (np.clip(r, self.b, self.c) - self.b) / whole + high


class Extent(NamedTuple):
    """ln y = β0 + Σ β(i, p)·x_i^p + R, for y in metres."""

    intercept: float
    # A row for each predictor, a column for each power from 1.
    coefficients: np.ndarray
    residual: Trapezoid

    def log(self, predictors: Sequence[Any], draw: Any = None) -> Any:
        """`draw` is the residual's quantile; None leaves it out."""
        total = self.intercept if draw is None else self.intercept + self.residual.ppf(draw)
        for x, row in zip(predictors, self.coefficients, strict=False):
            if row.any():
                total = total + np.polynomial.polynomial.polyval(x, [0, *np.trim_zeros(row, "b")])
        # A fit need not have a term for every predictor.
        return np.broadcast_to(total, np.broadcast_shapes(*map(np.shape, [total, *predictors])))


@dataclass(frozen=True)
class Fit:
    name: str
    # Collision: of e_p, e_t, the distance from midships and the bow angle.
    # Grounding: of the energy and the rock's depth, apex angle, tip radius and offset.
    transforms: tuple[Transform, ...]
    length: Extent
    transverse: Extent
    # The log-odds of rupture: an intercept, then the slopes on ln y_l and ln y_t, or that on ln y_v.
    rupture: tuple[float, ...]
    # m (per knot) and n, which place a collision's damage about the point of impact.
    placement: tuple[float, float] = (0.0, 0.0)
    # A pooled fit has one more predictor, the size, which runs between the designs of this hull.
    pooled_hull: str | None = None

    def size(self, dimension: str, value: Any) -> Any:
        if self.pooled_hull is None:
            return 1.0
        return np.interp(value, [tanker(design)[dimension] for design in DESIGNS[self.pooled_hull]], [0.5, 1])


def weibull(shape: float, scale: float, energy: Any) -> Any:
    return -np.expm1(-((energy / scale) ** shape))


def _from_midships(distance: Any) -> Any:
    # Tabulated, because the incomplete beta function would take half the time of a scenario.
    grid = np.linspace(0, 0.5, 1001)
    return np.interp(distance, grid, betainc(1.25, 1.45, 0.5 + grid) - betainc(1.25, 1.45, 0.5 - grid))


def _bow(half_angle_deg: Any) -> Any:
    return np.where(half_angle_deg <= 17 + 1e-9, 0.2440, np.where(half_angle_deg <= 20 + 1e-9, 0.7763, 1.0))


def _grounding_energy(masses_kt: Sequence[float], energy: Any) -> Any:
    knots, chances = [0, 5, 8, 15, 16, 20], [0, 0.25, 0.70, 0.78, 0.98, 1]
    return sum(np.interp(np.sqrt(2 * energy / mass), knots, chances) for mass in masses_kt) / len(masses_kt)


def _rock_depth(depth: Any) -> Any:
    return np.minimum((depth / DEEPEST_ROCK) ** 2, _DEPTH_CAP)


def _power(a: float, mode: float, b: float, alpha: float, n: float, x: Any) -> Any:
    """The generalized power distribution, peaked at its mode: eq. B.5 as printed dips there."""
    y, middle = np.clip((x - a) / (b - a), 0, 1), (mode - a) / (b - a)
    side = np.where(y <= middle, -middle, 1 - middle)
    u = (y - middle) / side
    return middle + side * (alpha * u + (1 - alpha) * u**n)


def _extent(accident: str, name: str, response: str) -> Extent:
    where = {"accident": accident, "model": name, "response": response}
    terms = rows("damage_coefficients", **where)
    if terms.empty:
        raise InputError(f"the published grounding length of {name} is misprinted beyond repair. Use the pooled fit")
    matrix = np.zeros((terms["predictor_index"].max() + 1, POWERS + 1))
    matrix[terms["predictor_index"], terms["power"]] = terms["coefficient"]
    return Extent(matrix[0, 0], matrix[1:, 1:], Trapezoid(*rows("damage_residuals", **where).iloc[0, 3:]))


def rupture_coefficients(accident: str, name: str) -> tuple[float, ...]:
    slopes = ["beta_ln_length_m", "beta_ln_transverse_m"] if accident == "collision" else ["beta_ln_elevation_m"]
    return tuple(rows("rupture", accident=accident, model=name).iloc[0][["beta_0", *slopes]])


@cache
def published(accident: str, name: str) -> Fit:
    """`accident` is collision or grounding; `name` is SH40, SH150, SHCOM, DH40, DH150 or DHCOM."""
    hull = next((hull for hull, pooled in POOLED.items() if pooled == name), None)
    extents = _extent(accident, name, "ln_length_m"), _extent(accident, name, "ln_transverse_m")
    rupture = rupture_coefficients(accident, name)
    if accident == "collision":
        energies = [partial(weibull, *pair) for pair in rows("energy_weibull", model=name).iloc[:, 2:].to_numpy()]
        m, n = rows("damage_location", model=name).iloc[0, 1:]
        return Fit(name, (*energies, _from_midships, _bow), *extents, rupture, (m, n), hull)
    masses = [tanker(design)["grounding_displacement_t"] / 1000 for design in (DESIGNS[hull] if hull else [name])]
    apex, tip = partial(_power, 15, 19.557, 50, 1.186, 4.018), partial(_power, 0, 5, 10, 1.507, 2.379)
    transforms = (partial(_grounding_energy, masses), _rock_depth, apex, tip, np.asarray)
    return Fit(name, transforms, *extents, rupture, pooled_hull=hull)
