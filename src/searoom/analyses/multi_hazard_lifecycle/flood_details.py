"""What an outcome keeps of its floods."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, special

from searoom.arrays import Array
from searoom.models.floods.frequency import FloodCurve


@dataclass(frozen=True)
class GaugeFit:
    """Flows are at the bridge, in m³/s."""

    curve: FloodCurve
    station_skew: float
    # Zero if no year is censored as a low flood.
    low_threshold: float
    # Of a bootstrap: normal scores of the return period, and a row for the logarithm of each limit at them.
    scores: Array | None
    log_limits: Array | None
    # The sentence that says how the record contradicts the curve, if it does.
    contradiction: str | None

    def limits(self, return_period: ArrayLike) -> Array:
        """Rows of the 5 % and the 95 % confidence limit."""
        if self.scores is None:
            return np.array(self.curve.limits(return_period))
        between = interpolate.PchipInterpolator(self.scores, self.log_limits, axis=1)
        return np.exp(between(-special.ndtri(1 / np.asarray(return_period, float))))


@dataclass(frozen=True)
class ScourPier:
    """In m and degrees."""

    # In the table of piers, if it is from there.
    name: str | None
    width: float
    nose: str
    length: float | None
    skew: float


@dataclass(frozen=True)
class ScourScatter:
    name: str
    # The mean of the local scour over its formula's, and the coefficient of variation of the whole.
    bias: float
    cov: float


@dataclass(frozen=True)
class FloodCharts:
    """A row for each reported flood."""

    days: Array
    functionality: Array
    # Equally likely depths, in m.
    scour_percentiles: Array
