"""What the section reads beside the tables."""

from dataclasses import dataclass

from searoom.arrays import Array, Integers


@dataclass(frozen=True)
class Front:
    # "exact", "hull" or "search".
    method: str
    # The bridges that most plans hold, and the share of plans that hold each.
    names: list[str]
    shares: Array
    # Some plans' positions on the front, and the levels by (bridge, plan).
    plans: Integers
    levels: Array


@dataclass(frozen=True)
class LargestAction:
    """The bridge on which the best plan spends most."""

    name: str
    deck_width: float
    deck_length: float
    level: float
    cost: float
    full_cost: float
    priced_by_area: bool
    # The share by which a full retrofit raises its median of collapse.
    gain: float
    # Today's fragility at some levels, from 0 up.
    intensity: str
    levels: Array
    medians: Array
    dispersion: float


@dataclass(frozen=True)
class Owner:
    """The cost with utility 0."""

    max_cost: float


@dataclass(frozen=True)
class Schedule:
    proved: bool
    # By year; None where no schedule keeps within the cap.
    losses: Array | None
