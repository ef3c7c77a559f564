"""What a study may say of retrofits, and of how plans are judged."""

from itertools import pairwise
from typing import Annotated, ClassVar, Generic, Self, TypeVar

from pydantic import Field, model_validator

from searoom.errors import InputError
from searoom.study.quantities import Count, Fraction, Money, NonNegative, PositiveCount, Quantity, Whole, YearlyRate
from searoom.study.random import FIXED
from searoom.study.settings import Model, setting
from searoom.subjects.seismic.bridge_settings import JACKETING_GAINS, Gains
from searoom.subjects.seismic.network_settings import NetworkSettings

T = TypeVar("T")
# Each total that has a utility, and its attribute.
TOTALS = {
    **dict.fromkeys(("extra_time", "extra_distance", "fatalities"), "social"),
    **dict.fromkeys(("co2", "energy"), "environmental"),
    "repair_cost": "economic",
}
YearlyMoney = Annotated[float, Quantity("USD/yr", ge=0)]
Bounds = tuple[Fraction, Fraction]


class Scale(Model, Generic[T]):
    worst: T | None = setting("The total with utility 0. By default, that without any retrofit.", None)
    best: T | None = setting("The total with utility 1. By default 0.", None)
    midpoint: T | None = setting("The total with utility 0.5. By default, halfway.", None)
    share: NonNegative | None = setting("Its weight within its attribute: by default 1, or 2 for deaths.", None)


class Weights(Model):
    social: Bounds = setting("The least and greatest weight of time, distance and deaths.", [0.23, 0.46])
    environmental: Bounds = setting("Of CO₂ and energy.", [0.08, 0.15])
    economic: Bounds = setting("Of repair cost.", [0.25, 0.42])

    @model_validator(mode="after")
    def _check(self) -> Self:
        bounds = (self.social, self.environmental, self.economic)
        if any(low > high for low, high in bounds) or sum(low for low, _ in bounds) == 0:
            raise InputError("write each as [least, greatest], with at least one least weight above 0")
        return self


class Utility(Model):
    max_cost: Annotated[float, Quantity("USD", gt=0)] | None = setting(
        "The cost with utility 0. By default, that of retrofitting all.", None
    )
    risk_attitude: Annotated[float, Quantity("1", ge=-50, le=50)] = setting(
        "γ of the utility of cost; above 0 is averse.", 2
    )
    weights: Weights = setting("The owner's bounds on each attribute's weight.", {})
    extra_time: Scale[Annotated[float, Quantity("h", ge=0)]] = setting("Vehicle hours over the horizon.", {})
    extra_distance: Scale[Annotated[float, Quantity("km", ge=0)]] = setting("Vehicle distance.", {})
    fatalities: Scale[NonNegative] = setting("Deaths.", {})
    co2: Scale[Annotated[float, Quantity("kg", ge=0)]] = setting("CO₂.", {})
    energy: Scale[Annotated[float, Quantity("MJ", ge=0)]] = setting("Energy.", {})
    repair_cost: Scale[Money] = setting("Repair cost, which alone is discounted.", {})


class TimingSettings(Model):
    max_annual_loss: YearlyMoney = setting("The cap on every year's expected loss, which is not discounted.")
    first_year: PositiveCount = setting("The first year in which work may be done.", 1)
    last_year: PositiveCount | None = setting("The last. By default, the horizon.", None)
    steps: Annotated[int, Whole(ge=1, le=2)] = setting("1 for one full retrofit; 2 for two halves, whose gains add.", 1)
    gap: Count = setting("The least number of years between a bridge's two halves.", 0)
    yearly_budget: Money | None = setting("The most that may be spent in one year.", None)


class Search(Model):
    always: bool = setting("Search even where an exact method applies.", False)
    population: Annotated[int, Whole(ge=8, le=2000)] = setting("Of NSGA-II.", 60)
    generations: Annotated[int, Whole(ge=1, le=10_000)] = setting("Of NSGA-II.", 40)


class Settings(NetworkSettings):
    """Which bridges should be strengthened, by how much and when, and what does each further dollar buy?"""

    TITLE = "Planning seismic retrofits"
    OWN_SET = "dong-2016-ch8"
    RENAMED_RESULTS: ClassVar = {
        "present_value": "lifecycle_loss",
        "present_value_without_retrofit": "lifecycle_loss_without_retrofit",
        "utility_plan_present_value": "utility_plan_lifecycle_loss",
    }

    budget: Money | None = setting(
        "For the work done now. Without one, the best plan has the greatest net benefit.", None
    )
    levels: Annotated[list[Annotated[Fraction, FIXED]], Field(min_length=2, max_length=8)] = setting(
        "The shares of a full retrofit that a bridge may get, rising from 0.", [0, 0.25, 0.5, 1]
    )
    gains: Gains = setting("The shares by which a full retrofit raises the four medians.", JACKETING_GAINS)
    cost_ratio: NonNegative = setting("A full retrofit over rebuilding, for bridges without a `retrofit_cost`.", 0.2)
    fixed_cost: Money = setting("Added to every action, whatever its level.", "0 USD")
    single_spans: bool = setting("Bridges of one span, which have no columns to jacket, may be retrofitted too.", False)
    max_collapse_frequency: YearlyRate | None = setting("Every bridge must keep within this until the horizon.", None)
    utility: Utility | None = setting("Also judge plans by the owner's own weighting. `{}` takes every default.", None)
    timing: TimingSettings | None = setting("Also find the cheapest years in which to retrofit.", None)
    search: Search = setting("For problems that no exact method fits.", {})
    samples: Annotated[int, Whole(ge=100, le=200_000)] | None = setting(
        "Earthquakes drawn: by default 4,000, or 500 with equilibrium traffic.", None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.levels[0] != 0 or any(low >= high for low, high in pairwise(self.levels)):
            raise InputError("the levels must start at 0 and rise", setting="levels")
        if (timing := self.timing) and not timing.first_year <= (timing.last_year or self.horizon) <= self.horizon:
            raise InputError(
                f"the years of work must lie in order, within the horizon of {self.horizon}", setting="timing"
            )
        return self
