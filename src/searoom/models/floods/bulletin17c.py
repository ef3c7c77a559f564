"""Log-Pearson III by Bulletin 17C (England and others 2019), and a parametric bootstrap of the fit."""

from dataclasses import dataclass

import numpy as np

from searoom.arrays import Array
from searoom.errors import InputError
from searoom.models.floods.expected_moments import Sample, expected_moments
from searoom.models.floods.frequency import FEWEST_PEAKS, FloodCurve, check_enough, weighted_skew
from searoom.models.floods.low_floods import low_flood_threshold
from searoom.models.floods.record import FloodRecord

_TOLERANCE, _RESAMPLE_TOLERANCE = 1e-10, 1e-6
_FEWEST_RESAMPLED = 4


@dataclass(frozen=True)
class RegionalSkew:
    skew: float
    # Its mean square error.
    error: float


@dataclass(frozen=True)
class PeakFit:
    curve: FloodCurve
    station_skew: float
    # Zero if no year is a low flood.
    low_threshold: float
    # With the low floods censored.
    record: FloodRecord
    regional: RegionalSkew | None


@dataclass(frozen=True)
class Resamples:
    """A column for each record that was drawn and could be refitted."""

    # Of the flows: a row for each year, with NaN where it fell under the year's threshold.
    logs: Array
    # Rows of the mean, the standard deviation and the skew.
    moments: Array


def _logs(flows: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log10(flows)


def _exact_flows(record: FloodRecord) -> Array:
    return record.low[record.exact & (record.low > 0)]


def _low_threshold(record: FloodRecord, stated: float | None) -> float:
    tested = record.tested_flows()
    if stated is None:
        if np.count_nonzero(tested) < FEWEST_PEAKS:
            raise InputError(f"the test for low floods needs {FEWEST_PEAKS} gauged peaks above zero")
        return low_flood_threshold(tested)
    # A dry year has no logarithm, so it is censored whatever is stated.
    is_dry = (record.high == 0).any()
    return float(_exact_flows(record).min()) if is_dry and stated == 0 else stated


def fit_peaks(
    record: FloodRecord,
    regional: RegionalSkew | None = None,
    low_threshold: float | None = None,
    *,
    round_skew: bool = False,
) -> PeakFit:
    """The station's skew is weighted once, and then held while the mean and the deviation settle again."""
    check_enough(_exact_flows(record), "above zero")
    threshold = _low_threshold(record, low_threshold)
    censored = record.censored(threshold)
    check_enough(_exact_flows(censored), "above the low floods")
    intervals, counts = np.unique(
        np.array([censored.low, censored.high])[:, ~censored.exact], axis=1, return_counts=True
    )
    sample = Sample.of(_logs(censored.low[censored.exact, None]), _logs(intervals), counts[:, None])
    moments = expected_moments(sample, _TOLERANCE)
    station = skew = float(moments[2, 0])
    if regional:
        skew = float(weighted_skew(skew, int(censored.observed.sum()), regional.skew, regional.error))
    if regional or round_skew:
        moments = expected_moments(sample, _TOLERANCE, np.array([round(skew, 1) if round_skew else skew]))
    if not np.isfinite(moments).all():
        raise InputError("the expected moments do not settle. Check the thresholds against the recorded floods")
    return PeakFit(FloodCurve(len(record), *moments[:, 0].tolist()), station, threshold, censored, regional)


def resample(fit: PeakFit, rng: np.random.Generator, count: int) -> Resamples:
    """Records drawn from the fitted curve under the same thresholds, and refitted without repeating the test."""
    thresholds, curve = _logs(fit.record.threshold), fit.curve
    logs = curve.sample_logs(rng, (len(thresholds), count))
    unseen = logs < thresholds[:, None]
    logs[unseen] = np.nan
    usable = np.sum(~unseen, axis=0) >= _FEWEST_RESAMPLED
    logs, unseen, distinct = logs[:, usable], unseen[:, usable], np.unique(thresholds[np.isfinite(thresholds)])
    counts = np.array([unseen[thresholds == each].sum(axis=0) for each in distinct]).reshape(-1, logs.shape[1])
    sample = Sample.of(logs, np.array([np.full_like(distinct, -np.inf), distinct]), counts)
    moments = expected_moments(sample, _RESAMPLE_TOLERANCE)
    if fit.regional:
        drawn = rng.normal(curve.skew, np.sqrt(fit.regional.error), logs.shape[1])
        skews = weighted_skew(moments[2], int(fit.record.observed.sum()), drawn, fit.regional.error)
        moments = expected_moments(sample, _RESAMPLE_TOLERANCE, skews)
    settled = np.isfinite(moments).all(axis=0)
    return Resamples(logs[:, settled], moments[:, settled])
