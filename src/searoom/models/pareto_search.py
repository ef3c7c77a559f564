"""A searched Pareto front, for plans too many to enumerate: NSGA-II (Deb et al. 2002) on whole-number choices."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize

from searoom.arrays import Array
from searoom.models.pareto import Indices, front

Config.warnings["not_compiled"] = False

# Plans, one a row, to their objectives and to how far each breaks the constraints (0 or less if it does not).
Score = Callable[[Indices], tuple[Array, Array]]


def search_front(
    score: Score,
    choices: ArrayLike,
    rng: np.random.Generator,
    *,
    population: int = 100,
    generations: int = 100,
    starts: ArrayLike | None = None,
) -> tuple[Array, Indices]:
    """Objectives and plans of the best feasible plans met. Entry j of a plan runs from 0 to choices[j] − 1.

    `starts` are plans to begin with, such as doing nothing.
    """
    highest = np.asarray(choices, np.intp) - 1
    first = rng.integers(0, highest + 1, (population, highest.size))
    if starts is not None:
        first = np.concatenate([np.asarray(starts, np.intp), first])[:population]
    count = score(first[:1])[0].shape[1]
    best: list[Any] = [np.empty((0, count)), np.empty((0, highest.size), np.intp)]

    class Plans(Problem):
        def _evaluate(self, plans: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            plans = np.clip(plans, 0, highest).astype(np.intp)
            out["F"], out["G"] = objectives, violation = score(plans)
            # The population is of a fixed size and forgets good plans, so they are kept here.
            met = [
                np.concatenate([old, new[violation <= 0]]) for old, new in zip(best, (objectives, plans), strict=True)
            ]
            kept = front(met[0])
            best[:] = met[0][kept], met[1][kept]

    # Half a step beyond each end gives every choice an equal share after rounding.
    problem = Plans(
        n_var=highest.size, n_obj=count, n_ieq_constr=1, xl=np.full(highest.size, -0.499), xu=highest + 0.499
    )
    mutation = PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair())
    algorithm = NSGA2(population, sampling=first, crossover=UniformCrossover(), mutation=mutation)
    minimize(problem, algorithm, ("n_gen", generations), seed=int(rng.integers(2**31)))
    return best[0], best[1]
