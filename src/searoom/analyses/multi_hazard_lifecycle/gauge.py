"""The flood frequency curve of a gauge, by Bulletin 17C or 17B."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from searoom.analyses.multi_hazard_lifecycle.flood_details import GaugeFit
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Gauge
from searoom.arrays import Flags
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.peak_fit import contradiction, fit_record, regional_skew
from searoom.evaluation.peak_record import listed_years, note_doubts, record_by_year, without
from searoom.models.floods.bulletin17c import resample
from searoom.models.floods.frequency import FloodCurve, check_enough, flow_exceeded, weighted_skew
from searoom.models.floods.low_floods import low_flood_threshold
from searoom.models.floods.record import FloodRecord

# The limits are kept at these normal scores of the return period, from 1.0002 years to 3 million.
_SCORES = np.linspace(-3.5, 5, 35)
_LEVELS = (0.05, 0.95)
_DRAWN_YEARS, _FEWEST_RESAMPLES, _MOST_RESAMPLES = 2_000_000, 1000, 4000
_AS_EXACT = {
    "dam_failure": "come from the failure of a dam, and are fitted like the rest",
    "less_than": "are upper bounds, and are fitted as exact",
    "greater_than": "are lower bounds, and are fitted as exact",
}


def fit_gauge(gauge: Gauge, inputs: Inputs, outcome: Outcome) -> None:
    peaks = inputs.dataset(gauge.peaks).main
    if gauge.method == "bulletin-17b":
        found = _by_17b(gauge, _systematic(gauge, peaks, outcome.notes), outcome)
        outcome.unused += [f"gauge.{name}" for name in ("periods", "historic_floods", "low_threshold")]
    else:
        found = _by_17c(gauge, peaks, inputs, outcome)
    curve = outcome.keep(found).curve
    outcome.fitted["Flood frequency, of log10(peak in m³/s)"] = (
        f"mean {curve.mean:.5g}, sd {curve.sd:.4g}, skew {curve.skew:.4g}, from {curve.count:,} years"
    )
    outcome.assumptions.append("The losses use the fitted flood curve, not its confidence limits.")


def _at_bridge(gauge: Gauge, curve: FloodCurve) -> FloodCurve:
    return replace(curve, mean=curve.mean + float(np.log10(gauge.flow_ratio)))


def _peaks_table(gauge: Gauge, years: pd.Index, record: FloodRecord, outlier: Flags) -> pd.DataFrame:
    table = {
        "water_year": years,
        "flow_m3_per_s": gauge.flow_ratio * record.plotted_flows(),
        "return_period_yr": 1 / record.plotting_positions(),
        "outlier": outlier,
        "historic": ~record.gauged,
        "least_m3_per_s": gauge.flow_ratio * record.low,
        "most_m3_per_s": gauge.flow_ratio * np.where(np.isfinite(record.high), record.high, np.nan),
    }
    return pd.DataFrame(table)[record.observed].reset_index(drop=True)


def _by_17c(gauge: Gauge, peaks: pd.DataFrame, inputs: Inputs, outcome: Outcome) -> GaugeFit:
    by_year = record_by_year(peaks[peaks["water_year"].between(*gauge.years)], (), gauge, outcome.notes)
    by_year = by_year[by_year.index.to_series().between(*gauge.years)]
    fit, record, contradicted = fit_record(
        by_year, gauge, outcome.notes, round_skew=gauge.round_skew, setting="gauge.peaks"
    )
    count = int(np.clip(_DRAWN_YEARS // len(by_year), _FEWEST_RESAMPLES, _MOST_RESAMPLES))
    flows = flow_exceeded(special.ndtr(-_SCORES)[:, None], *resample(fit, inputs.rng("peaks"), count).moments)
    outcome.tables["peaks"] = _peaks_table(gauge, by_year.index, record, record.under(fit.low_threshold))
    return GaugeFit(
        _at_bridge(gauge, fit.curve),
        fit.station_skew,
        gauge.flow_ratio * fit.low_threshold,
        _SCORES,
        np.log(gauge.flow_ratio * np.quantile(flows, _LEVELS, axis=1)),
        contradicted,
    )


def _systematic(gauge: Gauge, peaks: pd.DataFrame, notes: Notes) -> pd.Series:
    """Flows by water year."""
    peaks = without(peaks[peaks["water_year"].between(*gauge.years)], "opportunistic", notes)
    if len(historic := peaks["water_year"][peaks["historic"]]):
        notes.warnings.append(
            f"Historic peaks ({listed_years(historic)}) are left out of the fit. Using them needs Bulletin 17C."
        )
    peaks = peaks[~peaks["historic"]]
    flows = peaks.set_index("water_year")["flow_m3_per_s"]
    if len(dry := flows.index[flows <= 0]):
        message = f"the peak is zero in {listed_years(dry)}, which this fit cannot take. Use `bulletin-17c`"
        raise InputError(message, setting="gauge.method")
    try:
        check_enough(flows.to_numpy(), "in the systematic record")
    except InputError as error:
        raise InputError(error.message, setting="gauge.peaks") from None
    note_doubts(peaks, notes)
    for flag, doubt in _AS_EXACT.items():
        if count := int(peaks[flag].sum()):
            notes.warnings.append(f"{count} of the {len(peaks)} peaks {doubt}.")
    return flows


def _by_17b(gauge: Gauge, by_year: pd.Series, outcome: Outcome) -> GaugeFit:
    flows = by_year.to_numpy()
    station = FloodCurve.fit(flows)
    skew = station.skew
    if regional := regional_skew(gauge, outcome.notes, of_17b=True):
        skew = float(weighted_skew(skew, station.count, regional.skew, regional.error))
    curve = replace(station, skew=round(skew, 1) if gauge.round_skew else skew)
    low, high = station.outlier_bounds()
    for side, outliers in (("low", flows < low), ("high", flows > high)):
        if outliers.any():
            outcome.warnings.append(
                f"The outlier test of Bulletin 17B flags {side} peaks ({listed_years(by_year.index[outliers])}). They "
                "are kept, without the Bulletin's adjustment."
            )
    if count := int(np.sum(flows < low_flood_threshold(flows))):
        outcome.warnings.append(
            f"Bulletin 17C would censor {count} low floods. Here they pull down the skew, and with it the rare floods."
        )
    if contradicted := contradiction(curve, by_year):
        outcome.warnings.append(f"{contradicted} Use `gauge.method: bulletin-17c`.")
    outcome.tables["peaks"] = _peaks_table(
        gauge, by_year.index, FloodRecord.of_peaks(flows), (flows < low) | (flows > high)
    )
    outcome.assumptions.append(
        "Annual peaks are log-Pearson III with no trend, fitted by the moments of Bulletin 17B, which Bulletin 17C "
        "has superseded. The confidence limits take the skew as known, and so are too narrow."
    )
    return GaugeFit(_at_bridge(gauge, curve), station.skew, 0.0, None, None, contradicted)
