"""What a study may say of a bridge under a mainshock and its aftershock."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.study.aliases import has, requirement
from searoom.study.quantities import Length, NonNegative, Number, Positive, Quantity
from searoom.study.random import Random, RandomQuantity
from searoom.study.settings import Model, setting
from searoom.subjects.bridges import settings as shared
from searoom.subjects.bridges.damage_settings import BY_STATE, Days
from searoom.subjects.bridges.one_bridge import OneBridge
from searoom.subjects.bridges.road_costs import RoadCosts
from searoom.subjects.bridges.settings import Structure, exactly_one, given

RandomShaking = Annotated[Random, RandomQuantity("g", ge=0, le=10)]
RandomDistance = Annotated[Random, RandomQuantity("km", ge=0)]
# Dong (2016), table 3.3.
PUBLISHED_SCATTER = {
    **dict.fromkeys(
        ("rebuild_cost", "cargo_time_value", "car_running_cost", "truck_running_cost", "detour_speed"), 0.2
    ),
    **dict.fromkeys(("truck_driver_pay", "car_wage"), 0.3),
}


class Shock(Model):
    pga: RandomShaking | None = setting("Its peak ground acceleration at the bridge.", None)
    sa1: RandomShaking | None = setting("Its spectral acceleration at 1 s, for curves of that.", None)
    distance: RandomDistance | None = setting("With a magnitude: the distance to its rupture.", None)

    def check(self, size: str, *others: str) -> None:
        exactly_one(self, "pga", "sa1", size, *others)
        if len(given(self, (size, "distance"))) == 1:
            raise InputError(f"`{size}` and `distance` go together")


class Mainshock(Shock):
    magnitude: Annotated[Random, RandomQuantity("1", gt=0, le=10)] | None = setting("Its moment magnitude.", None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check("magnitude")
        return self


class Aftershock(Shock):
    magnitude_drop: Annotated[Random, RandomQuantity("1", ge=0, le=5)] | None = setting(
        "How far its magnitude is below the mainshock's.", None
    )
    intensity_ratio: Annotated[Random, RandomQuantity("1", ge=0, le=5)] | None = setting(
        "Its shaking over the mainshock's, ρ.", None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check("magnitude_drop", "intensity_ratio")
        return self


class DemandRatio(Model):
    slope: NonNegative = setting("c in c·ρ + d, ρ being the aftershock's intensity over the mainshock's.")
    intercept: Number = setting("d in c·ρ + d.")


class Fragility(shared.Fragility):
    capacities: Annotated[list[Positive], BY_STATE] = setting(
        "The median ductility at which each state begins. The default is after Hwang and others (2001).",
        [1.0, 1.2, 1.76, 4.76],
    )
    modelling_dispersion: NonNegative = setting("The log standard deviation of the model's own error.", 0.2)


class Recovery(Model):
    times: Annotated[list[Annotated[Random, RandomQuantity("d", ge=0)]], BY_STATE] | None = setting(
        "The mean restoration time, from slight to complete damage. Where `damage.downtime` is given, or the "
        "`defaults` are another chapter's, it is that downtime.",
        None,
    )
    covs: Annotated[list[NonNegative], BY_STATE] = setting(
        "The coefficient of variation of each recovery curve.", [1, 1, 0.56, 0.48]
    )
    form: Literal["floored", "plain"] = setting(
        "`floored` holds each curve at or above the functionality left. `plain` is the bare normal curve.", "floored"
    )
    wait: Days = setting("The time before repairs start.", "0 d")
    horizon: shared.Horizon = setting("The time over which resilience and indirect loss are counted.", "600 d")


class Settings(OneBridge):
    """What can a bridge carry after an earthquake, how soon does it recover, and what does an aftershock add?"""

    TITLE = "Resilience under a mainshock and its aftershock"
    FIT = Structure
    OWN_SET = "dong-2016-ch3"
    ALIASES: ClassVar = {**OneBridge.ALIASES, "least_resilience": requirement("resilience_with_aftershock", "at_least")}
    RENAMED_RESULTS: ClassVar = {
        "repair_loss": "repair_cost",
        "repair_loss_with_aftershock": "repair_cost_with_aftershock",
    }
    REQUIRABLE: ClassVar = {"resilience_with_aftershock": Quantity("1", ge=0, le=1)}

    mainshock: Mainshock | None = setting("The mainshock.", None)
    return_period: shared.ReturnPeriod | None = setting(
        "With `hazard`, in place of `mainshock`: the return period of its shaking.", None
    )
    aftershock: Aftershock = setting("The largest aftershock before repairs start.")
    vs30: shared.Vs30 = setting("The shear-wave speed in the top 30 m.", "760 m/s")
    shaking_scatter: bool = setting("Whether shaking scatters about the ground-motion model's median.", False)
    scour: Length = setting("The scour depth.", "0 m")
    fragility: Fragility = setting("The fragility, or the capacities that go with fitted demands.", {})
    demand_ratio: DemandRatio | None = setting(
        "The demand of the sequence over that of the mainshock, for ρ above 0.5. By default it is fitted to "
        "`oscillator`, or else borrowed from Dong's bridge: 0.3·ρ + 0.85.",
        None,
    )
    recovery: Recovery = setting("How function returns.", {})
    cost_scatter: dict[str, shared.Scatter] | None = setting(
        "Coefficients of variation of lognormal unit costs, by their keys, for the distributions of the losses. By "
        "default Dong's, of 0.2 to 0.3; `{}` for none.",
        None,
    )

    @classmethod
    def assumed(cls, written: Mapping[str, Any]) -> dict[str, Any]:
        assumed = super().assumed(written)
        if has(written, ("damage", "downtime")):
            assumed.pop("recovery", None)
        return assumed

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "mainshock", "return_period")
        if (self.hazard is None) != (self.return_period is None):
            raise InputError("`hazard` and `return_period` go together")
        if self.mainshock:
            shared.check_shaking(self.mainshock, self.intensity, "mainshock.")
        shared.check_shaking(self.aftershock, self.intensity, "aftershock.")
        shared.check_scatter(self.cost_scatter or {}, RoadCosts.model_fields)
        if self.aftershock.magnitude_drop is not None and (self.mainshock is None or self.mainshock.magnitude is None):
            raise InputError("needs the mainshock's `magnitude`", setting="aftershock.magnitude_drop")
        return self
