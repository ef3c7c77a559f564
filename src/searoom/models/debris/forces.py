"""The force of a blow from floating debris, by the seven formulas that Brown (2021, table 6.1) lists."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array


@dataclass(frozen=True)
class ForceLaw:
    """F = min(cap, C·u^a·m^b·k^c), with k no greater than `most_stiffness`. Every formula has this form."""

    coefficient: float = 1.0
    speed_power: float = 1.0
    mass_power: float = 0.5
    stiffness_power: float = 0.5
    cap: float = math.inf
    most_stiffness: float = math.inf

    def uncapped(self, speed: ArrayLike, mass: ArrayLike, stiffness: ArrayLike) -> Array:
        inertia = np.power(mass, self.mass_power) * np.minimum(stiffness, self.most_stiffness) ** self.stiffness_power
        return self.coefficient * np.power(speed, self.speed_power) * inertia

    def __call__(self, speed: ArrayLike, mass: ArrayLike, stiffness: ArrayLike) -> Array:
        return np.minimum(self.uncapped(speed, mass, stiffness), self.cap)


def contact_stiffness() -> ForceLaw:
    """u·√(k·m) (Haehnel and Daly 2004)."""
    return ForceLaw()


def impulse_momentum(stopping_time: float, coefficients: float = 1.0) -> ForceLaw:
    """π·m·u/(2Δt). ASCE 7-16's flood load is this times its coefficients."""
    return ForceLaw(coefficients * math.pi / (2 * stopping_time), mass_power=1, stiffness_power=0)


def work_energy(stopping_distance: float) -> ForceLaw:
    """m·u²/S."""
    return ForceLaw(1 / stopping_distance, speed_power=2, mass_power=1, stiffness_power=0)


def fema_2008(added_mass_factor: float) -> ForceLaw:
    """C_m·u·√(k·m) (FEMA P-646, 2008)."""
    return ForceLaw(added_mass_factor)


def fema_2012(added_mass: float) -> ForceLaw:
    """1.3·u·√(k·m·(1 + c)) (FEMA P-646, 2012)."""
    return ForceLaw(1.3 * math.sqrt(1 + added_mass))


def asce_tsunami(importance: float, orientation: float, nominal_cap: float, member_stiffness: float) -> ForceLaw:
    """I_tsu·C_o·F_ni, where F_ni = u·√(k·m) may be capped and k is the lesser of the debris's and the member's."""
    factor = importance * orientation
    return ForceLaw(factor, cap=factor * nominal_cap, most_stiffness=member_stiffness)


def drag(density: float, speed: ArrayLike, coefficient: float, area: ArrayLike) -> Array:
    """½·ρ·v²·C_D·A (Brown 2021, eq. 6.29)."""
    return 0.5 * density * np.square(speed) * coefficient * np.asarray(area)


def floating_draught(mass: ArrayLike, density: float, plan_area: float) -> Array:
    return np.asarray(mass, float) / (density * plan_area)
