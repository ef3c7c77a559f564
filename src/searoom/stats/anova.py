"""Analysis of variance for main effects, with type II sums of squares, so that a table need not be balanced."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from searoom.arrays import Array


@dataclass(frozen=True)
class Effect:
    factor: str
    degrees_of_freedom: int
    # Of the total sum of squares.
    share: float
    f_statistic: float
    p_value: float


def indicators(values: ArrayLike, levels: ArrayLike | None = None) -> Array:
    """A 0/1 column for each level but the first."""
    values = np.asarray(values)
    return (values[:, None] == np.asarray(np.unique(values) if levels is None else levels)[1:]).astype(float)


def main_effects(terms: Mapping[str, Array], response: ArrayLike) -> tuple[list[Effect], int]:
    """Each term is its columns: `indicators` of a factor, or one column of values. Also gives the residual freedom."""
    response = np.asarray(response, float)

    def residual(names: list[str]) -> tuple[float, int]:
        design = np.column_stack([np.ones(len(response)), *(terms[name] - terms[name].mean(0) for name in names)])
        design /= np.linalg.norm(design, axis=0)
        solution, _, rank, _ = np.linalg.lstsq(design, response)
        return float(np.sum((response - design @ solution) ** 2)), len(response) - int(rank)

    (error, freedom), total = residual(list(terms)), residual([])[0]
    effects = []
    for name in terms:
        without, more = residual([other for other in terms if other != name])
        gained, own = max(without - error, 0.0), more - freedom
        with np.errstate(divide="ignore", invalid="ignore"):
            statistic = float(np.float64(gained) * freedom / (error * own))
        effects.append(
            Effect(name, own, gained / total if total else 0.0, statistic, float(fdtrc(own, freedom, statistic)))
        )
    return effects, freedom
