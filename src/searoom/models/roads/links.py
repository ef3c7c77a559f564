"""From the states of bridges to the state of the link that they carry (Dong 2016, eqs. 5.2 and 5.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from searoom.arrays import Array

LINK_STATES = ("intact", "slight", "moderate", "major", "closed")
CLOSED = 4
DAMAGE_INDEX = np.array([0, 0.1, 0.3, 0.75, 1.0])
# Squares of indices are held in these units, as whole numbers, so that a sum on a threshold is exactly on it.
_SCALE = 10_000
_LIMITS = _SCALE * np.array([0.5, 1.0, 1.5]) ** 2


def state_of_squares(squares: Any) -> Any:
    """The link state for a sum of what LinkRule.squares gives. A value on a threshold belongs to the lower state."""
    state = np.isinf(squares).astype(np.int8)
    for limit in _LIMITS:
        state += squares > float(limit)
    return state


def square_of_index(index: Any) -> Any:
    return _SCALE * index**2


@dataclass(frozen=True)
class LinkRule:
    # The publication's rule, which thresholds the expected index; otherwise each bridge takes a state.
    expected_index: bool = False
    # The least bridge state that closes a link; 5 for none.
    closing: int = 3

    @property
    def squares(self) -> Array:
        """What a bridge in each state adds to its link's LDI²."""
        return np.where(np.arange(5) >= self.closing, np.inf, np.round(square_of_index(DAMAGE_INDEX)))

    def of_one_bridge(self, states: Array) -> Array:
        """From the rates of a lone bridge's sampled states to those of its link's."""
        return states @ np.eye(5)[state_of_squares(self.squares)]

    def rates(self, bridges: Sequence[Array], weights: Array) -> Array:
        """Σ weight × P(link state), exactly, for every combination of the bridges' options.

        Each bridge has state probabilities by (field, option, state). The rows of the result run over the
        combinations, with the last bridge's option changing fastest.
        """
        if self.expected_index:
            return self._expected_rates(bridges, weights)
        # Meeting in the middle makes the sum over fields one product of matrices.
        (left_sums, left), (right_sums, right) = (
            self._distribution(half, len(weights))
            for half in (bridges[: len(bridges) // 2], bridges[len(bridges) // 2 :])
        )
        states = np.eye(5)[state_of_squares(right_sums[:, None] + left_sums)]
        right = np.tensordot(right, states, 1)
        return np.tensordot(left * weights[:, None, None], right, ((0, 2), (0, 2))).reshape(-1, 5)

    def _distribution(self, bridges: Sequence[Array], fields: int) -> tuple[Array, Array]:
        """The values that these bridges' sum can take, and their probabilities by (field, combination, value)."""
        sums, chances = np.zeros(1), np.ones((fields, 1, 1))
        for states in bridges:
            grown = sums[:, None] + self.squares
            sums, where = np.unique(
                np.where(np.isinf(grown), grown, grown.clip(max=_LIMITS[-1] + 1)), return_inverse=True
            )
            joint = chances[:, :, None, :, None] * states[:, None, :, None, :]
            chances = (joint.reshape(-1, grown.size) @ np.eye(len(sums))[where.ravel()]).reshape(fields, -1, len(sums))
        return sums, chances

    def _expected_rates(self, bridges: Sequence[Array], weights: Array) -> Array:
        squares, still_open = np.zeros((len(weights), 1)), weights[:, None]
        for states in bridges:
            squares = (squares[:, :, None] + square_of_index(states @ DAMAGE_INDEX)[:, None]).reshape(len(weights), -1)
            closes = states[..., self.closing :].sum(axis=-1)
            still_open = (still_open[:, :, None] * (1 - closes[:, None])).reshape(len(weights), -1)
        state = state_of_squares(squares)
        of_open = [np.sum(still_open * (state == each), axis=0) for each in range(CLOSED)]
        return np.column_stack([*of_open, np.sum(weights[:, None] - still_open, axis=0)])
