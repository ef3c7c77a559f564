"""Campbell and Bozorgnia (2008), for a vertical strike-slip fault and a site with no basin effect."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array

# Where its authors hold it valid: magnitude, distance in m, and Vs30 in m/s.
MAGNITUDES, DISTANCES, VS30S = (4.0, 8.5), (0.0, 200e3), (150.0, 1500.0)
_C, _N, _ROCK = 1.88, 1.18, 1100.0


class Coefficients(NamedTuple):
    c0: float
    c1: float
    c2: float
    c3: float
    c4: float
    c5: float
    c6: float
    c10: float
    k1: float
    k2: float
    # Log standard deviations on rock, within an event and between events.
    within: float
    between: float


COEFFICIENTS = {
    "PGA": Coefficients(-1.715, 0.5, -0.53, -0.262, -2.118, 0.17, 5.6, 1.058, 865, -1.186, 0.478, 0.219),
    "Sa(1.0)": Coefficients(-6.406, 1.196, -0.772, -0.314, -2.0, 0.17, 4.0, 1.571, 400, -1.955, 0.568, 0.255),
}


def _source_and_path(c: Coefficients, magnitude: Array, distance: ArrayLike) -> Array:
    size = c.c0 + c.c1 * magnitude + c.c2 * np.maximum(magnitude - 5.5, 0) + c.c3 * np.maximum(magnitude - 6.5, 0)
    return size + (c.c4 + c.c5 * magnitude) * np.log(np.hypot(np.asarray(distance) / 1e3, c.c6))


def _linear_site(c: Coefficients, vs30: float) -> float:
    return float((c.c10 + c.k2 * _N) * np.log(min(vs30, _ROCK) / c.k1))


def median(magnitude: ArrayLike, distance: ArrayLike, vs30: float, intensity: str = "PGA") -> Array:
    """In g, at `distance` metres from the rupture."""
    c, pga, magnitude = COEFFICIENTS[intensity], COEFFICIENTS["PGA"], np.asarray(magnitude, float)
    site: Array | float = _linear_site(c, vs30)
    if vs30 < c.k1:
        rock = np.exp(_source_and_path(pga, magnitude, distance) + _linear_site(pga, _ROCK))
        site = c.c10 * np.log(vs30 / c.k1) + c.k2 * np.log((rock + _C * (vs30 / c.k1) ** _N) / (rock + _C))
    return np.exp(_source_and_path(c, magnitude, distance) + site)


def dispersion(intensity: str = "PGA") -> float:
    """The total log standard deviation on rock. Soft soil under strong shaking has somewhat less."""
    return float(np.hypot(COEFFICIENTS[intensity].within, COEFFICIENTS[intensity].between))
