"""The fit stage at one gate: transits, their yearly rate, and the distributions of position and speed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.geo.gate import Gate
from searoom.models.constants import YEAR_DAYS
from searoom.models.vessels.growth import observed_growth
from searoom.stats.counts import poisson_rate
from searoom.stats.mixture import fit_mixture
from searoom.subjects.vessels.gates import load_gate
from searoom.subjects.vessels.record import record_of
from searoom.subjects.vessels.settings import GateTraffic
from searoom.subjects.vessels.transits import Survey, survey, why_unusable
from searoom.subjects.vessels.wording import duration_words

_FEWEST_TO_FIT = 10
_CURVE_POINTS = 300


@dataclass(frozen=True)
class MixtureFit:
    distribution: dict[str, Any]
    # A row for each normal part: its weight, mean and standard deviation.
    parts: Array
    uniform_weight: float
    # Kolmogorov and Smirnov's D.
    distance: float
    # Values, and the density at each.
    curve: Array


@dataclass(frozen=True)
class DirectionFit:
    sign: int
    name: str
    transits: int
    mean_y: float
    lateral: MixtureFit | None
    speed: MixtureFit | None


@dataclass(frozen=True)
class TrafficFit:
    directions: list[DirectionFit]
    # The yearly trend, where there are years enough to show one.
    observed_growth: float | None


def _fit(values: np.ndarray, components: int, uniform: tuple[float, float] | None) -> MixtureFit | None:
    values = np.sort(values)
    if len(values) < _FEWEST_TO_FIT or np.ptp(values) < 1e-6:
        return None
    mixture = fit_mixture(values, max_components=components, uniform=uniform).distribution
    fitted, steps = mixture.cdf(values), np.arange(len(values) + 1) / len(values)
    low, high = np.quantile(values, [0.002, 0.998])
    curve = np.linspace(low - 0.2 * (high - low), high + 0.2 * (high - low), _CURVE_POINTS)
    return MixtureFit(
        mixture.stored(),
        np.column_stack([mixture.weights, mixture.means, mixture.sds]),
        float(mixture.uniform_weight),
        float(max(np.max(steps[1:] - fitted), np.max(fitted - steps[:-1]))),
        np.array([curve, mixture.pdf(curve)]),
    )


def _directions(transits: pd.DataFrame, gate: Gate) -> list[DirectionFit]:
    return [
        DirectionFit(
            int(sign),
            gate.bound(sign),
            len(going),
            float(going["y_m"].mean()),
            _fit(going["y_m"].to_numpy(), 3, gate.span),
            _fit(going["speed_m_s"].to_numpy(), 2, None),
        )
        for sign, going in transits[transits["counted"]].groupby("direction")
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
    """Empty without AIS. Else it keeps a `Record` and a `TrafficFit`, with the transits and the lost ones."""
    if settings.traffic is None or (gate := load_gate(settings, inputs)) is None:
        return Outcome()
    (found,) = survey(settings.traffic, [gate], settings, inputs)
    if reason := why_unusable(found, gate, settings.traffic, inputs):
        raise InputError(reason, setting="base_years" if "`base_years`" in reason else "gate")
    record, monthly = record_of(found), _monthly(found)
    yearly = monthly.groupby(monthly["month"].str[:4].astype(int))[["transits", "covered_d"]].sum()
    growth = observed_growth(yearly.index.to_numpy(), *yearly.to_numpy(dtype=float).T)
    rate = poisson_rate(record.counted, record.covered_days / YEAR_DAYS)
    carried = {"Tracks carried to the gate as transits": record.carried} if settings.tracks.carry_to_gate else {}
    counts = found.passages.counts | carried | {"Transits assessed": record.counted}
    outcome = Outcome(
        results={
            "transits": Result(record.transits, "1", "Transits found in the AIS", headline=True),
            "transit_rate": Result(rate.value, "1/yr", "Transits assessed", rate.interval),
            "covered_time": Result(record.covered_days, "d", "Time covered by the AIS"),
        },
        tables={
            "transits": found.transits,
            "monthly_transits": monthly,
            "cleaning": pd.DataFrame({"step": list(counts), "count": list(counts.values())}),
        },
        working={"tracks": found.passages.tracks, "lost": found.lost},
        fitted={
            "Traffic": f"{record.counted:,} transits in {duration_words(record.covered_days)} of AIS",
            "Paths": "the mean crossing point of each direction, lane and span, on the lane's median course",
            "Transit speeds": "each vessel's own, over the ground, as it crossed the gate",
        },
    )
    outcome.keep(record)
    outcome.keep(TrafficFit(_directions(found.transits, gate), growth))
    return outcome
