"""Plans judged by the owner's utility of six harms and of cost (Dong 2016, chapter 9)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.retrofit_planning.details import Owner
from searoom.analyses.retrofit_planning.planner import COST, HARMS, LOSS, Planner
from searoom.analyses.retrofit_planning.settings import TOTALS, Utility
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.outcome import Outcome, Result
from searoom.models import pareto
from searoom.models.pareto import Indices
from searoom.models.utility import attitude_from_midpoint, multi_attribute_utility, utility
from searoom.subjects.bridges.road_costs import METRICS


@dataclass(frozen=True)
class Preferences:
    """Arrays run over TOTALS."""

    best: Array
    worst: Array
    attitudes: Array
    # Within each attribute, and of each attribute by name.
    shares: Array
    attribute_weights: dict[str, float]
    max_cost: float
    risk_attitude: float

    @property
    def weights(self) -> Array:
        weights = self.shares * [self.attribute_weights[attribute] for attribute in TOTALS.values()]
        return weights / weights.sum()

    def of_range(self, totals: Array) -> Array:
        return np.clip((totals - self.best) / (self.worst - self.best), 0, 1)

    def of_harms(self, totals: Array) -> Array:
        return multi_attribute_utility(self.of_range(totals), self.attitudes, self.weights)

    def of_cost(self, cost: Any) -> Array:
        return utility(np.asarray(cost) / self.max_cost, self.risk_attitude)

    def indicator(self, scores: Array, untouched: Array) -> Array:
        """CB = u_B − (1 − u_C)."""
        return self.of_harms(scores[..., HARMS]) - self.of_harms(untouched[HARMS]) - 1 + self.of_cost(scores[..., COST])


def read_preferences(given: Utility, untouched_totals: Array, greatest_cost: float) -> Preferences:
    rows = []
    for name, total in zip(TOTALS, untouched_totals, strict=True):
        scale = getattr(given, name)
        best = scale.best or 0.0
        # A harm that never arises has utility 1 on any range.
        worst = scale.worst if scale.worst is not None else total if total > best else best + 1
        if worst <= best:
            raise InputError("`worst` must be greater than `best`", setting=f"utility.{name}")
        middle = 0.5 if scale.midpoint is None else (scale.midpoint - best) / (worst - best)
        if not 0.002 <= middle <= 0.998:
            raise InputError(f"`midpoint` must lie well between {best:.4g} and {worst:.4g}", setting=f"utility.{name}")
        usual_share = 2 if name == "fatalities" else 1
        rows.append((best, worst, attitude_from_midpoint(middle), usual_share if scale.share is None else scale.share))
    bests, worsts, attitudes, shares = np.array(rows).T
    sums = pd.Series(shares).groupby(list(TOTALS.values())).transform("sum").to_numpy()
    if not sums.all():
        raise InputError(
            "each attribute needs a `share` above 0. To ignore one, set its weights to [0, 0]", setting="utility"
        )
    weights = {name: sum(bounds) / 2 for name, bounds in given.weights}
    return Preferences(
        bests, worsts, attitudes, shares / sums, weights, given.max_cost or greatest_cost or 1.0, given.risk_attitude
    )


def judge(given: Utility, planner: Planner, money_front: Indices, untouched: Array, outcome: Outcome) -> Indices:
    """Gives the affordable plan with the greatest cost-benefit indicator."""
    owner = read_preferences(given, untouched[HARMS], planner.scores(planner.highest[None])[0, COST])
    if clipped := [METRICS[name][1] for name, over in zip(TOTALS, untouched[HARMS] > owner.worst, strict=True) if over]:
        outcome.warnings.append(
            "Without retrofit these pass their `worst`, so part of their gain counts for nothing: "
            f"{'; '.join(clipped)}."
        )
    plans = planner.undominated(owner.max_cost)
    if plans is None:
        starts = money_front[
            np.unique(np.linspace(0, len(money_front) - 1, planner.settings.search.population // 2).astype(int))
        ]
        searched = planner.searched(
            lambda scores: np.column_stack([scores[:, COST], -owner.of_harms(scores[:, HARMS])]), starts
        )
        plans = np.vstack([money_front, searched])
        outcome.assumptions.append("The front of utility was searched by NSGA-II, and a better plan may exist.")
    scores = planner.scores(plans)
    budget = planner.settings.budget
    affordable = np.flatnonzero(scores[:, COST] <= min(owner.max_cost, np.inf if budget is None else budget) + 0.005)
    if not len(affordable):
        raise InputError("no plan that meets `max_collapse_frequency` costs this little", setting="utility.max_cost")

    def best_for(preferences: Preferences) -> int:
        return int(affordable[preferences.indicator(scores[affordable], untouched).argmax()])

    best, benefit = best_for(owner), owner.of_harms(scores[:, HARMS]) - owner.of_harms(untouched[HARMS])
    outcome.results |= {
        "cost_benefit_indicator": Result(
            float(owner.indicator(scores[best], untouched)), "1", "Greatest cost-benefit indicator"
        ),
        "benefit_utility": Result(float(benefit[best]), "1", "Utility of that plan's benefit"),
        "cost_utility": Result(float(owner.of_cost(scores[best, COST])), "1", "Utility of that plan's cost"),
        "utility_plan_cost": Result(float(scores[best, COST]), "USD", "Cost of the plan with the greatest indicator"),
        "utility_plan_lifecycle_loss": Result(
            float(scores[best, LOSS]), "USD", "Present value of losses under that plan"
        ),
    }
    if not planner.inputs.detailed:
        return plans[best]
    rows = pareto.worthwhile(np.column_stack([scores[:, COST], -benefit]))
    rows = rows[scores[rows, COST] <= owner.max_cost + 0.005]
    outcome.tables["utility_front"] = pd.DataFrame(
        {
            "cost_USD": scores[rows, COST],
            "present_value_USD": scores[rows, LOSS],
            "cost_utility": owner.of_cost(scores[rows, COST]),
        }
        | {"benefit_utility": benefit[rows], "indicator": owner.indicator(scores[rows], untouched)}
    )
    outcome.tables["utilities"] = pd.DataFrame(
        {"total": list(TOTALS), "unit": [METRICS[name][0] for name in TOTALS], "best": owner.best, "worst": owner.worst}
        | {
            "attitude": owner.attitudes,
            "weight": owner.weights,
            "without": untouched[HARMS],
            "with_plan": scores[best, HARMS],
        }
    )
    varied = []
    for attribute, bounds in given.weights:
        for weight in bounds:
            other = replace(owner, attribute_weights=owner.attribute_weights | {attribute: weight})
            row = best_for(other)
            varied.append(
                (
                    attribute,
                    weight,
                    scores[row, COST],
                    other.indicator(scores[row], untouched),
                    np.sum(plans[row] != plans[best]),
                )
            )
    outcome.tables["weights"] = pd.DataFrame(
        varied, columns=["attribute", "weight", "cost_USD", "indicator", "bridges_changed"]
    )
    outcome.tables["indicator_by_horizon"] = _by_horizon(owner, planner, plans[best])
    outcome.keep(Owner(owner.max_cost))
    return plans[best]


def _by_horizon(owner: Preferences, planner: Planner, chosen: Indices) -> pd.DataFrame:
    """The chosen plan, and each level on every bridge. The ranges stay fixed, so that horizons can be compared."""
    plans = {"chosen": chosen} | {
        f"all at {level:g}": np.minimum(n, planner.highest) for n, level in enumerate(planner.levels) if n
    }
    rows = []
    for horizon in np.unique(np.linspace(0, planner.horizon, 7)[1:].round().clip(1).astype(int)):
        untouched, *scores = Planner(planner.settings, planner.losses, planner.inputs, int(horizon)).scores(
            np.array([0 * chosen, *plans.values()])
        )
        rows += [
            (name, horizon, owner.indicator(row, untouched))
            for name, row in zip(plans, scores, strict=True)
            if row[COST] <= owner.max_cost + 0.005
        ]
    return pd.DataFrame(rows, columns=["plan", "horizon_yr", "indicator"]).astype({"indicator": float})
