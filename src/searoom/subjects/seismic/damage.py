"""The physical consequences of a network's damage: drawn at random, or expected."""

from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.models.roads.damage import Bridges, Damaged, DrawnDamage
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.network import Network


class Draws:
    """One block of fields."""

    def __init__(self, network: Network, fields: Any, weakness: Any, lowest_medians: Array) -> None:
        bridges = Bridges(network.bridges["dispersion"], network.link_of, network.bridges.rule)
        self.network, self._drawn = network, DrawnDamage(bridges, fields, weakness, lowest_medians)

    def damage(self, medians: Array) -> tuple[Array, Damaged]:
        """The quantities of each draw, and the damaged links."""
        network, count = self.network, self._drawn.count
        bridges, links = self._drawn.states(medians)
        totals = np.zeros((count, quantities.COUNT))
        for table, damaged in ((network.bridge_quantities, bridges), (network.link_quantities, links)):
            rows = damaged.position * 5 + damaged.state
            for column in np.flatnonzero(table.any(axis=(0, 1))):
                totals[:, column] += np.bincount(damaged.draw, table[..., column].ravel()[rows], count)
        if network.rerouting:
            vectors = np.zeros((count, len(network.links)), np.int8)
            vectors[links.draw, links.position] = links.state
            distinct, where = np.unique(vectors, axis=0, return_inverse=True)
            totals += np.array([network.rerouting.event(vector) for vector in distinct])[where]
        return totals, links


def expected_quantities(network: Network, bridge_rates: Array, rates_of_links: Array) -> Array:
    own = np.tensordot(bridge_rates, network.bridge_quantities, 2)
    return own + np.tensordot(rates_of_links, network.link_quantities, 2)
