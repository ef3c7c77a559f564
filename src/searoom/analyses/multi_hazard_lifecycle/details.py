"""What a multi-hazard-lifecycle outcome keeps for its section. Times are in years, and losses in USD."""

from dataclasses import dataclass

from searoom.arrays import Array
from searoom.subjects.bridges.products import StateCurves


@dataclass(frozen=True)
class SeismicDamage:
    # By the age, as printed.
    fragilities: dict[str, StateCurves]
    # Of each state today: its chance given the earthquake, and its yearly rate.
    chances: Array
    rates: Array
    # Of each state, from none to complete. With a Hazus class they are not those of a flood.
    losses: Array


@dataclass(frozen=True)
class Discounting:
    # The discounted integral over the horizon of the loss given the earthquake.
    event_loss: float
    # The life-cycle loss from earthquakes at each continuous rate.
    rates: Array
    losses: Array


@dataclass(frozen=True)
class Renewal:
    """By the time since the last rupture: the density of the next, and the life-cycle loss."""

    elapsed: Array
    density: Array
    loss: Array


@dataclass(frozen=True)
class Losses:
    # The present value of 1 a year over the horizon.
    discounted_years: float
    # Of each state, from none to complete.
    by_state: Array
    # The yearly loss by hazard and item, where it follows from the unit costs.
    by_item: dict[str, dict[str, float]]
