"""The metrics of one earthquake, at the study's age and over the bridge's life."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.bridge_sustainability.details import Charts, CurvesAt, LossSpread, Scenario
from searoom.analyses.bridge_sustainability.settings import EMBODIED, PUBLISHED_SCATTER, Settings, check_ages
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Limit, Outcome, Result
from searoom.evaluation.sampling import Sampler, percentiles, sample_mean
from searoom.models.discounting import discount_factor
from searoom.models.fragility import sampled_states
from searoom.stats.distributions import distribution
from searoom.subjects.bridges.corrosion import corrosion_at
from searoom.subjects.bridges.damage_settings import STATES
from searoom.subjects.bridges.demands import continued
from searoom.subjects.bridges.fragility import BridgeFragility
from searoom.subjects.bridges.hazus_damage import with_hazus
from searoom.subjects.bridges.loading import load_bridge, shaking_every
from searoom.subjects.bridges.losses import bridge_costs, loss_basis, sampled_costs, state_metrics
from searoom.subjects.bridges.products import AssessedBridge, StateCurves
from searoom.subjects.bridges.road_costs import COSTS, METRICS
from searoom.units import column_name

_METRICS = {"downtime": ("d", "Downtime")} | METRICS
_HEADLINES = ("loss", "downtime", "fatalities", "co2")
_SPREAD = ("loss", "co2", "energy")


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = continued(inputs.fitted)
    bridge = load_bridge(settings, inputs, outcome.notes)
    settings = with_hazus(settings, bridge, outcome.notes)
    fragility = BridgeFragility(settings.fragility, bridge.hazus, inputs.fitted)
    scenario = outcome.keep(_scenario(settings, bridge, fragility, inputs, outcome.notes))
    chances = scenario.curves.probabilities(scenario.shaking)
    embodied = {name: getattr(settings.materials, name) for name in EMBODIED if settings.materials}
    means = dict(bridge_costs(settings.costs, bridge)) | embodied
    by_state = _by_state(settings, bridge, SimpleNamespace(**means))

    sampler = Sampler(inputs, outcome.notes, settings.samples)
    covs = PUBLISHED_SCATTER if settings.cost_scatter is None else settings.cost_scatter
    covs = {name: cov for name, cov in covs.items() if name in means}
    drawn = _by_state(settings, bridge, sampled_costs(means, covs, sampler))
    sampled = {name: np.broadcast_to(drawn[name], (settings.samples, len(chances))) for name in _SPREAD}
    del drawn
    uniform = distribution("uniform", min=0.0, max=1.0).from_normal(sampler.scores("damage state"))

    outcome.results |= _expected(settings, scenario, chances, by_state)
    if settings.corrosion:
        outcome.results |= _corrosion(inputs.fitted, bridge.age)
    outcome.results |= _sampled(sampled, chances, uniform)
    if (limit := settings.required("loss")) is not None:
        outcome.limit = Limit("loss", limit, "The study's limit")
    outcome.notes.merge(_notes(settings))
    if inputs.detailed:
        ages = _charted_ages(settings, bridge.age, fragility)
        by_age = fragility.by_age(ages, settings.scour)
        outcome.tables |= {
            "states": pd.DataFrame({"state": ["none", *STATES], "probability": chances} | _columns(by_state)),
            "by_age": _age_table(settings, scenario, ages, by_age, by_state),
            "by_shaking": _shaking_table(scenario.shaking, ages, by_age, by_state["loss"]),
        }
        outcome.keep(_charts(scenario, settings.scour, fragility, ages, sampled["loss"], uniform))
        outcome.keep(loss_basis(settings, bridge.name or inputs.name, {name: by_state[name][-1] for name in COSTS}))
    return outcome


def _scenario(
    settings: Settings, bridge: AssessedBridge, fragility: BridgeFragility, inputs: Inputs, notes: Notes
) -> Scenario:
    shaking = settings.pga or settings.sa1 or 0.0
    if settings.return_period is not None:
        shaking = shaking_every(settings.return_period, settings, bridge, inputs, notes)
    today = (bridge.inventory_age or 0.0) if settings.present_age is None else settings.present_age
    check_ages(today, bridge.age)
    curves = fragility.at(bridge.age, settings.scour)
    fragility.note(notes, bridge.age, shaking)
    return Scenario(bridge, shaking, today, curves)


def _by_state(settings: Settings, bridge: AssessedBridge, costs: Any) -> dict[str, Array]:
    if materials := settings.materials:
        deck = bridge.length * bridge.width
        costs.repair_co2 = (costs.concrete_co2 * materials.concrete + costs.steel_co2 * materials.steel) / deck
        costs.repair_energy = (costs.concrete_energy * materials.concrete + costs.steel_energy * materials.steel) / deck
    return state_metrics(bridge, settings.damage, costs)


def _columns(metrics: Mapping[str, Array]) -> dict[str, Array]:
    return {column_name(name, _METRICS[name][0]): values for name, values in metrics.items()}


def _expected(
    settings: Settings, scenario: Scenario, chances: Array, by_state: Mapping[str, Array]
) -> dict[str, Result]:
    results = {}
    for name in dict.fromkeys((*_HEADLINES, *_METRICS)):
        unit, label = _METRICS[name]
        if name != "co2_cost" or settings.costs.co2_price > 0:
            expected = f"Expected {label if label.startswith('CO') else label[0].lower() + label[1:]}"
            results[name] = Result(float(chances @ by_state[name]), unit, expected, headline=name in _HEADLINES)
    discount = float(discount_factor(scenario.bridge.age - scenario.present_age, settings.yearly_discount_rate))
    results["present_loss"] = Result(results["loss"].value * discount, "USD", "Present value of the expected loss")
    for state, chance in zip(("none", *STATES), chances, strict=True):
        label = f"Probability of {'no' if state == 'none' else state} damage"
        results[f"probability.{state}"] = Result(float(chance), "1", label)
    results["shaking"] = Result(scenario.shaking, "g", f"{settings.intensity} at the bridge")
    return results


def _corrosion(fitted: Outcome, age: float) -> dict[str, Result]:
    return {
        name: Result(corrosion_at(fitted, column, age), "1", label)
        for name, column, label in (
            ("corrosion_probability", "corroding", "Probability that corrosion has started"),
            ("spalling_probability", "spalled", "Probability that the cover has spalled"),
            ("steel_area", "steel_area", "Mean share of the steel area left"),
        )
    }


def _realised(by_state: Array, chances: Array, uniform: Array) -> Array:
    """The value in the one state that each sample falls into."""
    return by_state[np.arange(len(uniform)), sampled_states(1 - np.cumsum(chances)[:-1], uniform)]


def _sampled(sampled: Mapping[str, Array], chances: Array, uniform: Array) -> dict[str, Result]:
    expected = np.sum(sampled["loss"] * chances, axis=1)
    results = {"sampled_loss": sample_mean(expected, "USD", "Expected loss, averaged over sampled unit costs")}
    for name, words in zip(_SPREAD, ("Loss", "CO₂", "Energy"), strict=True):
        high = float(np.quantile(_realised(sampled[name], chances, uniform), 0.95))
        results[f"{name}_p95"] = Result(high, _METRICS[name][0], f"{words} with a 5 % chance of being exceeded")
    return results


def _notes(settings: Settings) -> Notes:
    assumptions = [
        "The results are conditional on the earthquake: they are not multiplied by its rate.",
        f"Expected values are at the mean unit costs, in constant prices of {settings.costs.price_year}. Only the "
        "present value is discounted.",
        "The time that slowed traffic loses is counted on every day of the "
        "restriction, which Dong (2016), eq. 2.16, omits.",
    ]
    if settings.cost_scatter is None:
        assumptions.append(
            "In the distributions, unit costs are independent and lognormal, with the coefficients of variation of "
            "Dong (2016), table 2.3: 0.15 to 0.2."
        )
    return Notes(assumptions, unused=["costs.repair_co2", "costs.repair_energy"] if settings.materials else [])


def _charted_ages(settings: Settings, age: float, fragility: BridgeFragility) -> Array:
    if not fragility.changes_with_age:
        return np.array([age])
    youngest, oldest = fragility.ages(settings.scour)
    last = min(max(settings.final_age, age), oldest)
    return np.unique([*np.arange(youngest, last), max(last, youngest), age])


def _age_table(
    settings: Settings, scenario: Scenario, ages: Array, by_age: list[StateCurves], by_state: Mapping[str, Array]
) -> pd.DataFrame:
    chances = np.array([curves.probabilities(scenario.shaking) for curves in by_age])
    table = pd.DataFrame({"age_yr": ages} | _columns({name: chances @ values for name, values in by_state.items()}))
    discount = discount_factor(ages - scenario.present_age, settings.yearly_discount_rate)
    table["present_loss_USD"] = np.where(ages >= scenario.present_age, table["loss_USD"] * discount, np.nan)
    # Detours, their CO₂ and lost time are proportional to the downtimes; nothing else depends on them.
    indirect = (
        table["running_cost_USD"] + table["time_cost_USD"] + table["detour_co2_kg"] * settings.costs.co2_price / 1e3
    )
    table["loss_with_shorter_closures_USD"] = table["loss_USD"] - indirect / 2
    table["loss_with_longer_closures_USD"] = table["loss_USD"] + indirect / 2
    return table


def _shaking_table(shaking: float, ages: Array, by_age: list[StateCurves], state_losses: Array) -> pd.DataFrame:
    levels = (shaking or 0.5) * np.arange(21) / 10
    losses = [curves.probabilities(levels) @ state_losses for curves in by_age]
    return pd.DataFrame(
        {
            "age_yr": np.repeat(ages, len(levels)),
            "intensity_g": np.tile(levels, len(ages)),
            "loss_USD": np.ravel(losses),
        }
    )


def _charts(
    scenario: Scenario, scour: float, fragility: BridgeFragility, ages: Array, loss: Array, uniform: Array
) -> Charts:
    own_age = scenario.bridge.age
    shown = [(age, scour) for age in dict.fromkeys((ages[0], own_age, ages[-1]))]
    spreads = []
    for age, _ in shown:
        chances = fragility.at(age, scour).probabilities(scenario.shaking)
        expected, realised = np.sum(loss * chances, axis=1), _realised(loss, chances, uniform)
        spreads.append(LossSpread(age, percentiles(expected), percentiles(realised)))
    for depth in (fragility.scours[0], fragility.scours[-1]):
        youngest, oldest = fragility.ages(depth)
        if youngest <= own_age <= oldest:
            shown.append((own_age, depth))
    return Charts([CurvesAt(age, depth, fragility.at(age, depth)) for age, depth in dict.fromkeys(shown)], spreads)
