"""The damage that fields of shaking do to a network: drawn at random, or expected."""

from typing import Any

import numpy as np

from searoom.arrays import Array
from searoom.models.roads.links import DAMAGE_INDEX, square_of_index, state_of_squares
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.network import Network
from searoom.subjects.seismic.portfolio import bridge_states


class Draws:
    """One block of fields. The same bridges are weak at every age and under every plan, so those compare cleanly."""

    def __init__(self, network: Network, fields: Any, weakness: Any, least_medians: Array) -> None:
        self.network, self.fields, self.count = network, fields, fields.shape[1]
        self._beta = network.bridges["beta"]
        demand = fields + self._beta[:, None].astype(np.float32) * weakness
        # Most bridges are unharmed in most fields, so only the others are followed.
        self._bridge, self._draw = np.nonzero(demand > np.log(least_medians[:, :1]))
        self._demand = demand[self._bridge, self._draw]
        self._cell = network.link_of[self._bridge] * self.count + self._draw

    def damage(self, medians: Array) -> tuple[Array, tuple[Any, Any, Any]]:
        """The quantities of each draw; and the link, the draw and the state of each damaged link."""
        network, rule = self.network, self.network.bridges.rule
        state = np.zeros(len(self._bridge), np.intp)
        for limit in np.log(np.maximum.accumulate(medians, axis=1)).T:
            state += self._demand > limit[self._bridge]
        size = len(network.links) * self.count
        if rule.expected_index:
            squares = self._expected_squares(medians)
            squares[self._cell[state >= rule.closing]] = np.inf
        else:
            squares = np.bincount(self._cell, rule.squares[state], size).astype(float, copy=False)
        cells = np.flatnonzero(squares > square_of_index(0.5))
        (link, draw), link_state = np.divmod(cells, self.count), state_of_squares(squares[cells])
        found = np.zeros((self.count, quantities.COUNT))
        own, carried = self._bridge * 5 + state, link * 5 + link_state
        for table, rows, draws in (
            (network.bridge_quantities, own, self._draw),
            (network.link_quantities, carried, draw),
        ):
            for column in np.flatnonzero(table.any(axis=(0, 1))):
                found[:, column] += np.bincount(draws, table[..., column].ravel()[rows], self.count)
        if network.rerouting:
            vectors = np.zeros((self.count, len(network.links)), np.int8)
            vectors[draw, link] = link_state
            distinct, where = np.unique(vectors, axis=0, return_inverse=True)
            found += np.array([network.rerouting.event(vector) for vector in distinct])[where]
        return found, (link, draw, link_state)

    def _expected_squares(self, medians: Array) -> Array:
        # Three dispersions below its first median, a bridge's index is about 0.0002.
        bridge, draw = np.nonzero(self.fields > np.log(medians[:, :1]) - 3 * self._beta[:, None])
        index = (
            bridge_states(np.exp(self.fields[bridge, draw]), medians[bridge], self._beta[bridge, None]) @ DAMAGE_INDEX
        )
        cells, size = self.network.link_of[bridge] * self.count + draw, len(self.network.links) * self.count
        return np.bincount(cells, square_of_index(index), size).astype(float)


def link_rates(network: Network, states: Array, rates: Array) -> Array:
    """The yearly rate of each state of each link, exactly, from state probabilities by (bridge, field, state)."""
    return np.vstack([network.bridges.rule.rates(list(states[members, :, None]), rates) for members in network.members])


def expected_quantities(network: Network, bridge_rates: Array, rates_of_links: Array) -> Array:
    own = np.tensordot(bridge_rates, network.bridge_quantities, 2)
    return own + np.tensordot(rates_of_links, network.link_quantities, 2)
