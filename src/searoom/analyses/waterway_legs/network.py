"""The network of a study, from the tables of an IWRAP model or of the fit, with the changes that the study makes."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from searoom.analyses.waterway_legs.settings import Rerouting, Settings
from searoom.errors import InputError, suggest
from searoom.geo.boxes import wrap
from searoom.geo.grid import Grid
from searoom.models.waterways.lanes import Part
from searoom.models.waterways.network import (
    ACCIDENTS,
    AT_WAYPOINTS,
    LENGTH_OVER_BEAM,
    LENGTH_OVER_DRAUGHT,
    Flow,
    Network,
    Ships,
    Waypoint,
)
from searoom.models.waterways.rerouting import rerouted

# Metres from the middle of the model. Farther out the projection no longer keeps angles and widths.
FARTHEST = 1000e3
_UNDER_POWER = [name for name in ACCIDENTS if not name.endswith("drift")]


def plane(waypoints: pd.DataFrame) -> Grid:
    lon, lat = waypoints["lon_deg"].to_numpy(), waypoints["lat_deg"].to_numpy()
    lon = lon[0] + wrap(lon - lon[0])
    return Grid(float(wrap((lon.min() + lon.max()) / 2)), float(lat.min() + lat.max()) / 2, 1.0)


def placed(points: list[tuple[float, float]], grid: Grid, setting: str) -> np.ndarray:
    places = grid.place(*np.transpose(points))
    if np.abs(places).max() > FARTHEST:
        raise InputError("lies over 1,000 km from the legs. Write [longitude, latitude]", setting=setting)
    return places


def _ships(rows: pd.DataFrame, reduction: Callable[[str], float]) -> Ships:
    kinds, length = rows["ship_type"].to_numpy(object), rows["length_m"]
    columns = (
        rows["transits_per_yr"],
        rows["speed_m_s"],
        length,
        rows["beam_m"].fillna(length / LENGTH_OVER_BEAM),
        rows["draught_m"].fillna(length / LENGTH_OVER_DRAUGHT),
        rows["air_draught_m"].fillna(np.inf),
        rows["reduction"] * np.array([reduction(kind) for kind in kinds]),
    )
    return Ships(kinds, *(column.to_numpy(float) for column in columns))


def built(tables: Mapping[str, pd.DataFrame], grid: Grid, reduction: Callable[[str], float]) -> Network:
    points, legs, lanes, ships = (tables[name] for name in ("waypoints", "legs", "lanes", "ships"))
    places = grid.place(points["lon_deg"], points["lat_deg"])
    waypoints = [
        Waypoint(row["name"], complex(place), {name: row[name] for name in AT_WAYPOINTS if name in row})
        for row, place in zip(points.to_dict("records"), places, strict=True)
    ]
    flows = []
    for number, row in enumerate(tables["flows"].to_dict("records")):
        leg = legs.iloc[number // 2]
        start, end = (leg["last"], leg["first"]) if number % 2 else (leg["first"], leg["last"])
        parts = lanes.loc[lanes["flow"] == number, ["weight", "centre_m", "spread_m", "uniform"]]
        flows.append(
            Flow(
                leg["name"],
                int(start),
                int(end),
                _ships(ships[ships["flow"] == number], reduction),
                tuple(Part(*part) for part in parts.itertuples(index=False)),
                row["extension_m"],
                {name: row[name] for name in ACCIDENTS if name in row},
                None if pd.isna(row.get("check_interval_s")) else row["check_interval_s"],
                row.get("powered_width_m", math.inf),
                (row.get("port_m", -math.inf), row.get("starboard_m", math.inf)),
            )
        )
    routes = tables["routes"].groupby(["arriving", "leaving"])["share"].sum()
    return Network(tuple(waypoints), tuple(flows), {(int(a), int(b)): share for (a, b), share in routes.items()})


def _known(names: Iterable[str], known: Iterable[str], noun: str, setting: str) -> None:
    known = list(dict.fromkeys(known))
    for name in names:
        if name not in known:
            raise InputError(f"'{name}' is not a {noun} of this waterway. {suggest(name, known)}", setting=setting)


def _flows_on(network: Network, legs: Iterable[str], setting: str) -> list[int]:
    """All of them, if no leg is named."""
    _known(legs, (flow.leg for flow in network.flows), "leg", setting)
    return [number for number, flow in enumerate(network.flows) if not legs or flow.leg in legs]


def _of_types(types: list[str], ships: Ships) -> np.ndarray:
    return np.array([not types or kind in types for kind in ships.ship_type], dtype=bool)


def _chain(network: Network, legs: list[str], setting: str, start: int | None = None) -> list[int] | None:
    """The flows that sail these legs one after another, from the waypoint `start` if that is given."""
    _flows_on(network, legs, setting)
    first = [next(n for n, flow in enumerate(network.flows) if flow.leg == leg) for leg in legs]
    for opening in (first[0], first[0] + 1):
        chain = [opening]
        for number in first[1:]:
            chain.append(number + (network.flows[number].start != network.flows[chain[-1]].end))
        joined = all(network.flows[a].end == network.flows[b].start for a, b in pairwise(chain))
        if joined and start in (None, network.flows[opening].start):
            return chain
    return None


def _with_detour(network: Network, old: list[int], places: np.ndarray, name: str) -> tuple[Network, list[int]]:
    first, last = network.flows[old[0]], network.flows[old[-1]]
    added = tuple(Waypoint(f"{name}, turn {number}", complex(place)) for number, place in enumerate(places, 1))
    stops = [first.start, *range(len(network.waypoints), len(network.waypoints) + len(added)), last.end]
    nobody, flows = Ships(*(values[:0] for values in first.ships)), list[Flow]()
    # The new turns are followed until the ship has surely noticed; the two ends keep the extensions that they had.
    at_ends = {last.end: last.extension, first.start: network.flows[old[0] ^ 1].extension}
    for number, (a, b) in enumerate(pairwise(stops), 1):
        flows += [Flow(f"{name}.{number}", *way, nobody, (), at_ends.get(way[1], FARTHEST)) for way in ((a, b), (b, a))]
    longer = Network(network.waypoints + added, (*network.flows, *flows), network.routes)
    return longer, list(range(len(network.flows), len(longer.flows), 2))


def _rerouted(network: Network, change: Rerouting, index: int, grid: Grid) -> Network:
    setting = f"rerouting.{index}"
    if (old := _chain(network, change.from_legs, f"{setting}.from_legs")) is None:
        raise InputError("each leg must start where the one before it ends", setting=f"{setting}.from_legs")
    start, end = network.flows[old[0]].start, network.flows[old[-1]].end
    if change.via:
        network, new = _with_detour(network, old, placed(change.via, grid, f"{setting}.via"), f"Detour {index + 1}")
        if min(abs(network.span(number)) for number in new) < 1:
            raise InputError("a point repeats the one before it, or an end of the route", setting=f"{setting}.via")
    else:
        either = (_chain(network, legs, f"{setting}.to_legs", start) for legs in (change.to_legs, change.to_legs[::-1]))
        if not (new := next((chain for chain in either if chain and network.flows[chain[-1]].end == end), [])):
            ends = " to ".join(network.waypoints[place].name for place in (start, end))
            raise InputError(f"these legs must lead from {ends}, as `from_legs` do", setting=f"{setting}.to_legs")
    before, chosen = network, partial(_of_types, change.ship_types)
    network = rerouted(network, old, new, change.share, chosen)
    network = rerouted(network, [n ^ 1 for n in old[::-1]], [n ^ 1 for n in new[::-1]], change.share, chosen)
    if network is before and change.share:
        raise InputError("no such ships sail all of `from_legs`", setting=setting)
    return network


def changed(network: Network, settings: Settings, grid: Grid) -> Network:
    """Rerouting comes first, so that the other changes can name its new legs."""
    types = [kind for flow in network.flows for kind in flow.ships.ship_type]
    for key, entries in (("rerouting", settings.rerouting), ("growth", settings.growth)):
        for index, entry in enumerate(entries):
            _known(entry.ship_types, types, "ship type", f"{key}.{index}.ship_types")  # type: ignore[attr-defined]
    for index, rerouting in enumerate(settings.rerouting):
        network = _rerouted(network, rerouting, index, grid)
    flows = list(network.flows)
    for index, growth in enumerate(settings.growth):
        for number in _flows_on(network, growth.legs, f"growth.{index}.legs"):
            ships = flows[number].ships
            transits = ships.transits * np.where(_of_types(growth.ship_types, ships), growth.factor, 1)
            flows[number] = replace(flows[number], ships=ships._replace(transits=transits))
    for index, change in enumerate(settings.lanes):
        for number in _flows_on(network, change.legs, f"lanes.{index}.legs"):
            if change.direction in ("both", ("forward", "reverse")[number % 2]):
                lane = tuple(part._replace(centre=part.centre + (change.shift or 0)) for part in flows[number].lane)
                if change.offset is not None and change.sd is not None:
                    lane = (Part(1.0, change.offset, change.sd),)
                flows[number] = replace(flows[number], lane=lane, seen=(-math.inf, math.inf))
    for leg, reduction in settings.leg_reductions.items():
        for number in _flows_on(network, [leg], "leg_reductions"):
            own = flows[number].reductions
            flows[number] = replace(
                flows[number], reductions={**own, **{n: own.get(n, 1) * reduction for n in _UNDER_POWER}}
            )
    return replace(network, flows=tuple(flows))
