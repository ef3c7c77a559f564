"""What the section of inspection-planning reads, beyond its results and tables."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class Choice:
    # The front was searched for, since the plans are too many to try.
    searched: bool
    # The chosen plan is the cheapest that meets the target, and not the safest.
    cheapest: bool
    # Of a selection of the plans tried.
    costs: Array
    risks: Array


@dataclass(frozen=True)
class Curve:
    x: Array
    y: Array


@dataclass(frozen=True)
class MeanMoments:
    """In MN·m."""

    strength: float
    still_water: float
    wave: float


@dataclass(frozen=True)
class Basis:
    zones: list[str]
    failure_cost: float
    # By sense of bending.
    means: dict[str, MeanMoments]
    # The chance of detection, by the share of thickness lost and by the crack's size in mm.
    corrosion_detection: Curve
    crack_detection: Curve | None


@dataclass(frozen=True)
class AsBuilt:
    """The midship section, in metres."""

    area: float
    neutral_axis: float
    inertia: float
    # By sense of bending: the moment against the curvature.
    curves: dict[str, Curve]
