"""What the section of a bridge-collision analysis reads, beyond its results and tables. All is in SI units."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class Overview:
    # R_B, R_C, R_XC and R_D.
    corrections: tuple[float, float, float, float]
    least_speed: float
    # The result whose shares are given: the collapse frequency, or else the collision frequency.
    leading: str
    # Shares of that result which rest on each assumption.
    on_estimated_deadweight: float
    on_assumed_draught: float
    on_assumed_air_draught: float
    on_assumed_tows: float
    # Shares of the transits.
    fixed_draught: float
    missing_draught: float
    # By direction, the mean φ.
    angles: dict[str, float]
    # The distinct air draughts that are known.
    air_draughts: Array


@dataclass(frozen=True)
class WorkedRow:
    """One row of the table of classes, as the single vessel that gives the same figures."""

    pier: str
    name: str
    # How many transits or classes it stands for.
    members: int
    barge: bool
    transits: float
    loa: float
    beam: float
    deadweight: float
    displacement: float
    barge_beam: float
    width: float
    # y_p, s_p, y_0 and φ, for a single class at a straight gate.
    geometry: tuple[float, float, float, float] | None
    offset: float
    edge: float
    z_near: float
    z_far: float
    aberrancy: float
    geometric: float
    protected: float
    protection: float
    collisions: float
    transit_speed: float
    speed: float
    mass_coefficient: float
    energy: float
    crush: float
    # Of the head-on force; None for a pier.
    span_share: float | None
    force: float
    resistance: float
    collapse_probability: float
    collapses: float


@dataclass(frozen=True)
class SizeCheck:
    """In tonnes."""

    name: str
    deadweight: float
    deadweight_from_length: float
    displacement: float
    displacement_from_length: float


@dataclass(frozen=True)
class BestSet:
    """The cheapest set of options that meets the limit; or all of them, if none does."""

    cost: float
    residual: float
    benefit_cost_ratio: float
    meets_limit: bool
    worth_factor: float


@dataclass(frozen=True)
class Forecast:
    rate: float
    # The middle of the base years, as a calendar year with its fraction.
    base_year: float | None
    # "in 25 years" or "in 2050".
    when: str
