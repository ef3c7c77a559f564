"""Each design's loss, downtime and resilience, side by side."""

from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.building_resilience import assessment
from searoom.analyses.building_resilience.assessment import TRACKS, Expected, Sampled
from searoom.analyses.building_resilience.details import Designs, Measure, Spread
from searoom.analyses.building_resilience.inventory import GROUPS, Building, load_buildings
from searoom.analyses.building_resilience.settings import Settings
from searoom.analyses.building_resilience.tables import comparison_table, design_tables
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.sampling import Sampler, percentiles, sample_mean
from searoom.models.structures.recovery import SteppedRecovery


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    outcome.notes.merge(inputs.fitted.notes)
    sampler, buildings = (
        Sampler(inputs, outcome.notes, settings.samples),
        load_buildings(settings, inputs, outcome.notes),
    )
    by_design, tables, spreads = {}, [], {}
    for building in buildings:
        mean = assessment.expected(settings, building)
        samples = assessment.sampled(settings, building, mean.collapse, sampler)
        by_design[building.name] = _results(settings, building, mean, samples, sampler)
        if inputs.detailed:
            tables.append(design_tables(settings, building, mean, samples))
            spreads[building.name] = _spread(samples)
            if building is buildings[0]:
                outcome.keep(assessment.costliest_item(settings, building, mean))
    first, headlines = by_design[buildings[0].name], ["repair_cost", "resilience_slow"]
    if len(buildings) == 1:
        headlines.append("downtime_slow")
    for index, (design, results) in enumerate(by_design.items()):
        for name, result in results.items():
            shown = index < 2 and name in headlines
            outcome.results[f"{name}.{design}"] = replace(result, label=f"{result.label}: {design}", headline=shown)
        if index:
            saving = first["repair_cost"].value - results["repair_cost"].value
            outcome.results[f"repair_saving.{design}"] = Result(saving, "USD", f"Repair cost saved by {design}")
    _add_notes(settings, buildings, outcome)
    if inputs.detailed:
        outcome.tables |= {name: pd.concat([each[name] for each in tables], ignore_index=True) for name in tables[0]}
        outcome.tables["designs"] = comparison_table(by_design)
        outcome.keep(Designs({name: Measure(result.label, result.unit) for name, result in first.items()}, spreads))
    return outcome


def _spread(samples: Sampled) -> Spread:
    downtimes = (samples.recovery[track].downtime for track in TRACKS)
    return Spread(
        *map(percentiles, (samples.cost, samples.co2, samples.fatality_loss, samples.functionality, *downtimes))
    )


def _results(
    settings: Settings, building: Building, mean: Expected, samples: Sampled, sampler: Sampler
) -> dict[str, Result]:
    new_cost, new_days, new_co2 = assessment.rebuilding(settings)
    groups, cost = np.array([component.group for component in building.components]), mean.cost.sum(axis=2)
    by_group = {group: mean.overall(cost[:, groups == group].sum(axis=1)) for group in GROUPS}
    results = {
        "repair_cost": Result(mean.overall(cost.sum(axis=1), new_cost), "USD", "Expected repair cost"),
        **{f"{group}_loss": Result(loss, "USD", f"{GROUPS[group]} loss") for group, loss in by_group.items()},
        "nonstructural_loss": Result(
            by_group["drift_sensitive"] + by_group["acceleration_sensitive"], "USD", "Non-structural loss"
        ),
        "repair_cost_p95": Result(
            float(np.quantile(samples.cost, 0.95)), "USD", "Repair cost with a 5 % chance of being exceeded"
        ),
    }
    if building.design.collapse:
        results["collapse_loss"] = Result(float(mean.collapse.mean()) * new_cost, "USD", "Expected cost of rebuilding")
        results["collapse_probability"] = Result(float(mean.collapse.mean()), "1", "Probability of collapse")
    if settings.materials:
        results["co2"] = Result(mean.overall(mean.co2.sum(axis=(1, 2)), new_co2), "kg", "Expected CO₂")
    if people := settings.occupants:
        deaths = people.count * float(mean.states.mean(axis=0) @ people.death_rates)
        results["fatalities"] = Result(deaths, "1", "Expected deaths")
        results["fatality_loss"] = Result(deaths * people.value_of_life, "USD", "Expected cost of lost lives")
    left = [
        sampler.mean(each, f"performance.functionality.{index}")
        for index, each in enumerate(settings.performance.functionality)
    ]
    functionality = float(mean.states.mean(axis=0) @ [1.0, *left, 0.0])
    results["functionality"] = Result(functionality, "1", "Functionality left")

    days, delay = (
        mean.hours.sum(axis=1) / assessment.hours_a_day(settings),
        settings.repair.delay * samples.damaged.mean(),
    )
    stated = settings.recovery
    for track, standing in zip(TRACKS, (days.sum(axis=1), days.max(axis=1)), strict=True):
        at_means, recovery, words = (
            mean.overall(standing, new_days) + float(delay),
            samples.recovery[track],
            f"{track} track",
        )
        # A sum over the floors is linear, so its mean is exact. The longest floor's is not.
        downtime = Result(at_means, "d", f"Expected downtime, {words}")
        results[f"downtime_{track}"] = downtime = (
            downtime if track == "slow" else sample_mean(recovery.downtime, "d", downtime.label)
        )
        if track == "quick":
            results["downtime_quick_at_means"] = Result(at_means, "d", f"Downtime at the mean inputs, {words}")
        if settings.repair.daily_loss is not None:
            results[f"downtime_loss_{track}"] = Result(
                downtime.value * settings.repair.daily_loss, "USD", f"Downtime loss, {words}"
            )
        label = f"Resilience over {stated.horizon:g} days, {words}"
        results[f"resilience_{track}"] = sample_mean(recovery.resilience(stated.horizon), "1", label)
        steps = SteppedRecovery(functionality, at_means, stated.partial_functionality, stated.partial_share)
        results[f"resilience_{track}_at_means"] = Result(
            float(steps.resilience(stated.horizon)), "1", f"Resilience at the mean inputs, {words}"
        )
    return results


def _add_notes(settings: Settings, buildings: list[Building], outcome: Outcome) -> None:
    outcome.assumptions += [
        "The results are conditional on the earthquake. Records are equally likely, and every floor has the same "
        "components.",
        "The drift limits are read as where each state of the building begins. FEMA 356 uses them as the most "
        "that it allows.",
        "On the slow track floors are repaired in turn, and on the quick track all at once."
        + (
            ""
            if settings.repair.delay
            else " Downtime is repair work only, with no wait for inspection, finance or crews."
        ),
        f"In the samples, all of one component on a floor shares a state, and damage has a correlation of "
        f"{settings.damage_correlation:g} between components and floors. That moves the spreads, the quick track "
        "and resilience.",
    ]
    if len(buildings) > 1:
        outcome.assumptions.append("Savings leave out what it costs to build one design rather than another.")
    if not buildings[0].design.collapse:
        outcome.not_assessed["collapse_probability"] = "The designs give no `collapse`."
        outcome.warnings.append("Collapse is not assessed, so every figure is for a building that stays standing.")
    if settings.occupants is None:
        outcome.not_assessed["fatalities"] = "The study gives no `occupants`."
    if settings.repair.daily_loss is None:
        outcome.not_assessed["downtime_loss"] = "The study gives no `repair.daily_loss`."
    if settings.materials is None:
        outcome.not_assessed["co2"] = "The study gives no `materials`."
    elif bare := sorted({each.name for building in buildings for each in building.components if not each.materials}):
        outcome.warnings.append(f"No materials are listed for {', '.join(bare)}, so their repair adds no CO₂.")
