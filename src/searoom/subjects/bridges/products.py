"""What the kinds that assess a bridge keep of it, for their sections."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.fragility import DemandModel, exceedance, state_probabilities


@dataclass(frozen=True)
class HazusBridge:
    name: str
    spans: int
    skew_deg: float


@dataclass(frozen=True)
class AssessedBridge:
    """What the study states, completed from the inventory. The deck is in m, roads in km and km/h, ages in years."""

    name: str | None
    position: tuple[float, float] | None
    length: float
    width: float
    daily_traffic: float
    truck_share: float
    detour_length: float
    link_length: float
    link_speed: float
    age: float
    # In the year of the assessment, by the inventory.
    inventory_age: float | None
    hazus: HazusBridge | None
    # Why its Hazus class serves only for screening, if so.
    screening_only: str | None = None


@dataclass(frozen=True)
class StateCurves:
    """The four lognormal curves of one age and scour depth, in g."""

    medians: Array
    dispersions: Array
    # None where the curves were not derived from one.
    demand: DemandModel | None = None

    def probabilities(self, intensity: ArrayLike) -> Array:
        return state_probabilities(exceedance(intensity, self.medians, self.dispersions))


@dataclass(frozen=True)
class CorrosionMilestones:
    """At the mean inputs, in years and m/yr."""

    water_cement: float
    rate: float
    start: float
    cracking: float
    spalling: float
    # The share of the samples in which corrosion never starts.
    never: float


@dataclass(frozen=True)
class ResponseHistory:
    """One run of the oscillator, in s, m and g."""

    record: str
    pga: float
    step: float
    displacement: Array
    force: Array
