"""How often the 95 % intervals of a fit hold the truth, and how often its test rejects the true family."""

import sys

import numpy as np

from benchmarks.common import show
from searoom.stats.bootstrap import assess
from searoom.stats.distributions import UNBOUNDED, distribution
from searoom.stats.fitting import LIKELIHOOD, fit

TRUTHS = {
    "normal": {"mean": 10, "sd": 2},
    "lognormal": {"median": 5, "log_sd": 0.5},
    "exponential": {"mean": 3},
    "gamma": {"shape": 2.5, "scale": 2},
    "weibull": {"shape": 1.8, "scale": 4},
    "gumbel": {"location": 10, "scale": 2},
    "gev": {"location": 10, "scale": 2, "shape": 0.15},
    "generalized-pareto": {"scale": 2, "shape": 0.15},
    "rayleigh": {"scale": 2},
    "beta": {"alpha": 2, "beta": 5},
    "triangular": {"min": 1, "mode": 3, "max": 8},
    "uniform": {"min": 2, "max": 5},
    "log-pearson3": {"geometric_mean": 1000, "log10_sd": 0.2, "skew": -0.4},
    "poisson": {"mean": 4},
    "negative-binomial": {"mean": 6, "dispersion": 0.5},
}


def coverage(family, trials, size=60, method=LIKELIHOOD, window=UNBOUNDED, resamples=79):
    """The share of trials in which each parameter and the 100-year level are covered, and the fit is not rejected."""
    rng, truth, hits = np.random.default_rng(1), TRUTHS[family], []
    true = distribution(family, **truth).truncated(*window)
    for _ in range(trials):
        found = assess(fit(true.sample(rng, size), family, method, truncate=window), rng, resamples)
        hits.append([found.intervals[name][0] <= value <= found.intervals[name][1] for name, value in truth.items()])
        lower, upper = found.level_intervals([0.01])[:, 0]
        hits[-1] += [lower <= true.isf(0.01) <= upper, found.tests["anderson_darling"].p_value > 0.05]
    return dict(zip([*truth, "level", "not rejected"], np.mean(hits, axis=0).round(3).tolist(), strict=True))


def main():
    shares = []
    for family in sys.argv[1:] or TRUTHS:
        found = coverage(family, 40 if family in ("triangular", "log-pearson3") else 150)
        print(family, found, flush=True)
        shares += list(found.values())[:-1]
    show("Mean coverage of 95 % intervals", np.mean(shares), at_least=0.93)
    show("Least", min(shares))


if __name__ == "__main__":
    main()
