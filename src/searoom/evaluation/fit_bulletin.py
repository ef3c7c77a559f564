"""An entry of `fits:` whose values are annual peaks: Bulletin 17C's curve, with the usual tests and intervals."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.arrays import Array
from searoom.evaluation.fit_values import Values
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.peak_fit import fit_record
from searoom.evaluation.peak_record import as_record, record_by_year
from searoom.models.floods.bulletin17c import PeakFit, Resamples, resample
from searoom.models.floods.frequency import flow_exceeded
from searoom.stats import goodness
from searoom.stats.bootstrap import Assessment, p_values_of, percentile_interval
from searoom.stats.distributions import Distribution, parametric
from searoom.stats.fitting import Estimator, Fit
from searoom.stats.pearson3 import chance_below
from searoom.study.fits import FitSettings
from searoom.study.peaks import PeakRecord

BULLETIN, _FAMILY = "bulletin-17c", "log-pearson3"


def _parameters(moments: Array) -> dict[str, Array]:
    mean, sd, skew = moments
    return {"geometric_mean": 10**mean, "log10_sd": sd, "skew": skew}


def _log_likelihood(fit: PeakFit, distribution: Distribution) -> float:
    record = fit.record
    low, high = record.low[~record.exact], record.high[~record.exact]
    within = np.where(low > 0, distribution.sf(low), 1.0) - np.where(np.isfinite(high), distribution.sf(high), 0.0)
    with np.errstate(divide="ignore"):
        return float(distribution.logpdf(record.low[record.exact]).sum() + np.log(within).sum())


def _statistics(logs: Array, low_threshold: float, moments: Array) -> Array:
    """Of the gauged years, a column for each record. Low floods are NaN, and are spread evenly under the threshold."""
    mean, sd, skew = moments
    logs = np.sort(np.nan_to_num(logs, nan=-np.inf), axis=0)
    censored = np.isinf(logs)
    ranks = chance_below((np.where(censored, np.log10(low_threshold or 1.0), logs) - mean) / sd, skew)
    spread = (np.arange(len(logs))[:, None] + 0.5) / np.maximum(censored.sum(axis=0), 1)
    return goodness.continuous_statistics(np.where(censored, ranks * spread, ranks).T, goodness.class_count(len(logs)))


def _assessment(fit: PeakFit, resamples: Resamples) -> Assessment:
    record, curve = fit.record, fit.curve
    tested = record.gauged & (record.exact | (record.high == fit.low_threshold))
    seen, count = np.log10(np.where(record.exact, record.low, np.nan)[tested, None]), int(tested.sum())
    observed = _statistics(seen, fit.low_threshold, np.array([[curve.mean], [curve.sd], [curve.skew]]))[:, 0]
    drawn = _statistics(resamples.logs[tested], fit.low_threshold, resamples.moments)
    draws = _parameters(resamples.moments)

    def level_intervals(chances: ArrayLike) -> Array:
        flows = flow_exceeded(np.asarray(chances)[:, None], *resamples.moments)
        return np.array([percentile_interval(row) for row in flows]).T

    return Assessment(
        p_values_of(observed, drawn, count, goodness.class_count(count) - 1 - len(draws)),
        {name: percentile_interval(each) for name, each in draws.items()},
        {name: float(np.std(each, ddof=1)) for name, each in draws.items()},
        level_intervals,
    )


def fit_by_bulletin(settings: FitSettings, values: Values, inputs: Inputs, notes: Notes) -> tuple[Fit, Assessment]:
    """`values` are narrowed to the gauged years that the fit uses."""
    assert values.peaks is not None
    stated = settings.record or PeakRecord.model_validate({})
    filtered = set(inputs.dataset(settings.source).main["water_year"]) - set(values.peaks["water_year"])
    by_year = record_by_year(values.peaks, filtered, stated, notes)
    fit = fit_record(by_year, stated, notes, setting="column").fit
    gauged = np.sort(as_record(by_year[by_year["gauged"]]).plotted_flows())
    if len(gauged) < len(values.all):
        values.account.append(("Of the systematic record", len(gauged)))
    if ungauged := len(by_year) - len(gauged):
        values.account.append(("Ungauged years that the fit also uses", ungauged))
    values.all = gauged
    moments = np.array([fit.curve.mean, fit.curve.sd, fit.curve.skew])
    parameters = {name: float(value) for name, value in _parameters(moments).items()}
    distribution = parametric(_FAMILY, parameters)
    likelihood = _log_likelihood(fit, distribution)
    fitted = Fit(Estimator(_FAMILY, BULLETIN), distribution, parameters, gauged, likelihood, len(parameters))
    return fitted, _assessment(fit, resample(fit, inputs.rng("peaks"), settings.bootstrap))
