"""What each state of damage costs one bridge."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.evaluation.loss_basis import LossBasis
from searoom.evaluation.sampling import Sampler
from searoom.models.consequences import extra_distance, extra_time
from searoom.subjects.bridges.damage_settings import DamageWithDeaths
from searoom.subjects.bridges.one_bridge import OneBridge
from searoom.subjects.bridges.products import AssessedBridge
from searoom.subjects.bridges.road_costs import ITEMS, RoadCosts, counted_items, metrics


def bridge_costs(costs: RoadCosts, bridge: AssessedBridge) -> RoadCosts:
    return costs.model_copy(update={"truck_share": bridge.truck_share})


def loss_basis(settings: OneBridge, asset: str, of_collapse: Mapping[str, float]) -> LossBasis:
    """`of_collapse` has each of the metrics that add up to the loss, given complete damage."""
    counted = counted_items(settings.costs)
    by_item = {item: float(of_collapse[name]) for name, item in ITEMS.items() if item in counted}
    return LossBasis(asset, settings.default_set, counted, by_item)


def restriction(bridge: AssessedBridge, costs: Any, days: Any, open_share: Any, speed_share: Any) -> dict[str, Any]:
    """The vehicle km and hours that a restriction adds, as the arguments of `metrics`."""
    flow = (bridge.daily_traffic, days, np.asarray(open_share), bridge.detour_length)
    slowed = bridge.link_speed * np.asarray(speed_share)
    return {
        "extra_distance": extra_distance(*flow),
        "extra_time": extra_time(*flow, costs.detour_speed, bridge.link_length, bridge.link_speed, slowed),
    }


def state_metrics(bridge: AssessedBridge, damage: DamageWithDeaths, costs: Any) -> dict[str, Array]:
    """Each metric, and `downtime` in days, with the five states on the last axis. Sampled costs are columns."""
    days = np.array([0.0, *damage.downtime])
    return {"downtime": days} | metrics(
        costs,
        **restriction(bridge, costs, days, [1.0, *damage.open_share], [1.0, *damage.speed_share]),
        rebuilt_area=np.array([0.0, *damage.repair_ratio]) * bridge.length * bridge.width,
        deaths=np.array([0.0, *damage.death_share]) * costs.deaths_per_collapse,
    )


def sampled_costs(means: Mapping[str, float], covs: Mapping[str, float], sampler: Sampler) -> Any:
    """Unit costs for `metrics`, each that scatters being a column of samples."""
    drawn = {name: np.reshape(values, (-1, 1)) for name, values in sampler.scattered(means, covs).items()}
    drawn["truck_share"] = np.minimum(drawn["truck_share"], 1.0)
    return SimpleNamespace(**drawn)
