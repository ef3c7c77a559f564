"""Monte Carlo, importance sampling and subset simulation. Memory does not grow with the number of samples."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from searoom.stats.counts import binomial_interval
from searoom.stats.distributions import Array
from searoom.stats.reliability.form import DesignPoint
from searoom.stats.reliability.problem import Problem

# Small enough for a block's arrays to stay in the processor's cache.
_BLOCK = 16_384
_MOST_LEVELS = 25
Z95 = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """With no failure seen, `probability` is 0 and only the interval's upper end means anything."""

    probability: float
    standard_error: float
    interval: tuple[float, float]
    evaluations: int
    # The estimate as it grew: evaluations, probability, lower and upper limit.
    history: list[tuple[int, float, float, float]] = field(default_factory=list)
    # Subset simulation's first run: each level's margin, and the chance of being at or below it.
    levels: list[tuple[float, float]] = field(default_factory=list)

    @property
    def cov(self) -> float:
        return self.standard_error / self.probability if self.probability else math.inf


def _blocks(samples: int) -> Iterator[tuple[int, int, bool]]:
    """Each block's size, the samples so far, and whether to record the estimate after it."""
    done = 0
    for mark in np.unique(np.round(np.geomspace(min(samples, 100), samples, 40)).astype(int)).tolist():
        while done < mark:
            size = min(_BLOCK, mark - done)
            done += size
            yield size, done, done == mark


def _normal_interval(value: float, half_width: float) -> tuple[float, float]:
    return max(0.0, value - half_width), min(1.0, value + half_width)


def monte_carlo(problem: Problem, samples: int, rng: np.random.Generator) -> Estimate:
    fast = np.random.Generator(np.random.SFC64(rng.integers(2**63, size=4)))
    failures, history = 0, []
    for size, done, record in _blocks(samples):
        failures += int(np.count_nonzero(problem.margin(fast.standard_normal((problem.dimensions, size))) <= 0))
        if record:
            history.append((done, failures / done, *binomial_interval(failures, done)))
    share = failures / samples
    return Estimate(share, math.sqrt(share * (1 - share) / samples), history[-1][2:], samples, history)


def importance_sampling(
    problem: Problem, points: Sequence[DesignPoint], samples: int, rng: np.random.Generator
) -> Estimate:
    """Samples a mixture of unit normals centred on the design points."""
    # Where the medians fail, it is survival that is rare and lies about the design point.
    survival = points[0].beta < 0
    centres = np.array([point.u for point in points])
    shares = special.softmax(special.log_ndtr([-abs(point.beta) for point in points]))
    shares = 0.8 * shares + 0.2 / len(points)
    total, squares, history = 0.0, 0.0, []
    for size, done, record in _blocks(samples):
        u = centres[rng.choice(len(points), size, p=shares)].T + rng.standard_normal((problem.dimensions, size))
        counted = u[:, (problem.margin(u) <= 0) != survival]
        exponents = np.einsum("ij,jk->ik", centres, counted) + (np.log(shares) - (centres**2).sum(axis=1) / 2)[:, None]
        weights = np.exp(-np.logaddexp.reduce(exponents, axis=0))
        total, squares = total + float(weights.sum()), squares + float((weights**2).sum())
        error = math.sqrt(max(squares / done - (total / done) ** 2, 0.0) / max(done - 1, 1))
        probability = min(max(1 - total / done if survival else total / done, 0.0), 1.0)
        if record:
            history.append((done, probability, *_normal_interval(probability, Z95 * error)))
    return Estimate(probability, error, history[-1][2:] if total else (0.0, 1.0), samples, history)


def subset_simulation(
    problem: Problem, samples: int, rng: np.random.Generator, *, runs: int = 20, level_probability: float = 0.1
) -> Estimate:
    """Au and Beck (2001), with `samples` on each level. They are correlated, so the error is the scatter of runs."""
    start, estimates, history, paths = problem.evaluations, [], [], []
    for run in range(1, max(runs, 2) + 1):
        paths.append(_subset_run(problem, samples, level_probability, rng))
        margin, chance = paths[-1][-1]
        estimates.append(chance if margin <= 0 else 0.0)
        if run > 1:
            mean, error = float(np.mean(estimates)), float(np.std(estimates, ddof=1)) / math.sqrt(run)
            interval = _normal_interval(mean, float(special.stdtrit(run - 1, 0.975)) * error)
            history.append((problem.evaluations - start, mean, *interval))
    if not mean:
        interval = (0.0, min(1.0, max(path[-1][1] for path in paths) * binomial_interval(0, samples)[1]))
    return Estimate(mean, error, interval, problem.evaluations - start, history, paths[0])


def _subset_run(problem: Problem, samples: int, share: float, rng: np.random.Generator) -> list[tuple[float, float]]:
    u = rng.standard_normal((problem.dimensions, samples))
    margins, chance, spread = problem.margin(u), 1.0, 0.6
    levels: list[tuple[float, float]] = []
    while len(levels) < _MOST_LEVELS:
        level = max(0.0, float(np.quantile(margins, share, method="lower")))
        if level > 0 and level == margins.max():
            # A flat stretch of the limit state: step to the next value below it, if one was seen.
            if not (margins < level).any():
                break
            level = max(0.0, float(margins[margins < level].max()))
        seeds = margins <= level
        chance *= float(seeds.mean())
        levels.append((level, chance))
        if level == 0:
            return levels
        u, margins, spread = _regrow(problem, u[:, seeds], margins[seeds], level, samples, spread, rng)
    return levels or [(math.inf, 1.0)]


def _regrow(
    problem: Problem, u: Array, margins: Array, level: float, samples: int, spread: float, rng: np.random.Generator
) -> tuple[Array, Array, float]:
    """Markov chains that stay below the level. The next level's step is tuned as by Papaioannou et al. (2015)."""
    states, values, accepted = [u], [margins], []
    for _ in range(max(1, round(samples / len(margins)) - 1)):
        proposed = math.sqrt(1 - spread**2) * u + spread * rng.standard_normal(u.shape)
        proposed_margins = problem.margin(proposed)
        accept = proposed_margins <= level
        u, margins = np.where(accept, proposed, u), np.where(accept, proposed_margins, margins)
        states.append(u)
        values.append(margins)
        accepted.append(accept.mean())
    spread = min(0.9, spread * math.exp(float(np.mean(accepted)) - 0.44))
    keep = rng.permutation(len(states) * len(margins))[: 2 * samples]
    return np.hstack(states)[:, keep], np.concatenate(values)[keep], spread
