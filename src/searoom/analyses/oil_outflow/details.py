"""What the section of oil-outflow reads, beyond its results and tables."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Refitted:
    """The model fitted to a study's own scenarios."""

    # As `models.spills.refit.restore` takes it.
    model: dict[str, Any]
    # The least and the greatest value in each column of the scenarios, in SI units and degrees.
    ranges: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Worked:
    """One scenario, without residuals. Lengths are in metres."""

    fit: str
    # The point of impact or the rock's offset, and the rock's depth.
    position: float
    depth: float
    # In kt·kn².
    energies: list[float]
    predictors: list[float]
    # Fore, aft, port and starboard.
    rectangle: list[float]
    log_length: float
    log_transverse: float
    rupture: float
    # Of the log-odds of rupture.
    coefficients: list[float]
    outflow: float
    # The ship is no longer than the other is broad, and loses all its oil.
    overrun: bool
