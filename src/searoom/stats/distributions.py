"""Distributions of one variable. Make one with `distribution("lognormal", mean=7, sd=2)`."""

import math
from typing import Any

import numpy as np

from searoom.stats.empirical import Empirical
from searoom.stats.families import LogPearson3, Parametric, parametric
from searoom.stats.normal_mixture import NormalMixture
from searoom.stats.parameters import family_name, standard_parameters
from searoom.stats.univariate import UNBOUNDED, Array, Distribution, Scaled, Truncated, normal_grid

__all__ = [
    "UNBOUNDED",
    "Array",
    "Distribution",
    "Empirical",
    "LogPearson3",
    "NormalMixture",
    "Parametric",
    "Scaled",
    "Truncated",
    "constant",
    "distribution",
    "normal_grid",
    "parametric",
    "restore",
]


def distribution(family: str, **parameters: Any) -> Distribution:
    """A checked distribution, from any form that `parameters.FORMS` lists for its family."""
    family = family_name(family)
    return restore({"family": family, "parameters": standard_parameters(family, parameters)})


def constant(value: float) -> Distribution:
    return Empirical([value])


def restore(stored: dict[str, Any]) -> Distribution:
    if "factor" in stored:
        return Scaled(restore(stored["parent"]), stored["factor"])
    if "range" in stored:
        lower, upper = stored["range"]
        ends = -math.inf if lower is None else lower, math.inf if upper is None else upper
        return Truncated(restore(stored["parent"]), *ends)
    family, parameters = stored["family"], stored["parameters"]
    if family == "empirical":
        return Empirical(**parameters)
    if family == "normal-mixture":
        weights, means, sds = (np.array(parameters[key], dtype=float) for key in ("weights", "means", "sds"))
        return NormalMixture(weights, means, sds, tuple(stored["uniform"]) if stored.get("uniform") else None)
    return parametric(family, dict(parameters))
