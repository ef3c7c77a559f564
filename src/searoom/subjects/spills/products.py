"""What an oil-outflow analysis gives to others."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class Outflows:
    """The distribution of the oil lost in one accident."""

    # "collision" or "grounding".
    accident: str
    # In m³, ascending from 0, and the chance of each.
    volumes: Array
    chances: Array
