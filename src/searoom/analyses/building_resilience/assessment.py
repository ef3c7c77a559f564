"""One design's consequences: exact expectations where they are linear, and samples for the rest."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from searoom.analyses.building_resilience.details import CostliestItem
from searoom.analyses.building_resilience.inventory import Building, Component
from searoom.analyses.building_resilience.settings import Settings
from searoom.arrays import Array, Integers
from searoom.evaluation.sampling import Sampler
from searoom.models.fragility import exceedance, sampled_states, state_probabilities, uncrossed
from searoom.models.structures import building as model
from searoom.models.structures.recovery import SteppedRecovery
from searoom.stats.lognormal import scatter_factor

TRACKS = ("slow", "quick")


def hours_a_day(settings: Settings) -> float:
    """The work that one floor gets in a calendar day."""
    repair = settings.repair
    return model.work_per_day(repair.working_day, repair.working_days, repair.workers_per_floor)


def rebuilding(settings: Settings) -> tuple[float, float, float]:
    """Cost, days and CO₂."""
    stated = settings.rebuilding
    return (stated.cost, stated.time, stated.co2 or 0.0) if stated else (0.0, 0.0, 0.0)


def _exceeded(component: Component, building: Building) -> Array:
    return uncrossed(exceedance(building.demands[component.demand], component.medians, component.dispersions))


def _building_exceeded(settings: Settings, building: Building) -> Array:
    return exceedance(
        building.demands["drift"].max(axis=1), settings.performance.drifts, settings.performance.dispersion
    )


@dataclass(frozen=True)
class Expected:
    """Arrays have the records on their first axis."""

    collapse: Array
    # The building's five states.
    states: Array
    # If it stands: by record, component and floor.
    cost: Array
    hours: Array
    co2: Array

    def overall(self, standing: Array, collapsed: float = 0.0) -> float:
        return model.mean_with_collapse(self.collapse, standing, collapsed)


def expected(settings: Settings, building: Building) -> Expected:
    collapse = np.zeros(len(building.records))
    if curve := building.design.collapse:
        collapse = exceedance(building.pgas, [curve.median], curve.dispersion)[:, 0]
    cost, hours, co2 = [], [], []
    for component in building.components:
        exceeded = _exceeded(component, building)
        share = model.mean_over_states(exceeded, component.mean_repair_ratios)
        cost.append(component.replacement_cost * share)
        hours.append(model.mean_over_states(exceeded, component.hours))
        co2.append(component.co2 * share)
    states = model.states_with_collapse(collapse, _building_exceeded(settings, building))
    return Expected(collapse, states, *(np.stack(values, axis=1) for values in (cost, hours, co2)))


@dataclass(frozen=True)
class Sampled:
    cost: Array
    co2: Array
    fatality_loss: Array
    functionality: Array
    # Whether there is anything to repair or rebuild.
    damaged: Array
    recovery: dict[str, SteppedRecovery]


def sampled(settings: Settings, building: Building, collapse: Array, sampler: Sampler) -> Sampled:
    """Designs share their random numbers, so that their difference is not noise."""
    size, common, correlation = sampler.size, sampler.scores("damage"), settings.damage_correlation
    record = np.minimum((ndtr(sampler.scores("record")) * len(building.records)).astype(int), len(building.records) - 1)

    def states(exceeded: Array, stream: str) -> Integers:
        scores = model.correlated_scores(common, sampler.scores(f"damage of {stream}"), correlation)
        return sampled_states(exceeded[record], ndtr(scores))

    floors = building.demands["drift"].shape[1]
    cost, co2, hours, damaged = np.zeros(size), np.zeros(size), np.zeros((floors, size)), np.zeros(size, bool)
    for component in building.components:
        name, exceeded, every = component.name, _exceeded(component, building), np.arange(size)
        # A component's unit cost and hours are uncertain for the whole building, not floor by floor.
        ratios, work = (
            np.pad(means * scatter_factor(covs, sampler.scores(f"{what} of {name}")[:, None]), ((0, 0), (1, 0)))
            for what, means, covs in (
                ("cost", component.mean_repair_ratios, component.repair_ratio_covs),
                ("hours", component.hours, component.hour_covs),
            )
        )
        embodied = component.area * sum(
            mass.from_normal(sampler.scores(f"mass {index} of {name}"))
            * factor.from_normal(sampler.scores(f"CO2 {index} of {name}"))
            for index, (mass, factor) in enumerate(component.materials)
        )
        for floor in range(floors):
            state = states(exceeded[:, floor], f"{name} on {floor}")
            cost += component.replacement_cost * ratios[every, state]
            co2 += embodied * ratios[every, state]
            hours[floor] += work[every, state]
            damaged |= state > 0

    fell = ndtr(sampler.scores("collapse")) < collapse[record]
    state = np.where(fell, 4, states(_building_exceeded(settings, building), "the building"))
    left = [
        sampler.draw(each, f"performance.functionality.{index}")
        for index, each in enumerate(settings.performance.functionality)
    ]
    functionality = np.choose(state, [1.0, *left, 0.0])
    fatality_loss = np.zeros(size)
    if people := settings.occupants:
        value = people.value_of_life * scatter_factor(people.value_of_life_cov, sampler.scores("value of life"))
        fatality_loss = people.count * np.array(people.death_rates)[state] * value
    new_cost, new_days, new_co2 = rebuilding(settings)
    damaged |= fell
    recovery = {}
    for track, work in zip(TRACKS, (hours.sum(axis=0), hours.max(axis=0)), strict=True):
        days = np.where(fell, new_days, work / hours_a_day(settings)) + settings.repair.delay * damaged
        # A collapsed building has no partial use before it is rebuilt.
        share = np.where(fell, 1.0, settings.recovery.partial_share)
        recovery[track] = SteppedRecovery(functionality, days, settings.recovery.partial_functionality, share)
    return Sampled(
        np.where(fell, new_cost, cost), np.where(fell, new_co2, co2), fatality_loss, functionality, damaged, recovery
    )


def costliest_item(settings: Settings, building: Building, mean: Expected) -> CostliestItem:
    record, index, floor = np.unravel_index(np.argmax(mean.cost), mean.cost.shape)
    component = building.components[index]
    return CostliestItem(
        name=component.name,
        floor=int(floor) + 1,
        record=building.records[record],
        demand=component.demand,
        level=building.demands[component.demand][record, floor],
        medians=component.medians,
        dispersions=component.dispersions,
        chances=state_probabilities(_exceeded(component, building)[record, floor])[1:],
        ratios=component.mean_repair_ratios,
        replacement_cost=component.replacement_cost,
        cost=mean.cost[record, index, floor],
        floor_hours=mean.hours[record, :, floor].sum(),
        hours_a_day=hours_a_day(settings),
    )
