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
