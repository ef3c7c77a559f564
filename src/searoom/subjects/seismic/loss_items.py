"""A network's loss by item, for comparing it with that of another kind."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from searoom.report.page import Page
from searoom.subjects.bridges.road_costs import COSTS, ITEMS, METRICS, RoadCosts, counted_items, left_out
from searoom.subjects.seismic.network import Network
from searoom.subjects.seismic.network_settings import NetworkSettings


def items_of_links(network: Network, costs: RoadCosts) -> list[tuple[str, ...]]:
    """What the loss of each link's bridges counts."""
    counted = counted_items(costs)
    own = tuple(item for item in counted if item not in (ITEMS["running_cost"], ITEMS["time_cost"]))
    return [own if lacks else counted for lacks in network.lacks_traffic]


def item_table(network: Network, columns: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each item and for the total, and a column for each set of metrics. What is not assessed is blank."""
    names = [*COSTS, "loss"]
    table = pd.DataFrame(
        {column: [float(metrics[name]) for name in names] for column, metrics in columns.items()}, names
    )
    table.loc[[name for name in network.not_assessed if name in COSTS]] = float("nan")
    table.insert(0, "item", [METRICS[name][1] for name in names])
    return table.reset_index(drop=True)


def show_items(
    settings: NetworkSettings, table: pd.DataFrame, headings: dict[str, str], caption: str, page: Page
) -> None:
    note = (
        f"Prices are of {settings.costs.price_year}. What the study does not state is from the set of defaults "
        f"{settings.default_set}, but for what the assumptions give to Hazus. Where they do not say otherwise, "
        "traffic is held up by the state of a link, and not by that of one bridge."
    )
    page.table(table, caption, {"item": "Item"} | headings, note=note)


def omission(settings: NetworkSettings) -> str:
    """The sentence that goes beside the loss, after a space; empty if every item has a price."""
    return f" {left_out(counted_items(settings.costs))}".rstrip()
