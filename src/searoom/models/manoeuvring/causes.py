"""The chance that a ship under power, or adrift on a straight line, meets a pier (after IWRAP and Iribarren 2018)."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from searoom.arrays import Array
from searoom.models.constants import YEAR
from searoom.stats.distributions import Distribution, normal_grid

_PLACES, _MOST_WIDTHS = 400, 24
_DRIFT_STRIPS, _DRIFT_PLACES, _LANE_TAIL = 160, 12, 1e-13
SEA_SHEAR_EXPONENT = 0.11


def wind_at_ten_metres(speed: float, height: float) -> float:
    return float(speed * (10 / height) ** SEA_SHEAR_EXPONENT)


def in_window(lane: Distribution, centre: ArrayLike, half_width: ArrayLike) -> Array:
    """G: the share of a lane's traffic within `half_width` of `centre`. Each tail keeps its digits."""
    low, high = np.subtract(centre, half_width), np.add(centre, half_width)
    below = lane.cdf(low)
    return np.where(below < 0.5, lane.cdf(high) - below, lane.sf(low) - lane.sf(high))


def _places(approach: float) -> Array:
    return (np.arange(_PLACES) + 0.5) * approach / _PLACES


def _by_width(shares: Callable[[float], Array], half_widths: Array) -> Array:
    """`shares` of each class, a row each. AIS has thousands of widths, so many are interpolated."""
    widths, which = np.unique(half_widths, return_inverse=True)
    if len(widths) <= _MOST_WIDTHS:
        return np.array([shares(width) for width in widths])[which]
    grid = np.linspace(widths[0], widths[-1], _MOST_WIDTHS)
    table, position = np.array([shares(width) for width in grid]), (half_widths - grid[0]) / (grid[1] - grid[0])
    lower = np.minimum(position.astype(int), _MOST_WIDTHS - 2)
    return table[lower] + (position - lower)[:, None] * (table[lower + 1] - table[lower])


def unnoticed(distance: ArrayLike, speed: ArrayLike, check_interval: float) -> Array:
    """The chance that nobody checks the position while the ship runs this far."""
    return np.exp(-np.divide(distance, np.multiply(speed, check_interval)))


def off_course(
    lane: Distribution,
    pier: float,
    half_widths: Array,
    speeds: Array,
    approach: float,
    course_sd: float,
    check_interval: float,
) -> Array:
    """Given one wrong course anywhere on the approach: it leads to the pier, and goes unnoticed."""
    places, (scores, weights) = _places(approach), normal_grid(321)
    # The lane is tabulated once, since it is needed at every pair of a place and a course.
    centres = pier - places[:, None] * np.tan(np.clip(course_sd * scores, -1.5, 1.5))
    grid = np.unique(np.quantile(centres[:, np.abs(scores) < 5], np.linspace(0, 1, 3000)))
    shares = _by_width(lambda width: np.interp(centres, grid, in_window(lane, grid, width)) @ weights, half_widths)
    return np.mean(shares * unnoticed(places, speeds[:, None], check_interval), axis=1)


def drifting_half_width(pier_width: float, length: Array, beam: Array) -> Array:
    """Half the strike zone of a ship that may lie at any heading."""
    return (pier_width + 2 * (length + beam) / math.pi) / 2


def blackouts(transits: ArrayLike, rate: ArrayLike, distance: float, speed: ArrayLike) -> Array:
    """E: blackouts a year over `distance`, from their rate per year at sea."""
    return np.multiply(transits, rate) * distance / np.multiply(speed, YEAR)


def _where(offset: Array, slope: float, low: float, high: float) -> tuple[Array, Array]:
    """The interval of x in which offset + slope·x lies between `low` and `high`."""
    ends = (np.array([[low], [high]]) - offset) / (slope or 1e-30)
    return ends.min(axis=0), ends.max(axis=0)


def straight_drift(
    lane: Distribution,
    pier: float,
    half_widths: Array,
    drift: complex,
    approach: float,
    unrepaired: Callable[[Array], Array],
) -> Array:
    """The ships that drift onto the pier before a repair, for each blackout in one length of `approach`.

    Blackouts on both sides of the bridge count. `drift` is the velocity across the bridge's line, plus i times that
    along it. The pier is a circle whose radius is the half width.
    """
    if (speed := abs(drift)) < 1e-9:
        return np.zeros(len(half_widths))
    cos, sin = drift.real / speed, drift.imag / speed
    first, last = lane.ppf(np.array([_LANE_TAIL, 1 - _LANE_TAIL])) + np.array([-1e-6, 1e-6])
    nodes, weights = special.roots_legendre(_DRIFT_PLACES)

    def met(radius: float) -> Array:
        reach = (radius + approach * abs(sin)) / max(abs(cos), 1e-12)
        low, high = np.clip([first, last], pier - reach, pier + reach)
        edges = np.linspace(low, high, _DRIFT_STRIPS + 1)
        centres = (edges[1:] + edges[:-1]) / 2
        beside = pier - centres
        # From x short of the bridge the pier lies x·cos + beside·sin ahead, and beside·cos − x·sin aside.
        in_line, ahead = _where(beside * cos, -sin, -radius, radius), _where(beside * sin, cos, 0, np.inf)
        start = np.clip(np.maximum(in_line[0], ahead[0]), -approach, approach)
        length = np.clip(np.minimum(in_line[1], ahead[1]), start, approach) - start
        x = start + length * (nodes[:, None] + 1) / 2
        run = x * cos + beside * sin - np.sqrt(np.maximum(radius**2 - (beside * cos - x * sin) ** 2, 0))
        reached = length * (weights / 2 @ unrepaired(np.maximum(run, 0) / speed))
        return np.array([reached @ in_window(lane, centres, np.diff(edges) / 2) / approach])

    return _by_width(met, half_widths)[:, 0]
