"""A fit's chapter: the families ranked and tested, the chosen one's parameters and plots, and its return levels."""

import numpy as np
from matplotlib.figure import Figure

from searoom.evaluation.outcome import Outcome, Result
from searoom.evaluation.studies import ColumnFit, ReturnRate
from searoom.report.figures import BLUE, GREEN, GREY, INK, LIGHT, ORANGE, SKY, legend_below, new_figure
from searoom.report.page import Page
from searoom.stats.parameters import COUNTING, title
from searoom.study.fits import FitSettings
from searoom.units import column_name

_METHODS = {"maximum-likelihood": "maximum likelihood", "moments": "the method of moments", "l-moments": "L-moments"}
_METHODS |= {"bulletin-17c": "the expected moments of Bulletin 17C"}


def section(settings: FitSettings, outcome: Outcome, page: Page) -> None:
    fit = outcome.read(ColumnFit)
    family = fit.family
    page.finding(_finding(settings, outcome, page))
    page.text(
        f"The values are from the column '{settings.column}' of the source '{settings.source}'. {_limits(settings)}"
    )
    if len(fit.account) > 1:
        page.rows(["Step", "Number"], fit.account, "From the source's rows to the values fitted.")
    if family != "empirical":
        _families(settings, outcome, page)
        page.heading(f"The {title(family)} distribution")
        note = "These are the parameters before truncation." if "range" in fit.whole.stored else ""
        note += " A shape above 0 means a heavy upper tail." * (family in ("gev", "generalized-pareto"))
        if dispersion := outcome.results.get("dispersion_p"):
            note += f" The test for more scatter than a Poisson's has p = {page.number(dispersion.value, 2)}."
        rows = [_estimate_row(outcome.results[name], page) for name in fit.parameters]
        caption = f"Parameters, by {_METHODS[fit.summary['method']]}."
        page.rows(["Parameter", "Estimate", "95 % interval"], rows, caption, note=note.strip())
    page.figure(
        _density_and_quantiles(outcome, page), "The values against the fit. Points on the line mean a good fit."
    )
    if "return_curve" in outcome.working:
        page.heading("Return levels")
        levels = [result for name, result in outcome.results.items() if name.startswith("return_level")]
        if levels:
            page.rows(
                ["Level", "Estimate", "95 % interval"], [_estimate_row(one, page) for one in levels], "Return levels."
            )
        page.figure(_return_plot(outcome, page), "The level exceeded once, on average, in each period.")
    if "groups" in outcome.tables:
        _groups(settings, outcome, page)
    page.heading("Assumptions")


def _limits(settings: FitSettings) -> str:
    low, high = settings.truncate
    sentences = [f"Only those above {settings.threshold} are fitted."] * (settings.threshold is not None)
    sentences += [f"The distribution is truncated below {low}."] * (low is not None)
    return " ".join(sentences + [f"The distribution is truncated above {high}."] * (high is not None))


def _finding(settings: FitSettings, outcome: Outcome, page: Page) -> str:
    fit, table = outcome.read(ColumnFit), outcome.tables["families"]
    name = title(fit.family)
    values = f"the {page.number(outcome.results['sample_size'].value)} values of '{fit.label}'"
    if name == "empirical":
        return f"No family is assumed: the distribution is that of {values} themselves."
    test = f"Anderson-Darling p = {page.number(outcome.results['anderson_darling_p'].value, 2)}"
    ranked = f"ranks first of {len(table)} by {settings.rank_by.upper()}"
    if table["rejected"].all():
        nearest = f"{ranked}, but is" if len(table) > 1 else "is"
        return f"No family that was tried fits {values}. The {name} distribution {nearest} rejected ({test})."
    verdict = "but the test rejects it" if table["rejected"].iloc[0] else "and the test does not reject it"
    return f"For {values}, the {name} distribution {ranked if len(table) > 1 else 'was fitted'}, {verdict} ({test})."


def _estimate_row(result: Result, page: Page) -> list[str | None]:
    values, label = page.axis([result.value, *(result.interval or (np.nan, np.nan))], result.unit, result.label)
    value, low, high = values.tolist()
    # Enough digits to tell the limits apart.
    digits = next((n for n in range(3, 8) if abs(high - low) > 3 * abs(value) * 10.0 ** (1 - n)), 3)
    interval = f"{page.number(low, digits)} to {page.number(high, digits)}" if result.interval else None
    return [label, page.number(value, digits), interval]


def _families(settings: FitSettings, outcome: Outcome, page: Page) -> None:
    table = outcome.tables["families"]
    gaps = {name: (table[name] - table[name].min()).round(1) for name in ("aic", "bic")}
    shown = table.assign(distribution=table["distribution"].map(title), **gaps)
    columns = {"distribution": "Family", "aic": "ΔAIC", "bic": "ΔBIC", "kolmogorov_smirnov": "K-S D"}
    columns |= {"kolmogorov_smirnov_p": "p", "anderson_darling": "A-D A²", "anderson_darling_p": "p"}
    columns |= {"chi_square": "χ²", "chi_square_p": "p", "rejected": "Rejected"}
    note = (
        "Δ is the excess over the best; within about 2, families are equally good. The p-values of the "
        f"Kolmogorov-Smirnov, Anderson-Darling and chi-square tests come from {settings.bootstrap:,} refitted "
        f"resamples, so none is below {page.number(1 / (settings.bootstrap + 1), 2)}. A family is rejected when its "
        f"Anderson-Darling p is below {settings.significance:g}, or it makes an observed value impossible."
    )
    page.table(shown, f"The families, ranked by {settings.rank_by.upper()}.", columns, digits=2, note=note)
    page.bullets(f"Not fitted: {why}." for why in outcome.read(ColumnFit).unfitted.values())


def _density_and_quantiles(outcome: Outcome, page: Page) -> Figure:
    fit, bars, curves = outcome.read(ColumnFit), outcome.working["histogram"], outcome.working["densities"]
    factor, label = page.axis(1.0, fit.unit, fit.label)
    counts = fit.family in COUNTING
    figure, (left, right) = new_figure(1, 2, height=3.1, width_ratios=(1.35, 1))
    heights, widths = bars["density"] / factor, factor * (bars["right"] - bars["left"])
    left.bar(factor * bars["left"], heights, widths, align="edge", color=LIGHT, edgecolor="white", label="Observed")
    for family, colour, style in zip(curves.columns[1:], (BLUE, ORANGE, GREEN), ("-", "--", ":"), strict=False):
        marker = "o" if counts and len(curves) < 45 else ""
        left.plot(
            factor * curves["x"], curves[family] / factor, style, marker=marker, ms=3, color=colour, label=title(family)
        )
    per = page.axis(1.0, fit.unit, "")[1].strip(" ()")
    left.set(xlabel=label, ylabel="Probability" if counts else f"Density (per {per})" if per else "Density")
    left.set_ylim(0, min(left.get_ylim()[1], 2 * heights.max()))
    points = outcome.working["quantiles"]
    ends = factor * np.array([points[["observed", "fitted"]].min().min(), points[["observed", "fitted"]].max().max()])
    right.plot(ends, ends, color=GREY, linewidth=1)
    right.plot(factor * points["fitted"], factor * points["observed"], "o", color=BLUE, markersize=3)
    right.set_xlabel(page.axis(1.0, fit.unit, "Fitted quantile")[1])
    right.set_ylabel(page.axis(1.0, fit.unit, "Observed")[1])
    for axes in (left, right):
        axes.locator_params(axis="x", nbins=5)
    legend_below(figure)
    return figure


def _return_plot(outcome: Outcome, page: Page) -> Figure:
    fit, curve, points = outcome.read(ColumnFit), outcome.working["return_curve"], outcome.working["quantiles"]
    factor, label = page.axis(1.0, fit.unit, fit.label)
    figure, axes = new_figure()
    axes.fill_between(
        curve["period"],
        factor * curve["lower"],
        factor * curve["upper"],
        color=SKY,
        alpha=0.35,
        linewidth=0,
        label="95 % interval",
    )
    axes.plot(curve["period"], factor * curve["level"], color=BLUE, label="Fitted")
    periods = 1 / ((1 - points["chance"]) * outcome.read(ReturnRate).values_per_year)
    axes.plot(periods, factor * points["observed"], "o", color=INK, markersize=3, label="Observed")
    axes.set(xscale="log", xlabel="Return period (years)", ylabel=label)
    legend_below(figure)
    return figure


def _groups(settings: FitSettings, outcome: Outcome, page: Page) -> None:
    page.heading(f"By {settings.group_by}")
    table, unit = outcome.tables["groups"], outcome.read(ColumnFit).unit
    columns = {"group": "Group", "sample_size": "Values", "distribution": "Family"}
    wanted = {"fitted_mean": "Mean", "fitted_sd": "SD"}
    wanted |= {name: one.label for name, one in outcome.results.items() if one.headline and name.startswith("return_")}
    columns |= {column_name(name, unit): label for name, label in wanted.items() if column_name(name, unit) in table}
    columns |= {"anderson_darling_p": "A-D p", "rejected": "Rejected"}
    shown = table.assign(distribution=table["distribution"].map(title))
    page.table(shown, "The best-ranked family of each group.", columns, None, note="groups.csv has their parameters.")
