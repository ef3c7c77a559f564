"""Position fixes, the rules by which they are cleaned, and how far a vessel can go between two of them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from searoom.errors import InputError
from searoom.geo.boxes import METRES_PER_DEGREE, short_distance
from searoom.models.constants import KNOT
from searoom.stats.runs import starts as starts
from searoom.stats.runs import whole_runs as whole_runs

# Ingestion does not know a study's rules. It keeps enough for any rules within these limits (see thinning.py).
LEAST_SPEED_CAP = 20 * KNOT
WIDEST_DEAD_BAND = 1000.0
LONGEST_LEG = 100e3
# No reported speed above this is believed.
TOP_SPEED = 60 * KNOT
# A track may be this many times faster than its vessel reports.
SPEED_ALLOWANCE = 1.25
# Seconds. Stamps lag, so two reports may be this much further apart than they seem.
STAMP_LAG = 10.0
UNDER_WAY = 1 * KNOT
# Metres. The position of a vessel at rest wanders by less than this.
SAME_PLACE = 25.0
# Seconds. Nothing is inferred from a longer silence.
LONGEST_SILENCE = 86_400.0


@dataclass(frozen=True)
class Cleaning:
    """The speed cap (m/s), the longest silence within a track (s), and the dead band on each side of a gate (m)."""

    max_speed: float = 40 * KNOT
    max_gap: float = 1800.0
    dead_band: float = 100.0

    def __post_init__(self) -> None:
        if not self.max_speed >= LEAST_SPEED_CAP * (1 - 1e-9):
            raise InputError("the speed cap must be at least 20 kn: it finds false positions, not fast ships")
        if not self.max_gap > 0:
            raise InputError("the longest gap in a track must be more than zero")
        if not 0 <= self.dead_band <= WIDEST_DEAD_BAND:
            raise InputError(f"the dead band must be between 0 and {WIDEST_DEAD_BAND:g} m")


class Fixes(NamedTuple):
    """Positions sorted by MMSI and then by time (s). Leg i runs from fix i to fix i + 1."""

    mmsi: np.ndarray
    time: np.ndarray
    lon: np.ndarray
    lat: np.ndarray
    # As reported, in m/s and degrees; NaN if not.
    sog: np.ndarray
    cog: np.ndarray
    # Where the fixes that came next were left out as far from the study, the time of the next one kept; else -inf.
    away_until: np.ndarray

    def take(self, rows: np.ndarray) -> "Fixes":
        return Fixes(*(values[rows] for values in self))

    def distance(self, one: Any, other: Any) -> np.ndarray:
        """Metres between the fixes of two selections."""
        return short_distance(self.lon[one], self.lat[one], self.lon[other], self.lat[other])

    def points(self, rows: np.ndarray) -> list[tuple[float, float, float]]:
        """In space, so that a loop can measure with `math.dist`."""
        lon, lat, radius = np.radians(self.lon[rows]), np.radians(self.lat[rows]), np.degrees(METRES_PER_DEGREE)
        axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        return list(zip(*((radius * axis).tolist() for axis in axes), strict=True))


class Legs(NamedTuple):
    same_mmsi: np.ndarray
    duration: np.ndarray
    length: np.ndarray
    too_fast: np.ndarray


def reach(duration: Any, sog: Any, other_sog: Any, cap: float) -> Any:
    """The longest possible leg. A vessel that reports a high speed at both ends may exceed the cap."""
    reported = np.minimum(SPEED_ALLOWANCE * np.fmin(sog, other_sog), TOP_SPEED)
    return np.fmax(cap, reported) * (duration + STAMP_LAG)


def legs(fixes: Fixes, cap: float) -> Legs:
    same, duration = fixes.mmsi[1:] == fixes.mmsi[:-1], np.diff(fixes.time)
    length = fixes.distance(slice(-1), slice(1, None))
    too_fast = same & (length > cap * (duration + STAMP_LAG))
    at = np.flatnonzero(too_fast)
    too_fast[at] = length[at] > reach(duration[at], fixes.sog[at], fixes.sog[at + 1], cap)
    return Legs(same, duration, length, too_fast)
