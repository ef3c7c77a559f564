"""The traffic-risk-profile section of a report."""

import math
from typing import Any

import pandas as pd

from searoom.analyses.traffic_risk_profile.comparison import compare
from searoom.analyses.traffic_risk_profile.details import Overview, Surveyed
from searoom.analyses.traffic_risk_profile.maps import Atlas
from searoom.analyses.traffic_risk_profile.oil import SOURCES
from searoom.analyses.traffic_risk_profile.settings import ACCIDENTS, Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.constants import YEAR_DAYS
from searoom.models.traffic.approaches import powered_in_drift_hours
from searoom.report.page import Page
from searoom.subjects.vessels.wording import duration_words, listing


def _words(accident: str) -> str:
    return accident.replace("_", " ") + "s"


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    atlas, cells = Atlas(settings, outcome, page), outcome.tables["cells"]
    accidents = [
        accident for accident in ACCIDENTS if f"{accident}_share" in cells and cells[f"{accident}_share"].any()
    ]
    _findings(accidents, outcome, page)
    page.heading("Traffic")
    start, end = (f"{pd.Timestamp(time):%Y-%m-%d %H:%M}" for time in outcome.read(Surveyed).period)
    page.figure(atlas.traffic(), f"Vessels under way, from {start} to {end} UTC.")
    page.table(outcome.tables["cleaning"], "From fixes to records.", {"step": "What was counted", "count": "Number"})
    if not accidents:
        return
    page.heading("Where accidents are likely")
    page.text(
        f"Cells are {page.quantity(settings.cell, 'm')} square. A collision is placed where the focus vessel is, and a "
        "grounding or an allision at the point of impact. Darker cells are worse, and a percentage is a zone's share."
    )
    _maps(accidents, atlas, outcome, page)
    if "zones" in outcome.tables:
        zones = outcome.tables["zones"]
        labels = {column: column.removesuffix("_share_percent").replace("_", " ").capitalize() for column in zones}
        page.table(zones.round(1), "Each zone's share of each type of accident, and of its outflow.", labels)
    _tables(outcome, page)
    compare(outcome, atlas, page)
    page.heading("Sensitivity to the method's constants")
    page.text(
        "Calibration absorbs a change in total exposure. What matters is the share of accidents that moves to "
        "other cells."
    )
    labels = {"accident": "Accident", "change": "Change", "exposure_percent": "Exposure", "moved_percent": "Moved"}
    page.table(
        outcome.tables["sensitivity"], "Each constant changed alone, before any factor of relative risk.", labels
    )
    _calculation(settings, outcome, page)


def _findings(accidents: list[str], outcome: Outcome, page: Page) -> None:
    results, cells = outcome.results, outcome.tables["cells"]
    if (frequency := results.get("accident_frequency")) and frequency.value:
        text = f"An accident is expected once in {page.quantity(1 / frequency.value, 'yr', 2)}"
        text += (
            f", a chance of {-100 * math.expm1(-10 * frequency.value):.0f} % in ten years."
            if frequency.value < 0.4
            else "."
        )
        if frequency.value > 1:
            text = f"{page.number(frequency.value, 2)} accidents are expected a year."
        if (oil := results.get("oil_outflow")) and oil.value:
            parts = {a: results[f"{a}_outflow"].value for a in accidents if f"{a}_outflow" in results}
            worst = max(parts, key=parts.__getitem__)
            span = " to ".join(page.quantity(end, "m3", 2) for end in oil.interval or ())
            allowed = f" (the record allows {span})" if span else ""
            text += (
                f" The average outflow is {page.quantity(oil.value, 'm3')} a year{allowed}, "
                f"{100 * parts[worst] / oil.value:.0f} % of it from {_words(worst)}. It stands for rare, large "
                "spills, and not for a yearly leak."
            )
        page.finding(text)
    elif accidents:
        page.finding("No accident record is given, so this shows where accidents are likely, and not how often.")
    else:
        page.finding("No focus vessel comes near another vessel or an obstacle in these tracks.")
    sentences = []
    leaders: dict[str, list[str]] = {}
    for accident in accidents:
        shares = {
            name.partition(".")[2]: r.value for name, r in results.items() if name.startswith(f"{accident}_share.")
        }
        if shares and max(shares.values()) > 0:
            zone = max(shares, key=shares.__getitem__)
            leaders.setdefault(zone, []).append(f"{shares[zone]:.0f} % of {_words(accident)}")
        else:
            worst_cell = cells.loc[cells[f"{accident}_share"].idxmax()]
            place = f"{worst_cell['lon_deg']:.3f}, {worst_cell['lat_deg']:.3f}"
            sentences.append(
                f"The worst cell for {_words(accident)}, at [{place}], has "
                f"{100 * worst_cell[f'{accident}_share']:.0f} %."
            )
    sentences += [f"The zone '{zone}' leads with {listing(parts)}." for zone, parts in leaders.items()]
    if sentences:
        page.finding(" ".join(sentences))


def _maps(accidents: list[str], atlas: Atlas, outcome: Outcome, page: Page) -> None:
    cells = outcome.tables["cells"]

    def panel(title: str, column: str) -> Any:
        values = cells[column]
        shares = (100 * values.groupby(cells["zone"]).sum() / values.sum()).to_dict()
        return title, atlas.grid, cells["column"], cells["row"], values / values[values > 0].mean(), shares

    def mean(column: str, unit: str) -> str:
        return page.quantity(cells[column][cells[column] > 0].mean() * (100 if unit == "percent" else 1), unit)

    def has(column: str) -> bool:
        return column in cells and bool(cells[column].any())

    leading = [
        ("outflow_m3_per_yr", "m3/yr", "Outflow from all accidents"),
        ("frequency_per_yr", "1/yr", "All accidents"),
    ]
    column, unit, label = next(
        (each for each in leading if has(each[0])),
        (f"{accidents[0]}_share", "percent", f"Share of {_words(accidents[0])}"),
    )
    page.figure(atlas.single(*panel("", column)[1:]), f"{label}. The mean cell has {mean(column, unit)}.")
    if has("frequency_per_yr"):
        page.figure(
            atlas.side_by_side([panel("Interactions", "interactions"), panel("All accidents", "frequency_per_yr")]),
            f"The mean cell has {mean('interactions', '1')} records in the tracks, and "
            f"{mean('frequency_per_yr', '1/yr')} of accidents.",
        )
    for accident in accidents:
        yearly, title = has(f"{accident}_frequency_per_yr"), _words(accident).capitalize()
        frequency = (f"{accident}_frequency_per_yr", "1/yr") if yearly else (f"{accident}_share", "percent")
        oil = (f"{accident}_outflow_m3_per_yr", "m3/yr") if yearly else (f"{accident}_outflow_share", "percent")
        if has(oil[0]):
            figure = atlas.side_by_side([panel(title, frequency[0]), panel("Their outflow", oil[0])])
            page.figure(
                figure, f"{title}. The mean cell has {mean(*frequency)} of them, and {mean(*oil)} of their oil."
            )
        elif frequency[0] != column:
            page.figure(
                atlas.single(*panel("", frequency[0])[1:]),
                f"{title}, from which no outflow is found. The mean cell has {mean(*frequency)}.",
            )


def _tables(outcome: Outcome, page: Page) -> None:
    table = outcome.tables["accidents"]
    page.heading("Exposure, calibration and outflow")
    labels = {"accident": "Accident", "records": "Records", "cells": "Cells", "weight_h": "Weight"}
    labels |= {"outflow_per_accident_m3": "Outflow of one", "upper_value_m3": "Upper value"}
    note = "The upper value of a drift grounding is at the ship's own speed." if "upper_value_m3" in table else ""
    page.table(
        table,
        "The records found in the tracks.",
        {key: label for key, label in labels.items() if key in table},
        note=note,
    )
    if "rate_per_yr" not in table:
        return
    table = table[table["rate_per_yr"].notna()]
    labels = {
        "accident": "Accident",
        "count": "Count",
        "period_yr": "Period",
        "rate_per_yr": "Rate",
        "low_per_yr": "2.5 %",
    }
    labels |= {"high_per_yr": "97.5 %", "kappa_per_h": "κ"}
    page.table(table, "The calibration. Groundings of unknown cause share one count.", labels)
    if not outcome.read(Overview).has_oil:
        return
    oil = table.set_index("accident")[[f"{name}_m3_per_yr" for name in SOURCES]].T
    oil.index = pd.Index(
        ["Focus, persistent", "Focus, non-persistent", "Interacting, persistent", "Interacting, non-persistent"]
    )
    oil["total"] = oil.sum(axis=1)
    oil.loc["Total"] = oil.sum()
    whole = oil["total"]["Total"] or 1
    rows = [
        [name, *(f"{page.number(float(page.axis(v, 'm3')[0]))} ({100 * v / whole:.0f} %)" for v in row)]
        for name, row in oil.iterrows()
    ]
    page.rows(
        ["Vessels and oil", *map(str.capitalize, oil.columns)],
        rows,
        page.axis(0, "m3/yr", "Whose oil is lost, and how")[1] + ".",
    )
    vessels = (
        outcome.tables["vessels"]
        .dropna(subset="outflow_m3_per_yr")
        .sort_values("outflow_m3_per_yr", ascending=False, kind="stable")
    )
    if len(vessels) > 1:
        labels = {"mmsi": "MMSI", "name": "Name", "type": "Type", "length_m": "Length", "draught_m": "Draught"}
        labels |= {"frequency_per_yr": "Accidents", "outflow_m3_per_yr": "Outflow"}
        page.table(
            vessels, "The focus vessels whose accidents spill the most, a row for each draught.", labels, most_rows=8
        )


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    table, days, number = outcome.tables["accidents"], outcome.read(Surveyed).covered_days, page.number
    size = table.get("rate_per_yr", table["weight_h"]) * table.get("outflow_per_accident_m3", 1)
    row = table.loc[size.fillna(-1).idxmax()]
    powered, adrift = "Δt exp(−t/τ)", "Δt p_k exp(−1.05 t^{0.9})"
    worth = number(powered_in_drift_hours(settings.powered.check_interval))
    weight = {
        "collision": "Δt, for each encounter" if settings.encounters.weighting == "equal" else "Δt exp(−d²/2σ²)",
        "drift grounding": adrift,
        "allision": f"{worth} {powered}, or {adrift}" if settings.drift.onto_structure == "allision" else powered,
    }.get(row["accident"], powered)
    yearly = row["weight_h"] * YEAR_DAYS / days
    steps = [
        (
            "Weight in the tracks",
            f"Σw, with w = {weight}",
            f"{row['records']:,} records",
            f"{number(row['weight_h'], 4)} h",
        ),
        (
            "Exposure a year",
            "W = Σw × 365.25/D",
            f"{number(row['weight_h'], 4)} × 365.25/{number(days, 4)}",
            f"{number(yearly, 4)} h",
        ),
    ]
    rate, each = row.get("rate_per_yr", math.nan), row.get("outflow_per_accident_m3", math.nan)
    if not math.isnan(rate):
        steps.append(
            (
                "Calibration",
                "κ = λ/W",
                f"{number(rate, 4)}/{number(yearly, 4)}",
                f"{number(row['kappa_per_h'], 4)} per hour",
            )
        )
    if not math.isnan(each):
        steps.append(
            (
                "Outflow of one",
                "z = Σ(w z)/Σw",
                f"{number(each * row['weight_h'], 4)}/{number(row['weight_h'], 4)}",
                f"{number(each, 4)} m³",
            )
        )
    if not math.isnan(rate * each):
        steps.append(
            ("Outflow a year", "Q = κ W z", f"{number(rate, 4)} × {number(each, 4)}", f"{number(rate * each, 4)} m³")
        )
    page.heading("Worked calculation")
    page.calculation(steps, f"For {row['accident']}s, from {duration_words(days)} of tracks.")
