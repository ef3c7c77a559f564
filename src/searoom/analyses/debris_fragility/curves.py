"""Fragility curves, whichever route they came by."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from searoom.analyses.debris_fragility.settings import CATEGORY, STANDARD_UNITS, Level, Settings
from searoom.models.debris.column import PUBLISHED_LOGITS, PUBLISHED_RANGES, static_shear_strength
from searoom.stats.logistic import logistic

STANDARD_PREDICTORS = STANDARD_UNITS | {"configuration": CATEGORY}


@dataclass(frozen=True)
class Curves:
    levels: list[str]
    # Predictor to its unit, or to CATEGORY.
    predictors: dict[str, str]
    # Where the curves hold: each numeric predictor's range, and each category's values.
    ranges: dict[str, tuple[float, float]]
    categories: dict[str, list[str]]
    # Points, one a row, to the chance of passing each level.
    predict: Callable[[pd.DataFrame], np.ndarray]
    # Each level that could not be fitted, and the sentence that says why.
    unfitted: dict[str, str] = field(default_factory=dict)


def published_curves() -> Curves:
    def predict(points: pd.DataFrame) -> np.ndarray:
        values = points[list(STANDARD_PREDICTORS)].astype(float)
        return np.column_stack([logistic(coefficients, values) for coefficients in PUBLISHED_LOGITS.values()])

    ranges = {name: PUBLISHED_RANGES[name] for name in STANDARD_UNITS}
    return Curves(list(PUBLISHED_LOGITS), STANDARD_PREDICTORS, ranges, {"configuration": ["1", "2", "3"]}, predict)


def static_strength(settings: Settings) -> float | None:
    if not (column := settings.column) or not (hoops := column.hoops):
        return None
    force = hoops.area * hoops.yield_strength
    return static_shear_strength(column.diameter, column.concrete_strength, hoops.axial_load, force, hoops.spacing)


def median_capacity(level: Level, settings: Settings) -> float:
    return level.median or (level.multiplier or 0) * (static_strength(settings) or 0)
