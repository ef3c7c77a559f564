"""Functionality, recovery and loss, for the mainshock alone and with its aftershock."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.aftershock_resilience import scenario
from searoom.analyses.aftershock_resilience.settings import PUBLISHED_SCATTER, Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result
from searoom.evaluation.sampling import Sampler, percentiles, sample_mean
from searoom.models.structures.recovery import LEVEL_CAPACITIES, LEVELS, NormalRecovery, service_level
from searoom.models.structures.sequence import demand_ratio
from searoom.stats.distributions import Array
from searoom.subjects.bridges.costs import NOT_PRICED
from searoom.subjects.bridges.fragility import BridgeFragility, StateCurves, continued
from searoom.subjects.bridges.losses import restriction, sampled_costs
from searoom.subjects.bridges.road_costs import metrics
from searoom.subjects.bridges.settings import STATES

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
    sampler, fragility = Sampler(inputs, outcome, settings.samples), BridgeFragility(settings.fragility, inputs.fitted)
    curves = fragility.at(settings.age, settings.scour)
    first, second = scenario.shaking(settings, sampler)
    fragility.note(outcome, settings.age, float(np.median(first)))
    ratios = np.divide(second, first, out=np.zeros_like(first), where=first > 0)
    if np.any((first == 0) & (second > 0)):
        outcome.warnings.append(
            "An aftershock only scales the mainshock's demand, so with no mainshock it does no damage."
        )
    line = scenario.ratio_line(settings, ratios, outcome)
    increase = demand_ratio(ratios, *line)
    chances = dict(
        zip(SEQUENCES, map(curves.probabilities, (first, first * _as_intensity(increase, curves))), strict=True)
    )
    damaged = _damaged(settings, sampler)
    covs = PUBLISHED_SCATTER if settings.cost_scatter is None else settings.cost_scatter
    drawn = sampled_costs(dict(settings.costs), covs, sampler)
    spreads = {
        name: _add_results(settings, name, each[:, 1:], damaged, drawn, outcome) for name, each in chances.items()
    }
    outcome.results |= {
        "mainshock_intensity": sample_mean(first, "g", f"Mean {settings.intensity} of the mainshock"),
        "intensity_ratio": sample_mean(ratios, "1", "Mean intensity of the aftershock over the mainshock's"),
        "demand_ratio": sample_mean(increase, "1", "Mean demand of the sequence over the mainshock's"),
    }
    _add_notes(settings, curves, outcome)
    if inputs.detailed:
        outcome.details |= {"line": line, "curves": curves.stored()}
        outcome.details["distributions"] = {
            name: {key: percentiles(values) for key, values in found.items()} for name, found in spreads.items()
        }
        outcome.details["fragilities"] = {
            f"{ratio:g}": replace(
                curves, medians=curves.medians / _as_intensity(demand_ratio(ratio, *line), curves)
            ).stored()
            for ratio in _CHARTED_RATIOS
        }
        outcome.details["worked"] = {
            "shaking": first.mean(),
            "varies": bool(np.ptp(first) > 0),
            "probabilities": curves.probabilities(first.mean()),
            "closed_day": _daily_loss(settings, settings.costs)[-1],
        }
        outcome.tables["states"] = _state_table(settings, chances, damaged)
        outcome.tables["recovery"] = _recovery_table(settings, chances, damaged.recovery)
    return outcome


def _as_intensity(demand_factor: Array, curves: StateCurves) -> Array:
    """The factor on the intensity that has the same effect as this factor on the demand."""
    return demand_factor ** (1 / curves.demand.slope if curves.demand else 1.0)


def _damaged(settings: Settings, sampler: Sampler) -> _Damaged:
    stated = settings.recovery
    times = np.column_stack([sampler.draw(time, f"recovery.times.{index}") for index, time in enumerate(stated.times)])
    floor = np.array(settings.damage.open_share) * (stated.form == "floored")
    recovery = NormalRecovery(times, np.array(stated.covs), floor, stated.wait)
    return _Damaged(recovery, recovery.resilience(stated.horizon), recovery.time_at_levels(stated.horizon))


def _daily_loss(settings: Settings, costs: Any, capacities: Array = LEVEL_CAPACITIES) -> Array:
    """The running and time cost of one day at each level of service."""
    speed = np.where(capacities < 1, settings.damage.speed_share, 1.0)
    return metrics(costs, **restriction(settings.bridge, costs, 1.0, capacities, speed))["loss"]


def _add_results(
    settings: Settings, sequence: str, chances: Array, damaged: _Damaged, drawn: Any, outcome: Outcome
) -> dict[str, Array]:
    """`chances` are those of the damaged states. Gives the samples whose distributions the report shows."""

    def expected(by_state: Any) -> Array:
        return np.sum(chances * by_state, axis=-1)

    def losses(costs: Any) -> tuple[Array, Array]:
        area = np.array(settings.damage.repair_ratio) * settings.bridge.length * settings.bridge.width
        return expected(metrics(costs, rebuilt_area=area)["repair_cost"]), np.sum(
            days * _daily_loss(settings, costs), axis=-1
        )

    ending, words = SEQUENCES[sequence]
    days = np.einsum("ns,nsl->nl", chances, damaged.days)
    (repair, indirect), (sampled_repair, sampled_indirect) = losses(settings.costs), losses(drawn)
    functionality = 1 - expected(1 - np.array(settings.damage.open_share))
    resilience = 1 - expected(1 - damaged.resilience)
    for name, values, unit, label in (
        ("resilience", resilience, "1", f"Resilience over {settings.recovery.horizon:g} days"),
        ("loss", repair + indirect, "USD", "Expected loss"),
        ("functionality", functionality, "1", "Functionality left"),
        ("repair_loss", repair, "USD", "Expected repair cost"),
        ("indirect_loss", indirect, "USD", "Expected cost of detours and lost time"),
        ("closed_days", expected(damaged.closed_days), "d", "Expected equivalent days of full closure"),
        ("collapse_probability", chances[:, -1], "1", "Probability of complete damage"),
    ):
        outcome.results[name + ending] = sample_mean(
            values, unit, f"{label}, {words}", headline=name in ("resilience", "loss")
        )
    high = float(np.quantile(sampled_repair + sampled_indirect, 0.95))
    outcome.results[f"expected_loss_p95{ending}"] = Result(
        high, "USD", f"95th percentile of the expected loss, {words}"
    )
    return {
        "functionality": functionality,
        "resilience": resilience,
        "repair": sampled_repair,
        "indirect": sampled_indirect,
    }


def _add_notes(settings: Settings, curves: StateCurves, outcome: Outcome) -> None:
    stated = settings.recovery
    outcome.unused += [f"costs.{name}" for name in NOT_PRICED]
    outcome.assumptions += [
        "The results are conditional on the earthquake. The aftershock comes before any repair, and leaves the "
        "dispersion "
        "of the demand unchanged.",
        f"Resilience is the mean functionality over {stated.horizon:g} days, and tends to 1 as that horizon grows. "
        + (f"Repairs start after {stated.wait:g} of them." if stated.wait else "Repairs start at once."),
        f"Expected losses are at the mean unit costs, in prices of {settings.costs.price_year}, and put no price "
        "on lives or CO₂.",
    ]
    if settings.cost_scatter is None:
        outcome.assumptions.append(
            "In the distributions, unit costs are independent and lognormal, with the coefficients of variation of "
            "Dong (2016), table 3.3: 0.2 to 0.3."
        )
    if curves.demand is None:
        outcome.assumptions.append(
            "These curves have no demand model, so demand is taken as proportional to intensity."
        )
    if settings.least_resilience is not None:
        outcome.limit = Limit("resilience_with_aftershock", settings.least_resilience, "The study's target", "at least")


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


def _recovery_table(settings: Settings, chances: dict[str, Array], recovery: NormalRecovery) -> pd.DataFrame:
    """By day, from the first samples. Each state's curve is classed before weighting: the mean curve hides closure."""
    recovery = replace(recovery, mean=recovery.mean[:_CHARTED_SAMPLES])
    moved = 0.1 * np.isin(LEVEL_CAPACITIES, (0.75, 0.25))
    daily = [_daily_loss(settings, settings.costs, LEVEL_CAPACITIES + sign * moved) for sign in (0, 1, -1)]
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
