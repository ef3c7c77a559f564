"""The figures of a whale-entanglement section. The index is drawn in percent of one year's gear."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.stats import gaussian_kde

from searoom.analyses.whale_entanglement.details import JointDensity, Regions, YearlyCases
from searoom.analyses.whale_entanglement.settings import Settings
from searoom.arrays import Array
from searoom.evaluation.outcome import Outcome
from searoom.models.debris.lost_gear import plateau, stock
from searoom.report.figures import BLUE, GREY, INK, LIGHT, ORANGE, PALETTE, legend_below, new_figure, short
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page
from searoom.stats.distributions import distribution

INDEX = "Index (% of a year's gear)"
_MAX_PANELS = 4


def regional_map(outcome: Outcome, page: Page) -> Figure | None:
    places = {name: about.position for name, about in outcome.read(Regions).by_name.items() if about.position}
    if not places:
        return None
    lon, lat = np.array(list(places.values())).T
    added = np.array([outcome.results[f"yearly_index.{name}"].value for name in places])
    chart = Map(
        extent_around(lon, lat, 0.3, 1.2e6 if page.shoreline is True else 5e4),
        page.units,
        shoreline=page.shoreline,
        height=3.0,
    )
    chart.points(lon, lat, s=30 + 450 * added / (added.max() or 1), color=ORANGE, edgecolors=INK, alpha=0.85)
    chart.points([], [], "Area: the index added in the last period", s=70, color=ORANGE, edgecolors=INK)
    for name, x, y, value in zip(places, lon, lat, added, strict=True):
        chart.label(x, y, f"{short(name, 24)}: {page.number(100 * value)} %", (0, 14), ha="center")
    return chart.finish()


def by_period(table: pd.DataFrame) -> Figure:
    regions = list(table.groupby("region", sort=False))[:_MAX_PANELS]
    widths = [min(max(rows["period"].nunique(), 2), 8) for _, rows in regions]
    figure, grid = new_figure(1, len(regions), height=3.0, squeeze=False, sharey=True, width_ratios=widths)
    colours = {gear: PALETTE[index % len(PALETTE)] for index, gear in enumerate(table["gear"].unique())}
    for axes, (region, rows) in zip(grid[0], regions, strict=True):
        periods, below = rows["period"].unique(), 0.0
        for gear, own in rows.groupby("gear", sort=False):
            values = 100 * own["added"].to_numpy()
            axes.bar(range(len(periods)), values, 0.7, bottom=below, color=colours[gear], label=gear)
            below = below + values
        step = -(-len(periods) * len(regions) // 10)
        axes.set(
            xticks=range(0, len(periods), step),
            xticklabels=periods[::step],
            title=short(region, 24),
            xlim=(-0.9, len(periods) - 0.1),
        )
        axes.grid(axis="x", visible=False)
    grid[0, 0].set_ylabel("Added in the period (% of its gear)")
    legend_below(figure)
    return figure


def triangles(last: pd.DataFrame) -> Figure:
    """For three gears. The index is linear in the usage and in the weights, so each triangle is a plane."""
    figure, grid = new_figure(1, 3, height=2.7, width_ratios=[1, 1, 0.95])
    common = (100 * last["presence"] * last["overlap"]).to_numpy()
    loss, usage, weight = (last[name].to_numpy() for name in ("loss", "usage", "weight"))
    corners = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
    for axes, title, values, given in (
        (grid[0], "Usage", common * loss * weight, usage),
        (grid[1], "Weights", common * loss * usage, weight),
    ):
        axes.fill(*corners.T, facecolor="#f4f6f8", edgecolor=GREY)
        if np.ptp(values):
            axes.clabel(axes.tricontour(*corners.T, values, 4, colors=BLUE, linewidths=0.9), fmt="%g", fontsize=7)
        axes.plot(*(given @ corners), "o", color=ORANGE, label="As given")
        for (x, y), gear, value, side in zip(corners, last["gear"], values, ("left", "right", "center"), strict=True):
            axes.text(
                x,
                y + (0.03 if y else -0.04),
                f"{short(gear, 14)}\n{value:.2g} %",
                ha=side,
                va="bottom" if y else "top",
                size=7.5,
            )
        axes.set(title=title, aspect="equal", xlim=(-0.05, 1.05), ylim=(-0.25, 1.12))
        axes.axis("off")
    losses, parts = np.array([0.0, 1.0]), common * usage * weight
    for index, gear in enumerate(last["gear"]):
        grid[2].plot(losses, parts @ loss + parts[index] * (losses - loss[index]), label=f"Loss of {gear}")
    grid[2].set(xlabel="Share lost in a year", ylabel="Added in a year (%)", title="Losses", ylim=(0, None))
    legend_below(figure)
    return figure


def ahead(settings: Settings, outcome: Outcome, region: str) -> Figure:
    figure, (fixed, fanned) = new_figure(1, 2, height=3.0)
    held, added = (100 * outcome.results[f"{key}.{region}"].value for key in ("index", "yearly_index"))
    years = np.arange(settings.horizon + 1)
    for index, rate in enumerate(settings.projection.compared):
        path, colour = stock([held, *[added] * years[-1]], [0, *[rate] * years[-1]]), PALETTE[index % len(PALETTE)]
        fixed.plot(years, path, color=colour, label=f"{100 * rate:g} % removed")
        if rate and plateau(added, rate) < held + added * years[-1]:
            fixed.axhline(plateau(added, rate), color=colour, linewidth=0.7, linestyle=":")
    lowest, low, middle, high, highest = 100 * outcome.read(Regions).by_name[region].fan
    if (highest > lowest).any():
        fanned.fill_between(years, lowest, highest, color=LIGHT, linewidth=0, label="95 % of samples")
        fanned.fill_between(years, low, high, color="#aab4c0", linewidth=0, label="50 %")
    fanned.plot(years, middle, color=INK, label="As the study projects")
    for axes in (fixed, fanned):
        axes.set(xlabel="Years ahead", ylabel=INDEX, ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    legend_below(figure)
    return figure


def by_spread(spread: dict[str, Array]) -> Figure:
    figure, (means, sds) = new_figure(1, 2, height=2.7)
    for scale, rows in spread.items():
        given, mean, sd = rows.T
        means.plot(given, 100 * mean, label="Losses as given" if scale == "1" else f"Mean losses × {scale}")
        sds.plot(given, 100 * sd)
    means.set(xlabel="Sd of each loss, before the cut", ylabel="Mean of the index (%)", ylim=(0, None))
    sds.set(xlabel="Sd of each loss, before the cut", ylabel="Its standard deviation (%)", ylim=(0, None))
    legend_below(figure)
    return figure


def sampled(quantiles: dict[str, Array]) -> Figure:
    figure, (density, exceedance) = new_figure(1, 2, height=2.8)
    for index, (region, values) in enumerate(quantiles.items()):
        percent, colour = 100 * values, PALETTE[index % len(PALETTE)]
        if np.ptp(percent):
            density.hist(percent, 35, density=True, color=colour, alpha=0.35)
            density.plot(percent[::20], gaussian_kde(percent)(percent[::20]), color=colour, linewidth=1)
        exceedance.plot(percent, 1 - (np.arange(len(percent)) + 0.5) / len(percent), color=colour, label=region)
    density.set(xlabel=INDEX, ylabel="Density (per %)")
    exceedance.set(xlabel=INDEX, ylabel="Chance of a higher index", yscale="log", ylim=(1e-3, 1.2))
    legend_below(figure)
    return figure


def analytic(outcome: Outcome) -> Figure:
    table, joint = outcome.tables["density"], outcome.find(JointDensity)
    figure, grid = new_figure(1, 3 if joint else 2, height=2.5)
    grid[0].plot(100 * table["index"], table["density"] / 100)
    grid[0].set(xlabel="Index (%)", ylabel="Density (per %)", ylim=(0, None))
    grid[1].plot(100 * table["index"], table["exceedance"])
    grid[1].set(xlabel="Index (%)", ylabel="Chance of a higher index", ylim=(0, 1))
    if joint:
        grid[2].contour(joint.loss, joint.usage, joint.density, 6, colors=BLUE, linewidths=0.9)
        grid[2].set(xlabel="Share lost in a year", ylabel="Usage")
    return figure


def cases(about: YearlyCases) -> Figure:
    figure, (by_year, quantiles) = new_figure(1, 2, height=2.7, width_ratios=[1.7, 1])
    counts = about.counts
    mean, dispersion = max(counts.mean(), 1e-9), about.rate.dispersion
    fitted = (
        distribution("negative-binomial", mean=mean, sd=np.sqrt(mean + dispersion * mean**2))
        if dispersion
        else distribution("poisson", mean=mean)
    )
    by_year.axhspan(
        *fitted.ppf([0.025, 0.975]),
        color=LIGHT,
        label=f"95 % of a {'negative binomial' if dispersion else 'Poisson'} count",
    )
    by_year.axhline(mean, color=GREY, linewidth=1, label="Mean")
    by_year.plot(about.years, counts, "o-", label="Recorded")
    by_year.set(xlabel="Year", ylabel="Cases", ylim=(0, None))
    by_year.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    expected = fitted.ppf((np.arange(len(counts)) + 0.5) / len(counts))
    quantiles.plot(expected, np.sort(counts), "o")
    quantiles.axline((mean, mean), slope=1, color=GREY, linewidth=0.8)
    quantiles.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    quantiles.set(xlabel="Fitted quantile (cases)", ylabel="Recorded cases")
    legend_below(figure)
    return figure
