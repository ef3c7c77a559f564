"""Each bridge by Method II, and their order."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.bridge_screening.inventory import add_inventory
from searoom.analyses.bridge_screening.portfolio import Bridge, described, read_bridges
from searoom.analyses.bridge_screening.settings import BRIDGE_DOLPHINS, BRIDGE_PIERS, Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result, Risk
from searoom.models.constants import YEAR_DAYS
from searoom.readers.base import Table
from searoom.shared.vessels import tables
from searoom.shared.vessels.assessment import assess, doubts, make_crossing, site_assumptions, site_corrections
from searoom.shared.vessels.fleet import from_transits
from searoom.shared.vessels.piers import read_structure, records
from searoom.shared.vessels.settings import Site
from searoom.shared.vessels.transits import record_warnings
from searoom.shared.vessels.wording import STANDARD_NOT_SEEN, listing

BAD_DATA = "bad data"
_ORDER = {"fails": 0, "not assessed": 1, "passes": 2, BAD_DATA: 3}
_HISTOGRAM_BINS = 100


@dataclass(frozen=True)
class _Parts:
    """A table of piers or dolphins, with its rows by bridge and line."""

    table: Table | None
    rows: dict[str, dict[int, dict[str, Any]]]

    @classmethod
    def of(cls, table: Table | None) -> "_Parts":
        rows: dict[str, dict[int, dict[str, Any]]] = defaultdict(dict)
        for line, row in ({} if table is None else records(table)).items():
            rows[row["bridge"]][line] = row
        return cls(table, dict(rows))

    def sound_rows(self, bridge: str) -> dict[int, dict[str, Any]]:
        for line in (rows := self.rows.get(bridge, {})):
            if self.table is not None and line in self.table.faults:
                raise self.table.faults[line]
        return rows


def _site(common: Site, row: dict[str, Any]) -> Site:
    names = ("region", "bend", "current", "cross_current", "density", "least_speed", "crossing_angle")
    own = {name: row[name] for name in names if not pd.isna(row[name])}
    own |= {name: math.radians(own[name]) for name in ("bend", "crossing_angle") if name in own}
    edges = (row["channel_start"], row["channel_end"])
    if not all(map(math.isnan, edges)):
        if not edges[0] < edges[1]:
            raise InputError("give both channel_start and channel_end, the smaller first")
        own["channel"] = edges
    site = common.model_copy(update=own)
    if site.region in ("transition", "bend") and site.bend is None:
        raise InputError(f"the region '{site.region}' needs the angle of the bend")
    return site


def _screen(
    bridge: Bridge, piers: _Parts, dolphins: _Parts, settings: Settings, inputs: Inputs
) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """The bridge's row, the columns of its piers, and what its page shows. Bad data raises InputError."""
    if problem := bridge.problem or inputs.fitted.details["problems"].get(bridge.name):
        raise InputError(problem)
    if bridge.name not in piers.rows:
        raise InputError("the piers table has no row for this bridge")
    assert bridge.gate is not None and piers.table is not None
    own_rows = (piers.sound_rows(bridge.name), dolphins.sound_rows(bridge.name))
    structure = read_structure(piers.table, dolphins.table, bridge.gate, own_rows)
    site, record = _site(settings.site, bridge.row), inputs.fitted.details["records"][bridge.name]
    transits = inputs.fitted.working["transits"].iloc[slice(*record["rows"])]
    traffic = from_transits(transits, record["covered_days"], bridge.gate, structure.piers, settings.tows)
    importance = settings.importance if pd.isna(bridge.row["importance"]) else bridge.row["importance"]
    crossing = make_crossing(traffic, structure, site, settings.conventions)
    found = assess(crossing, structure, importance, settings.conventions.share_limit)
    collapses = found.collapse_frequency
    row = {
        "verdict": "not assessed" if collapses is None else "fails" if collapses > found.limit else "passes",
        "collision_frequency_per_yr": found.collisions.sum(),
        "collapse_frequency_per_yr": math.nan if collapses is None else collapses,
        "limit_per_yr": found.limit,
        "required_resistance_MN": found.required.max() / tables.MEGA,
        "leading_pier": found.names[np.argmax(found.collapses if collapses else found.collisions)]
        if found.collisions.any()
        else None,
        "transits": record["transits"],
        "assessed_transits_per_yr": record["assessed"] * YEAR_DAYS / record["covered_days"],
        "covered_d": record["covered_days"],
        "importance": importance,
    }
    y, direction = (transits[name].to_numpy()[transits["assessed"].to_numpy()] for name in ("y_m", "direction"))
    span = (0, bridge.gate.length)
    page = {
        "gate_m": bridge.gate.length,
        "crossings": {
            bridge.gate.bound(sign): np.histogram(y[direction == sign], _HISTOGRAM_BINS, span)[0] for sign in (1, -1)
        },
        "corrections": site_corrections(site),
        "why_not_assessed": found.why_not_assessed if collapses is None else None,
        "assumptions": [*structure.assumptions, *traffic.assumptions, *site_assumptions(site)],
        "warnings": [
            *record_warnings(record),
            *structure.warnings,
            *traffic.warnings,
            *doubts(found, site, record["angle_deg"]),
        ],
    }
    return row, {"bridge": [bridge.name] * len(structure.piers)} | tables.pier_columns(found, structure), page


def _ranked(rows: list[dict[str, Any]]) -> pd.DataFrame:
    def place(row: dict[str, Any]) -> tuple[int, float, float]:
        ratio = np.nan_to_num(row.get("collapse_frequency_per_yr", 0) / row.get("limit_per_yr", 1))
        return _ORDER[row["verdict"]], -ratio, -row.get("collision_frequency_per_yr", 0)

    table = pd.DataFrame(sorted(rows, key=place)).astype({"transits": "Int64"})
    table.insert(0, "rank", pd.Series(table.index + 1, dtype="Int64").where(table["verdict"] != BAD_DATA))
    return table


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    bridges = read_bridges(settings, inputs)
    piers = _Parts.of(inputs.table(settings.piers, BRIDGE_PIERS))
    dolphins = _Parts.of(None if settings.dolphins is None else inputs.table(settings.dolphins, BRIDGE_DOLPHINS))
    rows, pier_columns, pages = [], [], {}
    for bridge in bridges:
        try:
            row, columns, pages[bridge.name] = _screen(bridge, piers, dolphins, settings, inputs)
            lon, lat = map(float, bridge.gate.position(bridge.gate.length / 2)) if bridge.gate else (None, None)
            rows.append({"bridge": bridge.name} | row | {"lon_deg": lon, "lat_deg": lat, "problem": None})
            pier_columns.append(columns)
        except InputError as error:
            rows.append({"bridge": bridge.name, "verdict": BAD_DATA, "problem": described(error)})
    if not pages:
        raise InputError(f"no bridge can be screened. {rows[0]['bridge']}: {rows[0]['problem']}", setting="bridges")

    table = _ranked(rows)
    outcome = Outcome(
        tables={
            "bridges": table,
            "piers": pd.DataFrame(
                {name: [cell for columns in pier_columns for cell in columns[name]] for name in pier_columns[0]}
            ),
        },
        details={"pages": pages},
        fitted={"Traffic, paths and speeds": "each bridge's own, from the transits at its gate"},
    )
    _add_results(table, outcome)
    _add_risks(table, outcome)
    _add_notes(bridges, (piers, dolphins), outcome)
    if inputs.detailed:
        if settings.inventory is not None:
            add_inventory(inputs.dataset(settings.inventory).main, bridges, outcome)
        _add_places(bridges, outcome)
    return outcome


def _add_results(table: pd.DataFrame, outcome: Outcome) -> None:
    counts, collisions = table["verdict"].value_counts(), table["collision_frequency_per_yr"]
    outcome.results = {
        "bridges_screened": Result(int(collisions.count()), "1", "Bridges screened", headline=True),
        "highest_collision_frequency": Result(
            float(collisions.max()), "1/yr", "Highest collision frequency", headline=True
        ),
        "bridges_with_bad_data": Result(
            int(counts.get(BAD_DATA, 0)), "1", "Bridges with bad data", headline=BAD_DATA in counts
        ),
        "bridges_without_verdict": Result(
            int(counts.get("not assessed", 0)), "1", "Bridges whose collapse is not assessed"
        ),
    }
    if table["collapse_frequency_per_yr"].count():
        outcome.results["bridges_over_limit"] = Result(
            int(counts.get("fails", 0)), "1", "Bridges found over their limit", headline=True
        )
    else:
        outcome.not_assessed["bridges_over_limit"] = (
            "No bridge has the resistances that collapse depends on, and none is ever assumed."
        )


def _add_notes(bridges: list[Bridge], parts: tuple[_Parts, _Parts], outcome: Outcome) -> None:
    """What holds for every bridge is said once, and the rest on each bridge's page."""
    table, pages, names = outcome.tables["bridges"], outcome.details["pages"], [bridge.name for bridge in bridges]
    if len(bad := table["bridge"][table["verdict"] == BAD_DATA]):
        outcome.warnings.append(f"Not screened, for bad data, and of unknown risk: {listing(bad)}.")
    for part in parts:
        for name in [name for name in part.rows if name not in names]:
            assert part.table is not None
            error = part.table.error(
                f"no bridge is called '{name}', so its rows were not used. {suggest(name, names)}", min(part.rows[name])
            )
            outcome.warnings.append(described(error))
    outcome.assumptions.append(STANDARD_NOT_SEEN)
    for kind, common in (("assumptions", outcome.assumptions), ("warnings", outcome.warnings)):
        common += [
            text for text in next(iter(pages.values()))[kind] if all(text in page[kind] for page in pages.values())
        ]
        for page in pages.values():
            page[kind] = [text for text in page[kind] if text not in common]
    if doubted := [name for name, page in pages.items() if page["warnings"]]:
        outcome.warnings.append(f"See the warnings on the pages of {listing(doubted)}.")
    table["warnings"] = [" ".join(pages[name]["warnings"]) if name in pages else "" for name in table["bridge"]]


def _add_places(bridges: list[Bridge], outcome: Outcome) -> None:
    table = outcome.tables["bridges"]
    screened = table[table["verdict"] != BAD_DATA]
    gates = {bridge.name: bridge.gate for bridge in bridges if bridge.gate and bridge.name in outcome.details["pages"]}
    outcome.layers = {
        "bridges": tables.point_layer(screened.drop(columns="problem")),
        "gates": tables.line_layer([[gate.start, gate.end] for gate in gates.values()], bridge=list(gates)),
        "piers": tables.point_layer(outcome.tables["piers"]),
    }


def _add_risks(table: pd.DataFrame, outcome: Outcome) -> None:
    for row in table.astype(object).where(table.notna(), None).itertuples():
        place = {"lon": row.lon_deg, "lat": row.lat_deg}
        outcome.risks += [
            Risk(
                row.bridge,
                "vessel collision",
                "collapse",
                row.collapse_frequency_per_yr,
                limit_per_yr=row.limit_per_yr,
                **place,
            ),
            Risk(row.bridge, "vessel collision", "collision", row.collision_frequency_per_yr, **place),
        ]
