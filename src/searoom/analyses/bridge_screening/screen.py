"""One bridge of a portfolio by Method II."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from searoom.analyses.bridge_screening.details import BridgePage, Surveys
from searoom.analyses.bridge_screening.portfolio import Bridge
from searoom.analyses.bridge_screening.settings import BRIDGE_DOLPHINS, BRIDGE_PIERS, CHANNELS, Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.models.constants import YEAR_DAYS
from searoom.readers.base import Table
from searoom.subjects.vessels import drawing, plausible, tables, unconfirmed
from searoom.subjects.vessels.ais_fleet import from_transits, observed_angle
from searoom.subjects.vessels.assessment import (
    assess,
    counting_interval,
    make_crossing,
    site_assumptions,
    site_corrections,
)
from searoom.subjects.vessels.cautions import method_doubts
from searoom.subjects.vessels.doubts import ranked
from searoom.subjects.vessels.loading import signed_angle
from searoom.subjects.vessels.piers import read_structure, records
from searoom.subjects.vessels.record import record_doubts
from searoom.subjects.vessels.settings import Site

_HISTOGRAM_BINS = 100


@dataclass(frozen=True)
class Parts:
    """A table of piers, dolphins or channels, with its rows by bridge and line."""

    table: Table | None
    rows: dict[str, dict[int, dict[str, Any]]]

    @classmethod
    def of(cls, table: Table | None) -> "Parts":
        rows: dict[str, dict[int, dict[str, Any]]] = defaultdict(dict)
        for line, row in ({} if table is None else records(table)).items():
            rows[row["bridge"]][line] = row
        return cls(table, dict(rows))

    def sound_rows(self, bridge: str) -> dict[int, dict[str, Any]]:
        for line in (rows := self.rows.get(bridge, {})):
            if self.table is not None and line in self.table.faults:
                raise self.table.faults[line]
        return rows


class Tables(NamedTuple):
    piers: Parts
    dolphins: Parts
    channels: Parts


class Screened(NamedTuple):
    row: dict[str, Any]
    pier_columns: dict[str, Any]
    page: BridgePage
    alternatives: pd.DataFrame | None


def read_tables(settings: Settings, inputs: Inputs) -> Tables:
    piers, dolphins = drawing.pier_table(settings.piers, inputs, BRIDGE_PIERS), None
    if settings.dolphins is not None:
        together = settings.dolphins == settings.piers
        dolphins = drawing.dolphin_table(settings.dolphins, piers, together, inputs, BRIDGE_DOLPHINS)
    channels = None if settings.channels is None else inputs.table(settings.channels, CHANNELS)
    return Tables(*map(Parts.of, (piers, dolphins, channels)))


def _own(name: str, bridge: str, inputs: Inputs) -> pd.DataFrame:
    """One bridge's rows of a working table of the fit."""
    table = inputs.fitted.working[name]
    # The table stays beside its index, so that no other can come to have its id.
    rows, _ = inputs.latest(f"rows of {name}", id(table), lambda: (table.groupby("bridge").indices, table))
    return table.iloc[rows.get(bridge, [])]


def _site(common: Site, row: dict[str, Any], channels: Iterable[dict[str, Any]]) -> Site:
    names = ("region", "bend", "current", "cross_current", "density", "least_speed", "crossing_angle")
    own = {name: row[name] for name in names if not pd.isna(row[name])}
    own |= {name: math.radians(own[name]) for name in ("bend", "crossing_angle") if name in own}
    edges = [(row["channel_start"], row["channel_end"]), *((each["start"], each["end"]) for each in channels)]
    own["channels"] = [pair for pair in edges if not all(map(math.isnan, pair))]
    if not all(start < end for start, end in own["channels"]):
        raise InputError("give both the start and the end of each channel, the smaller first")
    site = common.model_copy(update=own)
    if site.region in ("transition", "bend") and site.bend is None:
        raise InputError(f"the region '{site.region}' needs the angle of the bend")
    return site


def screen(bridge: Bridge, parts: Tables, settings: Settings, inputs: Inputs) -> Screened:
    """Bad data raises InputError."""
    surveys, name, gate = inputs.fitted.read(Surveys), bridge.name, bridge.gate
    if problem := bridge.problem or surveys.problems.get(name):
        raise InputError(problem)
    if name not in parts.piers.rows:
        raise InputError("the piers table has no row for this bridge")
    assert gate is not None and parts.piers.table is not None
    own_rows = (parts.piers.sound_rows(name), parts.dolphins.sound_rows(name))
    structure = read_structure(parts.piers.table, parts.dolphins.table, gate, own_rows)
    site, record = _site(settings.site, bridge.row, parts.channels.sound_rows(name).values()), surveys.records[name]
    transits = _own("transits", name, inputs)
    fleet_of = partial(
        from_transits,
        covered_days=record.covered_days,
        structure=structure,
        stated=settings.tows,
        angle=signed_angle(site.crossing_angle, transits),
    )
    traffic = fleet_of(transits)
    importance = settings.importance if pd.isna(bridge.row["importance"]) else bridge.row["importance"]
    crossing = make_crossing(traffic, structure, site, settings.conventions)
    found = assess(crossing, structure, importance, settings.conventions.share_limit)
    collapses, contributions = found.collapse_frequency, found.leading[0]
    angle = None if site.crossing_angle is None else observed_angle(transits)
    doubts = [*record_doubts(record), *structure.doubts, *method_doubts(found, traffic, site, angle)]
    warnings = ranked(doubts, contributions, list(found.names), None)
    alternatives, spread = None, None
    if collapses is not None and not inputs.sampled:
        lost = _own("lost", name, inputs)
        alternatives = plausible.readings(
            found, traffic, fleet_of(lost) if lost["counted"].any() else None, settings.conventions
        )
        spread = plausible.range_of(alternatives, found.limit, counting_interval(found.collapses_by_class, traffic))
        if spread and spread.crosses_limit:
            warnings.insert(0, plausible.unsettled_warning(alternatives, spread, found.limit))
    check = unconfirmed.withheld(found.minimum_impact, settings.unconfirmed)
    no_pass = record.no_pass or unconfirmed.no_pass(settings.unconfirmed)
    row = {
        "verdict": found.verdict(no_pass),
        "collision_frequency_per_yr": found.collisions.sum(),
        "collapse_frequency_per_yr": math.nan if collapses is None else collapses,
        "limit_per_yr": found.limit,
        "required_resistance_MN": found.required.max() / tables.MEGA,
        "leading_pier": found.names[np.argmax(contributions.sum(axis=1))] if found.collisions.any() else None,
        "transits": record.transits,
        "assessed_transits_per_yr": record.counted * YEAR_DAYS / record.covered_days,
        "covered_d": record.covered_days,
        "importance": importance,
        "collapse_low_per_yr": spread.low if spread else found.at_least if found.at_least else math.nan,
        "collapse_high_per_yr": spread.high if spread else math.nan,
        "range_crosses_limit": bool(spread and spread.crosses_limit),
        "minimum_impact_verdict": check.verdict if check else "not assessed",
    }
    y, direction = (transits[column].to_numpy()[transits["counted"].to_numpy()] for column in ("y_m", "direction"))
    page = BridgePage(
        gate.span,
        {gate.bound(sign): np.histogram(y[direction == sign], _HISTOGRAM_BINS, gate.span)[0] for sign in (1, -1)},
        site_corrections(site),
        found.why_not_assessed if collapses is None else no_pass if row["verdict"] != "fails" else None,
        check,
        [*structure.assumptions, *traffic.assumptions, *site_assumptions(site)],
        warnings,
    )
    return Screened(
        row, {"bridge": [name] * len(structure.piers)} | tables.pier_columns(found, structure), page, alternatives
    )
