"""A batch of bilinear oscillators with kinematic hardening, by Newmark's average acceleration. SI, per unit mass."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array

STEPS_PER_PERIOD = 100
_LONGEST_REST = 120.0


@dataclass(frozen=True)
class Oscillator:
    """Each may be an array. They broadcast with each other and with one step of the ground motion."""

    period: Any
    yield_acceleration: Any
    damping: Any = 0.05
    hardening: Any = 0.05

    @property
    def frequency(self) -> Array:
        return 2 * np.pi / np.asarray(self.period, float)

    @property
    def yield_displacement(self) -> Array:
        return self.yield_acceleration / self.frequency**2

    def rest_time(self) -> float:
        """The seconds in which free vibration falls to 1 %, but no more than two minutes."""
        return math.log(100) / max(float(np.min(self.damping * self.frequency)), math.log(100) / _LONGEST_REST)


@dataclass(frozen=True)
class Response:
    """The state at the end of a motion, and the peaks since the oscillator was new."""

    displacement: Any = 0.0
    velocity: Any = 0.0
    # The spring is an elastic one, of the hardening slope, beside an elastic-plastic one, which has this force.
    plastic_force: Any = 0.0
    peak_displacement: Any = 0.0
    # Absolute: that of the ground included.
    peak_acceleration: Any = 0.0
    # If asked for: displacement and spring force after each step.
    history: list[tuple[Array, Array]] = field(default_factory=list)


def respond(
    oscillator: Oscillator,
    ground: Array,
    step: float,
    scale: ArrayLike = 1.0,
    after: Response | None = None,
    *,
    keep_history: bool = False,
) -> Response:
    """The response to `ground` × `scale`, time being the first axis. `after` continues an earlier response.

    The spring is linear in pieces and its force rises with displacement, so each step is solved without iterating.
    """
    start = after or Response()
    stiffness, viscous = oscillator.frequency**2, 2 * oscillator.damping * oscillator.frequency
    hardening = oscillator.hardening * stiffness
    limit = (1 - oscillator.hardening) * np.asarray(oscillator.yield_acceleration, float)
    inertia = 4 / step**2 + 2 * viscous / step
    elastic_share, compliance = (stiffness - hardening) / (inertia + stiffness), 1 / (inertia + hardening)
    displacement, velocity, plastic = start.displacement, start.velocity, start.plastic_force
    peak, peak_force, history = start.peak_displacement, start.peak_acceleration, []
    elastic, lowest, push = hardening * displacement, -limit, -np.asarray(scale, float)
    for both_ends in ground[1:] + ground[:-1]:
        # Newmark's acceleration at the start of the step is replaced by what equilibrium makes it.
        load = both_ends * push + (4 / step) * velocity - 2 * elastic - plastic
        plastic = np.minimum(np.maximum(plastic + elastic_share * (load - plastic), lowest), limit)
        change = (load - plastic) * compliance
        displacement, velocity = displacement + change, (2 / step) * change - velocity
        elastic = hardening * displacement
        spring = elastic + plastic
        peak = np.maximum(peak, np.abs(displacement))
        peak_force = np.maximum(peak_force, np.abs(spring + viscous * velocity))
        if keep_history:
            history.append((displacement, spring))
    return Response(displacement, velocity, plastic, peak, peak_force, history)


def aligned(records: Sequence[Array], steps: Sequence[float], oscillator: Oscillator) -> tuple[Array, float]:
    """Records as the columns of one array, followed by a rest, at a step that resolves them and the oscillator."""
    step = min(steps) / math.ceil(min(steps) * STEPS_PER_PERIOD / float(np.min(oscillator.period)) - 1e-9)
    longest = max(len(record) * own for record, own in zip(records, steps, strict=True))
    time = np.arange(0, longest + oscillator.rest_time(), step)
    columns = [
        np.interp(time, own * np.arange(len(record)), record, right=0.0)
        for record, own in zip(records, steps, strict=True)
    ]
    return np.column_stack(columns), step
