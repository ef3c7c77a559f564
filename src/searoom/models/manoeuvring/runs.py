"""Trimmed starts, the four emergencies and the standard trials, by fourth-order Runge-Kutta."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from searoom.arrays import Array
from searoom.models.manoeuvring.mmg import HEADING, SURGE, SWAY, YAW, Dynamics, Engine, Weather, X, Y
from searoom.models.manoeuvring.ships import Ship

HARD_OVER = math.radians(35)
# Steps in the time that the ship takes to run its own length.
STEPS_PER_LENGTH = 25
_NEWTON_STEPS = 30

# The state, and the length of the step ahead, to the rudder order.
Helm = Callable[[Array, float], Array]


@dataclass(frozen=True)
class Start:
    state: Array
    rudder: Array
    revolutions: Array
    # Over the ground, along the track.
    speed: Array
    # False where no rudder angle holds the ship on its track.
    steady: NDArray[np.bool_]


@dataclass(frozen=True)
class Tracks:
    time: Array
    # By time, row of the state, and run.
    states: Array
    rudder: Array

    def speed(self) -> Array:
        """Over the ground."""
        return np.hypot(*(np.gradient(self.states[:, axis], self.time, axis=0) for axis in (X, Y)))


def _balancing_revolutions(dynamics: Dynamics, surge: Array) -> Array:
    c, inflow = dynamics.c, surge * (1 - dynamics.c.w0)
    needed = dynamics.pressure * c.R0 * surge**2 / dynamics.thrust(np.ones(1))
    root = np.sqrt((c.k1 * inflow) ** 2 - 4 * c.k0 * (c.k2 * inflow**2 - needed))
    return (root - c.k1 * inflow) / (2 * c.k0 * dynamics.ship.propeller_diameter)


def trim(dynamics: Dynamics, surge: ArrayLike) -> Start:
    """Sway, heading, rudder and revolutions at which nothing accelerates and the ship stays on its track."""
    surge = np.atleast_1d(np.asarray(surge, float))
    zero, length, revolutions = np.zeros_like(surge), dynamics.ship.length, _balancing_revolutions(dynamics, surge)

    def state_of(guess: Array) -> Array:
        return np.array([zero, zero, guess[1], surge, guess[0] * surge, zero])

    def residual(guess: Array) -> Array:
        rates = dynamics.rates(state_of(guess), guess[2], Engine(guess[3] * revolutions))
        return (
            np.array([rates[SURGE] * length, rates[SWAY] * length, rates[YAW] * length**2, rates[Y] * surge]) / surge**2
        )

    first = np.array([zero, -np.arcsin(np.clip(np.imag(dynamics.weather.current) / surge, -0.7, 0.7)), zero, zero + 1])
    guess = first.copy()
    for _ in range(_NEWTON_STEPS):
        if np.abs(missed := residual(guess)).max() < 1e-12:
            break
        slopes = np.array([(residual(guess + 1e-7 * unit[:, None]) - missed) / 1e-7 for unit in np.eye(4)])
        step = (np.linalg.pinv(slopes.T) @ missed.T[..., None])[..., 0].T
        guess -= step / np.maximum(np.abs(step).max(axis=0) / 0.2, 1)
        # Astern is not modelled, and a stopped propeller has no slope to come back by.
        guess[3] = np.maximum(guess[3], 0.05)
    steady = (np.abs(residual(guess)).max(axis=0) < 1e-8) & (np.abs(guess[2]) <= HARD_OVER)
    guess = np.where(steady, guess, first)
    state, revolutions = state_of(guess), guess[3] * revolutions
    return Start(state, guess[2], revolutions, dynamics.rates(state, guess[2], Engine(revolutions))[X], steady)


def integrate(
    dynamics: Dynamics,
    start: Start,
    helm: Helm,
    engine: Callable[[float], Engine],
    duration: float,
    step: float | None = None,
) -> Tracks:
    """The rudder moves towards each order at its own rate. The order is renewed at every step."""
    step = step or dynamics.ship.length / start.state[SURGE].max() / STEPS_PER_LENGTH
    time = np.linspace(0, duration, math.ceil(duration / step) + 1)
    step, swing = time[1], dynamics.ship.rudder_rate * time[1]
    states, rudders = np.empty((len(time), *start.state.shape)), np.empty((len(time), len(start.rudder)))
    states[0], rudders[0] = start.state, start.rudder
    for index, now in enumerate(time[:-1]):
        state, rudder = states[index], rudders[index]
        wanted = np.clip(helm(state, step), -HARD_OVER, HARD_OVER) - rudder
        halfway, rudders[index + 1] = (
            rudder + np.clip(wanted, -swing / 2, swing / 2),
            rudder + np.clip(wanted, -swing, swing),
        )
        first = dynamics.rates(state, rudder, engine(now))
        second = dynamics.rates(state + step / 2 * first, halfway, engine(now + step / 2))
        third = dynamics.rates(state + step / 2 * second, halfway, engine(now + step / 2))
        fourth = dynamics.rates(state + step * third, rudders[index + 1], engine(now + step))
        states[index + 1] = state + step / 6 * (first + 2 * (second + third) + fourth)
    return Tracks(time, states, rudders)


def autopilot(ship: Ship, start: Start) -> Helm:
    """Line-of-sight steering two lengths ahead, with an integral term for a steady side force."""
    summed, passage = np.zeros_like(start.rudder), ship.length / start.state[SURGE]

    def order(state: Array, step: float) -> Array:
        aim = start.state[HEADING] - np.arctan((state[Y] + summed) / (2 * ship.length))
        summed[:] += 0.1 * state[Y] * step / passage
        return start.rudder + 3 * (aim - state[HEADING]) - 3 * state[YAW] * passage

    return order


def blackout(dynamics: Dynamics, start: Start, rudders: ArrayLike, duration: float) -> Tracks:
    """Thrust and slipstream vanish at once. Each run's rudder is "frozen", "centred" or "steering"."""
    steer, rudders = autopilot(dynamics.ship, start), np.asarray(rudders)
    held = start.rudder * (rudders == "frozen")
    stopped = Engine(0.0)
    return integrate(
        dynamics,
        start,
        lambda state, step: np.where(rudders == "steering", steer(state, step), held),
        lambda _: stopped,
        duration,
    )


def sudden_wind(ship: Ship, surge: float, wind: ArrayLike, duration: float) -> Tracks:
    """A step in wind, under the autopilot."""
    wind = np.atleast_1d(wind)
    start = trim(Dynamics(ship, Weather()), np.full(len(wind), surge))
    running = Engine(start.revolutions)
    return integrate(Dynamics(ship, Weather(wind=wind)), start, autopilot(ship, start), lambda _: running, duration)


def turn(ship: Ship, surge: ArrayLike, rudder: ArrayLike, duration: float, step: float | None = None) -> Tracks:
    """A turning circle or an escape, in calm water."""
    surge, rudder = np.broadcast_arrays(np.atleast_1d(surge), np.asarray(rudder, float))
    start = trim(dynamics := Dynamics(ship, Weather()), surge)
    running = Engine(start.revolutions)
    return integrate(dynamics, start, lambda *_: np.asarray(rudder), lambda _: running, duration, step)


def zigzag(ship: Ship, surge: float, angles: ArrayLike, duration: float) -> Tracks:
    """The rudder is reversed each time that the heading reaches its angle."""
    orders = np.array(angles, float)
    start = trim(dynamics := Dynamics(ship, Weather()), np.full(len(orders), surge))
    running = Engine(start.revolutions)

    def helm(state: Array, step: float) -> Array:
        orders[(state[HEADING] + state[YAW] * step / 2) / orders >= 1] *= -1
        return orders

    return integrate(dynamics, start, helm, lambda _: running, duration, ship.length / surge / (2 * STEPS_PER_LENGTH))


def crash_stop(ship: Ship, surge: ArrayLike, astern: float, reversal: float) -> Array:
    """The distance run while the thrust falls linearly to `astern` and the ship stops, in calm water."""
    start = trim(dynamics := Dynamics(ship, Weather()), surge)
    ahead = dynamics.pressure * dynamics.c.R0 * start.state[SURGE] ** 2

    def engine(time: float) -> Engine:
        return Engine(0.0, ahead - (ahead + astern) * (min(time / reversal, 1) if reversal else 1))

    longest = reversal + dynamics.surge_mass * start.state[SURGE].max() / astern
    return integrate(dynamics, start, lambda *_: start.rudder, engine, longest, longest / 300).states[:, X].max(axis=0)


def at_heading(tracks: Tracks, run: int, heading: float) -> Array:
    """x, y and the time when a turning ship has first come round by `heading`; NaN if it never does."""
    turned = np.maximum.accumulate(np.abs(tracks.states[:, HEADING, run]))
    values = (tracks.states[:, X, run], tracks.states[:, Y, run], tracks.time)
    return np.array([np.interp(heading, turned, value, right=np.nan) for value in values])


def overshoots(tracks: Tracks, run: int, angle: float) -> Array:
    """How far the heading swings past the angle, at each turning point of a zigzag."""
    heading = tracks.states[:, HEADING, run]
    peaks = np.abs(heading[1:-1][np.diff(heading)[:-1] * np.diff(heading)[1:] < 0])
    return peaks[peaks > abs(angle)] - abs(angle)
