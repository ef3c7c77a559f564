"""The metrics of one earthquake, at the study's age and over the bridge's life."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.bridge_sustainability.settings import EMBODIED, PUBLISHED_SCATTER, Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result
from searoom.evaluation.sampling import Sampler, percentiles, sample_mean
from searoom.models.discounting import discount_factor
from searoom.models.fragility import sampled_states
from searoom.stats.distributions import Array, distribution
from searoom.subjects.bridges.corrosion import corrosion_at
from searoom.subjects.bridges.fragility import BridgeFragility, continued
from searoom.subjects.bridges.losses import sampled_costs, state_metrics
from searoom.subjects.bridges.road_costs import METRICS
from searoom.subjects.bridges.settings import STATES
from searoom.units import column_name

_METRICS = {"downtime": ("d", "Downtime")} | METRICS
_HEADLINES = ("loss", "downtime", "fatalities", "co2")
_SPREAD = ("loss", "co2", "energy")


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = continued(inputs.fitted)
    fragility = BridgeFragility(settings.fragility, inputs.fitted)
    curves = fragility.at(settings.age, settings.scour)
    fragility.note(outcome, settings.age, settings.shaking)
    chances = curves.probabilities(settings.shaking)
    embodied = {name: getattr(settings.materials, name) for name in EMBODIED if settings.materials}
    means = dict(settings.costs) | embodied
    by_state = _by_state(settings, SimpleNamespace(**means))
    _add_expected(settings, chances, by_state, outcome)

    sampler = Sampler(inputs, outcome, settings.samples)
    covs = PUBLISHED_SCATTER if settings.cost_scatter is None else settings.cost_scatter
    drawn = _by_state(settings, sampled_costs(means, {name: covs[name] for name in covs if name in means}, sampler))
    sampled = {name: np.broadcast_to(drawn[name], (settings.samples, len(chances))) for name in _SPREAD}
    del drawn
    uniform = distribution("uniform", min=0.0, max=1.0).from_normal(sampler.scores("damage state"))
    _add_sampled(sampled, chances, uniform, outcome)
    _add_notes(settings, outcome)
    if inputs.detailed:
        outcome.details["curves"] = curves.stored()
        states = {"state": ["none", *STATES], "probability": chances}
        outcome.tables["states"] = pd.DataFrame(states | _columns(by_state))
        ages = _charted_ages(settings, fragility)
        _add_by_age(settings, fragility, ages, by_state, outcome)
        _add_distributions(settings, fragility, ages, sampled["loss"], uniform, outcome)
    return outcome


def _by_state(settings: Settings, costs: Any) -> dict[str, Array]:
    if materials := settings.materials:
        deck = settings.bridge.length * settings.bridge.width
        costs.repair_co2 = (costs.concrete_co2 * materials.concrete + costs.steel_co2 * materials.steel) / deck
        costs.repair_energy = (costs.concrete_energy * materials.concrete + costs.steel_energy * materials.steel) / deck
    return state_metrics(settings.bridge, settings.damage, costs)


def _columns(metrics: Mapping[str, Array]) -> dict[str, Array]:
    return {column_name(name, _METRICS[name][0]): values for name, values in metrics.items()}


def _add_expected(settings: Settings, chances: Array, by_state: Mapping[str, Array], outcome: Outcome) -> None:
    results = outcome.results
    for name in dict.fromkeys((*_HEADLINES, *_METRICS)):
        unit, label = _METRICS[name]
        if name != "co2_cost" or settings.costs.co2_price > 0:
            expected = f"Expected {label if label.startswith('CO') else label[0].lower() + label[1:]}"
            results[name] = Result(float(chances @ by_state[name]), unit, expected, headline=name in _HEADLINES)
    discount = float(discount_factor(settings.age - settings.present_age, settings.discount_rate))
    results["present_loss"] = Result(results["loss"].value * discount, "USD", "Present value of the expected loss")
    for state, chance in zip(("none", *STATES), chances, strict=True):
        label = f"Probability of {'no' if state == 'none' else state} damage"
        results[f"probability.{state}"] = Result(float(chance), "1", label)
    if settings.corrosion:
        for name, column, label in (
            ("corrosion_probability", "corroding", "Probability that corrosion has started"),
            ("spalling_probability", "spalled", "Probability that the cover has spalled"),
            ("steel_area", "steel_area", "Mean share of the steel area left"),
        ):
            results[name] = Result(corrosion_at(outcome, column, settings.age), "1", label)
    if settings.loss_limit is not None:
        outcome.limit = Limit("loss", settings.loss_limit, "The study's limit")


def _realised(by_state: Array, chances: Array, uniform: Array) -> Array:
    """The value in the one state that each sample falls into."""
    return by_state[np.arange(len(uniform)), sampled_states(1 - np.cumsum(chances)[:-1], uniform)]


def _add_sampled(sampled: Mapping[str, Array], chances: Array, uniform: Array, outcome: Outcome) -> None:
    expected = np.sum(sampled["loss"] * chances, axis=1)
    outcome.results["sampled_loss"] = sample_mean(expected, "USD", "Expected loss, averaged over sampled unit costs")
    for name, words in zip(_SPREAD, ("Loss", "CO₂", "Energy"), strict=True):
        high = float(np.quantile(_realised(sampled[name], chances, uniform), 0.95))
        outcome.results[f"{name}_p95"] = Result(high, _METRICS[name][0], f"{words} with a 5 % chance of being exceeded")


def _add_notes(settings: Settings, outcome: Outcome) -> None:
    outcome.assumptions += [
        "The results are conditional on the earthquake: they are not multiplied by its rate.",
        f"Expected values are at the mean unit costs, in constant prices of {settings.costs.price_year}. Only the "
        "present value is discounted.",
        "Deaths occur only with complete damage. The time that slowed traffic loses is counted on every day of the "
        "restriction, which Dong (2016), eq. 2.16, omits.",
    ]
    if settings.cost_scatter is None:
        outcome.assumptions.append(
            "In the distributions, unit costs are independent and lognormal, with the coefficients of variation of "
            "Dong (2016), table 2.3: 0.15 to 0.2."
        )
    if settings.materials:
        outcome.unused += ["costs.repair_co2", "costs.repair_energy"]


def _charted_ages(settings: Settings, fragility: BridgeFragility) -> Array:
    if not fragility.changes_with_age:
        return np.array([settings.age])
    youngest, oldest = fragility.ages(settings.scour)
    last = min(max(settings.life, settings.age), oldest)
    return np.unique([*np.arange(youngest, last), max(last, youngest), settings.age])


def _add_by_age(
    settings: Settings, fragility: BridgeFragility, ages: Array, by_state: Mapping[str, Array], outcome: Outcome
) -> None:
    by_age = fragility.by_age(ages, settings.scour)
    chances = np.array([curves.probabilities(settings.shaking) for curves in by_age])
    table = pd.DataFrame({"age_yr": ages} | _columns({name: chances @ values for name, values in by_state.items()}))
    discount = discount_factor(ages - settings.present_age, settings.discount_rate)
    table["present_loss_USD"] = np.where(ages >= settings.present_age, table["loss_USD"] * discount, np.nan)
    # Detours, their CO₂ and lost time are proportional to the closure times; nothing else depends on them.
    indirect = (
        table["running_cost_USD"] + table["time_cost_USD"] + table["detour_co2_kg"] * settings.costs.co2_price / 1e3
    )
    table["loss_with_shorter_closures_USD"] = table["loss_USD"] - indirect / 2
    table["loss_with_longer_closures_USD"] = table["loss_USD"] + indirect / 2
    outcome.tables["by_age"] = table

    levels = (settings.shaking or 0.5) * np.arange(21) / 10
    losses = [curves.probabilities(levels) @ by_state["loss"] for curves in by_age]
    outcome.tables["by_shaking"] = pd.DataFrame(
        {
            "age_yr": np.repeat(ages, len(levels)),
            "intensity_g": np.tile(levels, len(ages)),
            "loss_USD": np.ravel(losses),
        }
    )
    shown = [(age, settings.scour) for age in dict.fromkeys((ages[0], settings.age, ages[-1]))]
    for scour in (fragility.scours[0], fragility.scours[-1]):
        youngest, oldest = fragility.ages(scour)
        shown += [(settings.age, scour)] * bool(youngest <= settings.age <= oldest)
    outcome.details["fragilities"] = [
        {"age": age, "scour": scour} | fragility.at(age, scour).stored() for age, scour in dict.fromkeys(shown)
    ]


def _add_distributions(
    settings: Settings, fragility: BridgeFragility, ages: Array, loss: Array, uniform: Array, outcome: Outcome
) -> None:
    found = []
    for age in dict.fromkeys((ages[0], settings.age, ages[-1])):
        chances = fragility.at(age, settings.scour).probabilities(settings.shaking)
        expected, realised = np.sum(loss * chances, axis=1), _realised(loss, chances, uniform)
        found.append({"age": age, "expected": percentiles(expected), "realised": percentiles(realised)})
    outcome.details["distributions"] = found
