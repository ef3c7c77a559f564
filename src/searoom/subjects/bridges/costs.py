"""Unit costs at the means of Dong (2016), tables 3.3 and 4.1, which price neither lives nor CO₂."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from searoom.errors import InputError, suggest
from searoom.study.quantities import Fraction, Money, Quantity
from searoom.study.settings import setting
from searoom.subjects.bridges.road_costs import PerDistance, PerHour, RoadCosts

# Keys of the shared group that do not enter a loss of repair, running and time costs alone.
NOT_PRICED = (
    *("deaths_per_collapse", "value_of_life", "co2_price"),
    *(f"{use}_{burden}" for use in ("car", "truck", "repair") for burden in ("co2", "energy")),
)


def restated(name: str, default: object) -> Any:
    return setting(str(RoadCosts.model_fields[name].description), default)


class ClosureCosts(RoadCosts):
    truck_share: Fraction = restated("truck_share", 0.13)
    detour_speed: Annotated[float, Quantity("km/h", gt=0)] = restated("detour_speed", "50 km/h")
    rebuild_cost: Annotated[float, Quantity("USD/m2", ge=0)] = restated("rebuild_cost", "2306 USD/m2")
    truck_running_cost: PerDistance = restated("truck_running_cost", "0.57 USD/km")
    car_wage: PerHour = restated("car_wage", "11.91 USD/h")
    truck_driver_pay: PerHour = restated("truck_driver_pay", "29.87 USD/h")
    value_of_life: Money = restated("value_of_life", "0 USD")
    co2_price: Annotated[float, Quantity("USD/t", ge=0)] = restated("co2_price", "0 USD/t")

    def refuse_unpriced(self) -> None:
        """For an analysis whose loss leaves them out, where a price would be ignored in silence."""
        if stated := [name for name in NOT_PRICED if name in self.model_fields_set]:
            raise InputError(
                "does not enter this analysis; bridge-sustainability counts it", setting=f"costs.{stated[0]}"
            )


def check_scatter(covs: Mapping[str, float], known: Iterable[str]) -> None:
    known = [name for name in known if name != "price_year"]
    for name in covs:
        if name not in known:
            raise InputError(f"'{name}' is not a unit cost. {suggest(name, known)}", setting=f"cost_scatter.{name}")
