"""Cases of entanglement by region, year and gear, from a table of records."""

from dataclasses import dataclass

import pandas as pd

from searoom.analyses.whale_entanglement.matching import first_match, matches
from searoom.analyses.whale_entanglement.settings import Gear, Records, Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.readers.base import Column


@dataclass(frozen=True)
class Recorded:
    # Weighted cases by region and year, with a column for each gear.
    by_gear: pd.DataFrame
    # Each region's plain count of entanglements a year.
    yearly: dict[str, pd.Series]
    # How many records have each name, and what they were counted as.
    sorting: pd.DataFrame


def _selected(records: Records, inputs: Inputs) -> tuple[pd.DataFrame, range]:
    texts = dict.fromkeys([records.gear, *filter(None, [records.area]), *records.where])
    columns = [Column(header, "", type="text", blank=True) for header in texts if header != records.year]
    columns.append(Column(records.year, "", "1", "integer", ge=1800, le=2200))
    if records.weight:
        columns.append(Column(records.weight, "", "1", blank=True, ge=0))
    table = inputs.table(records.source, tuple(columns))
    rows, years = table.frame, table.frame[records.year]
    if rows.empty:
        raise table.error("it has no records")
    # The period is the file's, whatever is selected: a year without a selected case is a count of zero.
    period = range(records.first_year or years.min(), (records.last_year or years.max()) + 1)
    kept = years.isin(period)
    for header, patterns in records.where.items():
        for pattern in (p for p in patterns if not matches(rows[header].astype("str"), [p]).any()):
            hint = suggest(pattern, rows[header].dropna().astype(str).unique())
            raise InputError(f"no record has '{pattern}'. {hint}", setting=f"records.where.{header}")
        kept &= matches(rows[header].astype("str"), patterns)
    return rows[kept], period


def count_cases(settings: Settings, gears: list[str], regions: list[str], inputs: Inputs, notes: Notes) -> Recorded:
    records = settings.records
    assert records is not None
    rows, period = _selected(records, inputs)
    classes = {name: settings.gears.get(name, Gear()).records or [name] for name in gears}
    unidentified = matches(rows[records.gear], records.unidentified)
    gear = first_match(rows[records.gear], classes).mask(unidentified)
    areas = {name: getattr(settings.regions.get(name), "record_areas", None) for name in regions}
    if records.area is None and len(regions) > 1:
        raise InputError("needs `area`, to share its cases among the regions", setting="records")
    everywhere = len(regions) == 1 and not areas[regions[0]]
    region = (
        pd.Series(regions[0], rows.index)
        if everywhere
        else first_match(rows[str(records.area)], {n: a or [n] for n, a in areas.items()})
    )
    weight = rows[records.weight] if records.weight else pd.Series(1.0, rows.index)
    if (blank := weight.isna() & gear.notna() & region.notna()).any():
        notes.warnings.append(f"{blank.sum()} records have no '{records.weight}', and count as one case each.")
    cases = pd.DataFrame({"region": region, "year": rows[records.year], "gear": gear, "cases": weight.fillna(1)})
    use = (
        gear.fillna("not an entanglement, or not matched")
        .mask(unidentified, "unidentified gear")
        .mask(region.isna(), "outside the regions")
    )
    named = pd.DataFrame({"name": rows[records.gear].fillna("not named"), "counted_as": use}).value_counts(sort=False)
    sorting = named.reset_index(name="records").sort_values(["records", "name"], ascending=[False, True])
    grid = pd.MultiIndex.from_product([regions, period], names=["region", "year"])
    by_gear = (
        cases.dropna()
        .groupby(["region", "year", "gear"])["cases"]
        .sum()
        .unstack("gear")
        .reindex(grid, columns=gears)
        .fillna(0)
    )
    entangled = cases[gear.notna() | unidentified].groupby(["region", "year"]).size().reindex(grid, fill_value=0)
    notes.fitted["Weight of each gear"] = (
        f"{(gear.notna() & region.notna()).sum()} identified cases, {period[0]} to {period[-1]}"
    )
    notes.assumptions.append(
        f"The records are taken as complete from {period[0]} to {period[-1]}. {(unidentified & region.notna()).sum()} "
        "entanglements in unidentified gear enter the yearly counts but not the weights."
    )
    return Recorded(by_gear, {name: entangled[name] for name in regions}, sorting)
