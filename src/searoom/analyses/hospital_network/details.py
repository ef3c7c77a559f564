"""What the section reads beside the tables."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class HospitalDamage:
    position: tuple[float, float] | None
    # The lognormal PGA there, in g, and the floor's acceleration over it.
    median: float
    sigma: float
    amplification: float
    # The histogram of its damage index.
    edges: Array
    density: Array


@dataclass(frozen=True)
class Waiting:
    """Patients a day, and waits in minutes by level of damage."""

    arrivals: float
    waits: Array
    # The waits by (load, level), from the normal load up.
    loads: Array
    curves: Array
    # Extra person-hours a day; None below the normal arrivals, where the curve does not hold.
    extra_hours: Array | None


@dataclass(frozen=True)
class GoverningLink:
    """The link that matters most, by its position among those with bridges."""

    position: int
    # Person-hours a day in each of its states; None where patients reroute.
    delays: Array | None
