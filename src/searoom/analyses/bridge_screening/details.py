"""What passes from the fit of a screening to its evaluation, and from that to its section."""

from dataclasses import dataclass

from searoom.arrays import Integers
from searoom.evaluation.outcome import Check
from searoom.subjects.vessels.record import Record


@dataclass(frozen=True)
class Surveys:
    """By bridge."""

    records: dict[str, Record]
    problems: dict[str, str]


@dataclass
class BridgePage:
    # The least and the greatest position on the gate, and by direction the crossings in equal bins between them.
    span: tuple[float, float]
    crossings: dict[str, Integers]
    corrections: tuple[float, float, float, float]
    why_not_assessed: str | None
    minimum_impact: Check | None
    assumptions: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class BridgePages:
    pages: dict[str, BridgePage]
