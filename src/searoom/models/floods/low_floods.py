"""The multiple Grubbs-Beck test for potentially influential low floods (Cohn and others 2013)."""

import numpy as np
from scipy import special, stats

from searoom.arrays import Array, Integers

OUTWARD_LEVEL, INWARD_LEVEL = 0.005, 0.10
_DRY = 1e-88
_POINTS, _REACH = 96, 6.0
# Above this, USGS's programs approximate the noncentral t, and the Bulletin's answers rest on that.
_MOST_EXACT_FREEDOM = 20


def _density(z: Array) -> Array:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


def _chance_given_rank(z: Array, larger: Integers, score: Array) -> Array:
    """Of a score this low, when the value of that rank is z and the `larger` ones are normal above it."""
    hazard = _density(z) / special.ndtr(-z)
    e2, e3 = 1 + z * hazard, (2 + z**2) * hazard
    e4 = 3 * e2 + z**3 * hazard
    c2, c3 = e2 - hazard**2, e3 - 3 * e2 * hazard + 2 * hazard**3
    c4 = e4 - 4 * e3 * hazard + 6 * e2 * hazard**2 - 3 * hazard**4
    pairs = larger * (larger - 1)
    shape = c2**2 / ((c4 - c2**2) / larger + 2 * c2**2 / pairs)
    mean_sd = np.sqrt(c2 / shape) * special.poch(shape, 0.5)
    covariance = c3 / (2 * mean_sd * np.sqrt(pairs))
    slope = covariance / (c2 - mean_sd**2)
    with np.errstate(invalid="ignore"):
        spread = np.sqrt(c2 / larger - slope * covariance)
    t, shift, freedom = -(score + slope) * np.sqrt(c2) / spread, (hazard - slope * mean_sd - z) / spread, 2 * shape
    chance = special.ndtr((shift - t * (1 - 1 / (4 * freedom))) / np.sqrt(1 + t**2 / (2 * freedom)))
    few = (freedom <= _MOST_EXACT_FREEDOM) & np.isfinite(t)
    chance[few] = stats.nct.sf(t[few], freedom[few], shift[few])
    return np.nan_to_num(chance)


def low_flood_p_values(flows: Array) -> Array:
    """For each rank of the lower half, from the smallest: the chance that a lognormal record has a flood so low."""
    logs = np.log10(np.maximum(np.sort(flows), _DRY))
    ranks = np.arange(1, len(logs) // 2 + 1)[:, None]
    gaps, sds = np.array([(logs[r - 1] - logs[r:].mean(), logs[r:].std(ddof=1)) for r in ranks[:, 0]]).T
    nodes, weights = special.roots_legendre(_POINTS)
    scores = _REACH * nodes
    z = special.ndtri(special.betaincinv(ranks, len(logs) + 1 - ranks, special.ndtr(scores)))
    chances = _chance_given_rank(z, len(logs) - ranks, (gaps / np.maximum(sds, 1e-12))[:, None])
    return chances @ (_REACH * weights * _density(scores))


def low_flood_count(p_values: Array) -> int:
    """The farther of the outward sweep from the median and the inward sweep from the smallest."""
    outward = np.flatnonzero(p_values < OUTWARD_LEVEL).max(initial=-1) + 1
    return int(max(outward, np.cumprod(p_values < INWARD_LEVEL).sum()))


def low_flood_threshold(flows: Array) -> float:
    """The least flow that is not a low flood, or 0 if there is none. A dry year is always one."""
    count = max(low_flood_count(low_flood_p_values(flows)), int((flows == 0).sum()))
    return float(np.sort(flows)[count]) if count else 0.0
