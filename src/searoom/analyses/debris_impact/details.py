"""What the section reads beside the tables. All is in SI units."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class PlacedPier:
    """Its centre, from the middle of the channel, and its width across the flow."""

    offset: float
    width: float


@dataclass(frozen=True)
class Channel:
    piers: dict[str, PlacedPier]
    # The density of the path at places across the channel.
    places: Array
    density: Array
    # Half the mean length of each kind of debris across the flow.
    reaches: list[float]


@dataclass(frozen=True)
class Means:
    """The yearly rate of releases, the mean speed, and the means of each kind of debris."""

    rate: float
    speed: float
    masses: list[float]
    stiffnesses: list[float]


@dataclass(frozen=True)
class Density:
    """A fixed input has one value, and no density."""

    values: Array
    density: Array | None


@dataclass(frozen=True)
class Densities:
    """Speed by class of flood; mass and stiffness by kind of debris."""

    speed: dict[str, Density]
    mass: dict[str, Density]
    stiffness: dict[str, Density]


@dataclass(frozen=True)
class Growth:
    """The chance of a blow above the threshold: in a longer horizon, and in one event with more pieces."""

    years: Array
    all_events: Array
    as_published: Array
    count_factors: Array
    shared_speed: list[float]
    independent_speeds: list[float]


@dataclass(frozen=True)
class ForceBySpeed:
    """For the first kind of debris, by formula."""

    speeds: Array
    forces: dict[str, Array]


@dataclass(frozen=True)
class DrawnJams:
    # The edges of the first jams, by (run, pier).
    left: Array
    right: Array
    draught: float
    rms_speed: float
