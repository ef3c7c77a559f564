"""What the section of traffic-risk-profile reads, beyond its results and tables."""

from dataclasses import dataclass

import numpy as np

from searoom.arrays import Array, Integers
from searoom.evaluation.outcome import Compared
from searoom.geo.grid import Grid


@dataclass(frozen=True)
class Surveyed:
    """What the search of the tracks covered."""

    grid: Grid
    # The side of a square of the map of traffic, in metres.
    square: float
    area: tuple[float, float, float, float]
    # Of the shoreline.
    credit: str
    covered_days: float
    # The first and the last time, in ISO form.
    period: tuple[str, str]


@dataclass(frozen=True)
class Basis:
    """What a case needs to know of its base case, to keep its calibration."""

    # Hours a year, by accident.
    exposure: dict[str, float]
    # The settings that say how exposure is measured, and the rest that bear on it, as text to compare.
    method: str
    traffic: str


@dataclass(frozen=True)
class Resampled:
    """Empty for a record of too few days."""

    # By accident: a row of hours a day and one of hours × m³ a day, with a column for each draw of whole days.
    draws: dict[str, Array]

    def of(self, accident: str) -> Array:
        return self.draws.get(accident, np.empty((2, 0)))


@dataclass(frozen=True)
class Overview:
    has_oil: bool
    all_in_focus: bool


@dataclass(frozen=True)
class Ratio:
    """Of a case to the base case. None where the base case has nothing."""

    value: float | None
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Comparison(Compared):
    """The cells of the leading map, and the totals by which cases are compared."""

    # By accident or zone: its frequency and its outflow, or the exposure that they are proportional to.
    parts: dict[str, Array]
    kappa: dict[str, float]
    grid: Grid
    # What `values` hold: "outflow", "frequency" or "hours".
    measure: str
    columns: Integers
    rows: Integers
    values: Array
    # For a case that keeps the calibration, by part: its frequency, and then its outflow.
    ratios: dict[str, list[Ratio]]
