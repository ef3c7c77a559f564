"""The damage and repair of a building's components (Dong 2016, chapter 6)."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.fragility import state_probabilities


def work_per_day(working_day: float, working_days: float, workers: float) -> float:
    """The work that a crew does in a calendar day, with `working_days` in a week (eq. 6.3)."""
    return working_day * working_days / 7 * workers


def mean_with_collapse(collapse: Array, standing: Array, collapsed: float) -> float:
    """The mean over the records of a value that differs if the building collapses (eq. 6.1)."""
    return float(np.mean((1 - collapse) * standing + collapse * collapsed))


def states_with_collapse(collapse: Array, exceeded: Array) -> Array:
    """By record: the chance of each state of the standing building, and last that of collapse."""
    return np.column_stack([(1 - collapse[:, None]) * state_probabilities(exceeded), collapse])


def mean_over_states(exceeded: Array, by_state: Array) -> Array:
    """The expectation of a value that each damaged state has, and that is 0 with no damage (eq. 6.7)."""
    return state_probabilities(exceeded)[..., 1:] @ by_state


def correlated_scores(common: ArrayLike, own: ArrayLike, correlation: float) -> Array:
    """Standard normal scores, of which any two with the same `common` part have this correlation."""
    return np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
