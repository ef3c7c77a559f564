"""The maps and figures of seismic-hazard."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from searoom.analyses.seismic_hazard.details import CatalogFit, MapGrid
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, GREY, INK, LIGHT, ORANGE, RED, legend_below, new_figure
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page
from searoom.subjects.seismic.products import HazardCurves

_MAX_CURVES = 7


def _draw_sources(chart: Map, outcome: Outcome, colour: str) -> None:
    if "areas" in outcome.layers:
        chart.lines(outcome.layers["areas"].boundary.tolist(), "Area source", color=GREY, linestyle="--", linewidth=1)
    if "faults" in outcome.layers:
        chart.lines(outcome.layers["faults"], "Fault", color=colour, linewidth=1.3, zorder=4)


def _draw_sites(chart: Map, outcome: Outcome, more_labels: Any = ()) -> None:
    sites = outcome.tables["sites"].assign(site=outcome.read(HazardCurves).labels)
    size = 34 if len(sites) <= 50 else 6
    chart.points(sites["lon_deg"], sites["lat_deg"], "Site", marker="^", s=size, color="white", edgecolors=INK)
    named = sites[["lon_deg", "lat_deg", "site"]].to_numpy().tolist() if len(sites) <= 20 else []
    if labels := [*named, *more_labels]:
        chart.labels(*zip(*labels, strict=True))


def grid_map(outcome: Outcome, page: Page, values: Any, label: str) -> Figure:
    grid = outcome.read(MapGrid)
    lon, lat = grid.lon_edges, grid.lat_edges
    chart = Map((lon[0], lat[0], lon[-1], lat[-1]), page.units, shoreline=page.shoreline, height=3.9)
    chart.grid(
        lon, lat, np.asarray(values, float).reshape(len(lat) - 1, -1), label, cmap="YlOrRd", zorder=2.5, alpha=0.8
    )
    _draw_sources(chart, outcome, INK)
    _draw_sites(chart, outcome)
    return chart.finish()


def source_map(outcome: Outcome, page: Page) -> Figure:
    sites, events = outcome.tables["sites"], outcome.working.get("events")
    leading = [layer[layer["share"] >= 0.02] for name, layer in outcome.layers.items() if name in ("faults", "areas")]
    points = np.vstack([sites[["lon_deg", "lat_deg"]], *(layer.get_coordinates() for layer in leading)])
    chart = Map(
        extent_around(points[:, 0], points[:, 1], 0.08, 40_000), page.units, shoreline=page.shoreline, height=3.9
    )
    if events is not None:
        shown = events[events["fitted"]]
        size = 3 * 2.5 ** (shown["magnitude"] - shown["magnitude"].min())
        chart.points(
            shown["lon_deg"],
            shown["lat_deg"],
            "Fitted earthquake",
            s=size.clip(upper=120),
            color=BLUE,
            alpha=0.35,
            zorder=3,
        )
    _draw_sources(chart, outcome, GREY)
    labels = []
    if "faults" in outcome.layers and len(top := outcome.layers["faults"].query("share >= 0.05")):
        chart.lines(top, "Fault that gives 5 % or more", color=RED, linewidth=2.2, zorder=4.5)
        labels = [(*line.geoms[-1].coords[-1], name) for line, name in zip(top.geometry, top["source"], strict=True)]
    _draw_sites(chart, outcome, labels)
    return chart.finish()


def site_map(settings: Settings, outcome: Outcome, page: Page) -> Figure:
    sites = outcome.tables["sites"].assign(site=outcome.read(HazardCurves).labels)
    lon, lat, values = sites["lon_deg"], sites["lat_deg"], sites[f"intensity_{settings.return_periods[0]:g}_g"]
    chart = Map(extent_around(lon, lat, 0.15, 20_000), page.units, shoreline=page.shoreline, height=3.9)
    size = 46 if len(sites) <= 100 else 8
    dots = chart.points(lon, lat, "Site", c=values, s=size, cmap="YlOrRd", edgecolors=INK, linewidths=size / 80)
    chart.colour_bar(dots, f"{settings.intensity} (g)")
    if len(sites) <= 20:
        chart.labels(lon, lat, sites["site"])
    return chart.finish()


def curves(settings: Settings, outcome: Outcome, governing: int, by_source: dict[str, Any] | None = None) -> Figure:
    figure, axes = new_figure(height=3.4)
    hazard = outcome.read(HazardCurves)
    sites, rates, levels = hazard.labels, hazard.rates, hazard.levels
    if by_source is not None:
        lines = by_source
        axes.plot(
            levels,
            np.where(rates[governing] > 0, rates[governing], np.nan),
            color=INK,
            linewidth=2.4,
            label="All sources",
        )
    elif len(sites) <= _MAX_CURVES:
        lines = dict(zip(sites, rates, strict=True))
    else:
        rates = np.nan_to_num(rates)
        axes.fill_between(levels, rates.min(axis=0).clip(1e-12), rates.max(axis=0), color=LIGHT, label="All sites")
        lines = {sites[governing]: rates[governing], "Median of the sites": np.median(rates, axis=0)}
    for name, line in lines.items():
        axes.plot(levels, np.where(np.asarray(line) > 0, line, np.nan), label=name)
    for period in settings.return_periods:
        axes.axhline(1 / period, color=GREY, linestyle=":", linewidth=1)
        axes.annotate(
            f"{period:,g} years", (0.01, 1 / period), xycoords=("axes fraction", "data"), va="bottom", size=7.5
        )
    floor = min(1e-5, 0.1 / max(settings.return_periods), np.nanmax(rates) / 1e3 or 1)
    axes.set(ylim=(floor, 2 * max(np.nanmax(rates), 1 / min(settings.return_periods))), xlim=(levels[0], levels[-1]))
    axes.set(xscale="log", yscale="log", xlabel=f"{settings.intensity} (g)", ylabel="Rate of exceedance (per year)")
    legend_below(figure)
    return figure


def recurrence(outcome: Outcome) -> Figure:
    figure, (left, right) = new_figure(1, 2)
    bins, events = outcome.tables["recurrence"], outcome.working["events"]
    seen = bins[bins["events"] > 0]
    left.semilogy(seen["magnitude"], seen["observed_rate_per_yr"], "o", color=BLUE, label="Complete mainshocks")
    left.semilogy(bins["magnitude"], bins["fitted_rate_per_yr"], color=ORANGE, label="Fitted law")
    left.set(xlabel="Magnitude", ylabel="Rate at or above it (per year)")
    for rows, colour, label in ((~events["fitted"], LIGHT, "Clustered or incomplete"), (events["fitted"], BLUE, None)):
        right.scatter(events["year"][rows], events["magnitude"][rows], s=5, color=colour, linewidths=0, label=label)
    edge = bins["magnitude"] - (bins["magnitude"].diff().max() / 2 if len(bins) > 1 else 0)
    years = [outcome.read(CatalogFit).end, *bins["complete_from_year"]]
    right.step(years, [edge[0], *edge], where="post", color=RED, linewidth=1.1, label="Limit of completeness")
    right.set(xlabel="Year", ylabel="Magnitude")
    right.locator_params(axis="x", nbins=4)
    legend_below(figure)
    return figure
