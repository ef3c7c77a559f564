"""Moves through traffic from one chain of flows to another between the same two waypoints."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from searoom.models.waterways.network import Network, Ships


def rerouted(
    network: Network, old: Sequence[int], new: Sequence[int], share: float, chosen: Callable[[Ships], np.ndarray]
) -> Network:
    """The through traffic is that of the chosen ships on the quietest flow of `old`."""
    flows = list(network.flows)
    eligible = {number: flows[number].ships.transits * chosen(flows[number].ships) for number in old}
    quietest = min(old, key=lambda number: eligible[number].sum())
    moved = flows[quietest].ships._replace(transits=share * eligible[quietest])
    if not (count := float(moved.transits.sum())):
        return network
    on_route: dict[tuple[int, int], float] = defaultdict(float)
    for (arriving, leaving), part in network.routes.items():
        transits = part * flows[arriving].transits
        if leaving == old[0] or arriving == old[-1]:
            taken = transits * count / flows[leaving if leaving == old[0] else arriving].transits
            instead = (arriving, new[0]) if leaving == old[0] else (new[-1], leaving)
            # Ships that came along the new chain would have to turn about.
            if instead[0] != instead[1] ^ 1:
                on_route[instead] += taken
            transits -= taken
        on_route[arriving, leaving] += transits
    for route in pairwise(old):
        on_route[route] = max(on_route[route] - count, 0)
    for route in pairwise(new):
        on_route[route] += count
    for number in old:
        ships = flows[number].ships
        left = np.maximum(ships.transits - eligible[number] * (count / eligible[number].sum()), 0)
        flows[number] = replace(flows[number], ships=ships._replace(transits=left))
    for number in new:
        ships = Ships(*map(np.concatenate, zip(flows[number].ships, moved, strict=True)))
        flows[number] = replace(flows[number], ships=ships, lane=flows[number].lane or flows[quietest].lane)
    routes = {
        route: min(value / flows[route[0]].transits, 1) for route, value in on_route.items() if flows[route[0]].transits
    }
    return Network(network.waypoints, tuple(flows), routes)
