"""What the section reads beside the tables."""

from dataclasses import dataclass

from searoom.arrays import Array

# ShakeCast's colours, by the likeliest state from no damage to complete.
COLOURS = ("grey", "green", "yellow", "orange", "red")
NOT_COVERED = "not covered"


@dataclass(frozen=True)
class Event:
    """As the ShakeMap states them."""

    identifier: str
    version: str
    processed: str
    type: str
    description: str
    magnitude: str | None
    time: str | None
    epicentre: tuple[float, float] | None


@dataclass(frozen=True)
class Shaking:
    """In g, by (row from the south, column), on at most a few hundred nodes each way about the bridges."""

    intensity: str
    lon: Array
    lat: Array
    values: Array
