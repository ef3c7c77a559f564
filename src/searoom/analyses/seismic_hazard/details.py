"""What the fit hands on, and what the section reads beside the tables."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class CatalogFit:
    """The first complete magnitude, and the record's first and last year."""

    complete_above: float
    method: str
    start: float
    end: float


@dataclass(frozen=True)
class CatalogArea:
    border: list[list[float]]
    spacing: float
    # Each grid point's share of the rate; None for equal shares.
    shares: list[float] | None
    max_magnitude: float


@dataclass(frozen=True)
class MomentBalance:
    """In km², m/yr, N·m/yr and earthquakes a year."""

    area: float
    slip_rate: float
    moment_rate: float
    rate: float


@dataclass(frozen=True)
class Rupture:
    """The one that adds most to a site's rate of passing `level`. Distances are in km and shaking in g."""

    source: str
    level: float
    magnitude: float
    rate: float
    rrup: float
    rjb: float
    median: float
    sigma: float
    chance: float
    # Of all the ruptures of its magnitude: their number, and their rate of passing the level.
    count: int
    total: float
    # Of the ground-motion model: its source, its weight in a set, and whether its scatter is cut.
    model: str
    weight: float
    truncated: bool


@dataclass(frozen=True)
class GoverningSite:
    """The site that shakes hardest at the first return period."""

    row: int
    source_curves: dict[str, Array]
    rupture: Rupture
    balance: MomentBalance | None


@dataclass(frozen=True)
class OfficialOrigin:
    models: list[str]
    # The site that shakes hardest at the first return period.
    row: int


@dataclass(frozen=True)
class MapGrid:
    lon_edges: Array
    lat_edges: Array
    # One random field of the governing site's rupture, in g; None on a large grid.
    field: Array | None
