"""The MMG standard model of surge, sway and yaw (Yasukawa and Yoshimura 2015), for a batch of runs at once.

x runs along the track and y to starboard; headings are clockwise from x. u and v are through the water.
"""

import math
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.models.manoeuvring.ships import Ship

X, Y, HEADING, SURGE, SWAY, YAW = range(6)
AIR_DENSITY = 1.224
# The polynomials diverge as the ship slows or turns broadside, so over these angles they give way to cross-flow drag.
_BLEND_FROM, _BLEND_OVER = math.radians(35), math.radians(20)
_STRIPS = (np.arange(20)[:, None] + 0.5) / 20 - 0.5


@dataclass(frozen=True)
class Weather:
    """Velocities along x and y, as x + iy: one for all runs, or one each. With no wind there are no air forces."""

    current: Any = 0j
    wind: Any = None


@dataclass(frozen=True)
class Engine:
    # Revolutions a second. A stopped propeller gives neither thrust nor slipstream.
    speed: Any
    # If given, this force replaces the propeller's, and the rudder gives none: a crash stop.
    thrust: Any = None


class Dynamics:
    def __init__(self, ship: Ship, weather: Weather) -> None:
        self.ship, self.weather, self.c = ship, weather, SimpleNamespace(**ship.coefficients)
        self.pressure = 0.5 * ship.density * ship.length * ship.draught
        mass, added = ship.density * ship.volume, self.pressure * ship.length
        self.surge_mass, self.sway_mass = mass + self.c.mx * added, mass + self.c.my * added
        self.moment = mass * ship.gravity_centre
        self.inertia = mass * ((ship.length / 4) ** 2 + ship.gravity_centre**2) + self.c.Jz * added * ship.length**2

    def propeller(self, surge: Array, drift: Array, revolutions: Any) -> tuple[Array, Array]:
        """Inflow u_P, and K_T·(n·D)², which stays finite when n is zero."""
        c, tip = self.c, revolutions * self.ship.propeller_diameter
        wake = 1 + (1 - np.exp(-c.C1 * np.abs(drift))) * np.where(drift > 0, c.C2_pos - 1, c.C2_neg - 1)
        inflow = surge * (1 - c.w0) * wake
        return inflow, (c.k0 * tip * tip + inflow * (c.k1 * tip + c.k2 * inflow)) * (tip > 0)

    def thrust(self, loading: Array) -> Array:
        return (1 - self.c.tP) * self.ship.density * self.ship.propeller_diameter**2 * loading

    def _hull(self, speed: Array, v: Array, r: Array) -> tuple[Array, Array, Array]:
        c, q, vv, rr = self.c, self.pressure * speed * speed, v * v, r * r
        surge = vv * (c.Xvv + c.Xvvvv * vv) + c.Xvr * v * r + c.Xrr * rr - c.R0
        sway = v * (c.Yv + c.Yvvv * vv + c.Yvrr * rr) + r * (c.Yr + c.Yvvr * vv + c.Yrrr * rr)
        yaw = v * (c.Nv + c.Nvvv * vv + c.Nvrr * rr) + r * (c.Nr + c.Nvvr * vv + c.Nrrr * rr)
        return q * surge, q * sway, q * yaw * self.ship.length

    def _rudder(
        self, angle: Array, speed: Array, drift: Array, inflow: Array, loading: Array
    ) -> tuple[Array, Array, Array]:
        c, ship = self.c, self.ship
        washed, square = min(ship.propeller_diameter / ship.rudder_span, 1), inflow * inflow
        jet = inflow + c.kappa * (np.sqrt(np.maximum(square + 8 / math.pi * loading, 0)) - inflow) * (loading != 0)
        along = c.epsilon * np.sqrt(washed * jet * jet + (1 - washed) * square)
        across = speed * drift * np.where(drift > 0, c.gammaR_pos, c.gammaR_neg)
        sin, cos = np.sin(angle), np.cos(angle)
        # U_R²·sin(δ − α), without the arc tangent.
        lift = np.sqrt(along * along + across * across) * (sin * along - cos * across)
        normal = 0.5 * ship.density * ship.rudder_area * c.f_alpha * lift
        side = normal * cos
        return (c.tR - 1) * normal * sin, -(1 + c.aH) * side, -(c.xR + c.aH * c.xH) * ship.length * side

    def _cross_flow(self, u: Array, v: Array, r: Array) -> tuple[Array, Array, Array]:
        places = _STRIPS * self.ship.length
        flow = v + places * r
        drag = -self.pressure * self.ship.cross_flow_drag * flow * np.abs(flow)
        munk = (self.sway_mass - self.surge_mass) * u * v
        return -self.pressure * self.c.R0 * u * np.abs(u), drag.mean(axis=0), (places * drag).mean(axis=0) - munk

    def _air(self, relative: Any) -> tuple[Array, Array, Array]:
        """`relative` is the ship's velocity less the air's, in the ship's axes (Blendermann 1994)."""
        ship, (side, head, stern, cross) = self.ship, self.ship.wind
        angle = np.arctan2(np.abs(relative.imag), relative.real)
        along = np.where(relative.real >= 0, head, stern) * ship.front_area
        shape = 1 - 0.5 * cross * (1 - along / (side * ship.side_area)) * np.sin(2 * angle) ** 2
        pressure = 0.5 * AIR_DENSITY * np.abs(relative) / shape
        sway = -pressure * ship.side_area * side * relative.imag
        return (
            -pressure * along * relative.real,
            sway,
            sway * (ship.side_area_centre - 0.18 * ship.length * (angle - math.pi / 2)),
        )

    def rates(self, state: Array, rudder: Array, engine: Engine) -> Array:
        """The time derivative of each row of `state`, which has a column per run."""
        c, length, (u, v, r) = self.c, self.ship.length, state[SURGE : YAW + 1]
        speed, sweep = np.sqrt(u * u + v * v), length * r
        blend = np.clip((np.arctan2(np.sqrt(v * v + 0.25 * sweep * sweep), u) - _BLEND_FROM) / _BLEND_OVER, 0, 1)
        per_speed = (blend < 1) / np.maximum(speed, 1e-12)
        drift, turning = np.arctan2(-v, u), sweep * per_speed
        inflow, loading = self.propeller(u, drift - c.xP * turning, engine.speed)
        forces = list(self._hull(speed, v * per_speed, turning))
        if engine.thrust is None:
            for total, part in zip(
                forces, self._rudder(rudder, speed, drift - c.lR * turning, inflow, loading), strict=True
            ):
                total += part
        if (slow := np.flatnonzero(blend)).size:
            for total, part in zip(forces, self._cross_flow(u[slow], v[slow], r[slow]), strict=True):
                total[slow] += blend[slow] * (part - total[slow])
        forces[0] += self.thrust(loading) if engine.thrust is None else engine.thrust
        sin, cos, current = np.sin(state[HEADING]), np.cos(state[HEADING]), self.weather.current
        rates = np.empty((6, len(u)))
        rates[X], rates[Y], rates[HEADING] = u * cos - v * sin + current.real, u * sin + v * cos + current.imag, r
        if self.weather.wind is not None:
            relative = (rates[X] + 1j * rates[Y] - self.weather.wind) * (cos - 1j * sin)
            for total, part in zip(forces, self._air(relative), strict=True):
                total += part
        carried = u * r
        sway, yaw = forces[1] - self.surge_mass * carried, forces[2] - self.moment * carried
        determinant = self.sway_mass * self.inertia - self.moment**2
        rates[SURGE] = (forces[0] + r * (self.sway_mass * v + self.moment * r)) / self.surge_mass
        rates[SWAY] = sway * (self.inertia / determinant) - yaw * (self.moment / determinant)
        rates[YAW] = yaw * (self.sway_mass / determinant) - sway * (self.moment / determinant)
        return rates
