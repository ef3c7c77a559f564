"""What a study's assets say of the bridges of a network."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.subjects.seismic.bridge_settings import NamedBridge
from searoom.subjects.seismic.columns import MEDIANS
from searoom.subjects.seismic.inventory import NO_DECK, NO_POSITION, row_finder

# Positions this near, in km, differ only by their rounding, and the row keeps its own.
_SAME_POSITION = 0.01


def apply_assets(frame: pd.DataFrame, assets: Mapping[str, NamedBridge], notes: Notes) -> None:
    """Names and values go into their rows. The column `intensity` gets the measure of an asset's own curves."""
    row_of, names = row_finder(frame["bridge"]), dict[int, str]()
    for name, asset in assets.items():
        if (row := row_of(asset.inventory_id)) is None:
            notes.warnings.append(
                f"The asset '{name}' is not assessed: its number, {asset.inventory_id}, is not among the bridges."
            )
            continue
        if names.setdefault(row, name) != name:
            raise InputError(f"is also the number of '{names[row]}'", setting=f"assets.{name}.inventory_id")
        for column, value in ({"name": name} | _values(asset, frame.loc[row])).items():
            frame.loc[row, column] = value
        if given := [key.replace("_", " ") for key, value in asset if value is not None and key != "inventory_id"]:
            notes.assumptions.append(f"For {name}, the asset's values replace those of its row: {', '.join(given)}.")
        if frame.loc[row, "reason"] in (NO_DECK, NO_POSITION):
            lacking = frame.loc[row].isna()
            no_position = NO_POSITION if lacking[["lon", "lat"]].any() else None
            frame.loc[row, "reason"] = NO_DECK if lacking[["width", "length"]].any() else no_position


def _values(asset: NamedBridge, row: pd.Series) -> dict[str, Any]:
    values = {key: value for key, value in asset if value is not None and key in row.index}
    if "detour_length" in values:
        values["detour_capped"] = False
    if asset.position:
        apart = sphere.distances(sphere.vectors([row["lon"]], [row["lat"]]), sphere.vectors(*asset.position))[0]
        if not apart <= _SAME_POSITION:
            values["lon"], values["lat"] = asset.position
    if asset.fragility and (hazus := asset.fragility.hazus):
        values |= {key: getattr(hazus, key) for key in hazus.model_fields_set & {"spans", "skew"}}
        if "skew" in values:
            values["skew_varies"] = False
        if hazus.name:
            values |= {"hazus_class": hazus.name, "dispersion": np.nan}
    if asset.fragility and (curves := asset.fragility.curves):
        values |= {"hazus_class": None, "dispersion": curves.dispersion[0], "intensity": curves.intensity}
        values |= {"skew_varies": False} | dict(zip(MEDIANS, curves.medians, strict=True))
    return values
