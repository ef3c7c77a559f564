"""What an aftershock-resilience outcome keeps for its section."""

from dataclasses import dataclass

from searoom.arrays import Array
from searoom.subjects.bridges.products import StateCurves


@dataclass(frozen=True)
class RatioLine:
    """The demand ratio c·ρ + d."""

    slope: float
    intercept: float


@dataclass(frozen=True)
class FittedRatios:
    """The oscillator's geometric mean demand ratio at each intensity ratio, and the line through them."""

    intensity_ratios: Array
    demand_ratios: Array
    line: RatioLine


@dataclass(frozen=True)
class Spread:
    """Samples of one sequence, or equally likely values that stand for them. The losses are in USD."""

    functionality: Array
    resilience: Array
    repair: Array
    indirect: Array


@dataclass(frozen=True)
class Charts:
    # With an aftershock, by its intensity ratio as printed.
    fragilities: dict[str, StateCurves]
    # By sequence.
    spreads: dict[str, Spread]


@dataclass(frozen=True)
class Worked:
    """At the mean shaking of the mainshock, in g."""

    curves: StateCurves
    line: RatioLine
    shaking: float
    shaking_varies: bool
    probabilities: Array
    # In USD: the detours and lost time of one day of closure, and each item of the loss given complete damage.
    closed_day: float
    of_collapse: dict[str, float]
