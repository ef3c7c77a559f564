"""The tables and layers of a network's results."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from searoom.analyses.waterway_legs.details import Places
from searoom.analyses.waterway_legs.hazards import Hazards
from searoom.analyses.waterway_legs.ledger import Ledger
from searoom.evaluation.outcome import Outcome
from searoom.geo.grid import Grid
from searoom.models.waterways import collisions
from searoom.models.waterways.lanes import on_collision_course
from searoom.models.waterways.network import ACCIDENTS, ALLISIONS, AT_WAYPOINTS, COLLISIONS, GROUNDINGS, Network
from searoom.models.waterways.strikes import Chart

GROUPS = {"collision": COLLISIONS, "grounding": GROUNDINGS, "allision": ALLISIONS}
_TOTAL = "total_per_yr"


def _by(
    table: pd.DataFrame, key: str, groups: Mapping[str, tuple[str, ...]], index: list[str] | None = None
) -> pd.DataFrame:
    index = list(table[key].unique()) if index is None else index
    sums = {
        f"{name}_per_yr": table[table["accident"].isin(members)]
        .groupby(key)["frequency_per_yr"]
        .sum()
        .reindex(index, fill_value=0.0)
        for name, members in groups.items()
    }
    frame = pd.DataFrame(sums, index=pd.Index(index, name=key, dtype="str"))
    return frame.assign(**{_TOTAL: frame.sum(axis=1)}).reset_index()


def places(network: Network, chart: Chart, table: pd.DataFrame, grid: Grid) -> Places:
    legs, names = [flow.leg for flow in network.flows[::2]], [waypoint.name for waypoint in network.waypoints]
    points = np.column_stack(grid.degrees(np.array([waypoint.place for waypoint in network.waypoints])))
    on_legs, at_waypoints = (
        _by(table[table["place_kind"] == kind], "place", {"all": ACCIDENTS}, index)[_TOTAL].to_numpy()
        for kind, index in (("leg", legs), ("waypoint", names))
    )
    ends = points[[[flow.start, flow.end] for flow in network.flows[::2]]]
    middles = shapely.get_coordinates(grid.from_plane(shapely.centroid(chart.shapes[chart.structure])))
    return Places(legs, ends, on_legs, names, points, at_waypoints, middles)


def worked_pair(network: Network, causation: Mapping[str, float]) -> tuple[str, dict[str, float]] | None:
    head_on = [pairs for pairs in collisions.pairs(network) if pairs.accident == "head_on"]
    if not head_on:
        return None
    pairs = max(head_on, key=lambda each: each.frequencies(causation).max())
    frequencies, (one, other) = pairs.frequencies(causation), network.flows[2 * pairs.place : 2 * pairs.place + 2]
    i, j = np.unravel_index(frequencies.argmax(), frequencies.shape)
    half = (one.ships.beam[i] + other.ships.beam[j]) / 2
    terms = {
        "length": abs(network.span(2 * pairs.place)),
        "q1": one.ships.transits[i],
        "q2": other.ships.transits[j],
        "v1": one.ships.speed[i],
        "v2": other.ships.speed[j],
        "half": half,
        "overlap": on_collision_course(one.lane, other.lane, half, opposed=True),
        "candidates": pairs.candidates[i, j],
        "causation": causation["head_on"],
        "reduction": pairs.reduction * np.sqrt(one.ships.reduction[i] * other.ships.reduction[j]),
        "frequency": frequencies[i, j],
    }
    return one.leg, {name: float(value) for name, value in terms.items()}


def _inputs(network: Network) -> dict[str, pd.DataFrame]:
    """The network as it was calculated, for a checker."""
    flows, names = network.flows, [waypoint.name for waypoint in network.waypoints]
    ways = [(flow.leg, names[flow.start], names[flow.end]) for flow in flows]
    ships = [(*way, *row) for way, flow in zip(ways, flows, strict=True) for row in zip(*flow.ships, strict=True)]
    lanes = [(*way, *part) for way, flow in zip(ways, flows, strict=True) for part in flow.lane]
    routes = [
        (names[flows[a].end], flows[a].leg, flows[b].leg, share, network.angle(a, b))
        for (a, b), share in network.routes.items()
    ]
    sizes = ["length_m", "beam_m", "draught_m", "air_draught_m"]
    way = ["leg", "from", "to"]
    return {
        "traffic": pd.DataFrame(
            ships, columns=[*way, "ship_type", "transits_per_yr", "speed_m_s", *sizes, "reduction"]
        ).replace(np.inf, np.nan),
        "lanes": pd.DataFrame(lanes, columns=[*way, "weight", "centre_m", "spread_m", "uniform"]),
        "routes": pd.DataFrame(routes, columns=["waypoint", "from_leg", "to_leg", "share", "turn_deg"]),
    }


def add_views(
    network: Network, hazards: Hazards, ledger: Ledger, causation: Mapping[str, float], grid: Grid, outcome: Outcome
) -> None:
    table, found, flows, chart = ledger.frequencies(causation), outcome.read(Places), network.flows, hazards.chart
    groups = {name: members for name, members in GROUPS.items() if f"{name}_frequency" in outcome.results}
    legs = _by(table[table["place_kind"] == "leg"], "place", groups, found.legs).rename(columns={"place": "leg"})
    legs.insert(1, "length_m", [abs(network.span(number)) for number in range(0, len(flows), 2)])
    for position, name in enumerate(("forward_transits_per_yr", "reverse_transits_per_yr")):
        legs.insert(2 + position, name, [flow.transits for flow in flows[position::2]])
    waypoints = _by(table[table["place_kind"] == "waypoint"], "place", {n: (n,) for n in AT_WAYPOINTS}, found.waypoints)
    waypoints = waypoints.rename(columns={"place": "waypoint"})
    causes = {
        cause: (g, a) for cause, g, a in zip(("on_course", "missed_turn", "drift"), GROUNDINGS, ALLISIONS, strict=True)
    }
    views = {
        "legs": legs,
        "waypoints": waypoints,
        "ship_types": _by(table, "ship_type", groups),
        "hazards": _by(table[table["hazard"] != ""], "hazard", causes),
    }
    outcome.tables |= {name: view.sort_values(_TOTAL, ascending=False, kind="stable") for name, view in views.items()}
    outcome.tables |= {"accidents": table} | _inputs(network)
    outcome.layers["legs"] = gpd.GeoDataFrame(legs, geometry=shapely.linestrings(found.leg_ends), crs=4326)
    outcome.layers["waypoints"] = gpd.GeoDataFrame(waypoints, geometry=shapely.points(found.waypoint_places), crs=4326)
    if len(chart.shapes):
        kinds = np.select([chart.structure, chart.level < 0], ["structure", "land"], "depth area")
        described = {"name": hazards.names, "kind": kinds, "level_m": np.where(kinds == "land", np.nan, chart.level)}
        outcome.layers["hazards"] = gpd.GeoDataFrame(described, geometry=grid.from_plane(chart.shapes), crs=4326)
    if len(spots := ledger.spots):
        at, half = spots["place"].to_numpy(), ledger.square / 2
        squares = grid.from_plane(shapely.box(at.real - half, at.imag - half, at.real + half, at.imag + half))
        values = {"accident": spots["accident"], "frequency_per_yr": spots["unit"] * spots["accident"].map(causation)}
        outcome.layers["strikes"] = gpd.GeoDataFrame(values, geometry=squares, crs=4326)
