"""Latin hypercube draws. Each variable has its own stream, so changing one leaves the others as they were."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.random import resolve
from searoom.stats.distributions import Array
from searoom.stats.lognormal import scatter_factor
from searoom.stats.sampling import normal_points
from searoom.study.random import Random

# Small draws are kept for the hundreds of runs that an uncertain setting or a sweep makes.
_MOST_KEPT = 20_000


@dataclass(frozen=True)
class Sampler:
    inputs: Inputs
    notes: Notes | Outcome
    size: int

    def scores(self, name: str) -> Array:
        def draw() -> Array:
            return normal_points("latin-hypercube", 1, self.size, self.inputs.rng(name))[0]

        return self.inputs.remember(("scores", name, self.size), draw) if self.size <= _MOST_KEPT else draw()

    def draw(self, random: Random, setting: str) -> Array:
        return resolve(random, setting, self.inputs).noted_in(self.notes).from_normal(self.scores(setting))

    def mean(self, random: Random, setting: str) -> float:
        return resolve(random, setting, self.inputs).distribution.mean

    def scattered(self, means: Mapping[str, Any], covs: Mapping[str, float]) -> dict[str, Any]:
        """The means, those that have a coefficient of variation being replaced by lognormal samples."""
        return dict(means) | {
            name: means[name] * scatter_factor(cov, self.scores(name)) for name, cov in covs.items() if cov > 0
        }


def sample_mean(values: Array, unit: str, label: str, *, headline: bool = False) -> Result:
    """Its standard error is that of independent samples, which a Latin hypercube seldom exceeds."""
    error = float(np.std(values, ddof=1) / np.sqrt(len(values))) if np.ptp(values) > 0 else None
    return Result(float(np.mean(values)), unit, label, standard_error=error, headline=headline)


def percentiles(values: Array, count: int = 200) -> Array:
    """Equally likely values that stand for the samples in a figure."""
    return np.quantile(values, (np.arange(count) + 0.5) / count)
