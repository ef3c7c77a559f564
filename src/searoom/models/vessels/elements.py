"""The vessels, piers and site of a collision study, in SI units. NaN means not known."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Fleet:
    """One entry per class of vessel. A single transit may be a class of its own."""

    barge: Flags
    # One-way transits a year.
    transits: Array
    loa: Array
    beam: Array
    draught: Array
    # A vessel is never taken to ground on a draught that was only estimated.
    draught_known: Flags
    deadweight: Array
    displacement: Array
    speed: Array
    # Position of the path along the bridge.
    path: Array
    # +1 towards the gate's left, -1 towards its right, 0 for half each way.
    direction: Array
    # Of one barge of a tow.
    barge_beam: Array
    # Above the water.
    air_draught: Array
    deckhouse_height: Array
    bow_height: Array
    bow_depth: Array

    @classmethod
    def of(cls, **given: Any) -> "Fleet":
        """A fleet from arrays or single values; what is left out is not known."""
        given = {"barge": False, "draught_known": "draught" in given, "path": 0.0, "direction": 0.0} | given
        columns = np.broadcast_arrays(*(np.atleast_1d(given.get(entry.name, math.nan)) for entry in fields(cls)))
        typed: list[Any] = [values if values.dtype == bool else values.astype(float) for values in columns]
        return cls(*typed)

    def take(self, rows: Any) -> "Fleet":
        return Fleet(*(getattr(self, entry.name)[rows] for entry in fields(self)))


@dataclass(frozen=True)
class Dolphin:
    diameter: float
    # From its centre to the pier's.
    distance: float
    # The direction of the traffic that it meets. If 0, it meets `traffic_share` of every class.
    faces: int = 0
    traffic_share: float = 0.5
    # Seen from the pier, between the dolphin and the line of approach.
    angle: float = 0.0
    # The greatest kinetic energy that it stops.
    capacity: float = math.inf


@dataclass(frozen=True)
class Pier:
    """A pier, or a span if it has a clearance."""

    name: str
    position: float
    # As seen from the path.
    width: float
    depth: float = math.nan
    resistance: float = math.nan
    protected: float = 0.0
    dolphins: tuple[Dolphin, ...] = ()
    # The greatest kinetic energy that a fender absorbs.
    fender: float = 0.0
    clearance: float = math.nan
    span_depth: float = math.inf

    @property
    def is_span(self) -> bool:
        return not math.isnan(self.clearance)


@dataclass(frozen=True)
class Waterway:
    # R_B·R_C·R_XC·R_D
    correction: float = 1.0
    least_speed: float = 0.0
    # Without its edges, no vessel is taken to slow down.
    channel: tuple[float, float] | None = None
    # Between the paths and the normal to the bridge.
    crossing_angle: float = 0.0


@dataclass(frozen=True)
class Rules:
    """Where readings of Method II differ."""

    ship_base_rate: float = 0.6e-4
    barge_base_rate: float = 1.2e-4
    # One σ for all classes, in place of each one's length.
    spread: float | None = None
    cut_off: bool = True
    barge_width_ratio: bool = False


@dataclass(frozen=True)
class Crossing:
    fleet: Fleet
    piers: tuple[Pier, ...]
    waterway: Waterway = field(default_factory=Waterway)
    rules: Rules = field(default_factory=Rules)


def projected_width(width: Any, length: Any, skew: Any) -> Any:
    """The width that a skewed rectangular pier shows to the path."""
    return width * np.abs(np.cos(skew)) + length * np.abs(np.sin(skew))
