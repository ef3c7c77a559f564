"""Where ships sail across a leg: a mixture of normal and uniform parts, in metres to starboard of their own course."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from searoom.models.traffic import meetings
from searoom.stats.mixture import fit_mixture

TAIL = 6.0
# Metres. AIS positions are no better than the first; the second is for lanes with too few transits to tell.
_LEAST_SD, _LEAST_SD_OF_FEW, FEW_TRANSITS = 10.0, 30.0, 10


class Part(NamedTuple):
    weight: float
    centre: float
    # A normal part's standard deviation, or half of a uniform part's width.
    spread: float
    uniform: bool = False

    def reach(self, deviations: float = TAIL) -> tuple[float, float]:
        half = self.spread * (1 if self.uniform else deviations)
        return self.centre - half, self.centre + half

    def masses(self, edges: np.ndarray) -> np.ndarray:
        """Between successive edges. Each tail keeps its digits."""
        score = (edges - self.centre) / self.spread
        if self.uniform:
            return self.weight * np.diff(np.clip(score, -1, 1)) / 2
        return self.weight * np.where(score[:-1] < 0, np.diff(ndtr(score)), -np.diff(ndtr(-score)))

    def density(self, offset: np.ndarray) -> np.ndarray:
        score = (offset - self.centre) / self.spread
        return self.weight / self.spread * ((np.abs(score) <= 1) / 2 if self.uniform else _bell(score))


Lane = tuple[Part, ...]


def _bell(score: np.ndarray) -> np.ndarray:
    return np.exp(-(score**2) / 2) / math.sqrt(2 * math.pi)


def _within(one: Part, other: Part, apart: float, half: Any) -> Any:
    """The probability that the two ships are less than `half` apart, where the parts' centres are `apart`."""
    if not (one.uniform or other.uniform):
        first, second = (meetings.Stream(0, 0, 0, half, at, part.spread) for at, part in ((0, one), (apart, other)))
        return meetings.overlap(first, second, np.nan)
    flat, other = (one, other) if one.uniform else (other, one)

    def integral(x: Any) -> Any:
        """Of the other part's distribution function."""
        score = x / other.spread
        if other.uniform:
            return other.spread * ((np.clip(score, -1, 1) + 1) ** 2 / 4 + np.maximum(score - 1, 0))
        return other.spread * (score * ndtr(score) + _bell(score))

    def below(x: Any) -> Any:
        return (integral(x + flat.spread) - integral(x - flat.spread)) / (2 * flat.spread)

    return np.maximum(below(half - apart) - below(-half - apart), 0)


def on_collision_course(first: Lane, second: Lane, half: Any, *, opposed: bool) -> Any:
    """P_G, part by part. `half` is the mean of the two beams. Opposed ships have starboard on opposite sides."""
    sign = 1 if opposed else -1
    return sum(
        one.weight * other.weight * _within(one, other, abs(one.centre + sign * other.centre), half)
        for one in first
        for other in second
    )


def fitted(offsets: np.ndarray) -> Lane:
    """Up to three normal parts, and a uniform one over the range seen, by the least BIC."""
    if len(offsets) < FEW_TRANSITS or not np.ptp(offsets):
        return (Part(1.0, float(offsets.mean()), max(float(offsets.std()), _LEAST_SD_OF_FEW)),)
    low, high = float(offsets.min()) - _LEAST_SD, float(offsets.max()) + _LEAST_SD
    best = fit_mixture(offsets, max_components=3, uniform=(low, high), min_sd=_LEAST_SD).distribution
    parts = [
        Part(float(w), float(mean), float(sd)) for w, mean, sd in zip(best.weights, best.means, best.sds, strict=True)
    ]
    flat = [Part(best.uniform_weight, (low + high) / 2, (high - low) / 2, uniform=True)] if best.uniform_weight else []
    return (*parts, *flat)
