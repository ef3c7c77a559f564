"""The cost and the outcome of plans carried out now, and the best of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from searoom.analyses.retrofit_planning.losses import Losses
from searoom.analyses.retrofit_planning.settings import TOTALS, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.models import pareto
from searoom.models.discounting import present_value
from searoom.models.pareto import Indices
from searoom.models.roads.retrofit import best_within, supported_front
from searoom.subjects.seismic import quantities

# The columns of a plan's scores: its cost, the present value of its losses, and then each of TOTALS.
COST, LOSS, HARMS = 0, 1, slice(2, None)
# The whole front grows as the square of the number of bridges.
MAX_FOR_WHOLE_FRONT = 80


class Planner:
    """A plan is each bridge's position among the levels. `horizon` and `rate` replace the study's own."""

    def __init__(
        self, settings: Settings, losses: Losses, inputs: Inputs, horizon: int | None = None, rate: float | None = None
    ) -> None:
        self.settings, self.losses, self.inputs, self.levels = settings, losses, inputs, np.array(settings.levels)
        self.horizon, self.rate = horizon or settings.horizon, settings.discount_rate if rate is None else rate
        frame, self.members = losses.network.bridges.frame, losses.network.members
        by_area = settings.cost_ratio * settings.costs.rebuild_cost * frame["width"] * frame["length"]
        self.full_costs = frame["retrofit_cost"].fillna(by_area).to_numpy()
        # By (bridge, level) (Dong 2016, eq. 9.4).
        self.costs = np.outer(self.full_costs, self.levels) + settings.fixed_cost * (self.levels > 0)
        self.highest = np.where(losses.eligible, len(self.levels) - 1, 0)
        self.lowest = self._least_levels()
        self.exact = losses.separable(len(self.levels)) and not settings.search.always
        self.proved = True
        if self.exact:
            self._tables = losses.tables(self.levels)
            self._options = [np.indices(table.shape[1:-1]).reshape(table.ndim - 2, -1).T for table in self._tables]
            self._rows = [
                self._scored(
                    self.costs[members, options].sum(axis=1),
                    np.moveaxis(table.reshape(len(table), len(options), -1), 0, 1),
                )
                for members, options, table in zip(self.members, self._options, self._tables, strict=True)
            ]
            self._allowed = [
                np.flatnonzero(((options >= self.lowest[members]) & (options <= self.highest[members])).all(axis=1))
                for members, options in zip(self.members, self._options, strict=True)
            ]

    def _least_levels(self) -> Indices:
        if (limit := self.settings.max_collapse_frequency) is None:
            return np.zeros(len(self.costs), np.intp)
        rates = self.losses.collapse_rates(self.levels)
        lowest = np.sum(rates > limit, axis=1)
        if (beyond := lowest > self.highest).any():
            bridge = int(beyond.argmax())
            name, best = self.losses.network.bridges["name"][bridge], rates[bridge, self.highest[bridge]]
            raise InputError(
                f"no retrofit keeps '{name}' within this: at best it collapses {best:.2g} times a year",
                setting="max_collapse_frequency",
            )
        return lowest

    def priced(self, yearly: Array) -> dict[str, Any]:
        return quantities.priced(yearly, self.settings.costs, self.losses.network.rerouting is None)

    def _scored(self, cost: Array, yearly: Array) -> Array:
        metrics = self.priced(yearly[:, : self.horizon])
        totals = [present_value(metrics[name], self.rate if name == "repair_cost" else 0) for name in TOTALS]
        # To the cent, so that two plans of equal cost are not told apart by rounding.
        return np.column_stack([cost.round(2), present_value(metrics["loss"], self.rate), *totals])

    def yearly(self, plan: Indices) -> Array:
        if not self.exact:
            return self.losses.sampled(self.levels[plan])
        return np.sum(
            [table[:, *plan[members]] for members, table in zip(self.members, self._tables, strict=True)], axis=0
        )

    def scores(self, plans: Indices) -> Array:
        if not self.exact:
            return self._scored(
                self.costs[np.arange(len(self.costs)), plans].sum(axis=1),
                np.array([self.yearly(plan) for plan in plans]),
            )
        total = np.zeros((len(plans), self._rows[0].shape[1]))
        for members, rows in zip(self.members, self._rows, strict=True):
            total += rows[np.ravel_multi_index(tuple(plans[:, members].T), (len(self.levels),) * len(members))]
        total[:, COST] = total[:, COST].round(2)
        return total

    def _groups(self, columns: Any) -> list[Array]:
        """Costs are in whole cents, whose sums are exact."""
        groups = [rows[allowed][:, columns] for rows, allowed in zip(self._rows, self._allowed, strict=True)]
        return [np.column_stack([np.round(group[:, 0] * 100), group[:, 1:]]) for group in groups]

    def _plans(self, choices: Indices) -> Indices:
        plans = np.zeros((len(choices), len(self.costs)), np.intp)
        for members, options, allowed, chosen in zip(
            self.members, self._options, self._allowed, choices.T, strict=True
        ):
            plans[:, members] = options[allowed[chosen]]
        return plans

    def front(self) -> tuple[Indices, str]:
        """The plans on the front of cost against loss, cheapest first, and how they were found."""
        plans, method = self._candidates()
        return plans[pareto.worthwhile(self.scores(plans)[:, :2])], method

    def _candidates(self) -> tuple[Indices, str]:
        if not self.exact:
            return self.searched(lambda scores: scores[:, :2], [self.lowest, self.highest]), "search"
        groups = self._groups([COST, LOSS])
        if len(self.costs) <= MAX_FOR_WHOLE_FRONT:
            return self._plans(pareto.front_of_sums(groups)[1]), "exact"
        choices = [*supported_front(groups), [np.argmin(group[:, 0] / 100 + group[:, 1]) for group in groups]]
        if self.settings.budget is not None:
            within, self.proved = best_within(groups, round(self.settings.budget * 100) + 0.5)
            choices += [] if within is None else [within]
        return self._plans(np.array(choices)), "hull"

    def best(self, scores: Array) -> int:
        """The row of a front with the least loss within the budget, or else with the greatest net benefit."""
        if (budget := self.settings.budget) is None:
            return int(np.argmin(scores[:, COST] + scores[:, LOSS]))
        if scores[0, COST] > budget + 0.005:
            raise InputError(f"`max_collapse_frequency` needs at least {scores[0, COST]:,.0f} USD", setting="budget")
        return int(np.flatnonzero(scores[:, COST] <= budget + 0.005)[-1])

    def undominated(self, most_cost: float) -> Indices | None:
        """Every plan that no other beats in cost and all six totals; None if those are too many to find."""
        if not self.exact or len(self.costs) > MAX_FOR_WHOLE_FRONT:
            return None
        try:
            groups = self._groups([COST, *range(2, 2 + len(TOTALS))])
            return self._plans(pareto.front_of_sums(groups, most_cost * 100 + 0.5, most_rows=400_000)[1])
        except MemoryError:
            return None

    def searched(self, objectives: Callable[[Array], Array], starts: Any) -> Indices:
        # Imported late: most studies never search, and pymoo is slow to load.
        from searoom.models.pareto_search import search_front

        def score(steps: Indices) -> tuple[Array, Array]:
            return objectives(self.scores(self.lowest + steps)), np.zeros(len(steps))

        search, choices = self.settings.search, self.highest - self.lowest + 1
        size = {"population": search.population, "generations": search.generations}
        return (
            self.lowest
            + search_front(score, choices, self.inputs.rng("levels"), starts=np.array(starts) - self.lowest, **size)[1]
        )
