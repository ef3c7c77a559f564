"""What the section reads beside the tables."""

from dataclasses import dataclass

from searoom.arrays import Array


@dataclass(frozen=True)
class Shaking:
    intensity: str
    draws: int
    # 0 with a hazard analysis. With official curves, so is `draws`.
    given_fields: int


@dataclass(frozen=True)
class LinkTraffic:
    """In vehicles a day, km and km/h."""

    daily_traffic: float
    detour_length: float
    length: float
    speed: float
    # By damaged state, which is the link's or its one Hazus bridge's: today's yearly rates, and what each means.
    rates: Array
    open_share: Array
    speed_share: Array
    days: Array
    # Today's yearly consequences of the link's states, in km, h and USD.
    extra_distance: float
    extra_time: float
    running_cost: float
    time_cost: float


@dataclass(frozen=True)
class CostliestBridge:
    deck_width: float
    deck_length: float
    # By years from now.
    medians: dict[int, Array]
    # Today's yearly rate of each damaged state, and what those cost a year.
    state_rates: Array
    repair_ratios: Array
    repair_cost: float
    life_cost: float
    # By (year, damaged state).
    link_rates: Array
    # None with equilibrium traffic, or if its link lacks a traffic or a detour.
    traffic: LinkTraffic | None


@dataclass(frozen=True)
class WithoutCorrelation:
    """The rates of that link's damaged states, in some years, if each bridge were shaken independently."""

    years: Array
    link_rates: Array
