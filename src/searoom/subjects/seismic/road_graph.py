"""A `roads` source as a graph, and which of its directed links each bridge carries."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.errors import InputError, suggest
from searoom.models.roads.graph import Graph
from searoom.readers.base import Dataset


def named_links(roads: Dataset) -> pd.DataFrame:
    """Every column present, in km and hours. A link without a name of its own is called FROM-TO."""
    if (links := roads.tables.get("links")) is None:
        raise InputError("the road source has no links. List the network's own file in its `path`")
    columns = ["link", "capacity_per_h", "length_m", "speed_m_s", "free_flow_time_s", "b", "power", "detour_m"]
    rows = links.reindex(columns=[*columns, "traffic_per_d", "truck_share"])
    time, length = rows["free_flow_time_s"] / 3600, rows["length_m"] / 1000
    return pd.DataFrame(
        {
            "link": rows["link"].astype(object).fillna(links["from_node"] + "-" + links["to_node"]),
            "from_node": links["from_node"],
            "to_node": links["to_node"],
            "capacity": rows["capacity_per_h"],
            "length": length,
            "time": time,
            "speed": (rows["speed_m_s"] * 3.6).fillna(length / time.where(time * length > 0)),
            "b": rows["b"].fillna(0.15),
            "power": rows["power"].fillna(4.0),
            "daily_traffic": rows["traffic_per_d"],
            "detour_length": rows["detour_m"] / 1000,
            "truck_share": rows["truck_share"],
        }
    )


def carriers(links: pd.DataFrame, names: Sequence[str]) -> Any:
    """Each directed link's position among `names`, or −1. A bridge carries the way back, unless that has its own."""
    if strangers := [name for name in names if name not in set(links["link"])]:
        hint = suggest(strangers[0], links["link"][:2000].tolist())
        raise InputError(
            f"a bridge is on the link '{strangers[0]}', which is not in the road network. {hint}"[:400],
            setting="bridges",
        )
    own = pd.Index(names).get_indexer(links["link"])
    ends = list(zip(links["from_node"], links["to_node"], strict=True))
    back = {(head, tail): index for (tail, head), index in zip(ends, own, strict=True) if index >= 0}
    # Of parallel links, none is known to be the way back.
    single = ~links.duplicated(["from_node", "to_node"], keep=False).to_numpy()
    return np.where((own < 0) & single, [back.get(pair, -1) for pair in ends], own)


def graph_of(roads: Dataset, links: pd.DataFrame, origins: Sequence[str], destinations: Sequence[str]) -> Graph:
    nodes = pd.Index(pd.concat([links["from_node"], links["to_node"]]).unique())
    zones = nodes.get_indexer([str(zone) for zone in range(1, int(roads.reading.facts.get("first_thru_node") or 1))])
    numbers = (nodes.get_indexer(names) for names in (links["from_node"], links["to_node"], origins, destinations))
    tails, heads, starts, ends = numbers
    return Graph(tails, heads, starts, ends, zones[zones >= 0])


def link_lines(roads: Dataset, links: pd.DataFrame) -> Any:
    """Straight lines between the nodes, or None where those have no positions."""
    nodes = roads.tables.get("nodes")
    if nodes is None or "lon_deg" not in nodes:
        return None
    places = nodes.set_index("node")[["lon_deg", "lat_deg"]]
    ends = np.stack([places.reindex(links[end]).to_numpy() for end in ("from_node", "to_node")], axis=1)
    return np.where(np.isfinite(ends).all(axis=(1, 2)), shapely.linestrings(np.nan_to_num(ends)), None)
