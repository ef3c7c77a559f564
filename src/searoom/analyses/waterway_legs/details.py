"""What the stages of waterway-legs pass to each other and to the section."""

from dataclasses import dataclass

from searoom.arrays import Array
from searoom.evaluation.outcome import Compared
from searoom.geo.grid import Grid

LABELS = {
    "head_on": "Head-on collision",
    "overtaking": "Overtaking collision",
    "crossing": "Crossing collision",
    "merging": "Merging collision",
    "bend": "Bend collision",
    "grounding_direct": "Powered grounding, on course",
    "grounding_missed_turn": "Powered grounding, missed turn",
    "grounding_drift": "Drift grounding",
    "allision_direct": "Powered allision, on course",
    "allision_missed_turn": "Powered allision, missed turn",
    "allision_drift": "Drift allision",
}


@dataclass(frozen=True)
class Surveyed:
    """`squares` is the grid of the map of traffic."""

    squares: Grid
    covered_days: float
    share_on_legs: float
    proposed: bool


@dataclass(frozen=True)
class Places(Compared):
    """Accidents a year on each leg and at each waypoint, and what a case's map draws."""

    legs: list[str]
    # By leg and end: longitude, latitude.
    leg_ends: Array
    on_legs: Array
    waypoints: list[str]
    waypoint_places: Array
    at_waypoints: Array
    # The middles of the structures' parts.
    structures: Array


@dataclass(frozen=True)
class Basis:
    # The factors that were used: label, value, unit, and where each came from.
    factors: list[tuple[str, float, str, str]]
    shore_credit: str
    # The class pair with the most head-on collisions: its leg, and its terms in SI units.
    worked: tuple[str, dict[str, float]] | None
