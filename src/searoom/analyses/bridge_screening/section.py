"""The ranking, the regional map, and a page for each bridge."""

from typing import Any

import pandas as pd

from searoom.analyses.bridge_screening.details import BridgePage, BridgePages
from searoom.analyses.bridge_screening.settings import Settings
from searoom.analyses.bridge_screening.strip import strip
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import BLUE, GREEN, INK, RED, ranked_bars
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page
from searoom.subjects.vessels.wording import duration_words, listing

_RANKING = {
    "rank": "Rank",
    "bridge": "Bridge",
    "verdict": "Verdict",
    "assessed_transits_per_yr": "Transits",
    "collision_frequency_per_yr": "Collisions",
    "collapse_frequency_per_yr": "Collapses",
    "required_resistance_MN": "Required resistance",
}
_INVENTORY = {
    "bridge": "Bridge",
    "structure_number": "Structure",
    "year_built": "Built",
    "traffic_per_d": "Road traffic",
    "detour_km": "Detour",
    "navigation_width_m": "Navigation width",
    "pier_protection": "Pier protection",
}
_PIERS = {
    "pier": "Pier",
    "y_m": "Position",
    "width_m": "Width",
    "depth_m": "Depth",
    "collision_frequency_per_yr": "Collisions",
    "collapse_frequency_per_yr": "Collapses",
    "resistance_along_MN": "Resistance, parallel",
    "resistance_across_MN": "Resistance, normal",
    "required_resistance_MN": "Required resistance",
}
_MARKS = {
    "fails": ("Over its limit", RED, "^"),
    "not assessed": ("Collapse not assessed", BLUE, "o"),
    "passes": ("Within its limit", GREEN, "s"),
}
_MOST_BARS = 25


def _filled(table: pd.DataFrame, columns: dict[str, str]) -> dict[str, str]:
    return {name: label for name, label in columns.items() if name in table and table[name].notna().any()}


def _standing(row: pd.Series) -> str:
    verdict = row["verdict"] + (", not settled" if row["range_crosses_limit"] else "")
    return verdict + ("; minimum design impact fails" if row["minimum_impact_verdict"] == "fails" else "")


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    table = outcome.tables["bridges"]
    screened, bad = table[table["rank"].notna()], table[table["rank"].isna()]
    _write_findings(screened, page)
    page.heading("Ranking")
    page.text(
        "Each bridge is assessed by AASHTO Method II on the transits at its own gate. Bridges over their limit come "
        "first, by how far over; then those whose collapse is not assessed, by how often they would be struck; then "
        "those within their limit, the unsettled ones first. A collision frequency must not be compared with the "
        "limit on collapse."
    )
    shown = screened.assign(verdict=screened.apply(_standing, axis="columns"))
    page.table(shown, "The bridges in order of priority.", _filled(shown, _RANKING), None)
    if len(bad):
        page.table(
            bad,
            "Bridges that could not be screened. Their risk is unknown.",
            {"bridge": "Bridge", "problem": "Cause"},
            None,
        )
    page.figure(_regional_map(screened, page), "The bridges, numbered by rank. A larger mark is struck more often.")
    bars = ranked_bars(
        list(screened["bridge"]),
        screened["collision_frequency_per_yr"],
        "Collision frequency (per year)",
        most=_MOST_BARS,
    )
    page.figure(
        bars,
        "Collision frequency by bridge" + (f", for the highest {_MOST_BARS}." if len(screened) > _MOST_BARS else "."),
    )
    if (inventory := outcome.tables.get("inventory")) is not None:
        note = (
            "These fields show what is at stake, and enter no frequency: the inventory does not say what protection "
            "can stop."
        )
        page.table(inventory, "From the National Bridge Inventory.", _filled(inventory, _INVENTORY), None, note=note)
    piers = outcome.tables["piers"].groupby("bridge")
    for row in screened.itertuples():
        _write_bridge(row, outcome.read(BridgePages).pages[row.bridge], piers.get_group(row.bridge), page)
    page.page_break()


def _write_findings(screened: pd.DataFrame, page: Page) -> None:
    most = screened.loc[screened["collision_frequency_per_yr"].idxmax()]
    text = f"Of the bridges screened, {screened['bridge'].iloc[0]} comes first."
    if len(failing := screened["bridge"][screened["verdict"] == "fails"]):
        text += f" Over the limit on collapse: {listing(failing)}."
    if frequency := most["collision_frequency_per_yr"]:
        text += f" {most['bridge']} would be struck most often, about once in {page.quantity(1 / frequency, 'yr', 2)}."
    if len(unsettled := screened["bridge"][screened["range_crosses_limit"]]):
        text += f" The verdict is not settled for {listing(unsettled)}."
    if len(open_cases := screened["bridge"][screened["verdict"] == "not assessed"]):
        text += (
            f" Collapse is not assessed for {listing(open_cases, 4)}; the report gives the resistance that each pier "
            "would need."
        )
    page.finding(text)


def _regional_map(screened: pd.DataFrame, page: Page) -> Any:
    extent = extent_around(screened["lon_deg"], screened["lat_deg"], margin=0.2, least_m=8000)
    chart = Map(extent, page.units, shoreline=page.shoreline, height=3.7)
    sizes = 18 + 70 * screened["collision_frequency_per_yr"] / (screened["collision_frequency_per_yr"].max() or 1)
    for verdict, (label, colour, marker) in _MARKS.items():
        if len(part := screened[screened["verdict"] == verdict]):
            chart.points(
                part["lon_deg"], part["lat_deg"], label, s=sizes[part.index], color=colour, marker=marker, edgecolor=INK
            )
    named = len(screened) <= 12
    chart.labels(
        screened["lon_deg"],
        screened["lat_deg"],
        [f"{row.rank}. {row.bridge}" if named else str(row.rank) for row in screened.itertuples()],
    )
    return chart.finish()


def _verdict_text(row: Any, facts: BridgePage, page: Page) -> str:
    limit = f"a limit of {page.quantity(row.limit_per_yr, '1/yr')} for a {row.importance} bridge"
    if facts.why_not_assessed:
        known = f"What could be assessed comes to {page.number(row.collapse_low_per_yr)}, against {limit}. "
        return (known if row.verdict == "fails" else "") + facts.why_not_assessed
    text = f"The collapse frequency is {page.quantity(row.collapse_frequency_per_yr, '1/yr')}, against {limit}."
    if row.collapse_low_per_yr < row.collapse_high_per_yr:
        low, high = page.number(row.collapse_low_per_yr, 2), page.quantity(row.collapse_high_per_yr, "1/yr", 2)
        text += f" Plausible readings of the data give {low} to {high}."
    return text


def _write_bridge(row: Any, facts: BridgePage, piers: pd.DataFrame, page: Page) -> None:
    page.page_break()
    page.heading(f"{row.bridge} (rank {row.rank})")
    page.verdict(
        row.verdict,
        _verdict_text(row, facts, page),
        unsettled=row.range_crosses_limit and row.verdict != "not assessed",
    )
    if check := facts.minimum_impact:
        page.verdict(check.verdict, f"{check.label}. {check.text}")
    page.key_figures(
        {
            "Collision frequency": page.quantity(row.collision_frequency_per_yr, "1/yr"),
            "Required lateral resistance": page.quantity(row.required_resistance_MN, "MN"),
            "Transits assessed": page.quantity(row.assessed_transits_per_yr, "1/yr"),
        }
    )
    bend, current, cross, density = map(page.number, facts.corrections)
    leading = f" The leading pier is {row.leading_pier}." if isinstance(row.leading_pier, str) else ""
    page.text(
        f"The AIS has {row.transits:,} transits here in {duration_words(row.covered_d)}. The aberrancy base rate is "
        f"multiplied by {bend} for the bend, {current} for the current, {cross} for the cross-current and {density} "
        f"for the density of traffic.{leading}"
    )
    page.figure(strip(facts, piers, page), f"Where vessels pass {row.bridge}, from the start of its gate.")
    page.table(piers, f"The piers of {row.bridge}.", _filled(piers, _PIERS), 20)
    for warning in facts.warnings:
        page.note(warning, "warning")
    if facts.assumptions:
        page.heading("Assumed for this bridge", 2)
        page.bullets(facts.assumptions)
