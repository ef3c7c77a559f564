"""An entry of the study's `fits:`: ranks the families, tests them, and gives the chosen one's results."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.evaluation.fit_bulletin import BULLETIN, fit_by_bulletin
from searoom.evaluation.fit_values import Values, quantity_in, select_values
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.studies import ColumnFit, FittedDistribution, ReturnRate
from searoom.stats.bootstrap import Assessment, assess
from searoom.stats.counts import dispersion_test
from searoom.stats.distributions import UNBOUNDED
from searoom.stats.fitting import LIKELIHOOD, Fit, check_sample, fit
from searoom.stats.goodness import TESTS
from searoom.stats.parameters import COUNTING, DIMENSIONED, title
from searoom.study.fits import FitSettings

_CONTINUOUS = ("normal", "lognormal", "gamma", "weibull", "gumbel", "gev", "exponential", "rayleigh")
_OVER_THRESHOLD = ("generalized-pareto", "exponential")
_LARGEST_EVIDENT_COUNT = 1000
_FEW_VALUES = 20
_FARTHEST_EXTRAPOLATION = 3
_MOST_POINTS = 400


@dataclass
class _Ranking:
    """Best first. Only the first is sure to be assessed."""

    fits: list[Fit]
    assessments: list[Assessment]
    unfitted: dict[str, str] = field(default_factory=dict)


def evaluate_fit(settings: FitSettings, inputs: Inputs) -> Outcome:
    values = select_values(settings, inputs)
    outcome = Outcome(assumptions=values.assumptions, warnings=values.warnings)
    if values.peaks is not None and not settings.against_bulletin:
        settings = settings.model_copy(update={"method": BULLETIN, "distribution": ["log-pearson3"]})
    elif settings.needs_bulletin:
        raise InputError("Bulletin 17C fits the `flow` of a source of the kind `peak-flows`", setting="source")
    fitter = _Fitter(settings, values, inputs, outcome)
    if settings.method == BULLETIN:
        fitted, assessed = fit_by_bulletin(settings, values, inputs, outcome.notes)
        ranking = _Ranking([fitted], [assessed])
    else:
        ranking = fitter.rank(values.all)
    best, assessment = ranking.fits[0], ranking.assessments[0]
    if settings.threshold is not None:
        values.account.append(("Above the threshold", len(best.values)))
    outcome.results = _results(best, assessment, values.unit)
    outcome.tables["families"] = pd.DataFrame(map(fitter.family_row, ranking.fits, ranking.assessments))
    _add_return_levels(settings, best, assessment, len(values.all), values.unit, outcome)
    _add_cautions(settings, ranking, outcome)
    _add_plots(ranking, outcome)
    rejected = outcome.tables["families"]["rejected"]
    summary = {"distribution": best.family, "method": settings.method, "any_family_fits": not rejected.all()}
    about = values.label, values.unit, values.account
    outcome.keep(
        ColumnFit(*about, best.family, list(best.parameters), ranking.unfitted, fitter.entry(ranking), summary)
    )
    _add_groups(fitter, values, outcome)
    return outcome


class _Fitter:
    def __init__(self, settings: FitSettings, values: Values, inputs: Inputs, outcome: Outcome) -> None:
        self.settings, self.inputs = settings, inputs

        def bound(text: str | None, default: float, setting: str) -> float:
            return default if text is None else quantity_in(text, values.unit, setting)

        self.threshold = bound(settings.threshold, -math.inf, "threshold")
        self.window = (
            bound(settings.truncate[0], -math.inf, "truncate"),
            bound(settings.truncate[1], math.inf, "truncate"),
        )
        ends = settings.support or (None, None)
        self.support = bound(ends[0], 0.0, "support"), bound(ends[1], 1.0, "support")
        for name, (low, high) in (("truncate", self.window), ("support", self.support)):
            if low >= high:
                raise InputError("the low end must be below the high end", setting=name)
        self.families = list(dict.fromkeys(settings.distribution or self._default_families(values, outcome)))
        if "beta" in self.families and settings.support is None and values.unit != "1":
            raise InputError(f"a beta distribution of values in {values.unit} needs `support`", setting="distribution")

    def _default_families(self, values: Values, outcome: Outcome) -> tuple[str, ...]:
        if self.settings.threshold is not None:
            return _OVER_THRESHOLD
        x = values.all
        evident = values.unit == "1" and ((x >= 0) & (x <= _LARGEST_EVIDENT_COUNT) & (x % 1 == 0)).all()
        if not evident and self.settings.take != "count":
            return _CONTINUOUS
        outcome.assumptions.append("The values are whole numbers without a unit, and are taken to be counts.")
        return COUNTING

    def rank(self, x: np.ndarray, group: str | None = None) -> _Ranking:
        settings, x = self.settings, x[x > self.threshold]
        counts, fits, unfitted = self.families[0] in COUNTING, [], {}
        try:
            check_sample(x, counts=counts, window=self.window)
        except InputError as error:
            raise InputError(error.message, setting="column") from None
        # Only counts above the threshold are kept, so the threshold itself is outside their range.
        lowest = np.floor(self.threshold) + 1 if counts else self.threshold
        options: dict[str, Any] = {
            "truncate": (max(self.window[0], lowest), self.window[1]),
            "threshold": self.threshold if math.isfinite(self.threshold) else 0.0,
            "support": self.support,
            "max_components": settings.max_components,
        }
        for family in self.families:
            try:
                fits.append(fit(x, family, settings.method, **options))
            except InputError as error:
                unfitted[family] = error.message
        if not fits or (unfitted and settings.distribution and group is None):
            raise InputError(next(iter(unfitted.values())), setting="distribution")
        # A mixture of one component is the normal, and must not displace it by a rounding error.
        fits.sort(key=lambda one: getattr(one, settings.rank_by) + 1e-3 * (one.family == "normal-mixture"))
        assessed = fits if group is None else fits[:1]
        streams = (self.inputs.rng(f"{group}/{one.family}") for one in assessed)
        return _Ranking(
            fits, [assess(*pair, settings.bootstrap) for pair in zip(assessed, streams, strict=True)], unfitted
        )

    def rejected(self, fitted: Fit, assessment: Assessment) -> bool:
        test = assessment.tests.get("anderson_darling")
        return fitted.log_likelihood == -math.inf or (test is not None and test.p_value < self.settings.significance)

    def entry(self, ranking: _Ranking) -> FittedDistribution:
        best = ranking.fits[0]
        return FittedDistribution(best.distribution.stored(), self.rejected(best, ranking.assessments[0]))

    def family_row(self, fitted: Fit, assessment: Assessment) -> dict[str, Any]:
        row: dict[str, Any] = {
            "distribution": fitted.family,
            "parameters": ", ".join(f"{name} {value:.5g}" for name, value in fitted.parameters.items()),
            "log_likelihood": fitted.log_likelihood,
            "aic": fitted.aic,
            "bic": fitted.bic,
        }
        for name in TESTS:
            test = assessment.tests.get(name)
            row |= {name: test.statistic if test else math.nan, f"{name}_p": test.p_value if test else math.nan}
        chi_square = assessment.tests.get("chi_square")
        row["chi_square_freedom"] = chi_square.degrees_of_freedom if chi_square else math.nan
        return row | {"rejected": self.rejected(fitted, assessment)}


def _results(best: Fit, assessment: Assessment, unit: str) -> dict[str, Result]:
    results = {"sample_size": Result(len(best.values), "1", "Values fitted")}
    for name, value in best.parameters.items():
        own_unit = unit if name.rstrip("0123456789").removesuffix("_") in DIMENSIONED else "1"
        label = name.replace("_", " ").capitalize().replace("sd", "SD").replace("Sd", "SD")
        results[name] = Result(value, own_unit, label, assessment.intervals[name], assessment.standard_errors[name])
    figures = {
        "fitted_mean": Result(best.distribution.mean, unit, "Mean of the distribution", headline=True),
        "fitted_sd": Result(best.distribution.sd, unit, "Its standard deviation", headline=True),
        "aic": Result(best.aic, "1", "AIC"),
        "bic": Result(best.bic, "1", "BIC"),
    }
    figures |= {
        f"{name}_p": Result(test.p_value, "1", f"{TESTS[name]} p-value") for name, test in assessment.tests.items()
    }
    if best.family in COUNTING and best.estimator.window == UNBOUNDED:
        figures["dispersion_p"] = Result(dispersion_test(best.values).p_value, "1", "Dispersion test p-value")
    return results | {name: result for name, result in figures.items() if math.isfinite(result.value)}


def _levels(best: Fit, assessment: Assessment, periods: np.ndarray, per_year: float) -> np.ndarray:
    """Rows of return levels and their limits. The empirical distribution says nothing beyond its record."""
    chances = 1 / (periods * per_year)
    levels = np.vstack([best.distribution.isf(chances), assessment.level_intervals(chances)])
    return np.where((best.family == "empirical") & (chances < 1 / len(best.values)), np.nan, levels)


def _level_name(period: float) -> str:
    return f"return_level_{period:.10g}_yr".replace(".", "_")


def _add_return_levels(
    settings: FitSettings, best: Fit, assessment: Assessment, selected: int, unit: str, outcome: Outcome
) -> None:
    """`selected` is the number of values before any threshold."""
    if not settings.return_periods:
        return
    n, periods = len(best.values), np.array(sorted(set(settings.return_periods)))
    years = settings.record_length or selected
    if periods[0] * n / years <= 1:
        raise InputError(
            f"must be longer than the mean time between values, {years / n:.3g} yr", setting="return_periods"
        )
    if settings.record_length is None:
        outcome.assumptions.append("Each value is one year's maximum: the T-year level is exceeded with chance 1/T.")
    else:
        outcome.assumptions.append(
            f"The values are separate events, at a rate of {n / years:.4g} a year taken as exact."
        )
    if periods[-1] > _FARTHEST_EXTRAPOLATION * years and best.family != "empirical":
        outcome.warnings.append(
            f"The {periods[-1]:,g}-year level lies far beyond the {years:,.4g} years of record. It rests on the choice "
            "of family, which its interval does not allow for."
        )
    levels = _levels(best, assessment, periods, n / years)
    for period, (level, lower, upper) in zip(periods, levels.T.tolist(), strict=True):
        if math.isnan(level):
            outcome.not_assessed[_level_name(period)] = why = f"The {period:,g}-year level lies beyond the record."
            outcome.warnings.append(f"{why} The empirical distribution cannot give it.")
        else:
            label, interval = f"{period:,g}-year return level", (lower, upper)
            outcome.results[_level_name(period)] = Result(level, unit, label, interval, headline=period in periods[-2:])
    columns = [units.column_name(name, unit) for name in ("level", "lower", "upper")]
    outcome.tables["return_levels"] = pd.DataFrame(
        {"return_period_yr": periods} | dict(zip(columns, levels, strict=True))
    )
    curve = np.geomspace(1.05 * years / n, max(periods[-1], years * (n + 1) / n), 50)
    outcome.working["return_curve"] = pd.DataFrame(
        {"period": curve}
        | dict(zip(("level", "lower", "upper"), _levels(best, assessment, curve, n / years), strict=True))
    )
    outcome.keep(ReturnRate(n / years))


def _add_cautions(settings: FitSettings, ranking: _Ranking, outcome: Outcome) -> None:
    best, table = ranking.fits[0], outcome.tables["families"]
    name, level = title(best.family), f"the {100 * settings.significance:g} % level"
    outcome.assumptions.append("The values are independent draws from one distribution that does not change with time.")
    if table["rejected"].all():
        tried = f"the {name} distribution" if len(table) == 1 else f"all {len(table)} that were tried"
        outcome.warnings.append(
            f"No family fits: the tests reject {tried} at {level}. Treat the fit's figures with caution, above all in "
            "the tails; consider groups, a normal mixture or the empirical distribution."
        )
    elif table["rejected"].iloc[0]:
        others = ", ".join(map(title, table.loc[~table["rejected"], "distribution"]))
        outcome.warnings.append(
            f"The {name} distribution ranks first but is rejected at {level}. Not rejected: {others}."
        )
    if best.log_likelihood == -math.inf:
        outcome.warnings.append(
            f"The {name} distribution from {settings.method} makes some observed values impossible."
        )
    if best.at_limit:
        outcome.warnings.append(
            f"The likelihood of the {name} distribution has no maximum: its {best.at_limit} ran to the end of its "
            "range, and its intervals do not hold. Try l-moments, or another family."
        )
    if len(best.values) < _FEW_VALUES:
        outcome.warnings.append(
            f"With only {len(best.values)} values, the tests can hardly tell one family from another."
        )
    if best.family == "poisson" and (p := outcome.results.get("dispersion_p")) and p.value < settings.significance:
        outcome.warnings.append("The counts scatter more than a Poisson distribution allows; try negative-binomial.")
    if settings.method != LIKELIHOOD and len(table) > 1:
        outcome.assumptions.append(f"AIC and BIC use the likelihood at the estimates from {settings.method}.")
    if ranking.assessments[0].rounding_step:
        outcome.assumptions.append("The values are rounded; the tests spread ties over the range that rounds to them.")


def _add_plots(ranking: _Ranking, outcome: Outcome) -> None:
    best = ranking.fits[0]
    x, n, counts = best.values, len(best.values), best.family in COUNTING
    # Every extreme value is kept, and the middle thinned.
    ends = np.geomspace(1, n, _MOST_POINTS // 4).astype(int) - 1
    ranks = np.unique([*ends, *(n - 1 - ends), *np.linspace(0, n - 1, min(n, _MOST_POINTS)).astype(int)])
    # The plotting positions of Cunnane (1978).
    chances = (ranks + 0.6) / (n + 0.2)
    outcome.working["quantiles"] = pd.DataFrame(
        {"chance": chances, "observed": x[ranks], "fitted": best.distribution.ppf(chances)}
    )
    bins = int(np.clip(2 * n ** (1 / 3) + 2, 6, 50))
    step = 1.0 if counts else ranking.assessments[0].rounding_step
    if step:
        width = step * math.ceil((np.ptp(x) / step + 1) / (30 if counts else bins))
        edges = x[0] - step / 2 + width * np.arange(math.floor((np.ptp(x) + step / 2) / width) + 2)
    else:
        edges = np.linspace(x[0], x[-1], bins + 1)
    density = np.histogram(x, edges, density=True)[0]
    outcome.working["histogram"] = pd.DataFrame({"left": edges[:-1], "right": edges[1:], "density": density})
    grid = np.linspace(edges[0] - np.ptp(edges) / 15, edges[-1] + np.ptp(edges) / 15, 300)
    grid = np.unique(np.maximum(np.round(grid), 0)) if counts else grid
    curves = {one.family: one.distribution.pdf(grid) for one in ranking.fits[:3] if one.family != "empirical"}
    outcome.working["densities"] = pd.DataFrame({"x": grid} | curves)


def _add_groups(fitter: _Fitter, values: Values, outcome: Outcome) -> None:
    entries, skipped, rows, summary = {}, {}, [], {}
    settings = fitter.settings
    for name, x in values.groups.items():
        try:
            ranking = fitter.rank(x, name)
            best, assessment, own = ranking.fits[0], ranking.assessments[0], Outcome()
            own.results = _results(best, assessment, values.unit)
            _add_return_levels(settings, best, assessment, len(x), values.unit, own)
        except InputError as error:
            skipped[name] = f"The group '{name}' was not fitted: {error.message}."
            continue
        entries[name] = fitter.entry(ranking)
        shown = {key: one for key, one in own.results.items() if key.startswith(("sample_size", "fitted_", "return_"))}
        figures = {units.column_name(key, one.unit): one.value for key, one in shown.items()}
        rows.append({"group": name} | figures | fitter.family_row(best, assessment))
        kept = {key: {"value": one.value, "unit": one.unit} for key, one in own.results.items()}
        summary[name] = {"distribution": best.family, "results": kept}
    fit = outcome.read(ColumnFit)
    fit.groups, fit.skipped_groups = entries, skipped
    outcome.warnings += list(skipped.values())[:5]
    outcome.warnings += [f"{len(skipped)} groups in all were not fitted."] * (len(skipped) > 5)
    if rejected := [name for name, entry in entries.items() if entry.rejected]:
        outcome.warnings.append(f"The best-ranked family is rejected in these groups: {', '.join(rejected)}.")
    if rows:
        outcome.tables["groups"] = pd.DataFrame(rows)
        fit.summary["groups"] = summary
