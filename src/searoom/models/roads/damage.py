"""The states in which shaking leaves bridges and their links (Dong 2016, eqs. 4.7, 5.2 and 5.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from searoom.arrays import Array, Integers
from searoom.models.fragility import exceedance, sampled_states, state_probabilities, uncrossed
from searoom.models.roads.links import DAMAGE_INDEX, LinkRule, square_of_index, state_of_squares


def bridge_states(intensity: Any, medians: Any, dispersion: Any) -> Array:
    """The chance of each state, "none" first. Where curves cross, the worse state's is lowered."""
    return state_probabilities(exceedance(intensity, medians, dispersion), "lower")


def link_rates(rule: LinkRule, members: Sequence[Integers], states: Array, rates: Array) -> Array:
    """The yearly rate of each state of each link, exactly, from state probabilities by (bridge, field, state)."""
    return np.vstack([rule.rates(list(states[bridges, :, None]), rates) for bridges in members])


class Damaged(NamedTuple):
    """Bridges or links that may be damaged: the position of each, the draw and the state. All others are intact."""

    position: Integers
    draw: Integers
    state: Integers


@dataclass(frozen=True)
class Bridges:
    dispersion: Array
    # Each bridge's link. Every link from 0 up has a bridge.
    link_of: Integers
    rule: LinkRule


class DrawnDamage:
    """The same bridges are weak at every age and under every plan, so those compare cleanly.

    `fields` are ln(intensity) and `weakness` standard normal scores, by (bridge, draw). No later medians may lie below
    `lowest_medians`.
    """

    def __init__(self, bridges: Bridges, fields: Any, weakness: Any, lowest_medians: Array) -> None:
        self._bridges, self._fields, self.count = bridges, fields, fields.shape[1]
        demand = fields + bridges.dispersion[:, None].astype(np.float32) * weakness
        # Most bridges are unharmed in most fields, so only the others are followed.
        self._bridge, self._draw = np.nonzero(demand > np.log(lowest_medians[:, :1]))
        self._demand = demand[self._bridge, self._draw]
        self._cell = bridges.link_of[self._bridge] * self.count + self._draw
        self._size = (int(bridges.link_of.max()) + 1) * self.count

    def states(self, medians: Array) -> tuple[Damaged, Damaged]:
        """Of the bridges, and of the links."""
        rule, state = self._bridges.rule, np.zeros(len(self._bridge), np.intp)
        for limit in np.log(np.maximum.accumulate(medians, axis=1)).T:
            state += self._demand > limit[self._bridge]
        if rule.expected_index:
            squares = self._expected_squares(medians)
            squares[self._cell[state >= rule.closing]] = np.inf
        else:
            squares = np.bincount(self._cell, rule.squares[state], self._size).astype(float, copy=False)
        cells = np.flatnonzero(squares > square_of_index(0.5))
        link, draw = np.divmod(cells, self.count)
        return Damaged(self._bridge, self._draw, state), Damaged(link, draw, state_of_squares(squares[cells]))

    def _expected_squares(self, medians: Array) -> Array:
        dispersion = self._bridges.dispersion
        # Three dispersions below its first median, a bridge's index is about 0.0002.
        bridge, draw = np.nonzero(self._fields > np.log(medians[:, :1]) - 3 * dispersion[:, None])
        chances = bridge_states(np.exp(self._fields[bridge, draw]), medians[bridge], dispersion[bridge, None])
        cells = self._bridges.link_of[bridge] * self.count + draw
        return np.bincount(cells, square_of_index(chances @ DAMAGE_INDEX), self._size).astype(float)


def scattered_link_states(bridges: Bridges, medians: Array, intensity: Array, uniform: Array, scatter: Array) -> Any:
    """Link states by (draw, link), where the damage indices are themselves random (Dong 2016, chapter 7).

    `intensity` and `uniform`, which draws the state, are by (draw, bridge). `scatter` multiplies the four indices.
    """
    rule, dispersion = bridges.rule, bridges.dispersion[:, None]
    state = sampled_states(uncrossed(exceedance(intensity, medians, dispersion), "lower"), uniform)
    weights = bridge_states(intensity, medians, dispersion) if rule.expected_index else np.eye(5)[state]
    index = np.sum(weights[..., 1:] * (DAMAGE_INDEX[1:] * scatter), axis=-1)
    squares = np.where(state >= rule.closing, np.inf, square_of_index(index))
    order = np.argsort(bridges.link_of, kind="stable")
    starts = np.flatnonzero(np.diff(bridges.link_of[order], prepend=-1))
    return state_of_squares(np.add.reduceat(squares[:, order], starts, axis=1))
