"""Growth of traffic."""

import numpy as np

from searoom.models.vessels.elements import Array

_FEWEST_YEARS = 5
_WHOLE_YEAR_DAYS = 330


def observed_growth(years: Array, transits: Array, covered_days: Array) -> float | None:
    """The yearly growth of a log-linear trend through nearly whole years. None if they are too few to show one."""
    whole = (covered_days >= _WHOLE_YEAR_DAYS) & (transits > 0)
    if whole.sum() < _FEWEST_YEARS:
        return None
    return float(np.expm1(np.polyfit(years[whole], np.log(transits[whole] / covered_days[whole]), 1)[0]))
