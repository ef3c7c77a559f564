"""The vessels, piers and site of a collision study, in SI units. NaN means not known."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from searoom.arrays import Array, Flags
from searoom.geo.polyline import Polyline


@dataclass(frozen=True)
class Fleet:
    """One entry per class of vessel. A single transit may be a class of its own."""

    barge: Flags
    # Strikes by the barge's formulas. A seagoing tug and barge may also be tried with the ship's.
    barge_bow: Flags
    # One-way transits a year.
    transits: Array
    loa: Array
    beam: Array
    draught: Array
    # The draught on which it grounds: its own, or a low bound where that is not known. NaN never grounds.
    grounding_draught: Array
    deadweight: Array
    displacement: Array
    speed: Array
    # Position of the path along the bridge.
    path: Array
    # φ, from the normal to the gate at that position, with tan φ = Δy/Δs.
    angle: Array
    # +1 towards the gate's left, -1 towards its right, 0 for half each way.
    direction: Array
    # Of one barge of a tow.
    barge_beam: Array
    # Above the water.
    air_draught: Array
    deckhouse_height: Array
    bow_height: Array
    bow_depth: Array
    # The clearance of the span under which it passes, which bounds its height.
    passed_under: Array

    @classmethod
    def of(cls, **given: Any) -> "Fleet":
        """A fleet from arrays or single values; what is left out is not known."""
        given = {"barge": False, "path": 0.0, "angle": 0.0, "direction": 0.0} | given
        given = {"barge_bow": given["barge"], "grounding_draught": given.get("draught", math.nan)} | given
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
    # From the pier's centre, in the gate's plane. If known, it gives `faces` and `angle` afresh for each path.
    place: complex | None = None


@dataclass(frozen=True)
class Pier:
    """A pier, or a span if it has a clearance."""

    name: str
    position: float
    # Across the channel; for a span, its length.
    width: float
    depth: float = math.nan
    resistance: float = math.nan
    protected: float = 0.0
    dolphins: tuple[Dolphin, ...] = ()
    # The greatest kinetic energy that a fender absorbs.
    fender: float = 0.0
    clearance: float = math.nan
    span_depth: float = math.inf
    # A span that opens: a vessel that passed it may still strike it closed.
    open_clearance: float = math.nan
    # s, to the gate's left.
    aside: float = 0.0
    length: float = math.nan
    # Between its long axis and the path. If not known, `axis` decides.
    skew: float = math.nan
    # The unit vector along its width, in the gate's plane. By default it lies along the gate.
    axis: complex | None = None

    @property
    def is_span(self) -> bool:
        return not math.isnan(self.clearance)


@dataclass(frozen=True)
class Waterway:
    # R_B·R_C·R_XC·R_D
    correction: float = 1.0
    least_speed: float = 0.0
    # The edges of each, along the gate. A vessel whose path is in none is not taken to slow down.
    channels: tuple[tuple[float, float], ...] = ()
    line: Polyline = field(default_factory=Polyline)


@dataclass(frozen=True)
class Rules:
    """Where readings of Method II differ."""

    ship_base_rate: float = 0.6e-4
    barge_base_rate: float = 1.2e-4
    # One σ for all classes, in place of each one's length.
    spread: float | None = None
    cut_off: bool = True
    barge_width_ratio: bool = False
    # By how much a vessel's draught must exceed the depth to stop it.
    grounding_margin: float = 0.0
    # Whether `spread` also sets the distance over which a vessel slows.
    spread_sets_ramp: bool = False


@dataclass(frozen=True)
class Paths:
    """Straight paths through the gate, in its plane: where each meets it, and the unit vector square to each."""

    line: Polyline
    origin: Any
    across: Any

    @classmethod
    def of(cls, line: Polyline, y: Any, angle: Any) -> "Paths":
        return cls(line, line.point(y), line.tangent(y) * np.exp(-1j * angle))


@dataclass(frozen=True)
class Crossing:
    fleet: Fleet
    piers: tuple[Pier, ...]
    waterway: Waterway = field(default_factory=Waterway)
    rules: Rules = field(default_factory=Rules)

    @cached_property
    def paths(self) -> Paths:
        return Paths.of(self.waterway.line, self.fleet.path, self.fleet.angle)
