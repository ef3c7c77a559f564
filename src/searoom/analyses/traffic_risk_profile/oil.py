"""The expected outflow of each record, should it end in an accident."""

import numpy as np
import pandas as pd

from searoom.analyses.traffic_risk_profile.records import ALLISION, COLLISION, DRIFT, binned, merged
from searoom.models.spills import averages
from searoom.models.spills.averages import Fleet
from searoom.models.spills.layouts import PERSISTENT
from searoom.models.spills.outflow import ALLISION_ANGLE, chance_struck, struck_by_a_boat

SOURCES = ["focus_persistent", "focus_non_persistent", "interacting_persistent", "interacting_non_persistent"]
_BY_PERSISTENCE = np.column_stack([PERSISTENT, ~PERSISTENT]).astype(float)


def _scenario_oil(
    accident: int, scenarios: pd.DataFrame, fleet: Fleet, lots: np.ndarray, block: averages.Points
) -> list[np.ndarray]:
    """The m³ of each oil from the vessel itself; and from the other vessel or, adrift, at the upper speed."""
    own, other = scenarios["vessel"].to_numpy(), scenarios["other"].to_numpy()
    speed, other_speed, angle = (scenarios[name].to_numpy(float) for name in ("speed", "other_speed", "angle"))
    effort = averages.share_effort(scenarios["hours"].to_numpy(), lots, block)
    if accident == COLLISION:
        chance = chance_struck(fleet.ships.take(own), speed, fleet.ships.take(other), other_speed, angle)[:, None]
        return [
            chance * averages.mean_when_struck(fleet, own, speed, other, other_speed, angle, effort),
            (1 - chance) * averages.mean_when_struck(fleet, other, other_speed, own, speed, angle, effort),
        ]
    nothing = np.zeros((len(own), 4))
    if accident == ALLISION:
        return [
            averages.mean_when_struck(fleet, own, 0 * speed, None, speed, 0 * speed + ALLISION_ANGLE, effort),
            nothing,
        ]
    upper = averages.mean_when_grounded(fleet, own, other_speed, effort) if accident == DRIFT else nothing
    return [averages.mean_when_grounded(fleet, own, speed, effort), upper]


def outflows(
    records: pd.DataFrame, fleet: Fleet, focus: np.ndarray, block: averages.Points, boats_hole_ships: bool = True
) -> np.ndarray:
    """For each record the m³ from each of SOURCES, a drift grounding's upper value, and the part due to boats."""
    volumes = np.zeros((len(records), len(SOURCES) + 2), np.float32)
    # Sister ships are worked out once.
    particulars = pd.DataFrame(np.column_stack([*fleet.ships, fleet.layout, fleet.double]))
    identity = pd.util.hash_pandas_object(particulars, index=False).to_numpy()
    _, firsts, kind = np.unique(identity, return_index=True, return_inverse=True)
    for accident, rows in records.groupby("accident").indices.items():
        part = records.iloc[rows]
        alike = part.assign(
            vessel=firsts[kind[part["vessel"]]], other=firsts[kind[part["other"]]] * (accident == COLLISION)
        )
        scenarios, group = merged(alike, binned(alike, ["vessel", "other"]))
        # The points tried depend only on the scenario, so that cases differ by their changes and not by chance.
        steps = pd.concat(binned(scenarios, ["vessel"])[1:], axis=1).assign(
            length=fleet.ships.length[scenarios["vessel"]]
        )
        lots = pd.util.hash_pandas_object(
            steps.assign(other=fleet.ships.length[scenarios["other"]]), index=False
        ).to_numpy()
        own, second = (oil @ _BY_PERSISTENCE for oil in _scenario_oil(accident, scenarios, fleet, lots, block))
        if accident == COLLISION:
            pair = [fleet.ships.take(scenarios[key].to_numpy()) for key in ("vessel", "other")]
            for oil, by_boat in ((own, struck_by_a_boat(*pair)), (second, struck_by_a_boat(*pair[::-1]))):
                oil[by_boat] *= boats_hole_ships
                volumes[rows, 5] += (oil.sum(axis=1) * by_boat)[group]
        volumes[rows, :2] = own[group]
        if accident == COLLISION:
            mutual = focus[part["other"]][:, None]
            volumes[rows, :4] += np.hstack([second[group] * mutual, second[group] * ~mutual])
        elif accident == DRIFT:
            volumes[rows, 4] = np.maximum(own.sum(axis=1), second.sum(axis=1))[group]
    return volumes
