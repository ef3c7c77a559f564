"""A refitted model in full, so that it can be checked or used elsewhere."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from searoom.models.spills.fits import Extent

_OF_COLLISIONS = (
    "Perpendicular energy (kt·kn²)",
    "Tangential energy (kt·kn²)",
    "Distance of the blow from midships, in lengths",
    "Half angle of the striking bow (degrees)",
)
_OF_GROUNDINGS = (
    "Energy (kt·kn²)",
    "Depth of the rock's tip (m)",
    "Apex angle of the rock (degrees)",
    "Radius of its tip (m)",
    "Its offset from the centreline",
)


def _terms(extents: dict[str, Extent]) -> pd.DataFrame:
    rows = []
    for name, extent in extents.items():
        rows.append((name, 0, 0, extent.intercept))
        rows += [(name, i + 1, p + 1, value) for (i, p), value in np.ndenumerate(extent.coefficients) if value]
    return pd.DataFrame(rows, columns=["damage", "predictor", "power", "coefficient"])


def refit_tables(
    collision: bool, transforms: Sequence[dict[str, Any]], extents: dict[str, Extent], rupture: Sequence[float]
) -> dict[str, pd.DataFrame]:
    predictors, knots = [], []
    for number, (meaning, stored) in enumerate(
        zip(_OF_COLLISIONS if collision else _OF_GROUNDINGS, transforms, strict=True), 1
    ):
        family = "Weibull" if "shape" in stored else "empirical"
        predictors.append((number, meaning, family, stored.get("shape", np.nan), stored.get("scale", np.nan)))
        knots += [(number, *knot) for knot in zip(stored.get("x", ()), stored.get("p", ()), strict=True)]
    terms = ["intercept", *(("ln length", "ln width") if collision else ("ln elevation of the rock",))]
    return {
        "refit_terms": _terms(extents),
        "refit_predictors": pd.DataFrame(predictors, columns=["predictor", "meaning", "transform", "shape", "scale"]),
        "refit_empirical": pd.DataFrame(knots, columns=["predictor", "value", "transformed"]),
        "refit_residuals": pd.DataFrame([{"damage": name} | one.residual._asdict() for name, one in extents.items()]),
        "refit_logistic": pd.DataFrame({"term": terms, "coefficient": rupture}),
    }
