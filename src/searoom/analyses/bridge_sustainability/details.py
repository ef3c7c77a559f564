"""What a bridge-sustainability outcome keeps for its section. Ages are in years."""

from dataclasses import dataclass

from searoom.arrays import Array
from searoom.subjects.bridges.products import AssessedBridge, StateCurves


@dataclass(frozen=True)
class Scenario:
    """The earthquake, and the bridge as it finds it."""

    bridge: AssessedBridge
    # In g.
    shaking: float
    present_age: float
    curves: StateCurves


@dataclass(frozen=True)
class CurvesAt:
    age: float
    scour: float
    curves: StateCurves


@dataclass(frozen=True)
class LossSpread:
    """Equally likely values, in USD: as the unit costs vary, and as the damage does too."""

    age: float
    expected: Array
    realised: Array


@dataclass(frozen=True)
class Charts:
    fragilities: list[CurvesAt]
    spreads: list[LossSpread]
