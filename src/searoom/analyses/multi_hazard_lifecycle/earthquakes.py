"""The rate of the earthquake, or of all shaking, its loss by the bridge's age, and their discounted product."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom.analyses.multi_hazard_lifecycle import consequences
from searoom.analyses.multi_hazard_lifecycle.details import Discounting, Renewal, SeismicDamage
from searoom.analyses.multi_hazard_lifecycle.settings import Earthquake, EventLoss, Fault, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.discounting import cumulative_present_value
from searoom.models.structures import renewal
from searoom.models.structures.shaking_rates import occurrence_rates
from searoom.stats.distributions import distribution, normal_grid
from searoom.subjects.bridges.fragility import BridgeFragility
from searoom.subjects.bridges.loading import hazard_curve
from searoom.subjects.bridges.products import AssessedBridge, StateCurves
from searoom.subjects.bridges.shaking import site_shaking
from searoom.subjects.seismic.products import SiteCurve

_MAGNITUDE_POINTS, _RESIDUAL_POINTS = 12, 65
_DISCOUNT_RATES = np.linspace(0, 0.08, 17)
# The ending of each variant's result: whether it keeps the time-dependent rate and the ageing, and its words.
VARIANTS = {
    "no_ageing": (True, False, "without ageing"),
    "long_run": (False, True, "at the long-run rate"),
    "long_run_no_ageing": (False, False, "at the long-run rate, without ageing"),
}


def _magnitude(fault: Fault) -> float:
    return renewal.characteristic_magnitude(fault.length * fault.width * fault.seismogenic_share)


def _recurrence(fault: Fault) -> tuple[float, float]:
    return renewal.median_recurrence(fault.length, fault.slip_rate), fault.recurrence_dispersion


@dataclass(frozen=True)
class _Source:
    """The earthquake, or any shaking on a hazard curve: its levels in g, and their chances given that it comes."""

    fault: Fault | None
    # Without a fault.
    fixed_rate: float | None
    levels: Array
    weights: Array

    def rate(self, horizon: Array | float, time_dependent: bool = True) -> Array:
        if (fault := self.fault) is None:
            return np.asarray(self.fixed_rate)
        if fault.elapsed is None or not time_dependent:
            return np.asarray(renewal.long_run_rate(*_recurrence(fault)))
        return renewal.effective_rate(*_recurrence(fault), fault.elapsed, horizon)


def _characteristic(earthquake: Earthquake, intensity: str, notes: Notes) -> _Source:
    notes.assumptions.append(
        "One characteristic earthquake stands for the seismic hazard: smaller ones and other faults are left out. "
        "Its yearly loss and collapse frequency are means over the horizon."
    )
    if earthquake.distance is None or earthquake.fault is None:
        notes.unused.extend(["earthquake.vs30", "earthquake.shaking_scatter"])
        level = earthquake.pga or earthquake.sa1 or 0.0
        return _Source(earthquake.fault, earthquake.rate, np.array([level]), np.ones(1))
    offsets = renewal.MAGNITUDE_CUT * np.linspace(-1, 1, 2 * _MAGNITUDE_POINTS + 1)[1::2, None]
    scores, weights = normal_grid(_RESIDUAL_POINTS) if earthquake.shaking_scatter else (None, np.ones(1))
    weights = weights * np.exp(-((offsets / renewal.MAGNITUDE_SD) ** 2) / 2)
    magnitudes = _magnitude(earthquake.fault) + offsets
    levels = site_shaking(magnitudes, earthquake.distance, earthquake.vs30, intensity, scores, notes)
    return _Source(earthquake.fault, None, levels.ravel(), weights.ravel() / weights.sum())


def _whole_curve(curve: SiteCurve, analysis: str | None, notes: Notes) -> _Source:
    notes.assumptions.append(
        f"The shaking is the whole hazard curve at the site '{curve.name}' of the analysis '{analysis}', which does "
        "not change with time. The yearly loss and collapse frequency are means over the horizon."
    )
    if curve.rates[0] == 0:
        notes.warnings.append(
            f"No earthquake of the analysis '{analysis}' shakes the site by {curve.levels[0]:g} g, so the loss from "
            "earthquakes is 0. Check that its sources cover the site."
        )
    levels, rates = occurrence_rates(curve.levels, curve.rates)
    return _Source(None, float(curve.rates[0]), levels, rates / (curve.rates[0] or 1.0))


def _note_ends(source: _Source, curves: StateCurves, state_losses: Array, notes: Notes) -> None:
    """Where the hazard curve stops short of the shaking that matters."""
    chances = curves.probabilities(source.levels)
    losses = source.weights * (chances @ state_losses)
    if chances[0, 0] < 0.99:
        notes.warnings.append(
            f"The hazard curve starts at about {source.levels[0]:.2g} g, which already does damage. Weaker shaking is "
            "left out, so the loss is too low: give the hazard analysis lower `levels`."
        )
    collapses = source.weights * chances[:, -1]
    if chances[-1, -1] < 0.9 and any(each[-1] > 0.05 * each.sum() for each in (losses, collapses)):
        notes.warnings.append(
            f"The hazard curve ends at {source.levels[-1]:g} g, and stronger shaking is counted at that level. The "
            "loss and the collapse frequency are too low: give the hazard analysis higher `levels`."
        )


def _stated_losses(stated: EventLoss, ages: Array) -> pd.DataFrame:
    losses = stated.constant + stated.linear * ages + stated.quadratic * ages**2
    if (losses < 0).any():
        raise InputError(f"is negative at the age of {ages[losses < 0][0]:.3g} years", setting="earthquake.loss")
    return pd.DataFrame({"age_yr": ages, "loss_USD": losses})


def _curves_by_age(fragility: BridgeFragility, ages: Array) -> list[StateCurves]:
    if ages[-1] > (oldest := fragility.ages()[1]) + 1e-9:
        message = f"ends at an age of {ages[-1]:g} years, but the fragility is known only up to {oldest:g}"
        raise InputError(f"{message}. Add that age to `demands` or `oscillator.conditions`", setting="horizon")
    return fragility.by_age(ages)


def add_earthquakes(
    settings: Settings, bridge: AssessedBridge, state_losses: Array, inputs: Inputs, outcome: Outcome
) -> Array | None:
    """Gives the mean yearly rate of each state of damage, unless the loss is given."""
    earthquake, notes, times = settings.earthquake, outcome.notes, np.linspace(0, settings.horizon, 151)
    if earthquake:
        source = _characteristic(earthquake, settings.intensity, notes)
    else:
        source = _whole_curve(hazard_curve(settings, bridge, inputs, notes), settings.hazard, notes)
    ages, rate, state_rates = bridge.age + times, float(source.rate(settings.horizon)), None
    if earthquake and earthquake.loss:
        table = _stated_losses(earthquake.loss, ages)
        notes.unused.append("fragility")
        outcome.not_assessed["earthquake_collapse_frequency"] = "The earthquake's loss is given, with no fragility."
    else:
        fragility = BridgeFragility(settings.fragility, bridge.hazus, inputs.fitted)
        by_age = _curves_by_age(fragility, ages)
        chances = np.array([source.weights @ curves.probabilities(source.levels) for curves in by_age])
        table = pd.DataFrame({"age_yr": ages, "complete_damage": chances[:, -1], "loss_USD": chances @ state_losses})
        state_rates = rate * np.trapezoid(chances, times, axis=0) / settings.horizon
        if earthquake:
            table["resilience"] = consequences.resilience(settings, chances)
            typical = float(source.weights @ source.levels)
            outcome.results["earthquake_intensity"] = Result(typical, "g", f"Mean {settings.intensity} at the bridge")
        else:
            # The level that gives the most collapses.
            typical = float(source.levels[np.argmax(source.weights * by_age[0].probabilities(source.levels)[:, -1])])
            _note_ends(source, by_age[-1], state_losses, notes)
        fragility.note(notes, ages[-1], typical)
        shown = [0, len(ages) // 2, -1] if fragility.changes_with_age else [0]
        fragilities = {f"{ages[index]:g} years": by_age[index] for index in shown}
        outcome.keep(SeismicDamage(fragilities, chances[0], rate * chances[0], state_losses))
    losses = table["loss_USD"].to_numpy()
    growth = _growth(source, times, losses, settings.continuous_rate)
    outcome.results |= _totals(table, growth, rate, times)
    if earthquake:
        outcome.results |= _of_the_earthquake(source, table, rate, settings.horizon)
    if inputs.detailed:
        if earthquake is None:
            yearly = {"collapse_frequency_per_yr": "complete_damage", "annual_loss_USD_per_yr": "loss_USD"}
            table = pd.DataFrame({"age_yr": ages} | {name: rate * table[column] for name, column in yearly.items()})
        outcome.tables |= {"earthquake_by_age": table, "earthquake_by_horizon": growth}
        event_loss = cumulative_present_value(times, losses, settings.continuous_rate)[-1]
        by_rate = [rate * cumulative_present_value(times, losses, each)[-1] for each in _DISCOUNT_RATES]
        outcome.keep(Discounting(event_loss, _DISCOUNT_RATES, np.array(by_rate)))
        if source.fault and source.fault.elapsed is not None:
            outcome.keep(_renewal(source.fault, source.fault.elapsed, settings.horizon, event_loss))
    return state_rates


def _growth(source: _Source, times: Array, losses: Array, discount_rate: float) -> pd.DataFrame:
    """The life-cycle loss up to each horizon, as assessed and in each variant that differs."""

    def up_to_each_year(time_dependent: bool, ageing: bool) -> Array:
        present = cumulative_present_value(times, losses if ageing else np.full_like(losses, losses[0]), discount_rate)
        return source.rate(times[1:], time_dependent) * present[1:]

    growth = {"horizon_yr": times[1:], "loss_USD": up_to_each_year(True, True)}
    for name, (time_dependent, ageing, _) in VARIANTS.items():
        if time_dependent or (source.fault and source.fault.elapsed is not None):
            growth[f"{name}_USD"] = up_to_each_year(time_dependent, ageing)
    return pd.DataFrame(growth)


def _totals(table: pd.DataFrame, growth: pd.DataFrame, rate: float, times: Array) -> dict[str, Result]:
    def yearly(column: str) -> float:
        return rate * float(np.trapezoid(table[column], times)) / float(times[-1])

    whole, label = growth.iloc[-1], "Life-cycle loss from earthquakes"
    results = {
        "earthquake_lifecycle_loss": Result(float(whole["loss_USD"]), "USD", label),
        "earthquake_annual_loss": Result(yearly("loss_USD"), "USD/yr", "Expected yearly loss from earthquakes"),
    }
    if "complete_damage" in table:
        frequency = yearly("complete_damage")
        results["earthquake_collapse_frequency"] = Result(frequency, "1/yr", "Frequency of collapse in earthquakes")
    for name, (*_, words) in VARIANTS.items():
        if f"{name}_USD" in whole:
            results[f"earthquake_lifecycle_loss.{name}"] = Result(
                float(whole[f"{name}_USD"]), "USD", f"{label}, {words}"
            )
    return results


def _of_the_earthquake(source: _Source, table: pd.DataFrame, rate: float, horizon: float) -> dict[str, Result]:
    today, chance = table.iloc[0], float(-np.expm1(-rate * horizon))
    results = {
        "earthquake_loss": Result(float(today["loss_USD"]), "USD", "Expected loss given the earthquake today"),
        "earthquake_rate": Result(rate, "1/yr", "Rate of the earthquake over the horizon"),
        "earthquake_probability": Result(chance, "1", "Chance of the earthquake in the horizon"),
    }
    if "resilience" in today:
        label = "Resilience after the earthquake today"
        results["earthquake_resilience"] = Result(float(today["resilience"]), "1", label)
    if fault := source.fault:
        results["magnitude"] = Result(_magnitude(fault), "1", "Magnitude of the earthquake")
        results["median_recurrence"] = Result(_recurrence(fault)[0], "yr", "Median time between ruptures")
        results["long_run_rate"] = Result(float(source.rate(1.0, False)), "1/yr", "Long-run rate of the earthquake")
    return results


def _renewal(fault: Fault, elapsed: float, horizon: float, event_loss: float) -> Renewal:
    median, dispersion = _recurrence(fault)
    since = np.linspace(0, max(3 * median, 1.2 * (elapsed + horizon)), 241)[1:]
    density = distribution("lognormal", median=median, log_sd=dispersion).pdf(since)
    return Renewal(since, density, renewal.effective_rate(median, dispersion, since, horizon) * event_loss)
