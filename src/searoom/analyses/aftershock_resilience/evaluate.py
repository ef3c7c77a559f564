"""Functionality, recovery and loss, for the mainshock alone and with its aftershock."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.aftershock_resilience import scenario
from searoom.analyses.aftershock_resilience.details import Charts, RatioLine, Spread, Worked
from searoom.analyses.aftershock_resilience.settings import PUBLISHED_SCATTER, Settings
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Limit, Outcome, Result
from searoom.evaluation.sampling import Sampler, percentiles, sample_mean
from searoom.models.structures.recovery import LEVEL_CAPACITIES, LEVELS, NormalRecovery, service_level
from searoom.models.structures.sequence import demand_ratio
from searoom.subjects.bridges.damage_settings import STATES
from searoom.subjects.bridges.demands import continued
from searoom.subjects.bridges.fragility import BridgeFragility
from searoom.subjects.bridges.hazus_damage import with_hazus
from searoom.subjects.bridges.loading import load_bridge
from searoom.subjects.bridges.losses import bridge_costs, loss_basis, restriction, sampled_costs
from searoom.subjects.bridges.products import AssessedBridge, StateCurves
from searoom.subjects.bridges.road_costs import COSTS, ITEMS, counted_items, metrics, unpriced_keys

# The ending of each result's name, and of its label.
SEQUENCES = {"mainshock": ("", "mainshock alone"), "with aftershock": ("_with_aftershock", "with the aftershock")}
_CHARTED_SAMPLES = 4000
_CHARTED_RATIOS = (0.8, 1.0)


@dataclass(frozen=True)
class _Damaged:
    """What follows from each of the four damaged states, which lie on the last axis; samples lie on the first."""

    recovery: NormalRecovery
    resilience: Array
    # With the levels of service on a further axis.
    days: Array

    @property
    def closed_days(self) -> Array:
        return np.sum(self.days * (1 - LEVEL_CAPACITIES), axis=-1)


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = continued(inputs.fitted)
    notes = outcome.notes
    bridge, sampler = load_bridge(settings, inputs, notes), Sampler(inputs, notes, settings.samples)
    settings = with_hazus(settings, bridge, notes, restoration=False)
    fragility = BridgeFragility(settings.fragility, bridge.hazus, inputs.fitted)
    curves = fragility.at(bridge.age, settings.scour)
    first, second = scenario.shaking(settings, bridge, sampler, notes)
    fragility.note(notes, bridge.age, float(np.median(first)))
    ratios = np.divide(second, first, out=np.zeros_like(first), where=first > 0)
    if np.any((first == 0) & (second > 0)):
        notes.warnings.append(
            "An aftershock only scales the mainshock's demand, so with no mainshock it does no damage."
        )
    line = scenario.ratio_line(settings, ratios, inputs.fitted, notes)
    increase = demand_ratio(ratios, line.slope, line.intercept)
    chances = dict(
        zip(SEQUENCES, map(curves.probabilities, (first, first * _as_intensity(increase, curves))), strict=True)
    )
    damaged, costs = _damaged(settings, sampler), bridge_costs(settings.costs, bridge)
    covs = PUBLISHED_SCATTER if settings.cost_scatter is None else settings.cost_scatter
    drawn, spreads = sampled_costs(dict(costs), covs, sampler), {}
    for name, each in chances.items():
        results, spreads[name] = _sequence(settings, bridge, name, each[:, 1:], damaged, drawn)
        outcome.results |= results
    outcome.results |= {
        "mainshock_intensity": sample_mean(first, "g", f"Mean {settings.intensity} of the mainshock"),
        "intensity_ratio": sample_mean(ratios, "1", "Mean intensity of the aftershock over the mainshock's"),
        "demand_ratio": sample_mean(increase, "1", "Mean demand of the sequence over the mainshock's"),
    }
    if (target := settings.required("resilience_with_aftershock", "at least")) is not None:
        outcome.limit = Limit("resilience_with_aftershock", target, "The study's target", "at least")
    notes.merge(_notes(settings, curves))
    if inputs.detailed:
        collapsed = np.broadcast_to(np.eye(len(STATES))[-1], damaged.resilience.shape)
        losses = _losses(settings, bridge, costs, collapsed, damaged)
        of_collapse, shaking = {name: float(losses[name].mean()) for name in COSTS}, float(first.mean())
        closed_day = _daily(settings, bridge, costs)["indirect_loss"][-1]
        varies = bool(np.ptp(first) > 0)
        outcome.keep(Worked(curves, line, shaking, varies, curves.probabilities(shaking), closed_day, of_collapse))
        outcome.keep(_charts(curves, line, spreads))
        outcome.keep(bridge)
        outcome.keep(loss_basis(settings, bridge.name or inputs.name, of_collapse))
        outcome.tables["states"] = _state_table(settings, chances, damaged)
        outcome.tables["recovery"] = _recovery_table(settings, bridge, chances, damaged.recovery)
    return outcome


def _charts(curves: StateCurves, line: RatioLine, spreads: dict[str, Spread]) -> Charts:
    factors = {
        ratio: _as_intensity(demand_ratio(ratio, line.slope, line.intercept), curves) for ratio in _CHARTED_RATIOS
    }
    return Charts(
        {f"{ratio:g}": replace(curves, medians=curves.medians / factor) for ratio, factor in factors.items()},
        {name: Spread(*map(percentiles, vars(spread).values())) for name, spread in spreads.items()},
    )


def _as_intensity(demand_factor: Array, curves: StateCurves) -> Array:
    """The factor on the intensity that has the same effect as this factor on the demand."""
    return demand_factor ** (1 / curves.demand.slope if curves.demand else 1.0)


def _damaged(settings: Settings, sampler: Sampler) -> _Damaged:
    stated = settings.recovery
    times = np.tile(settings.damage.downtime, (sampler.size, 1))
    if stated.times:
        times = np.column_stack([sampler.draw(it, f"recovery.times.{index}") for index, it in enumerate(stated.times)])
    floor = np.array(settings.damage.open_share) * (stated.form == "floored")
    recovery = NormalRecovery(times, np.array(stated.covs), floor, stated.wait)
    return _Damaged(recovery, recovery.resilience(stated.horizon), recovery.time_at_levels(stated.horizon))


def _daily(
    settings: Settings, bridge: AssessedBridge, costs: Any, capacities: Array = LEVEL_CAPACITIES
) -> dict[str, Array]:
    """The metrics of one day at each level of service. The four restricted levels have the four states' speeds."""
    daily = metrics(costs, **restriction(bridge, costs, 1.0, capacities, [1.0, *settings.damage.speed_share]))
    return daily | {"indirect_loss": daily["running_cost"] + daily["time_cost"]}


def _losses(
    settings: Settings, bridge: AssessedBridge, costs: Any, chances: Array, damaged: _Damaged
) -> dict[str, Array]:
    """In each sample, the expectation of each item, of `indirect_loss` and of `loss`."""
    area = np.array(settings.damage.repair_ratio) * bridge.length * bridge.width
    by_state = metrics(
        costs, rebuilt_area=area, deaths=np.array(settings.damage.death_share) * costs.deaths_per_collapse
    )
    days, daily = np.einsum("ns,nsl->nl", chances, damaged.days), _daily(settings, bridge, costs)
    losses = {name: np.sum(chances * by_state[name], axis=-1) + np.sum(days * daily[name], axis=-1) for name in COSTS}
    losses["indirect_loss"] = np.sum(days * daily["indirect_loss"], axis=-1)
    losses["loss"] = losses["repair_cost"] + losses["indirect_loss"] + losses["life_cost"] + losses["co2_cost"]
    return losses


def _sequence(
    settings: Settings, bridge: AssessedBridge, sequence: str, chances: Array, damaged: _Damaged, drawn: Any
) -> tuple[dict[str, Result], Spread]:
    """`chances` are those of the damaged states, and `drawn` the sampled unit costs."""

    def expected(by_state: Any) -> Array:
        return np.sum(chances * by_state, axis=-1)

    ending, words = SEQUENCES[sequence]
    losses = _losses(settings, bridge, bridge_costs(settings.costs, bridge), chances, damaged)
    sampled = _losses(settings, bridge, drawn, chances, damaged)
    functionality = 1 - expected(1 - np.array(settings.damage.open_share))
    resilience = 1 - expected(1 - damaged.resilience)
    counted = counted_items(settings.costs)
    results = {
        name + ending: sample_mean(values, unit, f"{label}, {words}", headline=name in ("resilience", "loss"))
        for name, values, unit, label in (
            ("resilience", resilience, "1", f"Resilience over {settings.recovery.horizon:g} days"),
            ("loss", losses["loss"], "USD", "Expected loss"),
            ("functionality", functionality, "1", "Functionality left"),
            ("repair_cost", losses["repair_cost"], "USD", "Expected repair cost"),
            ("indirect_loss", losses["indirect_loss"], "USD", "Expected cost of detours and lost time"),
            *((it, losses[it], "USD", f"Expected cost of {ITEMS[it]}") for it in COSTS[1:] if ITEMS[it] in counted),
            ("closed_days", expected(damaged.closed_days), "d", "Expected equivalent days of full closure"),
            ("collapse_probability", chances[:, -1], "1", "Probability of complete damage"),
        )
    }
    high = float(np.quantile(sampled["loss"], 0.95))
    results[f"expected_loss_p95{ending}"] = Result(high, "USD", f"95th percentile of the expected loss, {words}")
    return results, Spread(functionality, resilience, sampled["repair_cost"], sampled["indirect_loss"])


def _notes(settings: Settings, curves: StateCurves) -> Notes:
    stated = settings.recovery
    assumptions = [
        "The results are conditional on the earthquake. The aftershock comes before any repair, and leaves the "
        "dispersion of the demand unchanged.",
        f"Resilience is the mean functionality over {stated.horizon:g} days, and tends to 1 as that horizon grows. "
        + (f"Repairs start after {stated.wait:g} of them." if stated.wait else "Repairs start at once."),
        f"Expected losses are at the mean unit costs, in prices of {settings.costs.price_year}.",
    ]
    if settings.cost_scatter is None:
        assumptions.append(
            "In the distributions, unit costs are independent and lognormal, with the coefficients of variation of "
            "Dong (2016), table 3.3: 0.2 to 0.3."
        )
    if curves.demand is None:
        assumptions.append("These curves have no demand model, so demand is taken as proportional to intensity.")
    unused = unpriced_keys(settings.costs)
    if stated.times:
        unused.append("damage.downtime")
    return Notes(assumptions, unused=unused)


def _state_table(settings: Settings, chances: dict[str, Array], damaged: _Damaged) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "state": ["none", *STATES],
            **{f"probability{SEQUENCES[name][0]}": each.mean(axis=0) for name, each in chances.items()},
            "functionality": [1.0, *settings.damage.open_share],
            "restoration_time_d": [0.0, *damaged.recovery.mean.mean(axis=0)],
            "resilience": [1.0, *damaged.resilience.mean(axis=0)],
            "equivalent_closure_d": [0.0, *damaged.closed_days.mean(axis=0)],
        }
    )


def _recovery_table(
    settings: Settings, bridge: AssessedBridge, chances: dict[str, Array], recovery: NormalRecovery
) -> pd.DataFrame:
    """By day, from the first samples. Each state's curve is classed before weighting: the mean curve hides closure."""
    recovery = replace(recovery, mean=recovery.mean[:_CHARTED_SAMPLES])
    moved = 0.1 * np.isin(LEVEL_CAPACITIES, (0.75, 0.25))
    costs = bridge_costs(settings.costs, bridge)
    daily = [_daily(settings, bridge, costs, LEVEL_CAPACITIES + sign * moved)["indirect_loss"] for sign in (0, 1, -1)]
    rows = []
    for day in settings.recovery.horizon * np.linspace(0, 1, 201) ** 1.5:
        by_state = recovery.functionality(day)
        level = service_level(by_state).ravel()
        for name, each in chances.items():
            weights = each[:_CHARTED_SAMPLES, 1:]
            functionality = 1 - np.sum(weights * (1 - by_state), axis=1)
            levels = np.bincount(level, weights.ravel(), len(LEVELS)) / len(weights)
            levels[0] = 1 - levels[1:].sum()
            rows.append(
                (name, day, functionality.mean(), functionality.std(), *levels, *(levels @ cost for cost in daily))
            )
    names = [level.lower().replace(" ", "_") for level in LEVELS]
    losses = [f"loss{variant}_USD_per_d" for variant in ("", "_with_more_capacity", "_with_less_capacity")]
    table = pd.DataFrame(rows, columns=["sequence", "time_d", "functionality", "functionality_sd", *names, *losses])
    return table.sort_values(["sequence", "time_d"], ignore_index=True)
