"""From what each flood brings to what all floods bring in a year."""

import numpy as np
from numpy.typing import ArrayLike


def yearly_mean(return_periods: ArrayLike, values: ArrayLike) -> float:
    """∫ value d(1/T) by the trapezoid rule, over rising return periods. The rarest flood stands for all rarer ones."""
    rates, values = 1 / np.asarray(return_periods, float), np.asarray(values, float)
    return float(rates[-1] * values[-1] - np.trapezoid(values, rates))
