"""Inspection plans: every one, or a search for those on the Pareto front."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from searoom.arrays import Array
from searoom.models.hulls.life_cycle import Plan
from searoom.models.pareto import Indices, front

# A plan's cost, its worst yearly risk, and how far it breaks the constraints (0 if it does not).
Score = Callable[[Plan], tuple[float, float, float]]
_MOST_SEEDS = 200


def dates_of(plan: Plan) -> list[int]:
    return sorted(set(itertools.chain(*plan)))


@dataclass(frozen=True)
class PlanSpace:
    zones: int
    # The years on offer, in order.
    years: tuple[int, ...]
    most_dates: int
    least_gap: int = 1

    @property
    def nothing(self) -> Plan:
        return ((),) * self.zones

    def allows(self, plan: Plan) -> bool:
        dates = dates_of(plan)
        spaced = all(later - earlier >= self.least_gap for earlier, later in itertools.pairwise(dates))
        return spaced and len(dates) <= self.most_dates and set(dates) <= set(self.years)

    def count(self) -> int:
        @cache
        def after(first: int, dates: int) -> int:
            years = [year for year in self.years if year >= first and dates]
            return 1 + (2**self.zones - 1) * sum(after(year + self.least_gap, dates - 1) for year in years)

        return after(0, self.most_dates)

    def every(self) -> Iterator[Plan]:
        def extended(plan: Plan, first: int, dates: int) -> Iterator[Plan]:
            yield plan
            for year in (year for year in self.years if year >= first and dates):
                for chosen in range(1, 2**self.zones):
                    longer = tuple((*own, year) if chosen >> zone & 1 else own for zone, own in enumerate(plan))
                    yield from extended(longer, year + self.least_gap, dates - 1)

        return extended(self.nothing, 0, self.most_dates)

    def decoded(self, genes: Indices) -> Plan:
        """The first genes choose dates, and the rest say which zones each covers. A date too soon is dropped."""
        covers = genes[self.most_dates :].reshape(self.most_dates, self.zones)
        schedules: list[list[int]] = [[] for _ in range(self.zones)]
        first = 0
        for index in np.argsort(genes[: self.most_dates], kind="stable"):
            if (year := self.years[genes[index]]) >= first and covers[index].any():
                first = year + self.least_gap
                for zone in np.flatnonzero(covers[index]):
                    schedules[zone].append(year)
        return tuple(map(tuple, schedules))

    def neighbours(self, plan: Plan) -> Iterator[Plan]:
        """With one inspection added, dropped or moved to another date or zone, or one date or all moved a step."""
        dates = dates_of(plan)
        offered = dates if len(dates) == self.most_dates else self.years
        for zone, own in enumerate(plan):
            for change in itertools.chain(zip(offered), itertools.product(own, set(dates) - set(own))):
                yield (*plan[:zone], tuple(sorted(set(own) ^ set(change))), *plan[zone + 1 :])
        for date, (giver, taker) in itertools.product(dates, itertools.permutations(range(self.zones), 2)):
            if date in plan[giver] and date not in plan[taker]:
                yield tuple(
                    tuple(sorted(set(own) ^ {date})) if zone in (giver, taker) else own for zone, own in enumerate(plan)
                )
        for step in (-1, 1):
            moves = {
                date: self.years[max(min(self.years.index(date) + step, len(self.years) - 1), 0)] for date in dates
            }
            yield tuple(tuple(sorted({moves[year] for year in own})) for own in plan)
        for date in dates:
            place = self.years.index(date)
            for moved in self.years[max(place - 1, 0) : place + 2]:
                yield tuple(tuple(sorted({moved if year == date else year for year in own})) for own in plan)


def feasible_front(scores: dict[Plan, tuple[float, float, float]]) -> list[Plan]:
    """Cheapest first."""
    plans = [plan for plan, score in scores.items() if score[2] <= 0]
    return [plans[index] for index in front([scores[plan][:2] for plan in plans])]


def search_plans(
    space: PlanSpace, score: Score, rng: np.random.Generator, population: int, generations: int
) -> dict[Plan, tuple[float, float, float]]:
    """The score of every plan met by NSGA-II, and then by trying the neighbours of its front."""
    from searoom.models.pareto_search import search_front

    met = {space.nothing: score(space.nothing)}

    def scored(plan: Plan) -> tuple[float, float, float]:
        if plan not in met:
            met[plan] = score(plan)
        return met[plan]

    def of_genes(genes: Indices) -> tuple[Array, Array]:
        table = np.array([scored(space.decoded(row)) for row in genes])
        return table[:, :2], table[:, 2]

    # The safe end of the front inspects everything, which random genes seldom do.
    for count in range(1, space.most_dates + 1):
        stride = next(n for n in itertools.count(1) if math.comb(len(space.years[::-n]), count) <= _MOST_SEEDS)
        for dates in itertools.combinations(sorted(space.years[::-stride]), count):
            if space.allows(plan := (dates,) * space.zones):
                scored(plan)
    choices = [len(space.years)] * space.most_dates + [2] * (space.most_dates * space.zones)
    search_front(of_genes, choices, rng, population=population, generations=generations, starts=[[0] * len(choices)])
    tried: set[Plan] = set()
    most = len(met) + 2 * population * generations
    while len(met) < most and (fresh := [plan for plan in feasible_front(met) if plan not in tried]):
        tried.update(fresh)
        near = (other for plan in fresh for other in space.neighbours(plan) if other not in met and space.allows(other))
        for plan in itertools.islice(near, most - len(met)):
            scored(plan)
    return met
