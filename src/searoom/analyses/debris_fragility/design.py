"""Designs of runs: a Latin hypercube for fitting, and a full factorial for the analysis of variance."""

import itertools

import numpy as np
import pandas as pd
from scipy.special import ndtr

from searoom.analyses.debris_fragility.settings import Design, Factorial
from searoom.models.debris.column import speed_bounds
from searoom.stats.sampling import normal_points


def hypercube(design: Design, runs: int, rng: np.random.Generator, surge: np.ndarray | None = None) -> pd.DataFrame:
    """Uniform in each range, in SI. `surge` replaces the drawn one, and moves the bounds on speed with it."""
    shares = ndtr(normal_points("latin-hypercube", 4, runs, rng))
    surge = np.interp(shares[0], [0, 1], design.surge) if surge is None else surge
    slowest, fastest = design.speed or speed_bounds(surge)
    return pd.DataFrame(
        {
            "surge": surge,
            "mass": np.interp(shares[1], [0, 1], design.mass),
            "speed": slowest + shares[2] * (fastest - slowest),
            "configuration": (1 + np.floor(design.configurations * shares[3])).astype(int).astype(str),
        },
        index=np.arange(1, runs + 1),
    )


def full_factorial(levels: Factorial, configurations: int) -> pd.DataFrame:
    values = dict(levels) | {"configuration": [str(code + 1) for code in range(configurations)]}
    cells = pd.DataFrame(itertools.product(*values.values()), columns=list(values))
    return cells.set_axis(np.arange(1, len(cells) + 1))


def held_out(count: int, share: float, rng: np.random.Generator) -> np.ndarray:
    return rng.permutation(count) < round(share * count)
