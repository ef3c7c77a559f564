"""Each bridge by Method II, and their order."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.bridge_screening.details import BridgePages
from searoom.analyses.bridge_screening.inventory import add_inventory
from searoom.analyses.bridge_screening.portfolio import Bridge, described, read_bridges
from searoom.analyses.bridge_screening.screen import Tables, read_tables, screen
from searoom.analyses.bridge_screening.settings import Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.layers import line_layer, point_layer
from searoom.evaluation.outcome import Outcome, Result, Risk
from searoom.subjects.vessels import unconfirmed
from searoom.subjects.vessels.wording import STANDARD_NOT_SEEN, listing

BAD_DATA = "bad data"
_ORDER = {"fails": 0, "not assessed": 1, "passes": 2, BAD_DATA: 3}


def _ranked(rows: list[dict[str, Any]]) -> pd.DataFrame:
    def place(row: dict[str, Any]) -> tuple[int, bool, float, float]:
        known = np.fmax(row.get("collapse_frequency_per_yr", 0), row.get("collapse_low_per_yr", 0))
        ratio = 0 if row["verdict"] == "not assessed" else np.nan_to_num(known / row.get("limit_per_yr", 1))
        clear = (
            row["verdict"] == "passes" and not row["range_crosses_limit"] and row["minimum_impact_verdict"] != "fails"
        )
        return _ORDER[row["verdict"]], clear, -ratio, -row.get("collision_frequency_per_yr", 0)

    table = pd.DataFrame(sorted(rows, key=place)).astype({"transits": "Int64", "range_crosses_limit": "boolean"})
    table.insert(0, "rank", pd.Series(table.index + 1, dtype="Int64").where(table["verdict"] != BAD_DATA))
    return table


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    bridges = read_bridges(settings, inputs)
    parts = read_tables(settings, inputs)
    rows, pier_columns, pages = [], [], {}
    alternatives: dict[str, pd.DataFrame] = {}
    for bridge in bridges:
        try:
            row, columns, pages[bridge.name], readings = screen(bridge, parts, settings, inputs)
            alternatives |= {} if readings is None else {bridge.name: readings}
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
        fitted={"Traffic, paths and speeds": "each bridge's own, from the transits at its gate"},
    )
    outcome.keep(BridgePages(pages))
    if alternatives:
        outcome.tables["alternatives"] = (
            pd.concat(alternatives, names=["bridge"]).reset_index("bridge").reset_index(drop=True)
        )
    _add_results(table, outcome)
    _add_risks(table, outcome)
    _add_notes(bridges, parts, outcome)
    outcome.warnings += unconfirmed.warnings(settings.unconfirmed)
    outcome.unused.append("unconfirmed")
    if all(pd.notna(bridge.row["importance"]) for bridge in bridges):
        outcome.assumptions.append(
            f"The study's importance, {settings.importance}, is not used: every bridge has its own."
        )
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
    if table["collapse_frequency_per_yr"].count() or "fails" in counts:
        outcome.results["bridges_over_limit"] = Result(
            int(counts.get("fails", 0)), "1", "Bridges found over their limit", headline=True
        )
        weak = int((table["minimum_impact_verdict"] == "fails").sum())
        label = "Bridges below the minimum design impact"
        outcome.results["bridges_below_minimum_impact"] = Result(weak, "1", label, headline=weak > 0)
    else:
        outcome.not_assessed["bridges_over_limit"] = (
            "No bridge has the resistances that collapse depends on, and none is ever assumed."
        )


def _add_notes(bridges: list[Bridge], parts: Tables, outcome: Outcome) -> None:
    """What holds for every bridge is said once, and the rest on each bridge's page."""
    table, pages, names = (
        outcome.tables["bridges"],
        outcome.read(BridgePages).pages,
        [bridge.name for bridge in bridges],
    )
    if len(bad := table["bridge"][table["verdict"] == BAD_DATA]):
        outcome.warnings.append(f"Not screened, for bad data, and of unknown risk: {listing(bad)}.")
    if len(unsettled := table["bridge"][table["range_crosses_limit"].fillna(False)]):
        outcome.warnings.append(
            f"The verdict is not settled for {listing(unsettled)}: the range of AF crosses the limit. Each bridge's "
            "page names the input that would settle it."
        )
    if len(weak := table["bridge"][table["minimum_impact_verdict"] == "fails"]):
        outcome.warnings.append(f"The minimum design impact is not met at {listing(weak)}, whatever AF is.")
    for part in parts:
        for name in [name for name in part.rows if name not in names]:
            assert part.table is not None
            error = part.table.error(
                f"no bridge is called '{name}', so its rows were not used. {suggest(name, names)}", min(part.rows[name])
            )
            outcome.warnings.append(described(error))
    outcome.assumptions.append(STANDARD_NOT_SEEN)
    for kind, common in (("assumptions", outcome.assumptions), ("warnings", outcome.warnings)):
        each = [getattr(page, kind) for page in pages.values()]
        common += [text for text in each[0] if all(text in texts for texts in each)]
        for texts in each:
            texts[:] = [text for text in texts if text not in common]
    if doubted := [name for name, page in pages.items() if page.warnings]:
        outcome.warnings.append(f"See the warnings on the pages of {listing(doubted)}.")
    table["warnings"] = [" ".join(pages[name].warnings) if name in pages else "" for name in table["bridge"]]


def _add_places(bridges: list[Bridge], outcome: Outcome) -> None:
    table = outcome.tables["bridges"]
    screened = table[table["verdict"] != BAD_DATA]
    gates = {
        bridge.name: bridge.gate for bridge in bridges if bridge.gate and bridge.name in outcome.read(BridgePages).pages
    }
    outcome.layers = {
        "bridges": point_layer(screened.drop(columns="problem")),
        "gates": line_layer([gate.outline for gate in gates.values()], bridge=list(gates)),
        "piers": point_layer(outcome.tables["piers"]),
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
                verdict=row.verdict if row.collapse_frequency_per_yr is None or row.verdict == "not assessed" else None,
                unsettled=bool(row.range_crosses_limit),
                **place,
            ),
            Risk(row.bridge, "vessel collision", "collision", row.collision_frequency_per_yr, **place),
        ]
