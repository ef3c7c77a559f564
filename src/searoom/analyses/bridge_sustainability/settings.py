"""What a study may say of an ageing bridge and one earthquake."""

from typing import Annotated, Self

from pydantic import model_validator

from searoom.errors import InputError
from searoom.study.analysis import AnalysisSettings
from searoom.study.quantities import Length, Money, Quantity
from searoom.study.settings import Model, setting
from searoom.subjects.bridges.costs import check_scatter, restated
from searoom.subjects.bridges.road_costs import EnergyUse, PerDistance, PerHour, RoadCosts
from searoom.subjects.bridges.settings import (
    Age,
    Bridge,
    Damage,
    Fragility,
    Scatter,
    Shaking,
    Structure,
    check_shaking,
    exactly_one,
    intensity_of,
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


class Costs(RoadCosts):
    """The means of Dong (2016), table 2.3."""

    detour_speed: Annotated[float, Quantity("km/h", gt=0)] = restated("detour_speed", "50 km/h")
    car_running_cost: PerDistance = restated("car_running_cost", "0.08 USD/km")
    truck_running_cost: PerDistance = restated("truck_running_cost", "0.375 USD/km")
    car_wage: PerHour = restated("car_wage", "22.82 USD/h")
    truck_driver_pay: PerHour = restated("truck_driver_pay", "26.97 USD/h")
    cargo_time_value: PerHour = restated("cargo_time_value", "4 USD/h")
    truck_energy: EnergyUse = restated("truck_energy", "7.8 MJ/km")
    co2_price: Annotated[float, Quantity("USD/t", ge=0)] = restated("co2_price", "0 USD/t")


class Materials(Model):
    concrete: Volume = setting("The volume of concrete in the bridge.")
    steel: Volume = setting("The volume of steel.")
    concrete_co2: EmbodiedCO2 = setting("CO₂ embodied in concrete.", "376 kg/m3")
    steel_co2: EmbodiedCO2 = setting("CO₂ embodied in steel, by volume of steel.", "9749 kg/m3")
    concrete_energy: EmbodiedEnergy = setting("Energy embodied in concrete.", "2762 MJ/m3")
    steel_energy: EmbodiedEnergy = setting("Energy embodied in steel, by volume of steel.", "245757 MJ/m3")


class Settings(Structure, AnalysisSettings):
    """What closure, deaths, CO₂, energy and loss does an earthquake bring to a bridge as it corrodes and scours?"""

    TITLE = "Sustainability of an ageing bridge"
    FIT = Structure

    bridge: Bridge = setting("The bridge and its traffic.")
    pga: Shaking | None = setting("The earthquake's peak ground acceleration.", None)
    sa1: Shaking | None = setting("Its spectral acceleration at 1 s, for curves of that.", None)
    age: Age = setting("The age of the bridge when the earthquake comes.")
    scour: Length = setting("The depth of scour when the earthquake comes.", "0 m")
    life: Age = setting("The age up to which the results are charted.", "75 yr")
    present_age: Age = setting("The age to which the loss is discounted.", "0 yr")
    discount_rate: Annotated[float, Quantity("1", gt=-1, le=1)] = setting("The discount rate, a year.", 0.02)
    fragility: Fragility = setting("The fragility, or the capacities that go with fitted demands.", {})
    damage: Damage = setting("What each state of damage means.", {})
    materials: Materials | None = setting(
        "Volumes, for the CO₂ and energy of repairs; else they go by deck area.", None
    )
    costs: Costs = setting("Unit costs.", {})
    cost_scatter: dict[str, Scatter] | None = setting(
        "Coefficients of variation of lognormal unit costs, by their keys, for the distribution of the loss. By "
        "default "
        "Dong's, of 0.15 to 0.2; `{}` for none.",
        None,
    )
    loss_limit: Money | None = setting("The greatest acceptable expected loss, for a verdict.", None)

    @property
    def intensity(self) -> str:
        return intensity_of(self, self.fragility)

    @property
    def shaking(self) -> float:
        return self.pga or self.sa1 or 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "pga", "sa1")
        check_shaking(self, self.intensity)
        check_scatter(self.cost_scatter or {}, [*Costs.model_fields, *EMBODIED])
        if self.present_age > self.age:
            raise InputError("is greater than `age`, which puts the earthquake in the past", setting="present_age")
        return self
