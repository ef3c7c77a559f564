"""The tables of the front and of the best plan, and what the figures show of them."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.retrofit_planning.details import Front, LargestAction
from searoom.analyses.retrofit_planning.planner import COST, LOSS, Planner
from searoom.arrays import Array
from searoom.models.discounting import present_value
from searoom.models.pareto import Indices
from searoom.subjects.seismic.loss_items import item_table

_MAX_LISTED = 30


def front(planner: Planner, plans: Indices, scores: Array, untouched: Array) -> pd.DataFrame:
    table = pd.DataFrame({"cost_USD": scores[:, COST], "present_value_USD": scores[:, LOSS]})
    table["net_benefit_USD"] = untouched[LOSS] - scores[:, LOSS] - scores[:, COST]
    if len(bridges := planner.losses.network.bridges) <= _MAX_LISTED:
        table[[f"level ({name}) of retrofit" for name in bridges["bridge"]]] = planner.levels[plans]
    return table


def years(without: Array, with_plan: Array) -> pd.DataFrame:
    return pd.DataFrame(
        {"year": np.arange(1, len(without) + 1), "without_USD_per_yr": without, "with_plan_USD_per_yr": with_plan}
    )


def loss_items(planner: Planner, without: dict[str, Any], with_plan: dict[str, Any]) -> pd.DataFrame:
    """Present values, from the metrics of each year."""
    columns = {
        column: {name: present_value(values, planner.rate) for name, values in yearly.items()}
        for column, yearly in (("without_USD", without), ("with_plan_USD", with_plan))
    }
    return item_table(planner.losses.network, columns)


def largest_action(planner: Planner, levels: Indices) -> LargestAction:
    bridges = planner.losses.network.bridges
    bridge = int(np.argmax(planner.costs[np.arange(len(bridges)), levels]))
    shown = planner.levels[np.unique(np.linspace(0, len(planner.levels) - 1, 4).round().astype(int))]
    gains = planner.losses.gains[bridge]
    return LargestAction(
        name=bridges["name"][bridge],
        deck_width=bridges["width"][bridge],
        deck_length=bridges["length"][bridge],
        level=planner.levels[levels[bridge]],
        cost=planner.costs[bridge, levels[bridge]],
        full_cost=planner.full_costs[bridge],
        priced_by_area=bool(np.isnan(bridges["retrofit_cost"][bridge])),
        gain=gains[3],
        intensity=bridges.intensity,
        levels=shown,
        medians=bridges.medians()[bridge] * (1 + np.outer(shown, gains)),
        dispersion=bridges["dispersion"][bridge],
    )


def plan(planner: Planner, chosen: dict[str, Indices], front: Indices) -> pd.DataFrame:
    network, rows, plan = planner.losses.network, np.arange(len(planner.costs)), chosen["level"]
    frame, collapses = network.bridges.frame, planner.losses.collapse_rates(planner.levels)
    table = pd.DataFrame(
        {"bridge": frame["bridge"], "name": frame["name"], "link": network.links["link"].to_numpy()[network.link_of]}
        | {"lon_deg": frame["lon"], "lat_deg": frame["lat"]}
        | {column: planner.levels[each] for column, each in chosen.items()}
        | {"cost_USD": planner.costs[rows, plan], "share_of_front": np.mean(front > 0, axis=0)}
        | {"collapse_before_per_yr": collapses[:, 0], "collapse_after_per_yr": collapses[rows, plan]}
    )
    return table.sort_values(["level", "share_of_front"], ascending=False, kind="stable").reset_index(drop=True)


def front_grid(planner: Planner, plans: Indices, method: str) -> Front:
    shares = np.mean(plans > 0, axis=0)
    common = np.argsort(-shares, kind="stable")[:20]
    shown = np.unique(np.linspace(0, len(plans) - 1, 120).astype(int))
    names = planner.losses.network.bridges["name"][common].tolist()
    return Front(method, names, shares[common], shown, planner.levels[plans[shown][:, common]].T)


def sensitivity(planner: Planner, plan: Indices) -> pd.DataFrame:
    horizon, rate, rows = planner.horizon, planner.rate, []
    for years, other in dict.fromkeys(
        [(horizon, rate), (horizon, 0.0), (horizon, rate + 0.05), (max(horizon // 3, 1), rate)]
    ):
        varied = Planner(planner.settings, planner.losses, planner.inputs, years, other)
        plans = varied.front()[0]
        scores = varied.scores(plans)
        best = varied.best(scores)
        net = varied.scores(0 * plans[:1])[0, LOSS] - scores[best, :2].sum()
        rows.append((years, 100 * other, scores[best, COST], net, np.sum(plans[best] != plan)))
    return pd.DataFrame(
        rows, columns=["horizon_yr", "discount_rate_percent", "cost_USD", "net_benefit_USD", "bridges_changed"]
    )
