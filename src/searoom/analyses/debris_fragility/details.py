"""What the section reads beside the tables. All is in SI units."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class ReferencePoint:
    levels: list[str]
    # Each predictor's unit, or CATEGORY; and its value.
    predictors: dict[str, str]
    values: dict[str, float | str]
    # The median capacity of each level that has one.
    medians: dict[str, float]


@dataclass(frozen=True)
class Sections:
    """The curves along the one or two predictors that matter most. The chances have a column for each level."""

    grids: dict[str, Array]
    # By predictor, and then by the value of `category`.
    lines: dict[str, dict[str, Array]]
    category: str
    # Over both grids, with the first changing fastest.
    surface: Array | None


@dataclass(frozen=True)
class MainEffect:
    values: list[float | str]
    mean_demands: Array


@dataclass(frozen=True)
class Variance:
    runs: int
    degrees_of_freedom: int
    effects: dict[str, MainEffect]


@dataclass(frozen=True)
class ScreenedStrike:
    """The closed form at the reference point."""

    contact_height: float
    column_stiffness: float
    stiffness: float
    acting_mass: float
    force: float
    base_share: float
    base_shear: float
    # The calibration's factor on the demand, and the configuration's on the force.
    scale: float
    configuration_factor: float
    # Of each level, with the calibration's scatter.
    log_sds: list[float]


@dataclass(frozen=True)
class Piece:
    """One kind of debris in one class of event."""

    release_rate: float
    count: float
    strike_probability: float


@dataclass(frozen=True)
class Pieces:
    rows: list[Piece]
