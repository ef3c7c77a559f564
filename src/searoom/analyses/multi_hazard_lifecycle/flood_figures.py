"""The figures of flood frequency and scour."""

from matplotlib.figure import Figure

from searoom.analyses.multi_hazard_lifecycle.flood_details import FloodCharts, GaugeFit
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import GREY, INK, ORANGE, PALETTE, RED, legend_below, new_figure
from searoom.report.page import Page
from searoom.subjects.bridges.figures import draw_exceedance, label_within_decades

_PERIOD = "Return period (years)"
_LONGEST_DRAWN = 2000


def frequency(flow_factor: float, outcome: Outcome, page: Page) -> Figure:
    curve, peaks, fit = outcome.tables["all_floods"], outcome.tables["peaks"], outcome.read(GaugeFit)
    peaks = peaks[peaks["flow_m3_per_s"] > 0]
    longest = max(_LONGEST_DRAWN / 2, *outcome.tables["floods"]["return_period_yr"], *1.1 * peaks["return_period_yr"])
    # The curve means nothing under the low-flood threshold.
    curve = curve[
        curve["return_period_yr"].between(1.005, longest) & (curve["flow_m3_per_s"] >= flow_factor * fit.low_threshold)
    ]
    figure, axes = new_figure(height=3.1)
    (flow, low, high), label = page.axis(
        curve[["flow_m3_per_s", "flow_p5_m3_per_s", "flow_p95_m3_per_s"]].T, "m3/s", "Peak discharge"
    )
    axes.plot(curve["return_period_yr"], flow, label="Log-Pearson III")
    axes.fill_between(curve["return_period_yr"], low, high, alpha=0.2, linewidth=0, label="5 % to 95 % limits")
    sorts = (
        (~peaks["outlier"] & ~peaks["historic"], "o", INK, "Gauged peak"),
        (~peaks["outlier"] & peaks["historic"], "^", ORANGE, "Historic flood"),
        (peaks["outlier"], "x", RED, "Low flood" if fit.low_threshold else "Outlier"),
    )
    for chosen, marker, colour, name in (sort for sort in sorts if sort[0].any()):
        periods = peaks["return_period_yr"][chosen]
        flows, least, most = page.axis(peaks[chosen][["flow_m3_per_s", "least_m3_per_s", "most_m3_per_s"]].T, "m3/s")[0]
        axes.plot(periods, flows, marker, color=colour, markersize=3.5, label=name)
        axes.vlines(periods[least > 0], least[least > 0], most[least > 0], color=colour, linewidth=0.8)
    if fit.low_threshold:
        threshold = float(page.axis(fit.low_threshold, "m3/s")[0])
        axes.axhline(threshold, color=GREY, linestyle=":", linewidth=1, label="Low-flood threshold")
    axes.set(xscale="log", yscale="log", xlabel=_PERIOD, ylabel=label)
    label_within_decades(axes.xaxis, axes.yaxis)
    legend_below(figure)
    return figure


def scour(embedment: float, outcome: Outcome, page: Page) -> Figure:
    floods = outcome.tables["floods"]
    curve = outcome.tables.get("all_floods", floods)
    curve = curve[curve["return_period_yr"] <= max(_LONGEST_DRAWN, floods["return_period_yr"].max())]
    figure, (depth, spread, recovery) = new_figure(1, 3, height=3.0)
    (mean, label), tip = page.axis(curve["scour_m"], "m", "Scour"), float(page.axis(embedment, "m")[0])
    depth.plot(curve["return_period_yr"], mean, color=INK, label="Scour depth")
    depth.axhline(tip, color=RED, linestyle="--", label="Tip of the foundation")
    spread.axvline(tip, color=RED, linestyle="--")
    charts = outcome.read(FloodCharts)
    for index, row in enumerate(floods[:8].itertuples()):
        colour = PALETTE[index]
        depth.plot(row.return_period_yr, page.axis(row.scour_m, "m")[0], "o", color=colour)
        values = page.axis(charts.scour_percentiles[index], "m")[0]
        draw_exceedance(spread, values, f"{row.return_period_yr:g}-year flood", color=colour)
        recovery.plot(charts.days, charts.functionality[index], color=colour)
    depth.set(xscale="log", xlabel=_PERIOD, ylabel=label, ylim=(1.1 * max(tip, mean.max()), 0))
    spread.set(xlabel=label, ylabel="Chance of exceeding it")
    recovery.set(xlabel="Time since the flood (days)", ylabel="Mean functionality")
    legend_below(figure)
    return figure
