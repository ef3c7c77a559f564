"""What the report needs of an analysis's samples and sweeps, beyond their tables."""

from dataclasses import dataclass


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
