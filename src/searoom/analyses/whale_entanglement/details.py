"""What the section of whale-entanglement reads, beyond its results and tables."""

from dataclasses import dataclass

from searoom.arrays import Array, Integers
from searoom.stats.overdispersion import CountRate


@dataclass(frozen=True)
class YearlyCases:
    years: Integers
    counts: Array
    rate: CountRate


@dataclass(frozen=True)
class RegionSummary:
    periods: list[str]
    position: tuple[float, float] | None
    # Equally likely values of the sampled index; None if no input is uncertain.
    quantiles: Array | None
    # The index by year ahead: rows for its 2.5, 25, 50, 75 and 97.5 % values.
    fan: Array
    # By a factor on the mean losses: rows of a loss's standard deviation, and the index's mean and standard deviation.
    spread: dict[str, Array]
    cases: YearlyCases | None


@dataclass(frozen=True)
class Regions:
    by_name: dict[str, RegionSummary]


@dataclass(frozen=True)
class JointDensity:
    """Of one gear's usage (rows) and loss (columns)."""

    loss: Array
    usage: Array
    density: Array
