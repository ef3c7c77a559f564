"""The physical consequences of damage, kept apart from prices so that those can vary cheaply."""

from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.subjects.bridges.road_costs import RoadCosts, metrics, varied

# Positions on the last axis of an array of quantities. Vehicle km and vehicle hours each have three: cars, trucks,
# and traffic whose share of trucks is the study's own. With fixed detours, the hours leave out those on the detour.
REBUILT_AREA, COLLAPSES, STRANDED = 0, 1, 2
DISTANCE, TIME = slice(3, 6), slice(6, 9)
COUNT = 9
OF_TRAFFIC = np.arange(COUNT) >= STRANDED


def of_traffic(distance: Any, time: Any, truck_share: Any = np.nan) -> Array:
    distance, time, share = np.broadcast_arrays(distance, time, truck_share)
    split = np.nan_to_num(np.stack([1 - share, share, np.isnan(share)], axis=-1))
    quantities = np.zeros((*distance.shape, COUNT))
    quantities[..., DISTANCE], quantities[..., TIME] = distance[..., None] * split, time[..., None] * split
    return quantities


def priced(quantities: Array, costs: RoadCosts, detours: bool) -> dict[str, Any]:
    """Each of road_costs.METRICS."""
    distance = quantities[..., DISTANCE]
    time = quantities[..., TIME] + distance / costs.detour_speed if detours else quantities[..., TIME]
    cars, trucks = np.array([1, 0, 1 - costs.truck_share]), np.array([0, 1, costs.truck_share])
    first = metrics(
        varied(costs, {"truck_share": 0}),
        extra_distance=distance @ cars,
        extra_time=time @ cars,
        rebuilt_area=quantities[..., REBUILT_AREA],
        deaths=quantities[..., COLLAPSES] * costs.deaths_per_collapse,
    )
    second = metrics(varied(costs, {"truck_share": 1}), extra_distance=distance @ trucks, extra_time=time @ trucks)
    return {name: first[name] + second[name] for name in first}
