"""Each bridge's shaking and probability of damage, and the order that follows."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.earthquake_inspection.details import COLOURS, NOT_COVERED, Event, Shaking
from searoom.analyses.earthquake_inspection.settings import Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.layers import point_layer
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.fragility import exceedance, state_probabilities
from searoom.models.seismic import hazus
from searoom.models.seismic.shaking_grid import ShakingGrid
from searoom.readers.base import Dataset
from searoom.subjects.bridges.damage_settings import STATES
from searoom.subjects.seismic.portfolio import add_fragility, read_bridges

_FIELDS = {"PGA": "pga", "Sa(0.3)": "sa03", "Sa(1.0)": "sa10", "Sa(3.0)": "sa30"}
# From this ratio of Sa(1.0) to Sa(0.3) up, Hazus's shape factor is 1.
_STANDARD_SHAPE = 0.4
_MOST_DRAWN = 250


class _Map:
    def __init__(self, dataset: Dataset) -> None:
        self._frame, self._shape = dataset.main, [dataset.reading.facts[key] for key in ("nlat", "nlon")]
        self.grid = ShakingGrid(self.field("lon_deg")[0], self.field("lat_deg")[:, 0])

    def __contains__(self, column: str) -> bool:
        return column in self._frame

    def field(self, column: str) -> Array:
        return self._frame[column].to_numpy().reshape(self._shape)[::-1]

    def at(self, column: str, bridges: pd.DataFrame) -> Array:
        """NaN off the grid, and everywhere for a field that the map lacks."""
        if column not in self:
            return np.full(len(bridges), np.nan)
        between = self.grid.shaking if column.endswith("_g") else self.grid.linear
        return between(self.field(column), bridges["lon"], bridges["lat"])


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome, dataset = Outcome(), inputs.dataset(settings.shakemap)
    shakemap, notes = _Map(dataset), outcome.notes
    bridges, left_out = read_bridges(settings.bridges, settings, inputs, notes, needs_deck=False)
    ratio = np.nan_to_num(shakemap.at("sa10_g", bridges) / shakemap.at("sa03_g", bridges), nan=_STANDARD_SHAPE)
    intensity = add_fragility(bridges, settings, ratio, notes)
    if f"{(field := _FIELDS.get(intensity))}_g" not in shakemap:
        raise InputError(
            f"the bridges' fragility is in {intensity}, which this ShakeMap lacks. Give its whole grid.xml",
            setting="shakemap",
        )
    order = _order(bridges, shakemap, str(field), settings.component_factor)
    if (covered := order[order["colour"] != NOT_COVERED]).empty:
        (west, east), (south, north) = shakemap.grid.lon[[0, -1]], shakemap.grid.lat[[0, -1]]
        raise InputError(
            f"no bridge lies on the ShakeMap, which runs from [{west:g}, {south:g}] to [{east:g}, {north:g}]",
            setting="shakemap",
        )
    event = _event(dataset.reading.facts)
    _results(order, covered, intensity, outcome)
    _notes(settings, event, order, f"{field}_log_sd" in shakemap, notes)
    if "sa03_g" not in shakemap and bridges["hazus_class"].notna().any():
        notes.assumptions.append("The map has no Sa(0.3), so Hazus's shape factor is taken as 1.")
    if inputs.detailed:
        outcome.tables["inspection_order"] = order
        if len(left_out):
            outcome.tables["left_out"] = left_out
        outcome.layers["bridges"] = point_layer(order, keep_coordinates=True)
        outcome.keep(event)
        outcome.keep(_drawn(shakemap, f"{field}_g", intensity, settings.component_factor, covered))
    return outcome


def _order(bridges: pd.DataFrame, shakemap: _Map, field: str, factor: float) -> pd.DataFrame:
    shaking = factor * shakemap.at(f"{field}_g", bridges)
    dispersion = np.hypot(bridges["dispersion"].to_numpy(), np.nan_to_num(shakemap.at(f"{field}_log_sd", bridges)))
    medians = bridges[[f"median_{state}" for state in STATES]].to_numpy(float)
    exceeded, covered = exceedance(shaking, medians, dispersion[:, None]), np.isfinite(shaking)
    likeliest = state_probabilities(np.nan_to_num(exceeded)).argmax(axis=1)
    table = pd.DataFrame(
        {"bridge": bridges["bridge"], "name": bridges["name"]}
        | {"colour": np.where(covered, np.array(COLOURS)[likeliest], NOT_COVERED)}
        | {"likeliest_damage": np.where(covered, np.array(["none", *STATES])[likeliest], NOT_COVERED)}
        | {"intensity_g": shaking, "pga_g": factor * shakemap.at("pga_g", bridges)}
        | {f"probability_{state}_or_worse": exceeded[:, index] for index, state in enumerate(STATES[:-1])}
        | {"probability_complete": exceeded[:, -1]}
        | {"traffic_per_d": bridges["daily_traffic"], "detour_km": bridges["detour_length"]}
        | {"hazus_class": bridges["hazus_class"], "caution": _cautions(bridges)}
        | {f"median_{state}_g": medians[:, index] for index, state in enumerate(STATES)}
        | {"beta": dispersion, "lon_deg": bridges["lon"], "lat_deg": bridges["lat"]}
    )
    table = table.sort_values(["probability_moderate_or_worse", "traffic_per_d"], ascending=False, kind="stable")
    table = table.reset_index(drop=True)
    table.insert(0, "rank", pd.Series(table.index + 1, dtype="Int64").where(table["colour"] != NOT_COVERED))
    return table


def _cautions(bridges: pd.DataFrame) -> pd.Series:
    parts = [
        ("screening only: " + bridges["screening_only"]).fillna(""),
        np.where(bridges["hazus_class"] == hazus.OTHER, "type not classed", ""),
        np.where(bridges["approach_not_assessed"], "approach spans not assessed", ""),
    ]
    return pd.Series(["; ".join(filter(None, row)) or None for row in zip(*parts, strict=True)], dtype="str")


def _event(facts: dict[str, Any]) -> Event:
    lon, lat = pd.to_numeric([facts["lon"], facts["lat"]], errors="coerce").astype(float).tolist()
    keys = ("event_id", "shakemap_version", "process_timestamp", "shakemap_event_type")
    identifier, version, processed, kind = (facts[key] or "unstated" for key in keys)
    description, epicentre = facts["event_description"] or identifier, (lon, lat) if np.isfinite(lon + lat) else None
    return Event(
        identifier, version, processed, kind, description, facts["magnitude"], facts["event_timestamp"], epicentre
    )


def _results(order: pd.DataFrame, covered: pd.DataFrame, intensity: str, outcome: Outcome) -> None:
    moderate, label = covered["probability_moderate_or_worse"], "moderate damage or worse"
    outcome.results |= {
        "expected_damaged_bridges": Result(
            float(moderate.sum()), "1", f"Bridges expected to have {label}", headline=True
        ),
        "greatest_damage_probability": Result(
            float(moderate.max()), "1", f"Greatest probability of {label}", headline=True
        ),
        "bridges_assessed": Result(len(covered), "1", "Bridges ranked", headline=True),
        "bridges_not_covered": Result(len(order) - len(covered), "1", "Bridges off the ShakeMap"),
        "greatest_intensity": Result(float(covered["intensity_g"].max()), "g", f"Greatest {intensity} at a bridge"),
    }
    for colour, state in zip(COLOURS, ("no", *STATES), strict=True):
        count = int((covered["colour"] == colour).sum())
        outcome.results[f"bridges.{colour}"] = Result(count, "1", f"Bridges most likely to have {state} damage")
    if len(covered) < len(order):
        outcome.no_pass = "Some bridges are off the ShakeMap."


def _notes(settings: Settings, event: Event, order: pd.DataFrame, has_uncertainty: bool, notes: Notes) -> None:
    if event.type.upper() != "ACTUAL":
        notes.warnings.insert(
            0, f"This ShakeMap is of the type {event.type}, not ACTUAL: it is no record of an earthquake that happened."
        )
    if len(off := order["name"][order["colour"] == NOT_COVERED]):
        notes.warnings.append(
            f"The ShakeMap does not cover {len(off):,} of the bridges, such as {off.iloc[0]}. They are listed last as "
            "not covered, which does not mean undamaged."
        )
    if count := int((order["hazus_class"] == hazus.OTHER).sum()):
        notes.warnings.append(
            f"Hazus has no class for the type of {count:,} of the bridges. It underrated such bridges, movable ones "
            "and old trusses, in the Nisqually earthquake of 2001, so inspect them sooner than their rank suggests."
        )
    factor = settings.component_factor
    notes.assumptions.append(
        "The shaking is the map's larger horizontal component, "
        + (f"multiplied by {factor:g}. " if factor != 1 else "not converted to the lower geometric mean. ")
        + "It holds the soil's effect already, and is interpolated between the nodes in logarithms."
    )
    notes.assumptions.append(
        "The map's uncertainty σ widens each fragility curve to √(β² + σ²)."
        if has_uncertainty
        else "The map's own uncertainty is left out, since no file gives it for this intensity measure."
    )


def _drawn(shakemap: _Map, column: str, intensity: str, factor: float, bridges: pd.DataFrame) -> Shaking:
    def about(axis: Array, values: Any) -> slice:
        margin = np.ptp(values) + 0.5
        first, last = np.searchsorted(axis, [values.min() - margin, values.max() + margin])
        first, last = max(first - 1, 0), min(last + 1, len(axis))
        return slice(first, last, (last - first) // _MOST_DRAWN + 1)

    grid = shakemap.grid
    columns, rows = about(grid.lon, grid.unwrapped(bridges["lon_deg"])), about(grid.lat, bridges["lat_deg"].to_numpy())
    return Shaking(intensity, grid.lon[columns], grid.lat[rows], factor * shakemap.field(column)[rows, columns])
