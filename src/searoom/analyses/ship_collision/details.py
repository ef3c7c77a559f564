"""What the section of ship-collision reads, beyond its results and tables."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class WorkedStream:
    """One band of speed, in SI units, with its transits a year."""

    ships: str
    transits: float
    speed: float
    length: float
    beam: float
    # NaN without a lane.
    lane_offset: float
    lane_sd: float


@dataclass(frozen=True)
class WorkedPair:
    """The pair of streams that collide most often. Rates are per year."""

    site: str
    encounter: str
    first: WorkedStream
    second: WorkedStream
    candidates: float
    causation: float
    reduction: float
    frequency: float
    # On a reach; NaN at a crossing.
    meetings: float
    overlap: float
    # At a crossing, in degrees and seconds; NaN on a reach.
    angle: float
    danger_time: float


@dataclass(frozen=True)
class Downtime:
    """A histogram, in days."""

    density: Array
    edges: Array
