"""The unit costs of a damaged road, and the social, environmental and economic metrics that follow from them.

Units throughout: km, h, m², kg, MJ and USD.
"""

from collections.abc import Collection, Mapping
from types import SimpleNamespace
from typing import Annotated, Any

from searoom.study.quantities import Fraction, Money, NonNegative, Quantity, Whole
from searoom.study.settings import Model
from searoom.subjects.bridges.default_sets import NETWORK_COSTS, from_set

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
# The metrics that add up to "loss", and what each prices.
ITEMS = {
    "repair_cost": "repairs",
    "running_cost": "detours",
    "time_cost": "lost time",
    "life_cost": "lives",
    "co2_cost": "CO₂",
}
COSTS = tuple(ITEMS)

PerHour = Annotated[float, Quantity("USD/h", ge=0)]
PerDistance = Annotated[float, Quantity("USD/km", ge=0)]
Emission = Annotated[float, Quantity("kg/km", ge=0)]
EnergyUse = Annotated[float, Quantity("MJ/km", ge=0)]


def _cost(name: str, description: str) -> Any:
    return from_set(description, NETWORK_COSTS[name])


class RoadCosts(Model):
    """Each may be a distribution. What is not given comes from the analysis's `defaults`."""

    price_year: Annotated[int, Whole(ge=1900, le=2200)] = _cost(
        "price_year", "The year of these prices. It is a label: nothing is inflated."
    )
    truck_share: Fraction = _cost("truck_share", "The share of trucks in the traffic.")
    detour_speed: Annotated[float, Quantity("km/h", gt=0)] = _cost("detour_speed", "The speed on a detour.")
    rebuild_cost: Annotated[float, Quantity("USD/m2", ge=0)] = _cost("rebuild_cost", "Rebuilding, by deck area.")
    car_running_cost: PerDistance = _cost("car_running_cost", "Running a car.")
    truck_running_cost: PerDistance = _cost("truck_running_cost", "Running a truck.")
    car_wage: PerHour = _cost("car_wage", "The time of one person in a car.")
    truck_driver_pay: PerHour = _cost("truck_driver_pay", "The time of one person in a truck.")
    cargo_time_value: PerHour = _cost("cargo_time_value", "The time of a truck's cargo.")
    car_occupancy: NonNegative = _cost("car_occupancy", "People in a car.")
    truck_occupancy: NonNegative = _cost("truck_occupancy", "People in a truck.")
    deaths_per_collapse: NonNegative = _cost("deaths_per_collapse", "Deaths when a bridge collapses.")
    value_of_life: Money = _cost("value_of_life", "The cost of averting one death.")
    car_co2: Emission = _cost("car_co2", "CO₂ from a car.")
    truck_co2: Emission = _cost("truck_co2", "CO₂ from a truck.")
    repair_co2: Annotated[float, Quantity("kg/m2", ge=0)] = _cost("repair_co2", "CO₂ of rebuilding, by deck area.")
    co2_price: Annotated[float, Quantity("USD/t", ge=0)] = _cost("co2_price", "The price put on CO₂.")
    car_energy: EnergyUse = _cost("car_energy", "Energy used by a car.")
    truck_energy: EnergyUse = _cost("truck_energy", "Energy used by a truck.")
    repair_energy: Annotated[float, Quantity("MJ/m2", ge=0)] = _cost(
        "repair_energy", "Energy of rebuilding, by deck area."
    )


def varied(costs: RoadCosts, values: Mapping[str, Any]) -> Any:
    """The costs with some replaced by arrays: samples, or a truck share for each link."""
    return SimpleNamespace(**(dict(costs) | dict(values)))


def metrics(costs: Any, **quantities: Any) -> dict[str, Any]:
    """`models.consequences.road_metrics`, in the order of METRICS."""
    # Imported late: settings classes use this module, and reading a study should not wait for NumPy.
    from searoom.models.consequences import road_metrics

    by_name = road_metrics(costs, **quantities)
    return {name: by_name[name] for name in METRICS}


def counted_items(costs: RoadCosts) -> tuple[str, ...]:
    """The items of a loss that have a price, in words: a `Risk`'s `loss_items`."""
    prices = {
        "repair_cost": costs.rebuild_cost,
        "running_cost": costs.car_running_cost + costs.truck_running_cost,
        "time_cost": costs.car_wage + costs.truck_driver_pay + costs.cargo_time_value,
        "life_cost": costs.value_of_life * costs.deaths_per_collapse,
        "co2_cost": costs.co2_price,
    }
    return tuple(ITEMS[name] for name in COSTS if prices[name] != 0)


def left_out(counted: Collection[str]) -> str:
    """The sentence that goes beside a loss of these items. It is empty if the loss counts them all."""
    lacking = [item for item in ITEMS.values() if item not in counted]
    if not lacking:
        return ""
    listed = f"{', '.join(lacking[:-1])} and {lacking[-1]}" if len(lacking) > 1 else lacking[0]
    return f"The loss leaves out {listed}, on which this analysis puts no price."


def unpriced_keys(costs: RoadCosts) -> list[str]:
    """The settings that enter no loss at these prices, for a kind that reports no deaths, CO₂ or energy."""
    uses = ("car", "truck", "repair")
    keys = [f"{use}_energy" for use in uses]
    if costs.co2_price == 0:
        keys += [f"{use}_co2" for use in uses]
    if costs.value_of_life == 0:
        keys.append("deaths_per_collapse")
    return [f"costs.{key}" for key in keys]
