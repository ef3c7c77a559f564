"""The total of a Poisson number of independent losses."""

import numpy as np
from scipy import stats

from searoom.arrays import Array

_MAX_EVENTS = 4_000_000


def yearly_losses(losses: Array, frequency: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Losses of a year and their chances, from equally likely losses of one event, in random order.

    Only years with an event are simulated, so rare ones are well sampled. Their counts are stratified.
    """
    some = float(-np.expm1(-frequency))
    if not some:
        return np.zeros(1), np.ones(1)
    years = int(np.clip(_MAX_EVENTS / max(frequency, 1), min(1000, len(losses)), len(losses)))
    counts = np.arange(1, frequency + 10 * np.sqrt(frequency) + 12)
    chances = np.cumsum(stats.poisson.pmf(counts, frequency))
    more = np.searchsorted(chances / chances[-1], (np.arange(years) + 0.5) / years)
    others = np.bincount(np.repeat(np.arange(years), more), rng.choice(losses, more.sum()), years)
    return np.append(0, losses[:years] + others), np.append(1 - some, np.full(years, some / years))
