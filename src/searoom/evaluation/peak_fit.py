"""A study's annual peaks fitted by Bulletin 17C, and what its reader must be told."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.evaluation.peak_record import as_record, listed_years
from searoom.models.floods.bulletin17c import PeakFit, RegionalSkew, fit_peaks
from searoom.models.floods.expected_moments import LEAST_SKEW
from searoom.models.floods.frequency import FloodCurve
from searoom.models.floods.record import FloodRecord
from searoom.study.peaks import PeakRecord

# Of the national map of Bulletin 17B.
_MAP_ERROR = 0.302
_LONG_HISTORY_YEARS = 100


class FittedRecord(NamedTuple):
    fit: PeakFit
    # As it was given, with no low flood censored.
    record: FloodRecord
    contradiction: str | None


def regional_skew(stated: PeakRecord, notes: Notes, *, of_17b: bool = False) -> RegionalSkew | None:
    if stated.regional_skew is None:
        if stated.regional_skew_error is not None:
            notes.warnings.append("`regional_skew_error` is not used, as no `regional_skew` is given.")
        notes.assumptions.append(
            "No regional skew is given, so the station's own is used; the Bulletin weights the two."
        )
        return None
    assumed = f"The regional skew's mean square error is assumed to be {_MAP_ERROR}, that of Bulletin 17B's map."
    if stated.regional_skew_error is None and of_17b:
        notes.assumptions.append(assumed)
    elif stated.regional_skew_error is None:
        notes.warnings.append(
            f"{assumed} Bulletin 17C does not accept that map: give `regional_skew_error` from the regional study."
        )
    return RegionalSkew(stated.regional_skew, stated.regional_skew_error or _MAP_ERROR)


def contradiction(curve: FloodCurve, least_flows: pd.Series) -> str | None:
    """Given the least that each year's flow can have been, by year."""
    wet = least_flows[least_flows > 0]
    if not len(beyond := wet.index[curve.exceeds_bound(wet.to_numpy())]):
        return None
    return (
        f"The fitted flood curve has an upper bound, and recorded floods exceed it ({listed_years(beyond)}). It "
        "understates the rare floods."
    )


def fit_record(
    by_year: pd.DataFrame, stated: PeakRecord, notes: Notes, *, round_skew: bool = False, setting: str
) -> FittedRecord:
    record = as_record(by_year)
    try:
        fit = fit_peaks(record, regional_skew(stated, notes), stated.low_threshold, round_skew=round_skew)
    except InputError as error:
        raise InputError(error.message, setting=setting) from None
    notes.assumptions.append(
        "Annual peaks are log-Pearson III with no trend, fitted by the expected moments of Bulletin 17C. The "
        "confidence limits come from a parametric bootstrap, not from the Bulletin's formula. On its examples the "
        "upper limit is up to a fifth lower than by that formula."
    )
    if low := int(np.sum(record.under(fit.low_threshold) & record.gauged)):
        chosen = "the multiple Grubbs-Beck test" if stated.low_threshold is None else "the study's `low_threshold`"
        dry = int(np.sum(record.high == 0))
        notes.assumptions.append(
            f"By {chosen}, {low} of the {record.gauged.sum()} gauged years are low floods"
            + (f", {dry} of them dry" if dry else "")
            + ". They count only as lying under the threshold, and the curve means nothing below it."
        )
    if fit.regional and not fit.record.exact.all():
        long = np.sum(~record.gauged) > _LONG_HISTORY_YEARS
        (notes.warnings if long else notes.assumptions).append(
            "The regional skew is weighted once, by the number of observed floods, which only approximates USGS's "
            "rule for a censored record. On trial records the 100-year flow "
            + (
                "was up to 12 % higher, and the 500-year 23 %."
                if long
                else "differed by up to 4 %, and the 500-year 8 %."
            )
        )
    if fit.station_skew <= LEAST_SKEW:
        notes.warnings.append(
            f"The station's skew is held at its least value, {LEAST_SKEW}. Review the low-flood threshold."
        )
    if sentence := contradiction(fit.curve, by_year["low"]):
        notes.warnings.append(f"{sentence} Give a regional skew, or a higher `low_threshold`.")
    return FittedRecord(fit, record, sentence)
