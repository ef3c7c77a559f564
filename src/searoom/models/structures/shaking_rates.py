"""A hazard curve as levels of shaking, each with the yearly rate at which it occurs."""

import numpy as np

from searoom.arrays import Array

_STEPS = 8


def occurrence_rates(levels: Array, exceeded: Array) -> tuple[Array, Array]:
    """Finer levels and their rates, which add up to the rate of passing the first of the rising `levels`.

    The curve is a power law between its levels, and linear where it falls to 0. The last level stands for all above.
    """
    shares = np.arange(_STEPS) / _STEPS
    high, low = exceeded[:-1, None], exceeded[1:, None]
    ratio = np.divide(low, high, out=np.zeros_like(low), where=high > 0)
    passed = np.append(high * np.where(low > 0, ratio**shares, 1 - shares), exceeded[-1])
    edges = np.append(levels[:-1, None] * (levels[1:] / levels[:-1])[:, None] ** shares, levels[-1])
    return np.append(np.sqrt(edges[:-1] * edges[1:]), levels[-1]), 0.0 - np.diff(passed, append=0.0)
