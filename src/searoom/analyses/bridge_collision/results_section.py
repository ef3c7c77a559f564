"""The parts of the report that give AF by pier, direction and class, and the resistance that each pier needs."""

import pandas as pd

from searoom.analyses.bridge_collision import figures
from searoom.analyses.bridge_collision.details import Overview, WorkedRow
from searoom.analyses.bridge_collision.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.vessels.record import Record
from searoom.subjects.vessels.traffic_section import speed_unit
from searoom.subjects.vessels.wording import called

FREQUENCIES = {"collision_frequency_per_yr": "Collision frequency", "collapse_frequency_per_yr": "AF"}
_CLASS_COLUMNS = {
    "class": "Class",
    "N_per_yr": "N",
    **{name: name for name in ("PA", "PG", "PF")},
    "V_m_s": "V",
    "P_MN": "P",
    "H_over_P": "H/P",
    "PC": "PC",
    "AF_per_yr": "AF",
}
_STATED_COLUMNS = {
    "pier": "Pier",
    "resistance_along_MN": "Parallel to the channel",
    "resistance_across_MN": "Normal to the channel",
    "governing_direction": "Governing case",
    "scour_m": "Scour allowed for",
    "load_level_m": "Level of the load",
    "resistance_source": "Source",
}
_REQUIRED_COLUMNS = {
    "pier": "Pier",
    "allowed_frequency_per_yr": "Share of the limit",
    "required_resistance_MN": "Required, parallel",
    "required_across_MN": "Required, normal",
    "minimum_impact_MN": "Minimum design impact",
    "minimum_impact_verdict": "Minimum design impact check",
}
_MOST_PIERS, _MOST_CLASSES = 8, 25


def filled(table: pd.DataFrame, columns: dict[str, str]) -> dict[str, str]:
    return {name: label for name, label in columns.items() if name in table and table[name].notna().any()}


def _write_directions(table: pd.DataFrame, name: str, label: str, page: Page) -> None:
    values = table.pivot(index="pier", columns="direction", values=f"{name}_per_yr")
    values = values.loc[table["pier"].unique(), table["direction"].unique()]
    values["Total"] = values.sum(axis="columns", skipna=False)
    rows = [[pier, *map(page.number, row)] for pier, row in zip(values.index, values.to_numpy().tolist(), strict=True)]
    rows.append(["All assessed" if values["Total"].isna().any() else "All", *map(page.number, values.sum())])
    transits = table.groupby("direction", sort=False)["transits_per_yr"].first()
    note = "Transits a year: " + ", ".join(f"{page.number(count)} {way}" for way, count in transits.items()) + "."
    page.rows(["Pier", *map(str.capitalize, values)], rows, f"{label} by pier and direction (per year).", note=note)


def _write_classes(outcome: Outcome, page: Page) -> None:
    table, observed = outcome.tables["class_factors"], outcome.find(Record) is not None
    by = "AF_per_yr" if outcome.read(Overview).leading == "collapse_frequency" else "collisions_per_yr"
    keys = list(dict.fromkeys([by, "collisions_per_yr"]))
    totals = table.groupby("pier", sort=False)[keys].sum()
    chosen = totals.nlargest(_MOST_PIERS, keys).index
    page.heading("Factors by pier and class")
    means = (
        " Each transit is assessed alone, and a row gives weighted means that keep this product. Its P is the single "
        "force that gives its PC, or the mean force where PC is zero or not known, and V is the speed at which a "
        "vessel of its mean size exerts P. A kDWT is a thousand tonnes of deadweight."
    )
    page.text(
        "In each row N·PA·PG·PF is the collision frequency, and that times PC is AF. N leaves out the vessels that "
        f"ground first, pass under, or are beyond the method's reach.{means if observed else ''}"
    )
    for pier in (pier for pier in totals.index if pier in chosen):
        rows = table[table["pier"] == pier]
        rows = rows.sort_values(keys, ascending=False, kind="stable") if observed else rows
        columns = filled(rows, _CLASS_COLUMNS)
        columns |= {} if "AF_per_yr" in columns else {"collisions_per_yr": "Collision frequency"}
        last = list(columns)[-1]
        note = f"{columns[last]} of all its rows: {page.quantity(rows[last].sum(), '1/yr')}."
        units = {"V_m_s": speed_unit(page)}
        page.table(rows, f"Method II at {called(pier)}.", columns, _MOST_CLASSES, units=units, note=note)
    if len(totals) > len(chosen):
        page.text(f"The other {len(totals) - len(chosen)} piers are in class_factors.csv.")


def write_frequencies(outcome: Outcome, name: str, page: Page) -> None:
    page.heading("Frequency by pier and direction")
    bend, current, cross, density = map(page.number, outcome.read(Overview).corrections)
    page.text(
        "Method II multiplies the transits N by the probabilities that a vessel becomes aberrant (PA), that it is then "
        "on course for a pier (PG), that nothing shields the pier (PF), and that the pier collapses (PC). At this site "
        f"the aberrancy base rate is multiplied by {bend} for the bend, {current} for the current, {cross} for the "
        f"cross-current and {density} for the density of traffic."
    )
    page.figure(
        figures.exposure(outcome, page),
        "An aberrant vessel is spread about its path by a standard deviation of one ship length. It strikes a pier "
        "within a zone as wide as the pier and its own beam together, drawn here for the mean beam. A pier off the "
        "gate is drawn where the path through it meets the gate.",
    )
    table = outcome.tables["piers_by_direction"]
    if table["collapse_frequency_per_yr"].notna().any():
        _write_directions(table, "collapse_frequency", "Annual frequency of collapse", page)
    _write_directions(table, "collision_frequency", "Collision frequency", page)
    if outcome.find(WorkedRow):
        page.figure(figures.by_pier(outcome, name), f"{name.replace('_', ' ').capitalize()} by pier and class.")
        _write_classes(outcome, page)


def write_resistance(settings: Settings, outcome: Outcome, page: Page) -> None:
    piers = outcome.tables["piers"]
    stated = piers["resistance_MN"].notna().any()
    if not stated and "required_resistance" not in outcome.results:
        return
    page.heading("Lateral resistance")
    page.text(
        "The full force acts parallel to the channel and, as a separate case, half of it acts normal to the channel "
        "(LRFD 3.14.14). So H is the lesser of the parallel resistance and twice the normal one. The limit holds for "
        f"the whole bridge. To find what each pier needs, it is shared {settings.conventions.share_limit} among those "
        "that vessels can reach; an existing bridge passes on the sum alone. Whatever AF is, a pier must also resist "
        "the minimum design impact of a drifting empty hopper barge, and a span that of a mast (LRFD 3.14.1)."
    )
    if stated:
        columns = filled(piers, _STATED_COLUMNS) | {"resistance_across_MN": _STATED_COLUMNS["resistance_across_MN"]}
        lacking = (piers["resistance_across_MN"].isna() & piers["resistance_MN"].notna()).any()
        note = "Where no normal resistance is stated, that case is not checked." if lacking else ""
        page.table(
            piers, "The stated resistances.", {k: columns[k] for k in _STATED_COLUMNS if k in columns}, 60, note=note
        )
    columns = filled(piers if stated else piers.drop(columns="minimum_impact_verdict"), _REQUIRED_COLUMNS)
    shown = piers.assign(required_across_MN=piers["required_across_MN"].where(piers["element"] == "pier"))
    page.table(shown, "The required lateral resistance, and the minimum design impact.", columns, 60)
    if "resistance_curves" in outcome.tables:
        page.figure(
            figures.resistance_curves(outcome, page),
            "Collapse frequency against resistance, for the piers most often struck.",
        )
