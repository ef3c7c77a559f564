"""The cheapest years in which to retrofit, under a cap on the yearly loss (Dong 2016, chapter 8)."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.retrofit_planning.details import Schedule
from searoom.analyses.retrofit_planning.planner import MAX_FOR_WHOLE_FRONT, Planner
from searoom.analyses.retrofit_planning.settings import TimingSettings
from searoom.arrays import Array
from searoom.evaluation.outcome import Outcome, Result
from searoom.models import pareto
from searoom.models.discounting import discount_factor
from searoom.models.pareto import Indices
from searoom.models.roads.retrofit import Timing

_MAX_BINARIES = 1500


def schedule(given: TimingSettings, planner: Planner, outcome: Outcome) -> None:
    settings, losses, cap = planner.settings, planner.losses, given.max_annual_loss
    years, levels = np.arange(1, settings.horizon + 1), np.linspace(0, 1, given.steps + 1)
    tabulated = losses.separable(len(levels)) and not settings.search.always
    problem = Timing(
        planner.members,
        [planner.priced(table)["loss"] for table in losses.tables(levels)] if tabulated else [],
        planner.full_costs / given.steps + settings.fixed_cost,
        given.steps * losses.eligible,
        discount_factor(years, settings.discount_rate),
        (years >= given.first_year) & (years <= (given.last_year or settings.horizon)),
        np.inf if given.yearly_budget is None else given.yearly_budget,
        given.gap if given.steps == 2 else 0,
    )

    def sampled_loss(done: Indices) -> Array:
        plans, of_year = np.unique(done, axis=0, return_inverse=True)
        return planner.priced(np.array([losses.sampled(levels[plan]) for plan in plans])[of_year, years - 1])["loss"]

    loss_of = problem.yearly_loss if tabulated else sampled_loss
    nothing = np.zeros((len(years), len(problem.costs)), np.intp)
    if tabulated and (problem.by_path or nothing.size * given.steps <= _MAX_BINARIES):
        best, proved = problem.cheapest(cap)
        others = _exact_front(problem, nothing, planner.inputs.detailed)
    else:
        others, proved = _searched(problem, given, loss_of, planner), False
        best = next((each for each in others if loss_of(each).max() <= cap), None)
    schedules = [nothing, *others, *([] if best is None else [best])]
    points = np.array([(round(problem.cost(each), 2), loss_of(each).max()) for each in schedules])
    outcome.tables["timing_front"] = pd.DataFrame(
        points[pareto.worthwhile(points)], columns=["cost_USD", "greatest_loss_USD_per_yr"]
    )
    outcome.keep(Schedule(proved, None if best is None else loss_of(best)))
    if best is None:
        outcome.not_assessed["schedule_cost"] = (
            f"No schedule {'keeps' if proved else 'was found that keeps'} the loss within {cap:,.0f} USD a year. "
            f"The best one found reaches {points[:, 1].min():,.0f}."
        )
        return
    if not proved:
        outcome.assumptions.append("The schedule is the cheapest that was found; a cheaper one may exist.")
    outcome.results["schedule_cost"] = Result(problem.cost(best), "USD", "Present cost of the cheapest schedule")
    outcome.results["schedule_greatest_loss"] = Result(
        float(loss_of(best).max()), "USD/yr", "Greatest yearly loss under that schedule"
    )
    begun = np.diff(best, axis=0, prepend=0)
    year, bridge = np.nonzero(begun)
    cost = begun[year, bridge] * problem.costs[bridge]
    outcome.tables["schedule"] = pd.DataFrame(
        {"year": years[year], "name": losses.network.bridges["name"][bridge], "level": levels[best[year, bridge]]}
        | {"cost_USD": cost, "present_cost_USD": cost * problem.discount[year]}
    )


def _exact_front(problem: Timing, nothing: Indices, detailed: bool) -> list[Indices]:
    at_once = problem.allowed.cumsum()[:, None] > 0
    unlimited = np.isinf(problem.yearly_budget) and not problem.gap
    everything = [at_once * problem.most] if unlimited else []
    if not detailed:
        return everything
    if unlimited and problem.discount[-1] == 1 and len(problem.costs) <= MAX_FOR_WHOLE_FRONT:
        # Without discounting, delay saves nothing, and the last year is the worst of those that follow the work.
        options, groups = [], []
        for members, loss in zip(problem.members, problem.losses, strict=True):
            options.append(np.indices(tuple(problem.most[members] + 1)).reshape(len(members), -1).T)
            groups.append(np.column_stack([options[-1] @ problem.costs[members], loss[-1][tuple(options[-1].T)]]))
        choices = pareto.front_of_sums(groups)[1]
        counts = np.hstack([each[chosen] for each, chosen in zip(options, choices.T, strict=True)])
        return [at_once * row for row in counts[:, np.argsort(np.concatenate(problem.members))]]
    lowest, highest = (problem.yearly_loss(each).max() for each in (at_once * problem.most, nothing))
    caps = np.linspace(lowest, highest, 26 if problem.by_path else 5)[1:-1]
    return everything + [done for cap in caps if (done := problem.cheapest(cap)[0]) is not None]


def _searched(
    problem: Timing, given: TimingSettings, loss_of: Callable[[Indices], Array], planner: Planner
) -> list[Indices]:
    """Each action's gene is its year, or never; half the genes' range means never, or few plans would be cheap."""
    from searoom.models.pareto_search import search_front

    window, horizon = np.flatnonzero(problem.allowed), len(problem.discount)
    year_of = np.concatenate([window, np.full(len(window), 10 * horizon + problem.gap)])
    able = (np.arange(given.steps) < problem.most[:, None]).ravel()

    def decoded(genes: Indices) -> tuple[Indices, float]:
        starts = np.sort(np.where(able, year_of[genes], year_of[-1]).reshape(-1, given.steps), axis=1)
        done = np.sum(np.arange(horizon)[:, None, None] >= starts, axis=2)
        hurried = np.sum((np.diff(starts, axis=1) < problem.gap) & (starts[:, 1:] < horizon))
        overspent = np.sum(np.diff(done, axis=0, prepend=0) @ problem.costs > problem.yearly_budget)
        return done, hurried + overspent

    def score(plans: Indices) -> tuple[Array, Array]:
        schedules: list[Any] = [decoded(genes) for genes in plans]
        return np.array([(problem.cost(done), loss_of(done).max()) for done, _ in schedules]), np.array(
            [broken for _, broken in schedules], float
        )

    search, starts = planner.settings.search, np.outer([len(year_of) - 1, 0], np.ones(len(able), int))
    if problem.losses:
        done = problem.greedy(given.max_annual_loss)[window]
        starts = np.vstack([starts, np.sum(done[..., None] <= np.arange(given.steps), axis=0).ravel()])
    size = {"population": search.population, "generations": search.generations}
    plans = search_front(score, np.full(len(able), len(year_of)), planner.inputs.rng("timing"), starts=starts, **size)[
        1
    ]
    return [decoded(genes)[0] for genes in plans]
