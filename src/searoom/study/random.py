"""A setting given as a distribution or a fit."""

from dataclasses import dataclass, field
from typing import Any

from searoom.study.quantities import Quantity


@dataclass(frozen=True)
class Random:
    """A distribution as the study gives it, with its parameters in `quantity.unit`."""

    quantity: Quantity
    family: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    fit: str | None = None


def parse_random(written: dict[str, Any], quantity: Quantity) -> Random:
    """Read `{distribution: lognormal, mean: 7 m/s, sd: 2 m/s}` or `{fit: NAME}`."""
    if "fit" in written:
        return Random(quantity, fit=str(written["fit"]))
    parameters = {key: quantity.parse(value) for key, value in written.items() if key != "distribution"}
    return Random(quantity, written["distribution"], parameters)
