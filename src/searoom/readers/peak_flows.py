"""Annual peak flows: the USGS RDB file, its successor's CSV and JSON, or a table of water years and peaks."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError, suggest
from searoom.readers import records
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.grid import Grid, read_grid
from searoom.readers.options import PeakFlowOptions
from searoom.readers.records import Records

_YEARS, _DATES = ("water_year", "year", "WY"), ("peak_dt", "date", "peak_date")
_SITES: tuple[str, ...] = (
    "site_no",
    "monitoring_location_id",
    "site",
    "site number",
    "site id",
    "station",
    "station number",
)
_SITES += ("station no", "station id", "gauge", "gage", "gauge id", "gage id", "site name", "station name")
_KNOWN = records.known_headers(("agency_cd", "peak_va", "peak_cd", "gage_ht", "parameter_code"), _SITES, _YEARS, _DATES)
_WANTED = {"site": r"\b(site|station|river|stream|creek|location)\b", "codes": r"\b(codes?|cd|qualifiers?|flags?)\b"}
# The words of USGS's newer service, and the codes that they are taken to stand for.
_QUALIFIERS = {"MAXDAILYMEAN": "1", "ESTIMATED": "2", "LESSTHAN": "4", "UNKNOWNREGULATION": "5", "REGULATED": "6"}
_QUALIFIERS |= {"HISTORIC": "7", "GREATERTHAN": "8", "EVENT": "9", "URBAN": "C", "REVISED": "R"}
_QUALIFIERS |= {"DAYUNKNOWN": "Bd", "MONTHUNKNOWN": "Bm"}
# The service's words for these codes are not known, so a word is judged by its stem.
_QUALIFIER_STEMS = {"OPPORTUN": "O", "DAMFAIL": "3", "YEAR": "A"}
_FLOW_PARAMETER, _STAGE_PARAMETER = "60", "65"
_FLOW = Column(
    "flow", "", "m3/s", blank=True, ge=0, aliases=("peak", "peak_flow", "peak_discharge", "discharge", "annual_peak")
)
_HEIGHT = Column("gage_height", "", "m", required=False)
_FLAGS = {"historic": "7", "regulated": "56", "dam_failure": "3", "less_than": "4", "greater_than": "8"}
_FLAGS |= {"opportunistic": "O", "urban": "C", "daily_mean": "1", "uncertain_year": "A"}
_PARTIAL_DATE = r"^(\d{4})(?:-(\d\d)(?:-00)?)?$"
_FIRST_MONTH = 10


def read(path: Path, options: PeakFlowOptions) -> Dataset:
    grid = read_grid(path, options, _KNOWN, pad=True)
    _drop_format_rows(grid)
    usgs = grid.find("peak_va")
    newer = usgs is None and grid.find("parameter_code", "unit_of_measure") is not None
    name = "USGS Water Data annual peaks" if newer else "table of peaks" if usgs is None else "USGS RDB annual peaks"
    rows = Records(grid, name, _WANTED)
    found = rows.measured(_FLOW) if usgs is None else (usgs, "cfs")
    if newer and found is None and (value := grid.find("value")) is not None:
        found = value, "cfs"
    if found is None:
        raise grid.lacking("there is no column of peaks: expected USGS's 'peak_va', or one such as 'peak_flow_cfs'")
    site = _site(rows, options.site)
    water_year, date = _dates(rows, (*_DATES, "time") if newer else _DATES)
    height = rows.values(grid.find("gage_ht"), _HEIGHT, "ft", vital=False)
    if newer:
        height, found = _part_stages(rows, found, water_year)
    flow = rows.values(found[0], _FLOW, found[1])
    rows.reject(flow.isna(), "no flow is given for the year", routine=True)
    codes = _codes(rows)
    if newer:
        date = date.mask(codes.astype("str").str.contains("B[dm]"))
    frame = pd.DataFrame({"site": site, "water_year": water_year, "date": date, "flow_m3_per_s": flow})
    frame["gage_height_m"] = height
    frame["codes"] = codes.astype("str").mask(codes.isna())
    for name, digits in _FLAGS.items():
        frame[name] = frame["codes"].str.contains(f"[{digits}]")
    since = Column("highest_since", "", type="integer", required=False)
    frame["highest_since"] = rows.values(grid.find("year_last_pk", "peak_since"), since, vital=False)
    by_size = frame[rows.kept].sort_values("flow_m3_per_s", ascending=False, kind="stable")
    rows.reject(by_size["water_year"].duplicated(), "not the highest peak of its water year")
    frame = rows.finish(frame).astype({"water_year": "int64"})
    if historic := int(frame["historic"].sum()):
        grid.warn(f"code 7 marks {historic} of the peaks as historic: outside the systematic record")
    return _described(frame, rows.reading)


def _part_stages(rows: Records, found: tuple[int, str], water_year: pd.Series) -> tuple[pd.Series, tuple[int, str]]:
    """Reject all but the flows of a column that has stages too. Gives each year's stage, and the flows' unit."""
    grid, (position, unit) = rows.grid, found
    parameter = rows.text("parameter_code", meaning="parameter").str.lstrip("0")
    written = rows.text("unit_of_measure", meaning="unit").str.lower().str.replace("[ ^]", "", regex=True)
    is_stage = (parameter == _STAGE_PARAMETER) | (parameter.isna() & written.isin(["ft", "m"]))
    in_metres = grid.numbers(position, usual="point") * np.where(written == "m", 1, units.factor("ft", "m"))
    stages = in_metres[is_stage & rows.kept].groupby(water_year).max()
    rows.reject(is_stage, "a stage, not a flow", routine=True)
    rows.reject(parameter.notna() & (parameter != _FLOW_PARAMETER), "neither a flow nor a stage", routine=True)
    stated = sorted(written[rows.kept].dropna().unique())
    if len(stated) > 1 or (stated and not units.header_unit(stated[0], "m3/s")):
        raise grid.error(f"the flows must be in one unit of discharge, but are in {' and '.join(stated[:5])}")
    return water_year.map(stages).astype(float), (position, (stated and units.header_unit(stated[0], "m3/s")) or unit)


def _codes(rows: Records) -> pd.Series:
    if rows.grid.find("peak_cd") is not None:
        written = rows.text("peak_cd", meaning="codes")
        return written.map(lambda text: ",".join(re.findall("B[dm]|[0-9A-Z]", text)), na_action="ignore")

    def code_of(word: str) -> str:
        if word in _QUALIFIERS or word in _QUALIFIERS.values() or word in _QUALIFIER_STEMS.values():
            return _QUALIFIERS.get(word, word)
        code = next((code for stem, code in _QUALIFIER_STEMS.items() if stem in word), "")
        rows.grid.warn(
            f"the qualifier '{word[:40]}' is not known, and was {f'taken as code {code}' if code else 'left out'}"
        )
        return code

    def translated(text: str) -> str | None:
        found = re.findall("[A-Z0-9]+", text.upper().replace("_", ""))
        return ",".join(filter(None, map(code_of, found))) or None

    return rows.text("qualifier", "qualifiers", meaning="codes").where(rows.kept).map(translated, na_action="ignore")


def _drop_format_rows(grid: Grid) -> None:
    """The row `5s 15s 10d` belongs to the header."""
    formats = grid.cells.apply(lambda cells: cells.str.fullmatch(r"(?i)\d+[sdn]")).mean(axis="columns") > 0.5
    grid.cells = grid.cells[~formats]
    grid.reading.rows_read -= int(formats.sum())
    if not grid.reading.rows_read:
        raise grid.error("there are no peaks below the header")


def _site_name(written: str) -> str:
    """A spreadsheet drops a number's leading zeros."""
    number = re.fullmatch(r"(?i)(?:USGS[- ])?([0-9]+)", written.strip())
    return number[1].zfill(8) if number else written.strip()


def _without_sites(rows: Records, wanted: str) -> None:
    """`site` can choose nothing. That is harmless only where the file cannot be of several sites."""
    grid = rows.grid
    dated = grid.find(*_DATES, *_YEARS)
    holding = [
        at for at in grid.cells if (grid.cells[at].map(_site_name).str.lower() == _site_name(wanted).lower()).any()
    ]
    if any(grid.cells[at].nunique() > 1 for at in holding) or (
        dated is not None and grid.cells[dated].duplicated().any()
    ):
        raise grid.error(
            "the source's `site` has no effect, because no column is recognised as the site. Name it in the source's "
            f"`columns`, such as {{site: {grid.headers[holding[0]] if holding else 'Your Header'}}}"
        )
    grid.idle("site", reason="the file has no column of sites")


def _site(rows: Records, wanted: str | None) -> pd.Series:
    site = rows.text(*_SITES, meaning="site").map(_site_name, na_action="ignore").astype("str")
    sites = sorted(site.dropna().unique())
    if wanted is not None and not sites:
        _without_sites(rows, wanted)
    elif wanted is not None:
        chosen = site.str.lower() == _site_name(wanted).lower()
        if not chosen.any():
            raise rows.grid.error(f"the site '{wanted}' is not in the file. {suggest(wanted, sites)}")
        rows.reject(~chosen, "another site", routine=True)
    elif site.str.lower().nunique() > 1:
        raise rows.grid.error(f"the file holds {len(sites)} sites ({', '.join(sites[:5])}). Give the source's `site`")
    return site


def _dates(rows: Records, names: tuple[str, ...]) -> tuple[pd.Series, pd.Series]:
    """The water year, and the date where it is known in full. Without a month, USGS gives the water year itself."""
    grid = rows.grid
    position, stated = grid.find(*names), grid.find("water_year")
    if position is None:
        year = rows.values(grid.require(*_YEARS), Column("water_year", "", type="integer", ge=1, le=2200))
        return year, rows.values(None, Column("date", "", type="time"))
    cells = grid.cells[position]
    # Gauge records are too old for two-digit years, and a spreadsheet's day 1548 would pass for a year.
    if (short := cells.str.fullmatch(r"\d\d?[-/.]\w+[-/.]\d\d|\d{5}")).any():
        line = cells.index[short][0]
        raise grid.error(
            f"'{cells[line]}' does not give its year in full. Save the dates as 1913-03-26", line, position
        )
    partial = cells.str.extract(_PARTIAL_DATE).astype(float)
    date = grid.times(position)
    grid.use(position, "date")
    local = date.dt.tz_convert(grid.options.timezone or "UTC")
    month = local.dt.month.fillna(partial[1].fillna(0))
    year = (local.dt.year.fillna(partial[0]) + (month >= _FIRST_MONTH)).where(month <= 12)
    if stated is not None:
        year = rows.values(stated, Column("water_year", "", type="integer", required=False)).astype(float).fillna(year)
    rows.reject(year.isna(), "the date is blank or not a date")
    return year, date


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    frame = frame.sort_values("water_year", ignore_index=True)
    first, last = (int(year) for year in frame["water_year"].iloc[[0, -1]])
    highest = frame.loc[frame["flow_m3_per_s"].idxmax()]
    reading.period = [f"{first - 1:04}-10-01T00:00:00Z", f"{last:04}-09-30T23:59:59Z"]
    reading.facts |= {
        "site": next(iter(frame["site"].dropna()), None),
        "peaks": len(frame),
        "water_years": [first, last],
        "missing_water_years": np.setdiff1d(np.arange(first, last), frame["water_year"]).tolist(),
        "max_cfs": records.tidy(highest["flow_m3_per_s"] * units.factor("m3/s", "cfs")),
        "max_date": None if pd.isna(highest["date"]) else highest["date"].date().isoformat(),
        "codes": records.counts(frame["codes"]),
    }
    return Dataset({"peaks": frame}, reading)


def combine(datasets: list[Dataset]) -> Dataset:
    """Files of one site. A water year that several give is taken from the last."""
    records.require_all_pages(datasets)
    if len(datasets) == 1:
        return datasets[0]
    reading, frame = records.total_reading(datasets), records.stacked(datasets, "peaks")
    if len(sites := sorted(frame["site"].dropna().unique())) > 1:
        raise InputError(f"the peak flows are of several sites ({', '.join(sites)}). Make each a source of its own")
    return _described(records.drop_superseded(frame, ["water_year"], reading, ["flow_m3_per_s"]), reading)
