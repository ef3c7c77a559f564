"""The flood frequency curve, and the seismic demand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.multi_hazard_lifecycle.details import GaugeFit
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Gauge
from searoom.analyses.multi_hazard_lifecycle.settings import Fitted
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.models.floods.frequency import FEWEST_PEAKS, FloodCurve, weighted_skew
from searoom.subjects.bridges.demands import fit_structure

_DOUBTS = {
    "regulated": "are affected by regulation or diversion, so the record may not be of one population. "
    "`gauge.first_year` and `gauge.last_year` choose a part of it",
    "dam_failure": "come from the failure of a dam, and are fitted like the rest",
    "less_than": "are upper bounds, and are fitted as exact",
    "greater_than": "are lower bounds, and are fitted as exact",
}


def fit(settings: Fitted, inputs: Inputs) -> Outcome:
    outcome = fit_structure(settings, inputs)
    if settings.gauge:
        _fit_gauge(settings.gauge, _peaks(settings.gauge, inputs, outcome.notes), outcome)
    return outcome


def _years(peaks: pd.DataFrame) -> str:
    return ", ".join(map(str, peaks["water_year"][:8])) + (", ..." if len(peaks) > 8 else "")


def _peaks(gauge: Gauge, inputs: Inputs, notes: Notes) -> pd.DataFrame:
    peaks = inputs.dataset(gauge.peaks).main
    peaks = peaks[peaks["water_year"].between(gauge.first_year or 0, gauge.last_year or np.inf)]
    if len(historic := peaks[peaks["historic"]]):
        notes.warnings.append(
            f"Historic peaks ({_years(historic)}) are left out of the fit. Using them needs Bulletin 17C."
        )
    peaks = peaks[~peaks["historic"]]
    if len(dry := peaks[peaks["flow_m3_per_s"] <= 0]):
        message = f"the peak is zero in {_years(dry)}. A fit of logarithms cannot take that; it needs Bulletin 17C"
        raise InputError(message, setting="gauge.peaks")
    if len(peaks) < FEWEST_PEAKS:
        raise InputError(
            f"Bulletin 17B needs {FEWEST_PEAKS} annual peaks, but there are {len(peaks)}", setting="gauge.peaks"
        )
    if peaks["flow_m3_per_s"].nunique() == 1:
        raise InputError("every peak is the same, so there is no curve to fit", setting="gauge.peaks")
    for flag, doubt in _DOUBTS.items():
        if count := int(peaks[flag].sum()):
            notes.warnings.append(f"{count} of the {len(peaks)} peaks {doubt}.")
    return peaks


def _fit_gauge(gauge: Gauge, peaks: pd.DataFrame, outcome: Outcome) -> None:
    flows = gauge.flow_ratio * peaks["flow_m3_per_s"]
    station = FloodCurve.fit(flows)
    skew = station.skew
    if gauge.regional_skew is None:
        outcome.assumptions.append(
            "No regional skew is given, so the station's own is used; Bulletin 17B weights the two."
        )
    else:
        skew = weighted_skew(skew, station.count, gauge.regional_skew, gauge.regional_skew_error)
    curve = replace(station, skew=round(skew, 1) if gauge.round_skew else skew)
    low, high = station.outlier_bounds()
    for side, outliers in (("low", peaks[flows < low]), ("high", peaks[flows > high])):
        if len(outliers):
            outcome.warnings.append(
                f"The outlier test of Bulletin 17B flags {side} peaks ({_years(outliers)}). They are kept, without the "
                "Bulletin's adjustment"
                + (", and can pull down the skew and with it the rare floods." if side == "low" else ".")
            )
    outcome.tables["peaks"] = pd.DataFrame(
        {
            "water_year": peaks["water_year"],
            "flow_m3_per_s": flows,
            "return_period_yr": (curve.count + 1) / flows.rank(ascending=False, method="first"),
            "outlier": (flows < low) | (flows > high),
        }
    ).reset_index(drop=True)
    outcome.keep(GaugeFit(curve, station.skew))
    outcome.fitted["Flood frequency, of log10(peak in m³/s)"] = (
        f"mean {curve.mean:.5g}, sd {curve.sd:.4g}, skew {curve.skew:.4g}, from {curve.count} peaks"
    )
    outcome.assumptions.append(
        "Annual peaks are log-Pearson III, fitted by the moments of Bulletin 17B (not 17C), with no trend. The "
        "losses use the fitted curve, not its confidence limits."
    )
