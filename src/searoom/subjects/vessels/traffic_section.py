"""The part of a report that shows the site, and how AIS became traffic. It reads what `fit_traffic` gave."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, GREEN, GREY, INK, LIGHT, ORANGE, RED, legend_below, new_figure
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page
from searoom.subjects.vessels.record import Record
from searoom.subjects.vessels.traffic_fit import MixtureFit, TrafficFit
from searoom.subjects.vessels.wording import counted, duration_words
from searoom.units import factor

DIRECTION_COLOURS = {1: BLUE, -1: ORANGE}


def speed_unit(page: Page) -> str:
    """US practice gives a vessel's speed in knots, though the formulas take feet per second."""
    return "kn" if page.units == "us" else "m/s"


def speed_axis(page: Page, label: str) -> tuple[float, str]:
    """What a speed in m/s is multiplied by, and the label of its axis."""
    return factor("m/s", speed_unit(page)), f"{label} ({speed_unit(page)})"


def site_map(outcome: Outcome, page: Page) -> None:
    """Draws the layers of `tables.site_layers`."""
    layers, piers = outcome.layers, outcome.layers["piers"].geometry
    ends = shapely.get_coordinates([*layers["gate"].geometry, *piers])
    chart = Map(
        extent_around(ends[:, 0], ends[:, 1], margin=0.35, least_m=3000),
        page.units,
        shoreline=page.shoreline,
        height=3.2,
    )
    caption = "Location of the gate and the piers."
    if "tracks" in layers:
        count = len(layers["tracks"])
        chart.lines(layers["tracks"], "Vessel tracks", linewidth=0.6, alpha=float(np.clip(40 / count, 0.2, 0.8)))
        caption = f"Location of the gate and the piers, with a sample of {count:,} tracks."
    if "channel" in layers:
        chart.lines(layers["channel"], "Channel edges", color=GREEN, linestyle="--", linewidth=1.1)
    chart.lines(layers["gate"], "Gate", color=INK, linewidth=1.4, zorder=4)
    chart.points(piers.x, piers.y, "Piers", marker="s", color=RED, edgecolor="white")
    if "dolphins" in layers:
        dolphins = layers["dolphins"].geometry
        chart.points(dolphins.x, dolphins.y, "Dolphins", color=ORANGE, edgecolor=INK, s=14)
    page.figure(chart.finish(), f"{caption} The shoreline is too coarse to place a pier by.")


def record_section(outcome: Outcome, page: Page) -> None:
    record, monthly = outcome.read(Record), outcome.tables["monthly_transits"]
    outages = f"after {duration_words(record.outage_days)} of outages" if record.outage_days else "with no outage"
    years = " to ".join(map(str, dict.fromkeys(record.base_years or ())))
    base = f" in the base {'years' if ' ' in years else 'year'} {years}" if years else ""
    page.text(
        f"The AIS runs from {record.start[:16].replace('T', ' ')} to {record.end[:16].replace('T', ' ')} UTC and "
        f"covers {duration_words(sum(record.days_by_year.values()))}, {outages}. It has "
        f"{counted(record.transits, 'transit')} of the gate by {counted(record.vessels, 'vessel')}. The "
        f"{record.counted:,} that are assessed{base} make {page.number(outcome.results['transit_rate'].value)} a year."
    )
    if rest := int(np.sum(~outcome.tables["transits"]["assessed"])):
        page.text(f"Vessels too short to be assessed, or of unknown length, made {counted(rest, 'transit')}.")
    if len(monthly) > 2:
        page.figure(_monthly_figure(monthly), "Transits assessed in each month, and any time when the AIS was silent.")
    page.table(
        outcome.tables["cleaning"],
        "AIS data processing: what each rule met near the gate. The data section counts the rows rejected before this.",
    )


def _monthly_figure(monthly: pd.DataFrame) -> Any:
    figure, axes = new_figure(height=2.3)
    places = np.arange(len(monthly))
    # One outline draws several times faster than a bar for each month.
    axes.stairs(monthly["transits"], np.arange(len(monthly) + 1) - 0.5, fill=True, label="Transits")
    partial = (monthly["covered_d"] < monthly["length_d"] - 0.5).to_numpy()
    if partial.any():
        whole_height = {"transform": axes.get_xaxis_transform(), "zorder": 0.8}
        axes.bar(places[partial], 1, 1, color=LIGHT, label="Month not wholly covered", **whole_height)
        axes.set_ylim(0, max(monthly["transits"].max() * 1.05, 1))
        legend_below(figure)
    by_year = len(monthly) > 30
    ticks = places[monthly["month"].str.endswith("-01")] if by_year else places
    ticks = ticks[:: 1 + len(ticks) // (13 if by_year else 9)]
    axes.set_xticks(ticks, monthly["month"].str[: 4 if by_year else 7].iloc[ticks])
    axes.grid(axis="x", visible=False)
    axes.set(xlim=(-1, len(monthly)), ylabel="Transits per month")
    return figure


def fits_section(outcome: Outcome, page: Page, use: str) -> None:
    """`use` is a sentence on what the analysis does with the fits."""
    directions, transits = outcome.read(TrafficFit).directions, outcome.tables["transits"]
    transits = transits[transits["counted"]]
    figure, panels = new_figure(1, 2, height=2.6)
    rows = []
    for axes, (key, column, unit, label) in zip(panels, _FITTED, strict=True):
        scale, title = speed_axis(page, label) if key == "speed" else page.axis(1.0, unit, label)
        low, high = transits[column].quantile([0.002, 0.998] if len(transits) > 500 else [0, 1]) * scale
        bins = np.linspace(low - 1e-6, high + 1e-6, int(np.clip(len(transits) ** 0.5, 8, 50)))
        for direction in directions:
            values = transits.loc[transits["direction"] == direction.sign, column] * scale
            colour, name = DIRECTION_COLOURS[direction.sign], direction.name.capitalize()
            axes.hist(values, bins, histtype="stepfilled", color=colour, alpha=0.4, label=name)
            if fit := getattr(direction, key):
                x, density = fit.curve
                axes.plot(x * scale, density / scale * len(values) * (bins[1] - bins[0]), color=colour, linewidth=1.2)
                rows.append([f"{name}, {label.split()[0].lower()}", len(values), *_described(fit, scale, title, page)])
        axes.set(xlabel=title, ylabel="Transits")
        axes.locator_params(axis="y", integer=True)
    if rows:
        panels[0].plot([], [], color=GREY, linewidth=1.2, label="Fitted mixture")
    legend_below(figure)
    page.figure(figure, "Where and how fast vessels cross the gate, by direction.")
    if rows:
        header = ["Quantity", "Transits", "Normal parts: share, mean ± s.d.", "Uniform part", "KS distance"]
        note = (
            "The number of parts is chosen by BIC. The KS distance is the largest gap between fitted and observed "
            f"shares. {use}"
        )
        page.rows(header, rows, "The distributions fitted by maximum likelihood.", note=note)


_FITTED = (("lateral", "y_m", "m", "Position along the gate"), ("speed", "speed_m_s", "m/s", "Speed over the ground"))


def _described(fit: MixtureFit, scale: float, title: str, page: Page) -> list[str]:
    unit = title.rpartition("(")[2].rstrip(")")
    parts = (
        f"{100 * weight:.0f} %, {page.number(mean * scale)} ± {page.number(sd * scale, 2)} {unit}"
        for weight, mean, sd in fit.parts.tolist()
    )
    uniform = f"{page.number(100 * fit.uniform_weight, 2)} %" if fit.uniform_weight > 1e-9 else "–"
    return ["; ".join(parts), uniform, page.number(fit.distance, 2)]
