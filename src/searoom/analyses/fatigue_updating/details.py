"""What the section of fatigue-updating reads, beyond its results and tables."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class Ages:
    """Of the ship, in years: today, and that which the results refer to."""

    now: float
    assessed: float


@dataclass(frozen=True)
class History:
    """One detail's chance of failure: by each age before and after the findings, and in the year up to it."""

    detail: str
    before: Array
    after: Array
    yearly: Array


@dataclass(frozen=True)
class Histories:
    ages: Array
    curves: list[History]


@dataclass(frozen=True)
class CrackCurves:
    """Depths are in mm."""

    ages: Array
    # Of the highest-ranked detail before any finding: rows for its 5, 50, 95 and 99 % depths.
    bands: Array
    # Each method's chance of detection at these depths.
    depths: Array
    detection: dict[str, Array]


@dataclass(frozen=True)
class Worked:
    """The detail of the highest ranking."""

    # The median a_0, and a_c.
    initial: float
    critical: float
    # ψ, the geometric mean of κ, and the standard deviation of ln κ.
    resistance: float
    driving: float
    scatter: float
    # The chance of its own findings; None without any, or with a measured depth.
    evidence: float | None
    # The mean cost that its rating rests on; None where the rating is given.
    repair_cost: float | None

    @property
    def life(self) -> float:
        return self.resistance / self.driving
