"""The frequency of collisions, their loss, and its utility."""

import math

import numpy as np

from searoom.analyses.ship_collision import frequency, losses, tables
from searoom.analyses.ship_collision.losses import PARTS, Collisions
from searoom.analyses.ship_collision.settings import Settings, Utility
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result, Risk
from searoom.models.utility import certain_share, utility
from searoom.stats.compound import yearly_losses
from searoom.stats.counts import poisson_rate

_MAX_COLLISIONS_A_YEAR = 1000


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    outcome.notes.merge(inputs.fitted.notes)
    rate = _frequency(settings, inputs, outcome)
    if rate > _MAX_COLLISIONS_A_YEAR:
        raise InputError(f"{rate:,.0f} collisions a year cannot be right. Check the transits and `causation`")
    collisions = losses.simulate(settings, inputs, outcome.notes)
    total = collisions.total
    _losses(collisions, total, rate, outcome)
    years = yearly_losses(total, rate, inputs.rng("years")) if settings.utility or inputs.detailed else None
    if settings.utility and years:
        loss, chances = (
            years if settings.utility.of == "yearly loss" else (rate * total, np.full(len(total), 1 / len(total)))
        )
        _utility(settings.utility, loss, chances, outcome)
        if inputs.detailed:
            tables.add_utility(settings.utility, loss, chances, outcome)
    _state_basis(settings, outcome)
    if inputs.detailed and years:
        tables.add_losses(settings, collisions, rate, years, outcome)
    places = [place for place in tables.positions(settings).values() if place]
    lon, lat = places[0] if places else (None, None)
    loss_a_year, limit = outcome.results["annual_loss"].value, settings.required("collision_frequency")
    outcome.risks = [
        Risk(settings.asset or inputs.name, "ship collision", "collision", rate, loss_a_year, limit, lon, lat)
    ]
    return outcome


def _frequency(settings: Settings, inputs: Inputs, outcome: Outcome) -> float:
    results, rate = outcome.results, settings.frequency or 0.0
    results["collision_frequency"] = Result(rate, "1/yr", "Frequency of collisions", headline=True)
    if settings.frequency is None:
        pairs, streams = frequency.pairs(settings, inputs)
        rate, sites = float(pairs["frequency"].sum()), [*settings.reaches, *settings.crossings]
        results["collision_frequency"] = Result(rate, "1/yr", "Frequency of collisions", headline=True)
        for key, words in frequency.ENCOUNTERS.items():
            if settings.crossings if key == "crossing" else settings.reaches:
                part = float(pairs["frequency"][pairs["encounter"] == key].sum())
                results[f"{key}_frequency"] = Result(part, "1/yr", f"Frequency of {words} collisions")
        for site in sites if len(sites) > 1 else ():
            results[f"collision_frequency.{site}"] = Result(
                float(pairs["frequency"][pairs["site"] == site].sum()), "1/yr", f"Frequency at {site}"
            )
        if inputs.detailed:
            tables.add_frequency(settings, pairs, streams, inputs, outcome)
    results["collision_probability"] = Result(-math.expm1(-rate), "1", "Chance of a collision in a year")
    if record := settings.accidents:
        seen = poisson_rate(record.count, record.period)
        results["recorded_frequency"] = Result(seen.value, "1/yr", "Frequency in the accident record", seen.interval)
        if not seen.interval[0] <= rate <= seen.interval[1]:
            outcome.warnings.append(
                f"The frequency of {rate:.3g} a year lies outside the record's 95 % interval, {seen.interval[0]:.3g} "
                f"to {seen.interval[1]:.3g}. Reconsider the causation probabilities, to which it is proportional."
            )
    return rate


def _losses(collisions: Collisions, total: np.ndarray, rate: float, outcome: Outcome) -> None:
    def mean(values: np.ndarray, unit: str, label: str, headline: bool = False) -> Result:
        return Result(
            float(values.mean()),
            unit,
            label,
            standard_error=float(values.std() / np.sqrt(len(values))),
            headline=headline,
            interval_of="mean",
        )

    but = ", without oil" if collisions.volume is None else ""
    outcome.results |= {
        "loss_per_collision": mean(total, "USD", f"Mean loss in a collision{but}", headline=True),
        "annual_loss": mean(rate * total, "USD/yr", f"Expected loss{but}", headline=True),
        **{
            f"{part}_cost": mean(costs, "USD", f"Mean cost in a collision: {PARTS[part].lower()}")
            for part, costs in collisions.costs.items()
        },
        "downtime": mean(collisions.downtime, "d", "Mean downtime after a collision"),
        "annual_downtime": mean(rate * collisions.downtime, "d/yr", "Expected downtime"),
        "annual_deaths": mean(rate * collisions.deaths, "1/yr", "Expected deaths"),
        "annual_injuries": mean(rate * collisions.injuries, "1/yr", "Expected injuries"),
    }
    if collisions.volume is not None:
        outcome.results["spill_volume"] = mean(collisions.volume, "m3", "Mean spill in a collision")
        outcome.results["annual_spill"] = mean(rate * collisions.volume, "m3/yr", "Expected spill")


def _utility(rules: Utility, loss: np.ndarray, chances: np.ndarray, outcome: Outcome) -> None:
    share = np.minimum(loss / rules.worst_loss, 1)
    for name, attitude in rules.attitudes.items():
        expected = float(np.sum(chances * utility(share, attitude)))
        sure = max(rules.worst_loss * float(certain_share(expected, attitude)), 0.0)
        outcome.results[f"expected_utility.{name}"] = Result(
            expected, "1", f"Expected utility of the {rules.of}: {name}"
        )
        outcome.results[f"certainty_equivalent.{name}"] = Result(
            sure, "USD", f"Sure {rules.of} of equal utility: {name}"
        )
    beyond = float(chances[loss > rules.worst_loss].sum())
    outcome.results["chance_beyond_worst_loss"] = Result(
        beyond, "1", f"Chance that the {rules.of} passes the worst loss"
    )
    if beyond:
        hidden = 1 - np.sum(chances * share) * rules.worst_loss / np.sum(chances * loss)
        outcome.warnings.append(
            f"The {rules.of} passes utility.worst_loss with a chance of {beyond:.2g}, and is cut to it. That hides "
            f"{100 * hidden:.1f} % of the expected loss from the utilities."
        )


def _state_basis(settings: Settings, outcome: Outcome) -> None:
    outcome.assumptions += [
        "Collisions are a Poisson process. Only the struck ship is costed, and its damage does not depend on "
        "which ships collide.",
        "The hole, the spill, the harm to people and the unit costs are independent, and are drawn afresh for "
        "each collision. Downtime follows the hole's damage state.",
    ]
    priced = PARTS.keys() if settings.spill else PARTS.keys() - {"oil"}
    if priced - settings.costs.model_fields_set:
        raised = f", raised over {settings.costs.age:g} years" if settings.costs.age else ""
        outcome.assumptions.append(
            f"The unit costs that are not given are those of Dong (2016), in the prices of 2013{raised}."
        )
    if settings.frequency is not None and (settings.reaches or settings.crossings):
        outcome.assumptions.append("The frequency is given, so the reaches and crossings are not used.")
    elif settings.crossings:
        outcome.assumptions.append(
            "The brackets of the crossing time Δt are absolute values, which Dong's printed formula omits."
        )
    if settings.utility and settings.utility.of == "risk":
        outcome.assumptions.append(
            "As published, utility is of one collision's loss times the frequency, which is not the loss of any year."
        )
    if settings.spill is None:
        outcome.not_assessed["oil_cost"] = "No spill is given."
        outcome.warnings.append(
            "The losses leave out oil, which was 83 % of the loss in Dong's study of tankers. Give `spill`."
        )
    unused = {
        ("tracks", "vessels"): settings.traffic is None,
        ("causation.head_on", "causation.overtaking"): not settings.reaches,
        ("causation.crossing",): not settings.crossings,
        ("costs.oil", "costs.knowledge.oil"): settings.spill is None,
        ("damage.length", "damage.penetration"): bool(settings.damage.holes),
        ("cost_growth",): not settings.costs.age,
    }
    outcome.unused = [key for keys, idle in unused.items() if idle for key in keys]
