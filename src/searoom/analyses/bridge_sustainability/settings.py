"""What a study may say of an ageing bridge and one earthquake."""

import math
from typing import Annotated, ClassVar, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.study.aliases import requirement
from searoom.study.quantities import Length, Quantity
from searoom.study.settings import Model, setting
from searoom.subjects.bridges.one_bridge import OneBridge
from searoom.subjects.bridges.road_costs import RoadCosts
from searoom.subjects.bridges.settings import (
    Age,
    Compounding,
    ReturnPeriod,
    Scatter,
    Shaking,
    Structure,
    check_scatter,
    check_shaking,
    exactly_one,
)

Volume = Annotated[float, Quantity("m3", ge=0)]
EmbodiedCO2 = Annotated[float, Quantity("kg/m3", ge=0)]
EmbodiedEnergy = Annotated[float, Quantity("MJ/m3", ge=0)]
EMBODIED = ("concrete_co2", "steel_co2", "concrete_energy", "steel_energy")
# Dong (2016), table 2.3.
PUBLISHED_SCATTER = {
    **dict.fromkeys(("truck_driver_pay", "detour_speed", "car_occupancy", "car_wage", "truck_occupancy"), 0.15),
    **dict.fromkeys(("truck_share", "rebuild_cost", "car_running_cost", "truck_running_cost", "cargo_time_value"), 0.2),
    **dict.fromkeys(("car_energy", "truck_energy", "car_co2", "truck_co2", *EMBODIED), 0.2),
}


class Materials(Model):
    concrete: Volume = setting("The volume of concrete in the bridge.")
    steel: Volume = setting("The volume of steel.")
    concrete_co2: EmbodiedCO2 = setting("CO₂ embodied in concrete.", "376 kg/m3")
    steel_co2: EmbodiedCO2 = setting("CO₂ embodied in steel, by volume of steel.", "9749 kg/m3")
    concrete_energy: EmbodiedEnergy = setting("Energy embodied in concrete.", "2762 MJ/m3")
    steel_energy: EmbodiedEnergy = setting("Energy embodied in steel, by volume of steel.", "245757 MJ/m3")


class Settings(OneBridge):
    """What closure, deaths, CO₂, energy and loss does an earthquake bring to a bridge as it corrodes and scours?"""

    TITLE = "Sustainability of an ageing bridge"
    FIT = Structure
    OWN_SET = "dong-2016-ch2"
    ALIASES: ClassVar = {
        **OneBridge.ALIASES,
        "damage.closure": "damage.downtime",
        "life": "final_age",
        "loss_limit": requirement("loss"),
    }
    FROM_ASSET: ClassVar = {**OneBridge.FROM_ASSET, "present_age": "age"}
    REQUIRABLE: ClassVar = {"loss": Quantity("USD", ge=0)}

    pga: Shaking | None = setting("The earthquake's peak ground acceleration.", None)
    sa1: Shaking | None = setting("Its spectral acceleration at 1 s, for curves of that.", None)
    return_period: ReturnPeriod | None = setting("With `hazard`: the return period of the shaking.", None)
    age: Age | None = setting(
        "The age of the bridge when the earthquake comes. By default today's, by the asset or the inventory.", None
    )
    scour: Length = setting("The depth of scour when the earthquake comes.", "0 m")
    final_age: Age = setting("The age up to which the results are charted.", "75 yr")
    present_age: Age | None = setting(
        "The age to which the loss is discounted. By default today's, by the asset or the inventory, or else 0.", None
    )
    discount_rate: Annotated[float, Quantity("1", gt=-1, le=1)] = setting("The discount rate, a year.", 0.02)
    compounding: Compounding = setting("How that rate is compounded.", "yearly")
    materials: Materials | None = setting(
        "Volumes, for the CO₂ and energy of repairs; else they go by deck area.", None
    )
    cost_scatter: dict[str, Scatter] | None = setting(
        "Coefficients of variation of lognormal unit costs, by their keys, for the distribution of the loss. By "
        "default Dong's, of 0.15 to 0.2; `{}` for none.",
        None,
    )

    @property
    def yearly_discount_rate(self) -> float:
        return self.discount_rate if self.compounding == "yearly" else math.expm1(self.discount_rate)

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "pga", "sa1", "return_period")
        if (self.hazard is None) != (self.return_period is None):
            raise InputError("`hazard` and `return_period` go together")
        check_shaking(self, self.intensity)
        check_scatter(self.cost_scatter or {}, [*RoadCosts.model_fields, *EMBODIED])
        if self.age is None and self.inventory is None:
            raise InputError("give the bridge's `age`: here, in the asset, or by an `inventory`")
        if self.age is not None:
            check_ages(self.present_age or 0.0, self.age)
        return self


def check_ages(today: float, at_earthquake: float) -> None:
    if today > at_earthquake:
        message = f"is {today:g} years, which is greater than `age` and puts the earthquake in the past"
        raise InputError(message, setting="present_age")
