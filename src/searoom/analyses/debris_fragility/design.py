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


def levels_within(design: Design) -> dict[str, list[float]]:
    """Of each range that the study states, or that follows from one."""
    stated = design.model_fields_set
    levels: dict[str, list[float]] = {name: list(getattr(design, name)) for name in ("surge", "mass") if name in stated}
    if stated & {"surge", "speed"}:
        levels["speed"] = np.linspace(*speed_range(design), 3).tolist()
    return levels


def speed_range(design: Design) -> tuple[float, float]:
    return design.speed or (design.surge[0], float(speed_bounds(design.surge[1])[1]))


def full_factorial(levels: Factorial, design: Design) -> pd.DataFrame:
    """The published levels go with the published ranges."""
    values = dict(levels) | levels_within(design) | {name: getattr(levels, name) for name in levels.model_fields_set}
    values["configuration"] = [str(code + 1) for code in range(design.configurations)]
    cells = pd.DataFrame(itertools.product(*values.values()), columns=list(values))
    return cells.set_axis(np.arange(1, len(cells) + 1))


def held_out(count: int, share: float, rng: np.random.Generator) -> np.ndarray:
    return rng.permutation(count) < round(share * count)
