"""The front of cost against loss, the best plans on it, and how firm they are."""

import numpy as np

from searoom.analyses.retrofit_planning import tables
from searoom.analyses.retrofit_planning.losses import Losses
from searoom.analyses.retrofit_planning.planner import COST, LOSS, Planner
from searoom.analyses.retrofit_planning.preferences import judge
from searoom.analyses.retrofit_planning.settings import Settings
from searoom.analyses.retrofit_planning.timing import schedule
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.layers import point_layer
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.discounting import present_value
from searoom.models.pareto import Indices


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    key = settings.physical_key(settings.samples, settings.gains, settings.single_spans)
    losses, outcome = inputs.latest("losses", key, lambda: Losses(settings, inputs)), Outcome()
    outcome.notes.merge(losses.network.notes)
    outcome.notes.merge(losses.earthquakes.notes)
    planner = Planner(settings, losses, inputs)
    plans, method = planner.front()
    scores, untouched = planner.scores(plans), planner.scores(0 * plans[:1])[0]
    best, richest = planner.best(scores), int(np.argmin(scores[:, COST] + scores[:, LOSS]))
    _results(scores, best, richest, untouched, outcome)
    _notes(settings, planner, method, outcome.notes)
    chosen = {"level": plans[best], "net_benefit_level": plans[richest]}
    if settings.utility:
        chosen["utility_level"] = judge(settings.utility, planner, plans, untouched, outcome)
    if settings.timing:
        schedule(settings.timing, planner, outcome)
    if not inputs.detailed:
        return outcome
    if losses.earthquakes.model or (losses.earthquakes.given is not None and not planner.exact):
        _confirm(settings, planner, plans[best], inputs, outcome)
    without, with_plan = (planner.priced(planner.yearly(plan)) for plan in (0 * plans[0], plans[best]))
    outcome.tables["front"] = tables.front(planner, plans, scores, untouched)
    outcome.tables["plan"] = tables.plan(planner, chosen, plans)
    outcome.tables["years"] = tables.years(without["loss"], with_plan["loss"])
    outcome.tables["loss_items"] = tables.loss_items(planner, without, with_plan)
    if planner.exact:
        outcome.tables["sensitivity"] = tables.sensitivity(planner, plans[best])
    if len(placed := outcome.tables["plan"].dropna(subset=["lon_deg", "lat_deg"])):
        outcome.layers["plan"] = point_layer(placed, keep_coordinates=True)
    outcome.keep(tables.front_grid(planner, plans, method))
    outcome.keep(tables.largest_action(planner, plans[best]))
    return outcome


def _results(scores: Array, best: int, richest: int, untouched: Array, outcome: Outcome) -> None:
    cost, loss = map(float, scores[best, :2])
    benefit = float(untouched[LOSS]) - loss
    outcome.results |= {
        "lifecycle_loss": Result(loss, "USD", "Present value of losses under the best plan", headline=True),
        "plan_cost": Result(cost, "USD", "Cost of the best plan", headline=True),
        "net_benefit": Result(benefit - cost, "USD", "Net benefit of the best plan", headline=True),
        "lifecycle_loss_without_retrofit": Result(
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


def _notes(settings: Settings, planner: Planner, method: str, notes: Notes) -> None:
    notes.assumptions.append(
        "A retrofit raises the medians in proportion to its level and costs in proportion too. Ageing goes on."
    )
    if count := int(np.sum(~planner.losses.eligible)):
        notes.assumptions.append(
            f"{count:,} bridges cannot be retrofitted: they have one span, or a `retrofit_gain` of 0."
        )
    if method == "search" or not planner.proved:
        notes.warnings.append("The plans were searched, not solved exactly, and a better one may exist.")
    if method == "exact" and not settings.utility and not settings.timing:
        notes.unused.append("search")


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
