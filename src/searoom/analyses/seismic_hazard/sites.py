"""The sites of a study, and the names by which its report shows them."""

from typing import Any

import pandas as pd

from searoom.analyses.seismic_hazard.settings import SITES, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.subjects.seismic.inventory import identifiers, row_finder


def read_sites(settings: Settings, inputs: Inputs, notes: Notes) -> pd.DataFrame:
    """Vs30 is missing where a site has none of its own."""
    rows: list[Any] = [(name, *site.position, site.vs30) for name, site in settings.sites.items()]
    if (name := settings.site_table) and inputs.kind(name) == "table":
        frame = inputs.table(name, SITES).frame
        frame["site"] = frame["site"].fillna(frame["name"]).fillna("Line " + frame.index.to_series().astype(str))
        rows += frame[["site", "lon", "lat", "vs30"]].to_numpy().tolist()
    elif name:
        bridges = inputs.dataset(name).main
        placed = bridges.dropna(subset=["lon_deg", "lat_deg"])
        names = identifiers(placed)
        rows += zip(names, placed["lon_deg"], placed["lat_deg"], [None] * len(placed), strict=True)
        if len(placed) < len(bridges):
            notes.warnings.append(
                f"{len(bridges) - len(placed):,} structures have no position, and so no hazard curve."
            )
    table = pd.DataFrame(rows, columns=["site", "lon_deg", "lat_deg", "vs30_m_s"]).astype({"vs30_m_s": float})
    if settings.within:
        named = table.index < len(settings.sites)
        table = table[named | sphere.between(settings.within, table["lon_deg"], table["lat_deg"])]
    if table.empty or table["site"].duplicated().any():
        raise InputError("there must be at least one site, and no two of the same name", setting="site_table")
    return table.reset_index(drop=True)


def site_labels(settings: Settings, names: list[str]) -> list[str]:
    """A site of the table is shown by its asset's name, unless another site has that name."""
    labels, row_of = list(names), row_finder(names)
    for name, asset in settings.assets.items():
        row = row_of(asset.inventory_id)
        if row is not None and row >= len(settings.sites) and name not in names:
            labels[row] = name
    return labels
