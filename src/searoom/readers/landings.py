"""Fishery landings: NOAA's FOSS exports, Alaska's permit fishery table, and any table of landings by gear."""

import re
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers import records
from searoom.readers.base import Column, Dataset
from searoom.readers.grid import Grid, read_grid
from searoom.readers.headers import gives, key, words
from searoom.readers.options import LandingsOptions
from searoom.readers.records import Records
from searoom.readers.subtotals import find_subtotals, is_marked

_LABELS = {
    "region": ("Region Name", "Region"),
    "state": ("State", "State Name"),
    "species": (
        "NMFS Name",
        "AFS Name",
        "TS AFS Name",
        "Species",
        "Species Name",
        "Common Name",
        "PacFIN Species Common Name",
    ),
    "gear": (
        "Gear",
        "Gear Name",
        "Gear Type",
        "Gear Description",
        "Gear Group",
        "Gear Category",
        "PacFIN Gear Description",
    ),
    "fishery": ("Fishery",),
    "area": ("Area", "Port", "Port Name"),
    "month": ("Month", "Landing Month"),
}
_DETAILS = {"scientific_name": ("Scientific Name", "TS Scientific Name"), "source": ("Source",)}
_POUNDS = (
    "Pounds",
    "Total Pounds",
    "Sum Pounds",
    "Landed Pounds",
    "Pounds Landed",
    "Lbs",
    "Landed Lbs",
    "Landed Weight Lbs",
)
_TONNES = ("Metric Tons", "Tonnes", "Sum Metric Tons")
_DOLLARS = (
    "Dollars",
    "Total Earnings",
    "Sum Dollars",
    "Value USD",
    "Revenue USD",
    "Value",
    "Revenue",
    "Exvessel Revenue",
)
_YEARS = ("Year", "Landing Year", "PacFIN Year")
_CONFIDENTIAL = ("Confidentiality", "Confidential Flag", "Confidential")
_PACFIN_STATES = {"W": "WASHINGTON", "O": "OREGON", "C": "CALIFORNIA"}
_WANTED = {
    "year": r"\b(year|yr|season|date)\b",
    "species": r"\b(species|taxon|common name)\b",
    "gear": r"\bgear\b",
    "value": r"\b(value|revenue|earnings|dollars|usd)\b",
    "sector": r"\b(sector|recreational|commercial)\b",
    "confidentiality": r"\b(confiden|withheld|suppress)",
}
_A_TOTAL = "a total of other rows"
_SPORT = r"(?i)(?:rec(?:reational)?|sports?(?:fishing)?)\b"
_CURRENCY_SIGN = (
    "[£€¥₩₹]|[A-RT-Z][$]|(?:^|[^A-Za-z])(?:GBP|EUR|CAD|AUD|NZD|NOK|DKK|SEK|ISK|JPY|CNY|MXN|ZAR)(?:$|[^A-Za-z])"
)
_OTHER_CURRENCY = re.compile(rf"{_CURRENCY_SIGN}|sterling|euros?\b|\bkr(?:on\w+)?\b|canadian d", re.IGNORECASE)
# In fisheries, mt is the metric ton.
_METRIC_TONS = re.compile(r"(?i)[ _]*(?:[ _]|[(\[])(?:mt|mtons|metric[ _]ton(?:ne)?s)[)\]]?$")
_WEIGHT_OF_GEAR = re.compile(
    r"(?i)(.+?)(?:[ _](?:landed|round))?(?:[ _](?:weight|landings))?[ _(\[]+(t|tonnes|kg|lbs?|pounds)[)\]]?"
)
_GEAR_WORDS = re.compile(r"trawl|\bpots?\b|trap|nets?\b|line|hook|troll|dredge|seine|gear|\b(?:hkl|twl|tws|tls|drg)\b")
_WEIGHT = Column(
    "weight", "landed weight", "lb", required=False, aliases=("landings", "landed_weight", "landed", "catch")
)
_COLLECTION = Column("sector", "", type="text", choices=("Commercial", "Recreational"))
_KNOWN = records.known_headers(*_LABELS.values(), _POUNDS, _TONNES, _DOLLARS, _YEARS, ("Collection",))
_WITHHELD_CELL = r"(?i)\*+|conf(?:idential|\.)?|withheld|c|w|\(d\)"
_VESSEL_SIZE = re.compile(r"\s*\b(?:(?:MAX |FIXED )?VL\b|TO \d|\d+' OR).*", re.IGNORECASE)


def read(path: Path, options: LandingsOptions) -> Dataset:
    grid = read_grid(path, options, _KNOWN)
    _tidy_headers(grid)
    by_fishery = grid.find("Fishery Description") is not None
    foss = grid.find("Collection") is not None or grid.find("NMFS Name") is not None
    name = "Alaska CFEC permit fisheries" if by_fishery else "NOAA FOSS" if foss else "landings table"
    rows = Records(grid, name, {} if by_fishery else _WANTED)
    frame = pd.DataFrame({name: rows.text(*names, meaning=name) for name, names in (_LABELS | _DETAILS).items()})
    if (agency := grid.find("Agency Code")) is not None and grid.find(*_LABELS["state"]) is None:
        codes = rows.text("Agency Code", meaning="state")
        frame["state"] = (
            codes.str.upper().map(_PACFIN_STATES).astype("str").fillna(grid.cells[agency].where(codes.notna()))
        )
    totals = grid.cells.apply(lambda cells: cells.str.fullmatch(r"(?i)(?:grand |sub-?)?totals?:?"))
    rows.reject(totals.any(axis="columns"), _A_TOTAL, routine=True)
    frame["description"] = rows.text("Fishery Description")
    recreational = _recreational(rows)
    gears = _gear_columns(grid)
    amounts = {gear: _amounts(rows, gear, by_fishery) for gear in gears or [""]}
    _set_subtotals_aside(rows, recreational, sum(part["weight_kg"].fillna(0) for part in amounts.values()))
    frame.insert(0, "year", rows.values(grid.find(*_YEARS), Column("year", "", type="integer", ge=1800, le=2200)))
    tsn = rows.values(grid.find("Tsn"), Column("tsn", "", type="integer", required=False), vital=False, whole=True)
    frame.insert(frame.shape[1] - 1, "tsn", tsn)
    if by_fishery:
        frame = frame.assign(**_split_description(frame["description"]), state=frame["state"].fillna("ALASKA"))
    pooled = frame["species"].str.upper().str.startswith("WITHHELD FOR CONFIDENTIALITY")
    if foss and grid.find("Collection") is None and not recreational.any():
        grid.warn("there is no column 'Collection', so every row was taken as commercial")
    parts = [
        rows.finish(frame.assign(**part, pooled=pooled, recreational=recreational, **({"gear": gear} if gear else {})))
        for gear, part in amounts.items()
    ]
    frame = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
    if gears:
        frame = frame[frame["weight_kg"].notna() | frame["confidential"]]
    recreational = frame.pop("recreational")
    tables = {"landings": frame[~recreational], "recreational": frame[recreational]}
    return _described(Dataset(tables, rows.reading))


def _tidy_headers(grid: Grid) -> None:
    """Headers are matched without their symbols, so a column of another currency, or of shares, is set aside first."""
    for position in grid.cells:
        header, name = grid.headers[position], grid.names[position]
        grid.names[position] = _METRIC_TONS.sub(" (t)", name) if key(name) not in map(key, _TONNES) else name
        if not name or position in grid.scales:
            continue
        in_cells = key(name) in map(key, _DOLLARS) and grid.cells[position].str.contains(_CURRENCY_SIGN).any()
        if _OTHER_CURRENCY.search(header) or in_cells:
            grid.set_aside(position)
            grid.warn(
                f"the column '{header}' is not in US dollars, and was not read. To convert it, give the source "
                f"`scale: {{{header}: RATE}}` and `columns: {{dollars: {header}}}`"
            )
        elif "%" in name:
            grid.set_aside(position)


def _recreational(rows: Records) -> pd.Series:
    """From FOSS's column, or else from any that calls some rows recreational or all rows commercial."""
    grid = rows.grid
    if (position := grid.find("Collection")) is not None:
        return rows.values(position, _COLLECTION) == "Recreational"
    for position in (at for at in grid.cells if grid.names[at]):
        cells = grid.cells[position]
        sport, commercial = cells.str.match(_SPORT), cells.str.fullmatch(r"(?i)comm?(?:ercial\b.*|\.)?")
        if position in grid.used and not commercial.any():
            continue
        if sport.any() or commercial[rows.kept].all():
            grid.use(position, "sector")
            if others := sorted(cells[rows.kept & ~sport & ~commercial & ~is_marked(cells)].unique()):
                shown = ", ".join(f"'{other[:30]}'" for other in others[:5])
                grid.warn(f"the rows whose '{grid.headers[position]}' is {shown} were taken as commercial")
            return sport
    return pd.Series(False, grid.cells.index)


def _set_subtotals_aside(rows: Records, recreational: pd.Series, weight: pd.Series) -> None:
    grid = rows.grid
    labelling = {at for at, (meaning, _) in grid.used.items() if meaning in (*_LABELS, "sector", "fishery description")}
    labelling |= {at for at in grid.unread if at in grid.cells and is_marked(grid.cells[at]).any()}
    labelling |= {at for at in [grid.find(*_YEARS)] if at is not None}
    labels = grid.cells[sorted(labelling)][rows.kept]
    if not any(meaning == "sector" for meaning, _ in grid.used.values()):
        labels = labels.assign(sector=recreational.astype("str"))
    found, doubtful = find_subtotals(labels, weight[rows.kept] * units.factor("kg", "lb"))
    rows.reject(found, _A_TOTAL, routine=True)
    if doubtful.any():
        grid.warn(
            f"{doubtful.sum():,} of the rows (first on line {doubtful.idxmax()}) are called totals and were left out, "
            "although the rows beside them do not add up to them. Some of the catch may be missing"
        )


def _weight_column(rows: Records, gear: str) -> tuple[int, str] | None:
    grid = rows.grid
    if gear:
        return _gear_columns(grid)[gear]
    if (position := grid.find(*_POUNDS)) is not None:
        return position, "lb"
    if found := rows.measured(_WEIGHT):
        return found
    return None if (position := grid.find(*_TONNES)) is None else (position, "t")


def _gear_columns(grid: Grid) -> dict[str, tuple[int, str]]:
    """The position and unit of each gear's weights, in a report that has a column for each and none for the catch."""
    if grid.find(*_POUNDS, *_TONNES, *_LABELS["gear"]) is not None or any(gives(name, _WEIGHT) for name in grid.names):
        return {}
    matches = {at: match for at in grid.cells if (match := _WEIGHT_OF_GEAR.fullmatch(grid.names[at][:80]))}
    matches = {at: match for at, match in matches.items() if not re.match(r"(?i)total|all\b|sum\b", match[1])}
    if len(matches) < 2 or not any(_GEAR_WORDS.search(words(match[1])) for match in matches.values()):
        return {}
    # Where a gear has several, the landed weight comes before the round one, and pounds before the rounder tonnes.
    ranked = sorted(matches.items(), key=lambda item: ("round" in item[1][0].lower(), item[1][2].lower() == "t"))
    gears: dict[str, tuple[int, str]] = {}
    for position, match in ranked:
        gears.setdefault(match[1], (position, {"t": "t", "kg": "kg", "tonnes": "t"}.get(match[2].lower(), "lb")))
    return gears


def _amounts(rows: Records, gear: str, blank_is_withheld: bool) -> dict[str, pd.Series]:
    """The weight, the value and whether they are withheld: of one gear's columns, or with no gear of the row."""
    grid = rows.grid
    if (found := _weight_column(rows, gear)) is None:
        raise grid.lacking(
            "there is no column of landed weight: expected 'Pounds', 'Metric Tons' or one such as 'weight_kg'. "
            "Name your own in the source's `columns`, such as {weight_lb: Catch}"
        )
    pounds, hidden = _amount(rows, found[0], _WEIGHT, found[1])
    priced = grid.find(*(f"{gear} {name}" for name in _DOLLARS))
    value, _ = _amount(rows, priced, Column("value", "", "USD", required=False), "USD")
    currency = rows.text("Currency", "Currency Code")
    foreign = value.notna() & currency.notna() & ~currency.str.fullmatch(r"(?i)US ?[D$]|\$|(?:US )?dollars?")
    if foreign.any() and priced not in grid.scales:
        grid.warn(f"the value is not in US dollars in {foreign.sum():,} of the rows, and was left out")
        value = value.mask(foreign)
    flags = rows.text(*(f"{gear} {name}" for name in _CONFIDENTIAL), meaning="confidentiality")
    confidential = flags.str.fullmatch(r"(?i)conf.*|\*+|y|yes|t|true|1") | hidden | (pounds.isna() & blank_is_withheld)
    amounts = {"weight_kg": pounds * units.factor("lb", "kg"), "value_USD": value}
    # Some exports put 0 where an amount is hidden.
    amounts = {name: values.mask(confidential & (values == 0)) for name, values in amounts.items()}
    return amounts | {"confidential": confidential}


def _split_description(descriptions: pd.Series) -> dict[str, pd.Series]:
    """From "KING CRAB, POT GEAR VL UNDER 60', NORTON SOUND CDQ, NSEDC". A vessel size may be a part of its own."""
    parts = [[_VESSEL_SIZE.sub("", part).strip() for part in text.split(",")] for text in descriptions.fillna("")]
    columns = {
        "species": [part[0] for part in parts],
        "gear": ["".join(part[1:2]) for part in parts],
        "area": [", ".join(filter(None, part[2:])) for part in parts],
    }
    return {name: pd.Series([v or None for v in values], descriptions.index, "str") for name, values in columns.items()}


def _amount(rows: Records, position: int | None, column: Column, unit: str) -> tuple[pd.Series, pd.Series | bool]:
    """The amounts, and which of them the file marks as withheld."""
    if position is None:
        return rows.values(None, column), False
    cells = rows.grid.cells
    hidden = cells[position].str.fullmatch(_WITHHELD_CELL)
    cells[position] = cells[position].mask(hidden, "")
    return rows.values(position, column, unit, whole=unit in ("lb", "USD")), hidden


def _described(dataset: Dataset) -> Dataset:
    dataset.tables = {name: table.reset_index(drop=True) for name, table in dataset.tables.items()}
    commercial, every = dataset.main, pd.concat(dataset.tables.values())

    def pounds(rows: pd.DataFrame) -> int:
        return round(rows["weight_kg"].sum() * units.factor("kg", "lb"))

    years = records.span(every["year"])
    facts: dict[str, Any] = {
        "rows": len(every),
        "years": years,
        "commercial_rows": len(commercial),
        "recreational_rows": len(every) - len(commercial),
        "commercial_pounds": pounds(commercial),
        "commercial_dollars": round(commercial["value_USD"].sum()) if commercial["value_USD"].notna().any() else None,
        "pounds_empty": int(every["weight_kg"].isna().sum()),
        "confidential_rows": int(every["confidential"].sum()),
        "pounds_in_withheld_rows": pounds(every[every["pooled"]]),
        "species_names": every["species"].nunique(),
    }
    for name in ("state", "region", "gear"):
        facts[f"{name}s"] = sorted(every[name].dropna().unique())
    dataset.reading.facts |= facts
    dataset.reading.period = years and [f"{years[0]}-01-01T00:00:00Z", f"{years[1]}-12-31T23:59:59Z"]
    return dataset


def _breakdown(frame: pd.DataFrame) -> list[str]:
    return [name for name in ("year", *_LABELS) if frame[name].notna().any()]


def _may_overlap(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    shared = [name for name in ("year", "state", "region") if name in _breakdown(one) and name in _breakdown(other)]
    ones, others = ({tuple(str(v).upper() for v in row) for row in f[shared].to_numpy()} for f in (one, other))
    return bool(ones & others)


def combine(datasets: list[Dataset]) -> Dataset:
    """Exports may overlap. A row that several give is counted once, as the last of them has it."""
    records.require_all_pages(datasets)
    if len(datasets) == 1:
        return datasets[0]
    for (first, one), (second, other) in combinations(enumerate((d.main for d in datasets), 1), 2):
        if _breakdown(one) != _breakdown(other) and _may_overlap(one, other):
            raise InputError(
                f"files {first} and {second} of the landings may hold the same catch, but one is by "
                f"{', '.join(_breakdown(one))} and the other by {', '.join(_breakdown(other))}. "
                "Their sum would count it twice: make them separate sources"
            )
    reading, tables = records.total_reading(datasets), {}
    for name in datasets[0].tables:
        frame = records.stacked(datasets, name)
        keys = ["year", *(frame[label].str.upper() for label in _LABELS)]
        tables[name] = records.drop_superseded(frame, keys, reading, compare=["weight_kg"])
    return _described(Dataset(tables, reading))
