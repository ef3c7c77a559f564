"""What the section of ship-routing reads, beyond its results and tables."""

from dataclasses import dataclass

from searoom.arrays import Array, Integers


@dataclass(frozen=True)
class Scoring:
    """By attribute, in the order of ATTRIBUTES."""

    weights: Array
    worst: Array
    # What each had before the voyage: only fatigue has any.
    before: Array


@dataclass(frozen=True)
class Searched:
    nodes: int
    # Counting each direction and speed.
    legs: int
    whole_front: bool


@dataclass(frozen=True)
class Flips:
    """Routes are given by their rows in routes.csv."""

    attitudes: Array
    routes: list[int]
    # By route and attitude, and the greatest of any route.
    utility: Array
    best: Array
    # The best route by the weight of time (rows) and of loss; −1 where the two pass 1.
    winners: Integers


@dataclass(frozen=True)
class Spectra:
    frequency: Array
    waves: Array
    amplitude: Array
    response: Array


@dataclass(frozen=True)
class PolarSea:
    height: float
    period: float
    # β by speed and heading.
    index: Array


@dataclass(frozen=True)
class Polar:
    headings: Array
    speeds: Array
    hours: int
    seas: list[PolarSea]


@dataclass(frozen=True)
class GoverningLeg:
    """The best route's leg of greatest risk."""

    row: int
    failure_cost: float
    spectra: Spectra
    polar: Polar
