"""The flow's load on a pier, and the chance that its foundation fails as the scour varies. SI."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.models.fragility import exceedance
from searoom.models.structures.foundations import failure_probability
from searoom.stats.lognormal import log_sd, scatter_factor

DRAG_COEFFICIENTS = {"circular": 0.7, "round": 0.7, "square": 1.4, "sharp": 0.5}
RAFT_DRAG = DRAG_COEFFICIENTS["square"]
# Front and side shape factors of a pile (Briaud and Smith 1983).
SHAPE_FACTORS = {"round": (0.8, 1.0), "square": (1.0, 2.0)}
_SCOUR_POINTS = 161


def facing_width(width: float, length: float | None, skew: float) -> float:
    """The width as the flow sees it. A pier with no length is round."""
    return width if length is None else float(width * np.cos(skew) + length * np.sin(skew))


def raft_area(width: float, depth: ArrayLike, raft_width: float, raft_thickness: float, shape: str) -> Array:
    """What a raft of debris shows to the flow beside a pier of that width."""
    return max(raft_width - width, 0.0) * np.minimum(raft_thickness, depth) / (2 if shape == "triangular" else 1)


def damage_chances(
    undermined: ArrayLike,
    modes: Mapping[str, tuple[Array, Array]],
    covs: tuple[float, float],
    major_share: float,
) -> dict[str, Array]:
    """The chance of failure in each mode, of `failure` in any, and of `major` damage or worse, at a known scour.

    Each mode has a resistance and a load, whose coefficients of variation are `covs`. The modes are independent.
    """
    failure = major = np.asarray(undermined).astype(float)
    by_mode = {}
    for mode, (resistance, load) in modes.items():
        by_mode[mode] = failure_probability(resistance, load, *covs)
        failure = failure + (1 - failure) * by_mode[mode]
        major = major + (1 - major) * failure_probability(major_share * resistance, load, *covs)
    return by_mode | {"failure": failure, "major": major}


def over_scour(
    chances_at: Callable[[Array], dict[str, Array]], mean: Array, cov: float, extra: float, embedment: float
) -> dict[str, Array]:
    """The expectation of chances over a scour that is lognormal, plus `extra`.

    `chances_at` is given depths on a new last axis. Beyond the tip every chance is 1, and that part is in closed form.
    """
    if cov == 0:
        return {name: chance[..., 0] for name, chance in chances_at((mean + extra)[..., None]).items()}
    edges = np.linspace(0, 1, _SCOUR_POINTS + 1) * (embedment - extra)
    # A foundation far deeper than the scour gets its points where the scour is.
    edges = edges * np.minimum(mean * scatter_factor(cov, 8.0) / edges[-1], 1.0)[..., None]
    deeper = exceedance(mean * scatter_factor(cov, 0.0), edges, log_sd(cov))
    chances = chances_at((edges[..., 1:] + edges[..., :-1]) / 2 + extra)
    return {name: np.sum(-np.diff(deeper) * chance, axis=-1) + deeper[..., -1] for name, chance in chances.items()}


def given_standing(exceeded: Array, dry: Array) -> Array:
    """The chance of a state or worse, for a pier that does not reach it with no flood."""
    return np.maximum(exceeded - dry, 0) / (1 - dry)
