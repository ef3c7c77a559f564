"""What a building-resilience outcome keeps for its section."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class Spread:
    """Equally likely values of one design, in USD, kg and days."""

    cost: Array
    co2: Array
    fatality_loss: Array
    functionality: Array
    slow_downtime: Array
    quick_downtime: Array


@dataclass(frozen=True)
class Measure:
    label: str
    unit: str


@dataclass(frozen=True)
class Designs:
    # By the result's name, without its design.
    measures: dict[str, Measure]
    # By design.
    spreads: dict[str, Spread]


@dataclass(frozen=True)
class CostliestItem:
    """The component, floor and record of the first design with the greatest repair cost."""

    name: str
    floor: int
    record: str
    # "drift", as a fraction, or "acceleration", in g.
    demand: str
    level: float
    # By damage state.
    medians: Array
    dispersions: Array
    chances: Array
    ratios: Array
    replacement_cost: float
    cost: float
    floor_hours: float
    hours_a_day: float
