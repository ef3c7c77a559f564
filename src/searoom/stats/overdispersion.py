"""The rate of counts that may scatter more than a Poisson's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from searoom.stats.counts import DispersionTest, dispersion_test, poisson_rate

_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class CountRate:
    value: float
    interval: tuple[float, float]
    # α of a negative binomial by moments, whose variance is mean + α·mean². It is 0 unless the test rejects a Poisson.
    dispersion: float
    # None with one period, or with no event.
    test: DispersionTest | None


def count_rate(counts: ArrayLike) -> CountRate:
    """Events per period. If the counts are overdispersed, the interval is that of a record shorter by variance/mean."""
    counts = np.asarray(counts, dtype=float)
    rate = poisson_rate(float(counts.sum()), len(counts))
    test = dispersion_test(counts) if len(counts) > 1 and counts.any() else None
    if test is None or test.p_value >= _SIGNIFICANCE:
        return CountRate(rate.value, rate.interval, 0.0, test)
    variance = float(counts.var(ddof=1))
    widening = np.sqrt(variance / rate.value)
    interval = poisson_rate(counts.sum() / widening**2, len(counts) / widening**2).interval
    return CountRate(rate.value, interval, (variance - rate.value) / rate.value**2, test)
