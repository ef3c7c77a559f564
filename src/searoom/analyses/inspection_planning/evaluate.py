"""The Pareto front of inspection plans, the plan to choose, and the user's own plans beside them."""

from functools import cache

import numpy as np
import pandas as pd

from searoom.analyses.inspection_planning import tables
from searoom.analyses.inspection_planning.details import Choice
from searoom.analyses.inspection_planning.settings import NamedPlan, Settings
from searoom.analyses.inspection_planning.ship import AgeingShip
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.models.hulls.girder import reliability_index
from searoom.models.hulls.life_cycle import Plan
from searoom.models.hulls.plans import PlanSpace, feasible_front, search_plans
from searoom.subjects.hulls.settings import SENSES

CHOSEN, NOTHING = "Chosen plan", "No inspection"


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    ship = AgeingShip(settings, inputs, outcome.notes)
    named = {name: _named(name, plan, ship) for name, plan in settings.plans.items()}
    years = tuple(sorted(set(settings.years or range(max(settings.age, 1), settings.final_age))))
    space = PlanSpace(len(ship.zones), years, min(settings.most_dates, len(years)), settings.least_gap)
    searched = space.count() > max(settings.search.most_enumerated, 1)

    @cache
    def measures(plan: Plan) -> tuple[float, float, float]:
        """Cost, worst yearly risk and least β."""
        failure = ship.failure(plan)
        return ship.cost(plan), float(ship.risk(failure).max()), float(reliability_index(failure.max()))

    def scored(floor: float | None) -> dict[Plan, tuple[float, float, float]]:
        def score(plan: Plan) -> tuple[float, float, float]:
            cost, risk, index = measures(plan)
            excess = 0.0 if settings.budget is None else max(cost - settings.budget, 0) / (settings.budget + 1)
            return cost, risk, excess + (0.0 if floor is None else max(floor - index, 0))

        if not searched:
            return {plan: score(plan) for plan in space.every()}
        met = search_plans(space, score, inputs.rng("search"), settings.search.population, settings.search.generations)
        return met | {plan: score(plan) for plan in named.values() if space.allows(plan)}

    floor = settings.target_reliability_index
    if not (front := feasible_front(scores := scored(floor))):
        within = "" if settings.budget is None else " within the budget"
        outcome.warnings.append(
            f"No plan{within} keeps β at {floor:g} or more. The front is shown without that floor, and its safest "
            "plan is chosen."
        )
        front, floor = feasible_front(scores := scored(None)), None
    cheapest = floor is not None and settings.budget is None
    plans = {CHOSEN: front[0 if cheapest else -1], NOTHING: space.nothing} | named

    def table(listed: list[Plan]) -> pd.DataFrame:
        frame = pd.DataFrame(map(measures, listed), columns=["cost_USD", "worst_risk_USD_per_yr", "reliability_index"])
        return frame.assign(inspections=[tables.in_words(plan, ship.names) for plan in listed])

    outcome.tables["front"] = table(front)
    outcome.tables["plans"] = table(list(plans.values())).assign(on_front=[plan in front for plan in plans.values()])
    outcome.tables["plans"].insert(0, "plan", list(plans))
    _results(ship, space, len(scores), searched, outcome)
    _state_basis(ship, outcome)
    if inputs.detailed:
        others = np.array([score[:2] for score in scores.values()])
        outcome.keep(Choice(searched, cheapest, *others[:: len(others) // 2000 + 1].T))
        tables.add_views(ship, plans, outcome)
    failure, (lon, lat) = float(ship.failure(plans[CHOSEN]).max()), settings.position or (None, None)
    asset, loss = settings.asset or inputs.name, failure * ship.failure_cost
    outcome.risks = [Risk(asset, "hull ageing", "collapse", failure, loss, None, lon, lat)]
    return outcome


def _named(name: str, plan: NamedPlan, ship: AgeingShip) -> Plan:
    settings = ship.settings
    if name in (CHOSEN, NOTHING):
        raise InputError("this name is taken by a plan that is always shown", setting=f"plans.{name}")
    for zone in plan.inspect.keys() - set(ship.names):
        raise InputError(f"is not a zone. {suggest(zone, ship.names)}", setting=f"plans.{name}.inspect.{zone}")
    if plan.every is not None:
        years = tuple(year for year in range(plan.every, settings.final_age, plan.every) if year >= settings.age)
        return (years,) * len(ship.names)
    return tuple(tuple(sorted(set(plan.inspect.get(zone, ())))) for zone in ship.names)


def _results(ship: AgeingShip, space: PlanSpace, tried: int, searched: bool, outcome: Outcome) -> None:
    settings, (chosen, nothing, *named) = ship.settings, outcome.tables["plans"].itertuples()
    results = {
        "worst_risk": Result(
            chosen.worst_risk_USD_per_yr, "USD/yr", "Worst yearly risk of the chosen plan", headline=True
        ),
        "cost": Result(chosen.cost_USD, "USD", "Cost of the chosen plan", headline=True),
        "reliability_index": Result(chosen.reliability_index, "1", "Least yearly reliability index of the chosen plan"),
        "uninspected_worst_risk": Result(
            nothing.worst_risk_USD_per_yr, "USD/yr", "Worst yearly risk with no inspection", headline=True
        ),
    }
    for plan in named:
        label = f"of the plan '{plan.plan}'"
        results[f"worst_risk.{plan.plan}"] = Result(plan.worst_risk_USD_per_yr, "USD/yr", f"Worst yearly risk {label}")
        results[f"cost.{plan.plan}"] = Result(plan.cost_USD, "USD", f"Cost {label}")
    if settings.cracks is None:
        outcome.not_assessed["cracking"] = "`cracks` is not given, so the hull only corrodes."
    for sense in SENSES:
        name = f"intact_failure_probability.{sense}"
        if sense not in ship.girders:
            outcome.not_assessed[name] = f"`{sense}` is not given, so the risk leaves it out."
            continue
        girder, wave = ship.girders[sense], ship.waves[sense]
        results[name] = Result(
            float(girder.weakened(wave, 1.0)), "1", f"Yearly chance of collapse as built, in {sense}"
        )
        if not wave.discrete and (point := girder.design_point(wave)):
            results[f"intact_form_index.{sense}"] = Result(point.beta, "1", f"First-order β as built, in {sense}")
    results |= {
        "plans_tried": Result(tried, "1", "Plans tried"),
        "front_plans": Result(len(outcome.tables["front"]), "1", "Plans on the Pareto front"),
    }
    if ship.hull:
        for sense in ship.girders:
            label = f"Strength of the section in {sense}"
            results[f"section_strength.{sense}"] = Result(ship.hull.as_built(sense), "MN*m", label)
    outcome.results = results
    if searched:
        outcome.assumptions.append(
            f"The front is approximate: of {float(space.count()):.3g} plans, a genetic search tried {tried:,}."
        )
    else:
        outcome.unused.append("search")
    if settings.target_reliability_index is not None:
        outcome.limit = Limit("reliability_index", settings.target_reliability_index, "The study's target", "at least")


def _state_basis(ship: AgeingShip, outcome: Outcome) -> None:
    settings = ship.settings
    outcome.assumptions += [
        "A year's chance of collapse is for the hull as it is in that year, before that year's repairs. It is not "
        "cumulative, and takes no credit for the years survived.",
        "Each zone has one corrosion rate for life, independent of the others'. Renewal restores its thickness and "
        "coating, but keeps its rate.",
    ]
    if len(ship.girders) > 1:
        outcome.assumptions.append("The chances of collapse in hogging and in sagging are added, as an upper bound.")
    if settings.cracks:
        outcome.assumptions.append(
            "The cracking members of a zone all have the same crack. Renewal restarts it with the same constants."
        )
    if settings.age:
        outcome.assumptions.append(f"Nothing was renewed or gauged before the age of {settings.age} years.")
    if ship.hull:
        outcome.assumptions.append(
            "Panel strength is by the formula of Paik and Thayamballi (1997), not checked against their paper. The "
            "load-shortening curves are built on it, and are not those of the Common Structural Rules."
        )
        rows = ship.hull.rows
        if rigid := int((rows["span"].isna() & rows["ultimate_stress"].isna()).sum()):
            outcome.assumptions.append(
                f"{rigid} rows of the section have no span or ultimate stress, and never buckle."
            )
    if settings.repair_rule == "as-published":
        outcome.warnings.append(
            "Renewal follows Dong's eqs. 12.22 and 12.25, which apply the share beyond the limit twice and so "
            "understate both the repairs and their benefit."
        )
    else:
        outcome.assumptions.append(
            "A zone is renewed when it is beyond a limit and that is detected. Dong's eqs. 12.22 and 12.25 apply the "
            "share beyond the limit twice, and are not used."
        )
