"""The front of cost against loss, the best plans on it, and how firm they are."""

import geopandas as gpd
import numpy as np
import pandas as pd

from searoom.analyses.retrofit_planning.losses import Losses
from searoom.analyses.retrofit_planning.planner import COST, LOSS, Planner
from searoom.analyses.retrofit_planning.preferences import judge
from searoom.analyses.retrofit_planning.settings import Settings
from searoom.analyses.retrofit_planning.timing import schedule
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.discounting import present_value
from searoom.models.pareto import Indices
from searoom.subjects.seismic.network import add_notes

_MOST_LISTED = 30


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    key = settings.physical_key(settings.samples, settings.gains, settings.single_spans)
    losses, outcome = inputs.latest("losses", key, lambda: Losses(settings, inputs)), Outcome()
    add_notes(losses.network.notes, outcome)
    add_notes(losses.earthquakes.notes, outcome)
    planner = Planner(settings, losses, inputs)
    plans, method = planner.front()
    scores, untouched = planner.scores(plans), planner.scores(0 * plans[:1])[0]
    best, richest = planner.best(scores), int(np.argmin(scores[:, COST] + scores[:, LOSS]))
    _results(scores, best, richest, untouched, outcome)
    _notes(settings, planner, method, outcome)
    chosen = {"level": plans[best], "net_benefit_level": plans[richest]}
    if settings.utility:
        chosen["utility_level"] = judge(settings.utility, planner, plans, untouched, outcome)
    if settings.timing:
        schedule(settings.timing, planner, outcome)
    if not inputs.detailed:
        return outcome
    if losses.earthquakes.given is None or not planner.exact:
        _confirm(settings, planner, plans[best], inputs, outcome)
    front = pd.DataFrame({"cost_USD": scores[:, COST], "present_value_USD": scores[:, LOSS]})
    front["net_benefit_USD"] = untouched[LOSS] - scores[:, LOSS] - scores[:, COST]
    bridges = losses.network.bridges
    if len(bridges) <= _MOST_LISTED:
        front[[f"level ({name}) of retrofit" for name in bridges["bridge"]]] = planner.levels[plans]
    outcome.tables["front"] = front
    _plan_table(planner, chosen, plans, outcome)
    yearly = (planner.priced(planner.yearly(plan))["loss"] for plan in (0 * plans[0], plans[best]))
    outcome.tables["years"] = pd.DataFrame(
        {"year": np.arange(1, settings.horizon + 1)}
        | dict(zip(("without_USD_per_yr", "with_plan_USD_per_yr"), yearly, strict=True))
    )
    if planner.exact:
        outcome.tables["sensitivity"] = _sensitivity(planner, plans[best])
    leading = int(np.argmax(planner.costs[np.arange(len(bridges)), plans[best]]))
    shown = planner.levels[np.unique(np.linspace(0, len(planner.levels) - 1, 4).round().astype(int))]
    outcome.details |= {
        "method": method,
        "intensity": bridges.intensity,
        "leading": bridges.frame.loc[leading, ["name", "width", "length", "beta"]].to_dict()
        | {
            "level": planner.levels[plans[best, leading]],
            "full_cost": planner.full_costs[leading],
            "gain": losses.gains[leading, 3],
        }
        | {
            "cost": planner.costs[leading, plans[best, leading]],
            "priced_by_area": bool(np.isnan(bridges["retrofit_cost"][leading])),
        },
        "medians": {f"{level:g}": bridges.medians()[leading] * (1 + level * losses.gains[leading]) for level in shown},
    }
    return outcome


def _results(scores: Array, best: int, richest: int, untouched: Array, outcome: Outcome) -> None:
    cost, loss = map(float, scores[best, :2])
    benefit = float(untouched[LOSS]) - loss
    outcome.results |= {
        "present_value": Result(loss, "USD", "Present value of losses under the best plan", headline=True),
        "plan_cost": Result(cost, "USD", "Cost of the best plan", headline=True),
        "net_benefit": Result(benefit - cost, "USD", "Net benefit of the best plan", headline=True),
        "present_value_without_retrofit": Result(
            float(untouched[LOSS]), "USD", "Present value of losses with no retrofit"
        ),
        "greatest_net_benefit": Result(
            float(untouched[LOSS] - scores[richest, :2].sum()), "USD", "Greatest net benefit, whatever the budget"
        ),
        "greatest_net_benefit_cost": Result(
            float(scores[richest, COST]), "USD", "Cost of the plan with the greatest net benefit"
        ),
        "front_plans": Result(len(scores), "1", "Plans on the front of cost against loss"),
    }
    if cost > 0:
        outcome.results["benefit_cost_ratio"] = Result(benefit / cost, "1", "Benefit over cost of the best plan")
    else:
        outcome.not_assessed["benefit_cost_ratio"] = "The best plan costs nothing."


def _notes(settings: Settings, planner: Planner, method: str, outcome: Outcome) -> None:
    outcome.assumptions.append(
        "A retrofit raises the medians in proportion to its level and costs in proportion too. Ageing goes on."
    )
    if count := int(np.sum(~planner.losses.eligible)):
        outcome.assumptions.append(
            f"{count:,} bridges cannot be retrofitted: they have one span, or a `retrofit_gain` of 0."
        )
    if method == "search" or not planner.proved:
        outcome.warnings.append("The plans were searched, not solved exactly, and a better one may exist.")
    if method == "exact" and not settings.utility and not settings.timing:
        outcome.unused.append("search")


def _confirm(settings: Settings, planner: Planner, plan: Indices, inputs: Inputs, outcome: Outcome) -> None:
    """The best plan was chosen on one set of draws, which may flatter it."""
    fresh = Losses(settings, inputs, "fresh fields")
    run = fresh.exact if planner.exact else fresh.sampled
    before, after = (
        present_value(planner.priced(run(share * planner.levels[plan]))["loss"], planner.rate) for share in (0, 1)
    )
    cost, net = outcome.results["plan_cost"].value, outcome.results["net_benefit"].value
    confirmed = float(before - after) - cost
    outcome.results["net_benefit_confirmed"] = Result(confirmed, "USD", "Net benefit of the best plan, on fresh draws")
    if abs(confirmed - net) > 0.1 * abs(net + cost):
        outcome.warnings.append("On fresh draws the plan's benefit differs by more than 10 %. Draw more `samples`.")


def _plan_table(planner: Planner, chosen: dict[str, Indices], front: Indices, outcome: Outcome) -> None:
    network, rows, plan = planner.losses.network, np.arange(len(planner.costs)), chosen["level"]
    frame, collapses = network.bridges.frame, planner.losses.collapse_rates(planner.levels)
    table = pd.DataFrame(
        {"bridge": frame["bridge"], "name": frame["name"], "link": network.links["link"].to_numpy()[network.link_of]}
        | {"lon_deg": frame["lon"], "lat_deg": frame["lat"]}
        | {column: planner.levels[each] for column, each in chosen.items()}
        | {"cost_USD": planner.costs[rows, plan], "share_of_front": np.mean(front > 0, axis=0)}
        | {"collapse_before_per_yr": collapses[:, 0], "collapse_after_per_yr": collapses[rows, plan]}
    )
    outcome.tables["plan"] = table.sort_values(["level", "share_of_front"], ascending=False, kind="stable").reset_index(
        drop=True
    )
    if len(placed := outcome.tables["plan"].dropna(subset=["lon_deg", "lat_deg"])):
        outcome.layers["plan"] = gpd.GeoDataFrame(
            placed, geometry=gpd.points_from_xy(placed["lon_deg"], placed["lat_deg"]), crs=4326
        )
    common = np.argsort(-table["share_of_front"].to_numpy(), kind="stable")[:20]
    shown = np.unique(np.linspace(0, len(front) - 1, 120).astype(int))
    outcome.details["grid"] = {
        "names": table["name"].to_numpy()[common],
        "shares": table["share_of_front"].to_numpy()[common],
        "plans": shown,
        "levels": planner.levels[front[shown][:, common]].T,
    }


def _sensitivity(planner: Planner, plan: Indices) -> pd.DataFrame:
    horizon, rate, rows = planner.horizon, planner.rate, []
    for years, other in dict.fromkeys(
        [(horizon, rate), (horizon, 0.0), (horizon, rate + 0.05), (max(horizon // 3, 1), rate)]
    ):
        varied = Planner(planner.settings, planner.losses, planner.inputs, years, other)
        plans = varied.front()[0]
        scores = varied.scores(plans)
        best = varied.best(scores)
        net = varied.scores(0 * plans[:1])[0, LOSS] - scores[best, :2].sum()
        rows.append((years, 100 * other, scores[best, COST], net, np.sum(plans[best] != plan)))
    return pd.DataFrame(
        rows, columns=["horizon_yr", "discount_rate_percent", "cost_USD", "net_benefit_USD", "bridges_changed"]
    )
