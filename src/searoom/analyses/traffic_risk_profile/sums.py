"""Exposure and oil, summed by cell, by day and by vessel. They do not depend on the accident record."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.traffic_risk_profile.details import Surveyed
from searoom.analyses.traffic_risk_profile.fleet import describe_fleet
from searoom.analyses.traffic_risk_profile.oil import SOURCES, outflows
from searoom.analyses.traffic_risk_profile.records import DRIFT, POWERED
from searoom.analyses.traffic_risk_profile.settings import ACCIDENTS, Search, Settings
from searoom.analyses.traffic_risk_profile.voyages import selected
from searoom.analyses.traffic_risk_profile.zones import load_zones, zone_of
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.geo.grid import Grid
from searoom.models.spills import averages
from searoom.subjects.spills.ships import Completed, FuelLines

OIL_COLUMNS = [*SOURCES, "upper", "by_boats", "oil"]


@dataclass(frozen=True)
class Sums:
    """Each table has `accident`, `hours`, `count`, and hours × m³ in each of OIL_COLUMNS."""

    grid: Grid
    zones: dict[str, Any]
    # With column, row and zone; with day; with vessel.
    cells: pd.DataFrame
    days: pd.DataFrame
    voyages: pd.DataFrame
    fleet: Completed
    fuel_lines: FuelLines
    # Whether each voyage is party to any record.
    involved: np.ndarray

    @property
    def has_oil(self) -> bool:
        return bool(self.fleet.fleet.ships.oil[self.involved].any())


def summed(settings: Settings, inputs: Inputs) -> Sums:
    rules = settings.outflow
    search = [getattr(settings, name) for name in Search.model_fields]
    oil_key = repr(
        [search, settings.ship_register, settings.vessels, rules.residuals, rules.fuel, rules.boats_hole_ships]
    )

    def oil() -> tuple[Completed, FuelLines, np.ndarray]:
        fleet, lines = describe_fleet(settings, inputs)
        block, working = averages.points(1, inputs.rng("residuals") if rules.residuals else None), inputs.fitted.working
        return (
            fleet,
            lines,
            outflows(
                working["records"], fleet.fleet, working["voyages"]["focus"].to_numpy(), block, rules.boats_hole_ships
            ),
        )

    key = repr([oil_key, settings.relative_risk, settings.zones, settings.zone_layer, rules.rocky_share])
    return inputs.latest("sums", key, lambda: _sum(settings, inputs, *inputs.latest("oil", oil_key, oil)))


def _sum(settings: Settings, inputs: Inputs, fleet: Completed, lines: FuelLines, oil: np.ndarray) -> Sums:
    records, voyages = inputs.fitted.working["records"], inputs.fitted.working["voyages"]
    grid, accident = inputs.fitted.read(Surveyed).grid, records["accident"].to_numpy()
    zones, hours = load_zones(settings, grid, inputs), records["hours"].to_numpy().copy()
    for index, rule in enumerate(settings.relative_risk):
        applies = selected(rule.vessels, voyages)[records["vessel"]]
        applies &= np.isin(accident, [ACCIDENTS.index(name) for name in rule.accidents or ACCIDENTS])
        if rule.zone is not None:
            if rule.zone not in zones:
                raise InputError(f"is not a zone. {suggest(rule.zone, zones)}", setting=f"relative_risk.{index}.zone")
            applies &= zone_of(zones, grid.centre(records["column"], records["row"])) == rule.zone
        hours[applies] *= rule.factor
    spilling = hours * np.where(np.isin(accident, (POWERED, DRIFT)), settings.outflow.rocky_share, 1)

    def by(*keys: str) -> pd.DataFrame:
        groups = records.groupby(["accident", *keys])
        group, table = groups.ngroup().to_numpy(), groups["count"].sum().round().astype(int).reset_index()
        table["hours"] = np.bincount(group, hours)
        for name, volumes in zip(OIL_COLUMNS, oil.T, strict=False):
            table[name] = np.bincount(group, spilling * volumes)
        return table.assign(oil=table[SOURCES].sum(axis=1), accident=np.array(ACCIDENTS)[table["accident"].to_numpy()])

    cells = by("column", "row")
    cells["zone"] = zone_of(zones, grid.centre(cells["column"], cells["row"]))
    involved = np.isin(np.arange(len(voyages)), np.union1d(records["vessel"].unique(), records["other"].unique()))
    return Sums(grid, zones, cells, by("day"), by("vessel"), fleet, lines, involved)
