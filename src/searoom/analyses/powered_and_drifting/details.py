"""What the section of powered-and-drifting reads, beyond its results and tables."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class Lanes:
    """Positions are across the traffic's mean course."""

    places: Array
    # By lane: its density at those places; or its one position, if it has no spread.
    densities: dict[str, Array]
    lines: dict[str, float]
    # The mean beam of the traffic.
    beam: float


@dataclass(frozen=True)
class Worked:
    """The pier most often struck, and the lane with the most traffic at its mean size and speed."""

    # Its row in piers.csv.
    pier: int
    # Of each missed turn.
    aims: list[float]
    lane: str
    transits: float
    beam: float
    speed: float
    # Blackouts in a year at sea.
    rate: float
    # G, the lane's share within the strike zone.
    share: float
    blackouts: float
    drifting_zone: float


@dataclass(frozen=True)
class Repair:
    time: Array
    unrepaired: Array


@dataclass(frozen=True)
class MethodII:
    # By the result's name, per year.
    frequencies: dict[str, float]


@dataclass(frozen=True)
class BlackoutTrack:
    direction: int
    case: int
    rudder: str
    # Rows of x, y and heading.
    track: Array


@dataclass(frozen=True)
class Helm:
    """A manoeuvre in time. Angles are in radians."""

    time: Array
    offset: Array
    heading: Array
    rudder: Array


@dataclass(frozen=True)
class Manoeuvres:
    gust: Helm
    zigzag: Helm
    overshoots: Array
    # To starboard and to port: rows of x, y and heading.
    turns: list[Array]
    advance: float
    diameter: float
    # Of the widest pier.
    radius: float


@dataclass(frozen=True)
class ShipRuns:
    length: float
    beam: float
    tracks: list[BlackoutTrack]
    # The case of weather with the most collisions.
    worst_case: int
    manoeuvres: Manoeuvres


@dataclass(frozen=True)
class Simulated:
    ships: dict[str, ShipRuns]
    # Of the directions +1 and −1.
    direction_names: list[str]
    # As WKT, in the waterway's axes.
    sensitive_area: str
