"""What the report needs of samples, sweeps and fits, beyond their tables."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Sampled:
    samples: int
    design: str
    # The results whose inputs are ranked.
    ranked: list[str]
    sobol_samples: int | None = None


@dataclass(frozen=True)
class Swept:
    setting: str
    table: str
    unit: str | None
    limits: list[float | None]


@dataclass(frozen=True)
class Sweeps:
    sweeps: list[Swept]


@dataclass(frozen=True)
class FittedDistribution:
    # As `Distribution.stored` gives it.
    stored: dict[str, Any]
    rejected: bool


@dataclass
class ColumnFit:
    """What an entry of `fits:` found."""

    label: str
    unit: str
    # From the source's rows to the values fitted.
    account: list[tuple[str, int]]
    family: str
    parameters: list[str]
    # Why each family that could not be fitted was not.
    unfitted: dict[str, str]
    whole: FittedDistribution
    # Its part of summary.json, beside the results.
    summary: dict[str, Any]
    groups: dict[str, FittedDistribution] = field(default_factory=dict)
    skipped_groups: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ReturnRate:
    values_per_year: float
