"""A concrete column struck by a floating container (Gonzalez Duenas, Bernier and Padgett 2019)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.constants import GRAVITY
from searoom.models.debris.forces import contact_stiffness, floating_draught

# Their eq. 4: the intercept, then per metre of surge, per kg, per m/s and per step of the configuration's code.
PUBLISHED_LOGITS = {
    "P1": (1.78, -0.07, 0.00013, 0.085, 0.012),
    "P2": (-2.10, 0.10, 0.000035, 0.23, 0.057),
    "P3": (-12.56, -0.10, 0.00012, 0.70, 0.23),
}
PUBLISHED_LEVELS = {
    "P1": "minor spalling and yield of the bars",
    "P2": "major cracking, with exposed or buckled bars",
    "P3": "loss of axial capacity",
}
PUBLISHED_RANGES = {"surge": (5.0, 6.0), "mass": (2100.0, 30400.0), "speed": (5.11, 7.59), "configuration": (1, 3)}


def speed_bounds(surge: ArrayLike) -> tuple[Array, Array]:
    """FEMA's bounds on the flow in a coastal flood: S/(1 s) and √(g·S). They cross at S = 9.81 m."""
    surge = np.asarray(surge, float)
    return surge, np.sqrt(GRAVITY * surge)


def concrete_modulus(strength: ArrayLike) -> Array:
    """4700·√f_c in MPa (ACI 318), here in Pa."""
    return 4700e6 * np.sqrt(np.asarray(strength, float) / 1e6)


def static_shear_strength(diameter: float, strength: float, axial: float, hoop_force: float, spacing: float) -> float:
    """V_n of a circular section with at least minimum hoops (ACI 318-19). `hoop_force` is one bar's area × yield."""
    root = min(math.sqrt(strength / 1e6), 8.3) * 1e6
    from_axial = min(axial / (6 * math.pi * diameter**2 / 4), 0.05 * strength)
    web = 0.8 * diameter**2
    concrete = min(0.17 * root + from_axial, 0.42 * root) * web
    return concrete + min(2 * hoop_force * 0.8 * diameter / spacing, 0.66 * root * web)


@dataclass(frozen=True)
class Impact:
    contact_height: Array
    column_stiffness: Array
    stiffness: Array
    acting_mass: Array
    force: Array
    base_share: Array
    base_shear: Array


@dataclass(frozen=True)
class ElasticColumn:
    """A stand-in for a finite-element run: fixed at its base, without inertia, and struck at the container's floor."""

    diameter: float
    length: float
    top: Literal["fixed", "pinned", "free"]
    debris_stiffness: float
    tare: float
    plan_area: float
    water_density: float
    cargo_share: float = 1.0
    dynamic_factor: float = 1.0
    force_cap: float = math.inf

    def strike(
        self, surge: ArrayLike, mass: ArrayLike, speed: ArrayLike, strength: ArrayLike, factor: ArrayLike
    ) -> Impact:
        """`factor` is that of the impact configuration. The contact must lie between the base and the top."""
        a = np.asarray(surge) - floating_draught(mass, self.water_density, self.plan_area)
        span, rigidity = self.length, 3 * concrete_modulus(strength) * math.pi * self.diameter**4 / 64
        b = span - a
        if self.top == "fixed":
            lateral, share = rigidity * span**3 / (a * b) ** 3, b**2 * (3 * a + b) / span**3
        elif self.top == "pinned":
            lateral = 4 * rigidity * span**3 / (a**3 * b**2 * (3 * span + b))
            share = 1 - a**2 * (3 * span - a) / (2 * span**3)
        else:
            lateral, share = rigidity / a**3, np.ones_like(a)
        stiffness = 1 / (1 / self.debris_stiffness + 1 / lateral)
        acting = self.tare + self.cargo_share * (np.asarray(mass) - self.tare)
        force = np.minimum(np.asarray(factor) * contact_stiffness()(speed, acting, stiffness), self.force_cap)
        return Impact(a, lateral, stiffness, acting, force, share, self.dynamic_factor * share * force)
