"""The fit stage at one gate: transits, their yearly rate, and the distributions of position and speed."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.geo.gate import Gate
from searoom.models.constants import YEAR_DAYS
from searoom.models.vessels.growth import observed_growth
from searoom.shared.vessels.settings import GateTraffic
from searoom.shared.vessels.transits import Survey, record, record_warnings, survey, why_unusable
from searoom.shared.vessels.wording import duration_words
from searoom.stats.counts import poisson_rate
from searoom.stats.mixture import fit_mixture

_FEWEST_TO_FIT = 10
_CURVE_POINTS = 300


def _fit(values: np.ndarray, components: int, uniform: tuple[float, float] | None) -> dict[str, Any] | None:
    values = np.sort(values)
    if len(values) < _FEWEST_TO_FIT or np.ptp(values) < 1e-6:
        return None
    mixture = fit_mixture(values, max_components=components, uniform=uniform).distribution
    fitted, steps = mixture.cdf(values), np.arange(len(values) + 1) / len(values)
    low, high = np.quantile(values, [0.002, 0.998])
    curve = np.linspace(low - 0.2 * (high - low), high + 0.2 * (high - low), _CURVE_POINTS)
    return {
        "distribution": mixture.stored(),
        "parts": np.column_stack([mixture.weights, mixture.means, mixture.sds]).tolist(),
        "uniform_weight": float(mixture.uniform_weight),
        # Kolmogorov and Smirnov's D.
        "distance": float(max(np.max(steps[1:] - fitted), np.max(fitted - steps[:-1]))),
        "curve": [curve.tolist(), mixture.pdf(curve).tolist()],
    }


def _directions(transits: pd.DataFrame, gate: Gate) -> list[dict[str, Any]]:
    return [
        {
            "sign": int(sign),
            "name": gate.bound(sign),
            "transits": len(going),
            "mean_y_m": float(going["y_m"].mean()),
            "mean_speed_m_s": float(going["speed_m_s"].mean()),
            "lateral": _fit(going["y_m"].to_numpy(), 3, (0.0, gate.length)),
            "speed": _fit(going["speed_m_s"].to_numpy(), 2, None),
        }
        for sign, going in transits[transits["assessed"]].groupby("direction")
    ][::-1]


def _monthly(found: Survey) -> pd.DataFrame:
    months, times = found.coverage.monthly(), found.transits["time"][found.transits["assessed"]]
    counts = (times.dt.year * 12 + times.dt.month).value_counts()
    starts = months["month"].dt
    return pd.DataFrame(
        {
            "month": starts.strftime("%Y-%m"),
            "transits": counts.reindex(starts.year * 12 + starts.month, fill_value=0).to_numpy(),
            "length_d": months["days"],
            "covered_d": months["covered_days"],
        }
    )


def fit_traffic(settings: GateTraffic, inputs: Inputs) -> Outcome:
    """Empty without AIS. Else `tables["transits"]`, `details["record"]` and the fits in `details["directions"]`."""
    if settings.traffic is None or settings.gate is None:
        return Outcome()
    gate = Gate(settings.gate.start, settings.gate.end)
    (found,) = survey(settings.traffic, [gate], settings, inputs)
    if reason := why_unusable(found, gate, settings.traffic, inputs):
        raise InputError(reason, setting="gate")
    facts, monthly = record(found), _monthly(found)
    yearly = monthly.groupby(monthly["month"].str[:4].astype(int))[["transits", "covered_d"]].sum()
    growth = observed_growth(yearly.index.to_numpy(), *yearly.to_numpy(dtype=float).T)
    rate = poisson_rate(facts["assessed"], facts["covered_days"] / YEAR_DAYS)
    counts = found.passages.counts | {"Transits assessed": facts["assessed"]}
    directions = _directions(found.transits, gate)
    return Outcome(
        results={
            "transits": Result(facts["transits"], "1", "Transits found in the AIS", headline=True),
            "transit_rate": Result(rate.value, "1/yr", "Transits assessed", rate.interval),
            "covered_time": Result(facts["covered_days"], "d", "Time covered by the AIS"),
        },
        tables={
            "transits": found.transits,
            "monthly_transits": monthly,
            "cleaning": pd.DataFrame({"step": list(counts), "count": list(counts.values())}),
        },
        working={"tracks": found.passages.tracks},
        details={"record": facts, "directions": directions, "observed_growth": growth},
        warnings=record_warnings(facts),
        fitted={
            "Traffic": f"{facts['assessed']:,} transits in {duration_words(facts['covered_days'])} of AIS",
            "Paths": "the mean crossing point of each direction, lane and span",
            "Transit speeds": "each vessel's own, over the ground, as it crossed the gate",
        },
    )
