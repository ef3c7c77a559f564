"""Rates from counts, a truncated distribution, and return levels."""

import math
from collections.abc import Iterator

import numpy as np

from searoom.stats.counts import dispersion_test, poisson_rate
from searoom.stats.distributions import distribution
from searoom.stats.fitting import fit
from searoom.validation.case import Case


def cases() -> Iterator[Case]:
    counts = [18, 29, 14, 24]
    rate, test = poisson_rate(sum(counts), len(counts)), dispersion_test(counts)
    for name, expected, ours in (
        ("Poisson rate", 21.25, fit(counts, "poisson").parameters["mean"]),
        ("its lower limit", 16.97, rate.interval[0]),
        ("its upper limit", 26.28, rate.interval[1]),
        ("dispersion statistic", 6.153, test.statistic),
        ("its p-value", 0.104, test.p_value),
    ):
        yield Case(
            f"18, 29, 14 and 24 cases a year: {name}", "calculated", expected, ours, "Chi-square tables", absolute=0.01
        )
    half = distribution("normal", mean=0, sd=1).truncated(0, math.inf)
    yield Case("Mean of a half-normal", "calculated", math.sqrt(2 / math.pi), half.mean, "Closed form", relative=1e-6)
    gumbel = distribution("gumbel", location=100, scale=20)
    level = 100 - 20 * math.log(-math.log(0.99))
    sample = gumbel.ppf((np.arange(2000) + 0.5) / 2000)
    for method in ("maximum-likelihood", "moments", "l-moments"):
        ours = float(fit(sample, "gev", method).distribution.isf(0.01))
        name = f"100-year level of a GEV fitted by {method} to Gumbel quantiles"
        yield Case(name, "calculated", level, ours, "Closed form", relative=0.01)
