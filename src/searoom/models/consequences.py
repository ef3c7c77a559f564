"""What a damaged bridge or road costs (Dong 2016, eqs. 5.4 to 5.13).

The formulas hold in any consistent units, and broadcast: any argument may be an array of samples or states.
"""

from typing import Any

import numpy as np

# A float, or an array of them.
Values = Any


def mixed(car: Values, truck: Values, truck_share: Values) -> Values:
    """The mean per vehicle of a running cost, an emission or an energy use."""
    return car * (1 - truck_share) + truck * truck_share


def extra_distance(traffic: Values, duration: Values, capacity_share: Values, detour_length: Values) -> Values:
    """Vehicle distance added while only `capacity_share` of the traffic can pass."""
    return traffic * duration * (1 - capacity_share) * detour_length


def extra_time(
    traffic: Values,
    duration: Values,
    capacity_share: Values,
    detour_length: Values,
    detour_speed: Values,
    link_length: Values,
    intact_speed: Values,
    damaged_speed: Values,
) -> Values:
    """Vehicle time lost by those who take the detour, and by those who cross slowly."""
    # A closed link has no speed, and nobody on it to be slowed.
    speed = np.asarray(np.where(np.asarray(capacity_share) > 0, damaged_speed, intact_speed), float)
    slowed = capacity_share * link_length * (1 / speed - 1 / intact_speed)
    return traffic * duration * (slowed + (1 - capacity_share) * detour_length / detour_speed)


def value_of_time(
    wage: Values, car_occupancy: Values, driver_pay: Values, truck_occupancy: Values, cargo: Values, truck_share: Values
) -> Values:
    """The cost of one vehicle's time."""
    return mixed(wage * car_occupancy, driver_pay * truck_occupancy + cargo, truck_share)


def repair_share(repair_ratio: Values, per_area: Values, deck_area: Values) -> Values:
    """The cost, CO2 or energy of a repair, as a share of that of rebuilding the deck."""
    return repair_ratio * per_area * deck_area


def road_metrics(
    costs: Any, *, extra_distance: Any = 0.0, extra_time: Any = 0.0, rebuilt_area: Any = 0.0, deaths: Any = 0.0
) -> dict[str, Any]:
    """The social, environmental and economic metrics (Dong 2016, eqs. 5.6 to 5.14). Each is linear.

    `costs` has the study's unit costs as attributes, in km, h, m², kg, MJ and USD, with CO₂ priced by the tonne.
    `rebuilt_area` is the repair-cost ratio times the deck area. Where material volumes are known, vary `repair_co2`
    and `repair_energy` to the embodied totals over the deck area.
    """
    trucks = costs.truck_share
    hourly = value_of_time(
        costs.car_wage,
        costs.car_occupancy,
        costs.truck_driver_pay,
        costs.truck_occupancy,
        costs.cargo_time_value,
        trucks,
    )
    metrics = {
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
    metrics["co2"] = metrics["detour_co2"] + metrics["repair_co2"]
    metrics["energy"] = metrics["detour_energy"] + metrics["repair_energy"]
    metrics["co2_cost"] = metrics["co2"] * costs.co2_price / 1000
    metrics["loss"] = sum(metrics[f"{item}_cost"] for item in ("repair", "running", "time", "life", "co2"))
    return metrics
