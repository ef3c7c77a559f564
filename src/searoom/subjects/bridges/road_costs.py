"""The unit costs of a damaged road, and the social, environmental and economic metrics that follow from them.

The defaults are the means of Dong (2016), tables 5.4, 8.1 and 9.1. Units throughout: km, h, m², kg, MJ and USD.
"""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Annotated, Any

from searoom.study.quantities import Fraction, Money, NonNegative, Quantity, Whole
from searoom.study.settings import Model, setting

# Name to unit and label.
METRICS = {
    "extra_time": ("h", "Extra vehicle time"),
    "extra_distance": ("km", "Extra vehicle distance"),
    "fatalities": ("1", "Deaths"),
    "detour_co2": ("kg", "CO₂ of detours"),
    "repair_co2": ("kg", "CO₂ of repairs"),
    "co2": ("kg", "CO₂"),
    "detour_energy": ("MJ", "Energy of detours"),
    "repair_energy": ("MJ", "Energy of repairs"),
    "energy": ("MJ", "Energy"),
    "repair_cost": ("USD", "Repair cost"),
    "running_cost": ("USD", "Running cost of detours"),
    "time_cost": ("USD", "Cost of lost time"),
    "life_cost": ("USD", "Cost of lost lives"),
    "co2_cost": ("USD", "Cost of CO₂"),
    "loss": ("USD", "Total loss"),
}
# The metrics that add up to "loss".
COSTS = ("repair_cost", "running_cost", "time_cost", "life_cost", "co2_cost")
# The coefficients of variation of the same tables, where each value is lognormal.
PUBLISHED_COV = {
    **dict.fromkeys(("truck_share", "rebuild_cost", "car_running_cost", "truck_running_cost", "cargo_time_value"), 0.2),
    **dict.fromkeys(("car_co2", "truck_co2", "car_energy", "truck_energy", "repair_co2", "repair_energy"), 0.2),
    **dict.fromkeys(("detour_speed", "car_occupancy", "truck_occupancy"), 0.15),
    **{"truck_driver_pay": 0.31, "car_wage": 0.28, "value_of_life": 0.45, "co2_price": 0.45},
    "deaths_per_collapse": 0.4,
}

PerHour = Annotated[float, Quantity("USD/h", ge=0)]
PerDistance = Annotated[float, Quantity("USD/km", ge=0)]
Emission = Annotated[float, Quantity("kg/km", ge=0)]
EnergyUse = Annotated[float, Quantity("MJ/km", ge=0)]


class RoadCosts(Model):
    """Each may be a distribution. A kind whose source has other means subclasses this and restates those."""

    price_year: Annotated[int, Whole(ge=1900, le=2200)] = setting(
        "The year of these prices. It is a label: nothing is inflated.", 2012
    )
    truck_share: Fraction = setting("The share of trucks in the traffic.", 0.12)
    detour_speed: Annotated[float, Quantity("km/h", gt=0)] = setting("The speed on a detour.", "30 km/h")
    rebuild_cost: Annotated[float, Quantity("USD/m2", ge=0)] = setting("Rebuilding, by deck area.", "1292 USD/m2")
    car_running_cost: PerDistance = setting("Running a car.", "0.4 USD/km")
    truck_running_cost: PerDistance = setting("Running a truck.", "0.56 USD/km")
    car_wage: PerHour = setting("The time of one person in a car.", "23.36 USD/h")
    truck_driver_pay: PerHour = setting("The time of one person in a truck.", "29.28 USD/h")
    cargo_time_value: PerHour = setting("The time of a truck's cargo.", "3.81 USD/h")
    car_occupancy: NonNegative = setting("People in a car.", 1.5)
    truck_occupancy: NonNegative = setting("People in a truck.", 1.05)
    deaths_per_collapse: NonNegative = setting("Deaths when a bridge collapses.", 4.154)
    value_of_life: Money = setting("The cost of averting one death.", "6200000 USD")
    car_co2: Emission = setting("CO₂ from a car.", "0.22 kg/km")
    truck_co2: Emission = setting("CO₂ from a truck.", "0.56 kg/km")
    repair_co2: Annotated[float, Quantity("kg/m2", ge=0)] = setting("CO₂ of rebuilding, by deck area.", "159 kg/m2")
    co2_price: Annotated[float, Quantity("USD/t", ge=0)] = setting("The price put on CO₂.", "26 USD/t")
    car_energy: EnergyUse = setting("Energy used by a car.", "3.8 MJ/km")
    truck_energy: EnergyUse = setting("Energy used by a truck.", "3.8 MJ/km")
    repair_energy: Annotated[float, Quantity("MJ/m2", ge=0)] = setting(
        "Energy of rebuilding, by deck area.", "2050 MJ/m2"
    )


def varied(costs: RoadCosts, values: Mapping[str, Any]) -> Any:
    """The costs with some replaced by arrays: samples, or a truck share for each link."""
    return SimpleNamespace(**(dict(costs) | dict(values)))


def metrics(
    costs: Any, *, extra_distance: Any = 0.0, extra_time: Any = 0.0, rebuilt_area: Any = 0.0, deaths: Any = 0.0
) -> dict[str, Any]:
    """Every entry of METRICS (Dong 2016, eqs. 5.6 to 5.14). It is linear in each argument, and broadcasts.

    `costs` is a RoadCosts, or what `varied` gives. Distance and time are vehicle km and vehicle hours.
    `rebuilt_area` is the repair-cost ratio times the deck area. Where material volumes are known, vary `repair_co2`
    and `repair_energy` to the embodied totals over the deck area.
    """
    # Imported late: settings classes use this module, and reading a study should not wait for NumPy.
    from searoom.models.consequences import mixed, value_of_time

    trucks = costs.truck_share
    hourly = value_of_time(
        costs.car_wage,
        costs.car_occupancy,
        costs.truck_driver_pay,
        costs.truck_occupancy,
        costs.cargo_time_value,
        trucks,
    )
    found = {
        "extra_time": extra_time,
        "extra_distance": extra_distance,
        "fatalities": deaths,
        "detour_co2": extra_distance * mixed(costs.car_co2, costs.truck_co2, trucks),
        "repair_co2": rebuilt_area * costs.repair_co2,
        "detour_energy": extra_distance * mixed(costs.car_energy, costs.truck_energy, trucks),
        "repair_energy": rebuilt_area * costs.repair_energy,
        "repair_cost": rebuilt_area * costs.rebuild_cost,
        "running_cost": extra_distance * mixed(costs.car_running_cost, costs.truck_running_cost, trucks),
        "time_cost": extra_time * hourly,
        "life_cost": deaths * costs.value_of_life,
    }
    found["co2"] = found["detour_co2"] + found["repair_co2"]
    found["energy"] = found["detour_energy"] + found["repair_energy"]
    found["co2_cost"] = found["co2"] * costs.co2_price / 1000
    found["loss"] = sum(found[name] for name in COSTS)
    return {name: found[name] for name in METRICS}
