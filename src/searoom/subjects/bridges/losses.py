"""What each state of damage costs one bridge."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from searoom.evaluation.sampling import Sampler
from searoom.models.consequences import extra_distance, extra_time
from searoom.stats.distributions import Array
from searoom.subjects.bridges.road_costs import metrics
from searoom.subjects.bridges.settings import Bridge, Damage


def restriction(bridge: Bridge, costs: Any, days: Any, open_share: Any, speed_share: Any) -> dict[str, Any]:
    """The vehicle km and hours that a restriction adds, as the arguments of `metrics`."""
    flow = (bridge.traffic, days, np.asarray(open_share), bridge.detour_length)
    slowed = bridge.link_speed * np.asarray(speed_share)
    return {
        "extra_distance": extra_distance(*flow),
        "extra_time": extra_time(*flow, costs.detour_speed, bridge.link_length, bridge.link_speed, slowed),
    }


def state_metrics(bridge: Bridge, damage: Damage, costs: Any) -> dict[str, Array]:
    """Each metric, and `downtime` in days, with the five states on the last axis. Sampled costs are columns."""
    days = np.array([0.0, *damage.closure])
    return {"downtime": days} | metrics(
        costs,
        **restriction(bridge, costs, days, [1.0, *damage.open_share], [1.0, *damage.speed_share]),
        rebuilt_area=np.array([0.0, *damage.repair_ratio]) * bridge.length * bridge.width,
        deaths=np.array([0, 0, 0, 0, 1.0]) * costs.deaths_per_collapse,
    )


def sampled_costs(means: Mapping[str, float], covs: Mapping[str, float], sampler: Sampler) -> Any:
    """Unit costs for `metrics`, each that scatters being a column of samples."""
    drawn = {name: np.reshape(values, (-1, 1)) for name, values in sampler.scattered(means, covs).items()}
    drawn["truck_share"] = np.minimum(drawn["truck_share"], 1.0)
    return SimpleNamespace(**drawn)
