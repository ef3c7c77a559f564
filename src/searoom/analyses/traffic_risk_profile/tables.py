"""The tables and layers of a profile, and what its cases are compared by."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from searoom.analyses.traffic_risk_profile.calibration import Level
from searoom.analyses.traffic_risk_profile.details import Basis, Comparison, Overview, Ratio, Resampled, Surveyed
from searoom.analyses.traffic_risk_profile.oil import SOURCES
from searoom.analyses.traffic_risk_profile.records import VARIANTS
from searoom.analyses.traffic_risk_profile.settings import ACCIDENTS
from searoom.analyses.traffic_risk_profile.sums import Sums
from searoom.analyses.traffic_risk_profile.zones import ELSEWHERE
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.constants import YEAR_DAYS


def limits(draws: np.ndarray) -> tuple[float, float] | None:
    return (float(np.quantile(draws, 0.025)), float(np.quantile(draws, 0.975))) if len(draws) else None


def compared(
    cells: pd.DataFrame,
    sums: Sums,
    per_year: float,
    levels: dict[str, Level],
    basis: Basis,
    resampled: Resampled,
    base: Outcome | None,
) -> Comparison:
    """The cells of the leading map; and for a case, its frequency and outflow over the base case's, by part."""
    if levels:
        mapped, measure = cells, "outflow" if sums.has_oil else "frequency"
        by_zone = cells.groupby("zone")[["frequency", "outflow"]].sum().rename(lambda zone: f"Zone: {zone}")
    else:
        # Without a record the types cannot be added, so collisions stand for all.
        mapped, measure = cells[cells["accident"] == "collision"], "hours"
        by_zone = per_year * mapped.groupby("zone")[["hours", "oil"]].sum().rename(lambda zone: f"Collision: {zone}")
    by_cell = mapped.groupby(["column", "row"])[measure].sum() * (1 if levels else per_year)
    by_accident = per_year * cells.groupby("accident")[["hours", "oil"]].sum()
    parts = dict(zip(by_accident.index, by_accident.to_numpy(), strict=True))
    parts = {name: parts[name] for name in ACCIDENTS if name in parts}
    parts |= dict(zip(by_zone.index, by_zone.to_numpy(), strict=True)) if sums.zones else {}
    ratios = {}
    if (
        base
        and base.read(Basis).method == basis.method
        and bool(levels) == bool((usual := base.read(Comparison)).kappa)
    ):
        for part, before in usual.parts.items():
            scale = levels[part].kappa / usual.kappa[part] if part in levels and usual.kappa.get(part) else 1
            measures = zip(
                parts.get(part, (0, 0)), before, resampled.of(part), base.read(Resampled).of(part), strict=True
            )
            ratios[part] = [_ratio(scale, *each) for each in measures]
    kappa, shown = {accident: level.kappa for accident, level in levels.items()}, by_cell[by_cell > 0].reset_index()
    columns, rows, values = (shown[name].to_numpy() for name in ("column", "row", measure))
    return Comparison(parts, kappa, sums.grid, measure, columns, rows, values, ratios)


def _ratio(scale: float, now: float, before: float, own_draws: np.ndarray, base_draws: np.ndarray) -> Ratio:
    if not before:
        return Ratio(None, None)
    if len(own_draws) != len(base_draws):
        return Ratio(scale * now / before, None)
    return Ratio(scale * now / before, limits(scale * own_draws[base_draws > 0] / base_draws[base_draws > 0]))


def add_views(cells: pd.DataFrame, sums: Sums, levels: dict[str, Level], inputs: Inputs, outcome: Outcome) -> None:
    fitted, days = inputs.fitted, inputs.fitted.read(Surveyed).covered_days
    outcome.tables["cells"] = table = _cell_table(cells, sums, levels, days)
    shapes = shapely.polygons(sums.grid.corners(table["column"], table["row"]))
    outcome.layers["profile"] = gpd.GeoDataFrame(table, geometry=shapes, crs=4326)
    outcome.layers["traffic"] = _traffic(
        fitted.working["density"], sums, round(sums.grid.size / fitted.read(Surveyed).square), days
    )
    outcome.layers["obstacles"] = fitted.layers["obstacles"]
    zones = sums.grid.from_plane(np.array(list(sums.zones.values()), object))
    outcome.layers["zones"] = gpd.GeoDataFrame({"zone": list(sums.zones)}, geometry=zones, crs=4326)
    outcome.layers = {name: layer for name, layer in outcome.layers.items() if len(layer)}
    outcome.tables |= {
        "accidents": _accidents(cells, sums, levels, days),
        "vessels": _vessels(sums, fitted.working["voyages"], levels, days),
        "sensitivity": _sensitivity(fitted.working["variants"]),
        "cleaning": fitted.tables["cleaning"],
    }
    if sums.zones:
        outcome.tables["zones"] = _zones(cells, sums)
    outcome.working |= {name: fitted.working[name] for name in ("density", "routes")}
    outcome.keep(Overview(sums.has_oil, bool(fitted.working["voyages"]["focus"].all())))


def _cell_table(cells: pd.DataFrame, sums: Sums, levels: dict[str, Level], days: float) -> pd.DataFrame:
    table = cells.groupby(["column", "row"]).agg(zone=("zone", "first"), interactions=("count", "sum"))
    table["lon_deg"], table["lat_deg"] = sums.grid.degrees(sums.grid.centre(*table.index.to_frame().to_numpy().T))
    by_cell = cells.set_index(["column", "row"])
    measures = {"frequency_per_yr": "frequency"} | ({"outflow_m3_per_yr": "outflow"} if sums.has_oil else {})
    for name, column in measures.items() if levels else ():
        table[name] = by_cell.groupby(["column", "row"])[column].sum()
    for accident in (each for each in ACCIDENTS if each in set(cells["accident"])):
        part = (
            by_cell[by_cell["accident"] == accident]
            .drop(columns=["accident", "zone"])
            .reindex(table.index, fill_value=0)
        )
        table[f"{accident}_exposure_h_per_d"] = part["hours"] / days
        table[f"{accident}_share"] = part["hours"] / (part["hours"].sum() or 1)
        if sums.has_oil:
            table[f"{accident}_outflow_share"] = part["oil"] / (part["oil"].sum() or 1)
        for name, column in measures.items() if accident in levels else ():
            table[f"{accident}_{name}"] = part[column]
    return table.reset_index()


def _traffic(density: pd.DataFrame, sums: Sums, squares_per_cell: int, days: float) -> gpd.GeoDataFrame:
    cells = [density[name] // squares_per_cell for name in ("column", "row")]
    hours = (density.groupby(cells)[["all", "focus"]].sum() / days).add_suffix("_under_way_h_per_d").reset_index()
    return gpd.GeoDataFrame(
        hours, geometry=shapely.polygons(sums.grid.corners(hours["column"], hours["row"])), crs=4326
    )


def _accidents(cells: pd.DataFrame, sums: Sums, levels: dict[str, Level], days: float) -> pd.DataFrame:
    rows = []
    for accident in (each for each in ACCIDENTS if each in set(cells["accident"])):
        part, level = cells[cells["accident"] == accident], levels.get(accident)
        hours = part["hours"].sum()
        row = {
            "accident": accident.replace("_", " "),
            "records": part["count"].sum(),
            "cells": len(part),
            "weight_h": hours,
        }
        if sums.has_oil and hours:
            row["outflow_per_accident_m3"] = part["oil"].sum() / hours
            row["upper_value_m3"] = part["upper"].sum() / hours if accident == "drift_grounding" else np.nan
        if level:
            low, high = level.rate * np.array(level.ratios or [np.nan] * 2)
            row |= {"count": level.record.count, "period_yr": level.record.period, "rate_per_yr": level.rate}
            row |= {"low_per_yr": low, "high_per_yr": high, "kappa_per_h": level.kappa}
        if level and sums.has_oil:
            row |= {f"{name}_m3_per_yr": level.kappa * YEAR_DAYS / days * part[name].sum() for name in SOURCES}
        rows.append(row)
    return pd.DataFrame(rows)


def _zones(cells: pd.DataFrame, sums: Sums) -> pd.DataFrame:
    table = pd.DataFrame(index=pd.Index([*sums.zones, ELSEWHERE], name="zone"))
    for accident in (each for each in ACCIDENTS if each in set(cells["accident"])):
        part = (
            cells[cells["accident"] == accident]
            .groupby("zone")[["hours", "oil"]]
            .sum()
            .reindex(table.index, fill_value=0)
        )
        for name, column in (("share", "hours"), ("outflow_share", "oil")):
            if part[column].sum():
                table[f"{accident}_{name}_percent"] = 100 * part[column] / part[column].sum()
    return table.reset_index()


def _vessels(sums: Sums, voyages: pd.DataFrame, levels: dict[str, Level], days: float) -> pd.DataFrame:
    """Each voyage as the outflow model took it, with the accidents of which it is the focus."""
    frame = sums.fleet.frame
    table = pd.concat(
        [
            voyages[["mmsi", "name", "focus"]].assign(mmsi=voyages["mmsi"].where(voyages["mmsi"] > 0).astype("Int64")),
            frame[["type", "hull", "layout"]].astype("str"),
            frame[["length", "beam", "draught"]].rename(columns={"beam": "breadth"}).add_suffix("_m"),
            (frame["displacement"] / 1000).rename("displacement_t"),
            frame[["crude", "product", "heavy_fuel", "diesel"]].add_suffix("_m3"),
        ],
        axis=1,
    )
    if levels:
        scale = (
            sums.voyages["accident"]
            .map({name: level.kappa * YEAR_DAYS / days for name, level in levels.items()})
            .astype(float)
        )
        for name, column in (("frequency_per_yr", "hours"), ("outflow_m3_per_yr", "oil"))[: 1 + sums.has_oil]:
            table[name] = (scale * sums.voyages[column]).groupby(sums.voyages["vessel"]).sum()
    return table[sums.involved]


def _sensitivity(variants: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for accident, part in variants.groupby("accident"):
        for column, label in zip(("variant_1", "variant_2"), VARIANTS[accident], strict=True):
            total = part[column].sum()
            moved = np.abs(part[column] / total - part["hours"] / part["hours"].sum()).sum() / 2 if total else np.nan
            rows.append((ACCIDENTS[accident].replace("_", " "), label, 100 * total / part["hours"].sum(), 100 * moved))
    return pd.DataFrame(rows, columns=["accident", "change", "exposure_percent", "moved_percent"])
