"""Method III: the benefit and cost of each option, and the cheapest set that meets the limit."""

import math

import numpy as np
import pandas as pd

from searoom.analyses.bridge_collision.details import BestSet
from searoom.analyses.bridge_collision.settings import Option, Settings
from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.discounting import present_worth_factor
from searoom.models.vessels.elements import Dolphin
from searoom.models.vessels.method3 import Appraisal, Measure
from searoom.subjects.vessels.assessment import Assessment
from searoom.subjects.vessels.fleet import Traffic, by_class
from searoom.subjects.vessels.piers import Structure


def _exposure(name: str, option: Option, traffic: Traffic) -> Array:
    fleet = traffic.fleet
    factors = by_class(traffic, option.traffic_factors or {}, 1.0, f"protection.options.{name}.traffic_factors")
    excluded = (fleet.loa > (option.max_length or math.inf)) | (fleet.deadweight > (option.max_deadweight or math.inf))
    return factors * ~excluded * (1.0 if option.aberrancy_factor is None else option.aberrancy_factor)


def _measure(name: str, option: Option, piers: list[str], traffic: Traffic, upkeep_worth: float) -> Measure:
    for pier in option.piers or ():
        if pier not in piers:
            message = f"there is no pier '{pier}'. {suggest(pier, piers)}"
            raise InputError(message, setting=f"protection.options.{name}.piers")
    dolphins: tuple[Dolphin, ...] = ()
    if new := option.dolphins:
        dolphins = tuple(
            Dolphin(new.diameter, new.distance, side, capacity=new.capacity or math.inf) for side in (1, -1)
        )
    return Measure(
        frozenset(option.piers or piers),
        option.cost + option.upkeep * upkeep_worth,
        option.protection or 0.0,
        dolphins,
        option.fender or 0.0,
        math.nan if option.depth is None else option.depth,
        option.resistance or 0.0,
        option.speed_limit or math.inf,
        _exposure(name, option, traffic),
    )


def add_options(
    settings: Settings, assessment: Assessment, structure: Structure, traffic: Traffic, outcome: Outcome
) -> None:
    protection, years, rate = settings.protection, settings.benefit_years, settings.discount_rate
    assert protection is not None and rate is not None
    names, upkeep_worth = list(protection.options), present_worth_factor(years, rate)
    measures = [
        _measure(name, option, list(assessment.names), traffic, upkeep_worth)
        for name, option in protection.options.items()
    ]
    if assessment.collapse_frequency is None:
        outcome.not_assessed["benefit_cost_ratio"] = (
            "A benefit is a fall in the collapse frequency, which is not assessed."
        )
        return
    usual_cost = sum(protection.disruption_cost.model_dump().values())
    costs = np.nan_to_num(structure.column("disruption_cost"), nan=usual_cost)
    worth = present_worth_factor(years, rate, settings.cost_growth)
    appraisal = Appraisal(assessment.crossing, measures)

    def appraise(chosen: tuple[int, ...]) -> dict[str, float]:
        after, cost = appraisal.collapses(chosen), sum(measures[position].cost for position in chosen)
        avoided = float(np.sum((assessment.collapses - after) * costs))
        return {
            "cost_USD": cost,
            "collapse_frequency_per_yr": float(after.sum()),
            "loss_avoided_USD_per_yr": avoided,
            "benefit_USD": avoided * worth,
            "benefit_cost_ratio": avoided * worth / cost if cost else math.nan,
        }

    cheapest = appraisal.cheapest_within(assessment.limit)
    table = pd.DataFrame({"option": name} | appraise((position,)) for position, name in enumerate(names))
    table["meets_limit"] = table["collapse_frequency_per_yr"] <= assessment.limit
    table["in_cheapest_set"] = [position in (cheapest or ()) for position in range(len(names))]
    outcome.tables["options"] = table.sort_values(
        "benefit_cost_ratio", ascending=False, kind="stable", ignore_index=True
    )
    together = appraise(tuple(range(len(names))) if cheapest is None else cheapest)
    residual, ratio = together["collapse_frequency_per_yr"], together["benefit_cost_ratio"]
    outcome.keep(BestSet(together["cost_USD"], residual, ratio, cheapest is not None, worth))
    outcome.results |= {
        "annual_loss": Result(
            float(np.sum(assessment.collapses * costs)), "USD/yr", "Expected annual loss from collapse"
        ),
        "benefit_cost_ratio": Result(
            float(table["benefit_cost_ratio"].max()), "1", "Benefit-cost ratio of the best option"
        ),
    }
    if cheapest is None:
        outcome.not_assessed["cheapest_set_cost"] = "No set of these options meets the limit."
    else:
        outcome.results["cheapest_set_cost"] = Result(
            together["cost_USD"], "USD", "Cost of the cheapest set that meets the limit"
        )
    outcome.assumptions.append(
        "Each option performs as the study states: the strength of a dolphin, fender or island, and the effect of an "
        "operating measure, are inputs and not results."
    )
    unsided = {pier.name for pier in structure.piers if any(not dolphin.faces for dolphin in pier.dolphins)}
    if any(measure.dolphins and measure.piers & unsided for measure in measures):
        outcome.warnings.append(
            "New dolphins are added to ones whose side is not given, so their shields may count twice and overstate "
            "the benefit. Give the existing dolphins in a `dolphins` table, with the direction that each faces."
        )
