"""Growth of traffic."""

from dataclasses import replace

import numpy as np

from searoom.arrays import Array
from searoom.models.vessels.elements import Fleet

_FEWEST_YEARS = 5
_WHOLE_YEAR_DAYS = 330


def observed_growth(years: Array, transits: Array, covered_days: Array) -> float | None:
    """The yearly growth of a log-linear trend through nearly whole years. None if they are too few to show one."""
    whole = (covered_days >= _WHOLE_YEAR_DAYS) & (transits > 0)
    if whole.sum() < _FEWEST_YEARS:
        return None
    return float(np.expm1(np.polyfit(years[whole], np.log(transits[whole] / covered_days[whole]), 1)[0]))


def grown(fleet: Fleet, rates: Array, size_rate: float, years: float) -> Fleet:
    """N(t) = N·(1 + g)^t for each class; a ship's deadweight and displacement grow likewise."""
    size = np.where(fleet.barge, 1.0, (1 + size_rate) ** years)
    transits = fleet.transits * (1 + rates) ** years
    return replace(fleet, transits=transits, deadweight=fleet.deadweight * size, displacement=fleet.displacement * size)
