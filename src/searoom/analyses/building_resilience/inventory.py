"""The user's tables of components, materials and storey demands, checked and in SI."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from searoom import units
from searoom.analyses.building_resilience.settings import COMPONENTS, DEMANDS, MATERIALS, MOST_DRIFT, Design, Settings
from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.readers.base import Table
from searoom.stats.distributions import Distribution, constant, distribution

GROUPS = {
    "structural": "Structural",
    "drift_sensitive": "Drift-sensitive non-structural",
    "acceleration_sensitive": "Acceleration-sensitive non-structural",
}
_OF_THE_WHOLE = (
    "group",
    "demand",
    "demand_unit",
    "quantity_per_floor",
    "quantity_unit",
    "replacement_cost_usd_per_unit",
)


@dataclass(frozen=True)
class Component:
    """As much of it as one floor has. Arrays run over its damage states."""

    name: str
    group: str
    demand: str
    medians: Array
    dispersions: Array
    replacement_cost: float
    mean_repair_ratios: Array
    repair_ratio_covs: Array
    hours: Array
    hour_covs: Array
    area: float
    # Mass by area and CO₂ by mass, of each material.
    materials: tuple[tuple[Distribution, Distribution], ...]

    @property
    def co2(self) -> float:
        return self.area * sum(mass.mean * factor.mean for mass, factor in self.materials)


@dataclass(frozen=True)
class Building:
    """One design. Demands have a row for each record and a column for each floor."""

    name: str
    design: Design
    components: list[Component]
    records: list[str]
    demands: dict[str, Array]
    pgas: Array


def _law(table: Table, line: int, name: str) -> Distribution:
    row = table.frame.loc[line]
    family = row[f"{name}_distribution"]
    keys = ("mean", "cov") if family == "lognormal" else ("lower", "upper")
    if lacking := [key for key in keys if pd.isna(row[f"{name}_{key}"])]:
        raise table.error(f"a {family} distribution needs this", line, f"{name}_{lacking[0]}")
    first, second = (float(row[f"{name}_{key}"]) for key in keys)
    if family == "lognormal":
        return distribution(family, mean=first, cov=second) if first and second else constant(first)
    if first > second:
        raise table.error("is above the upper bound", line, f"{name}_lower")
    return distribution(family, min=first, max=second) if first < second else constant(first)


def _materials(source: str, names: list[str], inputs: Inputs) -> dict[str, list[tuple[Distribution, Distribution]]]:
    table = inputs.table(source, MATERIALS)
    materials: dict[str, list[tuple[Distribution, Distribution]]] = {name: [] for name in names}
    for line, name in table.frame["component"].items():
        if name not in materials:
            raise table.error(f"'{name}' is not in the table of components. {suggest(name, names)}", line, "component")
        materials[name].append((_law(table, line, "mass"), _law(table, line, "co2")))
    return materials


def _unit_area(row: pd.Series) -> float:
    try:
        return units.factor(row["quantity_unit"], "m2")
    except InputError:
        return float(row["unit_area"])


def _check_rows(table: Table, rows: pd.DataFrame) -> None:
    first, line = rows.iloc[0], rows.index[0]
    for column in _OF_THE_WHOLE:
        if (differs := rows[column] != first[column]).any():
            raise table.error("differs from the component's first row", rows.index[differs][0], column)
    if (repeated := rows["damage_state"].duplicated()).any():
        raise table.error("repeats a state of this component", rows.index[repeated][0], "damage_state")
    if (falls := rows["fragility_median"].diff() < 0).any():
        raise table.error(
            "is below the state before. List the lightest state first", rows.index[falls][0], "fragility_median"
        )
    if (first["demand"] == "acceleration") != (first["demand_unit"] == "g"):
        raise table.error(f"'{first['demand_unit']}' is not a unit of {first['demand']}", line, "demand_unit")
    if first["demand_unit"] == "fraction" and first["fragility_median"] > MOST_DRIFT:
        raise table.error("is too great for a fraction. Is it in percent?", line, "fragility_median")


def _components(settings: Settings, inputs: Inputs) -> list[Component]:
    table, components = inputs.table(settings.components, COMPONENTS), []
    names = table.frame["component"].unique().tolist()
    materials = _materials(settings.materials, names, inputs) if settings.materials else {}
    for name, rows in table.frame.groupby("component", sort=False):
        _check_rows(table, rows)
        first, made_of = rows.iloc[0], tuple(materials.get(name, ()))
        quantity, covs = first["quantity_per_floor"], rows["repair_cost_ratio_cov"].to_numpy()
        area = quantity * _unit_area(first) if made_of else 0.0
        if np.isnan(area):
            message = (
                f"the materials of '{name}' are by area, so give the area of one '{first['quantity_unit']}' in "
                "`unit_area_m2`"
            )
            raise table.error(message, rows.index[0])
        components.append(
            Component(
                name,
                "structural" if first["group"] == "structural" else f"{first['demand']}_sensitive",
                first["demand"],
                rows["fragility_median"].to_numpy() / (100 if first["demand_unit"] == "percent" else 1),
                rows["fragility_dispersion"].to_numpy(),
                quantity * first["replacement_cost_usd_per_unit"],
                rows["repair_cost_ratio_median"].to_numpy() * np.sqrt(1 + covs**2),
                covs,
                (quantity / rows["repair_time_basis"] * rows["repair_time_mean"]).to_numpy(),
                rows["repair_time_cov"].to_numpy(),
                area,
                made_of,
            )
        )
    return components


def _demands(settings: Settings, inputs: Inputs) -> pd.DataFrame:
    if settings.demands is None:
        return inputs.fitted.working["demands"]
    table = inputs.table(settings.demands, DEMANDS)
    frame = table.frame
    for name, usual in (("design", next(iter(settings.designs), "building")), ("record", "the earthquake")):
        if name not in table.headers:
            frame[name] = usual
        elif (blank := frame[name].isna()).any():
            raise table.error("is blank. Fill every cell, or leave the column out", frame.index[blank][0], name)
    if (repeated := frame.duplicated(["design", "record", "floor"])).any():
        raise table.error("repeats a floor of this design and record", frame.index[repeated][0], "floor")
    runs = frame.groupby(["design", "record"])
    floors = frame.groupby("design")["floor"].transform("max")
    if (short := runs["floor"].transform("size") < floors).any():
        line = frame.index[short][0]
        raise table.error(f"this design and record need a row for each floor from 1 to {floors[line]}", line, "floor")
    if (mixed := runs["pga"].transform("nunique") > 1).any():
        raise table.error("differs between the floors of one record", frame.index[mixed][0], "pga")
    return frame


def _building(
    name: str, design: Design, components: list[Component], rows: pd.DataFrame, settings: Settings
) -> Building:
    known, records = [component.name for component in components], rows["record"].unique().tolist()
    for omitted in design.omit:
        if omitted not in known:
            raise InputError(
                f"'{omitted}' is not a component. {suggest(omitted, known)}", setting=f"designs.{name}.omit"
            )
    for record in settings.records:
        if record not in records:
            raise InputError(
                f"the design '{name}' has no record '{record}'. {suggest(record, records)}", setting="records"
            )
    records = list(dict.fromkeys(settings.records)) or records
    demands = {
        key: rows.pivot(index="record", columns="floor", values=key).loc[records].to_numpy(float)
        for key in ("drift", "acceleration")
    }
    pgas = rows.groupby("record")["pga"].first()[records].to_numpy(float)
    if settings.pga is not None:
        if not np.isnan(pgas).any():
            raise InputError("the demands give each record's PGA, so this would not be used", setting="pga")
        pgas = np.where(np.isnan(pgas), settings.pga, pgas)
    if design.collapse and np.isnan(pgas).any():
        raise InputError("needs `pga`, or a column `pga_g` in the demands", setting=f"designs.{name}.collapse")
    kept = [component for component in components if component.name not in design.omit]
    if not kept:
        raise InputError("leaves the design no component", setting=f"designs.{name}.omit")
    return Building(name, design, kept, records, demands, pgas)


def load_buildings(settings: Settings, inputs: Inputs, notes: Notes) -> list[Building]:
    components = inputs.remember(
        ("components", settings.components, settings.materials), lambda: _components(settings, inputs)
    )
    demands = _demands(settings, inputs)
    names, buildings = demands["design"].unique().tolist(), []
    for name, design in (settings.designs or dict.fromkeys(names, Design())).items():
        if name not in names:
            raise InputError(f"there are no demands for '{name}'. {suggest(name, names)}", setting=f"designs.{name}")
        buildings.append(building := _building(name, design, components, demands[demands["design"] == name], settings))
        frame = [component for component in building.components if component.group == "structural"]
        if len({component.replacement_cost for component in frame}) < len(frame):
            notes.warnings.append(
                f"'{name}' counts structural components of equal cost "
                f"({', '.join(component.name for component in frame)}). If "
                "they are alternatives, `omit` all but one."
            )
    if any(set(building.records) != set(buildings[0].records) for building in buildings):
        notes.warnings.append("The designs have different records, so the savings do not compare like with like.")
    return buildings
