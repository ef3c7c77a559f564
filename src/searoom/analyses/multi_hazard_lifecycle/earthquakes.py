"""The rate of the earthquake, its loss by the bridge's age, and their discounted product."""

import numpy as np
import pandas as pd

from searoom.analyses.multi_hazard_lifecycle import consequences
from searoom.analyses.multi_hazard_lifecycle.settings import Earthquake, Fault, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.structures import renewal
from searoom.stats.distributions import Array, distribution, normal_grid
from searoom.subjects.bridges.fragility import BridgeFragility
from searoom.subjects.bridges.shaking import site_shaking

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


def _rate(earthquake: Earthquake, horizon: Array | float, time_dependent: bool = True) -> Array:
    if (fault := earthquake.fault) is None:
        return np.asarray(earthquake.rate)
    if fault.elapsed is None or not time_dependent:
        return np.asarray(renewal.long_run_rate(*_recurrence(fault)))
    return renewal.effective_rate(*_recurrence(fault), fault.elapsed, horizon)


def _shaking(settings: Settings, earthquake: Earthquake, outcome: Outcome) -> tuple[Array, Array]:
    """Intensities and their weights."""
    if earthquake.distance is None or earthquake.fault is None:
        return np.array([earthquake.pga or earthquake.sa1 or 0.0]), np.ones(1)
    offsets = renewal.MAGNITUDE_CUT * np.linspace(-1, 1, 2 * _MAGNITUDE_POINTS + 1)[1::2, None]
    scores, weights = normal_grid(_RESIDUAL_POINTS) if earthquake.shaking_scatter else (None, np.ones(1))
    weights = weights * np.exp(-((offsets / renewal.MAGNITUDE_SD) ** 2) / 2)
    magnitudes = _magnitude(earthquake.fault) + offsets
    levels = site_shaking(magnitudes, earthquake.distance, earthquake.vs30, settings.intensity, scores, outcome)
    return levels.ravel(), weights.ravel() / weights.sum()


def _by_age(settings: Settings, earthquake: Earthquake, ages: Array, inputs: Inputs, outcome: Outcome) -> pd.DataFrame:
    if stated := earthquake.loss:
        losses = stated.constant + stated.linear * ages + stated.quadratic * ages**2
        if (losses < 0).any():
            raise InputError(f"is negative at the age of {ages[losses < 0][0]:.3g} years", setting="earthquake.loss")
        outcome.unused.append("fragility")
        return pd.DataFrame({"age_yr": ages, "loss_USD": losses})
    fragility, (levels, weights) = (
        BridgeFragility(settings.fragility, inputs.fitted),
        _shaking(settings, earthquake, outcome),
    )
    if ages[-1] > (oldest := fragility.ages()[1]) + 1e-9:
        message = f"ends at an age of {ages[-1]:g} years, but the fragility is known only up to {oldest:g}"
        raise InputError(f"{message}. Add that age to `demands` or `oscillator.conditions`", setting="horizon")
    by_age, mean = fragility.by_age(ages), float(weights @ levels)
    fragility.note(outcome, ages[-1], mean)
    chances = np.array([weights @ curves.probabilities(levels) for curves in by_age])
    outcome.results["earthquake_intensity"] = Result(mean, "g", f"Mean {settings.intensity} at the bridge")
    shown = [0, len(ages) // 2, -1] if fragility.changes_with_age else [0]
    outcome.details["fragilities"] = {f"{ages[index]:g} years": by_age[index].stored() for index in shown}
    outcome.details["earthquake_states"] = chances[0]
    return pd.DataFrame(
        {
            "age_yr": ages,
            "complete_damage": chances[:, -1],
            "loss_USD": chances @ consequences.state_losses(settings),
            "resilience": consequences.resilience(settings, chances),
        }
    )


def add_earthquakes(settings: Settings, earthquake: Earthquake, inputs: Inputs, outcome: Outcome) -> None:
    times, results, fault = consequences.years(settings), outcome.results, earthquake.fault
    table = _by_age(settings, earthquake, settings.age + times, inputs, outcome)
    rate, losses = float(_rate(earthquake, settings.horizon)), table["loss_USD"].to_numpy()

    def up_to_each_year(time_dependent: bool, ageing: bool) -> Array:
        present = consequences.discounted(
            times, losses if ageing else np.full_like(losses, losses[0]), settings.continuous_discount_rate
        )
        return _rate(earthquake, times[1:], time_dependent) * present[1:]

    def yearly(column: str) -> float:
        return rate * float(np.trapezoid(table[column], times)) / settings.horizon

    growth = {"horizon_yr": times[1:], "loss_USD": up_to_each_year(True, True)}
    results["earthquake_lifecycle_loss"] = Result(
        float(growth["loss_USD"][-1]), "USD", "Life-cycle loss from earthquakes"
    )
    results["earthquake_annual_loss"] = Result(yearly("loss_USD"), "USD/yr", "Expected yearly loss from earthquakes")
    if "complete_damage" in table:
        results["earthquake_collapse_frequency"] = Result(
            yearly("complete_damage"), "1/yr", "Frequency of collapse in earthquakes"
        )
        results["earthquake_resilience"] = Result(
            float(table["resilience"][0]), "1", "Resilience after the earthquake today"
        )
    else:
        outcome.not_assessed["earthquake_collapse_frequency"] = "The earthquake's loss is given, with no fragility."
    results["earthquake_loss"] = Result(float(losses[0]), "USD", "Expected loss given the earthquake today")
    results["earthquake_rate"] = Result(rate, "1/yr", "Rate of the earthquake over the horizon")
    results["earthquake_probability"] = Result(
        float(-np.expm1(-rate * settings.horizon)), "1", "Chance of the earthquake in the horizon"
    )
    for name, (time_dependent, ageing, words) in VARIANTS.items():
        if time_dependent or (fault and fault.elapsed is not None):
            growth[f"{name}_USD"] = found = up_to_each_year(time_dependent, ageing)
            results[f"earthquake_lifecycle_loss.{name}"] = Result(
                float(found[-1]), "USD", f"Life-cycle loss from earthquakes, {words}"
            )
    if fault:
        results["magnitude"] = Result(_magnitude(fault), "1", "Magnitude of the earthquake")
        results["median_recurrence"] = Result(_recurrence(fault)[0], "yr", "Median time between ruptures")
        results["long_run_rate"] = Result(
            float(_rate(earthquake, 1.0, False)), "1/yr", "Long-run rate of the earthquake"
        )
    outcome.assumptions.append(
        "One characteristic earthquake stands for the seismic hazard: smaller ones and other faults are left out. "
        "Its yearly "
        "loss and collapse frequency are means over the horizon."
    )
    if earthquake.distance is None:
        outcome.unused += ["earthquake.vs30", "earthquake.shaking_scatter"]
    if inputs.detailed:
        outcome.tables |= {"earthquake_by_age": table, "earthquake_by_horizon": pd.DataFrame(growth)}
        by_rate = [rate * consequences.discounted(times, losses, each)[-1] for each in _DISCOUNT_RATES]
        outcome.details["by_discount_rate"] = {"rate": _DISCOUNT_RATES, "loss": by_rate}
        outcome.details["discounted_event_loss"] = consequences.discounted(
            times, losses, settings.continuous_discount_rate
        )[-1]
        if fault and fault.elapsed is not None:
            _add_renewal(fault, fault.elapsed, settings.horizon, outcome)


def _add_renewal(fault: Fault, elapsed: float, horizon: float, outcome: Outcome) -> None:
    median, dispersion = _recurrence(fault)
    since = np.linspace(0, max(3 * median, 1.2 * (elapsed + horizon)), 241)[1:]
    outcome.details["renewal"] = {
        "elapsed": since,
        "density": distribution("lognormal", median=median, log_sd=dispersion).pdf(since),
        "loss": renewal.effective_rate(median, dispersion, since, horizon) * outcome.details["discounted_event_loss"],
    }
